//! Grades a class's programs for `commc grade`. Each *submission* is run on the same cases as the
//! *model*, the teacher's solution, and must give the same answers.
//!
//! A case is a value for each input, such as `a=4 b=6`. The teacher gives cases, or `choice/` chooses
//! some. `model.rs` runs the model on each, and keeps its answers. `search.rs` adds the cases on which
//! some submission goes wrong. `judge.rs` runs one submission on one case, and `score.rs` on all of
//! them, for its [`Row`]. `overrun.rs` tells a slow submission from an endless one,
//! and `written.rs` sets out the rows of a class.
//!
//! `submission.rs` and `loading.rs` get a file ready to run, and `homework/` has what procedures,
//! proofs and threads need.

mod cases;
mod choice;
mod diagnosis;
mod gradescope;
mod heading;
mod homework;
mod judge;
mod lambda;
mod loading;
mod model;
mod oracle;
mod overrun;
mod proof;
mod quotes;
mod row;
mod runner;
mod score;
mod search;
mod spreadsheet;
mod submission;
mod table;
mod written;

pub use cases::{Case, parse_case};
pub use homework::{InputNames, SetTriple};
pub use model::{Grading, Model};
pub use row::{Miss, Row, Student};
pub use table::Cell;
pub use written::Gradebook;
