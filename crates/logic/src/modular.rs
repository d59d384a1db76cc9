//! Arithmetic modulo a prime, in which every number fits a machine word and division is exact.
//!
//! Modulo 7, ½ is the *residue* 4, since 2·4 = 8 = 1. A small fraction can be found again from its
//! residue, if the prime is large enough (*rational reconstruction*).

use dashu_int::ops::RemEuclid;

use crate::Integer;

/// 2⁶¹ - 1 is a Mersenne prime: 2⁶¹ is 1 modulo it, so a product is reduced by a shift and a sum.
const PRIME_BITS: u32 = 61;
const PRIME: u64 = (1 << PRIME_BITS) - 1;

/// The largest numerator or denominator that is reconstructed. This is far below the square root of
/// the prime, so a residue is seldom that of so small a fraction by chance.
const LARGEST_PART: i128 = 1 << 20;

/// A number below the prime.
pub(crate) type Residue = u64;

pub(crate) fn residue(value: &Integer) -> Residue {
    u64::try_from(value.rem_euclid(Integer::from(PRIME))).unwrap_or(0)
}

#[inline]
pub(crate) fn sum(x: Residue, y: Residue) -> Residue {
    let sum = x + y;
    if sum >= PRIME { sum - PRIME } else { sum }
}

#[inline]
pub(crate) fn negation(x: Residue) -> Residue {
    if x == 0 { 0 } else { PRIME - x }
}

#[inline]
pub(crate) fn product(x: Residue, y: Residue) -> Residue {
    let wide = u128::from(x) * u128::from(y);
    let low_bits = wide as u64 & PRIME;
    let high_bits = (wide >> PRIME_BITS) as u64;
    sum(low_bits, high_bits)
}

/// By Fermat's little theorem, `1 / x` is `x^(PRIME - 2)`. That is computed by repeated squaring.
pub(crate) fn inverse(x: Residue) -> Residue {
    let exponent = PRIME - 2;
    let mut power = 1;
    for bit in (0..PRIME_BITS).rev() {
        power = product(power, power);
        if (exponent >> bit) & 1 == 1 {
            power = product(power, x);
        }
    }
    power
}

pub(crate) struct Fraction {
    pub numerator: Integer,
    pub denominator: Integer,
}

/// The small fraction that has this residue, if there is one, by the extended Euclidean algorithm.
pub(crate) fn fraction(residue: Residue) -> Option<Fraction> {
    /// `remainder = multiplier · residue`, modulo the prime.
    #[derive(Clone, Copy)]
    struct Step {
        remainder: i128,
        multiplier: i128,
    }

    let mut previous = Step {
        remainder: PRIME.into(),
        multiplier: 0,
    };
    let mut current = Step {
        remainder: residue.into(),
        multiplier: 1,
    };
    while current.remainder > LARGEST_PART {
        let quotient = previous.remainder / current.remainder;
        let next = Step {
            remainder: previous.remainder - quotient * current.remainder,
            multiplier: previous.multiplier - quotient * current.multiplier,
        };
        previous = current;
        current = next;
    }
    if current.multiplier.abs() > LARGEST_PART {
        return None;
    }
    Some(Fraction {
        numerator: current.remainder.into(),
        denominator: current.multiplier.into(),
    })
}
