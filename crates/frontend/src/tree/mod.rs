//! The trees that the parsers build, and the ways back from them to text.

pub mod ast;
pub mod claim;
pub mod lambda;
pub(crate) mod notation;
mod operator;
mod outline;
pub mod print;
pub(crate) mod scope;
