//! What the commands need of the operating system.

pub mod files;
pub mod lines;
pub mod signals;
pub mod stdout;
mod terminal;
mod threads;
pub mod z3;
