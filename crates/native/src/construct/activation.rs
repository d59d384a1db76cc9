//! One routine's part in a graph. Inlining a call begins another, as a call at run time begins a frame.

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
    /// Where its own entries begin among the builder's registers, and on the builder's stack.
    pub first_register: usize,
    pub first_operand: usize,
    /// What its call would have put in the link cells, if it is inlined.
    pub links: Vec<Saved>,
    /// The block for each label that has been jumped to.
    pub blocks: BTreeMap<Label, BlockId>,
    /// The labels whose blocks are still empty. They are translated in order.
    pub worklist: BTreeSet<Label>,
}

/// How an activation is entered and left.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// The host enters it, and its `RET` is an exit.
    Root,
    /// It is a procedure with a graph of its own.
    Called,
    /// Its `RET` is a jump to `returns`.
    Inlined { returns: BlockId },
    /// Only its base case is inlined. The other paths go to `real_call`, which calls it after all.
    BaseCase {
        returns: BlockId,
        real_call: BlockId,
    },
}

/// Where a jump goes. All addresses sort before all latches, and an inner latch before an outer one.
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
