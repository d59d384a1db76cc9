//! Solves equations for their *atoms*, so that those can be replaced (*variable elimination*). An
//! atom is an unknown of a polynomial: a name such as `y`, or a function's value such as `y!`. The
//! *definition* of the latter is the formulas that say what the function means.
//!
//! `y - x - 1 = 0` gives `y := x + 1`. With that put everywhere, `y!` and `(x + 1)!` are one atom, which
//! linear arithmetic alone would never see. Each later equation is solved with the earlier solutions
//! put in, as in Gaussian elimination.

use std::collections::BTreeSet;

use crate::{Atom, Formula, Function, Kind, Polynomial, Substitution, Terms};

/// `atom := value`
#[derive(Clone)]
pub(super) struct Solution {
    pub atom: Atom,
    pub value: Polynomial,
}

#[derive(Default)]
pub(super) struct Elimination {
    /// Earliest first. A value may have the atoms of later solutions.
    pub solutions: Vec<Solution>,
    /// The same, with no eliminated atom in any value.
    pub substitution: Substitution,
    /// What the eliminated atoms meant, which must still hold of their values.
    pub definitions: Vec<Formula>,
}

/// Eliminates an atom by each of the `equations`, polynomials that are 0, that allows it.
pub(super) fn eliminate(equations: &[Polynomial], terms: &Terms<'_>) -> Elimination {
    let factors: BTreeSet<Atom> = equations.iter().flat_map(Polynomial::factors).collect();
    let mut elimination = Elimination::default();
    for equation in equations {
        let equation = terms.substitute(equation, &elimination.substitution);
        let mut candidates = BTreeSet::new();
        for atom in equation.atoms() {
            // A product in place of a factor would raise the degree of an equation that linear
            // arithmetic can use as it is.
            let raises_degree = factors.contains(&atom) && equation.degree() != 1;
            if !raises_degree && elimination.may_eliminate(&terms.kind(atom)) {
                candidates.insert(atom);
            }
        }
        if let Some(solution) = solve_for_newest(&equation, candidates, terms) {
            elimination.add(solution, terms);
        }
    }
    elimination
}

fn solve_for_newest(
    equation: &Polynomial,
    candidates: BTreeSet<Atom>,
    terms: &Terms<'_>,
) -> Option<Solution> {
    for atom in candidates.into_iter().rev() {
        let Some(value) = equation.solved_for(atom) else {
            continue;
        };
        // The *occurs check*: `x := |x|` would eliminate nothing.
        if !terms.atoms_in([&value]).contains(&atom) {
            return Some(Solution { atom, value });
        }
    }
    None
}

impl Elimination {
    fn may_eliminate(&self, kind: &Kind) -> bool {
        match kind {
            Kind::Name(..) => true,
            // Each of these is one of two terms, and its definition says all about it. But an earlier
            // solution may change what is inside it, and then it waits for the next round.
            Kind::Choice(..) | Kind::Apply(Function::Min | Function::Max | Function::Abs, _) => {
                self.solutions.is_empty()
            }
            Kind::Apply(..) => false,
        }
    }

    fn add(&mut self, solution: Solution, terms: &Terms<'_>) {
        let newest = Substitution::from([(solution.atom, solution.value.clone())]);
        for earlier in self.substitution.values_mut() {
            *earlier = terms.substitute(earlier, &newest);
        }
        self.substitution.extend(newest);
        self.definitions.extend(terms.definition(solution.atom));
        self.solutions.push(solution);
    }
}
