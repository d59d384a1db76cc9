//! Numbers of variable length, so that a small one takes a single byte. The format is LEB128.
//!
//! A number is cut into groups of seven bits, from the low end. Each goes into a byte, whose high
//! bit is set if more follow. So 300, which is `10 0101100` in binary, is `1_0101100 0_0000010`.
//!
//! A signed number is first put in *zigzag* form, which numbers 0, -1, 1, -2, 2, … as 0, 1, 2, 3,
//! 4, …. That keeps a small negative number short too.

const BITS_PER_BYTE: u32 = 7;
const MORE_FOLLOW: u8 = 1 << BITS_PER_BYTE;

/// The longest number that [`read_checked`] takes: 63 bits.
const MOST_BYTES: usize = 9;

/// Appends a number.
#[inline]
pub fn write(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= MORE_FOLLOW.into() {
        bytes.push(number as u8 | MORE_FOLLOW);
        number >>= BITS_PER_BYTE;
    }
    bytes.push(number as u8);
}

/// Takes a number that [`write()`] has made off the front of `bytes`. No bytes at all read as 0.
#[inline]
pub fn read(bytes: &mut &[u8]) -> u64 {
    let mut number = 0;
    let mut shift = 0;
    while let Some(&byte) = bytes.split_off_first() {
        number |= u64::from(byte & !MORE_FOLLOW) << shift;
        shift += BITS_PER_BYTE;
        if byte < MORE_FOLLOW {
            break;
        }
    }
    number
}

/// As [`read`], for bytes that may be anything. `None` if the number is cut off, or too long.
#[inline]
pub fn read_checked(bytes: &mut &[u8]) -> Option<u64> {
    let has_end = bytes
        .iter()
        .take(MOST_BYTES)
        .any(|&byte| byte < MORE_FOLLOW);
    if has_end { Some(read(bytes)) } else { None }
}

/// Moves the sign to the lowest bit, and inverts the other bits of a negative number.
#[inline]
pub fn zigzag(number: i64) -> u64 {
    let ones_if_negative = number >> (i64::BITS - 1);
    ((number << 1) ^ ones_if_negative) as u64
}

/// The inverse of [`zigzag`].
#[inline]
pub fn unzigzag(number: u64) -> i64 {
    let ones_if_negative = -((number & 1) as i64);
    (number >> 1) as i64 ^ ones_if_negative
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_low_bits_come_first() {
        let mut bytes = Vec::new();
        write(&mut bytes, 300);
        assert_eq!(bytes, [0b1010_1100, 0b0000_0010]);
        assert_eq!([0, -1, 1, -2, 2].map(zigzag), [0, 1, 2, 3, 4]);
    }

    #[test]
    fn every_number_comes_back() {
        for number in [0, -1, 63, 64, -64, -65, i64::MAX, i64::MIN] {
            let mut bytes = Vec::new();
            write(&mut bytes, zigzag(number));
            let mut rest = &bytes[..];
            assert_eq!(unzigzag(read(&mut rest)), number);
            assert!(rest.is_empty());
        }
    }

    #[test]
    fn a_number_that_is_cut_off_or_too_long_is_refused() {
        assert_eq!(read_checked(&mut &[][..]), None);
        assert_eq!(read_checked(&mut &[MORE_FOLLOW][..]), None);
        for (number, expected) in [(u64::MAX >> 1, Some(u64::MAX >> 1)), (1 << 63, None)] {
            let mut bytes = Vec::new();
            write(&mut bytes, number);
            assert_eq!(read_checked(&mut &bytes[..]), expected);
        }
    }
}
