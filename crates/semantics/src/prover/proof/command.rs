//! Guarded commands: programs with nothing in them that a proof does not need.
//!
//! A variable is a name of the logic, so an expression is a term, and cannot fault.

use std::collections::BTreeSet;

use comm_frontend::Span;
use comm_logic::{Atom, Formula, Polynomial};

pub(crate) type Block = Vec<Command>;

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Assign(Atom, Polynomial),
    Assume(Formula),
    Assert(Formula, Duty),
    If(Formula, Block, Block),
    Loop(Loop),
    Call(Call),
    /// Leaves the array as it is, and its term in a normal form.
    Sort(Atom),
}

/// Why something must be proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    Assertion(Span),
    /// The operation here does not fault.
    Safety(Span),
    /// The loop here ends.
    Termination(Span),
    /// Two programs have done the same.
    Agreement,
    /// The end is never reached.
    Divergence,
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    /// Its place in [`Problem::loops`].
    pub number: usize,
    pub test: Formula,
    pub body: Block,
    pub span: Span,
    pub must_end: bool,
    /// Formulas that are likely to be invariants.
    pub hints: Vec<Formula>,
}

/// A call of a recursive procedure. Other procedures are written out where they are called.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub routine: usize,
    pub arguments: Vec<Polynomial>,
    pub result: Atom,
    /// The variables that it may read and write beside its own.
    pub shared: Vec<Atom>,
}

#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub parameters: Vec<Atom>,
    pub result: Atom,
    /// Parameters and result too.
    pub locals: Vec<Atom>,
    pub body: Block,
    /// Routines with one number are taken to be one function, which must be proved apart.
    pub summary: u32,
}

/// Commands in which no `Assert` may fail, from any inputs that meet the precondition.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// Nothing assigns to these.
    pub inputs: Vec<Atom>,
    pub precondition: Formula,
    pub body: Block,
    pub routines: Vec<Routine>,
    /// Variables that stand for arrays and output, of which only equality matters.
    pub opaque: BTreeSet<Atom>,
}

/// Each command, and those inside it.
pub(crate) fn flattened(block: &[Command]) -> Vec<&Command> {
    let mut all = Vec::new();
    let mut waiting: Vec<&Command> = block.iter().rev().collect();
    while let Some(command) = waiting.pop() {
        all.push(command);
        match command {
            Command::If(_, then, otherwise) => waiting.extend(then.iter().chain(otherwise).rev()),
            Command::Loop(inner) => waiting.extend(inner.body.iter().rev()),
            _ => {}
        }
    }
    all
}

pub(crate) fn loops_in(block: &[Command]) -> Vec<&Loop> {
    flattened(block)
        .into_iter()
        .filter_map(|command| {
            if let Command::Loop(found) = command {
                Some(found)
            } else {
                None
            }
        })
        .collect()
}

pub(crate) fn assigned_in(block: &[Command]) -> BTreeSet<Atom> {
    let mut assigned = BTreeSet::new();
    for command in flattened(block) {
        match command {
            Command::Assign(variable, _) => assigned.extend([*variable]),
            Command::Call(call) => assigned.extend(call.shared.iter().chain([&call.result])),
            _ => {}
        }
    }
    assigned
}

/// Replaces each command by what `change` makes of it, inner ones first.
pub(crate) fn rewritten(block: Block, change: &mut dyn FnMut(Command) -> Block) -> Block {
    let mut result = Vec::new();
    for command in block {
        let command = match command {
            Command::If(test, then, otherwise) => {
                Command::If(test, rewritten(then, change), rewritten(otherwise, change))
            }
            Command::Loop(inner) => Command::Loop(Loop {
                body: rewritten(inner.body, change),
                ..inner
            }),
            other => other,
        };
        result.extend(change(command));
    }
    result
}

impl Problem {
    pub fn new(inputs: Vec<Atom>, precondition: Formula, body: Block) -> Self {
        Self {
            inputs,
            precondition,
            body: Vec::new(),
            routines: Vec::new(),
            opaque: BTreeSet::new(),
        }
        .with_body(body)
    }

    /// The same problem with other commands, whose loops it numbers.
    pub fn with_body(&self, body: Block) -> Self {
        let mut count = 0;
        let body = rewritten(body, &mut |mut command| {
            if let Command::Loop(found) = &mut command {
                found.number = count;
                count += 1;
            }
            vec![command]
        });
        Self {
            inputs: self.inputs.clone(),
            precondition: self.precondition.clone(),
            body,
            routines: self.routines.clone(),
            opaque: self.opaque.clone(),
        }
    }

    pub fn loops(&self) -> Vec<&Loop> {
        let mut loops = loops_in(&self.body);
        loops.sort_by_key(|found| found.number);
        loops
    }
}
