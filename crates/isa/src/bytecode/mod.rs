//! The .bc file. docs/machine.md lays out its bytes.

mod decode;
mod encode;

pub use decode::{DecodeError, decode};
pub use encode::encode;

/// The format version that [`encode`] writes, and the newest that [`decode`] reads.
pub const VERSION: u16 = 1;

/// How every .bc file begins. No text file begins so.
pub const MAGIC: [u8; 6] = *b"\x7fcomm\0";

const WRAPS: u8 = 1;
const SHOWS_STATE: u8 = 2;
const HAS_SOURCE_MAP: u8 = 4;

/// Puts the header before a body: magic, version, the body's length and its checksum.
#[doc(hidden)]
pub fn seal(body: &[u8]) -> Vec<u8> {
    let length = body.len() as u32;
    [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &crc32fast::hash(body).to_le_bytes(), body]
        .concat()
}
