//! The verdict on a program's assertions, and then on each of them.

use std::collections::BTreeMap;

use comm_driver::{
    Checked, Means, Outcome, Program, Question, Span, Staged, State, Status, Verdict,
};

use crate::messages;
use crate::protocol::{Channel, Event};
use crate::remedies::Page;
use crate::work::{self, Work};

pub fn prove(work: &Work<'_>, is_outline: bool, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let program = work.program()?;
    let checked = program.check(&[])?;
    let question = if is_outline {
        Question::Outline
    } else {
        Question::Triple
    };
    let outcome = checked.prove(question, &Means::default())?;
    let Some(verdict) = &outcome.verdict else {
        return Ok(outcome);
    };
    let counterexample = verdict
        .witness
        .as_ref()
        .map(|witness| fields(&program, &witness.start))
        .transpose()?;
    channel.send(&Event::Verdict {
        word: verdict.word,
        explanation: verdict.phrase.worded(&Page),
        counterexample,
    });

    let mut mark = |span: Span, finding: &str| {
        let text = &outcome.source.text()[span.range()];
        channel.send(&Event::Mark {
            place: messages::place(span, &outcome.source),
            text,
            finding,
        });
    };
    let assertions = checked.subject.assertions();
    if let Some(place) = verdict
        .place
        .filter(|place| assertions.iter().all(|(span, _)| span != place))
    {
        mark(place, verdict.word);
    }
    for (span, is_precondition) in assertions {
        mark(
            span,
            if is_precondition {
                "assumed"
            } else {
                finding(&checked, span, outcome.status, verdict)?
            },
        );
    }
    Ok(outcome)
}

/// A verdict names one place at most, so unless all is proved, the other assertions are tried one by one.
fn finding(
    checked: &Checked,
    assertion: Span,
    status: Status,
    verdict: &Verdict,
) -> Staged<&'static str> {
    if status == Status::Success || verdict.place == Some(assertion) {
        return Ok(verdict.word);
    }
    let alone = checked.prove(Question::Assertion(assertion), &Means::default())?;
    Ok(match alone.status {
        Status::Success => "proved",
        // The run may have stopped at a fault, before it came to the assertion.
        Status::Different if alone.verdict.is_some_and(|it| it.place == Some(assertion)) => {
            "refuted"
        }
        _ => "unknown",
    })
}

/// What to type under Inputs to begin a run with this state.
fn fields(program: &Program, start: &State) -> Staged<BTreeMap<String, String>> {
    let expected = work::inputs(program)?
        .into_iter()
        .filter(|input| input.is_expected);
    Ok(expected
        .filter_map(|input| Some((input.name.clone(), start.get(&input.name)?.to_string())))
        .collect())
}
