//! The .bc file, in which `commc` stores a compiled program for `commvm` to run.
//!
//! [`encode()`] makes its bytes, and [`decode()`] reads and verifies them. docs/machine.md lays
//! them out. The *envelope* is the file's header, and to *seal* a body is to put that before it.

mod decode;
mod encode;
mod envelope;

pub use decode::{DecodeError, decode};
pub use encode::encode;
pub use envelope::{MAGIC, VERSION, seal, seal_as};
