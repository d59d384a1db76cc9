//! Checks a written proof as an examiner does: each assertion must follow from the one before it.
//!
//! ```text
//! { x = 1 }  x := x + 1  { x > 0 }  { x = 2 }
//! ```
//!
//! All three are true, but they are no proof. The first step holds, as `x = 1 ⇒ x + 1 > 0`. The second
//! does not, as `x > 0` has forgotten what `x = 2` needs. So unlike `decide`, this begins afresh at each
//! assertion. Whether loops end is not its concern.
//!
//! Such a written proof is an *outline*. A [`Path`] is one way through the branches from an
//! assertion, its *origin*, to the next. It also carries *unwritten facts* that an examiner lets
//! pass, such as what is known of variables that have not changed. A *gap* is a state from which a
//! step fails.

use comm_frontend::{Control, Diagnostic, Phrase, Span};
use comm_logic::{Answer, Formula, Integer, Terms, Valuation};

use super::path::{Fact, FactKind, Path, known_on_all};
use super::quote::Quoter;
use super::specification::Specification;
use super::verdict::{Finding, Proof};
use crate::prover::commands::{Command, Loop, Obligation, flattened};
use crate::prover::solvers::Solvers;
use crate::prover::starts::{Cell, Distribution, Starts};

/// Each `if` between two assertions doubles the paths. This allows nine in a row.
const MOST_PATHS: usize = 512;

/// So many random states are drawn in search of a small one that shows a gap. Their *reach*, how
/// far their values may lie from 0, grows by 1 after each `DRAWS_PER_REACH` draws.
const DRAWS_FOR_A_GAP: usize = 300;
const DRAWS_PER_REACH: usize = 20;

pub(super) fn examine<'b>(
    specification: &Specification<'_>,
    quoter: Quoter<'_, 'b>,
    solvers: Solvers<'_, 'b>,
) -> Proof {
    let mut examiner = Examiner {
        terms: solvers.terms,
        solvers,
        quoter,
        precondition: specification.precondition,
        step_count: 0,
        notes: Vec::new(),
        gap: None,
    };
    // The first commands only copy the inputs, of which an outline knows nothing.
    let problem = &specification.problem;
    let commands = &problem.body[problem.inputs.len()..];
    let start = Path::beginning_at(None, Formula::TRUE, Vec::new());
    if let Err(objection) = examiner.block(commands, vec![start]) {
        return *objection;
    }

    let mut proof = Proof::new(Finding::Proved, None);
    proof.say(match examiner.step_count {
        1 => "The one step follows from the assertion before it.".into(),
        count => format!("Each of the {count} steps follows from the assertion before it."),
    });
    proof.say_all(examiner.notes);
    proof.gap = examiner.gap;
    proof
}

struct Examiner<'e, 'b> {
    terms: &'e Terms<'b>,
    solvers: Solvers<'e, 'b>,
    quoter: Quoter<'e, 'b>,
    precondition: Option<Span>,
    step_count: usize,
    /// On the unwritten facts that steps have needed.
    notes: Vec<String>,
    gap: Option<Diagnostic>,
}

/// What must follow at the end of some paths.
struct Step<'s> {
    conclusion: &'s Formula,
    place: Span,
    /// How a sentence names it.
    subject: String,
}

/// The verdict with which the examination ends early.
type Objection = Box<Proof>;

fn objection(finding: Finding, place: Option<Span>, lines: Vec<impl Into<Phrase>>) -> Objection {
    let mut proof = Proof::new(finding, place);
    proof.say_all(lines);
    Box::new(proof)
}

impl Examiner<'_, '_> {
    /// Takes the paths that lead to the block, and returns those that lead out of it.
    fn block(&mut self, block: &[Command], mut paths: Vec<Path>) -> Result<Vec<Path>, Objection> {
        for command in block {
            if paths.len() > MOST_PATHS || self.terms.budget.is_late() {
                let line =
                    "There are too many ways from one assertion to the next. Write more of them.";
                return Err(objection(Finding::Unknown, None, vec![line]));
            }
            paths = self.command(command, paths)?;
        }
        Ok(paths)
    }

    fn command(&mut self, command: &Command, mut paths: Vec<Path>) -> Result<Vec<Path>, Objection> {
        match command {
            Command::Assign(variable, value) => {
                for path in &mut paths {
                    path.assign(*variable, value, self.terms);
                }
                Ok(paths)
            }
            Command::Assume(formula) => Ok(vec![Path::beginning_at(
                self.precondition,
                formula.clone(),
                Vec::new(),
            )]),
            Command::Assert(conclusion, Obligation::Assertion(place)) => {
                let subject = self.quoter.assertion(*place);
                self.check(
                    &paths,
                    &Step {
                        conclusion,
                        place: *place,
                        subject,
                    },
                )?;
                Ok(vec![Path::beginning_at(
                    Some(*place),
                    conclusion.clone(),
                    known_on_all(&paths),
                )])
            }
            Command::Assert(conclusion, Obligation::Safety(place)) => {
                let subject = format!(
                    "That the divisor on line {} is not 0",
                    self.quoter.line(*place)
                );
                self.check(
                    &paths,
                    &Step {
                        conclusion,
                        place: *place,
                        subject,
                    },
                )?;
                Ok(paths)
            }
            Command::If(test, then, otherwise) => {
                let mut ends = self.block(then, self.all_under(&paths, test))?;
                ends.extend(self.block(otherwise, self.all_under(&paths, &!test))?);
                Ok(ends)
            }
            Command::Loop(inner) => Ok(vec![self.while_loop(inner, &paths)?]),
            Command::Assert(..) | Command::Call(_) | Command::NormalizeArray(_) => Ok(paths),
        }
    }

    fn all_under(&self, paths: &[Path], test: &Formula) -> Vec<Path> {
        paths
            .iter()
            .map(|path| path.under(test, self.terms))
            .collect()
    }

    /// `{ I ∧ b } c { I }  ⟹  { I } while b do c done { I ∧ ¬b }`, where `I` stands just before the loop.
    fn while_loop(&mut self, inner: &Loop, paths: &[Path]) -> Result<Path, Objection> {
        let (entry, place) = match paths {
            [
                entry @ Path {
                    origin: Some(place),
                    ..
                },
            ] if entry.is_at_origin() => (entry, *place),
            _ => return Err(self.no_invariant(inner)),
        };
        let invariant = &entry.written;
        let head = Path::beginning_at(
            Some(place),
            invariant.clone(),
            self.kept_by(inner, &entry.known),
        );

        let ends = self.block(&inner.body, vec![head.under(&inner.test, self.terms)])?;
        let subject = format!(
            "After a round, the invariant {}",
            self.quoter.assertion(place)
        );
        self.check(
            &ends,
            &Step {
                conclusion: invariant,
                place,
                subject,
            },
        )?;
        Ok(head.under(&!&inner.test, self.terms))
    }

    fn no_invariant(&self, inner: &Loop) -> Objection {
        let lack = format!(
            "The loop {} has no written invariant.",
            self.quoter.the_loop(inner.span)
        );
        let advice = Phrase::from("Write one just before the `while`. ")
            + Control::WithoutOutline
            + ", one is looked for.";
        objection(
            Finding::Unknown,
            Some(inner.span),
            vec![lack.into(), advice],
        )
    }

    /// What is left of the facts after any number of rounds.
    fn kept_by(&self, inner: &Loop, facts: &[Fact]) -> Vec<Fact> {
        let mut kept = Vec::new();
        for fact in facts {
            if self.survives(fact, inner) {
                kept.push(fact.clone());
                continue;
            }
            for bound in fact.as_bounds() {
                if self.survives(&bound, inner) {
                    kept.push(bound);
                }
            }
        }
        kept
    }

    fn survives(&self, fact: &Fact, inner: &Loop) -> bool {
        flattened(&inner.body)
            .into_iter()
            .all(|command| match command {
                Command::Assign(variable, value) => fact.survives(*variable, value, self.terms),
                _ => true,
            })
    }

    /// The step must follow on each path: from what is written, or else with the unwritten facts.
    fn check(&mut self, paths: &[Path], step: &Step<'_>) -> Result<(), Objection> {
        self.step_count += 1;
        let solver = self.solvers.patient();
        for path in paths {
            let conclusion = self.terms.substitute_in(step.conclusion, &path.state);
            if solver.proves(&path.premise(&[]), &conclusion) {
                continue;
            }
            let premise = path.premise(&path.unwritten);
            if let Answer::Possible(model) | Answer::Unknown(model) =
                solver.counterexample(&premise, &conclusion)
            {
                let gap = premise.and(&!&conclusion);
                return Err(self.does_not_follow(path, step, &gap, model));
            }
            for fact in self.needed_facts(path, &conclusion) {
                self.note(&fact, step.place);
            }
            if self.gap.is_none() {
                self.gap = self.gap_in(path, &conclusion, step);
            }
        }
        Ok(())
    }

    /// The unwritten facts that the conclusion needs. Each is left out in turn, and put back if the
    /// conclusion then no longer follows.
    fn needed_facts(&self, path: &Path, conclusion: &Formula) -> Vec<Fact> {
        let mut needed = path.unwritten.clone();
        for position in (0..needed.len()).rev() {
            let fact = needed.remove(position);
            if !self
                .solvers
                .patient()
                .proves(&path.premise(&needed), conclusion)
            {
                needed.insert(position, fact);
            }
        }
        needed
    }

    /// The error, if a step holds only by looking back past its assertion at what an assignment did.
    fn gap_in(&self, path: &Path, conclusion: &Formula, step: &Step<'_>) -> Option<Diagnostic> {
        let origin = self.quoter.assertion(path.origin?);
        let mut said = path.unwritten.clone();
        said.retain(|fact| !fact.is_unsaid_effect);
        let solver = self.solvers.patient();
        if said.len() == path.unwritten.len() || solver.proves(&path.premise(&said), conclusion) {
            return None;
        }
        let subject = &step.subject;
        let title = format!(
            "{subject} does not follow from {origin}, which says too little of the assignments before it."
        );
        Some(Diagnostic::error(title).label(step.place, "here"))
    }

    fn note(&mut self, fact: &Fact, place: Span) {
        let why = match fact.kind {
            FactKind::Untouched => "its variables have not been assigned since it held",
            FactKind::CounterBound => "the counter starts at that bound and only moves away",
        };
        let line = self.quoter.line(place);
        let formula = self.terms.show_formula(&fact.formula);
        let note = format!("Note: line {line} also needs {formula}, which is not written: {why}.");
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// `gap` is true of the states from which the step fails. The solver has suggested `model` as one.
    fn does_not_follow(
        &self,
        path: &Path,
        step: &Step<'_>,
        gap: &Formula,
        model: Valuation,
    ) -> Objection {
        let subject = &step.subject;
        let origin = match path.origin {
            Some(origin) => self.quoter.assertion(origin),
            None => "the start".into(),
        };
        let Some(state) = small_state(self.terms, gap, model) else {
            let open =
                format!("{subject} could be neither shown to follow from {origin}, nor refuted.");
            let advice = "To help, write an assertion for a step between.".into();
            return objection(Finding::Unknown, Some(step.place), vec![open, advice]);
        };

        let values = self
            .quoter
            .values(self.terms.names_in(gap.polynomials()), &state);
        let mut example = if values.is_empty() {
            "  Any state".into()
        } else {
            format!("  The state {values}")
        };
        example += " meets the earlier";
        if path.tests != Formula::TRUE {
            example += &format!(" and {}", self.terms.show_formula(&path.tests));
        }
        if path.state.is_empty() {
            example += ", and not the later.";
        } else {
            example += ", and the commands take it to one that does not meet the later.";
        }
        let verdict = format!("{subject} does not follow from {origin}.");
        objection(Finding::Refuted, Some(step.place), vec![verdict, example])
    }
}

/// A small state in which the formula is true. `model` is the solver's suggestion, which need not
/// be small, nor even right, so random states are tried too.
pub(super) fn small_state(
    terms: &Terms<'_>,
    formula: &Formula,
    mut model: Valuation,
) -> Option<Valuation> {
    let names = terms.names_in(formula.polynomials());
    let mut starts = Starts::new(
        terms,
        formula,
        names.iter().copied().map(Cell::Scalar).collect(),
    );
    let mut candidates = Vec::new();
    for draw in 0..DRAWS_FOR_A_GAP {
        if terms.budget.is_spent() {
            break;
        }
        let reach = 1 + draw / DRAWS_PER_REACH;
        if let Some(start) = starts.draw(Distribution::Around(reach as i32), draw) {
            candidates.push(start.scalars);
            break;
        }
    }
    for name in names {
        model.entry(name).or_default();
    }
    if terms.holds(formula, &model) == Some(true) {
        candidates.push(model);
    }
    candidates.into_iter().min_by_key(sum_of_squares)
}

fn sum_of_squares(state: &Valuation) -> Integer {
    state.values().map(|value| value * value).sum()
}
