//! Cuts invariants down to the parts that a proof needs, so that a student could hand it in.
//!
//! The search keeps every formula that it can show to be invariant: perhaps `s = 2i`, `i ≤ n`,
//! `0 ≤ s`, `i ≤ s` and thirty more. So begin with none of these *parts*, and take in turn each
//! *goal*, a formula that the proof must show. While it does not follow, add the plainest part that
//! helps. A part that is added must itself be shown on each *edge*, into its loop and back from the
//! body, which gives more goals.
//!
//! A *context* is what is known at a place. A part *leans on a convention* if it may need a value
//! that we give to what mathematics leaves undefined, such as `2^(-1)`.

use std::cmp::Reverse;

use comm_logic::{Formula, Polynomial, Solver, Terms};

use crate::prover::commands::Problem;
use crate::prover::conditions::{Context, Edge, EdgeKind, Goal, Invariants};
use crate::prover::formulas::well_defined;

/// A first value, such as `n₀`, is as hard on a reader as this many more terms.
const COST_OF_AN_INPUT: usize = 8;

/// `g = g % 2` is short, but a riddle beside `0 ≤ g ≤ 1`.
const COST_OF_A_RIDDLE: usize = 30;

/// A part such as `p = 2^i`, where `i` may be negative, is taken only if nothing else will do.
const COST_OF_A_CONVENTION: usize = 1000;

pub(super) struct Needed {
    pub invariants: Invariants,
    /// Whether one of them is true only by a convention.
    pub leans_on_convention: bool,
}

/// A conjunct of a loop's invariant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    loop_number: usize,
    position: usize,
}

/// A formula that must follow from what is known in a context.
#[derive(Clone)]
struct Claim<'c> {
    context: &'c Context,
    formula: Formula,
}

/// The parts of `invariants` that the goals rest on. `None` if that could not be settled.
pub(super) fn needed(
    problem: &Problem,
    invariants: &Invariants,
    edges: &[Edge],
    goals: &[Goal],
    solver: &Solver<'_, '_>,
) -> Option<Needed> {
    let mut claims = Vec::new();
    for goal in goals {
        claims.push(Claim {
            context: &goal.context,
            formula: goal.formula.clone(),
        });
    }
    let mut minimizer = Minimizer {
        problem,
        invariants,
        edges,
        goals: claims,
        solver,
        leaning: Vec::new(),
    };
    minimizer.leaning = minimizer.leaning_parts();
    let enough = minimizer.grow()?;
    let mut needed = minimizer.prune(enough);
    needed.sort_unstable();
    Some(Needed {
        invariants: minimizer.invariants_of(&needed),
        leans_on_convention: needed.iter().any(|part| minimizer.leaning.contains(part)),
    })
}

struct Minimizer<'m, 'b> {
    problem: &'m Problem,
    invariants: &'m Invariants,
    edges: &'m [Edge],
    goals: Vec<Claim<'m>>,
    solver: &'m Solver<'m, 'b>,
    /// The parts that cannot be shown to have a meaning without the conventions.
    leaning: Vec<Part>,
}

impl<'m> Minimizer<'m, '_> {
    fn all_parts(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        for (loop_number, invariant) in self.invariants.iter().enumerate() {
            for position in 0..invariant.len() {
                parts.push(Part {
                    loop_number,
                    position,
                });
            }
        }
        parts
    }

    fn leaning_parts(&self) -> Vec<Part> {
        let all = self.all_parts();
        let mut leaning = Vec::new();
        for &part in &all {
            if let Some(claim) = self.is_well_defined(part)
                && !self.follows(&claim, &all)
            {
                leaning.push(part);
            }
        }
        leaning
    }

    /// That at its loop's head the part needs no convention: for `p = 2^i`, that `i ≥ 0`. `None` if it never does.
    fn is_well_defined(&self, part: Part) -> Option<Claim<'m>> {
        let terms = self.solver.terms;
        let bounds = well_defined(terms, self.formula(part));
        if bounds == Formula::TRUE {
            return None;
        }
        for edge in self.edges {
            if edge.loop_number == part.loop_number
                && let EdgeKind::Back { head, at_head } = &edge.kind
            {
                return Some(Claim {
                    context: at_head,
                    formula: terms.substitute_in(&bounds, head),
                });
            }
        }
        None
    }

    /// Parts that prove the goals and each other.
    fn grow(&self) -> Option<Vec<Part>> {
        let mut spare = self.all_parts();
        spare.sort_by_cached_key(|&part| self.cost(part));

        let mut chosen = Vec::new();
        let mut waiting = self.goals.clone();
        while let Some(claim) = waiting.pop() {
            let mut useful = spare.len();
            while !self.follows(&claim, &chosen) {
                useful = self.last_needed(&claim, &chosen, &spare[..useful])?;
                let part = spare.remove(useful);
                chosen.push(part);
                waiting.extend(self.claims_for(part));
            }
        }
        Some(chosen)
    }

    /// Finds by bisection the shortest beginning of `spare` from which, with `chosen`, the claim
    /// follows. Its last part is needed, and this is that part's position.
    fn last_needed(&self, claim: &Claim<'_>, chosen: &[Part], spare: &[Part]) -> Option<usize> {
        let positions: Vec<usize> = (0..spare.len()).collect();
        let last = positions.partition_point(|&last| {
            let parts = [chosen, &spare[..=last]].concat();
            !self.follows(claim, &parts)
        });
        if last == spare.len() || self.solver.terms.budget.is_spent() {
            return None;
        }
        Some(last)
    }

    /// A part may have been made needless by later ones. The costliest are tried first.
    fn prune(&self, mut chosen: Vec<Part>) -> Vec<Part> {
        chosen.sort_by_cached_key(|&part| Reverse(self.cost(part)));
        for part in chosen.clone() {
            let mut others = chosen.clone();
            others.retain(|&other| other != part);
            if self.is_a_proof(&others) {
                chosen = others;
            }
        }
        chosen
    }

    fn is_a_proof(&self, parts: &[Part]) -> bool {
        if !self.goals.iter().all(|goal| self.follows(goal, parts)) {
            return false;
        }
        for &part in parts {
            if !self
                .claims_for(part)
                .iter()
                .all(|claim| self.follows(claim, parts))
            {
                return false;
            }
        }
        true
    }

    fn follows(&self, claim: &Claim<'_>, parts: &[Part]) -> bool {
        let premise = claim
            .context
            .premise(&self.invariants_of(parts), self.solver.terms);
        self.solver.proves(&premise, &claim.formula)
    }

    /// That the part holds on each edge to its loop, and that it has a meaning there if that can be shown.
    fn claims_for(&self, part: Part) -> Vec<Claim<'m>> {
        let mut claims = Vec::new();
        for edge in self.edges {
            if edge.loop_number == part.loop_number {
                let formula = self
                    .solver
                    .terms
                    .substitute_in(self.formula(part), &edge.state);
                claims.push(Claim {
                    context: &edge.context,
                    formula,
                });
            }
        }
        if !self.leaning.contains(&part) {
            claims.extend(self.is_well_defined(part));
        }
        claims
    }

    fn formula(&self, part: Part) -> &Formula {
        &self.invariants[part.loop_number][part.position]
    }

    fn invariants_of(&self, parts: &[Part]) -> Invariants {
        let mut invariants = vec![Vec::new(); self.invariants.len()];
        for &part in parts {
            invariants[part.loop_number].push(self.formula(part).clone());
        }
        invariants
    }

    fn cost(&self, part: Part) -> usize {
        let cost = cost_to_a_reader(self.solver.terms, self.problem, self.formula(part));
        if self.leaning.contains(&part) {
            cost + COST_OF_A_CONVENTION
        } else {
            cost
        }
    }
}

/// What the author wrote costs nothing, and so is preferred to anything that was guessed.
fn cost_to_a_reader(terms: &Terms<'_>, problem: &Problem, formula: &Formula) -> usize {
    if problem
        .loops()
        .iter()
        .any(|inner| inner.hints.contains(formula))
    {
        return 0;
    }
    let mut cost = 0;
    for polynomial in formula.polynomials() {
        let digits = polynomial.constant_term().to_string().len();
        cost += polynomial.term_count() + polynomial.degree() + digits;
        // `r = c^k` is plainer than `r·c^(1000 - k) = c^1000`, so each function after the first costs.
        let functions = polynomial.atoms().filter(|&atom| !terms.is_name(atom));
        cost += functions.count().saturating_sub(1);
        if is_riddle(terms, polynomial) {
            cost += COST_OF_A_RIDDLE;
        }
    }
    for name in terms.names_in(formula.polynomials()) {
        if problem.inputs.contains(&name) {
            cost += COST_OF_AN_INPUT;
        }
    }
    cost
}

/// Whether a variable is compared with a function of nothing but itself, as in `g = g % 2` or `x = |x|`.
fn is_riddle(terms: &Terms<'_>, polynomial: &Polynomial) -> bool {
    let has_variable = polynomial.atoms().any(|atom| terms.is_name(atom));
    let has_function = polynomial.atoms().any(|atom| !terms.is_name(atom));
    has_variable && has_function && terms.names_in([polynomial]).len() == 1
}
