//! The state that all engines share, and how a run begins.

use std::any::Any;
use std::fmt;
use std::io::{self, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::Ordering;

use comm_isa::{Integer, MAX_CELLS, Verified};

use crate::arithmetic::check_size;
use crate::profile::Profile;
use crate::threads::state::Threads;
use crate::{Fault, FaultKind, Limits, Value};

/// A way to run a machine. All ways give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// One instruction at a time, as the processor is drawn.
    Step,
    /// Fused operations, translated at the start of the run.
    Fast,
}

/// A module, and the state of its run.
///
/// The processor's stack grows down from the top of the RAM. Here the unused middle is left out:
/// `cells` holds the variables and then the stack, oldest cell first.
#[derive(Debug)]
pub struct Machine {
    pub(crate) module: Verified,
    pub(crate) limits: Limits,
    pub(crate) constants: Vec<Value>,
    /// Cells from `top` on hold small integers, which engines may overwrite without freeing them.
    pub(crate) cells: Vec<Value>,
    /// The index after the stack's newest cell.
    pub(crate) top: usize,
    /// The index of the running procedure's first cell; 0 in the main program.
    pub(crate) frame: usize,
    pub(crate) pc: usize,
    pub(crate) steps: u64,
    /// Output that failed in a faster engine, for the step engine to report without trying again.
    pub(crate) output_error: Option<io::ErrorKind>,
    /// An undo out of order could forge a frame, so after any undo only the step engine runs.
    pub(crate) was_rewound: bool,
    pub(crate) profile: Profile,
    /// `None` for a program without threads. The fields above are those of the thread whose turn it is.
    pub(crate) threads: Option<Box<Threads>>,
    /// The cells of the RAM that other threads hold.
    pub(crate) parked_cells: usize,
    /// The module as the tuned engines are given it: for a thread that runs alone, and for one among others.
    pub(crate) views: [Verified; 2],
    pub(crate) view: usize,
    /// The fast engine's own form of each view, made when it first runs.
    pub(crate) translations: [Option<Box<dyn Translation>>; 2],
}

pub(crate) trait Translation: Any + fmt::Debug + Unpin + UnwindSafe + RefUnwindSafe {}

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

impl Machine {
    /// A machine that stands before the first instruction.
    ///
    /// # Errors
    /// If the variables do not fit the limits.
    pub fn new(module: &Verified, mut limits: Limits) -> Result<Self, Fault> {
        limits.ram = limits.ram.min(MAX_CELLS);
        let mut machine = Self {
            module: module.clone(),
            limits,
            constants: module.constants.iter().cloned().map(Value::from).collect(),
            cells: Vec::new(),
            top: module.variable_cells() as usize,
            frame: 0,
            pc: 0,
            steps: 0,
            output_error: None,
            was_rewound: false,
            profile: Profile::default(),
            threads: None,
            parked_cells: 0,
            views: [module.clone(), module.clone()],
            view: 0,
            translations: [None, None],
        };
        machine
            .lay_out_globals()
            .map_err(|kind| machine.fault(kind))?;
        if module.has_threads() {
            machine.begin_threads(&Default::default());
        }
        Ok(machine)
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

    /// Gives a global its value: one integer for all its cells, or one for each element of an array.
    ///
    /// # Errors
    /// See [`SetError`].
    pub fn set(&mut self, name: &str, values: &[Integer]) -> Result<(), SetError> {
        let global = self
            .module
            .globals
            .iter()
            .find(|global| global.name == name)
            .ok_or(SetError::Unknown)?;
        let cells = &mut self.cells[global.address as usize..global.end() as usize];
        if values.len() != 1 && values.len() != cells.len() {
            return Err(SetError::Length(cells.len()));
        }
        let value = |integer| admitted(integer, &self.module, &self.limits);
        let values: Vec<Value> = values
            .iter()
            .map(value)
            .collect::<Result<_, _>>()
            .map_err(SetError::Limit)?;
        cells
            .iter_mut()
            .zip(values.iter().cycle())
            .for_each(|(cell, value)| *cell = value.clone());
        self.profile.is_current = false;
        Ok(())
    }

    /// Gives the variable in `cells()[index]` a value, for a debugger. From then on, only the step engine runs.
    #[doc(hidden)]
    pub fn set_cell(&mut self, index: usize, integer: &Integer) -> Result<(), FaultKind> {
        self.cells[..self.top][index] = admitted(integer, &self.module, &self.limits)?;
        self.was_rewound = true;
        self.wake_threads();
        Ok(())
    }

    /// Runs to the end, writing a line to `output` for each `PRINT`.
    ///
    /// # Errors
    /// The fault or the limit that stopped the run.
    pub fn run(&mut self, engine: Engine, output: &mut dyn Write) -> Result<(), Fault> {
        match engine {
            Engine::Step if self.threads.is_some() => self.run_threads(u64::MAX, None, output),
            Engine::Step => {
                self.profile.is_current = false;
                while !self.is_finished() {
                    self.poll_interrupt()?;
                    self.step_inline(output)?;
                }
                Ok(())
            }
            Engine::Fast => self.run_fast_for(u64::MAX, output),
        }
    }

    /// Whether the run has ended.
    #[inline]
    pub fn is_finished(&self) -> bool {
        self.pc == self.module.code.len()
    }

    /// Makes sure that the first `cells` cells exist.
    #[doc(hidden)]
    #[inline]
    pub fn reserve(&mut self, cells: usize) -> Result<(), FaultKind> {
        if cells <= self.cells.len() {
            Ok(())
        } else {
            self.grow(cells)
        }
    }

    #[cold]
    fn grow(&mut self, cells: usize) -> Result<(), FaultKind> {
        let ram = (self.limits.ram as usize).saturating_sub(self.parked_cells);
        if cells > ram {
            return Err(FaultKind::RamLimit(self.limits.ram));
        }
        let stack = cells - self.module.variable_cells() as usize;
        let length = (cells + stack.max(256)).min(ram);
        let more = length - self.cells.len();
        self.cells
            .try_reserve_exact(more)
            .map_err(|_| FaultKind::HostMemory(self.cells.len()))?;
        self.cells.resize_with(length, Value::default);
        Ok(())
    }

    /// The word of the module's constant `number`, which lives as long as the machine.
    /// `None` if it is past the limit on integer size, so that pushing it is a fault.
    #[doc(hidden)]
    pub fn constant_word(&self, number: u32) -> Option<i64> {
        let constant = &self.constants[number as usize];
        (constant.bits() <= self.limits.bits).then(|| constant.word())
    }

    /// Whether an engine that checks nothing but tags and overflow may run this machine.
    #[doc(hidden)]
    pub fn allows_fast_engines(&self) -> bool {
        self.limits.allow_any_word() && !self.was_rewound
    }

    /// The steps that the limit still allows.
    #[doc(hidden)]
    #[inline]
    pub fn steps_left(&self) -> u64 {
        self.limits
            .steps
            .unwrap_or(u64::MAX)
            .saturating_sub(self.steps)
    }

    /// Publishes the position, and fails if the run has been interrupted.
    #[doc(hidden)]
    #[inline]
    pub fn poll_interrupt(&self) -> Result<(), Fault> {
        if let Some(position) = &self.limits.position {
            position.store(self.pc, Ordering::Relaxed);
        }
        if self.limits.is_interrupted() {
            Err(self.fault(FaultKind::Interrupted))
        } else {
            Ok(())
        }
    }

    #[cold]
    pub(crate) fn fault(&self, kind: FaultKind) -> Fault {
        Fault {
            kind,
            address: self.pc,
        }
    }
}

fn admitted(integer: &Integer, module: &Verified, limits: &Limits) -> Result<Value, FaultKind> {
    let value = if module.wraps {
        Value::wrapping((integer & u64::MAX) as i64)
    } else {
        integer.clone().into()
    };
    check_size(value, limits)
}

/// One write for the whole line, so that an interrupt never cuts it.
pub(crate) fn write_line(value: &Value, output: &mut dyn Write) -> io::Result<()> {
    let Some(integer) = value.small() else {
        return output.write_all(format!("{value}\n").as_bytes());
    };
    let mut line = [b'\n'; 21];
    let mut digits = itoa::Buffer::new();
    let digits = digits.format(integer).as_bytes();
    line[..digits.len()].copy_from_slice(digits);
    output.write_all(&line[..=digits.len()])
}
