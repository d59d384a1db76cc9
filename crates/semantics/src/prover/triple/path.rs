//! A *path*: one way through the branches of a program, from one assertion towards the next. A
//! written proof is right if, on each path, the next assertion follows.
//!
//! A proof on paper leaves two kinds of fact unwritten, and an examiner lets both pass:
//!
//! - what is known of variables that have not been assigned since, such as `n ≥ 0` from the precondition;
//! - the bound that a counter starts at and only moves away from, such as `i ≥ 0` after `i := 0`.
//!
//! A path carries such facts along beside the assertion that was written.

use comm_frontend::Span;
use comm_logic::{Atom, Formula, Integer, Polynomial, Substitution, Terms};

#[derive(Clone)]
pub(super) struct Path {
    /// The assertion at which it begins. `None` is the start of a program that has no precondition.
    pub origin: Option<Span>,
    /// What that assertion says.
    pub written: Formula,
    /// What else was true there.
    pub unwritten: Vec<Fact>,
    /// The tests that it has passed, and its variables' values, both in terms of the variables at its origin.
    pub tests: Formula,
    pub state: Substitution,
    /// What is true of the variables as they are now.
    pub known: Vec<Fact>,
}

#[derive(Clone)]
pub(super) struct Fact {
    pub formula: Formula,
    pub kind: FactKind,
    /// It is what an assignment did, and no assertion has said it since.
    pub is_unsaid_effect: bool,
}

/// Where a fact comes from does not change what it says.
impl PartialEq for Fact {
    fn eq(&self, other: &Self) -> bool {
        self.formula == other.formula && self.kind == other.kind
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FactKind {
    /// It lasts until one of its variables is assigned.
    Untouched,
    /// It also outlives an assignment that moves away from the bound, as `i := i + 1` does from
    /// `i ≥ 0`.
    CounterBound,
}

impl Path {
    pub fn beginning_at(origin: Option<Span>, written: Formula, unwritten: Vec<Fact>) -> Self {
        let mut known = unwritten.clone();
        for fact in facts_in(&written) {
            match unwritten.iter().position(|earlier| *earlier == fact) {
                Some(index) => known[index] = fact,
                None => known.push(fact),
            }
        }
        Self {
            origin,
            written,
            unwritten,
            tests: Formula::TRUE,
            state: Substitution::new(),
            known,
        }
    }

    /// Whether nothing has happened on it yet.
    pub fn is_at_origin(&self) -> bool {
        self.tests == Formula::TRUE && self.state.is_empty()
    }

    /// The path that goes on from here if the test holds.
    pub fn under(&self, test: &Formula, terms: &Terms<'_>) -> Self {
        let mut path = self.clone();
        path.tests = self.tests.and(&terms.substitute_in(test, &self.state));
        path.known.extend(facts_in(test));
        path
    }

    pub fn assign(&mut self, variable: Atom, value: &Polynomial, terms: &Terms<'_>) {
        self.known
            .retain(|fact| fact.survives(variable, value, terms));
        if !terms.names_in([value]).contains(&variable) {
            for mut effect in facts_in(&Formula::equal(&variable.into(), value)) {
                effect.is_unsaid_effect = true;
                self.known.push(effect);
            }
        }
        self.state
            .insert(variable, terms.substitute(value, &self.state));
    }

    /// What is true at its origin, with these of the unwritten facts, in the runs that take it.
    pub fn premise(&self, unwritten: &[Fact]) -> Formula {
        let mut parts: Vec<Formula> = unwritten.iter().map(|fact| fact.formula.clone()).collect();
        parts.push(self.written.clone());
        parts.push(self.tests.clone());
        Formula::all(parts)
    }
}

/// What is known at the ends of all the paths. There is at least one.
pub(super) fn known_on_all(paths: &[Path]) -> Vec<Fact> {
    let mut common = paths[0].known.clone();
    for path in &paths[1..] {
        common.retain(|fact| path.known.contains(fact));
    }
    common
}

fn facts_in(formula: &Formula) -> Vec<Fact> {
    let conjuncts = formula.conjuncts().iter().cloned();
    conjuncts
        .map(|formula| Fact {
            formula,
            kind: FactKind::Untouched,
            is_unsaid_effect: false,
        })
        .collect()
}

impl Fact {
    /// Whether it plainly still holds after `variable := value`.
    pub fn survives(&self, variable: Atom, value: &Polynomial, terms: &Terms<'_>) -> bool {
        if !terms
            .names_in(self.formula.polynomials())
            .contains(&variable)
        {
            return true;
        }
        let (FactKind::CounterBound, Formula::AtLeastZero(margin)) = (self.kind, &self.formula)
        else {
            return false;
        };
        let assignment = Substitution::from([(variable, value.clone())]);
        let growth = terms.substitute(margin, &assignment) - margin;
        growth
            .as_constant()
            .is_some_and(|growth| growth >= Integer::ZERO)
    }

    /// The fact as bounds, each saying that a *margin* is at least 0. An equation is two of them.
    pub fn as_bounds(&self) -> Vec<Self> {
        let margins = match &self.formula {
            Formula::Zero(margin) => vec![margin.clone(), -margin],
            Formula::AtLeastZero(margin) => vec![margin.clone()],
            _ => Vec::new(),
        };
        let bounds = margins.iter().map(Formula::at_least_zero);
        bounds
            .map(|formula| Self {
                formula,
                kind: FactKind::CounterBound,
                is_unsaid_effect: false,
            })
            .collect()
    }
}
