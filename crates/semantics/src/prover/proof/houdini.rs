//! From guesses to invariants: Flanagan and Leino's Houdini, and then as few of them as will do.

use comm_logic::{Answer, Formula, Solver};

use super::conditions::{Conditions, Context, Goal, Invariants};

/// Drops each guess that does not follow on some way to its loop, until all do. `None` if the budget is spent.
pub(super) fn inductive(
    mut guesses: Invariants,
    conditions: &Conditions,
    solver: &Solver<'_, '_>,
) -> Option<Invariants> {
    let terms = solver.terms;
    // For each edge, the premise from which all of its loop's guesses have been shown.
    let mut passed: Vec<Option<Formula>> = vec![None; conditions.edges.len()];
    loop {
        let mut has_dropped = false;
        for (edge, passed) in conditions.edges.iter().zip(&mut passed) {
            let premise = edge.context.premise(&guesses, terms);
            if passed.as_ref() == Some(&premise) {
                continue;
            }
            let mut counterexamples = Vec::new();
            let before = guesses[edge.number].len();
            guesses[edge.number].retain(|guess| {
                let claim = terms.substitute_in(guess, &edge.state);
                if terms.budget.is_spent()
                    || counterexamples
                        .iter()
                        .any(|values| terms.holds(&claim, values) == Some(false))
                {
                    return false;
                }
                match solver.counterexample(&premise, &claim) {
                    Answer::Impossible => return true,
                    Answer::Possible(values) => counterexamples.push(values),
                    Answer::Unknown(_) => {}
                }
                false
            });
            has_dropped |= guesses[edge.number].len() < before;
            *passed = Some(premise);
        }
        if terms.budget.is_spent() {
            return None;
        }
        if !has_dropped {
            return Some(guesses);
        }
    }
}

/// A conjunct of a loop's invariant, by their numbers.
type Part = (usize, usize);

/// The invariants that the goals rest on, and those that these rest on. `None` if that could not be settled.
pub(super) fn needed(
    invariants: &Invariants,
    conditions: &Conditions,
    goals: &[&Goal],
    solver: &Solver<'_, '_>,
    cost: &dyn Fn(&Formula) -> usize,
) -> Option<Invariants> {
    let search = Support {
        invariants,
        conditions,
        solver,
    };
    let mut spare: Vec<Part> = invariants
        .iter()
        .enumerate()
        .flat_map(|(number, all)| (0..all.len()).map(move |at| (number, at)))
        .collect();
    spare.sort_by_cached_key(|&(number, at)| cost(&invariants[number][at]));
    let mut kept: Vec<Part> = Vec::new();
    let mut waiting: Vec<(&Context, Formula)> = goals
        .iter()
        .map(|goal| (&goal.context, goal.formula.clone()))
        .collect();
    while let Some((context, claim)) = waiting.pop() {
        // The shortest beginning of the spare ones that suffices ends in one that is needed.
        let mut allowed = spare.len();
        while !search.follows(context, &claim, &kept) {
            let counts: Vec<usize> = (1..=allowed).collect();
            allowed = counts.partition_point(|&count| {
                !search.follows(context, &claim, &[&kept[..], &spare[..count]].concat())
            });
            if allowed == counts.len() || solver.terms.budget.is_spent() {
                return None;
            }
            kept.push(spare.remove(allowed));
            waiting.extend(search.duties_of(kept[kept.len() - 1]));
        }
    }
    kept.sort_by_cached_key(|&(number, at)| std::cmp::Reverse(cost(&invariants[number][at])));
    for part in kept.clone() {
        let others: Vec<Part> = kept
            .iter()
            .copied()
            .filter(|&other| other != part)
            .collect();
        let mut duties = goals
            .iter()
            .map(|goal| (&goal.context, goal.formula.clone()))
            .chain(others.iter().flat_map(|&other| search.duties_of(other)));
        if duties.all(|(context, claim)| search.follows(context, &claim, &others)) {
            kept = others.clone();
        }
    }
    kept.sort_unstable();
    Some(search.chosen(&kept))
}

struct Support<'s, 'b> {
    invariants: &'s Invariants,
    conditions: &'s Conditions,
    solver: &'s Solver<'s, 'b>,
}

impl<'s> Support<'s, '_> {
    fn chosen(&self, parts: &[Part]) -> Invariants {
        let mut chosen = vec![Vec::new(); self.invariants.len()];
        parts
            .iter()
            .for_each(|&(number, at)| chosen[number].push(self.invariants[number][at].clone()));
        chosen
    }

    fn follows(&self, context: &Context, claim: &Formula, parts: &[Part]) -> bool {
        self.solver.proves(
            &context.premise(&self.chosen(parts), self.solver.terms),
            claim,
        )
    }

    fn duties_of(&self, (number, at): Part) -> Vec<(&'s Context, Formula)> {
        let edges = self
            .conditions
            .edges
            .iter()
            .filter(|edge| edge.number == number);
        edges
            .map(|edge| {
                (
                    &edge.context,
                    self.solver
                        .terms
                        .substitute_in(&self.invariants[number][at], &edge.state),
                )
            })
            .collect()
    }
}
