//! Warnings for a triple that is proved, but says less than it seems to. It is then *vacuously* true.
//!
//! | The yes is empty if | As in |
//! | --- | --- |
//! | no *start*, that is, no values of the inputs, meets the precondition | `{ n > 0, n < 0 } …` |
//! | the postcondition is true of any state | `… { s = s }` |
//! | there is no assertion but the precondition | `{ n > 0 } s := n` |
//! | no run comes to what it speaks of | see `dead_code` |
//!
//! An assertion that is a plain `true` or `false` is meant as it stands, and gets no warning.

use comm_frontend::Diagnostic;
use comm_logic::{Answer, Formula, Valuation};

use super::assertions::Meaning;
use super::dead_code;
use super::explain::Explainer;
use crate::prover::commands::Problem;
use crate::prover::solvers::Solvers;
use crate::prover::starts::Starts;

pub(super) fn warnings<'b>(
    explainer: Explainer<'_, 'b>,
    solvers: Solvers<'_, 'b>,
) -> Vec<Diagnostic> {
    let specification = explainer.specification;
    let precondition = specification.precondition_meaning();
    let mut warnings = Vec::new();
    let starts = match some_starts(&specification.problem, solvers) {
        Ok(starts) => starts,
        Err(lack) => {
            warnings.extend(precondition.and_then(|meaning| lack.warning(meaning)));
            return warnings;
        }
    };

    if let Some(postcondition) = specification.postcondition() {
        warnings.extend(tautologies(postcondition, solvers));
    }
    // `[ P ]` alone still claims that the program ends.
    if let Some(precondition) = precondition
        && specification.meanings.len() == 1
        && !specification.is_total
    {
        warnings.push(
            Diagnostic::warning(
                "there is no postcondition, so all that is proved is that nothing faults",
            )
            .label(
                precondition.span,
                "this is assumed, and is the only assertion",
            )
            .hint("write what should hold after the last command; if nothing, write `{ true }`"),
        );
    }
    warnings.extend(dead_code::warnings(explainer, solvers, &starts));
    warnings
}

/// Why there is no start: it is proved that none meets the precondition, or merely none was found.
enum Lack {
    Proved,
    NoneFound,
}

impl Lack {
    fn warning(&self, precondition: &Meaning) -> Option<Diagnostic> {
        if precondition.is_literal() {
            return None;
        }
        let (title, label) = match self {
            Self::Proved => (
                "no start meets the precondition, so anything follows from it",
                "this is false for all values",
            ),
            Self::NoneFound => (
                "no start was found that meets the precondition",
                "if there is none, anything follows from this",
            ),
        };
        let hint = "look for a slip in it; if no start is meant, write `false`";
        Some(
            Diagnostic::warning(title)
                .label(precondition.span, label)
                .hint(hint),
        )
    }
}

fn some_starts(problem: &Problem, solvers: Solvers<'_, '_>) -> Result<Vec<Valuation>, Lack> {
    let mut source = Starts::for_problem(solvers.terms, problem);
    let starts = source.usual(problem);
    if !starts.is_empty() {
        return Ok(starts);
    }
    match solvers.all().patient().solve(&problem.precondition) {
        Answer::Possible(model) => Ok(Vec::from_iter(source.completed(&model))),
        Answer::Impossible => Err(Lack::Proved),
        Answer::Unknown(_) => Err(Lack::NoneFound),
    }
}

fn tautologies(postcondition: &Meaning, solvers: Solvers<'_, '_>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for conjunct in &postcondition.reading.conjuncts {
        if !conjunct.is_literal && solvers.quick().proves(&Formula::TRUE, &conjunct.formula) {
            warnings.push(
                Diagnostic::warning("this says nothing of the program")
                    .label(conjunct.span, "it is true for all values")
                    .hint("look for a slip in it; for a first value, write `{ x = X }` as the precondition, and use `X`"),
            );
        }
    }
    warnings
}
