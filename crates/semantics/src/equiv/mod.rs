//! Whether two programs give the same output and final state from every starting state.
//!
//! "Yes" takes a [`proof`], and "no" a starting state on which both were run, which [`search`]
//! looks for. With neither, the answer is "unknown".

mod facts;
mod polynomial;
mod proof;
mod search;
mod symbolic;

use comm_frontend::ast::{Shape, with_stack};
use search::Search;

use crate::subject::Tree;
use crate::{Integer, Setup, State, Stuck, Subject};

/// Programs whose globals have more cells than this are not compared.
const MOST_CELLS: usize = 200_000;

/// The answer of [`compare`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// They are equivalent.
    #[non_exhaustive]
    Equivalent {
        /// How that was shown.
        proof: String,
    },
    /// They are not.
    #[non_exhaustive]
    Different {
        /// A starting state that tells them apart.
        start: State,
        /// What each did from it.
        runs: Box<[Run; 2]>,
    },
    /// Neither could be shown.
    #[non_exhaustive]
    Unknown {
        /// What was tried, a sentence each.
        tried: Vec<String>,
    },
}

/// What one program did from a starting state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The lines that it printed.
    pub output: Vec<String>,
    /// The globals of both programs. Those that it does not have are as they started.
    pub state: State,
    /// Its fault, if any.
    pub stuck: Option<Stuck>,
}

/// A global of either program.
struct Global<'s> {
    name: &'s str,
    length: Option<u32>,
    /// For each program, whether it takes this global from the starting state. One that declares
    /// it with a value does not.
    is_input: [bool; 2],
}

impl Global<'_> {
    fn cells(&self) -> usize {
        self.length.unwrap_or(1) as usize
    }
}

/// A value for each cell of the globals, in their order.
type Start = Vec<Integer>;

/// Compares two programs, which may be in different languages. `setup.max_steps` bounds each run
/// of the search, and `setup.inputs` is not used.
pub fn compare(a: &Subject, b: &Subject, setup: &Setup) -> Verdict {
    with_stack(a.depth().max(b.depth()), || {
        let globals = match globals_of([a, b]) {
            Ok(globals) => globals,
            Err(reason) => return Verdict::Unknown { tried: vec![reason] },
        };
        let mut search = Search::new([a, b], &globals, setup);
        if let Some(verdict) = search.small_values() {
            return verdict;
        }
        let failure = match proof::prove([a, b], &globals) {
            Ok(proof) => return Verdict::Equivalent { proof },
            Err(failure) => failure,
        };
        search.further(&failure).unwrap_or_else(|| Verdict::Unknown {
            tried: vec![format!("No proof: {}.", failure.reason), search.summary()],
        })
    })
}

fn globals_of(subjects: [&Subject; 2]) -> Result<Vec<Global<'_>>, String> {
    let mut globals: Vec<Global<'_>> = Vec::new();
    let mut places = std::collections::HashMap::new();
    for (side, subject) in subjects.into_iter().enumerate() {
        let initialised = initialised_names(subject);
        for (name, length) in subject.inputs() {
            let place = *places.entry(name).or_insert(globals.len());
            if place == globals.len() {
                globals.push(Global { name, length, is_input: [false; 2] });
            }
            if globals[place].length != length {
                return Err(format!(
                    "`{name}` has a different shape in each program, so they have no state in common."
                ));
            }
            globals[place].is_input[side] = !initialised.contains(name);
        }
    }
    match globals.iter().map(Global::cells).sum::<usize>() > MOST_CELLS {
        true => Err(format!("The globals have more than {MOST_CELLS} cells, which is too many to compare.")),
        false => Ok(globals),
    }
}

fn initialised_names(subject: &Subject) -> std::collections::HashSet<&str> {
    let Tree::Imperative(program) = &subject.0 else { return Default::default() };
    let initialised = program.globals.iter().filter(|global| matches!(global.shape, Shape::Scalar(Some(_))));
    initialised.map(|global| &program.names[global.name.symbol]).collect()
}
