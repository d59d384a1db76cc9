//! Finds the *closed forms*: the expressions with `/` or `%` that a program computes outside its
//! loops. A loop's invariant is likely to need them.
//!
//! If a loop is compared with `t := n * (n + 1) / 2 ; print t * t`, the assertion only says that the
//! outputs agree. What the loop is meant to compute, `((n² + n) / 2)²`, is found here, by running the
//! commands around the loops on unknowns.
//!
//! A *term* is such an expression as a polynomial, in which each quotient or remainder is an
//! *atom*, one of its unknowns.

use comm_logic::{Atom, Function, Kind, Polynomial, Substitution, Terms};

use crate::prover::commands::{Command, Problem, assigned_in};

/// Each leads to many candidates for an invariant, so few are kept.
const MOST_CLOSED_FORMS: usize = 4;

/// The limit on the operations for this search. The commands may be many, and what it finds is only
/// a hint.
const WORK: u64 = 50_000;

/// They are terms in the inputs, and in the variables that loops and branches assign.
pub(super) fn of(terms: &Terms<'_>, problem: &Problem) -> Vec<Polynomial> {
    let mut finder = Finder {
        terms,
        found: Vec::new(),
    };
    terms.budget.within(WORK, || {
        finder.block(&problem.body, &mut Substitution::new());
    });
    finder.found.truncate(MOST_CLOSED_FORMS);
    finder.found
}

pub(super) fn is_division(terms: &Terms<'_>, atom: Atom) -> bool {
    matches!(
        *terms.kind(atom),
        Kind::Apply(Function::Quotient | Function::Remainder, _)
    )
}

struct Finder<'f, 'b> {
    terms: &'f Terms<'b>,
    found: Vec<Polynomial>,
}

impl Finder<'_, '_> {
    /// `state` has the variables whose values are known.
    fn block(&mut self, block: &[Command], state: &mut Substitution) {
        for command in block {
            if self.terms.budget.is_spent() {
                return;
            }
            if let Command::Assign(variable, value) = command {
                let value = self.terms.substitute(value, state);
                self.look_into(&value);
                state.insert(*variable, value);
                continue;
            }
            if let Command::If(test, then, otherwise) = command {
                for compared in self.terms.substitute_in(test, state).polynomials() {
                    self.consider(compared);
                }
                self.terms.budget.spend(2 * state.len());
                self.block(then, &mut state.clone());
                self.block(otherwise, &mut state.clone());
            }
            for variable in assigned_in(std::slice::from_ref(command)) {
                state.remove(&variable);
            }
        }
    }

    /// A value that is printed is an argument inside the value of the output.
    fn look_into(&mut self, value: &Polynomial) {
        self.consider(value);
        for atom in self.terms.atoms_in([value]) {
            if let Kind::Apply(Function::Opaque(_), arguments) = &*self.terms.kind(atom) {
                for argument in arguments {
                    self.consider(argument);
                }
            }
        }
    }

    fn consider(&mut self, term: &Polynomial) {
        let has_division = term.atoms().any(|atom| is_division(self.terms, atom));
        if has_division && !self.found.contains(term) {
            self.found.push(term.clone());
        }
    }
}
