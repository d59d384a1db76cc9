//! Shows that a loop ends, by a quantity that each round makes smaller, and that is never negative before one.

use comm_logic::{Formula, Function, Integer, Polynomial, Solver, Valuation};

use super::command::Duty;
use super::conditions::{Edge, Goal, Invariants};
use super::templates::{Site, distinct};

const MOST_TRIED: usize = 14;
const MOST_IN_PAIRS: usize = 24;

/// One quantity, or two, of which the second counts only where the first stays the same.
pub(crate) type Ranking = Vec<Polynomial>;

/// The ranking, and the goal that was proved of it. `edge` is the way back from the loop's body.
pub(super) fn find(
    site: &Site<'_, '_>,
    rounds: &[(Valuation, Valuation)],
    edge: &Edge,
    invariants: &Invariants,
    solver: &Solver<'_, '_>,
) -> Option<(Ranking, Goal)> {
    let terms = site.terms;
    let changes = |quantity: &Polynomial| -> Vec<(Integer, Integer)> {
        rounds
            .iter()
            .filter_map(|(before, after)| {
                terms
                    .value(quantity, before)
                    .zip(terms.value(quantity, after))
            })
            .collect()
    };
    let mut quantities = Vec::new();
    for quantity in candidates(site, &invariants[edge.number]) {
        let least = changes(&quantity)
            .into_iter()
            .map(|(before, _)| before)
            .min()
            .unwrap_or_default();
        if least >= (-100).into() {
            quantities.push(quantity.plus(-least.min(Integer::ZERO)));
        }
    }
    let falls = |ranking: &Ranking| {
        let values = |state| {
            ranking
                .iter()
                .map(|quantity| terms.value(quantity, state))
                .collect::<Option<Vec<Integer>>>()
        };
        rounds.iter().all(|(before, after)| {
            values(before)
                .zip(values(after))
                .is_none_or(|(before, after)| after < before)
        })
    };
    let singles = quantities
        .iter()
        .map(|quantity| vec![quantity.clone()])
        .filter(falls)
        .take(MOST_TRIED);
    let few = &quantities[..quantities.len().min(MOST_IN_PAIRS)];
    let pairs = few
        .iter()
        .flat_map(|first| few.iter().map(|second| vec![first.clone(), second.clone()]))
        .filter(falls)
        .take(MOST_TRIED);

    let premise = edge.context.premise(invariants, terms);
    let head = edge.head.as_ref()?;
    singles
        .chain(pairs)
        .take_while(|_| !terms.budget.is_spent())
        .find_map(|ranking| {
            let formula = ranking
                .iter()
                .rfold(Formula::FALSE, |later_falls, quantity| {
                    let before = terms.substitute(quantity, head);
                    let after = terms.substitute(quantity, &edge.state);
                    let falls =
                        Formula::at_least_zero(&before).and(&Formula::less(&after, &before));
                    Formula::any([falls, Formula::at_most(&after, &before).and(&later_falls)])
                });
            let duty = Duty::Termination(site.the_loop.span);
            solver.proves(&premise, &formula).then(|| {
                (
                    ranking,
                    Goal {
                        context: edge.context.clone(),
                        formula,
                        duty,
                    },
                )
            })
        })
}

/// `i < n` is kept as `n - i - 1 ≥ 0`, and a reader expects `n - i`.
fn rounded_up(quantity: Polynomial) -> Polynomial {
    match quantity.constant_term() {
        constant if constant < Integer::ZERO => quantity.without_constant(),
        constant => quantity.plus(constant % 10 == 9),
    }
}

/// Plainest first.
fn candidates(site: &Site<'_, '_>, invariant: &[Formula]) -> Vec<Polynomial> {
    let size = |term: &Polynomial| site.terms.apply(Function::Abs, vec![term.clone()]);
    let mut found = Vec::new();
    let mut sizes = Vec::new();
    for (_, p) in site.the_loop.test.comparisons() {
        found.extend([p.clone(), -p]);
        sizes.push(size(p));
    }
    let of_test: Polynomial = found
        .iter()
        .step_by(2)
        .fold(Polynomial::of(0), |sum, it| sum + it);
    let changing: Vec<Polynomial> = site
        .changing
        .iter()
        .map(|&variable| variable.into())
        .collect();
    found.extend(changing.iter().cloned());
    found.extend(
        site.tests()
            .iter()
            .chain(invariant)
            .filter(|it| matches!(it, Formula::AtLeastZero(_)))
            .flat_map(Formula::polynomials)
            .cloned(),
    );
    found.push(of_test);
    for (at, x) in changing.iter().enumerate() {
        found.extend(changing[..at].iter().flat_map(|y| [x + y, x - y, y - x]));
        found.extend(site.fixed.iter().map(|&bound| &Polynomial::from(bound) - x));
        found.push(-x);
    }
    found.extend(sizes);
    found.extend(changing.iter().map(size));
    found.retain(|quantity| site.may_change([quantity]));
    found.sort_by_key(Polynomial::degree);
    let mut found: Vec<Polynomial> = found.into_iter().map(rounded_up).collect();
    // For a body that never runs.
    found.push(Polynomial::of(0));
    distinct(found)
}
