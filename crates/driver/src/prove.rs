//! A program's assertions, proved or refuted.

use comm_semantics::{Finding, Means, Question};

use crate::verdict::Answer;
use crate::{Checked, Message, Outcome, Staged, State, Status, Verdict, Witness};

impl Checked {
    /// Answers the question about its assertions.
    ///
    /// # Errors
    /// If it has none, or one cannot be read.
    pub fn prove(&self, question: Question, means: &Means<'_>) -> Staged<Outcome> {
        let proof = match comm_semantics::prove(&self.subject, question, means) {
            Ok(proof) => proof,
            Err(error) => return Err(self.outcome.failed(Status::Rejected, error)),
        };
        let answer = match proof.finding {
            Finding::Proved => Answer::Proved,
            Finding::Refuted => Answer::Refuted,
            _ => Answer::Unknown,
        };
        let mut verdict = Verdict::new(answer, proof.phrases);
        verdict.place = proof.place;
        if let Some(start) = &proof.start {
            verdict.witness = Some(Witness {
                start: State::of_rules(start),
                runs: Vec::new(),
            });
        }

        let mut outcome = self.outcome.clone();
        for diagnostic in proof.warnings {
            let source = outcome.source.clone();
            outcome.messages.push(Message { source, diagnostic });
        }
        outcome.status = answer.status();
        outcome.verdict = Some(verdict);
        Ok(outcome)
    }
}
