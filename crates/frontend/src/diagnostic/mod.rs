//! What we tell the author of a program.
//!
//! `message.rs` has the [`Diagnostic`], `report.rs` collects those of one program, and `render.rs`
//! draws them. Advice that names an option is kept as data (`remedy.rs`) inside a message
//! (`phrase.rs`), so that the command line and the playground can each word it in their own way.

pub(crate) mod command_line;
mod excerpt;
mod message;
pub(crate) mod phrase;
pub(crate) mod remedy;
mod render;
mod report;
pub(crate) mod suggest;
mod words;

pub use message::{Diagnostic, Label, Severity};
pub(crate) use report::Report;
pub use report::{Accepted, Rejected};
pub use words::counted;
pub(crate) use words::{one_of, quoted};
