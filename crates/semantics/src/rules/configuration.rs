//! A *configuration* is a snapshot of a run by the small-step rules: the program that remains, and
//! the *state*, the values of its variables. The rules hand one to a [`Show`] callback after each
//! step, and `commc steps` prints each as a line, such as `assign      ⟨print x, [x ↦ 1]⟩`.
//!
//! A run is *stuck* if it has not ended and cannot go on. A `new` declares a local variable.

use std::ops::Range;
use std::{fmt, io};

use comm_frontend::Span;

use crate::rules::outcome::Derived;
use crate::{Integer, Reason, State, Stuck};

/// The longest name of a rule, `while-false`, and a space.
const RULE_WIDTH: usize = 12;

/// Takes a configuration and, if no rule applies to it though it is not final, the reason.
pub type Show<'a> = dyn FnMut(&Configuration, Option<&Stuck>) -> io::Result<()> + 'a;

/// What remains of a run, and the step that led to it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Configuration {
    /// The name of the rule that fired; `start` in the first configuration.
    pub rule: &'static str,
    /// What remains of the running routine, in its language's syntax. Empty when nothing does.
    pub program: String,
    /// In the reduction of a λ-term, the bytes of `program` that the next step rewrites.
    pub redex: Option<Range<usize>>,
    /// The globals.
    pub state: State,
    /// The calls in progress, innermost first. Of a deep recursion, only the innermost are kept.
    pub calls: Vec<CallFrame>,
    /// The number of those calls, kept or not.
    pub depth: usize,
    /// What that step printed.
    pub printed: Option<String>,
    /// The statement that the next step is about, and its text with `…` for the bodies in it.
    pub next: Option<(Span, String)>,
    /// The variables of the `new`s in force, outermost first.
    pub bound: State,
    /// Where each of those is declared, which tells apart two of one name.
    #[doc(hidden)]
    pub bound_at: Vec<Span>,
    /// A `new` of a literal takes no step. These are the places and texts of those that were entered
    /// since the step, and their variables are the last of `bound`.
    #[doc(hidden)]
    pub entered: Vec<(Span, String)>,
    /// The integer that the program has come to, if nothing else remains of it.
    #[doc(hidden)]
    pub result: Option<Integer>,
}

/// A call in progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallFrame {
    /// The procedure's name.
    pub procedure: String,
    /// Its parameters and locals.
    pub locals: State,
    /// What remains of its caller, from the call on.
    pub caller: String,
}

/// `[x ↦ 1, y ↦ 2]`. A state is a partial function, so an unset variable is left out.
pub(crate) fn mapping(state: &State) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let mut separator = "";
        f.write_str("[")?;
        for (name, contents) in state {
            if contents.is_array || contents.cells[0].is_some() {
                write!(f, "{separator}{name} ↦ {contents}")?;
                separator = ", ";
            }
        }
        f.write_str("]")
    })
}

impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<RULE_WIDTH$}", self.rule)?;
        let is_final = self.program.is_empty() && self.depth == 0;
        if is_final {
            write!(f, "{}", mapping(&self.state))?;
        } else {
            write!(f, "⟨{}, {}⟩", self.program, mapping(&self.state))?;
        }
        for call in &self.calls {
            write!(
                f,
                " in {} {} called by ⟨{}⟩",
                call.procedure,
                mapping(&call.locals),
                call.caller
            )?;
        }
        if self.depth > self.calls.len() {
            write!(f, " in {} more calls", self.depth - self.calls.len())?;
        }
        if let Some(printed) = &self.printed {
            write!(f, "  prints {printed}")?;
        }
        Ok(())
    }
}

/// Shows a configuration once it is known whether the step from it succeeded, and returns that step.
pub(crate) fn show_with<T>(
    show: &mut Show<'_>,
    configuration: &Configuration,
    step: Derived<T>,
) -> Derived<T> {
    let stuck: Option<&Stuck> = step.as_ref().err().map(|stuck| &**stuck);
    show(configuration, stuck).map_err(|error| Reason::from(error).at(Span::default()))?;
    step
}
