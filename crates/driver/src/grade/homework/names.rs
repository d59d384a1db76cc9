//! Finds the ways in which a *submission*, a student's program, may have given other names to the
//! inputs of the *model*, the teacher's solution.
//!
//! If the cases set `a` and `b`, and the submission has neither but reads `x` and `y` before it
//! assigns them, there are two *renamings*: `x` for `a` and `y` for `b`, or the reverse. Only runs
//! can tell which was meant.

use std::fmt;

use crate::globals::{Global, unquoted};
use crate::grade::runner::Runner;
use crate::{Program, inputs_of};

/// All the orders of four inputs. Each renaming costs a run on every case.
const MOST_RENAMINGS: usize = 24;

/// What a submission may call its inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputNames {
    /// What the model calls them.
    #[default]
    Same,
    /// Anything. It is graded under the pairing of names that passes the most cases.
    Any,
}

/// A variable of the submission for each input that it lacks.
#[derive(Clone, Default)]
pub(in crate::grade) struct Renaming {
    pairs: Vec<Pair>,
}

#[derive(Clone)]
struct Pair {
    own: String,
    input: String,
}

impl Renaming {
    /// The likeliest come first. There is none if the submission lacks no input.
    pub fn candidates(submission: &Runner, inputs: &[Global<'_>]) -> Vec<Self> {
        let mut spare = possible_inputs(submission);
        let mut lacking = inputs.to_vec();
        lacking.retain(|input| !spare.iter().any(|own| is_same_name(own, input)));
        spare.retain(|own| !inputs.iter().any(|input| is_same_name(own, input)));
        if lacking.is_empty() {
            return Vec::new();
        }

        let mut renamings = vec![Self::default()];
        for input in lacking {
            let mut longer = Vec::new();
            for renaming in &renamings {
                for own in &spare {
                    if own.length == input.length && !renaming.uses(own.name) {
                        longer.push(renaming.with(own.name, input.name));
                    }
                }
            }
            longer.truncate(MOST_RENAMINGS);
            renamings = longer;
        }
        renamings
    }

    /// The submission with the model's names. `None` for bytecode.
    pub fn apply(&self, submission: &Program) -> Option<Program> {
        let mut unit = submission.unit(&[]).ok()?;
        for Pair { own, input } in &self.pairs {
            unit = unit.with_names_exchanged(own, input);
        }
        Some(submission.with_unit(unit))
    }

    fn uses(&self, own: &str) -> bool {
        self.pairs.iter().any(|pair| pair.own == own)
    }

    fn with(&self, own: &str, input: &str) -> Self {
        let mut longer = self.clone();
        longer.pairs.push(Pair {
            own: own.to_owned(),
            input: input.to_owned(),
        });
        longer
    }
}

/// `` `x` for `a` and `y` for `b` ``
impl fmt::Display for Renaming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Pair { own, input }) in self.pairs.iter().enumerate() {
            if index > 0 {
                f.write_str(" and ")?;
            }
            write!(f, "`{own}` for `{input}`")?;
        }
        Ok(())
    }
}

fn is_same_name(one: &Global<'_>, other: &Global<'_>) -> bool {
    unquoted(one.name) == unquoted(other.name)
}

/// The globals whose first values may matter, with those that look most like inputs first.
fn possible_inputs(submission: &Runner) -> Vec<Global<'_>> {
    let mut globals = submission.globals().all;
    if let Runner::Machine(compiled) = submission {
        let module = &compiled.module;
        globals
            .retain(|global| comm_frontend::overwritten_inputs(module, [global.name]).is_empty());
        let likely = inputs_of(module);
        globals.sort_by_key(|global| !likely.contains(&global.name));
    }
    globals
}
