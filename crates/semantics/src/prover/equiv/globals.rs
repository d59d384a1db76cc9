//! The state that two programs have in common.

use std::collections::{HashMap, HashSet};

use comm_frontend::ast::Shape;
use comm_frontend::{Diagnostic, Span, read_claim};
use comm_logic::{Atom, Formula, Terms};

use super::verdict::Observation;
use crate::Subject;
use crate::prover::proof::claims::Reader;
use crate::rules::subject::Tree;

/// Programs whose globals have more cells than this are not compared.
const MOST_CELLS: usize = 200_000;

/// A global of either program.
pub(super) struct Global<'s> {
    pub name: &'s str,
    pub length: Option<u32>,
    /// For each program, whether it takes this global from the starting state. One that declares
    /// it with a value does not.
    pub is_input: [bool; 2],
    pub is_observed: bool,
    /// Its first value.
    pub input: Atom,
}

impl Global<'_> {
    pub fn cells(&self) -> usize {
        self.length.unwrap_or(1) as usize
    }

    /// Simple's `'total` answers to `total` too.
    fn is_called(&self, name: &str) -> bool {
        self.name == name || self.name.strip_prefix('\'') == Some(name)
    }
}

/// Fails with the reason why there is no such state.
pub(super) fn of<'s>(
    subjects: [&'s Subject; 2],
    terms: &Terms<'_>,
) -> Result<Vec<Global<'s>>, String> {
    let mut globals: Vec<Global<'_>> = Vec::new();
    let mut places = HashMap::new();
    for (side, subject) in subjects.into_iter().enumerate() {
        let initialised = initialised_names(subject);
        for (name, length) in subject.inputs() {
            let place = *places.entry(name).or_insert(globals.len());
            if place == globals.len() {
                globals.push(Global {
                    name,
                    length,
                    is_input: [false; 2],
                    is_observed: true,
                    input: terms.fresh(name),
                });
            }
            if globals[place].length != length {
                return Err(format!(
                    "`{name}` has a different shape in each program, so they have no state in common."
                ));
            }
            globals[place].is_input[side] = !initialised.contains(name);
        }
    }
    if globals.iter().map(Global::cells).sum::<usize>() > MOST_CELLS {
        return Err(format!(
            "The globals have more than {MOST_CELLS} cells, which is too many to compare."
        ));
    }
    Ok(globals)
}

fn initialised_names(subject: &Subject) -> HashSet<&str> {
    let Tree::Imperative(program) = &subject.tree else {
        return HashSet::new();
    };
    let initialised = program
        .globals
        .iter()
        .filter(|global| matches!(global.shape, Shape::Scalar(Some(_))));
    initialised
        .map(|global| &program.names[global.name.symbol])
        .collect()
}

pub(super) fn observe(
    globals: &mut [Global<'_>],
    observation: &Observation,
) -> Result<(), Diagnostic> {
    let Some(names) = &observation.variables else {
        return Ok(());
    };
    if let Some(stranger) = names
        .iter()
        .find(|name| !globals.iter().any(|global| global.is_called(name)))
    {
        let meant = comm_frontend::closest(stranger, globals.iter().map(|global| global.name));
        let error = Diagnostic::error(format!(
            "--observe names `{stranger}`, which is a global of neither program"
        ));
        return Err(error.or_hint(meant.map(|meant| format!("did you mean `{meant}`?"))));
    }
    globals
        .iter_mut()
        .for_each(|global| global.is_observed = names.iter().any(|name| global.is_called(name)));
    Ok(())
}

/// An assertion about the scalars among `inputs`. An error's places are in `text`.
pub(crate) fn assumption(
    text: &str,
    inputs: &[(&str, Atom)],
    terms: &Terms<'_>,
) -> Result<Formula, Diagnostic> {
    let find = |name: &str| {
        inputs
            .iter()
            .find(|(it, _)| *it == name || it.strip_prefix('\'') == Some(name))
            .map(|&(_, atom)| atom)
    };
    let claim = read_claim(text, Span::new(0, text.len()), &|name| find(name).is_some())?;
    Reader {
        terms,
        text,
        names: &find,
        index: None,
    }
    .formula(&claim)
}
