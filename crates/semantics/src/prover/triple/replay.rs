//! Confirms a counterexample by running the program itself, under the language's own (big-step)
//! rules, from the *start*: the inputs' values that the prover suspects.
//!
//! Each assertion stands in the tree as a `skip`, at which its formula is evaluated. A *ghost*, a
//! name that only assertions have, gets its value from the start or from the equation that binds
//! it.
//!
//! This run shares nothing with the prover but the assertions' formulas, so a mistake in
//! translating the program for the prover cannot make a false counterexample.

use std::io;

use comm_frontend::Span;
use comm_frontend::ast::{Name, Statement, StatementKind};
use comm_logic::{Terms, Valuation};

use super::assertions::Meaning;
use super::specification::Specification;
use crate::rules::big_step::{self, Observer, Watch};
use crate::rules::outcome::Derived;
use crate::rules::store::Store;
use crate::{Reason, Setup, Stuck};

/// The limits on the run. They allow more than the longest run in which the search can have seen a
/// failure.
const MOST_STEPS: u64 = 3_000_000;
const MOST_EFFORT: u64 = 10 * MOST_STEPS;
const MOST_BITS: u64 = 1 << 17;

pub(super) enum Failure<'s> {
    /// This assertion is false, when its names have these values.
    Assertion(&'s Meaning, Valuation),
    Fault(Stuck),
}

/// The first failure from `start`. Of the assertions, only those at the `checked` places can fail.
pub(super) fn failure<'s>(
    terms: &Terms<'_>,
    specification: &'s Specification<'_>,
    start: &Valuation,
    checked: &[Span],
) -> Option<Failure<'s>> {
    let mut setup = Setup {
        max_steps: Some(MOST_STEPS),
        max_effort: MOST_EFFORT,
        max_bits: MOST_BITS,
        ..Setup::default()
    };
    for global in &specification.globals {
        let value = start[&global.first_value].clone();
        setup.inputs.push((global.name.clone(), vec![value]));
    }
    let mut checker = Checker {
        terms,
        specification,
        checked,
        values: Valuation::new(),
        stop: None,
    };
    for ghost in &specification.free_ghosts {
        checker
            .values
            .insert(ghost.variable, start[&ghost.first_value].clone());
    }

    let watch = Watch {
        observer: Some(&mut checker),
        is_time_up: &|| terms.budget.is_late(),
    };
    let outcome = big_step::evaluate_body(
        specification.program,
        &specification.marked,
        &setup,
        &mut io::sink(),
        watch,
    );
    match checker.stop {
        Some(Stop::Violated(meaning)) => Some(Failure::Assertion(meaning, checker.values)),
        Some(Stop::Inconclusive) => None,
        None => outcome
            .stuck
            .filter(|stuck| stuck.reason.is_fault())
            .map(Failure::Fault),
    }
}

struct Checker<'c, 's, 'b> {
    terms: &'c Terms<'b>,
    specification: &'s Specification<'s>,
    checked: &'c [Span],
    /// The ghosts, and the variables as the latest assertion saw them.
    values: Valuation,
    stop: Option<Stop<'s>>,
}

/// Why the checker has ended the run.
enum Stop<'s> {
    Violated(&'s Meaning),
    /// The start does not meet the precondition after all, or a value is too large to compute.
    Inconclusive,
}

impl Observer for Checker<'_, '_, '_> {
    fn begin(&mut self, statement: &Statement, store: &Store<'_>) -> Derived {
        if matches!(statement.kind, StatementKind::Skip)
            && let Some(meaning) = self.specification.meanings.get(&statement.span.start)
            && let Err(stop) = self.check(meaning, store)
        {
            self.stop = Some(stop);
            return Err(Reason::AssertionFailed.at(statement.span));
        }
        Ok(())
    }
}

impl<'s> Checker<'_, 's, '_> {
    fn check(&mut self, meaning: &'s Meaning, store: &Store<'_>) -> Result<(), Stop<'s>> {
        if self.terms.budget.is_spent() || self.read_values(meaning, store).is_none() {
            return Err(Stop::Inconclusive);
        }
        let truth = self.terms.holds(meaning.formula(), &self.values);
        if self.specification.precondition == Some(meaning.span) && truth != Some(true) {
            return Err(Stop::Inconclusive);
        }
        if truth == Some(false) && self.checked.contains(&meaning.span) {
            return Err(Stop::Violated(meaning));
        }
        Ok(())
    }

    /// Takes the assertion's variables from the store, and binds its ghosts. `None` if one has no value.
    fn read_values(&mut self, meaning: &Meaning, store: &Store<'_>) -> Option<()> {
        for mention in meaning.mentions.iter().filter(|mention| !mention.is_ghost) {
            let symbol = store.program.names.find(&mention.name)?;
            let cells = store.cells_of(Name {
                symbol,
                span: meaning.span,
            });
            self.values
                .insert(mention.atom, store.read(cells.start)?.clone());
        }
        for binding in &meaning.bindings {
            let value = self.terms.value(&binding.value, &self.values)?;
            self.values.insert(binding.ghost, value);
        }
        Some(())
    }
}
