//! Translates one *side*, one of two programs that are compared, into guarded commands, the
//! prover's small language, on variables of its own.
//!
//! The global `x` becomes `x′` on the first side and `x″` on the second. Each side begins by copying
//! the one unknown input `x`, so both start alike and then cannot disturb each other.
//!
//! A variable is an [`Atom`], a name in the solver's logic. A *routine* is a recursive procedure,
//! which cannot be inlined as the others are.

use std::collections::{BTreeSet, HashMap};

use comm_frontend::ast::{Procedure, Program, Shape, Symbol};
use comm_logic::{Atom, Function, Polynomial, Terms};

use super::globals::{Global, Globals, Origin};
use crate::prover::commands::{Block, Command, Lowerer, Observed, Routine, Variable};

pub(super) const SUFFIXES: [&str; 2] = ["′", "″"];

pub(super) struct Side {
    /// Copies the inputs.
    pub start: Block,
    pub body: Block,
    pub routines: Vec<Routine>,
    /// A variable for each global of either program.
    pub variables: Vec<Atom>,
    pub observed: Observed,
    /// What a recursive procedure may read and write beside its own variables.
    pub shared: Vec<Atom>,
    pub arrays: Vec<Atom>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Faults {
    /// A fault is a result, which the other program may share.
    Observed,
    /// It must be proved that none happens.
    Forbidden,
}

/// What is the same for both sides.
pub(super) struct Plan<'p, 'b> {
    pub terms: &'p Terms<'b>,
    pub globals: &'p Globals<'p>,
    /// The names of the globals that either program's procedures use.
    pub shared: BTreeSet<&'p str>,
    pub faults: Faults,
}

impl Plan<'_, '_> {
    /// Side 0 or 1. Its `recursive` procedures become the routines from `first_routine` on.
    /// `None` if it is too large.
    pub fn side(
        &self,
        number: usize,
        program: &Program,
        recursive: &[&Procedure],
        first_routine: usize,
    ) -> Option<Side> {
        let suffix = SUFFIXES[number];
        let variables: Vec<Atom> = self
            .globals
            .all
            .iter()
            .map(|global| self.fresh(global.name, suffix))
            .collect();
        // No name of a program's has a space in it.
        let observed = Observed {
            output: self.fresh("the output", suffix),
            has_faulted: self.fresh("a fault", suffix),
        };

        let mut start = Vec::new();
        let mut shared = Vec::new();
        let mut arrays = Vec::new();
        for (global, &variable) in self.globals.all.iter().zip(&variables) {
            start.push(Command::Assign(variable, self.first_value(global)));
            if self.shared.contains(global.name) {
                shared.push(variable);
            }
            if global.length.is_some() {
                arrays.push(variable);
            }
        }
        for variable in [observed.output, observed.has_faulted] {
            start.push(Command::Assign(variable, Polynomial::of(0)));
            shared.push(variable);
        }

        let mut lowerer = Lowerer::new(
            self.terms,
            program,
            suffix,
            self.scope(program, suffix, &variables),
        );
        if self.faults == Faults::Observed {
            lowerer.observed = Some(observed);
        }
        lowerer.shared.clone_from(&shared);
        for (position, procedure) in recursive.iter().enumerate() {
            lowerer
                .routines
                .insert(procedure.name.symbol, first_routine + position);
        }
        for global in &self.globals.all {
            if global.origins[number] == Origin::Start {
                lowerer.overridden.extend(program.names.find(global.name));
            }
        }

        let body = lowerer.main(&program.body).ok()?;
        let mut routines = Vec::new();
        for (summary, procedure) in (0..).zip(recursive) {
            routines.push(lowerer.routine(procedure, summary).ok()?);
        }
        arrays.extend(lowerer.local_arrays());
        Some(Side {
            start,
            body,
            routines,
            variables,
            observed,
            shared,
            arrays,
        })
    }

    fn fresh(&self, name: &str, suffix: &str) -> Atom {
        self.terms.fresh(&format!("{name}{suffix}"))
    }

    fn first_value(&self, global: &Global<'_>) -> Polynomial {
        let zero = Polynomial::of(0);
        if !global.is_zeroed {
            global.input.into()
        } else if global.length.is_some() {
            self.terms.apply(Function::Filled, vec![zero])
        } else {
            zero
        }
    }

    /// What each of the program's globals stands for. A constant is no part of the common state.
    fn scope(
        &self,
        program: &Program,
        suffix: &str,
        variables: &[Atom],
    ) -> HashMap<Symbol, Variable> {
        let mut by_name = HashMap::new();
        for (global, &atom) in self.globals.all.iter().zip(variables) {
            by_name.insert(
                global.name,
                Variable {
                    atom,
                    length: global.length,
                },
            );
        }
        let mut scope = HashMap::new();
        for global in &program.globals {
            let name = &program.names[global.name.symbol];
            let variable = match global.shape {
                Shape::Constant(_) => Variable {
                    atom: self.fresh(name, suffix),
                    length: None,
                },
                _ => by_name[name],
            };
            scope.insert(global.name.symbol, variable);
        }
        scope
    }
}
