//! `cell := x op y` on integers of any size: the arithmetic that the engines call.
//!
//! A *cell* is a place that holds a [`Word`]. That is either a *small* integer, of 63 bits, or a
//! pointer to a *big* one, whose references are counted. A big integer is *live* until it is freed.
//!
//! Operands are borrowed, so reading a variable counts no reference, and the result takes over the
//! cell's memory where it can. An operation returns `false`, and has changed nothing, if its
//! divisor is 0 or its result might pass the [`Allowance`], a size that is safely within the
//! limits.
//!
//! # Safety
//! One rule holds for every function here, and is called *the rule of cells*: `cell` must own a
//! value, and each operand must be a small integer or a live big one. An operand may be the cell's
//! own value, and is then not live afterwards.

#![allow(unsafe_code, clippy::missing_safety_doc)]

mod allowance;
mod assignment;
mod operands;
mod products;
mod quotients;
mod sums;

pub use allowance::Allowance;
pub use assignment::{assign, assign_two_limbs};
pub use operands::compare;
pub(crate) use operands::operand;
pub use products::{multiply, scale};
pub use quotients::{divide, remainder, shift_right};
pub(crate) use quotients::{low_bits, modular_product};
pub use sums::{add, subtract};

use crate::word::Word;

/// The signature of the five operations, which machine code calls too.
pub type Calculation = unsafe extern "C" fn(*mut Word, Word, Word, &Allowance) -> bool;
