//! Hoare triples: whether a comm program's assertions are true, and whether they are a proof.

mod decide;
mod marks;
mod outline;
mod replay;
mod specification;
#[cfg(test)]
mod tests;
mod verdict;
mod words;

use comm_frontend::ast::{Program, with_stack};
use comm_frontend::{Diagnostic, Span};
use specification::Specification;
pub use verdict::{Finding, Proof};
use words::Words;

use crate::prover::proof::lower::Obstacle;
use crate::prover::proof::prover::Prover;
use crate::rules::subject::Tree;
use crate::{Means, Subject};

/// What to ask of the assertions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// From every start that meets the precondition, does nothing fault, and does each assertion hold
    /// whenever it is reached? If the triple is total, does the program end?
    Triple,
    /// Does each assertion follow by Hoare's rules from the one before it?
    Outline,
    /// Does the assertion at this place hold whenever it is reached, whatever else goes wrong?
    Assertion(Span),
}

impl Subject {
    /// The place of each assertion, and whether it is the precondition, which is assumed.
    pub fn assertions(&self) -> Vec<(Span, bool)> {
        let Tree::Imperative(program) = &self.tree else {
            return Vec::new();
        };
        let precondition = specification::precondition_of(program);
        program
            .assertions
            .iter()
            .map(|it| (it.span, precondition == Some(it.span)))
            .collect()
    }
}

/// Proves or refutes a program's assertions.
///
/// # Errors
/// If it has none, or one cannot be read.
pub fn prove(
    subject: &Subject,
    question: Question,
    means: &Means<'_>,
) -> Result<Proof, Diagnostic> {
    let program = match &subject.tree {
        Tree::Imperative(program) if !program.assertions.is_empty() => program,
        _ => {
            let error = Diagnostic::error("there is no assertion to prove");
            return Err(error.hint(
                "in comm, write a precondition and a postcondition: `{ x > 0 } y := x + 1 { y > 1 }`",
            ));
        }
    };
    with_stack(program.depth, || {
        let terms = means.terms();
        let mut proof = match Specification::new(&terms, program, &subject.source) {
            Ok(specification) => {
                let prover = Prover::new(&terms, *means);
                let words = Words {
                    terms: &terms,
                    source: &subject.source,
                    specification: &specification,
                };
                prover.trims.set(true);
                match question {
                    Question::Triple => {
                        decide::decide(program, &specification.problem, &prover, &words)
                    }
                    Question::Outline => examine(program, means, &prover, &words),
                    Question::Assertion(place) => decide::decide(
                        program,
                        &specification.assertion_alone(place),
                        &prover,
                        &words,
                    ),
                }
            }
            Err(Obstacle::Unreadable(error)) => return Err(error),
            Err(Obstacle::TooLarge) => Proof::new(
                Finding::Unknown,
                vec!["The program is too large to prove.".into()],
            ),
        };
        if proof.finding == Finding::Unknown {
            proof.explanation.extend(means.shortcomings());
        }
        Ok(proof)
    })
}

fn examine<'b>(
    program: &Program,
    means: &Means<'_>,
    prover: &Prover<'_, 'b>,
    words: &Words<'_, 'b>,
) -> Proof {
    let specification = words.specification;
    let examiner = Prover::new(prover.terms, *means);
    examiner.call_in_other_solver();
    let mut proof = outline::examine(&specification.problem, &examiner, words);
    match proof.finding {
        Finding::Proved if specification.is_total && !specification.problem.loops().is_empty() => {
            let whole = decide::decide(program, &specification.problem, prover, words);
            proof.explanation.extend(whole.explanation);
            Proof {
                explanation: proof.explanation,
                ..whole
            }
        }
        Finding::Refuted => {
            let triple = decide::decide(program, &specification.bare_triple(), prover, words);
            let (summary, details) = match triple.finding {
                Finding::Proved => ("The triple itself is true.", triple.explanation),
                Finding::Refuted => ("The triple itself is false.", triple.explanation),
                Finding::Unknown => ("Whether the triple itself is true is unknown.", Vec::new()),
            };
            proof.explanation.push(summary.into());
            proof.explanation.extend(details);
            Proof {
                start: triple.start,
                ..proof
            }
        }
        _ => proof,
    }
}
