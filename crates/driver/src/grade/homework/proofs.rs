//! Marks written Hoare proofs, for `commc grade --outline`.
//!
//! The *model* is the triple that was set: a program between a precondition and a postcondition. It
//! needs no other assertion. A *submission* is right if it is of the same triple, and each of its
//! assertions follows from the one before. Nothing is run on cases, so a proof counts as one case.

use comm_frontend::{Diagnostic, Span};
use comm_isa::Source;
use comm_semantics::{Departure, Finding, Means, Proof, Question, Side};

use crate::exploration::short_line;
use crate::grade::loading::{self, Loader};
use crate::grade::row::{Miss, MissCause, Row};
use crate::{Checked, Outcome, Program, Staged, Status};

/// A triple whose proofs are to be marked.
pub struct SetTriple {
    model: Checked,
    loader: Loader,
}

impl SetTriple {
    /// Reads the model, and sees that its triple is not false.
    ///
    /// # Errors
    /// If it is rejected, has no postcondition, or is refuted.
    pub fn new(program: &Program, means: &Means<'_>) -> Staged<Self> {
        let mut model = program.check(&[])?;
        if !comm_semantics::states_a_triple(&model.subject) {
            let error =
                Diagnostic::error("the model has no postcondition, so there is no triple to prove")
                    .hint("in comm, write it as `{ x > 0 } y := x + 1 { y > 1 }`");
            return Err(model.outcome.failed(Status::Usage, error));
        }
        let proved = model.prove(Question::Triple, means)?;
        if proved.status == Status::Different
            && let Some(verdict) = &proved.verdict
        {
            let error =
                Diagnostic::error("the model's assertions are false, so they have no proof");
            let grounds = on_one_line(verdict.explanation.lines());
            return Err(model.outcome.failed(Status::Usage, error.hint(grounds)));
        }
        model.outcome.messages = proved.messages;
        let loader = Loader::like(program);
        Ok(Self { model, loader })
    }

    /// What was said of its text and of its triple.
    pub fn outcome(&self) -> &Outcome {
        &self.model.outcome
    }

    /// Marks one file.
    pub fn grade(&self, file: &str, bytes: &[u8], means: &Means<'_>) -> Row {
        let loaded = self.loader.load(file, bytes);
        match loaded.and_then(|program| self.mark(file, &program, means)) {
            Ok(row) => row,
            Err(outcome) => loading::rejected(file, &outcome),
        }
    }

    fn mark(&self, file: &str, program: &Program, means: &Means<'_>) -> Staged<Row> {
        let submission = program.check(&[])?;
        let rejection = |error| submission.outcome.failed(Status::Rejected, error);
        let source = &submission.outcome.source;
        let mut row = Row::new(file);
        row.warnings = loading::warnings(file, &submission.outcome);

        let departure = comm_semantics::departure(&submission.subject, &self.model.subject, means);
        if let Some(departure) = departure.map_err(rejection)? {
            row.failure = Some(self.miss_of_departure(departure, source));
            return Ok(row);
        }
        let proof = comm_semantics::prove(&submission.subject, Question::Outline, means);
        let proof = proof.map_err(rejection)?;
        row.failure = miss_of_proof(&proof, source);
        row.passed = usize::from(row.failure.is_none());
        row.explanation = Some(proof.explanation.join("\n"));
        for warning in &proof.warnings {
            row.warnings.push(loading::with_line(warning, source));
        }
        Ok(row)
    }

    fn miss_of_departure(&self, departure: Departure, source: &Source) -> Miss {
        match departure {
            Departure::Program { written, set } => {
                let difference = match set {
                    Some(span) => {
                        let command = &self.model.outcome.source.text()[span.range()];
                        format!("which has `{}`", short_line(command))
                    }
                    None => "which has no such command".into(),
                };
                let happened = format!("the program is not the model's, {difference}");
                miss_at(MissCause::OtherProgram, happened, written, source)
            }
            Departure::Partial => {
                let happened = "the triple is partial, and the model's is total, with `[ ]`";
                Miss::new(MissCause::OtherTriple, happened.into())
            }
            Departure::Total => {
                let happened = "the triple is total, and the model's is partial, with `{ }`";
                Miss::new(MissCause::OtherTriple, happened.into())
            }
            Departure::Condition {
                side,
                written,
                witness,
            } => miss_of_condition(side, written, witness.as_deref(), source),
            Departure::TooLarge => {
                let happened = "it is too large to compare with the model";
                Miss::new(MissCause::Undecided, happened.into())
            }
        }
    }
}

/// `witness` has values on which the condition differs from the model's, if any were found.
fn miss_of_condition(
    side: Side,
    place: Option<Span>,
    witness: Option<&str>,
    source: &Source,
) -> Miss {
    let condition = match side {
        Side::Precondition => "precondition",
        Side::Postcondition => "postcondition",
    };
    let Some(values) = witness else {
        let happened = format!("whether its {condition} is the model's is unknown");
        return miss_at(MissCause::Undecided, happened, place, source);
    };
    let happened = if place.is_none() {
        format!("it lacks the model's {condition}")
    } else if values.is_empty() {
        format!("its {condition} is not the model's")
    } else {
        format!("its {condition} is not the model's: they differ where {values}")
    };
    miss_at(MissCause::OtherTriple, happened, place, source)
}

/// A yes is not enough. It may have a gap, or come with a warning, which is left for the teacher to judge.
fn miss_of_proof(proof: &Proof, source: &Source) -> Option<Miss> {
    if let Some(gap) = &proof.gap {
        let happened = gap.title.clone();
        return Some(miss_at(
            MissCause::WrongProof,
            happened,
            gap.place(),
            source,
        ));
    }
    let cause = match proof.finding {
        Finding::Proved => {
            let warning = proof.warnings.first()?;
            let happened = format!("each step follows, but {}", warning.title);
            let place = warning.place();
            return Some(miss_at(MissCause::DoubtfulProof, happened, place, source));
        }
        Finding::Refuted => MissCause::WrongProof,
        _ => MissCause::Undecided,
    };
    // The first sentence names the step, and the indented ones after it give the grounds.
    let (first, later) = match proof.explanation.split_first() {
        Some((first, later)) => (first.as_str(), later),
        None => ("", &[][..]),
    };
    let grounds = later.iter().take_while(|line| line.starts_with(' '));
    let happened = on_one_line([first].into_iter().chain(grounds.map(String::as_str)));
    Some(miss_at(cause, happened, proof.place, source))
}

fn miss_at(cause: MissCause, happened: String, place: Option<Span>, source: &Source) -> Miss {
    let mut miss = Miss::new(cause, happened);
    miss.line = place.map(|span| source.line_of(span.start));
    miss
}

fn on_one_line<'l>(lines: impl Iterator<Item = &'l str>) -> String {
    let trimmed: Vec<&str> = lines.map(str::trim).collect();
    trimmed.join(" ")
}
