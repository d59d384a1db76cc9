//! Division of two or three *limbs*, the 64-bit digits of a big integer, by multiplying with the
//! divisor's reciprocal. `divide.rs` finds each digit of a long quotient in this way.
//!
//! A divide instruction is slow, and a long dividend needs one for each limb, all by the same
//! divisor. So the reciprocal is computed once, as a fraction of 64 bits. A product with it estimates
//! a quotient to within one, and the remainder shows which way to correct it.
//!
//! The divisor must be *normalised*: shifted up until its top bit is set. The algorithms, and the
//! proofs of their corrections, are in Möller and Granlund, "Improved division by invariant integers".

use std::hint::{cold_path, select_unpredictable};

use super::kernels::divide_two_limbs;
use super::limbs::{halves, high_half, joined, product};

/// A normalised divisor of one limb.
#[derive(Clone, Copy)]
pub(super) struct OneLimbDivisor {
    divisor: u64,
    /// `(2^128 - 1) / divisor - 2^64`
    reciprocal: u64,
}

impl OneLimbDivisor {
    #[inline(always)]
    pub fn new(divisor: u64) -> Self {
        // Taking `divisor` from the dividend's high limb takes 2^64 from the quotient.
        let (reciprocal, _) = divide_two_limbs(u64::MAX - divisor, u64::MAX, divisor);
        Self {
            divisor,
            reciprocal,
        }
    }

    /// The quotient and the remainder of two limbs, where `high` is below the divisor.
    #[inline(always)]
    pub fn divide(self, high: u64, low: u64) -> (u64, u64) {
        let divisor = self.divisor;
        let scaled = product(high, self.reciprocal).wrapping_add(joined(high + 1, low));
        let (estimate, fraction) = halves(scaled);
        let remainder = low.wrapping_sub(estimate.wrapping_mul(divisor));

        // The estimate is one too large so often that a branch would be mispredicted.
        let is_over = remainder > fraction;
        let quotient = estimate.wrapping_sub(is_over.into());
        let remainder = select_unpredictable(is_over, remainder.wrapping_add(divisor), remainder);
        if remainder >= divisor {
            cold_path();
            return (quotient.wrapping_add(1), remainder - divisor);
        }
        (quotient, remainder)
    }
}

/// A normalised divisor of two limbs.
#[derive(Clone, Copy)]
pub(super) struct TwoLimbDivisor {
    divisor: u128,
    /// `(2^192 - 1) / divisor - 2^64`
    reciprocal: u64,
}

impl TwoLimbDivisor {
    /// Starts from the reciprocal of the high limb, and lowers it for as long as its product with
    /// the whole divisor is too large, which shows as a carry.
    #[inline(always)]
    pub fn new(divisor: u128) -> Self {
        let (high, low) = halves(divisor);
        let mut reciprocal = OneLimbDivisor::new(high).reciprocal;

        // The true reciprocal is 2^64 more than the stored one. This adds the low limb times that
        // 2^64.
        let (mut excess, has_carried) = high.wrapping_mul(reciprocal).overflowing_add(low);
        if has_carried {
            let is_two_over = excess >= high;
            reciprocal -= 1 + u64::from(is_two_over);
            let taken = if is_two_over {
                high.wrapping_mul(2)
            } else {
                high
            };
            excess = excess.wrapping_sub(taken);
        }

        // This adds the low limb times the stored reciprocal.
        let (excess, has_carried) = product(reciprocal, low).overflowing_add(joined(excess, 0));
        let is_two_over = has_carried & (excess >= divisor);
        reciprocal -= u64::from(has_carried);
        reciprocal -= u64::from(is_two_over);
        Self {
            divisor,
            reciprocal,
        }
    }

    /// The quotient of three limbs, or the greatest limb if the quotient needs more than one.
    #[inline(always)]
    pub fn quotient(self, high: u128, low: u64) -> u64 {
        let divisor = self.divisor;
        if high >= divisor {
            cold_path();
            return u64::MAX;
        }
        let (top, middle) = halves(high);
        let scaled = product(top, self.reciprocal).wrapping_add(high);
        let (estimate, fraction) = halves(scaled);

        // This is the remainder that `estimate + 1` leaves. It is corrected as for one limb.
        let remainder = joined(middle, low)
            .wrapping_sub(divisor.wrapping_mul(estimate.into()))
            .wrapping_sub(divisor);
        let is_over = high_half(remainder) >= fraction;
        let quotient = estimate.wrapping_add(u64::from(!is_over));
        let remainder = select_unpredictable(is_over, remainder.wrapping_add(divisor), remainder);
        if remainder >= divisor {
            cold_path();
            return quotient + 1;
        }
        quotient
    }
}
