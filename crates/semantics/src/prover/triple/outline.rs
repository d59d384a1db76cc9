//! Checks a written proof as an examiner does: each assertion must follow from the one before it.

use comm_frontend::Span;
use comm_logic::{Answer, Atom, Formula, Integer, Polynomial, Substitution, Terms, Valuation};

use super::verdict::{Finding, Proof};
use super::words::Words;
use crate::prover::proof::command::{Command, Duty, Loop, Problem, flattened};
use crate::prover::proof::prover::Prover;

const MOST_PATHS: usize = 512;
const GUESSED_STATES: usize = 300;

/// What paper proofs leave out.
#[derive(Clone, PartialEq)]
struct Unwritten {
    formula: Formula,
    /// It is the bound that a counter starts at, and so outlives steps away from that.
    is_bound: bool,
}

/// One way from the latest assertion. Its terms are in the variables as they were there.
#[derive(Clone)]
struct Path {
    origin: Option<Span>,
    written: Formula,
    tests: Formula,
    state: Substitution,
    /// What was true at the origin beside its assertion, and what is true now.
    given: Vec<Unwritten>,
    known: Vec<Unwritten>,
}

struct Examiner<'e, 'b> {
    terms: &'e Terms<'b>,
    prover: &'e Prover<'e, 'b>,
    words: &'e Words<'e, 'b>,
    steps: usize,
    notes: Vec<String>,
}

/// Termination is not its concern.
pub(super) fn examine<'b>(
    problem: &Problem,
    prover: &Prover<'_, 'b>,
    words: &Words<'_, 'b>,
) -> Proof {
    let mut examiner = Examiner {
        terms: prover.terms,
        prover,
        words,
        steps: 0,
        notes: Vec::new(),
    };
    let start = Path::from(None, Formula::TRUE, Vec::new());
    // The commands begin by copying each input.
    match examiner.block(&problem.body[problem.inputs.len()..], vec![start]) {
        Ok(_) => {
            let steps = if examiner.steps == 1 {
                "The one step follows".into()
            } else {
                format!("Each of the {} steps follows", examiner.steps)
            };
            Proof::new(
                Finding::Proved,
                std::iter::once(format!("{steps} from the assertion before it."))
                    .chain(examiner.notes)
                    .collect(),
            )
        }
        Err(proof) => *proof,
    }
}

fn unwritten(formula: &Formula) -> impl Iterator<Item = Unwritten> {
    formula.conjuncts().iter().map(|formula| Unwritten {
        formula: formula.clone(),
        is_bound: false,
    })
}

impl Path {
    fn from(origin: Option<Span>, written: Formula, given: Vec<Unwritten>) -> Self {
        let mut known = given.clone();
        known.extend(unwritten(&written).filter(|fact| !given.contains(fact)));
        Self {
            origin,
            written,
            tests: Formula::TRUE,
            state: Substitution::new(),
            given,
            known,
        }
    }

    fn under(mut self, test: &Formula, terms: &Terms<'_>) -> Self {
        self.tests = self.tests.and(&terms.substitute_in(test, &self.state));
        self.known.extend(unwritten(test));
        self
    }

    fn assign(&mut self, variable: Atom, value: &Polynomial, terms: &Terms<'_>) {
        self.known
            .retain(|fact| fact.survives(variable, value, terms));
        if !terms.names_in([value]).contains(&variable) {
            self.known
                .extend(unwritten(&Formula::equal(&variable.into(), value)));
        }
        self.state
            .insert(variable, terms.substitute(value, &self.state));
    }
}

impl Unwritten {
    fn survives(&self, variable: Atom, value: &Polynomial, terms: &Terms<'_>) -> bool {
        let moves_away = || {
            let after = terms.substitute(
                self.formula.polynomials().next()?,
                &[(variable, value.clone())].into(),
            );
            Some((&after - self.formula.polynomials().next()?).as_constant()? >= Integer::ZERO)
        };
        !terms
            .names_in(self.formula.polynomials())
            .contains(&variable)
            || (self.is_bound && moves_away() == Some(true))
    }

    /// An equation is two bounds.
    fn as_bounds(&self) -> Vec<Self> {
        let sides = match &self.formula {
            Formula::Zero(p) => vec![p.clone(), -p],
            Formula::AtLeastZero(p) => vec![p.clone()],
            _ => Vec::new(),
        };
        sides
            .iter()
            .map(|p| Self {
                formula: Formula::at_least_zero(p),
                is_bound: true,
            })
            .collect()
    }
}

/// What is known on all the paths.
fn common(paths: &[Path]) -> Vec<Unwritten> {
    paths[0]
        .known
        .iter()
        .filter(|fact| paths[1..].iter().all(|path| path.known.contains(fact)))
        .cloned()
        .collect()
}

type Examined<T> = Result<T, Box<Proof>>;

fn halt<T>(finding: Finding, place: Option<Span>, lines: Vec<String>) -> Examined<T> {
    Err(Box::new(Proof {
        place,
        ..Proof::new(finding, lines)
    }))
}

impl Examiner<'_, '_> {
    fn block(&mut self, block: &[Command], mut paths: Vec<Path>) -> Examined<Vec<Path>> {
        let terms = self.terms;
        for command in block {
            if paths.len() > MOST_PATHS || terms.budget.is_late() {
                return halt(
                    Finding::Unknown,
                    None,
                    vec![
                        "There are too many ways from one assertion to the next. Write more of them.".into(),
                    ],
                );
            }
            match command {
                Command::Assign(variable, value) => paths
                    .iter_mut()
                    .for_each(|path| path.assign(*variable, value, terms)),
                Command::Assume(formula) => {
                    paths = vec![Path::from(
                        self.words.specification.precondition,
                        formula.clone(),
                        Vec::new(),
                    )]
                }
                Command::Assert(formula, Duty::Assertion(span)) => {
                    self.step(&paths, formula, *span, &self.words.assertion(*span))?;
                    paths = vec![Path::from(Some(*span), formula.clone(), common(&paths))];
                }
                Command::Assert(formula, Duty::Safety(span)) => {
                    self.step(
                        &paths,
                        formula,
                        *span,
                        &format!(
                            "That the divisor on line {} is not 0",
                            self.words.line(*span)
                        ),
                    )?;
                }
                Command::If(test, then, otherwise) => {
                    let under = |test: &Formula| {
                        paths
                            .iter()
                            .map(|path| path.clone().under(test, terms))
                            .collect()
                    };
                    paths = [
                        self.block(then, under(test))?,
                        self.block(otherwise, under(&!test))?,
                    ]
                    .concat();
                }
                Command::Loop(inner) => paths = vec![self.repetition(inner, &paths)?],
                _ => {}
            }
        }
        Ok(paths)
    }

    fn repetition(&mut self, inner: &Loop, paths: &[Path]) -> Examined<Path> {
        let (invariant, span) = match paths {
            [
                Path {
                    origin: Some(span),
                    written,
                    tests: Formula::Truth(true),
                    state,
                    ..
                },
            ] if state.is_empty() => (written, *span),
            _ => {
                let lack = format!(
                    "The loop {} has no written invariant.",
                    self.words.the_loop(inner.span)
                );
                return halt(
                    Finding::Unknown,
                    Some(inner.span),
                    vec![
                        lack,
                        "Write one just before the `while`. Without --outline, one is looked for."
                            .into(),
                    ],
                );
            }
        };
        let commands = flattened(&inner.body);
        let survives = |fact: &Unwritten| {
            commands.iter().all(|command| !matches!(command, Command::Assign(variable, value) if !fact.survives(*variable, value, self.terms)))
        };
        let kept = paths[0].known.iter().flat_map(|fact| {
            if survives(fact) {
                vec![fact.clone()]
            } else {
                fact.as_bounds()
            }
        });
        let head = Path::from(
            Some(span),
            invariant.clone(),
            kept.filter(survives).collect(),
        );
        let ends = self.block(
            &inner.body,
            vec![head.clone().under(&inner.test, self.terms)],
        )?;
        self.step(
            &ends,
            invariant,
            span,
            &format!(
                "After a round, the invariant {}",
                self.words.assertion(span)
            ),
        )?;
        Ok(head.under(&!&inner.test, self.terms))
    }

    fn step(
        &mut self,
        paths: &[Path],
        conclusion: &Formula,
        span: Span,
        what: &str,
    ) -> Examined<()> {
        self.steps += 1;
        let solver = self.prover.patient();
        for path in paths {
            let conclusion = self.terms.substitute_in(conclusion, &path.state);
            let premise = |given: &[&Unwritten]| {
                Formula::all(
                    given
                        .iter()
                        .map(|it| it.formula.clone())
                        .chain([path.written.clone(), path.tests.clone()]),
                )
            };
            if solver.proves(&premise(&[]), &conclusion) {
                continue;
            }
            let mut given: Vec<&Unwritten> = path.given.iter().collect();
            match solver.counterexample(&premise(&given), &conclusion) {
                Answer::Impossible => {}
                Answer::Possible(values) | Answer::Unknown(values) => {
                    return self.refuse(
                        path,
                        &premise(&given).and(&!&conclusion),
                        values,
                        span,
                        what,
                    );
                }
            }
            for at in (0..given.len()).rev() {
                let others = [&given[..at], &given[at + 1..]].concat();
                if solver.proves(&premise(&others), &conclusion) {
                    given = others;
                }
            }
            for fact in given {
                let why = if fact.is_bound {
                    "the counter starts at that bound and only moves away"
                } else {
                    "its variables have not been assigned since it held"
                };
                let note = format!(
                    "Note: line {} also needs {}, which is not written: {why}.",
                    self.words.line(span),
                    self.terms.show_formula(&fact.formula)
                );
                self.notes
                    .extend((!self.notes.contains(&note)).then_some(note));
            }
        }
        Ok(())
    }

    /// `gap` says that the step fails. The solver's `values` are tried last, as they need not be small.
    fn refuse(
        &self,
        path: &Path,
        gap: &Formula,
        mut values: Valuation,
        span: Span,
        what: &str,
    ) -> Examined<()> {
        let origin = path
            .origin
            .map_or("the start".into(), |origin| self.words.assertion(origin));
        let names = self.terms.names_in(gap.polynomials());
        for &name in &names {
            values.entry(name).or_default();
        }
        let mut random = fastrand::Rng::with_seed(1);
        let guessed = (0..GUESSED_STATES)
            .take_while(|_| !self.terms.budget.is_spent())
            .find_map(|attempt| {
                let reach = 1 + attempt as i32 / 20;
                let mut guess: Valuation = names
                    .iter()
                    .map(|&name| (name, random.i32(-reach / 2..=reach).into()))
                    .collect();
                self.terms
                    .repair(gap, &mut guess, &mut random)
                    .then_some(guess)
            });
        let size = |state: &Valuation| state.values().map(|value| value * value).sum::<Integer>();
        let states = guessed
            .into_iter()
            .chain((self.terms.holds(gap, &values) == Some(true)).then_some(values));
        let Some(state) = states.min_by_key(size) else {
            let open =
                format!("{what} could be neither shown to follow from {origin}, nor refuted.");
            return halt(
                Finding::Unknown,
                Some(span),
                vec![
                    open,
                    "To help, write an assertion for a step between.".into(),
                ],
            );
        };
        let values = self.words.values(names, &state);
        let state = if values.is_empty() {
            "Any state".into()
        } else {
            format!("The state {values}")
        };
        let leads = if path.state.is_empty() {
            "and not the later"
        } else {
            "and the commands take it to one that does not meet the later"
        };
        let tests = if path.tests == Formula::TRUE {
            String::new()
        } else {
            format!(" and {}", self.terms.show_formula(&path.tests))
        };
        halt(
            Finding::Refuted,
            Some(span),
            vec![
                format!("{what} does not follow from {origin}."),
                format!("  {state} meets the earlier{tests}, {leads}."),
            ],
        )
    }
}
