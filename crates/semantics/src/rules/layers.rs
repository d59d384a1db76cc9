//! Holds the program that remains during a run of `small_step.rs`, with a layer for each block or
//! call that the run is inside. From the layers it makes the *configuration* that is shown after
//! each step: the remaining program as text, with its variables. A *routine* is a procedure or the
//! main program.
//!
//! `{ new x := 1 in print x } ; print 2` is kept as two *layers*. The outer one has `print 2`. The inner
//! one has `print x`, and remembers that it has bound `x`. To show a configuration, the layers are put
//! back together.

use comm_frontend::Span;
use comm_frontend::ast::{Block, Expression, ExpressionKind, Name, Statement, StatementKind};
use comm_frontend::print::Printer;

use crate::rules::code::{Code, literal};
use crate::rules::expression::Target;
use crate::rules::store::Store;
use crate::{CallFrame, Configuration, Contents, Integer, State};

/// The most calls that a configuration shows, so that a deep recursion does not make each line long.
const CALLS_SHOWN: usize = 12;

/// A sequence that is being run: a routine's body, or a block inside the layer before it.
pub(crate) struct Layer {
    /// The `new`s at its start that have their values.
    pub bound: Vec<Binding>,
    pub code: Code,
    /// For a procedure's body, the call that it answers.
    pub call: Option<Call>,
}

pub(crate) struct Binding {
    pub name: Name,
    pub cell: usize,
}

pub(crate) struct Call {
    pub statement: Statement,
    /// Where its result goes.
    pub target: Option<Target>,
}

impl Layer {
    pub fn new(code: Code) -> Self {
        Self {
            bound: Vec::new(),
            code,
            call: None,
        }
    }

    /// Its `new`s with their present values, then the block that is open inside it, then the rest.
    fn reassembled(&self, inner: Option<Block>, store: &Store<'_>) -> Block {
        let span = Span::default();
        let mut block = Block::new();
        for binding in &self.bound {
            let value = store.read(binding.cell).cloned().unwrap_or_default();
            let kind = StatementKind::New(binding.name, literal(value, span));
            block.push(Statement { kind, span });
        }
        if let Some(inner) = inner {
            let kind = StatementKind::Block(inner);
            block.push(Statement { kind, span });
        }
        block.extend(self.code.iter().cloned());
        block
    }
}

/// What remains of a procedure, or of the main program.
struct Routine<'l> {
    code: Block,
    call: Option<&'l Statement>,
}

/// Takes the last routine's layers off `layers`, and puts them back together.
fn take_innermost_routine<'l>(layers: &mut &'l [Layer], store: &Store<'_>) -> Routine<'l> {
    let mut inner = None;
    while let Some(layer) = layers.split_off_last() {
        let code = layer.reassembled(inner, store);
        if let Some(call) = &layer.call {
            return Routine {
                code,
                call: Some(&call.statement),
            };
        }
        inner = Some(code);
    }
    Routine {
        code: inner.unwrap_or_default(),
        call: None,
    }
}

/// The configuration, but for the step that led to it.
pub(crate) fn configuration(
    layers: &[Layer],
    result: Option<&Expression>,
    store: &Store<'_>,
) -> Configuration {
    let mut printer = Printer::new(store.program);
    let mut outer_layers = layers;
    let mut callee = take_innermost_routine(&mut outer_layers, store);
    let program = printer.statements(&callee.code).result(result).finish();

    let mut calls = Vec::new();
    for frame in store.frames.iter().rev().take(CALLS_SHOWN) {
        let caller = take_innermost_routine(&mut outer_layers, store);
        let from_the_call_on = callee.call.into_iter().chain(&caller.code);
        calls.push(CallFrame {
            procedure: store.spelling(frame.procedure.name.symbol).to_owned(),
            locals: store.locals(frame),
            caller: printer.statements(from_the_call_on).finish(),
        });
        callee = caller;
    }

    let mut bound = State::new();
    let mut bound_at = Vec::new();
    for Binding { name, cell } in layers.iter().flat_map(|layer| &layer.bound) {
        let contents = Contents::scalar(store.read(*cell).cloned());
        bound.push((store.spelling(name.symbol).to_owned(), contents));
        bound_at.push(name.span);
    }

    let next = layers.last().and_then(|layer| layer.code.front());
    Configuration {
        program,
        state: store.globals(),
        calls,
        depth: store.frames.len(),
        next: next.map(|statement| (statement.span, printer.short_statement(statement).finish())),
        bound,
        bound_at,
        result: final_integer(layers, result),
        ..Configuration::default()
    }
}

/// The program's result, once no statement is left and it has been evaluated.
fn final_integer(layers: &[Layer], result: Option<&Expression>) -> Option<Integer> {
    let ExpressionKind::Integer(value) = &result?.kind else {
        return None;
    };
    match layers {
        [main] if main.code.is_empty() => Some(value.clone()),
        _ => None,
    }
}
