//! Finds the count of rounds that is hidden in a constant exponent.
//!
//! After 70 squarings, `r = c^(2^70)`. The logic has computed that exponent, so the claim has no `70`
//! left for a counter to stand in for. This module reads the number as `2^70` again, and takes off the
//! rounds that the loop `while k < 70` has still to go. That gives `r = c^(2^k)`.
//!
//! The *claim* is an asserted formula, and its *variants* are candidates for the loop's invariant.
//! The [`Site`] is the loop with its surroundings, and a *tower* is a power with a power in its
//! exponent.

use comm_logic::{Atom, Formula, Function, Integer, Kind, Polynomial, Substitution, Terms};
use dashu_int::UBig;

use super::site::{Site, distinct};

/// A round may raise a variable to a power up to this one,
const GREATEST_RATIO: u32 = 16;

/// and multiply it by up to this many more factors.
const MOST_ADDED: u32 = 4;

/// Any number is some multiple of a power, so only a small multiple is taken for a sign of a tower.
const GREATEST_SCALE: u32 = 32;

/// The claim as it may be in the middle of the loop, if it has powers with constant exponents.
pub(super) fn variants(site: &Site<'_, '_>, claim: &Formula) -> Vec<Formula> {
    let terms = site.terms;
    let powers = constant_powers(terms, claim);
    let mut variants = Vec::new();
    if powers.is_empty() {
        return variants;
    }
    for rounds in rounds_left(site) {
        variants.push(terms.substitute_in(claim, &lowered_by_steps(terms, &powers, &rounds)));
        for ratio in 2..=GREATEST_RATIO {
            let lowered = lowered_by_ratio(terms, &powers, ratio, &rounds);
            variants.push(terms.substitute_in(claim, &lowered));
        }
    }
    variants.retain(|variant| variant != claim);
    variants
}

/// `atom` is `base^exponent`.
struct ConstantPower {
    atom: Atom,
    base: Polynomial,
    exponent: Integer,
}

/// Those inside other terms too: `2^1000000` is too large to be computed, and stays in its exponent.
fn constant_powers(terms: &Terms<'_>, claim: &Formula) -> Vec<ConstantPower> {
    let mut powers = Vec::new();
    for atom in terms.atoms_in(claim.polynomials()) {
        if let Kind::Apply(Function::Power, arguments) = &*terms.kind(atom)
            && let Some(exponent) = arguments[1].as_constant()
        {
            let base = arguments[0].clone();
            powers.push(ConstantPower {
                atom,
                base,
                exponent,
            });
        }
    }
    powers
}

/// The logic keeps `k < 70` as `69 - k ≥ 0`. A test with `≠` may be approached from either side.
fn rounds_left(site: &Site<'_, '_>) -> Vec<Polynomial> {
    let mut counts = Vec::new();
    for (comparison, gap) in site.the_loop.test.comparisons() {
        if matches!(comparison, Formula::AtLeastZero(_)) {
            counts.push(gap.plus(1));
        } else {
            counts.push(gap.clone());
            counts.push(-gap);
        }
    }
    distinct(counts)
}

/// The powers as they are so many rounds earlier, if each round adds 1 to their exponents.
fn lowered_by_steps(
    terms: &Terms<'_>,
    powers: &[ConstantPower],
    rounds: &Polynomial,
) -> Substitution {
    let mut lowered = Substitution::new();
    for power in powers {
        let arguments = vec![power.base.clone(), (-rounds).plus(power.exponent.clone())];
        lowered.insert(power.atom, terms.apply(Function::Power, arguments));
    }
    lowered
}

/// The same for those whose exponents may have grown by this ratio in each round.
fn lowered_by_ratio(
    terms: &Terms<'_>,
    powers: &[ConstantPower],
    ratio: u32,
    rounds: &Polynomial,
) -> Substitution {
    let mut lowered = Substitution::new();
    for power in powers {
        if let Some(growth) = Growth::reaching(&power.exponent, ratio) {
            let arguments = vec![power.base.clone(), growth.earlier(terms, rounds)];
            lowered.insert(power.atom, terms.apply(Function::Power, arguments));
        }
    }
    lowered
}

/// The number `(scale · ratio^height - added) / (ratio - 1)`.
///
/// That is the closed form of an exponent `e` which each round turns into `ratio · e + added`.
struct Growth {
    scale: Integer,
    ratio: u32,
    height: usize,
    added: u32,
}

impl Growth {
    fn reaching(exponent: &Integer, ratio: u32) -> Option<Self> {
        let mut best: Option<Self> = None;
        for added in 0..=MOST_ADDED {
            let mut scale = UBig::try_from(exponent * (ratio - 1) + added).ok()?;
            let height = scale.remove(&ratio.into())?;
            let is_higher = height > best.as_ref().map_or(1, |best| best.height);
            if is_higher && scale <= (GREATEST_SCALE * (ratio - 1)).into() {
                best = Some(Self {
                    scale: scale.into(),
                    ratio,
                    height,
                    added,
                });
            }
        }
        best
    }

    fn earlier(&self, terms: &Terms<'_>, rounds: &Polynomial) -> Polynomial {
        let height = (-rounds).plus(self.height);
        let power = terms.apply(Function::Power, vec![Polynomial::of(self.ratio), height]);
        let dividend = power.scaled(&self.scale).plus(-Integer::from(self.added));
        let divisor = Polynomial::of(self.ratio - 1);
        terms.apply(Function::Quotient, vec![dividend, divisor])
    }
}
