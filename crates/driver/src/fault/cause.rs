//! Lists the causes for which a run can stop early, and gives each its name in JSON, its exit
//! status, its label and its hint. `report.rs` builds the message from these.
//!
//! A program runs either on the *machine*, as bytecode, or by the *rules* of its semantics. Each
//! has its own type of error, and both are mapped to one [`FaultCause`], so that they are told
//! alike.
//!
//! The machine's [`FaultKind`] and the rules' [`Reason`] may grow, so Rust demands a `_` arm for
//! them. The lint below refuses that arm as soon as it covers a variant that exists.

#![deny(clippy::wildcard_enum_match_arm)]

use comm_frontend::{Limit, Phrase, Remedy};
use comm_semantics::Reason;
use comm_vm::{FaultKind, Machine};

use crate::Status;

const NO_NORMAL_FORM: &str = "the term may have no normal form; if it has one, ";

/// What stopped a run, without its details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum FaultCause {
    DivisionByZero,
    OutOfBounds,
    Unset,
    AssertionFailed,
    NotAFunction,
    NotANumber,
    NotATruth,
    MisusedTruth,
    Deadlock,
    NoSuchThread,
    WaitInAtomic,
    StepLimit,
    BitLimit,
    /// The machine's RAM ran out in the main routine.
    RamLimit,
    /// The machine's RAM ran out inside a call.
    StackOverflow,
    /// The rules have no more room for calls or variables. No option gives them more.
    RulesStackLimit,
    /// Big integers need more memory than is allowed.
    MemoryLimit,
    /// The operating system gives no more memory.
    HostMemory,
    ThreadLimit,
    /// A λ-term has come back to itself.
    Repeats,
    /// A λ-term has too many parts.
    SizeLimit,
    /// The reduction of a λ-term needs more memory than is allowed.
    TermMemoryLimit,
    ScheduleMisfit,
    Interrupted,
    /// The output failed, and the program did not.
    Output,
    /// A cause that a later release of the machine or the semantics has added.
    Other,
}

impl FaultCause {
    /// `machine` is `None` if it could not even be made.
    pub(super) fn of_machine(kind: &FaultKind, machine: Option<&Machine>) -> Self {
        match kind {
            FaultKind::DivisionByZero => Self::DivisionByZero,
            FaultKind::OutOfBounds { .. } => Self::OutOfBounds,
            FaultKind::Unset(_) => Self::Unset,
            FaultKind::AssertionFailed => Self::AssertionFailed,
            FaultKind::Deadlock(_) => Self::Deadlock,
            FaultKind::NoSuchThread(_) => Self::NoSuchThread,
            FaultKind::WaitInAtomic => Self::WaitInAtomic,
            FaultKind::StepLimit(_) => Self::StepLimit,
            FaultKind::BitLimit(_) => Self::BitLimit,
            FaultKind::RamLimit(_) if machine.is_some_and(is_in_call) => Self::StackOverflow,
            FaultKind::RamLimit(_) => Self::RamLimit,
            FaultKind::MemoryLimit(_) => Self::MemoryLimit,
            FaultKind::HostMemory(_) => Self::HostMemory,
            FaultKind::ThreadLimit(_) => Self::ThreadLimit,
            FaultKind::ScheduleMisfit { .. } => Self::ScheduleMisfit,
            FaultKind::Interrupted => Self::Interrupted,
            FaultKind::Output(_) => Self::Output,
            _ => Self::Other,
        }
    }

    pub(super) fn of_rules(reason: &Reason) -> Self {
        match reason {
            Reason::DivisionByZero => Self::DivisionByZero,
            Reason::OutOfBounds { .. } => Self::OutOfBounds,
            Reason::Unset(_) => Self::Unset,
            Reason::AssertionFailed => Self::AssertionFailed,
            Reason::NotAFunction => Self::NotAFunction,
            Reason::NotANumber => Self::NotANumber,
            Reason::NotATruth => Self::NotATruth,
            Reason::MisusedTruth => Self::MisusedTruth,
            Reason::Deadlock(_) => Self::Deadlock,
            Reason::NoSuchThread(_) => Self::NoSuchThread,
            Reason::WaitInAtomic => Self::WaitInAtomic,
            Reason::StepLimit(_) => Self::StepLimit,
            Reason::BitLimit(_) => Self::BitLimit,
            Reason::StackLimit => Self::RulesStackLimit,
            Reason::MemoryLimit => Self::MemoryLimit,
            Reason::HostMemory => Self::HostMemory,
            Reason::ThreadLimit(_) => Self::ThreadLimit,
            Reason::Repeats => Self::Repeats,
            Reason::SizeLimit(_) => Self::SizeLimit,
            Reason::TermMemoryLimit(_) => Self::TermMemoryLimit,
            Reason::Output(_) => Self::Output,
            _ => Self::Other,
        }
    }

    /// Its name in JSON.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division_by_zero",
            Self::OutOfBounds => "out_of_bounds",
            Self::Unset => "unset_variable",
            Self::AssertionFailed => "assertion",
            Self::NotAFunction => "not_a_function",
            Self::NotANumber => "not_a_number",
            Self::NotATruth => "not_a_truth",
            Self::MisusedTruth => "misused_truth",
            Self::Deadlock => "deadlock",
            Self::NoSuchThread => "no_such_thread",
            Self::WaitInAtomic => "wait_in_atomic",
            Self::StepLimit => "step_limit",
            Self::BitLimit => "bit_limit",
            Self::RamLimit | Self::StackOverflow | Self::RulesStackLimit => "ram_limit",
            Self::MemoryLimit | Self::HostMemory | Self::TermMemoryLimit => "memory_limit",
            Self::Repeats => "repeats",
            Self::SizeLimit => "size_limit",
            Self::ThreadLimit => "thread_limit",
            Self::ScheduleMisfit => "schedule",
            Self::Interrupted => "interrupted",
            Self::Output => "output",
            Self::Other => "other",
        }
    }

    pub(super) fn status(self) -> Status {
        match self {
            Self::DivisionByZero
            | Self::OutOfBounds
            | Self::Unset
            | Self::AssertionFailed
            | Self::NotAFunction
            | Self::NotANumber
            | Self::NotATruth
            | Self::MisusedTruth
            | Self::Deadlock
            | Self::NoSuchThread
            | Self::WaitInAtomic
            | Self::Other => Status::Fault,
            Self::StepLimit
            | Self::BitLimit
            | Self::RamLimit
            | Self::StackOverflow
            | Self::RulesStackLimit
            | Self::MemoryLimit
            | Self::HostMemory
            | Self::Repeats
            | Self::SizeLimit
            | Self::TermMemoryLimit
            | Self::ThreadLimit => Status::Limit,
            Self::ScheduleMisfit | Self::Output => Status::Usage,
            Self::Interrupted => Status::Interrupted,
        }
    }

    /// The remark on the place where the run stopped.
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::DivisionByZero => "the divisor is 0",
            Self::OutOfBounds => "this index is outside the array",
            Self::Unset => "this has no value yet",
            Self::AssertionFailed => "this does not hold",
            Self::NotAFunction => "in this application",
            Self::NotANumber => "in this operation",
            Self::NotATruth => "in this `if`",
            Self::MisusedTruth => "here",
            Self::NoSuchThread => "in this `join`",
            Self::WaitInAtomic => "no other thread can move while this waits",
            Self::StepLimit | Self::Interrupted | Self::Other => "it was stopped here",
            Self::BitLimit => "this is too large",
            Self::RamLimit => "there is no cell for this",
            Self::StackOverflow => "the stack overflows here",
            Self::RulesStackLimit => "there is no room for this",
            Self::MemoryLimit | Self::HostMemory => "memory ran out here",
            Self::Repeats | Self::SizeLimit | Self::TermMemoryLimit => "in the reduction of this",
            Self::ThreadLimit => "this would be one too many",
            Self::ScheduleMisfit => "the run had come this far",
            // A deadlock gets a label for each wait instead, and a failed output is never shown.
            Self::Deadlock | Self::Output => "",
        }
    }

    /// The hint, if it follows from the cause alone.
    pub(super) fn hint(self) -> Option<Phrase> {
        let hint = match self {
            Self::NotATruth => "compare the number with something, as in `x == 0`".into(),
            Self::MisusedTruth => "only `if` takes a truth: write `if(condition, 1, 0)`".into(),
            Self::NoSuchThread => {
                "join the number that `spawn` gave: `t := spawn f() ; join t ;`".into()
            }
            Self::WaitInAtomic => "wait before the block, or in an `await` at its start".into(),
            Self::StepLimit => {
                Phrase::from("is a loop endless? If not, ") + Remedy::RaiseLimit(Limit::Steps)
            }
            Self::BitLimit => Remedy::RaiseLimit(Limit::Bits).into(),
            Self::RamLimit => Remedy::RaiseLimit(Limit::Ram).into(),
            Self::StackOverflow => {
                Phrase::from("is a recursion endless? If not, ") + Remedy::RaiseLimit(Limit::Ram)
            }
            Self::RulesStackLimit => "is a recursion endless?".into(),
            Self::HostMemory => {
                "is a recursion endless? If not, allow the process more memory".into()
            }
            Self::SizeLimit => Phrase::from(NO_NORMAL_FORM) + Remedy::RaiseLimit(Limit::TermSize),
            Self::TermMemoryLimit => {
                Phrase::from(NO_NORMAL_FORM) + Remedy::RaiseLimit(Limit::TermMemory)
            }
            Self::ThreadLimit => "join some threads before starting more".into(),
            Self::ScheduleMisfit => {
                "replay a schedule with the program and the options that it was found with".into()
            }
            Self::DivisionByZero
            | Self::OutOfBounds
            | Self::Unset
            | Self::AssertionFailed
            | Self::NotAFunction
            | Self::NotANumber
            | Self::Deadlock
            | Self::MemoryLimit
            | Self::Repeats
            | Self::Interrupted
            | Self::Output
            | Self::Other => return None,
        };
        Some(hint)
    }
}

/// The first frame is the main routine's.
fn is_in_call(machine: &Machine) -> bool {
    machine.frames().nth(1).is_some()
}
