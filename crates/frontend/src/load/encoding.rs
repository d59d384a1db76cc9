//! Guesses a file's encoding: UTF-8, UTF-16, or a legacy code page such as Windows-1252.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// In UTF-16, more than one byte in this many is zero, even in a program with long foreign comments.
const BYTES_PER_ZERO: usize = 10;

/// In UTF-16, the zeros are on one side of the byte pairs more than this many times as often.
const ZERO_IMBALANCE: usize = 4;

/// The detector sees this many bytes from the first that is not ASCII, which bounds its time.
const SAMPLE_BYTES: usize = 64 << 10;

/// It also sees this many before that byte, for the start of the word.
const CONTEXT_BYTES: usize = 16;

/// A multi-byte code page may swallow the ASCII after a letter, so it is believed only on the
/// evidence of this many pairs of neighbouring bytes that are not ASCII.
const MULTI_BYTE_EVIDENCE: usize = 8;

pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _mark_length)) = Encoding::for_bom(bytes) {
        encoding
    } else if bytes.contains(&0) {
        unmarked_utf16(bytes).unwrap_or(UTF_8)
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        code_page(bytes)
    }
}

/// Programs are mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return None;
    };
    let zeros_first = pairs.iter().filter(|[first, _]| *first == 0).count();
    let zeros_second = pairs.iter().filter(|[_, second]| *second == 0).count();
    let more = zeros_first.max(zeros_second);
    let fewer = zeros_first.min(zeros_second);
    if more <= bytes.len() / BYTES_PER_ZERO || more <= fewer * ZERO_IMBALANCE {
        None
    } else if zeros_second > zeros_first {
        Some(UTF_16LE)
    } else {
        Some(UTF_16BE)
    }
}

/// Whether there are at least as many valid characters beyond ASCII as invalid sequences. One stray
/// byte in a comment should not change how every `≤` in the file is read.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut valid_foreign = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        let characters = chunk.valid().chars();
        valid_foreign += characters.filter(|character| !character.is_ascii()).count();
        if !chunk.invalid().is_empty() {
            invalid += 1;
        }
    }
    invalid <= valid_foreign
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let first_foreign = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let start = first_foreign.saturating_sub(CONTEXT_BYTES);
    let end = bytes.len().min(first_foreign + SAMPLE_BYTES);
    let sample = &bytes[start..end];

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // A sample that stops short may end inside a character.
    let reaches_end = end == bytes.len();
    detector.feed(sample, reaches_end);
    let guess = detector.guess(None, Utf8Detection::Deny);

    let foreign_pairs = sample
        .windows(2)
        .filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
        .count();
    if guess.is_single_byte() || foreign_pairs >= MULTI_BYTE_EVIDENCE {
        guess
    } else {
        WINDOWS_1252
    }
}
