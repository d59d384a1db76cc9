//! A borrowed integer, as a sign and a magnitude: the form in which big arithmetic takes its
//! operands and gives its results.
//!
//! The *magnitude* is the absolute value, as 64-bit digits called *limbs*, with the lowest first.
//! So -(5 * 2^64 + 7) is negative and has the limbs `[7, 5]`. The last limb is the *top* one.

use super::limbs::{LIMB_BITS, Limbs};

/// An integer. As an operand it has no leading zeros, so 0 has no limbs.
#[derive(Clone, Copy)]
pub(crate) struct Signed<'a> {
    pub is_negative: bool,
    pub limbs: &'a Limbs,
}

impl Signed<'_> {
    /// The integer with this one's sign, and `limbs` for its magnitude.
    #[inline(always)]
    pub(super) fn with_limbs<'out>(self, limbs: &'out Limbs) -> Signed<'out> {
        Signed {
            is_negative: self.is_negative,
            limbs,
        }
    }

    #[inline(always)]
    pub(super) fn negated_if(self, condition: bool) -> Self {
        Self {
            is_negative: self.is_negative != condition,
            ..self
        }
    }

    /// The length of the magnitude in binary.
    pub(crate) fn bits(self) -> u64 {
        let unused = self.limbs.last().map_or(0, |top| top.get().leading_zeros());
        LIMB_BITS as u64 * self.limbs.len() as u64 - u64::from(unused)
    }

    /// The exponent, if the magnitude is a power of two.
    #[inline(always)]
    pub(super) fn exact_log(self) -> Option<usize> {
        let (top, rest) = self.limbs.split_last()?;
        let is_power = top.get().is_power_of_two() && rest.iter().all(|limb| limb.get() == 0);
        is_power.then(|| LIMB_BITS * rest.len() + top.get().trailing_zeros() as usize)
    }
}
