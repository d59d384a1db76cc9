//! Proves a program's assertions for the page.
//!
//! The page is first sent one *verdict* on the whole program. Then it is sent a *mark* for each
//! assertion, which it shows in the editor: assumed, proved, refuted or unknown.

use std::collections::BTreeMap;

use comm_driver::{
    Checked, Means, Outcome, Program, Question, Source, Span, Staged, State, Status,
};

use crate::messages;
use crate::prepared::Prepared;
use crate::protocol::{Channel, Event, Finding};
use crate::remedies::Page;
use crate::work::Work;

pub fn prove(work: &Work<'_>, question: Question, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let program = work.program()?;
    let checked = program.check(&[])?;
    let outcome = checked.prove(question, &Means::default())?;
    let Some(verdict) = &outcome.verdict else {
        return Ok(outcome);
    };
    let overall = finding_of(&outcome);
    let counterexample = match &verdict.witness {
        Some(witness) => Some(input_fields(&program, &witness.start)?),
        None => None,
    };
    channel.send(&Event::Verdict {
        word: overall,
        explanation: verdict.phrase.worded(&Page),
        counterexample,
    });

    // The verdict may be about an operation or a loop, which then gets a mark too.
    let assertions = checked.subject.assertions();
    if let Some(place) = verdict.place
        && assertions.iter().all(|(span, _)| *span != place)
    {
        mark(place, overall, &outcome.source, channel);
    }
    for (assertion, is_precondition) in assertions {
        let finding = if is_precondition {
            Finding::Assumed
        } else if overall == Finding::Proved || verdict.place == Some(assertion) {
            overall
        } else {
            // A verdict names one place at most, so the other assertions are tried one by one.
            prove_alone(&checked, assertion)?
        };
        mark(assertion, finding, &outcome.source, channel);
    }
    Ok(outcome)
}

/// A proof ends with the status `Different` when it has found a counterexample.
fn finding_of(proof: &Outcome) -> Finding {
    match proof.status {
        Status::Success => Finding::Proved,
        Status::Different => Finding::Refuted,
        _ => Finding::Unknown,
    }
}

/// What a proof finds when it is asked about this assertion only.
fn prove_alone(checked: &Checked, assertion: Span) -> Staged<Finding> {
    let proof = checked.prove(Question::Assertion(assertion), &Means::default())?;
    let place = proof.verdict.as_ref().and_then(|verdict| verdict.place);
    match finding_of(&proof) {
        // The run stopped at a fault, before it came to the assertion.
        Finding::Refuted if place != Some(assertion) => Ok(Finding::Unknown),
        finding => Ok(finding),
    }
}

fn mark(span: Span, finding: Finding, source: &Source, channel: &mut Channel<'_>) {
    channel.send(&Event::Mark {
        place: messages::place(span, source),
        text: &source.text()[span.range()],
        finding,
    });
}

/// What the page's Inputs must hold, by name, for a run to begin with this state.
fn input_fields(program: &Program, start: &State) -> Staged<BTreeMap<String, String>> {
    let mut fields = BTreeMap::new();
    for input in Prepared::new(program, &[])?.inputs() {
        if input.is_expected
            && let Some(variable) = start.get(&input.name)
        {
            fields.insert(input.name, variable.to_string());
        }
    }
    Ok(fields)
}
