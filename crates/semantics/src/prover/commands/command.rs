//! Guarded commands: programs with nothing in them that a proof does not need.
//!
//! A variable is an [`Atom`], a name in the solver's logic, and an expression is a *term* of that
//! logic, a [`Polynomial`]. Every term has a value, so what could *fault* (stop with an error) in
//! the program is said by an `Assert` before it:
//!
//! ```text
//! x := 10 / y    becomes    assert y ≠ 0 ; x := 10 / y
//! ```
//!
//! A *problem* is all that the prover is given for one question: commands, routines and a
//! precondition.

use std::collections::BTreeSet;

use comm_frontend::Span;
use comm_logic::{Atom, Formula, Polynomial};

pub(crate) type Block = Vec<Command>;

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Assign(Atom, Polynomial),
    /// Runs in which the formula is false here do not count.
    Assume(Formula),
    /// The formula must be true here in every run.
    Assert(Formula, Obligation),
    If(Formula, Block, Block),
    Loop(Loop),
    Call(Call),
    /// Leaves the array as it is, and its term in a normal form, so that equal arrays look equal.
    NormalizeArray(Atom),
}

/// A proof obligation: why something must be proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obligation {
    /// The author asserts it here.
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

impl Obligation {
    pub fn place(self) -> Option<Span> {
        match self {
            Self::Assertion(span) | Self::Safety(span) | Self::Termination(span) => Some(span),
            Self::Agreement | Self::Divergence => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    /// Its place among the loops of its problem.
    pub number: usize,
    pub test: Formula,
    pub body: Block,
    pub span: Span,
    /// Whether it must be proved to end.
    pub must_end: bool,
    /// Formulas that are likely to be invariants, such as those that the author wrote before it.
    pub hints: Vec<Formula>,
}

/// A call of a recursive procedure. Other procedures are inlined.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    /// The callee's place among the routines of its problem.
    pub routine: usize,
    pub arguments: Vec<Polynomial>,
    pub result: Atom,
    /// The variables that it may read and write beside its own.
    pub shared: Vec<Atom>,
}

/// A procedure, as commands.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub parameters: Vec<Atom>,
    pub result: Atom,
    /// All its own variables, the parameters and the result among them.
    pub locals: Vec<Atom>,
    pub body: Block,
    /// A proof by invariants does not enter a call, but *summarises* it: its results are unknown
    /// functions of its arguments. This number picks those functions. So routines with the same
    /// number are taken to compute the same, which is proved separately.
    pub summary: u32,
}

/// Each command, and those inside it, in the order of the text.
pub(crate) fn flattened(block: &[Command]) -> Vec<&Command> {
    let mut all = Vec::new();
    let mut waiting: Vec<&Command> = block.iter().rev().collect();
    while let Some(command) = waiting.pop() {
        all.push(command);
        match command {
            Command::If(_, then, otherwise) => {
                waiting.extend(otherwise.iter().rev());
                waiting.extend(then.iter().rev());
            }
            Command::Loop(inner) => waiting.extend(inner.body.iter().rev()),
            _ => {}
        }
    }
    all
}

/// The loops of a block, at any depth.
pub(crate) fn loops_in(block: &[Command]) -> Vec<&Loop> {
    let mut loops = Vec::new();
    for command in flattened(block) {
        if let Command::Loop(inner) = command {
            loops.push(inner);
        }
    }
    loops
}

/// The variables that a block may change.
pub(crate) fn assigned_in(block: &[Command]) -> BTreeSet<Atom> {
    let mut assigned = BTreeSet::new();
    for command in flattened(block) {
        match command {
            Command::Assign(variable, _) => {
                assigned.insert(*variable);
            }
            Command::Call(call) => {
                assigned.extend(&call.shared);
                assigned.insert(call.result);
            }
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
            Command::Loop(mut inner) => {
                inner.body = rewritten(inner.body, change);
                Command::Loop(inner)
            }
            other => other,
        };
        result.extend(change(command));
    }
    result
}
