//! A program's assertions, proved or refuted.

use comm_semantics::{Finding, Means, Question};

use crate::{Checked, Outcome, Staged, State, Status, Verdict, Witness};

impl Checked {
    /// Answers the question about its assertions.
    ///
    /// # Errors
    /// If it has none, or one cannot be read.
    pub fn prove(&self, question: Question, means: &Means<'_>) -> Staged<Outcome> {
        let proof = comm_semantics::prove(&self.subject, question, means);
        let proof = proof.map_err(|error| self.outcome.failed(Status::Rejected, error))?;
        let (word, status) = match proof.finding {
            Finding::Proved => ("proved", Status::Success),
            Finding::Refuted => ("refuted", Status::Different),
            _ => ("unknown", Status::Unknown),
        };
        let witness = proof.start.map(|start| Witness {
            start: State::of_rules(&start),
            runs: Vec::new(),
        });
        let verdict = Verdict {
            witness,
            place: proof.place,
            ..Verdict::new(word, &proof.phrases)
        };
        Ok(Outcome {
            status,
            verdict: Some(verdict),
            ..self.outcome.clone()
        })
    }
}
