//! How a run by the rules of the semantics ends: its [`Outcome`] has the last values of the
//! globals, and says whether it got stuck.
//!
//! A run is *stuck* if it cannot go on. Either the program has a *fault*, such as a division by
//! zero, for which there is no rule, or it was stopped from outside, as by a limit. Every rule
//! returns a `Derived`, whose error carries that [`Reason`] up to the caller.

use std::collections::HashMap;
use std::{fmt, io};

use comm_frontend::{Control, InputValue, Phrase, Span};

use crate::Integer;

/// The end of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The globals, in order of first appearance.
    pub state: State,
    /// Why the run ended early, if it did.
    pub stuck: Option<Stuck>,
    /// The number of rules applied.
    pub steps: u64,
    /// Whether it is a LAMBDA program whose result is a closure or a term, and so no number.
    pub(crate) gives_function: bool,
}

/// Variables with their contents.
pub type State = Vec<(String, Contents)>;

/// These variables, each with the value that it is given, if any.
pub(crate) fn given_state(names: &[&str], given: &HashMap<&str, &[Integer]>) -> State {
    let mut state = State::new();
    for &name in names {
        let value = given.get(name).and_then(|values| values.first());
        state.push((name.to_owned(), Contents::scalar(value.cloned())));
    }
    state
}

/// What a variable holds. `None` is unset, and displays as `?`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// One cell, or an array's elements.
    pub cells: Vec<Option<Integer>>,
    /// Whether the variable is an array.
    pub is_array: bool,
}

impl Contents {
    pub(crate) fn scalar(value: Option<Integer>) -> Self {
        Self {
            cells: vec![value],
            is_array: false,
        }
    }

    /// The option that gives a variable these contents, as it can be pasted into a shell.
    pub fn as_flag(&self, name: &str) -> String {
        Phrase::from(self.as_setting(name)).to_string()
    }

    /// The same, in a form that the command line words as an option and the playground as a field.
    #[doc(hidden)]
    pub fn as_setting(&self, name: &str) -> Control {
        let value = match &self.cells[..] {
            [Some(first), rest @ ..] if rest.iter().all(|cell| cell.as_ref() == Some(first)) => {
                first.to_string()
            }
            _ => self.to_string().replace(' ', ""),
        };
        let name = name.to_owned();
        Control::Setting(InputValue { name, value })
    }
}

impl fmt::Display for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_array {
            f.write_str("[")?;
        }
        for (index, cell) in self.cells.iter().enumerate() {
            if index > 0 {
                f.write_str(", ")?;
            }
            match cell {
                Some(value) => value.fmt(f)?,
                None => f.write_str("?")?,
            }
        }
        if self.is_array {
            f.write_str("]")?;
        }
        Ok(())
    }
}

/// A configuration to which no rule applies, or a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stuck {
    /// Why.
    pub reason: Reason,
    /// Where.
    pub span: Span,
    /// The calls that led there, innermost first: each procedure's name, and where it was called.
    /// Of a deep recursion, only the innermost are kept.
    pub calls: Vec<(String, Span)>,
    /// The number of those calls, kept or not.
    pub depth: usize,
    /// What to do about it, where that depends on the language.
    pub advice: Option<String>,
    /// What `advice` was worded from.
    #[doc(hidden)]
    pub advice_phrase: Option<Phrase>,
}

impl Stuck {
    pub(crate) fn advise(&mut self, advice: Phrase) {
        self.advice = Some(advice.to_string());
        self.advice_phrase = Some(advice);
    }
}

/// What stopped a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A divisor was zero.
    DivisionByZero,
    /// An index was outside its array.
    #[non_exhaustive]
    OutOfBounds {
        /// The array's name.
        array: String,
        /// The index.
        index: Integer,
        /// The array's length.
        length: usize,
    },
    /// The named variable or element was read before it had a value.
    Unset(String),
    /// An integer was applied as a function.
    NotAFunction,
    /// A closure was used in arithmetic.
    NotANumber,
    /// The run needs more than this many steps.
    StepLimit(u64),
    /// Calls are nested too deeply, or variables take too many cells.
    StackLimit,
    /// An integer needs more than this many bits.
    BitLimit(u64),
    /// Values need more than 1 GiB.
    MemoryLimit,
    /// The output could not be written.
    Output(io::ErrorKind),
    /// The condition of an `if` was neither true nor false.
    NotATruth,
    /// A truth was applied, or used in arithmetic.
    MisusedTruth,
    /// The host gives no more memory for variables and calls.
    HostMemory,
    /// The condition of an `assert` was false.
    AssertionFailed,
    /// No thread could go on. Each is given by its number, with the statement at which it waits.
    Deadlock(Vec<(usize, Span)>),
    /// A `join` was given a number that no thread has had.
    NoSuchThread(Integer),
    /// A procedure that an atomic block called had to wait.
    WaitInAtomic,
    /// More than this many threads would be alive at once.
    ThreadLimit(usize),
    /// A reduction came back to a term that it had been at, and so never ends.
    Repeats,
    /// A term has more than this many parts.
    SizeLimit(usize),
    /// A reduction needs more than this many mebibytes.
    TermMemoryLimit(usize),
}

impl Reason {
    /// Whether the program itself is wrong, as opposed to stopped from outside.
    pub fn is_fault(&self) -> bool {
        use Reason::*;
        matches!(
            self,
            DivisionByZero
                | OutOfBounds { .. }
                | Unset(_)
                | NotAFunction
                | NotANumber
                | NotATruth
                | MisusedTruth
                | AssertionFailed
                | Deadlock(_)
                | NoSuchThread(_)
                | WaitInAtomic
        )
    }

    pub(crate) fn at(self, span: Span) -> Box<Stuck> {
        Box::new(Stuck {
            reason: self,
            span,
            calls: Vec::new(),
            depth: 0,
            advice: None,
            advice_phrase: None,
        })
    }
}

impl From<io::Error> for Reason {
    fn from(error: io::Error) -> Self {
        Self::Output(error.kind())
    }
}

impl fmt::Display for Reason {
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
            Self::NotAFunction => f.write_str("an integer is applied as if it were a function"),
            Self::NotANumber => f.write_str("a function is used in arithmetic"),
            Self::NotATruth => f.write_str("the condition of an `if` is neither true nor false"),
            Self::MisusedTruth => f.write_str("a truth is used as a number or a function"),
            Self::AssertionFailed => f.write_str("the condition of an `assert` is false"),
            Self::Deadlock(_) => f.write_str("deadlock: every thread that remains is waiting"),
            Self::NoSuchThread(number) => write!(f, "there is no thread {number} to join"),
            Self::WaitInAtomic => {
                f.write_str("a thread cannot wait in the middle of an `atomic` block")
            }
            Self::ThreadLimit(threads) => {
                write!(f, "more than {threads} threads would be alive at once")
            }
            Self::StepLimit(steps) => write!(f, "the program did not end within {steps} steps"),
            Self::Repeats => f.write_str("the reduction never ends: the term repeats itself"),
            Self::SizeLimit(size) => write!(f, "the term has grown to more than {size} parts"),
            Self::TermMemoryLimit(mebibytes) => {
                write!(f, "the reduction needs more than {mebibytes} MiB of memory")
            }
            Self::StackLimit => {
                f.write_str("the stack is full: the limits are 2^21 nested calls and 2^26 cells")
            }
            Self::BitLimit(bits) => write!(f, "an integer needs more than {bits} bits"),
            Self::MemoryLimit => f.write_str("values need more than 1024 MiB of memory"),
            Self::HostMemory => {
                f.write_str("memory ran out: the system has no room for more variables and calls")
            }
            Self::Output(cause) => write!(f, "the output could not be written: {cause}"),
        }
    }
}

/// The conclusion of a rule, or why none applies.
pub(crate) type Derived<T = ()> = Result<T, Box<Stuck>>;

/// Makes room for `more` items, as `push` would, but without aborting where the host refuses.
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize, span: Span) -> Derived {
    list.try_reserve(more)
        .map_err(|_| Reason::HostMemory.at(span))
}

/// Writes one line of the program's output, in one piece.
pub(crate) fn print(output: &mut dyn io::Write, value: &dyn fmt::Display, span: Span) -> Derived {
    output
        .write_all(format!("{value}\n").as_bytes())
        .map_err(|error| Reason::from(error).at(span))
}
