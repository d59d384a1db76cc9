//! What the graph builder keeps for each routine (the main program or a procedure) that it is in
//! the middle of translating.
//!
//! That record is an *activation*. The first is for the graph's own code. *Inlining* a call, which
//! translates the callee in place of it, begins another, as a call at run time begins a frame. A
//! *label* is a place that is jumped to, and becomes a block of the graph.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range as Addresses;

use crate::ssa::{BlockId, Saved};

pub(super) struct Activation {
    pub role: Role,
    pub routine: usize,
    /// The instructions to translate. A jump to any other leaves the activation.
    pub code: Addresses<usize>,
    /// Where its frame starts, in cells from the graph's.
    pub frame: u32,
    /// Where its own entries begin among the builder's registers (the variables that are kept out
    /// of memory), and on the builder's stack.
    pub first_register: usize,
    pub first_operand: usize,
    /// If it is inlined, the return address and the distance to the caller's frame, which a real
    /// call would have stored. They are needed if the interpreter takes over inside it.
    pub links: Vec<Saved>,
    /// The block for each label that has been jumped to.
    pub blocks: BTreeMap<Label, BlockId>,
    /// The labels whose blocks are still empty. They are translated in order.
    pub worklist: BTreeSet<Label>,
}

/// How an activation is entered and left.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// It is entered from Rust in mid-run, and leaves its `RET` to the interpreter.
    Root,
    /// It is a procedure with a graph of its own.
    Called,
    /// Its `RET` is a jump to `returns`.
    Inlined { returns: BlockId },
    /// Only its base case, such as `if n < 2 then return n`, is inlined. The other paths go to
    /// `real_call`, which calls it after all.
    BaseCase {
        returns: BlockId,
        real_call: BlockId,
    },
}

/// Where a jump goes. The derived order is that of translation: all addresses come before all
/// latches, and an inner loop's latch before an outer one's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    At(usize),
    /// The end of a round of the loop at this address, where all its jumps back meet.
    Latch(Reverse<usize>),
}

impl Label {
    /// The label for the jump at `address`, with this offset.
    pub fn of_jump(address: usize, offset: i32) -> Self {
        let target = comm_isa::jump_target(address, offset);
        if target <= address {
            Self::Latch(Reverse(target))
        } else {
            Self::At(target)
        }
    }

    pub fn address(self) -> usize {
        match self {
            Self::At(address) | Self::Latch(Reverse(address)) => address,
        }
    }
}
