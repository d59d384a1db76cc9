//! From guesses to invariants, by Flanagan and Leino's Houdini (2001).
//!
//! Assume all the guesses, and drop each that does not then follow on some edge to its loop. As that
//! leaves less to assume, others may now fail, so repeat until none does. Of `s = 2i`, `i ≤ 9` and
//! `s ≤ 18`, the first pass drops `i ≤ 9`, which a round does not preserve, and the second drops
//! `s ≤ 18`, which had leant on it. What remains is the largest set of the guesses that is inductive.
//!
//! A *guess* is a formula that may be part of a loop's invariant. An *edge* is a way to the loop's
//! test: from before the loop, or from the end of a round. Its *premise* is all that is known on
//! the way. Guesses are *inductive* if they follow on every edge. A *model* is the solver's values
//! for which one does not.

use comm_frontend::Span;
use comm_logic::{Answer, Formula, Solver, Valuation};

use crate::prover::conditions::{Edge, EdgeKind, Invariants};
use crate::prover::log::{Counterexample, Event, Flaw, Log};

/// `spans` are the places of the loops, by their numbers. `None` if the budget is spent.
pub(super) fn inductive(
    mut guesses: Invariants,
    edges: &[Edge],
    spans: &[Span],
    solver: &Solver<'_, '_>,
    log: &mut Log,
) -> Option<Invariants> {
    // For each edge, the premise from which all of its loop's guesses were last shown.
    let mut checked_from: Vec<Option<Formula>> = vec![None; edges.len()];
    loop {
        let mut has_dropped = false;
        for (edge, checked_from) in edges.iter().zip(&mut checked_from) {
            let premise = edge.context.premise(&guesses, solver.terms);
            if checked_from.as_ref() == Some(&premise) {
                continue;
            }
            let span = spans[edge.loop_number];
            let mut check = EdgeCheck {
                edge,
                premise: &premise,
                solver,
                models: Vec::new(),
            };
            for guess in std::mem::take(&mut guesses[edge.loop_number]) {
                match check.outcome_of(&guess) {
                    Outcome::Follows => guesses[edge.loop_number].push(guess),
                    failure => {
                        has_dropped = true;
                        log.record(|| Event::Dropped {
                            span,
                            guess,
                            flaw: check.flaw(failure),
                        });
                    }
                }
            }
            *checked_from = Some(premise);
        }
        if solver.terms.budget.is_spent() {
            return None;
        }
        if !has_dropped {
            return Some(guesses);
        }
    }
}

/// The check of one loop's guesses on one edge.
struct EdgeCheck<'c, 'b> {
    edge: &'c Edge,
    premise: &'c Formula,
    solver: &'c Solver<'c, 'b>,
    /// The values that have refuted guesses so far. Each tends to refute more, at no cost.
    models: Vec<Valuation>,
}

#[derive(Clone, Copy)]
enum Outcome {
    Follows,
    /// By this one of the models.
    Refuted(usize),
    Undecided,
}

impl EdgeCheck<'_, '_> {
    fn outcome_of(&mut self, guess: &Formula) -> Outcome {
        let terms = self.solver.terms;
        let on_arrival = terms.substitute_in(guess, &self.edge.state);
        if terms.budget.is_spent() {
            return Outcome::Undecided;
        }
        for (number, model) in self.models.iter().enumerate() {
            if terms.holds(&on_arrival, model) == Some(false) {
                return Outcome::Refuted(number);
            }
        }
        match self.solver.counterexample(self.premise, &on_arrival) {
            Answer::Impossible => Outcome::Follows,
            Answer::Possible(model) => {
                self.models.push(model);
                Outcome::Refuted(self.models.len() - 1)
            }
            Answer::Unknown(_) => Outcome::Undecided,
        }
    }

    fn flaw(&self, failure: Outcome) -> Flaw {
        let Outcome::Refuted(number) = failure else {
            return Flaw::Undecided;
        };
        let model = self.models[number].clone();
        match &self.edge.kind {
            EdgeKind::Entry => Flaw::NotEstablished(Counterexample {
                state: self.edge.state.clone(),
                model,
            }),
            EdgeKind::Back { head, .. } => Flaw::NotPreserved(Counterexample {
                state: head.clone(),
                model,
            }),
        }
    }
}
