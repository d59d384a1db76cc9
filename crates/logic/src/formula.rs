//! Formulas, with negations pushed down to the comparisons, and each comparison made with 0.
//!
//! `¬(x < y ∨ 2x = 4)` is kept as `x - y ≥ 0 ∧ x - 2 ≠ 0`. That is *negation normal form*, with each
//! polynomial divided by the common factor of its coefficients.

use std::ops::Not;
use std::rc::Rc;

use dashu_int::ops::{Abs, DivEuclid};

use crate::{Integer, Polynomial};

/// A statement about integers. Make one by the functions below, which give every way of writing a
/// comparison the same form. In them a `term` is a polynomial, and its `content` is that common
/// factor.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    Truth(bool),
    Zero(Polynomial),
    NonZero(Polynomial),
    AtLeastZero(Polynomial),
    All(Rc<[Formula]>),
    Any(Rc<[Formula]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Connective {
    And,
    Or,
}

impl Formula {
    pub const TRUE: Self = Self::Truth(true);
    pub const FALSE: Self = Self::Truth(false);

    /// Among integers, `2x - 4 = 0` is `x - 2 = 0`, and `2x - 1 = 0` is false.
    pub fn zero(term: &Polynomial) -> Self {
        if let Some(constant) = term.as_constant() {
            return Self::Truth(constant.is_zero());
        }
        let content = term.content();
        if (term.constant_term() % &content).is_zero() {
            Self::Zero(term.mapped(|coefficient| coefficient / &content))
        } else {
            Self::FALSE
        }
    }

    /// Among integers, `2x - 1 ≥ 0` is `x - 1 ≥ 0`.
    pub fn at_least_zero(term: &Polynomial) -> Self {
        if let Some(constant) = term.as_constant() {
            return Self::Truth(constant >= Integer::ZERO);
        }
        let content = term.content().abs();
        Self::AtLeastZero(term.mapped(|coefficient| coefficient.div_euclid(&content)))
    }

    pub(crate) fn positive(term: &Polynomial) -> Self {
        Self::at_least_zero(&term.plus(-1))
    }

    pub fn equal(x: &Polynomial, y: &Polynomial) -> Self {
        Self::zero(&(x - y))
    }

    pub fn at_most(x: &Polynomial, y: &Polynomial) -> Self {
        Self::at_least_zero(&(y - x))
    }

    pub fn less(x: &Polynomial, y: &Polynomial) -> Self {
        Self::at_most(&x.plus(1), y)
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, Connective::And)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, Connective::Or)
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Self) -> Self {
        Self::any([!self, other.clone()])
    }

    pub fn iff(&self, other: &Self) -> Self {
        if self == other {
            Self::TRUE
        } else {
            self.implies(other).and(&other.implies(self))
        }
    }

    /// Flattens `a ∧ (b ∧ c)`, and leaves out what does not matter. Once a part settles the whole, no
    /// more are drawn from `parts`.
    fn joined(parts: impl IntoIterator<Item = Self>, connective: Connective) -> Self {
        // `true ∧ a` is `a`, and so is `false ∨ a`.
        let neutral = connective == Connective::And;
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Truth(truth) if truth == neutral => {}
                Self::Truth(_) => return part,
                Self::All(inner) if connective == Connective::And => flat.extend_from_slice(&inner),
                Self::Any(inner) if connective == Connective::Or => flat.extend_from_slice(&inner),
                _ => flat.push(part),
            }
        }
        flat.dedup();
        match (flat.len(), connective) {
            (0, _) => Self::Truth(neutral),
            (1, _) => flat.swap_remove(0),
            (_, Connective::And) => Self::All(flat.into()),
            (_, Connective::Or) => Self::Any(flat.into()),
        }
    }

    pub(crate) fn is_equation(&self) -> bool {
        matches!(self, Self::Zero(_))
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::All(parts) => parts,
            Self::Truth(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The conjunction of some of its conjuncts.
    pub(crate) fn conjuncts_that(&self, is_kept: impl Fn(&Self) -> bool) -> Self {
        let kept = self.conjuncts().iter().filter(|part| is_kept(part));
        Self::all(kept.cloned())
    }

    /// Its comparisons, each with the polynomial that it compares with 0.
    pub fn comparisons(&self) -> Vec<(&Self, &Polynomial)> {
        match self {
            Self::Truth(_) => Vec::new(),
            Self::Zero(term) | Self::NonZero(term) | Self::AtLeastZero(term) => vec![(self, term)],
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().flat_map(Self::comparisons).collect()
            }
        }
    }

    pub fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.comparisons().into_iter().map(|(_, term)| term)
    }

    /// With each polynomial changed, and in normal form again.
    pub(crate) fn mapped(&self, change: &mut dyn FnMut(&Polynomial) -> Polynomial) -> Self {
        match self {
            Self::Truth(_) => self.clone(),
            Self::Zero(term) => Self::zero(&change(term)),
            Self::NonZero(term) => !&Self::zero(&change(term)),
            Self::AtLeastZero(term) => Self::at_least_zero(&change(term)),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.mapped(change))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.mapped(change))),
        }
    }

    /// Its truth, given the value of each polynomial. `None` if that hangs on one without a value.
    pub(crate) fn truth(
        &self,
        value: &mut dyn FnMut(&Polynomial) -> Option<Integer>,
    ) -> Option<bool> {
        // One false part settles a conjunction, and one true part a disjunction.
        let (parts, settling) = match self {
            Self::Truth(truth) => return Some(*truth),
            Self::Zero(term) => return Some(value(term)?.is_zero()),
            Self::NonZero(term) => return Some(!value(term)?.is_zero()),
            Self::AtLeastZero(term) => return Some(value(term)? >= Integer::ZERO),
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        let mut truth = Some(!settling);
        for part in parts.iter() {
            match part.truth(value) {
                Some(found) if found == settling => return Some(settling),
                Some(_) => {}
                None => truth = None,
            }
        }
        truth
    }
}

impl Not for &Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Truth(truth) => Formula::Truth(!truth),
            Formula::Zero(term) => Formula::NonZero(term.clone()),
            Formula::NonZero(term) => Formula::Zero(term.clone()),
            Formula::AtLeastZero(term) => Formula::AtLeastZero((-term).plus(-1)),
            Formula::All(parts) => Formula::Any(parts.iter().map(Not::not).collect()),
            Formula::Any(parts) => Formula::All(parts.iter().map(Not::not).collect()),
        }
    }
}
