//! Formulas, with negations pushed down to the comparisons, and each comparison made with 0.

use std::ops::Not;
use std::rc::Rc;

use dashu_int::ops::{Abs, DivEuclid};

use crate::{Integer, Polynomial};

/// Make one by the functions below, which give every way of writing a comparison the same form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    Truth(bool),
    Zero(Polynomial),
    NonZero(Polynomial),
    AtLeastZero(Polynomial),
    All(Rc<[Formula]>),
    Any(Rc<[Formula]>),
}

impl Formula {
    pub const TRUE: Self = Self::Truth(true);
    pub const FALSE: Self = Self::Truth(false);

    pub fn zero(p: &Polynomial) -> Self {
        if let Some(constant) = p.as_constant() {
            return Self::Truth(constant.is_zero());
        }
        let content = p.content();
        if (p.constant_term() % &content).is_zero() {
            Self::Zero(p.mapped(|it| it / &content))
        } else {
            Self::FALSE
        }
    }

    /// Among integers, `2x - 1 ≥ 0` is `x - 1 ≥ 0`.
    pub fn at_least_zero(p: &Polynomial) -> Self {
        if let Some(constant) = p.as_constant() {
            return Self::Truth(constant >= Integer::ZERO);
        }
        let content = p.content().abs();
        Self::AtLeastZero(p.mapped(|coefficient| coefficient.div_euclid(&content)))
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
        Self::joined(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false)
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

    fn joined(parts: impl IntoIterator<Item = Self>, is_conjunction: bool) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Truth(truth) if truth == is_conjunction => {}
                Self::Truth(_) => return part,
                Self::All(inner) if is_conjunction => flat.extend_from_slice(&inner),
                Self::Any(inner) if !is_conjunction => flat.extend_from_slice(&inner),
                _ => flat.push(part),
            }
        }
        flat.dedup();
        match flat.len() {
            0 => Self::Truth(is_conjunction),
            1 => flat.swap_remove(0),
            _ if is_conjunction => Self::All(flat.into()),
            _ => Self::Any(flat.into()),
        }
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::All(parts) => parts,
            Self::Truth(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Its comparisons, each with the polynomial that it compares with 0.
    pub fn comparisons(&self) -> Vec<(&Self, &Polynomial)> {
        match self {
            Self::Truth(_) => Vec::new(),
            Self::Zero(p) | Self::NonZero(p) | Self::AtLeastZero(p) => vec![(self, p)],
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().flat_map(Self::comparisons).collect()
            }
        }
    }

    pub fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.comparisons().into_iter().map(|(_, p)| p)
    }

    pub(crate) fn mapped(&self, change: &mut dyn FnMut(&Polynomial) -> Polynomial) -> Self {
        match self {
            Self::Truth(_) => self.clone(),
            Self::Zero(p) => Self::zero(&change(p)),
            Self::NonZero(p) => !&Self::zero(&change(p)),
            Self::AtLeastZero(p) => Self::at_least_zero(&change(p)),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.mapped(change))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.mapped(change))),
        }
    }

    /// Its truth, given the value of each polynomial. `None` if that hangs on one without a value.
    pub(crate) fn truth(
        &self,
        value: &mut dyn FnMut(&Polynomial) -> Option<Integer>,
    ) -> Option<bool> {
        let (parts, settling) = match self {
            Self::Truth(truth) => return Some(*truth),
            Self::Zero(p) => return Some(value(p)?.is_zero()),
            Self::NonZero(p) => return Some(!value(p)?.is_zero()),
            Self::AtLeastZero(p) => return Some(value(p)? >= Integer::ZERO),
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
            Formula::Zero(p) => Formula::NonZero(p.clone()),
            Formula::NonZero(p) => Formula::Zero(p.clone()),
            Formula::AtLeastZero(p) => Formula::AtLeastZero((-p).plus(-1)),
            Formula::All(parts) => Formula::Any(parts.iter().map(Not::not).collect()),
            Formula::Any(parts) => Formula::All(parts.iter().map(Not::not).collect()),
        }
    }
}
