//! The state that two programs have in common: every global of either, matched by name.
//!
//! Two programs are compared by running both from one *start*, which gives these globals their
//! first values. The user's [`Observation`] says which starts count, and which last values. A
//! *cell* is one integer: a scalar, or an element of an array. For a proof, each first value is an
//! unknown, an [`Atom`].

use std::collections::{HashMap, HashSet};

use comm_frontend::ast::Shape;
use comm_frontend::{Diagnostic, closest};
use comm_logic::{Atom, Formula, Terms};

use super::verdict::Observation;
use crate::prover::formulas::{Input, answers_to, assumption};
use crate::prover::starts::{Cell, Start};
use crate::rules::subject::Tree;
use crate::{Contents, Integer, State, Subject};

/// Thousands of starting states are made and run, so programs with more cells are not compared.
const MOST_CELLS: usize = 200_000;

pub(super) struct Globals<'g> {
    pub all: Vec<Global<'g>>,
    /// The condition that their first values must meet.
    pub assumption: Formula,
    /// Both are as in [`Observation`].
    pub ignores_output: bool,
    pub is_second_a_model: bool,
}

pub(super) struct Global<'g> {
    pub name: &'g str,
    /// `None` unless it is an array.
    pub length: Option<u32>,
    /// Its first value, as an unknown.
    pub input: Atom,
    /// Where each program gets its first value from.
    pub origins: [Origin; 2],
    /// Whether it always starts at 0, and so is not varied.
    pub is_zeroed: bool,
    /// Whether its last value counts.
    pub is_observed: bool,
    /// Whether a plain run of either program would start it at 0.
    has_default: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// The program has no such global.
    Absent,
    Start,
    /// As in SmallC's `var n = 5`.
    Declaration,
}

impl<'g> Global<'g> {
    fn new(name: &'g str, length: Option<u32>, terms: &Terms<'_>) -> Self {
        Self {
            name,
            length,
            input: terms.fresh(name),
            origins: [Origin::Absent; 2],
            is_zeroed: false,
            is_observed: true,
            has_default: false,
        }
    }

    fn cell_count(&self) -> usize {
        self.length.unwrap_or(1) as usize
    }

    fn is_among(&self, typed: &[String]) -> bool {
        typed.iter().any(|typed| answers_to(self.name, typed))
    }
}

impl<'g> Globals<'g> {
    /// Fails with the reason why there is no such state.
    pub fn of(subjects: [&'g Subject; 2], terms: &Terms<'_>) -> Result<Self, String> {
        let mut all: Vec<Global<'g>> = Vec::new();
        let mut positions = HashMap::new();
        for (side, subject) in subjects.into_iter().enumerate() {
            let declared = declared_with_values(subject);
            for (name, length) in subject.inputs() {
                let position = *positions.entry(name).or_insert(all.len());
                if position == all.len() {
                    all.push(Global::new(name, length, terms));
                }
                let global = &mut all[position];
                if global.length != length {
                    return Err(format!(
                        "`{name}` has a different shape in each program, so they have no state in common."
                    ));
                }
                global.origins[side] = if declared.contains(name) {
                    Origin::Declaration
                } else {
                    Origin::Start
                };
                global.has_default |= starts_at_zero(subject);
            }
        }
        let globals = Self {
            all,
            assumption: Formula::TRUE,
            ignores_output: false,
            is_second_a_model: false,
        };
        if globals.cell_count() > MOST_CELLS {
            return Err(format!(
                "The globals have more than {MOST_CELLS} cells, which is too many to compare."
            ));
        }
        Ok(globals)
    }

    /// Takes in what the user has said of which starts count, and which results.
    pub fn apply(
        &mut self,
        observation: &Observation,
        terms: &Terms<'_>,
    ) -> Result<(), Diagnostic> {
        self.ignores_output = observation.ignores_output;
        self.is_second_a_model = observation.is_second_a_model;
        if let Some(names) = &observation.variables {
            self.observe_only(names)?;
        }
        let mut scalars = Vec::new();
        for global in self.all.iter().filter(|global| global.length.is_none()) {
            scalars.push(Input {
                name: global.name,
                atom: global.input,
            });
        }
        let text = observation.assumption.as_deref().unwrap_or_default();
        self.assumption = assumption(text, &scalars, terms)?;
        if let Some(names) = &observation.inputs {
            self.vary_only(names, terms);
        }
        Ok(())
    }

    fn observe_only(&mut self, names: &[String]) -> Result<(), Diagnostic> {
        for name in names {
            if self.all.iter().any(|global| answers_to(global.name, name)) {
                continue;
            }
            let error = Diagnostic::error(format!(
                "--observe names `{name}`, which is a global of neither program"
            ));
            return Err(
                match closest(name, self.all.iter().map(|global| global.name)) {
                    Some(meant) => error.hint(format!("did you mean `{meant}`?")),
                    None => error,
                },
            );
        }
        for global in &mut self.all {
            global.is_observed = global.is_among(names);
        }
        Ok(())
    }

    fn vary_only(&mut self, inputs: &[String], terms: &Terms<'_>) {
        let assumed_of = terms.names_in(self.assumption.polynomials());
        for global in &mut self.all {
            if !global.is_among(inputs) {
                global.is_zeroed = global.has_default && !assumed_of.contains(&global.input);
                continue;
            }
            for origin in &mut global.origins {
                if *origin == Origin::Declaration {
                    *origin = Origin::Start;
                }
            }
        }
    }

    pub fn cell_count(&self) -> usize {
        self.all.iter().map(Global::cell_count).sum()
    }

    /// The cells that may start with any value.
    pub fn varied_cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for global in self.all.iter().filter(|global| !global.is_zeroed) {
            match global.length {
                Some(length) => cells.extend(vec![Cell::Element; length as usize]),
                None => cells.push(Cell::Scalar(global.input)),
            }
        }
        cells
    }

    /// The state in which those cells have these values.
    pub fn state(&self, start: &Start) -> State {
        let mut elements = start.elements.iter().cloned().map(Some);
        let mut state = State::new();
        for global in &self.all {
            let is_array = global.length.is_some();
            let cells = if global.is_zeroed {
                vec![Some(Integer::ZERO); global.cell_count()]
            } else if is_array {
                elements.by_ref().take(global.cell_count()).collect()
            } else {
                vec![Some(start.scalars[&global.input].clone())]
            };
            state.push((global.name.to_owned(), Contents { cells, is_array }));
        }
        state
    }
}

fn starts_at_zero(subject: &Subject) -> bool {
    matches!(&subject.tree, Tree::Imperative(program) if program.rules.starts_at_zero)
}

fn declared_with_values(subject: &Subject) -> HashSet<&str> {
    let mut names = HashSet::new();
    if let Tree::Imperative(program) = &subject.tree {
        for global in &program.globals {
            if matches!(global.shape, Shape::Scalar(Some(_))) {
                names.insert(&program.names[global.name.symbol]);
            }
        }
    }
    names
}
