//! A compiled module as the fast engine runs it: a list of operations, cut into segments.
//!
//! `translate.rs` makes a [`Program`]. Each *operation* does the work of several instructions. If
//! one cannot, the *step engine*, the plain interpreter, replays its [`Segment`]. *Quickening*
//! gives each operation the cheapest *handler*, or code to run it, by the *profile*: the record of
//! which variables have held a *big* integer, one of more than 63 bits.
//!
//! Steps are counted without a cost on straight code. The *step offset* of a place is the number of
//! instructions that were translated before it. The steps that a run may still take are its *fuel*,
//! less the distance from the offset where it began to the one where it is. So going forward uses
//! up steps by itself, and only a jump adjusts the fuel: one from the offset 19 back to 4 takes 15
//! from it.

use std::ops::Range;

use super::op::Op;

/// A machine's module, translated.
pub(crate) struct Program {
    /// They hold each other's addresses, so the list never moves or changes length.
    pub ops: Vec<Op>,
    pub segments: Vec<Segment>,
    /// For each address, the segment that starts there.
    pub entries: Vec<Entry>,
    pub quickening: Quickening,
    /// The step offset after the last operation.
    pub total_steps: i64,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries(self.ops.iter().map(|op| op.shape))
            .finish()
    }
}

/// A run of instructions that changes nothing until its last operation, and so can be replayed.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    /// The address of its first instruction.
    pub address: u32,
    /// The number of its routine. The main program's is 0.
    pub routine: u32,
    pub step_offset: i64,
    /// How many cells of the frame are in use at its start.
    pub top: u32,
    /// How many are in use at its end.
    pub end: u32,
    /// The most that are in use on the way. Those from `end` to here are its *temporaries*.
    pub high: u32,
    pub first_op: u32,
    pub op_count: u32,
    /// Some result in it has been too large for a small integer.
    pub has_overflowed: bool,
    /// If it ends in a call, a bit for each parameter that takes a big integer.
    pub big_parameters: u64,
}

impl Segment {
    /// The indices of its operations.
    pub(super) fn ops(&self) -> Range<usize> {
        self.first_op as usize..(self.first_op + self.op_count) as usize
    }

    /// Whether the parameter with this number takes a big integer. None beyond the 64th does.
    #[inline(always)]
    pub(super) fn takes_big_argument(&self, parameter: u32) -> bool {
        self.big_parameters.unbounded_shr(parameter) & 1 == 1
    }
}

/// Where the operations can take over from the step engine.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The index of the segment's first operation.
    pub op: u32,
    /// The cells that its routine may use, from the start of the frame.
    pub reach: u32,
    pub step_offset: i64,
}

impl Entry {
    /// For an address at which no segment starts.
    pub(super) const NONE: Self = Self {
        op: u32::MAX,
        reach: 0,
        step_offset: 0,
    };

    pub(super) fn exists(self) -> bool {
        self.op != Self::NONE.op
    }
}

/// What [quickening](super::quicken) remembers from one choice of handlers to the next.
#[derive(Default)]
pub(super) struct Quickening {
    /// The reads whose globals were still unset at the last look.
    pub unset_reads: Vec<UnsetRead>,
    /// The step at which to look at those globals again.
    pub next_review: u64,
    /// A segment has overflowed since the handlers were chosen.
    pub is_outdated: bool,
    /// How many places the profile knew to be big when they were chosen.
    pub big_places: u64,
    /// The handlers are not chosen again for a new big integer before this step, so that choosing
    /// never takes much more time than running.
    pub earliest: u64,
}

/// A segment's read of a global that may be unset.
pub(super) struct UnsetRead {
    pub segment: u32,
    pub cell: u32,
}
