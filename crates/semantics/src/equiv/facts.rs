//! What the branches taken so far say about the inputs.

use dashu_int::ops::{Abs, DivEuclid};

use super::polynomial::{Atom, Polynomial};
use crate::Integer;

/// Elimination gives up at this many inequalities.
const MOST_INEQUALITIES: usize = 200;

/// An atom may occur on both sides of its equation, so substitution needs bounds too.
const MOST_SUBSTITUTIONS: usize = 200;
const LARGEST_SUBSTITUTED: u64 = 5000;

/// A question about a polynomial's core, as [`Polynomial::factored`] gives it. Every way of writing
/// a comparison comes to the same question.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub core: Polynomial,
    /// `core = bound` if this is set, else `core < bound`.
    pub is_equality: bool,
    pub bound: Integer,
}

pub(super) enum Comparison {
    Known(bool),
    /// It holds if the question has this answer.
    Open(Question, bool),
}

pub(super) fn is_zero(p: &Polynomial) -> Comparison {
    let Some((factor, core)) = p.factored() else { return Comparison::Known(p.constant.is_zero()) };
    match (&p.constant % &factor).is_zero() {
        true => Comparison::Open(Question { core, is_equality: true, bound: -&p.constant / factor }, true),
        false => Comparison::Known(false),
    }
}

pub(super) fn is_negative(p: &Polynomial) -> Comparison {
    let Some((factor, core)) = p.factored() else { return Comparison::Known(p.constant < Integer::ZERO) };
    // With f > 0: f·c + k < 0 just when c < -⌊k/f⌋, and -f·c + k < 0 just when c ≥ ⌊k/f⌋ + 1.
    let is_positive = factor > Integer::ZERO;
    let floor = (&p.constant).div_euclid(factor.abs());
    Comparison::Open(
        Question { core, is_equality: false, bound: if is_positive { -floor } else { floor + 1 } },
        is_positive,
    )
}

/// The values that one core may have.
#[derive(Clone, Default)]
struct Range {
    least: Option<Integer>,
    greatest: Option<Integer>,
    excluded: Vec<Integer>,
}

impl Range {
    fn allows(&self, value: &Integer) -> bool {
        self.least.iter().all(|least| least <= value)
            && self.greatest.iter().all(|greatest| value <= greatest)
            && !self.excluded.contains(value)
    }

    fn is_empty(&self) -> bool {
        self.least.as_ref().zip(self.greatest.as_ref()).is_some_and(|(least, greatest)| least > greatest)
    }

    fn narrowed(mut self, question: &Question, answer: bool) -> Self {
        let bound = question.bound.clone();
        let (least, greatest) = match (question.is_equality, answer) {
            (true, true) => (Some(bound.clone()), Some(bound)),
            (true, false) => {
                self.excluded.push(bound);
                (None, None)
            }
            (false, true) => (None, Some(bound - 1)),
            (false, false) => (Some(bound), None),
        };
        self.least = self.least.into_iter().chain(least).max();
        self.greatest = self.greatest.into_iter().chain(greatest).min();
        for (end, inward) in [(&mut self.least, 1), (&mut self.greatest, -1)] {
            while let Some(value) = end.as_mut().filter(|value| self.excluded.contains(value)) {
                *value += inward;
            }
        }
        self
    }
}

#[derive(Clone, Default)]
pub(super) struct Facts(Vec<(Polynomial, Range)>);

impl Facts {
    fn range_of(&self, core: &Polynomial) -> Range {
        self.0.iter().find(|(known, _)| known == core).map(|(_, range)| range.clone()).unwrap_or_default()
    }

    /// The answer, if the facts about the same core settle it.
    pub fn answer(&self, question: &Question) -> Option<bool> {
        [true, false]
            .into_iter()
            .find(|&answer| self.range_of(&question.core).narrowed(question, !answer).is_empty())
    }

    pub fn learn(&mut self, question: &Question, answer: bool) {
        let range = self.range_of(&question.core).narrowed(question, answer);
        self.0.retain(|(known, _)| *known != question.core);
        self.0.push((question.core.clone(), range));
    }

    /// Learns that a comparison holds, or that it does not.
    pub fn assume(&mut self, comparison: Comparison, holds: bool) {
        if let Comparison::Open(question, answer) = comparison {
            self.learn(&question, answer == holds);
        }
    }

    /// Whether `p` is 0 wherever the facts hold.
    pub fn imply_zero(&self, p: Polynomial) -> bool {
        let p = self.substituted(p);
        let is_at_least_one = |p: Polynomial| p - Polynomial::of(1);
        p == Polynomial::default() || [p.clone(), -p].into_iter().all(|p| self.contradict(is_at_least_one(p)))
    }

    /// Whether no input satisfies the facts.
    pub fn are_contradictory(&self) -> bool {
        self.contradict(Polynomial::default())
    }

    /// Replaces each atom that an equation gives in terms of the others.
    fn substituted(&self, mut p: Polynomial) -> Polynomial {
        for (core, range) in &self.0 {
            let Some(value) = range.least.as_ref().filter(|_| range.least == range.greatest) else {
                continue;
            };
            let is_lone = |monomial: &Vec<Atom>, coefficient: &Integer| {
                monomial.len() == 1 && coefficient.abs().is_one()
            };
            let Some((lone, sign)) =
                core.terms.iter().find(|(monomial, coefficient)| is_lone(monomial, coefficient))
            else {
                continue;
            };
            // Subtracting a multiple of `core - value`, which is 0, changes nothing.
            let zero = (core.clone() - Polynomial::of(value.clone())).times(&Polynomial::of(sign.clone()));
            for _ in 0..MOST_SUBSTITUTIONS {
                let Some((monomial, coefficient)) =
                    p.terms.iter().find(|(monomial, _)| monomial.contains(&lone[0]))
                else {
                    break;
                };
                if p.size() > LARGEST_SUBSTITUTED {
                    break;
                }
                let mut rest = monomial.clone();
                rest.remove(rest.partition_point(|atom| *atom < lone[0]));
                let multiple = rest.into_iter().fold(Polynomial::of(coefficient.clone()), |product, atom| {
                    product.times(&Polynomial::atom(atom))
                });
                p = p - multiple.times(&zero);
            }
        }
        p
    }

    /// Whether the facts rule out `extra ≥ 0`, by Fourier and Motzkin's elimination. Each monomial
    /// counts as a variable of its own, so a "no" may be wrong, but a "yes" is not.
    fn contradict(&self, extra: Polynomial) -> bool {
        let mut nonnegative = vec![extra];
        for (core, range) in &self.0 {
            nonnegative.extend(range.least.iter().map(|least| core.clone() - Polynomial::of(least.clone())));
            nonnegative.extend(
                range.greatest.iter().map(|greatest| Polynomial::of(greatest.clone()) - core.clone()),
            );
        }
        loop {
            if nonnegative.iter().any(|p| p.as_constant().is_some_and(|constant| *constant < Integer::ZERO)) {
                return true;
            }
            let Some(variable) = nonnegative.iter().find_map(|p| p.terms.keys().next().cloned()) else {
                return false;
            };
            let (with, without): (Vec<_>, Vec<_>) =
                nonnegative.into_iter().partition(|p| p.terms.contains_key(&variable));
            let (lower, upper): (Vec<_>, Vec<_>) =
                with.into_iter().partition(|p| p.terms[&variable] > Integer::ZERO);
            if without.len() + lower.len() * upper.len() > MOST_INEQUALITIES {
                return false;
            }
            let weight = |p: &Polynomial| Polynomial::of((&p.terms[&variable]).abs());
            nonnegative = without;
            nonnegative.extend(
                lower.iter().flat_map(|p| upper.iter().map(|q| p.times(&weight(q)) + q.times(&weight(p)))),
            );
        }
    }

    /// For each fact about a single atom, a value that satisfies it.
    pub fn examples(&self) -> impl Iterator<Item = (Atom, Integer)> {
        self.0.iter().filter_map(|(core, range)| {
            let [atom] = core.terms.keys().next().filter(|_| core.terms.len() == 1)?[..] else { return None };
            let mut candidates =
                [Some(Integer::ZERO), range.least.clone(), range.greatest.clone()].into_iter().flatten();
            Some((atom, candidates.find(|value| range.allows(value))?))
        })
    }

    /// The numbers at which the facts change.
    pub fn bounds(&self) -> impl Iterator<Item = &Integer> {
        self.0.iter().flat_map(|(_, range)| range.least.iter().chain(&range.greatest).chain(&range.excluded))
    }
}
