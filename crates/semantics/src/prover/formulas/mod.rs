//! What assertions mean: from their trees to formulas of the logic.

mod assumption;
mod conventions;
mod numbers;
mod operators;
mod reader;
mod roots;
mod series;

pub use assumption::assumption_warnings;
pub(super) use assumption::{Input, answers_to, assumption};
pub(super) use conventions::{Convention, well_defined};
pub(super) use operators::{arithmetic, comparison};
pub(super) use reader::{Reading, read};
