//! Many submissions, each run beside a model on the same cases.

mod cases;
mod judge;
mod model;
mod proof;
mod row;
mod runner;
mod spreadsheet;
mod written;

pub use cases::{Case, parse_case};
pub use model::{Grading, Model};
pub use row::{Miss, Row};
pub use written::Gradebook;
