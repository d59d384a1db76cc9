//! The machine as a user sees it: how one is made, given its inputs, and looked at.
//!
//! It is a [`Processor`], which holds the registers and the RAM, and, for a program with threads, a
//! scheduler, which gives each thread its *turn* on that processor. `run.rs` has the methods that
//! run it, and `debugging.rs` those that steer it.
//!
//! A *module* is a compiled program, and a *routine* is its main program or one of its procedures.
//! A *cell* is one place in the RAM, and a *frame* is the cells of one call.

use std::fmt;

use comm_isa::{Integer, Variable, Verified};

use crate::fast::FastEngine;
use crate::processor::{Frame, Processor};
use crate::threads::{MAIN_THREAD, Scheduling, ThreadView, Threading};
use crate::{Fault, FaultKind, Limits, Value};

/// A module, and the state of its run.
///
/// In the RAM as a user is shown it, the stack grows down from the last address. Here the unused
/// middle is left out: [`cells`](Self::cells) holds the variables and then the stack, oldest cell
/// first.
#[derive(Debug)]
pub struct Machine {
    /// Its registers and its stack are those of the thread whose turn it is.
    pub(crate) processor: Processor,
    pub(crate) threading: Threading,
    pub(crate) fast: FastEngine,
}

/// Why a global could not be given a starting value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetError {
    /// No global has that name.
    Unknown,
    /// The global has this many cells, and the number of values is neither that nor 1.
    Length(usize),
    /// A value is past a limit.
    Limit(FaultKind),
}

impl fmt::Display for SetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("the program has no such global"),
            Self::Length(cells) => write!(f, "the number of values must be 1 or {cells}"),
            Self::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for SetError {}

/// Preparing a run.
impl Machine {
    /// A machine that stands before the first instruction.
    ///
    /// # Errors
    /// If the variables do not fit the limits.
    pub fn new(module: &Verified, limits: Limits) -> Result<Self, Fault> {
        let threading = if module.has_threads() {
            Threading::Planned(Scheduling::default())
        } else {
            Threading::Unthreaded
        };
        Ok(Self {
            processor: Processor::new(module, limits)?,
            threading,
            fast: FastEngine::default(),
        })
    }

    /// Gives a global its value: one integer for all its cells, or one for each element of an array.
    ///
    /// # Errors
    /// See [`SetError`].
    pub fn set(&mut self, name: &str, values: &[Integer]) -> Result<(), SetError> {
        let processor = &mut self.processor;
        let globals = &processor.module.globals;
        let Some(global) = globals.iter().find(|global| global.name == name) else {
            return Err(SetError::Unknown);
        };
        let addresses = global.address as usize..global.end() as usize;
        if values.len() != 1 && values.len() != addresses.len() {
            return Err(SetError::Length(addresses.len()));
        }
        // All values are checked before any is stored, so that an error changes nothing.
        let mut admitted = Vec::with_capacity(values.len());
        for integer in values {
            admitted.push(processor.admit(integer).map_err(SetError::Limit)?);
        }
        for (address, value) in addresses.zip(admitted.iter().cycle()) {
            processor.cells[address] = value.clone();
        }
        processor.profile.is_current = false;
        Ok(())
    }

    /// Sets how threads are interleaved. It has no effect on a run that has begun, or on a program without threads.
    pub fn set_scheduling(&mut self, scheduling: &Scheduling) {
        if self.steps() == 0 && self.has_threads() {
            self.plan_threads(scheduling.clone());
        }
    }

    pub(crate) fn plan_threads(&mut self, scheduling: Scheduling) {
        self.threading = Threading::Planned(scheduling);
        // The fast engine's translation has built into it the places where threads may be switched.
        // Those depend on the scheduling, so the translation is thrown away.
        self.fast = FastEngine::default();
    }
}

/// Looking at a machine between two instructions.
impl Machine {
    /// The module that it runs.
    pub fn module(&self) -> &Verified {
        &self.processor.module
    }

    /// The limits that it runs under.
    pub fn limits(&self) -> &Limits {
        &self.processor.limits
    }

    /// The address of the next instruction.
    pub fn pc(&self) -> usize {
        self.processor.pc
    }

    /// The number of instructions executed.
    pub fn steps(&self) -> u64 {
        self.processor.steps
    }

    /// Whether the run has ended.
    #[inline]
    pub fn is_finished(&self) -> bool {
        self.processor.is_finished()
    }

    /// Each global in order, with its one cell or its elements.
    pub fn state(&self) -> impl Iterator<Item = (&Variable, &[Value])> {
        self.processor.variables(&self.module().globals, 0)
    }

    /// The cell of the global called `name`; for an array, its first element.
    pub fn global(&self, name: &str) -> Option<&Value> {
        let (_, cells) = self.state().find(|(global, _)| global.name == name)?;
        cells.first()
    }

    /// The parameters and locals of one of this machine's frames.
    pub fn locals<'m>(
        &'m self,
        frame: &Frame<'m>,
    ) -> impl Iterator<Item = (&'m Variable, &'m [Value])> + use<'m> {
        let layout: &[Variable] = match frame.procedure {
            Some(procedure) => &procedure.variables,
            None => &[],
        };
        self.processor.variables(layout, frame.start)
    }

    /// The cells in use: the variables from address 0, then the stack from its oldest cell.
    pub fn cells(&self) -> &[Value] {
        &self.processor.cells[..self.processor.top]
    }

    /// The address in the RAM of `cells()[index]`. The stack grows down from the last address.
    pub fn address_of(&self, index: usize) -> usize {
        match index.checked_sub(self.processor.stack_start()) {
            Some(depth) => (self.limits().ram as usize).saturating_sub(depth + 1),
            None => index,
        }
    }

    /// The values that the running routine has pushed and not yet used, oldest first.
    pub fn operands(&self) -> &[Value] {
        self.processor.operands()
    }

    /// The running routine, then its callers, out to the main program or to the procedure that was spawned.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        self.processor.frames()
    }

    /// Whether it runs under a scheduler.
    pub fn has_threads(&self) -> bool {
        !matches!(self.threading, Threading::Unthreaded)
    }

    /// The thread whose turn it is. The program counter, the stack and the frames are that thread's.
    pub fn thread(&self) -> usize {
        match &self.threading {
            Threading::Started(scheduler) => scheduler.running,
            _ => MAIN_THREAD,
        }
    }

    /// The threads that have not ended, by number.
    pub fn thread_views(&self) -> Vec<ThreadView<'_>> {
        match &self.threading {
            Threading::Started(scheduler) => scheduler.thread_views(&self.processor),
            _ => Vec::from_iter(ThreadView::running(MAIN_THREAD, &self.processor)),
        }
    }
}
