//! The entry to the prover of assertions: [`prove`] answers a [`Question`] about a program.
//!
//! A *triple* is a program with a precondition and further assertions. It is *total* if it also
//! claims that the program ends. An *outline* is the same text taken as a written proof, to be
//! checked step by step. A *start* gives the variables their first values. This file translates the
//! program to a `Specification`, passes that to `decide` or `outline`, and adds the warnings.

use comm_frontend::ast::{Program, with_stack};
use comm_frontend::{Diagnostic, Remedy, Source, Span};

use super::assertions::precondition_of;
use super::decide::decide;
use super::explain::Explainer;
use super::quote::Quoter;
use super::specification::Specification;
use super::verdict::{Finding, Proof};
use super::{leaning, outline, vacuity, verbose};
use crate::Subject;
use crate::prover::commands::Obstacle;
use crate::prover::log::Log;
use crate::prover::means::Means;
use crate::prover::solvers::Solvers;
use crate::rules::subject::Tree;

/// More warnings than this would bury the verdict.
const MOST_WARNINGS: usize = 20;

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
        let mut places = Vec::new();
        if let Tree::Imperative(program) = &self.tree {
            let precondition = precondition_of(program);
            for assertion in &program.assertions {
                places.push((assertion.span, precondition == Some(assertion.span)));
            }
        }
        places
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
            let hint = "in comm, write a precondition and a postcondition: `{ x > 0 } y := x + 1 { y > 1 }`";
            return Err(Diagnostic::error("there is no assertion to prove").hint(hint));
        }
    };
    with_stack(program.depth, || {
        answer(program, &subject.source, question, means)
    })
}

fn answer(
    program: &Program,
    source: &Source,
    question: Question,
    means: &Means<'_>,
) -> Result<Proof, Diagnostic> {
    let terms = means.terms();
    let specification = match Specification::new(&terms, program, source) {
        Ok(specification) => specification,
        Err(Obstacle::Unreadable(error)) => return Err(error),
        Err(Obstacle::TooLarge) => {
            let mut proof = Proof::new(Finding::Unknown, None);
            proof.say("The program is too large to prove.");
            proof.say_all(means.shortcomings());
            return Ok(proof);
        }
    };
    let quoter = Quoter {
        terms: &terms,
        source,
    };
    let explainer = Explainer {
        quoter,
        specification: &specification,
    };
    let solvers = Solvers::first(&terms, *means);
    let mut log = if means.is_verbose {
        Log::kept()
    } else {
        Log::discarded()
    };

    let mut proof = match question {
        Question::Triple => decide(&specification.problem, explainer, solvers, &mut log),
        Question::Outline => examine(explainer, solvers, &mut log),
        Question::Assertion(place) => decide(
            &specification.assertion_alone(place),
            explainer,
            solvers,
            &mut log,
        ),
    };
    if proof.finding == Finding::Unknown {
        proof.say_all(means.shortcomings());
    }
    // A question about one assertion follows one about the whole, which has had the warnings.
    if !matches!(question, Question::Assertion(_)) {
        add_warnings(&mut proof, explainer, solvers);
    }
    proof.say_all(verbose::lines(log.events(), explainer));
    Ok(proof)
}

fn add_warnings(proof: &mut Proof, explainer: Explainer<'_, '_>, solvers: Solvers<'_, '_>) {
    let specification = explainer.specification;
    let mut warnings = specification.warnings.clone();
    warnings.append(&mut proof.warnings);
    if proof.finding == Finding::Proved {
        warnings.extend(vacuity::warnings(explainer, solvers));
        warnings.extend(leaning::of_proof(specification, solvers));
        if solvers.terms.budget.is_late() {
            let title =
                "the time ran out before it was checked that this proof is not an empty one";
            warnings.push(Diagnostic::warning(title).advise(Remedy::AllowMoreTime));
        }
    } else {
        warnings.extend_from_slice(&specification.doubts);
    }

    // A named formula is read once for each use, and so may be warned of as often.
    for warning in warnings {
        if proof.warnings.len() < MOST_WARNINGS && !proof.warnings.contains(&warning) {
            proof.warnings.push(warning);
        }
    }
}

/// Checks the outline. If it is right, this goes on to prove that the loops end, where that is
/// claimed. If it is wrong, this tells whether the triple is true all the same.
fn examine(explainer: Explainer<'_, '_>, solvers: Solvers<'_, '_>, log: &mut Log) -> Proof {
    let specification = explainer.specification;
    let mut proof = outline::examine(specification, explainer.quoter, solvers.all());
    match proof.finding {
        // An outline does not show that loops end.
        Finding::Proved if specification.is_total && specification.problem.has_loops() => {
            let whole = decide(&specification.problem, explainer, solvers, log);
            proof.finding = whole.finding;
            proof.place = whole.place;
            proof.start = whole.start;
            proof.warnings = whole.warnings;
            proof.say_all(whole.phrases);
        }
        // A student whose proof is wrong should know whether a right one exists.
        Finding::Refuted => {
            let triple = decide(&specification.bare_triple(), explainer, solvers, log);
            proof.say(match triple.finding {
                Finding::Proved => "The triple itself is true.",
                Finding::Refuted => "The triple itself is false.",
                Finding::Unknown => "Whether the triple itself is true is unknown.",
            });
            if triple.finding != Finding::Unknown {
                proof.say_all(triple.phrases);
            }
            proof.start = triple.start;
            proof.warnings = triple.warnings;
        }
        Finding::Proved => proof.say_all(explainer.bindings()),
        Finding::Unknown => {}
    }
    proof
}
