//! Collects all the *guesses* for one loop: formulas that may be part of its invariant.
//!
//! Guesses are cheap, and a wrong one does no harm: it is dropped here if a run shows it false, and
//! later if the solver cannot show it. So every likely formula is offered, as Daikon does (Ernst and
//! others, 2001).
//!
//! The *heads* are the states that runs have shown at the loop's test, and the [`Evidence`] is a
//! selection of them. The [`Site`] has the loop's variables and the *claims*, the formulas that are
//! asserted. A *variant* is a claim with some part replaced, such as `p = 2^i` for `p = 2^n`. The
//! [`Breadth`] says which kinds of guess to make.

use std::collections::BTreeSet;

use comm_logic::{Formula, Integer, Terms, Valuation};

use super::evidence::Evidence;
use super::site::{Site, comparisons_of, distinct};
use super::{bounds, equations, functions, implications, towers, variants};
use crate::prover::log::{Breadth, Event, Flaw, Log, Origin};

/// Guesses are made from this many states. A sum takes as long to compute as a run does, so it gets fewer.
const MOST_STATES: usize = 700;
const MOST_STATES_WITH_SUMS: usize = 160;

/// With fewer states than this, the runs have said little, and every simple formula is tried.
const FEWEST_STATES: usize = 4;

/// Only the first assertions are varied, and only the first variants that fit are kept.
const MOST_VARIED_CLAIMS: usize = 12;
const MOST_VARIANTS: usize = 16;

/// The guesses that are true in all the `heads`. `constants` are the numbers that the program mentions.
pub(super) fn invariants(
    site: &Site<'_, '_>,
    mut heads: &[Valuation],
    constants: &BTreeSet<Integer>,
    breadth: Breadth,
    log: &mut Log,
) -> Vec<Formula> {
    let span = site.the_loop.span;
    log.record(|| Event::Sampled {
        span,
        states: heads.len(),
    });
    if functions::has_sums(site) {
        heads = &heads[..heads.len().min(MOST_STATES_WITH_SUMS)];
    }
    // A run goes on without a number that has grown too large. The states that lack none tell most.
    let mut states: Vec<&Valuation> = heads.iter().collect();
    states.sort_by_key(|state| site.changing.iter().any(|name| !state.contains_key(name)));
    states.truncate(MOST_STATES);
    let evidence = Evidence { site, states };

    let mut guesses = Guesses {
        formulas: Vec::new(),
        seen: BTreeSet::new(),
        log,
    };
    guesses.add(Origin::Unreachable, vec![Formula::FALSE]);
    guesses.add(Origin::Hint, site.the_loop.hints.clone());
    if breadth >= Breadth::Conjunctions {
        add_conjuncts(&mut guesses, &evidence, constants);
    }
    if breadth >= Breadth::Implications {
        guesses.add(
            Origin::Implication,
            implications::guess(&evidence, constants),
        );
    }

    let mut kept = Vec::new();
    for guess in guesses.formulas {
        match flaw_of(&guess, &evidence, heads) {
            Some(flaw) => log.record(|| Event::Dropped { span, guess, flaw }),
            None => kept.push(guess),
        }
    }
    kept
}

/// Formulas without repeats, in the order in which they were guessed.
struct Guesses<'g> {
    formulas: Vec<Formula>,
    seen: BTreeSet<Formula>,
    log: &'g mut Log,
}

impl Guesses<'_> {
    fn add(&mut self, origin: Origin, formulas: Vec<Formula>) {
        for guess in formulas {
            if self.seen.insert(guess.clone()) {
                self.log.record(|| Event::Guessed {
                    guess: guess.clone(),
                    origin,
                });
                self.formulas.push(guess);
            }
        }
    }
}

/// The equations come first, as they say the most.
fn add_conjuncts(
    guesses: &mut Guesses<'_>,
    evidence: &Evidence<'_, '_>,
    constants: &BTreeSet<Integer>,
) {
    let site = evidence.site;
    let polynomial = equations::polynomial(evidence);
    let is_new = |guess: &Formula| !equations::restates_by_division(site, guess, &polynomial);
    let mut with_functions = equations::with_functions(evidence);
    with_functions.retain(is_new);
    let mut congruences = bounds::congruences(evidence);
    congruences.retain(is_new);

    guesses.add(Origin::Equation, polynomial.clone());
    guesses.add(Origin::Assertion, site.claims());
    guesses.add(Origin::Equation, with_functions);
    guesses.add(Origin::Congruence, congruences);
    guesses.add(Origin::LoopTest, from_loop_test(site));
    guesses.add(Origin::Bound, bounds::bounds(evidence, constants));
    let variants = variants_of_claims(evidence, &guesses.seen);
    guesses.add(Origin::VariantOfAssertion, variants);
    if evidence.states.len() < FEWEST_STATES {
        guesses.add(Origin::Blind, simple_comparisons(site));
    }
}

fn from_loop_test(site: &Site<'_, '_>) -> Vec<Formula> {
    let mut formulas = comparisons_of(&site.the_loop.test);
    // A test with `≠` does not say from which side its terms approach, so both are offered.
    for term in variants::earlier_tests(site) {
        formulas.push(Formula::at_least_zero(&term));
        formulas.push(Formula::at_least_zero(&-&term));
    }
    formulas
}

fn variants_of_claims(evidence: &Evidence<'_, '_>, known: &BTreeSet<Formula>) -> Vec<Formula> {
    let site = evidence.site;
    let mut claims = site.claims();
    for claim in site.claims() {
        claims.extend(variants::without_division(site.terms, &claim));
    }
    // The variants of polynomial equations have been found by linear algebra already.
    claims.retain(|claim| !is_polynomial_equation(site.terms, claim));
    let mut candidates = Vec::new();
    for claim in claims.iter().take(MOST_VARIED_CLAIMS) {
        candidates.extend(towers::variants(site, claim));
        candidates.extend(variants::of_claim(site, claim));
    }

    let mut fitting = Vec::new();
    for variant in distinct(candidates) {
        if fitting.len() == MOST_VARIANTS {
            break;
        }
        let is_new = site.may_change(variant.polynomials()) && !known.contains(&variant);
        if is_new && evidence.supports(&variant) && is_tight(evidence, &variant) {
            fitting.push(variant);
        }
    }
    fitting
}

fn is_polynomial_equation(terms: &Terms<'_>, formula: &Formula) -> bool {
    match formula {
        Formula::Zero(term) => term.atoms().all(|atom| terms.is_name(atom)),
        _ => false,
    }
}

/// An inequality that no state meets exactly follows from a stronger one, and so adds nothing.
fn is_tight(evidence: &Evidence<'_, '_>, formula: &Formula) -> bool {
    match formula {
        Formula::AtLeastZero(term) if term.as_atom().is_some() => false,
        Formula::AtLeastZero(term) => evidence.values(term).any(|value| value.is_zero()),
        Formula::NonZero(_) => false,
        _ => true,
    }
}

fn simple_comparisons(site: &Site<'_, '_>) -> Vec<Formula> {
    let mut formulas = Vec::new();
    for difference in site.differences() {
        formulas.push(Formula::zero(&difference));
        formulas.push(Formula::at_least_zero(&difference));
        formulas.push(Formula::at_least_zero(&-&difference));
    }
    formulas
}

/// Why the guess is not worth a question to the solver, if it is not.
fn flaw_of(guess: &Formula, evidence: &Evidence<'_, '_>, heads: &[Valuation]) -> Option<Flaw> {
    if *guess != Formula::FALSE && !evidence.site.may_change(guess.polynomials()) {
        return Some(Flaw::Unchanging);
    }
    for head in heads {
        if evidence.truth_in(head, guess) == Some(false) {
            return Some(Flaw::FalseInRun(head.clone()));
        }
    }
    if !evidence.is_in_scope(guess) {
        return Some(Flaw::OutOfScope);
    }
    None
}
