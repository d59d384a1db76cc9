//! What stands around a module in its file: the mark, the version, the flags and the checksum.

/// The format version that `encode` writes, and the newest that `decode` reads.
pub const VERSION: u16 = 1;

/// How every .bc file begins. No text file begins so.
pub const MAGIC: [u8; 6] = *b"\x7fcomm\0";

pub(super) const WRAPS: u8 = 1;

pub(super) const SHOWS_STATE: u8 = 2;

pub(super) const HAS_SOURCE_MAP: u8 = 4;

/// Puts the header before a body: magic, version, the body's length and its checksum.
#[doc(hidden)]
pub fn seal(body: &[u8]) -> Vec<u8> {
    let length = body.len() as u32;
    [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &crc32fast::hash(body).to_le_bytes(), body]
        .concat()
}
