//! The ways in which a run ends early.
//!
//! A [`Fault`] is the error that running a machine returns. Either the program is wrong, as in a
//! division by zero, or it was stopped from outside, as by a limit. A *cell* is one place in the
//! machine's RAM, which holds one integer. Names in capitals, such as `JOIN`, are instructions.

use std::{fmt, io};

use comm_isa::Integer;

const BYTES_PER_MIB: usize = 1 << 20;

/// A run that could not go on. The machine still stands before the instruction at `address`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The instruction that was not executed.
    pub address: usize,
}

/// What stopped a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// `DIV` or `MOD` by zero.
    DivisionByZero,
    /// An index outside its array.
    #[non_exhaustive]
    OutOfBounds {
        /// The array's name.
        array: String,
        /// The index.
        index: Integer,
        /// The array's length.
        length: u32,
    },
    /// The named variable or element was read before it had a value.
    Unset(String),
    /// The run needs more than this many steps.
    StepLimit(u64),
    /// Variables and stack need more than this many cells.
    RamLimit(u32),
    /// An integer needs more than this many bits.
    BitLimit(u64),
    /// Big integers need more than this many bytes.
    MemoryLimit(usize),
    /// [`Limits::interrupt`](crate::Limits::interrupt) was raised.
    Interrupted,
    /// The output could not be written.
    Output(io::ErrorKind),
    /// The host gives no more memory for the RAM, which has this many cells so far.
    HostMemory(usize),
    /// The program has reached a `FAIL`, which is what an `assert` runs if its condition is false.
    AssertionFailed,
    /// No thread can go on. Each is given by its number, with the address at which it waits.
    Deadlock(Vec<(usize, usize)>),
    /// `JOIN` was given a number that no thread has had.
    NoSuchThread(Integer),
    /// `JOIN`, or an `AWAIT` that fails, inside an atomic block that has already begun.
    WaitInAtomic,
    /// More than this many threads would be alive at once.
    ThreadLimit(usize),
    /// A given schedule names a thread that cannot move then.
    #[non_exhaustive]
    ScheduleMisfit {
        /// Which of its steps, from 1.
        step: u64,
        /// The thread that it names.
        thread: usize,
    },
    /// One of the faster engines has come to an instruction that only the thread scheduler may run.
    /// The scheduler catches this, so no user sees it.
    #[doc(hidden)]
    Trap,
}

impl Fault {
    /// A fault at the instruction at `address`.
    pub fn new(kind: FaultKind, address: usize) -> Self {
        Self { kind, address }
    }
}

impl FaultKind {
    /// Whether the program itself is wrong, as opposed to stopped from outside.
    pub fn is_fault(&self) -> bool {
        use FaultKind::*;
        matches!(
            self,
            DivisionByZero
                | OutOfBounds { .. }
                | Unset(_)
                | AssertionFailed
                | Deadlock(_)
                | NoSuchThread(_)
                | WaitInAtomic
        )
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DivisionByZero => f.write_str("division by zero"),
            Self::OutOfBounds {
                array,
                index,
                length,
            } => {
                write!(
                    f,
                    "index {index} is out of bounds: `{array}` has the indices 0 to {}",
                    length - 1
                )
            }
            Self::Unset(name) => write!(f, "`{name}` is read before it is given a value"),
            Self::StepLimit(steps) => write!(f, "the program did not end within {steps} steps"),
            Self::RamLimit(cells) => {
                write!(
                    f,
                    "the RAM is full: variables and stack need more than {cells} cells"
                )
            }
            Self::BitLimit(bits) => write!(f, "an integer needs more than {bits} bits"),
            Self::MemoryLimit(bytes) => {
                write!(
                    f,
                    "big integers need more than {} MiB of memory",
                    bytes / BYTES_PER_MIB
                )
            }
            Self::HostMemory(cells) => write!(
                f,
                "memory ran out: the system has no room for more than {cells} cells of variables and stack"
            ),
            Self::AssertionFailed => f.write_str("the condition of an `assert` is false"),
            Self::Deadlock(_) => f.write_str("deadlock: every thread that remains is waiting"),
            Self::NoSuchThread(number) => write!(f, "there is no thread {number} to join"),
            Self::WaitInAtomic => {
                f.write_str("a thread cannot wait in the middle of an `atomic` block")
            }
            Self::ThreadLimit(threads) => {
                write!(f, "more than {threads} threads would be alive at once")
            }
            Self::ScheduleMisfit { step, thread } => {
                write!(
                    f,
                    "the schedule gives its step {step} to thread {thread}, which cannot move then"
                )
            }
            Self::Trap => f.write_str("the scheduler must run this instruction"),
            Self::Interrupted => f.write_str("the run was interrupted"),
            Self::Output(cause) => write!(f, "the output could not be written: {cause}"),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, at address {}", self.kind, self.address)
    }
}

impl std::error::Error for Fault {}
