//! What we tell the author of a program.
//!
//! `message.rs` has the [`Diagnostic`], `report.rs` collects those of one program, and `render.rs`
//! draws them. Where a message names an option, it is a `phrase.rs` that holds a `remedy.rs`.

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
