//! The trees that the parsers build, and the ways back from them to text.
//!
//! `ast` is the tree of the imperative languages, `lambda` that of LAMBDA, and `claim` that of an
//! assertion. `print` writes a tree on one line, and `outline` draws it on many.

pub mod ast;
pub mod claim;
mod drawing;
pub mod lambda;
mod names;
pub(crate) mod notation;
mod operator;
mod outline;
pub mod print;
pub(crate) mod scope;
