//! The .bc file. docs/machine.md lays out its bytes.

mod decode;
mod encode;
mod envelope;

pub use decode::{DecodeError, decode};
pub use encode::encode;
pub use envelope::{MAGIC, VERSION, seal, seal_as};
