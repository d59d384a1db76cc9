//! Builds the derivation tree of `commc eval --tree`, as an observer that `big_step` tells when
//! each statement begins and ends. A node is an *inference* `⟨c, η⟩ ⇓ η′`, one use of a rule: the
//! statement `c` takes the state `η` to `η′`. Its children are its *premises*.
//!
//! When a statement begins, its inference is *opened* on a stack. When it ends, the inference gets its
//! conclusion, and becomes a premise of the one below it.
//!
//! A `new` stays open to the end of its scope. So its last premise has its variable, and its
//! conclusion does not.
//!
//! A loop's next round is a premise of the round before, so all its rounds are open until the loop
//! ends. A long loop would make a tree too deep to read, and its middle rounds are left out.

use comm_frontend::Span;
use comm_frontend::ast::{Expression, Program, Statement, StatementKind};
use comm_frontend::print::Printer;

use super::expressions::evaluation;
use super::tree::{Conclusion, Derivation, Inference};
use crate::rules::big_step::{self, Observer};
use crate::rules::outcome::Derived;
use crate::rules::rule_names::RuleName;
use crate::rules::store::Store;
use crate::rules::summary::Summary;
use crate::{Reason, Setup};

/// Of a loop, this many of the first rounds are kept, to show the pattern.
const FIRST_ROUNDS: u64 = 2;

/// The last two are kept as well: the last run of the body, and the test that fails.
const LAST_ROUNDS: u64 = 2;

/// Runs the program, and keeps at most `most` inferences.
pub(crate) fn derive(program: &Program, setup: &Setup, most: usize) -> Derivation {
    let mut builder = Builder {
        open: Vec::new(),
        roots: Vec::new(),
        size: 0,
        most,
        ends_to_ignore: 0,
        changes: 0,
    };
    let outcome = big_step::evaluate_observed(program, setup, &mut builder);
    while !builder.open.is_empty() {
        builder.conclude(None);
    }
    let roots = (builder.size <= most).then(|| arranged(builder.roots));
    Derivation { outcome, roots }
}

struct Builder {
    /// Outermost first.
    open: Vec<Open>,
    /// The finished inferences that are inside no statement.
    roots: Vec<Premise>,
    /// The number of inferences that are kept, and its limit.
    size: usize,
    most: usize,
    /// The rounds that were left out end too, but have no inference to conclude.
    ends_to_ignore: u64,
    /// Counts the moments at which the state may have changed.
    changes: u64,
}

/// An inference whose statement is still running.
struct Open {
    inference: Inference,
    role: Role,
    /// Its premises so far.
    premises: Vec<Premise>,
    span: Span,
    /// For a loop, the number of rounds before this one.
    round: u64,
    /// The inferences in it so far, itself included.
    size: usize,
}

struct Premise {
    inference: Inference,
    role: Role,
}

/// What an inference is about, as far as that matters to its place among the premises.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Expression,
    /// An assignment, a `new` or a call, which changes the state by its own rule.
    Change,
    FirstRound,
    NextRound,
    OtherStatement,
}

impl Observer for Builder {
    fn begin(&mut self, statement: &Statement, store: &Store<'_>) -> Derived {
        let role = self.role_of(statement);
        let round = self.round_of(statement);
        if round >= FIRST_ROUNDS + LAST_ROUNDS {
            self.leave_out_round_before_last();
        }

        let phrase = phrase_for(statement, store);
        let state = store.summary(self.changes);
        let inference = Inference::new(rule_for(statement, store), phrase, state.clone());
        let mut premises = Vec::new();
        let mut size = 1;
        for expression in statement.expressions() {
            if let Some(inference) = evaluation(expression, store, &state) {
                size += inference.size();
                premises.push(Premise {
                    inference,
                    role: Role::Expression,
                });
            }
        }
        self.open.push(Open {
            inference,
            role,
            premises,
            span: statement.span,
            round,
            size,
        });

        if role == Role::Change {
            self.changes += 1;
        }
        self.size += size;
        if self.size > self.most {
            return Err(Reason::StepLimit(store.arithmetic.steps).at(statement.span));
        }
        Ok(())
    }

    fn end(&mut self, store: &Store<'_>) {
        if self.ends_to_ignore > 0 {
            self.ends_to_ignore -= 1;
            return;
        }
        // The end of a scope changes the state again.
        if self
            .open
            .last()
            .is_some_and(|open| open.role == Role::Change)
        {
            self.changes += 1;
        }
        self.conclude(Some(store.summary(self.changes)));
    }

    /// The statement is left open, or else the sequence that it stands in would seem to have ended.
    fn stop_at(&mut self, statement: &Statement, store: &Store<'_>) {
        // The run ends anyway, and `derive` finds a tree that has grown too large.
        let _ = self.begin(statement, store);
    }

    fn result(&mut self, result: &Expression, store: &Store<'_>) {
        if let Some(inference) = evaluation(result, store, &store.summary(self.changes)) {
            self.add_premise(Premise {
                inference,
                role: Role::Expression,
            });
        }
    }
}

impl Builder {
    fn role_of(&self, statement: &Statement) -> Role {
        match statement.kind {
            StatementKind::Assign(..) | StatementKind::New(..) | StatementKind::Call { .. } => {
                Role::Change
            }
            StatementKind::While(..) => {
                match self.innermost_at(statement.span).map(|open| open.role) {
                    Some(Role::FirstRound | Role::NextRound) => Role::NextRound,
                    _ => Role::FirstRound,
                }
            }
            _ => Role::OtherStatement,
        }
    }

    fn round_of(&self, statement: &Statement) -> u64 {
        match (&statement.kind, self.innermost_at(statement.span)) {
            (StatementKind::While(..), Some(previous)) => previous.round + 1,
            _ => 0,
        }
    }

    /// The innermost open inference, if its statement has this place in the source.
    fn innermost_at(&self, span: Span) -> Option<&Open> {
        self.open.last().filter(|open| open.span == span)
    }

    fn leave_out_round_before_last(&mut self) {
        let before_last = self.open.len() - 2;
        let left_out = self.open.remove(before_last);
        self.size -= left_out.size;
        let last = &mut self.open[before_last];
        last.inference.rounds_left_out = left_out.inference.rounds_left_out + 1;
    }

    /// Closes the innermost open inference. Without a last state it is *stuck*: the run stopped
    /// inside it.
    fn conclude(&mut self, last_state: Option<Summary>) {
        let Open {
            mut inference,
            role,
            premises,
            size,
            ..
        } = self.open.pop().expect("one is open");
        inference.premises = arranged(premises);
        if let Some(state) = last_state {
            inference.conclusion = Conclusion::State(state.text);
            inference.conclusion_version = state.version;
        }
        self.ends_to_ignore = inference.rounds_left_out;
        if let Some(outer) = self.open.last_mut() {
            outer.size += size;
        }
        self.add_premise(Premise { inference, role });
    }

    fn add_premise(&mut self, premise: Premise) {
        match self.open.last_mut() {
            Some(outer) => outer.premises.push(premise),
            None => self.roots.push(premise),
        }
    }
}

/// The premises as a rule lists them: several statements in a row stand under one use of the rule for
/// sequences. A loop's next round is no part of its body's sequence.
fn arranged(premises: Vec<Premise>) -> Vec<Inference> {
    let mut arranged = Vec::new();
    let mut statements = Vec::new();
    for premise in premises {
        match premise.role {
            Role::Change | Role::FirstRound | Role::OtherStatement => statements.push(premise),
            Role::Expression | Role::NextRound => {
                arranged.extend(sequence(std::mem::take(&mut statements)));
                arranged.push(premise.inference);
            }
        }
    }
    arranged.extend(sequence(statements));
    arranged
}

/// One inference for all these statements, if there are any.
fn sequence(mut statements: Vec<Premise>) -> Option<Inference> {
    let [first, .., last] = &statements[..] else {
        return statements.pop().map(|only| only.inference);
    };
    let opening = first.inference.phrase.trim_end_matches([';', ' ']);
    let phrase = format!("{opening} ; …");
    let mut sequence = Inference::new("sequence", phrase, first.inference.start());
    sequence.conclusion = last.inference.conclusion.clone();
    sequence.conclusion_version = last.inference.conclusion_version;
    sequence.premises = statements
        .into_iter()
        .map(|premise| premise.inference)
        .collect();
    Some(sequence)
}

fn phrase_for(statement: &Statement, store: &Store<'_>) -> String {
    let mut printer = Printer::new(store.program);
    printer.short_statement(statement);
    if matches!(statement.kind, StatementKind::New(..)) {
        printer.text(" …");
    }
    printer.finish()
}

/// Where a test faults, neither of its two rules applies, and the statement's own name is given.
fn rule_for(statement: &Statement, store: &Store<'_>) -> RuleName {
    match &statement.kind {
        StatementKind::Skip => "skip",
        StatementKind::Assign(..) => "assign",
        StatementKind::New(..) => "new",
        StatementKind::Print(_) => "print",
        StatementKind::Block(_) => "block",
        StatementKind::If(test, ..) => match store.holds(test) {
            Ok(true) => "if-true",
            Ok(false) => "if-false",
            Err(_) => "if",
        },
        StatementKind::While(test, _) => match store.holds(test) {
            Ok(true) => "while-true",
            Ok(false) => "while-false",
            Err(_) => "while",
        },
        StatementKind::Call { .. } => "call",
        StatementKind::Return(_) => "return",
        StatementKind::Assert(_) => "assert",
        StatementKind::Spawn { .. }
        | StatementKind::Join { .. }
        | StatementKind::Await(_)
        | StatementKind::Atomic(_) => {
            unreachable!("threads have no derivation")
        }
    }
}
