//! Runs a program in LAMBDA, the lambda calculus, so that its result can be compared with another's.
//! The names of bound variables must not count: `λf. λx. f x` is the same answer as `λs. λz. s z`.
//!
//! An `Outcome` is the report on a run, and is also the error of `Staged` when the run stops early.

use std::io::Write;

use comm_frontend::Diagnostic;

use crate::{Checked, Counts, FaultReport, Outcome, RunOptions, Staged, Status};

/// A run that has come to a *normal form*, a term in which nothing can be reduced.
pub(super) struct Normalized {
    pub outcome: Outcome,
    /// A spelling of the form without the names of bound variables.
    pub canonical: String,
}

/// Evaluates by value. A function is printed with its bound variables numbered.
pub(super) fn evaluate(
    checked: &Checked,
    options: &RunOptions,
    output: &mut dyn Write,
) -> Staged<Outcome> {
    let mut setup = checked.setup(options)?;
    setup.numbers_bound_names = true;
    let end = checked.subject.evaluate(&setup, output);
    Ok(checked.conclude(&end, options))
}

/// Reduces by normal order. The form is printed with the program's own names.
pub(super) fn normalize(
    checked: &Checked,
    options: &RunOptions,
    output: &mut dyn Write,
) -> Staged<Normalized> {
    let mut outcome = checked.outcome.clone();
    let form = match checked.subject.normal_form(&checked.setup(options)?) {
        Some(Ok(form)) => form,
        Some(Err(stuck)) => {
            outcome.stop_at(FaultReport::of_rules(&stuck, &Vec::new(), &outcome.source));
            return Err(Box::new(outcome));
        }
        None => {
            let error = Diagnostic::error("it has only definitions, and no term to reduce");
            return Err(outcome.failed(Status::Rejected, error));
        }
    };
    if writeln!(output, "{}", form.text).is_err() {
        let error = Diagnostic::error("its normal form is too long");
        return Err(outcome.failed(Status::Limit, error));
    }
    outcome.counts = Some(Counts {
        steps: Some(form.steps),
        instructions: None,
    });
    Ok(Normalized {
        outcome,
        canonical: form.canonical,
    })
}
