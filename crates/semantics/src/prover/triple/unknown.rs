//! What a reader is told when a triple is neither proved nor refuted: what is open, what was tried,
//! and what might help that the author has not done already.
//!
//! An *obligation* is something that had to be proved, such as an assertion or that a loop ends. It
//! is *open* if it was not. A *start* is the inputs' values for one run.

use comm_frontend::Span;
use comm_logic::{Atom, Valuation};

use super::explain::Explainer;
use super::verdict::{Finding, Proof};
use crate::prover::commands::{Command, Loop, Obligation};

/// How the runs in search of a counterexample went.
pub(super) struct Runs<'r> {
    /// How many ended well.
    pub passed_count: usize,
    /// The starts of those that were cut short.
    pub unfinished: &'r [Valuation],
    /// The inputs for which values were drawn, and which are shown of a start.
    pub varied: &'r [Atom],
}

/// `open` is what the latest attempt at a proof could not show.
pub(super) fn explain(
    explainer: Explainer<'_, '_>,
    open: Option<Obligation>,
    runs: &Runs<'_>,
) -> Proof {
    let mut proof = Proof::new(Finding::Unknown, open.and_then(Obligation::place));
    proof.say(explainer.what_is_open(open));

    let mut tried = match runs.passed_count {
        0 if runs.unfinished.is_empty() => "No start was found to run the program from.".into(),
        0 => "No run came to an end, so the runs show nothing.".into(),
        1 => "The one start that was run to the end does not go wrong.".into(),
        count => format!("None of {count} starts that were run goes wrong."),
    };
    // Without an open obligation, no attempt got as far as to check its guesses.
    if explainer.specification.problem.has_loops() && open.is_some() {
        tried
            .push_str(" Equations, bounds and implications between them were tried as invariants.");
    }
    proof.say(tried);
    if let Some(start) = runs.unfinished.first() {
        let run = explainer.the_run(start, runs.varied);
        proof.say(format!("It took too long to finish {run}."));
    }

    match open {
        Some(Obligation::Termination(span)) => proof.say(advice_on_termination(explainer, span)),
        Some(_) => proof.say(advice_on_assertions(explainer)),
        // Nothing is known of what the proof lacks.
        None => {}
    }
    proof
}

fn advice_on_termination(explainer: Explainer<'_, '_>, span: Span) -> String {
    let loops = explainer.specification.problem.loops();
    let is_annotated = loops
        .iter()
        .any(|inner| inner.span == span && has_invariant(explainer, inner));
    let advice = if is_annotated {
        "What is asserted of the loop was used, and bounds nothing that was seen to decrease. To help, add such a bound to it."
    } else {
        "To help, write before the loop an invariant that bounds what decreases."
    };
    format!("The assertions hold wherever they are reached. {advice}")
}

fn advice_on_assertions(explainer: Explainer<'_, '_>) -> String {
    let mut loops = explainer.specification.problem.loops();
    if loops.is_empty() {
        return "To help, write an assertion for a step between.".into();
    }
    loops.sort_by_key(|inner| inner.span);
    let loop_count = loops.len();
    loops.retain(|inner| !has_invariant(explainer, inner));
    match loops.first() {
        None => "What is asserted at each `while` was tried too, and is too weak, or too hard for the solver. To help, strengthen it, or assert a step between.".into(),
        Some(_) if loops.len() == loop_count => {
            "To help, write an invariant just before each `while`, or an assertion for a step between.".into()
        }
        Some(bare) => {
            let bare = explainer.quoter.the_loop(bare.span);
            format!("To help, write an invariant just before the loop {bare}, which has none.")
        }
    }
}

/// Whether an assertion stands just before the loop, or begins or ends its body.
fn has_invariant(explainer: Explainer<'_, '_>, inner: &Loop) -> bool {
    let assertions = &explainer.specification.program.assertions;
    let is_before = assertions
        .iter()
        .any(|assertion| assertion.precedes.start == inner.span.start);
    let mut ends = inner.body.first().into_iter().chain(inner.body.last());
    is_before || ends.any(|command| matches!(command, Command::Assert(_, Obligation::Assertion(_))))
}
