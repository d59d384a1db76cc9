//! Between limbs and dashu's integers, whose words have 32 bits on some hosts.

use comm_isa::Integer;
use dashu_int::{Sign, UBig, Word};

use super::heap::Block;
use super::number::Signed;
use super::{Limbs, trimmed};

const WORDS_IN_LIMB: usize = size_of::<u64>() / size_of::<Word>();

pub(super) fn to_natural(limbs: &Limbs) -> UBig {
    let words_of = |limb: u64| {
        (0..WORDS_IN_LIMB as u32).map(move |part| (limb >> (part * Word::BITS)) as Word)
    };
    let words: Vec<Word> = trimmed(limbs)
        .iter()
        .flat_map(|limb| words_of(limb.get()))
        .collect();
    UBig::from_words(&words)
}

/// Fills `out` with as much of the number as it has room for, and then zeros.
pub(super) fn write_natural(out: &Limbs, natural: &UBig) {
    write_words(out, natural.as_words());
}

fn write_words(out: &Limbs, words: &[Word]) {
    let mut groups = words.chunks(WORDS_IN_LIMB);
    for limb in out {
        let parts = groups.next().unwrap_or_default().iter().zip(0..);
        limb.set(
            parts
                .map(|(&word, part)| (u128::from(word) << (part * Word::BITS)) as u64)
                .sum(),
        );
    }
}

pub(crate) fn to_integer(number: Signed<'_>) -> Integer {
    let sign = if number.is_negative {
        Sign::Negative
    } else {
        Sign::Positive
    };
    Integer::from_parts(sign, to_natural(number.limbs))
}

/// The tagged word of an integer that is not small. The word owns one reference.
pub(crate) fn store_integer(integer: &Integer) -> i64 {
    let (sign, words) = integer.as_sign_words();
    let length = words.len().div_ceil(WORDS_IN_LIMB);
    let block = Block::with_capacity(length);
    write_words(block.limbs(length), words);
    block.publish(length, sign == Sign::Negative)
}
