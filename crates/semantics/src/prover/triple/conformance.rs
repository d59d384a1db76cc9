//! Checks that a student's proof is of the triple that was set, which is that of the teacher's
//! *model* solution. A flawless proof of an easier triple, or of another program, answers another
//! question.
//!
//! The commands must be the same, and both triples *total* (claiming that the program ends) or
//! neither. The preconditions must be equivalent, and so must the postconditions. So against
//! `{ x = X } x := x + 1 { x > X }`:
//!
//! ```text
//! { x0 = x } x := x + 1 { x ≥ x0 + 1 }    conforms
//! { x = X }  x := x + 1 { x ≥ X }         departs, as its postcondition differs where x = X
//! ```
//!
//! `X` and `x0` are *ghosts*, names that only the assertions have. A *free* one, as these are,
//! stands for any value, so its name does not count.

use comm_frontend::ast::{Program, with_stack};
use comm_frontend::{Diagnostic, Span};
use comm_logic::{Answer, Atom, Formula, Substitution};

use super::ghosts::bindings_in;
use super::outline::small_state;
use super::quote::Quoter;
use super::skeleton::{PieceKind, Skeleton};
use super::specification::Specification;
use super::vocabulary::{Ends, Vocabulary};
use crate::Subject;
use crate::prover::commands::Obstacle;
use crate::prover::means::Means;
use crate::prover::solvers::Solvers;
use crate::rules::subject::Tree;

/// All the orders of four ghosts. Each pairing costs four questions to the solver.
const MOST_PAIRINGS: usize = 24;

/// How a proof is not of the model's triple.
#[derive(Clone, Debug)]
pub enum Departure {
    /// The commands differ. Each place is the first command that the other program lacks there.
    Program {
        /// In the proof.
        written: Option<Span>,
        /// In the model.
        set: Option<Span>,
    },
    /// The proof is of a partial triple, and the model's is total.
    Partial,
    /// The reverse.
    Total,
    /// One of its two ends is not shown to be equivalent to the model's.
    Condition {
        /// Which.
        side: Side,
        /// Its place in the proof, unless it is missing.
        written: Option<Span>,
        /// Values on which the two differ, as `x = 0, y = 1`. `None` if that is unknown.
        witness: Option<String>,
    },
    /// It is too large to compare.
    TooLarge,
}

/// One end of a triple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The assertion before the first command.
    Precondition,
    /// The assertion after the last.
    Postcondition,
}

/// Whether the program has a postcondition. A precondition that is left out is `true`.
pub fn states_a_triple(subject: &Subject) -> bool {
    let Tree::Imperative(program) = &subject.tree else {
        return false;
    };
    with_stack(program.depth, || {
        Skeleton::of(program).postcondition().is_some()
    })
}

/// The first way in which the proof departs from the model's triple, if it does.
///
/// # Errors
/// If either has no assertion, or one that cannot be read.
pub fn departure(
    proof: &Subject,
    model: &Subject,
    means: &Means<'_>,
) -> Result<Option<Departure>, Diagnostic> {
    let written = annotated_program(proof)?;
    let set = annotated_program(model)?;
    with_stack(written.depth.max(set.depth), || {
        if let Some(departure) = other_commands(&Skeleton::of(written), &Skeleton::of(set)) {
            return Ok(Some(departure));
        }
        let terms = means.terms();
        let quoter = Quoter {
            terms: &terms,
            source: &proof.source,
        };
        let written = Specification::new(&terms, written, &proof.source);
        let set = Specification::new(&terms, set, &model.source);
        match (written, set) {
            (Ok(written), Ok(set)) => {
                let solvers = Solvers::first(&terms, *means).all();
                Ok(other_triple(&written, &set, solvers, quoter))
            }
            (Err(Obstacle::Unreadable(error)), _) => Err(error),
            _ => Ok(Some(Departure::TooLarge)),
        }
    })
}

fn annotated_program(subject: &Subject) -> Result<&Program, Diagnostic> {
    match &subject.tree {
        Tree::Imperative(program) if !program.assertions.is_empty() => Ok(program),
        _ => Err(Diagnostic::error("it has no assertion, and so is no proof")),
    }
}

fn other_commands(written: &Skeleton<'_>, set: &Skeleton<'_>) -> Option<Departure> {
    if written.pieces == set.pieces {
        return None;
    }
    let pairs = written.pieces.iter().zip(&set.pieces);
    let common = pairs.take_while(|(x, y)| x == y).count();
    Some(Departure::Program {
        written: next_command(written, common),
        set: next_command(set, common),
    })
}

/// The place of the piece at this position, unless that only ends something.
fn next_command(skeleton: &Skeleton<'_>, position: usize) -> Option<Span> {
    let piece = skeleton.pieces.get(position)?;
    match piece.kind {
        PieceKind::Else | PieceKind::End | PieceKind::EndOfScope => None,
        _ => Some(piece.span),
    }
}

fn other_triple(
    written: &Specification<'_>,
    set: &Specification<'_>,
    solvers: Solvers<'_, '_>,
    quoter: Quoter<'_, '_>,
) -> Option<Departure> {
    if written.is_total != set.is_total {
        return Some(if set.is_total {
            Departure::Partial
        } else {
            Departure::Total
        });
    }
    let mut vocabulary = Vocabulary::new(solvers.terms);
    let set = vocabulary.translate(set);
    let written = vocabulary.translate(written);

    let departure = under_any_pairing(&written, &set, solvers, quoter)?;

    // A ghost that is spelt as one of the model's may still stand for another of them.
    if written
        .ghosts
        .iter()
        .any(|ghost| set.ghosts.contains(ghost))
    {
        let apart = written.with_fresh_ghosts(solvers.terms);
        under_any_pairing(&apart, &set, solvers, quoter)?;
    }
    Some(departure)
}

/// `None` if some pairing of the ghosts fits. The likeliest comes first, and is told of if none does.
fn under_any_pairing(
    written: &Ends,
    set: &Ends,
    solvers: Solvers<'_, '_>,
    quoter: Quoter<'_, '_>,
) -> Option<Departure> {
    let mut first_departure = None;
    for pairing in pairings(&written.ghosts, &set.ghosts) {
        let departure = other_conditions(written, set, &pairing, solvers, quoter)?;
        first_departure.get_or_insert(departure);
    }
    first_departure
}

/// The ways to give each of the model's ghosts that the proof lacks to one of the proof's own.
/// There is at least one way, which may pair nothing.
fn pairings(written: &[Atom], set: &[Atom]) -> Vec<Substitution> {
    let mut pairings = vec![Substitution::new()];
    for &lacking in set.iter().filter(|ghost| !written.contains(ghost)) {
        let mut longer = Vec::new();
        for pairing in &pairings {
            for own in written {
                if !set.contains(own) && !pairing.contains_key(own) {
                    let mut pairing = pairing.clone();
                    pairing.insert(*own, lacking.into());
                    longer.push(pairing);
                }
            }
        }
        if longer.is_empty() {
            break;
        }
        longer.truncate(MOST_PAIRINGS);
        pairings = longer;
    }
    pairings
}

fn other_conditions(
    written: &Ends,
    set: &Ends,
    pairing: &Substitution,
    solvers: Solvers<'_, '_>,
    quoter: Quoter<'_, '_>,
) -> Option<Departure> {
    let terms = solvers.terms;
    let mut extra_ghosts = written.ghosts.clone();
    extra_ghosts.retain(|ghost| !set.ghosts.contains(ghost) && !pairing.contains_key(ghost));

    // A proof may add `n = N` to its precondition, only to have a name for a first value.
    let mut precondition = terms.substitute_in(&written.precondition.formula, pairing);
    for binding in bindings_in(terms, &precondition, extra_ghosts).iter().rev() {
        let value = Substitution::from([(binding.ghost, binding.value.clone())]);
        precondition = terms.substitute_in(&precondition, &value);
    }
    if let Err(witness) = equivalence(&precondition, &set.precondition.formula, solvers, quoter) {
        return Some(Departure::Condition {
            side: Side::Precondition,
            written: written.precondition.place,
            witness,
        });
    }

    let postcondition = terms.substitute_in(&written.postcondition.formula, pairing);
    let witness = equivalence(&postcondition, &set.postcondition.formula, solvers, quoter).err()?;
    Some(Departure::Condition {
        side: Side::Postcondition,
        written: written.postcondition.place,
        witness,
    })
}

/// Shows that each formula implies the other. The error has values on which they differ, if any are found.
fn equivalence(
    one: &Formula,
    other: &Formula,
    solvers: Solvers<'_, '_>,
    quoter: Quoter<'_, '_>,
) -> Result<(), Option<String>> {
    let mut result = Ok(());
    for (premise, conclusion) in [(one, other), (other, one)] {
        let (Answer::Possible(model) | Answer::Unknown(model)) =
            solvers.patient().counterexample(premise, conclusion)
        else {
            continue;
        };
        let gap = premise.and(&!conclusion);
        if let Some(state) = small_state(solvers.terms, &gap, model) {
            let names = solvers.terms.names_in(gap.polynomials());
            return Err(Some(quoter.values(names, &state)));
        }
        result = Err(None);
    }
    result
}
