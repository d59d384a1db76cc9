//! The tree of a big-step derivation, built by watching `big_step` apply its rules.

use comm_frontend::Span;
use comm_frontend::ast::{Expression, ExpressionKind, Program, Statement, StatementKind};
use comm_frontend::print::Printer;

use crate::rules::big_step::{self, Observer};
use crate::rules::outcome::Derived;
use crate::rules::reduce::rule_of;
use crate::rules::store::Store;
use crate::{Outcome, Reason, Setup};

/// Of a loop's rounds, this many of the first are kept, and the last.
const FIRST_ROUNDS: u64 = 2;

/// Deeper parts of an expression, and later operands of a long one, get no inference of their own.
const DEEPEST_EXPRESSION: usize = 6;
const MOST_OPERANDS: usize = 8;

/// One use of a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name.
    pub rule: &'static str,
    /// The statement or the expression, with `…` for the bodies in it.
    pub phrase: String,
    /// The state that it starts in, as in `[x ↦ 1]`.
    pub state: String,
    /// What it comes to.
    pub conclusion: Conclusion,
    /// What that follows from.
    pub premises: Vec<Inference>,
    /// How many rounds of its loop are left out just before it.
    pub rounds_left_out: u64,
}

/// What a statement or an expression comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Conclusion {
    /// A statement's last state.
    State(String),
    /// An expression's value.
    Value(String),
    /// The run was stopped inside it.
    Stuck,
}

/// A run with its derivation.
#[non_exhaustive]
pub struct Derivation {
    /// How the run ended.
    pub outcome: Outcome,
    /// The program's inference, and its result's. `None` if there would be too many.
    pub roots: Option<Vec<Inference>>,
}

/// An inference whose statement is still running.
struct Open {
    inference: Inference,
    span: Span,
    round: u64,
    /// The inferences in it so far.
    size: usize,
}

struct Builder {
    /// The first stands for the program.
    open: Vec<Open>,
    size: usize,
    most: usize,
    /// The rounds that were left out are closed too, and that is passed over.
    unwanted_closings: u64,
}

pub(crate) fn derive(program: &Program, setup: &Setup, most: usize) -> Derivation {
    let whole = Open {
        inference: inference("", String::new(), String::new()),
        span: Span::default(),
        round: 0,
        size: 0,
    };
    let mut builder = Builder {
        open: vec![whole],
        size: 0,
        most,
        unwanted_closings: 0,
    };
    let outcome = big_step::evaluate_observed(program, setup, &mut builder);
    while builder.open.len() > 1 {
        builder.conclude(Conclusion::Stuck);
    }
    let roots = sequenced(builder.open.swap_remove(0).inference.premises);
    Derivation {
        outcome,
        roots: (builder.size <= most).then_some(roots),
    }
}

fn inference(rule: &'static str, phrase: String, state: String) -> Inference {
    Inference {
        rule,
        phrase,
        state,
        conclusion: Conclusion::Stuck,
        premises: Vec::new(),
        rounds_left_out: 0,
    }
}

fn size_of(inference: &Inference) -> usize {
    1 + inference.premises.iter().map(size_of).sum::<usize>()
}

/// Puts the statements among the premises under one use of the rule for sequences, if there are several.
fn sequenced(mut premises: Vec<Inference>) -> Vec<Inference> {
    let is_statement = |premise: &Inference| !matches!(premise.conclusion, Conclusion::Value(_));
    let Some((first, last)) = premises
        .iter()
        .position(is_statement)
        .zip(premises.iter().rposition(is_statement))
    else {
        return premises;
    };
    if first < last {
        let statements: Vec<Inference> = premises.drain(first..=last).collect();
        let phrase = format!("{} ; …", statements[0].phrase.trim_end_matches([';', ' ']))
            .replace(" in ; …", " in …");
        let sequence = inference("sequence", phrase, statements[0].state.clone());
        premises.insert(
            first,
            Inference {
                conclusion: statements[last - first].conclusion.clone(),
                premises: statements,
                ..sequence
            },
        );
    }
    premises
}

/// A number needs no inference, and one that faults has none.
fn evaluation(
    expression: &Expression,
    store: &Store<'_>,
    state: &str,
    depth: usize,
) -> Option<Inference> {
    let (rule, operands): (_, Vec<&Expression>) = match &expression.kind {
        ExpressionKind::Integer(_) | ExpressionKind::Boolean(_) if depth > 0 => return None,
        ExpressionKind::Integer(_) | ExpressionKind::Boolean(_) => ("constant", Vec::new()),
        ExpressionKind::Read(place) => ("variable", place.index.as_deref().into_iter().collect()),
        ExpressionKind::Unary(_, operand) => (
            if expression.is_condition() {
                "test"
            } else {
                "negate"
            },
            vec![operand],
        ),
        ExpressionKind::Conditional(parts) => (
            "choose",
            vec![
                &parts[0],
                &parts[if store.holds(&parts[0]).ok()? { 1 } else { 2 }],
            ],
        ),
        ExpressionKind::Chain(first, links) => {
            let rule = rule_of(links[links.len() - 1].operator);
            let mut operands: Vec<&Expression> = std::iter::once(&**first)
                .chain(links.iter().map(|link| &link.operand))
                .collect();
            let settles = |operand: &&Expression| {
                ["and", "or"].contains(&rule) && store.holds(operand).ok() == Some(rule == "or")
            };
            operands.truncate(
                operands
                    .iter()
                    .position(settles)
                    .map_or(MOST_OPERANDS, |at| MOST_OPERANDS.min(at + 1)),
            );
            (rule, operands)
        }
    };
    let value = store.value(expression).ok()?;
    let is_truth = expression.is_condition() && !store.program.rules.integer_conditions;
    let value = if is_truth {
        (!value.is_zero()).to_string()
    } else {
        crate::rules::store::brief(&value)
    };
    let premises = operands
        .into_iter()
        .filter(|_| depth < DEEPEST_EXPRESSION)
        .filter_map(|operand| evaluation(operand, store, state, depth + 1));
    let phrase = Printer::new(store.program).expression(expression).finish();
    Some(Inference {
        conclusion: Conclusion::Value(value),
        premises: premises.collect(),
        ..inference(rule, phrase, state.to_owned())
    })
}

fn rule_for(statement: &Statement, store: &Store<'_>) -> &'static str {
    let by_test = |test, [if_true, if_false, if_stuck]: [&'static str; 3]| {
        store
            .holds(test)
            .map_or(if_stuck, |holds| if holds { if_true } else { if_false })
    };
    match &statement.kind {
        StatementKind::Skip => "skip",
        StatementKind::Assign(..) => "assign",
        StatementKind::New(..) => "new",
        StatementKind::Print(_) => "print",
        StatementKind::Block(_) => "block",
        StatementKind::If(test, ..) => by_test(test, ["if-true", "if-false", "if"]),
        StatementKind::While(test, _) => by_test(test, ["while-true", "while-false", "while"]),
        StatementKind::Call { .. } => "call",
        StatementKind::Return(_) => "return",
        StatementKind::Assert(_) => "assert",
        StatementKind::Spawn { .. }
        | StatementKind::Join { .. }
        | StatementKind::Await(_)
        | StatementKind::Atomic(_) => unreachable!("threads have no derivation"),
    }
}

impl Builder {
    fn innermost(&mut self) -> &mut Open {
        self.open.last_mut().expect("the program's stays")
    }

    fn conclude(&mut self, conclusion: Conclusion) {
        let Open {
            mut inference,
            size,
            ..
        } = self.open.pop().expect("one is open");
        let is_next_round = |last: &mut Inference| {
            inference.rule == "while-true" && last.phrase == inference.phrase
        };
        let next_round = inference.premises.pop_if(is_next_round);
        inference.premises = sequenced(inference.premises);
        inference.premises.extend(next_round);
        inference.conclusion = conclusion;
        self.unwanted_closings = inference.rounds_left_out;
        self.innermost().size += size;
        self.innermost().inference.premises.push(inference);
    }
}

impl Observer for Builder {
    fn begin(&mut self, statement: &Statement, store: &Store<'_>) -> Derived {
        let is_next_round = matches!(statement.kind, StatementKind::While(..))
            && self.innermost().span == statement.span;
        let round = if is_next_round {
            self.innermost().round + 1
        } else {
            0
        };
        if round >= FIRST_ROUNDS + 2 {
            let left_out = self.open.remove(self.open.len() - 2);
            self.size -= left_out.size;
            self.innermost().inference.rounds_left_out = left_out.inference.rounds_left_out + 1;
        }
        let phrase = Printer::new(store.program)
            .short_statement(statement)
            .finish();
        let mut inference = inference(rule_for(statement, store), phrase, store.summary());
        inference.premises = statement
            .expressions()
            .filter_map(|it| evaluation(it, store, &inference.state, 0))
            .collect();
        let size = size_of(&inference);
        self.size += size;
        self.open.push(Open {
            inference,
            span: statement.span,
            round,
            size,
        });
        if self.size > self.most {
            Err(Reason::StepLimit(store.arithmetic.steps).at(statement.span))
        } else {
            Ok(())
        }
    }

    fn end(&mut self, store: &Store<'_>) {
        match self.unwanted_closings.checked_sub(1) {
            Some(left) => self.unwanted_closings = left,
            None => self.conclude(Conclusion::State(store.summary())),
        }
    }

    fn result(&mut self, result: &Expression, store: &Store<'_>) {
        self.innermost()
            .inference
            .premises
            .extend(evaluation(result, store, &store.summary(), 0));
    }
}
