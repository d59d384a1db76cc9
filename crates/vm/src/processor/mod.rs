//! The processor: the registers and the RAM, which all engines work on.
//!
//! The RAM is a list of *cells*, each with one integer. As a user is shown it, the variables lie at
//! its bottom and the stack grows down from its top. Here the unused middle is left out, and the
//! stack follows the variables:
//!
//! ```text
//! 0                           frame                                       top
//! | variables | main's operands | parameters | locals | links | operands | spare cells
//! ```
//!
//! The *links* are a call's return address and the way back to its caller's frame. The *step
//! engine*, in `step.rs`, executes one instruction at a time, and the *tuned* engines are the
//! faster ones. The processor knows of one thread only. The scheduler in `threads` swaps the others
//! in.

mod frames;
mod raw;

use std::io::{self, Write};
use std::sync::atomic::Ordering;

use comm_isa::{Integer, MAX_CELLS, Verified};

use crate::arithmetic::check_size;
use crate::profile::Profile;
use crate::view::Views;
use crate::word::Word;
use crate::{Fault, FaultKind, Limits, Value};

pub use frames::Frame;

/// The RAM grows by at least this many cells, so that a short stack takes one allocation.
const LEAST_GROWTH: usize = 256;

/// The longest line that a small integer makes: a sign, 19 digits and the line break.
const LONGEST_SMALL_LINE: usize = 21;

/// A module, and the state of one thread's run of it.
#[derive(Debug)]
pub(crate) struct Processor {
    pub(crate) module: Verified,
    pub(crate) limits: Limits,
    pub(crate) constants: Vec<Value>,
    /// Cells from `top` on hold *small* integers, those of 63 bits. These own no memory, so engines
    /// may overwrite them without freeing anything.
    pub(crate) cells: Vec<Value>,
    /// The index after the stack's newest cell.
    pub(crate) top: usize,
    /// The index of the running procedure's first cell; 0 in the main program.
    pub(crate) frame: usize,
    /// The program counter: the address of the next instruction.
    pub(crate) pc: usize,
    /// The number of instructions executed.
    pub(crate) steps: u64,
    /// Output that failed in a tuned engine, for the step engine to report without trying again.
    pub(crate) output_error: Option<io::ErrorKind>,
    /// A debugger has undone a step or set a cell. An undo out of order could forge a frame,
    /// which the tuned engines would trust, so from then on only the step engine runs.
    pub(crate) was_edited: bool,
    /// Where integers of more than 63 bits have been seen, for the tuned engines to choose code by.
    pub(crate) profile: Profile,
    /// The cells of the RAM that other threads hold.
    pub(crate) parked_cells: usize,
    /// The copies of the code that the tuned engines run, which stop where the scheduler is needed.
    pub(crate) views: Views,
}

impl Processor {
    /// A processor that stands before the first instruction, unless the variables pass a limit.
    pub(crate) fn new(module: &Verified, mut limits: Limits) -> Result<Self, Fault> {
        limits.ram = limits.ram.min(MAX_CELLS);
        let mut processor = Self {
            module: module.clone(),
            limits,
            constants: module.constants.iter().cloned().map(Value::from).collect(),
            cells: Vec::new(),
            top: module.variable_cells() as usize,
            frame: 0,
            pc: 0,
            steps: 0,
            output_error: None,
            was_edited: false,
            profile: Profile::default(),
            parked_cells: 0,
            views: Views::without_traps(module),
        };
        match processor.lay_out_globals() {
            Ok(()) => Ok(processor),
            Err(kind) => Err(processor.fault(kind)),
        }
    }

    fn lay_out_globals(&mut self) -> Result<(), FaultKind> {
        self.reserve(self.top)?;
        for global in &self.module.globals {
            let initial = match &global.initial {
                Some(integer) => check_size(integer.clone().into(), &self.limits)?,
                None => Value::UNSET,
            };
            self.cells[global.address as usize..global.end() as usize].fill(initial);
        }
        Ok(())
    }

    /// The value that an integer from outside has in this run, if it is within the limits.
    pub(crate) fn admit(&self, integer: &Integer) -> Result<Value, FaultKind> {
        let value = if self.module.wraps {
            let low_bits = integer & u64::MAX;
            Value::wrapping(low_bits as i64)
        } else {
            integer.clone().into()
        };
        check_size(value, &self.limits)
    }

    /// The word of the module's constant `number`, unless that is past the limit on integer size.
    pub(crate) fn constant_word(&self, number: u32) -> Option<Word> {
        let constant = &self.constants[number as usize];
        if constant.bits() > self.limits.bits {
            return None;
        }
        Some(constant.tagged())
    }

    // The stack.

    /// The index of the stack's oldest cell.
    #[inline]
    pub(crate) fn stack_start(&self) -> usize {
        self.module.variable_cells() as usize
    }

    /// The cells below the stack, which all threads share.
    #[inline]
    pub(crate) fn globals(&self) -> &[Value] {
        &self.cells[..self.stack_start()]
    }

    /// The whole stack, from its oldest cell.
    #[inline]
    pub(crate) fn stack(&self) -> &[Value] {
        &self.cells[self.stack_start()..self.top]
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) -> Result<(), FaultKind> {
        self.reserve(self.top + 1)?;
        self.cells[self.top] = value;
        self.top += 1;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Value {
        self.top -= 1;
        std::mem::take(&mut self.cells[self.top])
    }

    /// The value that has `depth` newer ones above it.
    #[inline(always)]
    pub(crate) fn peek(&self, depth: usize) -> &Value {
        &self.cells[self.top - 1 - depth]
    }

    // The size of the RAM.

    /// Makes sure that the first `cells` cells exist.
    #[inline]
    pub(crate) fn reserve(&mut self, cells: usize) -> Result<(), FaultKind> {
        if cells <= self.cells.len() {
            Ok(())
        } else {
            self.grow(cells)
        }
    }

    /// Doubles the stack's room, so that growing costs a constant for each cell.
    #[cold]
    fn grow(&mut self, cells: usize) -> Result<(), FaultKind> {
        let available = self.available_cells();
        if cells > available {
            return Err(FaultKind::RamLimit(self.limits.ram));
        }
        let stack_cells = cells - self.stack_start();
        let length = available.min(cells + stack_cells.max(LEAST_GROWTH));
        let more = length - self.cells.len();
        if self.cells.try_reserve_exact(more).is_err() {
            return Err(FaultKind::HostMemory(self.cells.len()));
        }
        self.cells.resize_with(length, Value::default);
        Ok(())
    }

    /// The cells of the RAM that no other thread holds.
    #[inline]
    fn available_cells(&self) -> usize {
        (self.limits.ram as usize).saturating_sub(self.parked_cells)
    }

    /// The engines use every cell that exists, so there must be no more than the RAM has left.
    #[inline]
    pub(crate) fn set_parked_cells(&mut self, cells: usize) {
        self.parked_cells = cells;
        self.cells.truncate(self.available_cells().max(self.top));
    }

    // Where a run stops.

    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        self.pc == self.module.code.len()
    }

    /// Whether a tuned engine may run. It checks neither the size of small integers nor the frames.
    pub(crate) fn allows_fast_engines(&self) -> bool {
        self.limits.allow_any_word() && !self.was_edited
    }

    /// The steps that the limit still allows.
    #[inline]
    pub(crate) fn steps_left(&self) -> u64 {
        let limit = self.limits.steps.unwrap_or(u64::MAX);
        limit.saturating_sub(self.steps)
    }

    /// Writes the program counter to [`Limits::position`], and fails if the run has been
    /// interrupted.
    #[inline]
    pub(crate) fn poll_interrupt(&self) -> Result<(), Fault> {
        if let Some(position) = &self.limits.position {
            position.store(self.pc, Ordering::Relaxed);
        }
        if self.limits.is_interrupted() {
            Err(self.fault(FaultKind::Interrupted))
        } else {
            Ok(())
        }
    }

    /// A fault at the next instruction.
    #[cold]
    pub(crate) fn fault(&self, kind: FaultKind) -> Fault {
        Fault::new(kind, self.pc)
    }
}

/// Prints a value with one write for the whole line, so that an interrupt never cuts it.
pub(crate) fn write_line(value: &Value, output: &mut dyn Write) -> io::Result<()> {
    let Some(integer) = value.small() else {
        return output.write_all(format!("{value}\n").as_bytes());
    };
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(integer).as_bytes();
    let mut line = [b'\n'; LONGEST_SMALL_LINE];
    line[..digits.len()].copy_from_slice(digits);
    output.write_all(&line[..=digits.len()])
}
