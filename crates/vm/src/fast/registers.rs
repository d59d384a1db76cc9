//! The state of the fast engine while it runs, and the moves that all its operations make on it:
//! reading a cell, writing one, and going on to the next operation.
//!
//! A *handler* is the function that runs an operation. All here is inlined into the handlers, which
//! must end in a jump; see [`dispatch`](super::dispatch). A cell's *tag* bit tells a *small*
//! integer, of 63 bits, from a *big* or an unset one, and an *unchecked* operation is known not to
//! need that test.
//!
//! `None` means *leave*: stop, and let the plain interpreter replay the *segment*, the operations
//! since the last one that changed anything. So each `?` is a *guard*, a test of an assumption.

#![allow(unsafe_code)]

use std::hint::cold_path;
use std::io::Write;

use super::encoding::Element;
use super::op::Op;
use super::program::Segment;
use crate::Value;
use crate::big::cells::Allowance;
use crate::processor::Processor;
use crate::word::Word;

/// What handlers pass to each other in the host's registers.
///
/// Every method rests on this invariant, which `Program::enter` sets up and each operation keeps:
/// - `op` points into a translation of the verified module, within the routine that `frame` belongs to;
/// - `ram` and `frame` point into the machine's cells, which include all that this routine can reach;
/// - no cell that an unchecked operation names holds a big integer, and none that it reads is unset;
/// - a big `accumulator` is borrowed from the context's.
///
/// The verifier has checked each cell that an operand names, and the translator ends every routine
/// with an operation that does not fall through.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub op: *const Op,
    pub frame: *mut Word,
    pub accumulator: Word,
    /// The budget of steps. Only jumps, calls and returns adjust it, and the engine leaves once it
    /// is negative. [`program`](super::program) explains the counting.
    pub fuel: i64,
    pub ram: *mut Word,
    /// Whether the running operation checks tags. Its shape says, so it is a constant in each handler.
    pub checks_tags: bool,
}

/// What only calls, returns, output and big integers need.
pub(super) struct Context<'a> {
    /// The registers at the operation that left.
    pub exit: Registers,
    /// The end of the machine's cells.
    pub end: *mut Word,
    pub processor: &'a mut Processor,
    pub output: &'a mut dyn Write,
    pub segments: &'a [Segment],
    /// Owns the accumulator's big integer, and keeps its memory for the next.
    pub accumulator: Value,
    /// Owns a result that has no cell to go to, such as one that is only compared or printed.
    pub intermediate: Value,
    pub allowance: Allowance,
    /// No limit is so near that a product of small integers could pass it.
    pub has_room_for_big: bool,
    /// The module's arithmetic wraps around at 63 bits, so nothing is ever big.
    pub wraps: bool,
}

impl<'a> Context<'a> {
    pub fn new(
        exit: Registers,
        segments: &'a [Segment],
        processor: &'a mut Processor,
        output: &'a mut dyn Write,
    ) -> Self {
        let allowance = Allowance::under(&processor.limits);
        let wraps = processor.module.wraps;
        Self {
            exit,
            end: processor.words().end,
            processor,
            output,
            segments,
            accumulator: Value::default(),
            intermediate: Value::default(),
            allowance,
            has_room_for_big: wraps || allowance.is_usable(),
            wraps,
        }
    }

    /// Prints an integer, which must be small or live.
    #[inline(always)]
    pub unsafe fn print(&mut self, word: Word) -> Option<()> {
        // SAFETY: the caller's promise.
        require(unsafe { self.processor.print_word(word, self.output) })
    }
}

/// A guard, which is expected to hold.
#[inline(always)]
pub(super) fn require(holds: bool) -> Option<()> {
    if !holds {
        cold_path();
    }
    holds.then_some(())
}

impl Registers {
    /// The registers with which a run or a handler starts.
    #[inline(always)]
    pub fn new(
        op: *const Op,
        frame: *mut Word,
        accumulator: Word,
        fuel: i64,
        ram: *mut Word,
    ) -> Self {
        Self {
            op,
            frame,
            accumulator,
            fuel,
            ram,
            checks_tags: true,
        }
    }

    /// The running operation.
    #[inline(always)]
    pub unsafe fn current<'program>(&self) -> &'program Op {
        // SAFETY: the invariant.
        unsafe { &*self.op }
    }

    #[inline(always)]
    pub unsafe fn frame_cell(&self, cell: u32) -> *mut Word {
        // SAFETY: the invariant, for a cell that an operand names.
        unsafe { self.frame.add(cell as usize) }
    }

    #[inline(always)]
    pub unsafe fn ram_cell(&self, cell: u32) -> *mut Word {
        // SAFETY: the invariant, for a cell that an operand names.
        unsafe { self.ram.add(cell as usize) }
    }

    /// The cell of an element, if its index is within the array. `origin` is the frame or the RAM.
    #[inline(always)]
    pub unsafe fn element_cell(&self, origin: *mut Word, element: Element) -> Option<*mut Word> {
        // SAFETY: the invariant, and the index is below the length that the verifier checked.
        unsafe {
            let index = self.load(self.frame_cell(element.index))?;
            let index = index.wrapping_add(element.offset);
            require(index.is_index_below(element.length))?;
            let array = origin.add(element.array as usize);
            Some(array.byte_add(index.index_in_bytes()))
        }
    }

    /// The word in `cell`, if it is a small integer. `cell` must be one of the machine's.
    #[inline(always)]
    pub unsafe fn load(&self, cell: *const Word) -> Option<Word> {
        // SAFETY: the caller's promise.
        self.if_small(unsafe { *cell })
    }

    #[inline(always)]
    pub fn if_small(&self, word: Word) -> Option<Word> {
        require(!self.checks_tags || word.is_small())?;
        Some(word)
    }

    /// Overwrites `cell`, unless it holds a big integer. `cell` must be one of the machine's.
    #[inline(always)]
    pub unsafe fn store(&self, cell: *mut Word, word: Word) -> Option<()> {
        // SAFETY: the caller's promise. The old word owns no memory.
        unsafe {
            if self.checks_tags && !(*cell).is_small() {
                cold_path();
                require((*cell).is_unset())?;
            }
            *cell = word;
        }
        Some(())
    }

    /// Moves on to the next operation.
    #[inline(always)]
    pub unsafe fn advance(&mut self) {
        // SAFETY: the invariant: an operation that falls through is not the last.
        self.op = unsafe { self.op.add(1) };
    }

    #[inline(always)]
    pub unsafe fn jump_if(&mut self, condition: bool) -> Option<()> {
        // SAFETY: the invariant.
        unsafe {
            if condition {
                return self.jump();
            }
            self.advance();
            Some(())
        }
    }

    /// Takes the running operation's jump. If the fuel runs out, it leaves at the target, so that
    /// the jump is not replayed.
    #[inline(always)]
    pub unsafe fn jump(&mut self) -> Option<()> {
        // SAFETY: the invariant. The translator aims every jump at an operation.
        let jump = unsafe { self.current() };
        self.fuel += jump.fuel_delta;
        self.op = std::ptr::with_exposed_provenance(jump.target);
        require(self.has_fuel())
    }

    #[inline(always)]
    pub fn has_fuel(&self) -> bool {
        self.fuel >= 0
    }
}
