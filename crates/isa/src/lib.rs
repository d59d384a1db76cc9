//! What the compiler and the machine agree on: the instructions, the [`Module`] that holds them,
//! its two stored forms ([`bytecode`] and [`assembly`]), and the verifier.
//!
//! ```
//! let module = comm_isa::assembly::parse("answer.asm", "PUSH 42\nPRINT\n")?;
//! let stored = comm_isa::bytecode::encode(module.module());
//! assert_eq!(comm_isa::bytecode::decode(&stored)?.code.len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

pub mod assembly;
pub mod bytecode;
mod instruction;
mod module;
mod source;
#[doc(hidden)]
pub mod varint;
mod verify;

pub use instruction::Instruction;
pub use module::{Module, Procedure, Variable};
pub use source::{Binding, Position, Source, SourceMap, Span};
pub use verify::{MAX_CELLS, Verified, VerifyError};
// Shared with the other crates of comm, and not a stable interface.
#[doc(hidden)]
pub use {
    instruction::jump_target,
    module::ConstantPool,
    source::printable,
    verify::{LINK_CELLS, Routine},
};

/// An integer of any size.
pub type Integer = dashu_int::IBig;

/// The integers of the original comm, of the Programming Languages Zoo. They are OCaml's: 63 bits
/// with a sign.
#[doc(hidden)]
pub const WORD_RANGE: std::ops::RangeInclusive<i64> = -(1 << 62)..=(1 << 62) - 1;

/// The integer as a machine word, if it lies in [`WORD_RANGE`].
#[doc(hidden)]
#[inline]
pub fn as_word(integer: &Integer) -> Option<i64> {
    let word = i64::try_from(integer).ok()?;
    WORD_RANGE.contains(&word).then_some(word)
}

/// Reads decimal digits with an optional sign, and nothing else.
#[doc(hidden)]
pub fn parse_integer(text: &str) -> Option<Integer> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}
