//! The one way from a file's bytes to source text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use comm_isa::Source;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Diagnostic;

/// The largest source file: 16 MiB.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// A multi-byte code page may swallow the ASCII after a letter, so it is believed only on the
/// evidence of this many bytes, in runs.
const MULTI_BYTE_EVIDENCE: usize = 8;

/// The text of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The text.
    pub source: Source,
    /// The legacy code page that was guessed, if the file is not Unicode.
    pub guessed_encoding: Option<&'static str>,
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else a legacy code page.
///
/// # Errors
/// If the bytes are not text.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    if let Some(error) = document_error(bytes) {
        return Err(error);
    }
    let encoding = encoding_of(bytes);
    let text: Cow<'_, str> = encoding.decode_with_bom_removal(bytes).0;
    let is_noise =
        |c: &char| (c.is_control() && !c.is_whitespace()) || *c == char::REPLACEMENT_CHARACTER;
    if text.contains('\0') || text.chars().filter(is_noise).count() > 4 + text.len() / 16 {
        return Err(
            Diagnostic::error("this is a binary file, not the text of a program")
                .hint("save the program as plain text, in UTF-8 or UTF-16"),
        );
    }
    let is_unicode = [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding);
    Ok(Decoded {
        source: Source::new(name, &text),
        guessed_encoding: (!is_unicode).then(|| encoding.name()),
    })
}

/// The error for a file that a word processor has saved, if these are its first bytes.
pub fn document_error(bytes: &[u8]) -> Option<Diagnostic> {
    let start = &bytes[..bytes.len().min(4096)];
    let has = |text: &[u8]| start.windows(text.len()).any(|window| window == text);
    let kind = match start {
        [b'{', b'\\', b'r', b't', b'f', ..] => "a rich-text (RTF) file",
        [b'P', b'K', 3, 4, ..] if has(b"opendocument") => "an OpenDocument file",
        [b'P', b'K', 3, 4, ..] if has(b"word/") || has(b"[Content_Types].xml") => "a Word document",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "a Word document",
        [b'%', b'P', b'D', b'F', b'-', b'1' | b'2', b'.', ..] => "a PDF file",
        _ => return None,
    };
    let error = Diagnostic::error(format!("this is {kind}, not the text of a program"));
    Some(error.hint("save the program as plain text, or copy it into a text editor"))
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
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
    let zeros_at = |parity| {
        bytes
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (zeros_at(0), zeros_at(1));
    let is_likely = bytes.len().is_multiple_of(2)
        && even.max(odd) > bytes.len() / 10
        && even.min(odd) * 4 < even.max(odd);
    is_likely.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// One stray byte in a comment does not make `≤` something else.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut wide, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        wide += chunk
            .valid()
            .chars()
            .filter(|character| !character.is_ascii())
            .count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    invalid <= wide
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let first_foreign = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let end = bytes.len().min(first_foreign + (1 << 16));
    let sample = &bytes[first_foreign.saturating_sub(16)..end];
    // A sample that is not the whole may end inside a character.
    detector.feed(sample, end == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);
    let in_runs = sample
        .windows(2)
        .filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
        .count();
    if guess.is_single_byte() || in_runs >= MULTI_BYTE_EVIDENCE {
        guess
    } else {
        WINDOWS_1252
    }
}
