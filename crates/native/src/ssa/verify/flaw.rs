//! The rules of a graph, each named by the way in which a faulty pass could break it. The verifier
//! in `mod.rs` reports these.
//!
//! A definition *dominates* a use if every path to the use goes through it. A node that may fail
//! has an *exit*, which stores values for the interpreter to go on with. A *terminator* is the
//! jump, branch, return or exit that ends a block. No value may *live across* a call: be made
//! before it and used after.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    DefinedTwice,
    MisplacedNode,
    UseNotDominated,
    DeadValueAtExit,
    UseAcrossCall,
    WrongOperands,
    MissingExit,
    NeedlessExit,
    WrongArguments,
    SharedArm,
    NoTerminator,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DefinedTwice => "a value is defined twice",
            Self::MisplacedNode => {
                "a parameter or a constant is in a body, or another node is a parameter"
            }
            Self::UseNotDominated => "a value is used where its definition does not dominate",
            Self::DeadValueAtExit => "an exit stores a value whose definition does not dominate it",
            Self::UseAcrossCall => "a value lives across a call",
            Self::WrongOperands => "the number or the types of the operands do not fit",
            Self::MissingExit => "a node that may fail has no exit",
            Self::NeedlessExit => "a node that cannot fail has an exit",
            Self::WrongArguments => "a jump's arguments do not fit its target's parameters",
            Self::SharedArm => "an arm of a branch has parameters, or another way in",
            Self::NoTerminator => "a block that can be reached has no terminator",
        })
    }
}

pub(super) fn ensure(holds: bool, otherwise: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(otherwise) }
}
