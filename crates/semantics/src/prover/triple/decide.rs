//! Whether a triple is true: the search for a failing start and the attempts at a proof, cheapest first.

use comm_frontend::ast::Program;
use comm_logic::{Answer, Valuation};

use super::replay;
use super::verdict::Proof;
use super::words::Words;
use crate::prover::proof::command::{Command, Duty, Problem, flattened};
use crate::prover::proof::prover::{Attempt, BRIEF_UNROLLING, LONG_UNROLLING, Prover};
use crate::prover::proof::runs::{self, End, Starts};

const QUICK_STEPS: u64 = 3000;
const PATIENT_STEPS: u64 = 1_000_000;

/// The work for each batch of runs.
const RUNNING: u64 = 2_000_000;
const MOST_ENDLESS_TRIED: usize = 3;

pub(super) struct Decision<'d, 'b> {
    program: &'d Program,
    problem: &'d Problem,
    prover: &'d Prover<'d, 'b>,
    words: &'d Words<'d, 'b>,
    starts: Starts<'d, 'b>,
    tried: usize,
    unfinished: Vec<Valuation>,
}

pub(super) fn decide<'b>(
    program: &Program,
    problem: &Problem,
    prover: &Prover<'_, 'b>,
    words: &Words<'_, 'b>,
) -> Proof {
    let starts = Starts::new(prover.terms, problem);
    let mut decision = Decision {
        program,
        problem,
        prover,
        words,
        starts,
        tried: 0,
        unfinished: Vec::new(),
    };
    decision.settle().unwrap_or_else(|| decision.unknown())
}

impl Decision<'_, '_> {
    fn settle(&mut self) -> Option<Proof> {
        let small = self.starts.small(300);
        let random = self.starts.random(150);
        (self
            .refutation(small, QUICK_STEPS)
            .or_else(|| self.refutation(random, QUICK_STEPS)))
        .or_else(|| self.proof())
        .or_else(|| self.endless_run())
        .or_else(|| self.suspects())
        .or_else(|| self.long_runs())
        .or_else(|| {
            self.prover.call_in_other_solver().then(|| {
                self.suspects()
                    .or_else(|| self.proof())
                    .or_else(|| self.suspects())
            })?
        })
        .or_else(|| {
            Some(
                self.words
                    .proved(&self.prover.by_unrolling(self.problem, LONG_UNROLLING)?),
            )
        })
    }

    fn proof(&self) -> Option<Proof> {
        let attempts = [Attempt::PLAIN, Attempt::ENTERED, Attempt::CONDITIONAL];
        let has_loops = !self.problem.loops().is_empty();
        let by_invariants = attempts
            .into_iter()
            .filter(|_| has_loops)
            .find_map(|attempt| self.prover.by_invariants(self.problem, attempt));
        let mut proof = self.words.proved(
            &by_invariants.or_else(|| self.prover.by_unrolling(self.problem, BRIEF_UNROLLING))?,
        );
        if self.tried == 0
            && matches!(
                self.prover.patient().solve(&self.problem.precondition),
                Answer::Impossible
            )
        {
            proof.explanation = vec![
                "No start meets the precondition, so there is nothing that could go wrong.".into(),
            ];
        }
        Some(proof)
    }

    fn suspects(&mut self) -> Option<Proof> {
        self.prover.suspect_short_runs(self.problem);
        let suspects = self.prover.suspects.take();
        let starts = suspects
            .iter()
            .rev()
            .filter_map(|values| self.starts.completed(values))
            .collect();
        self.refutation(starts, PATIENT_STEPS / 10)
    }

    fn long_runs(&mut self) -> Option<Proof> {
        let large = self.starts.large(40);
        let unfinished = self
            .unfinished
            .iter()
            .take(MOST_ENDLESS_TRIED)
            .cloned()
            .collect();
        let more = self.starts.random(3000);
        (self.refutation(large, PATIENT_STEPS))
            .or_else(|| self.refutation(unfinished, PATIENT_STEPS))
            .or_else(|| self.refutation(more, QUICK_STEPS))
    }

    fn refutation(&mut self, starts: Vec<Valuation>, steps: u64) -> Option<Proof> {
        let (terms, problem) = (self.prover.terms, self.problem);
        let work = RUNNING.max(5 * steps);
        let failing = terms.budget.within(work, || {
            starts
                .into_iter()
                .take_while(|_| !terms.budget.is_spent())
                .find(|start| {
                    let end = runs::run(terms, problem, start, steps);
                    self.tried += usize::from(end == End::Passed);
                    self.unfinished
                        .extend((end == End::Unfinished).then(|| start.clone()));
                    matches!(end, End::Failed(_))
                })
        })?;
        let fails =
            |start: &Valuation| matches!(runs::run(terms, problem, start, steps), End::Failed(_));
        let start = terms
            .budget
            .within(work, || self.starts.shrunk(failing, fails));
        let commands = flattened(&problem.body);
        let matters = |span| {
            commands
                .iter()
                .any(|command| matches!(command, Command::Assert(_, duty) if *duty == Duty::Assertion(span)))
        };
        let failure = replay::failure(
            terms,
            self.program,
            self.words.specification,
            &start,
            &matters,
        )?;
        Some(self.words.failed(&start, &self.starts.varied, &failure))
    }

    fn endless_run(&self) -> Option<Proof> {
        let is_total = self.problem.loops().iter().any(|it| it.must_end);
        let mut starts = self
            .unfinished
            .iter()
            .filter(|_| is_total)
            .take(MOST_ENDLESS_TRIED);
        starts.find_map(|start| {
            Some(self.words.endless(
                start,
                &self.starts.varied,
                &self.prover.never_ends(self.problem, start)?,
            ))
        })
    }

    fn unknown(&self) -> Proof {
        let unfinished = self.unfinished.first().map(|start| {
            let values = self
                .words
                .values(self.starts.varied.iter().copied(), start)
                .replace('₀', "");
            format!(
                "The run{}{values} was too long to finish.",
                if values.is_empty() { "" } else { " from " }
            )
        });
        self.words
            .unknown(self.prover.open.get(), self.tried, unfinished)
    }
}
