//! What assertions mean: from their trees to formulas of the logic.

mod assumption;
mod operators;
mod reader;
mod series;

pub(super) use assumption::{Input, answers_to, assumption};
pub(super) use operators::{arithmetic, comparison};
pub(super) use reader::Reader;
