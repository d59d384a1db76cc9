//! Reads an *assumption*: a formula about the inputs that is given apart from any program.
//!
//! With `--assume "n > 0"`, two programs are compared only from the *starts*, or first values of
//! their variables, that meet it. In the formula, each variable becomes an [`Atom`], a name in the
//! solver's logic.

use comm_frontend::{Diagnostic, Glossary, Span, read_claim};
use comm_logic::{Answer, Atom, Formula, Terms};

use super::reader::{Reading, read};
use crate::prover::means::Means;
use crate::prover::solvers::Solvers;

/// A variable that an assumption may speak of, and its first value.
pub(crate) struct Input<'i> {
    pub name: &'i str,
    pub atom: Atom,
}

/// Whether the user means this variable by what they typed. Simple's `'total` answers to `total` too.
pub(crate) fn answers_to(variable: &str, typed: &str) -> bool {
    variable == typed || variable.strip_prefix('\'') == Some(typed)
}

/// The formula that `text` states of the inputs. An error's places are in `text`.
pub(crate) fn assumption(
    text: &str,
    inputs: &[Input<'_>],
    terms: &Terms<'_>,
) -> Result<Formula, Diagnostic> {
    let reading = read_assumption(text, inputs, terms, &mut Vec::new())?;
    Ok(reading.truth.holds)
}

/// What its author should know of an assumption about these variables: what was probably misread, and if
/// nothing meets it. There is no warning for one that cannot be read at all. The places are in `text`.
pub fn assumption_warnings(names: &[&str], text: &str, means: &Means<'_>) -> Vec<Diagnostic> {
    let terms = means.terms();
    let mut inputs = Vec::new();
    for &name in names {
        inputs.push(Input {
            name,
            atom: terms.fresh(name),
        });
    }
    let mut warnings = Vec::new();
    let Ok(reading) = read_assumption(text, &inputs, &terms, &mut warnings) else {
        return Vec::new();
    };
    if reading.conjuncts.iter().all(|conjunct| conjunct.is_literal) {
        return warnings;
    }
    let solver = Solvers::first(&terms, *means).all().patient();
    if matches!(solver.solve(&reading.truth.holds), Answer::Impossible) {
        warnings.push(
            Diagnostic::warning(
                "no start meets the assumption, so any two programs are equivalent under it",
            )
            .label(Span::new(0, text.len()), "this is false for all values")
            .hint("look for a slip in it; a comma means `and`"),
        );
    }
    warnings
}

fn read_assumption(
    text: &str,
    inputs: &[Input<'_>],
    terms: &Terms<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Reading, Diagnostic> {
    let names = |typed: &str| {
        let input = inputs.iter().find(|input| answers_to(input.name, typed))?;
        Some(input.atom)
    };
    let is_variable = |typed: &str| names(typed).is_some();
    let whole = Span::new(0, text.len());
    let claim = read_claim(text, whole, &Glossary::of(text, [whole]), &is_variable)?;
    warnings.extend(claim.warnings);
    let mut reading = read(terms, text, &claim.value, &names, &is_variable)?;
    warnings.append(&mut reading.warnings);
    Ok(reading)
}
