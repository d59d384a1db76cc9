//! A module as the fast engine runs it.

use std::ops::Range;

use super::op;

/// A read of a global that starts unset.
pub(super) struct Doubt {
    pub segment: u32,
    pub cell: u32,
}

#[derive(Default)]
pub(super) struct Quickening {
    pub doubts: Vec<Doubt>,
    /// A segment has overflowed since the handlers were chosen.
    pub is_outdated: bool,
    /// [`Profile::big_places`] when they were.
    pub big_places: u64,
    /// The step before which choosing again would cost more than the run so far.
    pub earliest: u64,
    /// The step at which to look for doubts that are settled.
    pub next_review: u64,
}

/// A machine's module, translated.
pub(crate) struct Program {
    /// They hold each other's addresses, so the list never moves or changes length.
    pub ops: Vec<op::Op>,
    pub segments: Vec<Segment>,
    /// For each address, the segment that starts there.
    pub entries: Vec<Entry>,
    pub quickening: Quickening,
    /// The step offset after the last operation.
    pub total_steps: i64,
}

impl crate::machine::Translation for Program {}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries(self.ops.iter().map(|op| op.shape))
            .finish()
    }
}

/// Steps are counted without a cost on straight code. The *step offset* of a place is the number of
/// instructions translated before it, so only a jump has to adjust the count.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    pub address: u32,
    pub routine: u32,
    pub step_offset: i64,
    /// The cells in use at its start, at its end, and at most in between, from the start of the frame.
    pub top: u32,
    pub end: u32,
    pub high: u32,
    pub first_op: u32,
    pub op_count: u32,
    pub has_overflowed: bool,
    /// If it ends in a call, a bit for each parameter that takes a big integer.
    pub big_parameters: u64,
}

impl Segment {
    pub(super) fn ops(&self) -> Range<usize> {
        self.first_op as usize..(self.first_op + self.op_count) as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub op: u32,
    /// The cells that its routine may use, from the start of the frame.
    pub reach: u32,
    pub step_offset: i64,
}

impl Entry {
    pub(super) const NONE: Self = Self {
        op: u32::MAX,
        reach: 0,
        step_offset: 0,
    };

    pub(super) fn exists(self) -> bool {
        self.op != Self::NONE.op
    }
}
