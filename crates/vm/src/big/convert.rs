//! Converts between the machine's big integers and those of the dashu library.
//!
//! dashu's are what the crate's users see, and dashu also does the longest products and quotients.
//! The machine's are made of *limbs*, digits of 64 bits with the lowest first. dashu has digits of
//! its own, which are limbs on most hosts and half limbs on those of 32 bits. A *natural* is
//! dashu's integer without a sign.

use comm_isa::Integer;
use dashu_int::{Sign, UBig, Word as Digit};

use super::heap::Block;
use super::limbs::{Limbs, trimmed};
use super::number::Signed;
use crate::word::Word;

const DIGITS_IN_LIMB: usize = size_of::<u64>() / size_of::<Digit>();

pub(crate) fn to_integer(number: Signed<'_>) -> Integer {
    let sign = if number.is_negative {
        Sign::Negative
    } else {
        Sign::Positive
    };
    Integer::from_parts(sign, to_natural(number.limbs))
}

/// Copies an integer of more than 63 bits to the heap. Returns the word that points to it, which
/// owns one reference.
pub(crate) fn store_integer(integer: &Integer) -> Word {
    let (sign, digits) = integer.as_sign_words();
    let length = digits.len().div_ceil(DIGITS_IN_LIMB);
    let block = Block::with_capacity(length);
    write_digits(block.limbs(length), digits);
    block.publish(length, sign == Sign::Negative)
}

pub(super) fn to_natural(limbs: &Limbs) -> UBig {
    let digits: Vec<Digit> = trimmed(limbs)
        .iter()
        .flat_map(|limb| digits_of(limb.get()))
        .collect();
    UBig::from_words(&digits)
}

/// Fills `out` with as much of the number as it has room for, and then zeros.
pub(super) fn write_natural(out: &Limbs, natural: &UBig) {
    write_digits(out, natural.as_words());
}

fn write_digits(out: &Limbs, digits: &[Digit]) {
    let mut groups = digits.chunks(DIGITS_IN_LIMB);
    for limb in out {
        let group = groups.next().unwrap_or_default();
        limb.set(limb_of(group));
    }
}

fn digits_of(limb: u64) -> [Digit; DIGITS_IN_LIMB] {
    std::array::from_fn(|place| (limb >> (place as u32 * Digit::BITS)) as Digit)
}

fn limb_of(digits: &[Digit]) -> u64 {
    let mut limb = 0;
    for (place, &digit) in digits.iter().enumerate() {
        limb |= u128::from(digit) << (place as u32 * Digit::BITS);
    }
    limb as u64
}
