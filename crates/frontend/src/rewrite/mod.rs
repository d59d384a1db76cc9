//! Makes a new program by editing the text of another, for the grader. Each line stays where it
//! was, so a message about the new program has the right line for the old one.
//!
//! `harness` puts one program's procedures under another's `main`, and `rename` exchanges names.

mod edits;
mod harness;
mod rename;

pub use harness::{Harness, Spliced};
