//! How large a big integer may be without coming near the run's limits on memory and on bits.
//!
//! Every engine must meet those limits at the same step. Only the *step engine*, the plain
//! interpreter, holds exactly the values that the limits are about. So the faster engines stay well
//! clear: they pass an [`Allowance`] to each calculation, and leave to the step engine whatever it
//! refuses.
//!
//! Sizes are in *limbs*, digits of 64 bits. A calculation is in the *steady state* if its result
//! overwrites an integer of the same length and sign, so that the memory in use does not change.

use crate::Limits;
use crate::big::heap::live_bytes;

/// A margin below the limit on memory. It covers the values that the step engine would count, but
/// that the others keep in registers or compute in the steady state, where they check nothing.
const UNCHARGED_BYTES: usize = 16 << 10;

/// The most limbs that are computed in the steady state, so that they lie within those bytes.
const LONGEST_STEADY: usize = 128;

/// The step engine holds operands and result at once, so a result is charged this many times.
const COPIES_CHARGED: usize = 4;

/// How large a result may be, and be sure to meet no limit on any engine.
/// It is for use only if it [is usable](Self::is_usable) to begin with.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The most limbs in a result.
    limbs: usize,
    /// The most limbs in a result that may be computed in the steady state.
    pub(super) steady_limbs: usize,
    /// The most memory for all big integers together.
    bytes: usize,
}

impl Allowance {
    /// For a result that has been allowed already.
    pub const UNLIMITED: Self = Self {
        limbs: usize::MAX,
        steady_limbs: LONGEST_STEADY,
        bytes: usize::MAX,
    };

    /// The allowance that stays clear of these limits.
    pub fn under(limits: &Limits) -> Self {
        let limbs = usize::try_from(limits.bits / u64::from(u64::BITS)).unwrap_or(usize::MAX);
        Self {
            limbs,
            steady_limbs: limbs.min(LONGEST_STEADY),
            bytes: limits.big_bytes.saturating_sub(UNCHARGED_BYTES),
        }
    }

    /// Whether a result of so many limbs is allowed, beside the integers that are live.
    #[inline(always)]
    pub fn covers(&self, limbs: usize) -> bool {
        limbs <= self.limbs
            && live_bytes() + COPIES_CHARGED * size_of::<u64>() * limbs <= self.bytes
    }

    /// Whether any product of two small integers is allowed. Each takes at most two limbs.
    #[inline(always)]
    pub fn is_usable(&self) -> bool {
        self.covers(2)
    }
}
