//! One of two programs as commands, on variables of its own.

use std::collections::{BTreeSet, HashMap};

use comm_frontend::ast::{ExpressionKind, Procedure, Program, Shape, StatementKind, Symbol};
use comm_logic::{Atom, Terms};

use super::globals::Global;
use crate::prover::proof::command::{Block, Command, Routine};
use crate::prover::proof::lower::{Lowerer, Observed, Variable};

pub(super) const MARKS: [&str; 2] = ["′", "″"];

pub(super) struct Side {
    /// Copies the inputs.
    pub start: Block,
    pub body: Block,
    pub routines: Vec<Routine>,
    /// A variable for each global of either program.
    pub variables: Vec<Atom>,
    pub observed: Observed,
    /// What a recursive procedure may read and write.
    pub shared: Vec<Atom>,
    pub arrays: Vec<Atom>,
}

/// The procedures that can reach a call of themselves.
pub(super) fn recursive_procedures(program: &Program) -> Vec<&Procedure> {
    let callees = |procedure: &Procedure| {
        let mut callees = Vec::new();
        procedure.body.iter().for_each(|statement| {
            statement.walk(&mut |part| {
                if let StatementKind::Call { procedure, .. } = &part.kind {
                    callees.push(procedure.symbol);
                }
            });
        });
        callees
    };
    let calls: HashMap<Symbol, Vec<Symbol>> = program
        .procedures
        .iter()
        .map(|it| (it.name.symbol, callees(it)))
        .collect();
    let is_recursive = |procedure: &&Procedure| {
        let mut reached = BTreeSet::new();
        let mut waiting = calls[&procedure.name.symbol].clone();
        while let Some(next) = waiting.pop() {
            if reached.insert(next) {
                waiting.extend(&calls[&next]);
            }
        }
        reached.contains(&procedure.name.symbol)
    };
    program.procedures.iter().filter(is_recursive).collect()
}

/// The names that procedures use without declaring them.
pub(super) fn globals_in_procedures(program: &Program) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for procedure in &program.procedures {
        let mut note = |symbol: Symbol| {
            if procedure
                .variables
                .iter()
                .all(|local| local.name.symbol != symbol)
            {
                names.insert(&program.names[symbol]);
            }
        };
        for statement in &procedure.body {
            statement.walk(&mut |part| {
                if let StatementKind::Assign(place, _)
                | StatementKind::Call {
                    target: Some(place),
                    ..
                } = &part.kind
                {
                    note(place.name.symbol);
                }
                for expression in part.expressions() {
                    expression.walk(&mut |inner| {
                        if let ExpressionKind::Read(place) = &inner.kind {
                            note(place.name.symbol);
                        }
                    });
                }
            });
        }
    }
    names
}

pub(super) struct Plan<'p, 'b> {
    pub terms: &'p Terms<'b>,
    pub globals: &'p [Global<'p>],
    /// The names of the globals that either program's procedures use.
    pub shared: &'p BTreeSet<&'p str>,
    /// Otherwise, a fault is what must not happen.
    pub observes_faults: bool,
}

impl Plan<'_, '_> {
    /// Its `recursive` procedures become the routines from `first_routine` on. `None` if it is too large.
    pub fn side(
        &self,
        program: &Program,
        mark: &str,
        recursive: &[&Procedure],
        first_routine: usize,
    ) -> Option<Side> {
        let fresh = |name: &str| self.terms.fresh(&format!("{name}{mark}"));
        let variables: Vec<Atom> = self
            .globals
            .iter()
            .map(|global| fresh(global.name))
            .collect();
        let common = || self.globals.iter().zip(variables.iter().copied());
        let by_name: HashMap<&str, Variable> = common()
            .map(|(global, atom)| {
                (
                    global.name,
                    Variable {
                        atom,
                        length: global.length,
                    },
                )
            })
            .collect();
        let own = program.globals.iter().map(|global| {
            let name = &program.names[global.name.symbol];
            let is_constant = matches!(global.shape, Shape::Constant(_));
            (
                global.name.symbol,
                if is_constant {
                    Variable {
                        atom: fresh(name),
                        length: None,
                    }
                } else {
                    by_name[name]
                },
            )
        });
        // No name of a program's has a space in it.
        let observed = Observed {
            output: fresh("the output"),
            has_faulted: fresh("a fault"),
        };
        let shared = common()
            .filter(|(global, _)| self.shared.contains(global.name))
            .map(|(_, atom)| atom);
        let shared: Vec<Atom> = shared
            .chain([observed.output, observed.has_faulted])
            .collect();

        let mut lowerer = Lowerer::new(self.terms, program, mark, own.collect());
        lowerer.observed = self.observes_faults.then_some(observed);
        lowerer.routines = recursive
            .iter()
            .zip(first_routine..)
            .map(|(it, number)| (it.name.symbol, number))
            .collect();
        lowerer.shared.clone_from(&shared);
        let body = lowerer.main(&program.body).ok()?;
        let routines = recursive
            .iter()
            .zip(0..)
            .map(|(it, summary)| lowerer.routine(it, summary).ok())
            .collect::<Option<_>>()?;
        let arrays = common()
            .filter(|(global, _)| global.length.is_some())
            .map(|(_, atom)| atom)
            .chain(lowerer.arrays)
            .collect();

        let zeros = [observed.output, observed.has_faulted]
            .map(|atom| Command::Assign(atom, Default::default()));
        let start = common()
            .map(|(global, atom)| Command::Assign(atom, global.input.into()))
            .chain(zeros)
            .collect();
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
}
