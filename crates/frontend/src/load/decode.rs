//! Turns a file's bytes into source text, or says why they are not text.
//!
//! A word processor's document is known by its first bytes. Any other binary file is known by its
//! zero characters or its *noise*: control characters, and bytes that cannot be decoded.

use comm_isa::Source;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::encoding::encoding_of;
use crate::Diagnostic;

/// The largest source file: 16 MiB.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// Text may have this many characters of noise, and one more for each `BYTES_PER_NOISE` of its length.
const FREE_NOISE: usize = 4;
const BYTES_PER_NOISE: usize = 16;

/// How much of a file is searched for the marks of a word processor.
const HEADER_BYTES: usize = 4096;

/// The first bytes of a ZIP archive, as .docx and .odt files are.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

/// The first bytes of a compound file, as the older .doc files are.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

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
    let (text, _had_errors) = encoding.decode_with_bom_removal(bytes);
    if is_binary(&text) {
        let error = Diagnostic::error("this is a binary file, not the text of a program");
        return Err(error.hint("save the program as plain text, in UTF-8 or UTF-16"));
    }
    let is_legacy = ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding);
    Ok(Decoded {
        source: Source::new(name, &text),
        guessed_encoding: is_legacy.then_some(encoding.name()),
    })
}

fn is_binary(text: &str) -> bool {
    let noise = text.chars().filter(is_noise).count();
    text.contains('\0') || noise > FREE_NOISE + text.len() / BYTES_PER_NOISE
}

/// A control character, or what stands for bytes that could not be decoded.
fn is_noise(character: &char) -> bool {
    let is_control = character.is_control() && !character.is_whitespace();
    is_control || *character == char::REPLACEMENT_CHARACTER
}

/// The error for a file that a word processor has saved, if these are its first bytes.
pub fn document_error(bytes: &[u8]) -> Option<Diagnostic> {
    let kind = document_kind(&bytes[..bytes.len().min(HEADER_BYTES)])?;
    let error = Diagnostic::error(format!("this is {kind}, not the text of a program"));
    Some(error.hint("save the program as plain text, or copy it into a text editor"))
}

fn document_kind(header: &[u8]) -> Option<&'static str> {
    if header.starts_with(br"{\rtf") {
        Some("a rich-text (RTF) file")
    } else if header.starts_with(b"%PDF-1.") || header.starts_with(b"%PDF-2.") {
        Some("a PDF file")
    } else if header.starts_with(COMPOUND_FILE_SIGNATURE) {
        Some("a Word document")
    } else if header.starts_with(ZIP_SIGNATURE) {
        archived_document_kind(header)
    } else {
        None
    }
}

/// An archive's header names its first files, and those tell what wrote it.
fn archived_document_kind(header: &[u8]) -> Option<&'static str> {
    if contains(header, b"opendocument") {
        Some("an OpenDocument file")
    } else if contains(header, b"word/") || contains(header, b"[Content_Types].xml") {
        Some("a Word document")
    } else {
        None
    }
}

fn contains(bytes: &[u8], wanted: &[u8]) -> bool {
    bytes.windows(wanted.len()).any(|window| window == wanted)
}
