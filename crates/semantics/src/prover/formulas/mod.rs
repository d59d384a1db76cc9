//! Gives assertions their meaning, by turning their syntax trees into formulas for the solver.
//!
//! `reader` reads what is true or false, and `numbers` what is a number, with the help of `roots`
//! for `√n` and `series` for `1 + 2 + … + n`. `conventions` tracks where a value such as that of
//! `x / 0` is only our choice, and `assumption` reads a formula that is given outside any program.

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
