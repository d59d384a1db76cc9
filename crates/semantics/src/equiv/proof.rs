//! Proofs by symbolic execution, in two ways.
//!
//! *Merging* runs both arms of each branch on the inputs, and takes one pass. *Splitting* follows
//! each path on its own and knows what the path assumes, which proves more but can take long.

use std::collections::HashMap;

use super::Global;
use super::facts::{self, Comparison, Facts, Question};
use super::polynomial::{Atom, Polynomial};
use super::symbolic::{Behaviour, Event, execute};
use crate::subject::Tree;
use crate::{Integer, Subject};

/// The work that each way may do: a second or two.
const BUDGET: u64 = 60_000_000;

/// The most branches on the inputs along one path, and the most paths that may fail.
const LONGEST_PATH: usize = 64;
const MOST_COUNTEREXAMPLES: usize = 16;

/// A merged value larger than this is named and not multiplied out.
const LARGEST_MERGE: u64 = 200;

const TOO_LONG: Halt = Halt::GaveUp("the symbolic run grew too long");

/// Why a symbolic run does not go on.
pub(super) enum Halt {
    Fault,
    Return(Polynomial),
    GaveUp(&'static str),
}

/// What an atom stands for. Equal descriptions get one atom, in both programs.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Unknown {
    /// The first value of this cell of the globals.
    Input(usize),
    Answer(Question),
    Quotient(Polynomial, Polynomial),
    /// The second if the first is 1, else the third.
    Choice([Polynomial; 3]),
    /// A loop's text, and its variables as it begins.
    Loop(String, Vec<Vec<Polynomial>>),
    /// A cell of those variables once that loop has ended.
    AfterLoop(Polynomial, usize),
}

/// Where to look for a difference.
pub(super) struct Failure {
    pub reason: &'static str,
    /// For each path on which the programs were not shown equal, values for some cells.
    pub suspects: Vec<Vec<(usize, Integer)>>,
    pub bounds: Vec<Integer>,
}

/// The path being followed, when splitting.
#[derive(Default)]
struct Path {
    /// The answer to each open question, in the order that they are asked.
    answers: Vec<bool>,
    asked: usize,
    facts: Facts,
}

pub(super) struct Prover {
    atoms: HashMap<Unknown, Atom>,
    budget: u64,
    path: Option<Path>,
}

pub(super) fn prove(subjects: [&Subject; 2], globals: &[Global<'_>]) -> Result<String, Failure> {
    let mut failure =
        Failure { reason: "LAMBDA is not run symbolically", suspects: Vec::new(), bounds: Vec::new() };
    let [Tree::Imperative(a), Tree::Imperative(b)] = subjects.map(|subject| &subject.0) else {
        return Err(failure);
    };
    if std::ptr::eq(a.notation, b.notation) && a.outline() == b.outline() {
        return Ok("They are the same program, but for layout and comments.".into());
    }
    if a.rules.zoo || b.rules.zoo {
        return Err(Failure { reason: "arithmetic that wraps is not run symbolically", ..failure });
    }

    let mut prover = Prover { atoms: HashMap::new(), budget: BUDGET, path: None };
    let mut cells = 0..;
    let mut inputs =
        |count| cells.by_ref().take(count).map(|cell| prover.unknown(Unknown::Input(cell))).collect();
    let start: HashMap<&str, Vec<Polynomial>> =
        globals.iter().map(|global| (global.name, inputs(global.cells()))).collect();
    let agree = |prover: &mut Prover| {
        let behaviours = [execute(a, prover, &start)?, execute(b, prover, &start)?];
        prover.are_alike(behaviours, &start)
    };
    let merged = agree(&mut prover);
    if let Ok(true) = merged {
        return Ok(
            "Run on unknowns, both give the same polynomials for all that they print and for every variable."
                .into(),
        );
    }

    // Without a branch on the inputs there is only the one path, which has just been tried.
    if let Err(Halt::GaveUp(reason)) = merged
        && !prover.atoms.values().any(|atom| atom.is_truth)
    {
        return Err(Failure { reason, ..failure });
    }

    (prover.budget, failure.reason) = (BUDGET, "run on unknowns, they do not give the same polynomials");
    let mut answers = Vec::new();
    for paths in 1.. {
        prover.path = Some(Path { answers, ..Path::default() });
        let agreed = agree(&mut prover);
        let path = prover.path.take().unwrap_or_default();
        match agreed {
            Ok(true) => {}
            Err(Halt::GaveUp(reason)) => {
                return Err(Failure { reason, ..failure.with(&path.facts, cells.start) });
            }
            _ => failure = failure.with(&path.facts, cells.start),
        }
        // The next path takes the other arm of the last branch that has one left.
        answers = path.answers;
        while answers.pop_if(|answer| !*answer).is_some() {}
        match answers.last_mut() {
            Some(last) if failure.suspects.len() < MOST_COUNTEREXAMPLES => *last = false,
            None if failure.suspects.is_empty() => {
                return Ok(format!(
                    "Run on unknowns, both give the same polynomials on each of {paths} paths."
                ));
            }
            _ => break,
        }
    }
    Err(failure)
}

impl Failure {
    /// The first atoms are the `inputs`, in order.
    fn with(mut self, facts: &Facts, inputs: usize) -> Self {
        let examples = facts.examples().map(|(atom, value)| (atom.number as usize, value));
        self.suspects.push(examples.filter(|(cell, _)| *cell < inputs).collect());
        self.bounds.extend(facts.bounds().cloned());
        self
    }
}

impl Prover {
    pub fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.budget = self.budget.checked_sub(work).ok_or(TOO_LONG)?;
        Ok(())
    }

    pub fn unknown(&mut self, unknown: Unknown) -> Polynomial {
        let atom = Atom { number: self.atoms.len() as u32, is_truth: matches!(unknown, Unknown::Answer(_)) };
        Polynomial::atom(*self.atoms.entry(unknown).or_insert(atom))
    }

    pub fn multiply(&mut self, x: &Polynomial, y: &Polynomial) -> Result<Polynomial, Halt> {
        self.spend(x.size() * y.size()).map(|()| x.times(y))
    }

    /// `y` is not the constant 0.
    pub fn divide(&mut self, x: &Polynomial, y: &Polynomial) -> Result<Polynomial, Halt> {
        self.spend(x.size() * y.size())?;
        let Some(divisor) = y.as_constant() else {
            return Ok(self.unknown(Unknown::Quotient(x.clone(), y.clone())));
        };
        if let Some(exact) =
            x.as_constant().map(|x| Polynomial::of(x / divisor)).or_else(|| x.divided_exactly(divisor))
        {
            return Ok(exact);
        }
        let quotient = self.unknown(Unknown::Quotient(x.clone(), y.clone()));
        if let Some(path) = &mut self.path {
            // The remainder is nearer to 0 than the divisor is.
            let (remainder, size) =
                (x.clone() - quotient.times(y), Polynomial::of(divisor * divisor.signum()));
            path.facts.assume(facts::is_negative(&(remainder.clone() - size.clone())), true);
            path.facts.assume(facts::is_negative(&(-remainder - size)), true);
        }
        Ok(quotient)
    }

    /// `then` where `truth` is 1, and `otherwise` where it is 0.
    pub fn choose(
        &mut self,
        truth: &Polynomial,
        then: &Polynomial,
        otherwise: Polynomial,
    ) -> Result<Polynomial, Halt> {
        if *then == otherwise {
            return Ok(otherwise);
        }
        let change = then.clone() - otherwise.clone();
        match truth.size() * change.size() <= LARGEST_MERGE {
            true => Ok(otherwise + self.multiply(truth, &change)?),
            false => Ok(self.unknown(Unknown::Choice([truth.clone(), then.clone(), otherwise]))),
        }
    }

    pub fn is_zero(&mut self, p: &Polynomial) -> Result<Polynomial, Halt> {
        self.decide(facts::is_zero(p))
    }

    pub fn is_negative(&mut self, p: &Polynomial) -> Result<Polynomial, Halt> {
        self.decide(facts::is_negative(p))
    }

    /// When splitting, the result is always a constant.
    fn decide(&mut self, comparison: Comparison) -> Result<Polynomial, Halt> {
        let (question, wanted) = match comparison {
            Comparison::Known(holds) => return Ok(Polynomial::of(holds)),
            Comparison::Open(question, wanted) => (question, wanted),
        };
        self.spend(40 + 4 * question.core.size())?;
        let Some(path) = &mut self.path else {
            let answer = self.unknown(Unknown::Answer(question));
            return Ok(if wanted { answer } else { answer.complement() });
        };
        if let Some(answer) = path.facts.answer(&question) {
            return Ok(Polynomial::of(answer == wanted));
        }
        if path.asked == LONGEST_PATH {
            return Err(Halt::GaveUp(
                "a loop or a recursion depends on the inputs, so there is no end to the paths",
            ));
        }
        path.answers.resize(path.answers.len().max(path.asked + 1), true);
        let answer = path.answers[path.asked];
        path.asked += 1;
        path.facts.learn(&question, answer);
        Ok(Polynomial::of(answer == wanted))
    }

    fn are_alike(
        &mut self,
        [a, b]: [Behaviour; 2],
        start: &HashMap<&str, Vec<Polynomial>>,
    ) -> Result<bool, Halt> {
        let facts = self.path.as_ref().map(|path| &path.facts);
        let eliminations = std::cell::Cell::new(0);
        let reasoned = |conclude: &dyn Fn(&Facts) -> bool| {
            eliminations.set(eliminations.get() + 1);
            facts.is_some_and(conclude)
        };
        let equal = |x: &Polynomial, y: &Polynomial| {
            x == y || reasoned(&|facts| facts.imply_zero(x.clone() - y.clone()))
        };
        let same_events = a.events.len() == b.events.len()
            && a.events.iter().zip(&b.events).all(|pair| match pair {
                ((guard, Event::Print(x)), (other, Event::Print(y))) => guard == other && equal(x, y),
                (one, other) => one == other,
            });
        let same_end = match (&a.state, &b.state) {
            (Some(a), Some(b)) => start.iter().all(|(&name, first)| {
                a.get(name)
                    .unwrap_or(first)
                    .iter()
                    .zip(b.get(name).unwrap_or(first))
                    .all(|(x, y)| equal(x, y))
            }),
            (a, b) => a.is_none() && b.is_none(),
        };
        let are_alike = (same_events && same_end) || reasoned(&Facts::are_contradictory);
        self.spend(2000 * eliminations.get()).map(|()| are_alike)
    }
}
