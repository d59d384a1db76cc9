//! Shows that a loop ends, by a *ranking function*: a quantity that each round makes smaller, and that
//! is never negative before one. For `while i < n do i := i + 1 done`, that is `n - i`.
//!
//! As with invariants, candidates are guessed, tried on the rounds that runs have shown, and only then
//! put to the solver. If no one quantity will do, pairs are tried, in lexicographic order.
//!
//! The [`Site`] has the loop's variables and tests. Its *back edge* is the way through its body,
//! run on unknowns, and its *head* is the state before that. The *gap* of a comparison is the
//! difference of its two sides.

use comm_logic::{Formula, Function, Integer, Polynomial, Solver, Substitution, Terms, Valuation};

use super::samples::Round;
use super::site::{Site, distinct};
use crate::prover::attempt::Ranking;
use crate::prover::commands::Obligation;
use crate::prover::conditions::{Edge, EdgeKind, Goal, Invariants};

/// The solver is asked of this many single quantities, and of as many pairs.
const MOST_ASKED: usize = 14;

/// Pairs are made of this many of the plainest quantities.
const MOST_IN_PAIRS: usize = 24;

/// A quantity that is seen to fall below this is taken to have no lower bound.
const LOWEST_FLOOR: i32 = -100;

pub(super) struct Termination {
    pub ranking: Ranking,
    /// What was proved of it.
    pub goal: Goal,
}

pub(super) fn find(
    site: &Site<'_, '_>,
    rounds: &[Round],
    edges: &[Edge],
    invariants: &Invariants,
    solver: &Solver<'_, '_>,
) -> Option<Termination> {
    let terms = site.terms;
    let round = SymbolicRound::of(site.the_loop.number, edges)?;
    let mut quantities = Vec::new();
    for candidate in candidates(site, &invariants[site.the_loop.number]) {
        quantities.extend(made_natural(terms, &candidate, rounds));
    }
    let premise = round.edge.context.premise(invariants, terms);

    for rankings in [singles(&quantities), pairs(&quantities)] {
        let plausible = rankings
            .into_iter()
            .filter(|ranking| falls_in_runs(terms, ranking, rounds));
        for ranking in plausible.take(MOST_ASKED) {
            if terms.budget.is_spent() {
                return None;
            }
            let formula = round.makes_smaller(terms, &ranking);
            if solver.proves(&premise, &formula) {
                let context = round.edge.context.clone();
                let obligation = Obligation::Termination(site.the_loop.span);
                let goal = Goal {
                    context,
                    formula,
                    obligation,
                };
                return Some(Termination { ranking, goal });
            }
        }
    }
    None
}

/// Any round of a loop: its back edge, and the state in which that began.
struct SymbolicRound<'r> {
    edge: &'r Edge,
    head: &'r Substitution,
}

impl<'r> SymbolicRound<'r> {
    fn of(loop_number: usize, edges: &'r [Edge]) -> Option<Self> {
        for edge in edges {
            if edge.loop_number == loop_number
                && let EdgeKind::Back { head, .. } = &edge.kind
            {
                return Some(Self { edge, head });
            }
        }
        None
    }

    /// That the first quantity falls, or else does not rise while the rest of the ranking falls.
    fn makes_smaller(&self, terms: &Terms<'_>, ranking: &Ranking) -> Formula {
        let mut rest_falls = Formula::FALSE;
        for quantity in ranking.iter().rev() {
            let before = terms.substitute(quantity, self.head);
            let after = terms.substitute(quantity, &self.edge.state);
            let falls = Formula::at_least_zero(&before).and(&Formula::less(&after, &before));
            let does_not_rise = Formula::at_most(&after, &before);
            rest_falls = Formula::any([falls, does_not_rise.and(&rest_falls)]);
        }
        rest_falls
    }
}

fn singles(quantities: &[Polynomial]) -> Vec<Ranking> {
    quantities
        .iter()
        .map(|quantity| vec![quantity.clone()])
        .collect()
}

fn pairs(quantities: &[Polynomial]) -> Vec<Ranking> {
    let plainest = &quantities[..quantities.len().min(MOST_IN_PAIRS)];
    let mut pairs = Vec::new();
    for first in plainest {
        for second in plainest {
            pairs.push(vec![first.clone(), second.clone()]);
        }
    }
    pairs
}

/// The quantity, raised just so far that it is not negative before any of the rounds.
fn made_natural(terms: &Terms<'_>, quantity: &Polynomial, rounds: &[Round]) -> Option<Polynomial> {
    let mut floor = Integer::ZERO;
    for round in rounds {
        if let Some(value) = terms.value(quantity, &round.before) {
            floor = floor.min(value);
        }
    }
    (floor >= LOWEST_FLOOR.into()).then(|| quantity.plus(-floor))
}

fn falls_in_runs(terms: &Terms<'_>, ranking: &Ranking, rounds: &[Round]) -> bool {
    for round in rounds {
        if let Some(before) = values_of(terms, ranking, &round.before)
            && let Some(after) = values_of(terms, ranking, &round.after)
            && after >= before
        {
            return false;
        }
    }
    true
}

fn values_of(terms: &Terms<'_>, ranking: &Ranking, state: &Valuation) -> Option<Vec<Integer>> {
    ranking
        .iter()
        .map(|quantity| terms.value(quantity, state))
        .collect()
}

/// The quantities that are worth trying, plainest first.
fn candidates(site: &Site<'_, '_>, invariant: &[Formula]) -> Vec<Polynomial> {
    let tested: Vec<&Polynomial> = site.the_loop.test.polynomials().collect();
    let changing = site.changing_terms();
    let mut found = Vec::new();

    // The gap in each comparison of the loop's test, either way round.
    for &gap in &tested {
        found.push(gap.clone());
        found.push(-gap);
    }
    found.extend(changing.iter().cloned());
    // The gap in any other inequality that is at hand.
    for formula in site.tests().iter().chain(invariant) {
        if let Formula::AtLeastZero(gap) = formula {
            found.push(gap.clone());
        }
    }
    // For a test such as `i < n and j < m`, where either gap may close.
    found.push(tested.iter().fold(Polynomial::of(0), |sum, &gap| sum + gap));
    for (position, variable) in changing.iter().enumerate() {
        for earlier in &changing[..position] {
            found.extend([variable + earlier, variable - earlier, earlier - variable]);
        }
        for bound in site.fixed_terms() {
            found.push(bound - variable);
        }
        found.push(-variable);
    }
    // For what nears 0 from either side.
    for term in tested.into_iter().chain(&changing) {
        found.push(site.terms.apply(Function::Abs, vec![term.clone()]));
    }

    found.retain(|quantity| site.may_change([quantity]));
    found.sort_by_key(Polynomial::degree);
    let mut found: Vec<Polynomial> = found.into_iter().map(as_written).collect();
    // For a body that never runs.
    found.push(Polynomial::of(0));
    distinct(found)
}

/// The logic keeps `i < n` as `n - i - 1 ≥ 0` and `i < 100` as `99 - i ≥ 0`. A reader expects `n - i` and `100 - i`.
fn as_written(gap: Polynomial) -> Polynomial {
    let constant = gap.constant_term();
    if constant < Integer::ZERO {
        gap.without_constant()
    } else if constant % 10 == 9 {
        gap.plus(1)
    } else {
        gap
    }
}
