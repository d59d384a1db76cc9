//! What a .bc file has besides the program: its header, and the flags that begin its body.
//!
//! The header is a *magic number* that marks the kind of file, the format's version, and the body's
//! length and checksum. To *seal* a body is to put that in front of it. `encode.rs` and `decode.rs`
//! share these definitions.

use crate::{Instruction, Module};

/// The newest format version. `encode` writes the oldest that has all of a module's instructions.
pub const VERSION: u16 = 2;

/// How every .bc file begins. No text file begins so.
pub const MAGIC: [u8; 6] = *b"\x7fcomm\0";

/// The first format has neither `FAIL` nor the instructions for threads.
const FIRST_VERSION: u16 = 1;

// The bits of the body's first byte.
pub(super) const WRAPS: u8 = 1 << 0;
pub(super) const SHOWS_STATE: u8 = 1 << 1;
pub(super) const HAS_SOURCE_MAP: u8 = 1 << 2;
pub(super) const ALL_FLAGS: u8 = WRAPS | SHOWS_STATE | HAS_SOURCE_MAP;

/// The oldest format that has all of the module's instructions.
pub(super) fn version_of(module: &Module) -> u16 {
    if module.has_threads() || module.code.contains(&Instruction::Fail) {
        VERSION
    } else {
        FIRST_VERSION
    }
}

/// Puts the header before a body of format 1.
#[doc(hidden)]
pub fn seal(body: &[u8]) -> Vec<u8> {
    seal_as(FIRST_VERSION, body)
}

/// Puts the header before a body: magic, version, the body's length and its checksum.
#[doc(hidden)]
pub fn seal_as(version: u16, body: &[u8]) -> Vec<u8> {
    let length = body.len() as u32;
    [
        &MAGIC[..],
        &version.to_le_bytes(),
        &length.to_le_bytes(),
        &crc32fast::hash(body).to_le_bytes(),
        body,
    ]
    .concat()
}
