//! Whether a procedure may come to its end without a `return`.
//!
//! A *case* is a set of inequalities that hold on one path through the body. A walk through the
//! body carries the cases in which a run may get to each place:
//!
//! ```text
//!                                   any n
//! if n < 0 then return -1 ; fi      n ≥ 0
//! if n = 0 then return 0 ; fi       n ≥ 1
//! if 0 < n then return 1 ; fi       none, since n ≥ 1 and n ≤ 0 contradict each other
//! ```
//!
//! A test splits each case, a `return` ends it, and an assignment forgets what was known of its
//! variable. Whatever is not understood, or takes too long, leaves the cases as they are. So the
//! walk may find a case that no run takes, but never misses one.

mod case;
mod comparison;
mod sum;

use std::collections::HashSet;

use case::Case;
use comparison::{Alternatives, Comparison, range_of_remainder};

use crate::ast::{
    Expression, ExpressionKind, Link, Operator, Procedure, Program, Statement, StatementKind,
    Symbol, UnaryOperator,
};

/// Each test may double the cases. More than this many are merged into one.
const MOST_CASES: usize = 64;

/// The most work for a whole program, which bounds the time of the check. Each statement and each
/// test takes the [`Case::cost`] of every case that comes to it.
const MOST_WORK: usize = 200_000;

/// How the runs of a procedure end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    AlwaysReturns,
    /// Its tests would cover all cases, if no remainder were negative.
    MissesNegativeRemainder,
    MayReachEnd,
}

/// The cases after a test.
struct Split {
    if_true: Vec<Case>,
    if_false: Vec<Case>,
}

impl Split {
    fn negated(self) -> Self {
        Self {
            if_true: self.if_false,
            if_false: self.if_true,
        }
    }
}

/// Examines the procedures of one program.
pub(super) struct Returns {
    /// Another thread may change a global at any time.
    has_threads: bool,
    /// The parameters and locals of the procedure that is being examined.
    locals: HashSet<Symbol>,
    work: usize,
}

impl Returns {
    pub fn new(program: &Program) -> Self {
        Self {
            has_threads: !program.procedures.is_empty() && spawns(program),
            locals: HashSet::new(),
            work: 0,
        }
    }

    pub fn ending_of(&mut self, procedure: &Procedure) -> Ending {
        if let Some(last) = procedure.body.last()
            && let StatementKind::Return(_) = last.kind
        {
            return Ending::AlwaysReturns;
        }
        let variables = procedure.variables.iter();
        self.locals = variables.map(|variable| variable.name.symbol).collect();
        let at_end = self.block(&procedure.body, vec![Case::default()]);
        if at_end.is_empty() {
            Ending::AlwaysReturns
        } else if at_end.iter().all(Case::has_negative_remainder) {
            Ending::MissesNegativeRemainder
        } else {
            Ending::MayReachEnd
        }
    }

    /// The cases after a block, given those before it.
    fn block(&mut self, block: &[Statement], mut cases: Vec<Case>) -> Vec<Case> {
        for statement in block {
            self.take_step(&mut cases);
            cases = self.statement(statement, cases);
        }
        cases
    }

    fn statement(&mut self, statement: &Statement, mut cases: Vec<Case>) -> Vec<Case> {
        match &statement.kind {
            StatementKind::Return(_) => Vec::new(),
            StatementKind::If(condition, then, otherwise) => {
                let split = self.test(condition, cases);
                let otherwise = otherwise.as_deref().unwrap_or_default();
                let mut after = self.block(then, split.if_true);
                after.extend(self.block(otherwise, split.if_false));
                after
            }
            StatementKind::While(condition, body) => {
                let mut after = self.test(condition, cases.clone()).if_false;
                // Any round may be the last, and the rounds before it have changed variables.
                self.forget_changes(statement, &mut cases);
                let before_round = self.test(condition, cases).if_true;
                let after_round = self.block(body, before_round);
                after.extend(self.test(condition, after_round).if_false);
                after
            }
            StatementKind::Block(body) | StatementKind::Atomic(body) => self.block(body, cases),
            StatementKind::Assert(condition) | StatementKind::Await(condition) => {
                self.test(condition, cases).if_true
            }
            _ => {
                self.forget_changes(statement, &mut cases);
                cases
            }
        }
    }

    /// Forgets the variables that the statement assigns to, and the globals if it has a call.
    fn forget_changes(&self, statement: &Statement, cases: &mut [Case]) {
        if cases.iter().all(|case| *case == Case::default()) {
            return;
        }
        let mut assigned = HashSet::new();
        let mut has_call = false;
        statement.walk(&mut |inner| {
            assigned.extend(inner.target().map(|place| place.name.symbol));
            has_call |= matches!(inner.kind, StatementKind::Call { .. });
        });
        for case in cases {
            case.forget(&|variable| assigned.contains(&variable));
            if has_call {
                case.forget(&|variable| self.is_global(variable));
            }
        }
    }

    fn test(&mut self, condition: &Expression, mut cases: Vec<Case>) -> Split {
        self.take_step(&mut cases);
        match &condition.kind {
            ExpressionKind::Boolean(true) => always_true(cases),
            ExpressionKind::Boolean(false) => always_true(cases).negated(),
            ExpressionKind::Unary(UnaryOperator::Not, operand) => {
                self.test(operand, cases).negated()
            }
            ExpressionKind::Chain(first, links) => match &links[..] {
                [link, ..] if matches!(link.operator, Operator::And | Operator::Or) => {
                    self.connectives(first, links, cases)
                }
                [link] => self.comparison(first, link, cases),
                _ => undecided(cases),
            },
            _ => undecided(cases),
        }
    }

    /// As in a run, each operand is tested only in the cases that those before it left open.
    fn connectives(&mut self, first: &Expression, links: &[Link], cases: Vec<Case>) -> Split {
        let mut split = self.test(first, cases);
        for link in links {
            if link.operator == Operator::And {
                let next = self.test(&link.operand, split.if_true);
                split.if_true = next.if_true;
                split.if_false.extend(next.if_false);
            } else {
                let next = self.test(&link.operand, split.if_false);
                split.if_true.extend(next.if_true);
                split.if_false = next.if_false;
            }
        }
        split
    }

    fn comparison(&mut self, left: &Expression, link: &Link, mut cases: Vec<Case>) -> Split {
        if self.work > MOST_WORK {
            return undecided(cases);
        }
        let Some(comparison) = Comparison::new(left, link.operator, &link.operand) else {
            return undecided(cases);
        };
        if self.has_threads && (self.reads_global(left) || self.reads_global(&link.operand)) {
            return undecided(cases);
        }
        for unknown in comparison.difference.terms.keys() {
            if let Some(range) = range_of_remainder(unknown) {
                cases = narrowed(&cases, &range);
                self.take_step(&mut cases);
            }
        }
        Split {
            if_true: narrowed(&cases, &comparison.if_true),
            if_false: narrowed(&cases, &comparison.if_false),
        }
    }

    /// Counts the work of one step, and keeps the cases within the limits.
    fn take_step(&mut self, cases: &mut Vec<Case>) {
        self.work += cases.iter().map(Case::cost).sum::<usize>();
        if self.work > MOST_WORK {
            cases.truncate(1);
            cases.fill(Case::default());
        } else if cases.len() > MOST_CASES {
            for other in cases.split_off(1) {
                cases[0].widen(&other);
            }
        }
    }

    fn is_global(&self, variable: Symbol) -> bool {
        !self.locals.contains(&variable)
    }

    fn reads_global(&self, expression: &Expression) -> bool {
        let mut is_read = false;
        expression.walk(&mut |part| {
            if let ExpressionKind::Read(place) = &part.kind {
                is_read |= self.is_global(place.name.symbol);
            }
        });
        is_read
    }
}

fn always_true(cases: Vec<Case>) -> Split {
    Split {
        if_true: cases,
        if_false: Vec::new(),
    }
}

fn undecided(cases: Vec<Case>) -> Split {
    Split {
        if_true: cases.clone(),
        if_false: cases,
    }
}

/// Each case with each alternative that does not contradict it.
fn narrowed(cases: &[Case], alternatives: &Alternatives) -> Vec<Case> {
    let mut narrowed = Vec::new();
    for case in cases {
        for sums in alternatives {
            narrowed.extend(case.with(sums));
        }
    }
    narrowed
}

fn spawns(program: &Program) -> bool {
    let of_procedures = program
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.body);
    let mut spawns = false;
    for statement in program.body.iter().chain(of_procedures) {
        statement.walk(&mut |inner| spawns |= matches!(inner.kind, StatementKind::Spawn { .. }));
    }
    spawns
}
