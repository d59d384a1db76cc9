//! Formulas about integers, and solvers for them. Nothing here knows of any programming language.
//!
//! A term is a [`Polynomial`] in [`Atom`]s, and an atom is a name or a function of terms, kept once in
//! [`Terms`]. A [`Solver`] says whether [`Formula`]s can all be true. It sees each atom as an unknown
//! integer, and learns what the functions mean from instances of their laws.
//!
//! This crate serves `comm-semantics`, and is not a stable interface.

#![forbid(unsafe_code)]
#![doc(hidden)]
#![allow(missing_docs)]

mod budget;
mod builtin;
mod evaluate;
mod formula;
mod functions;
mod laws;
mod polynomial;
mod relations;
mod repair;
mod show;
mod smt;
mod solver;
mod terms;

pub use budget::Budget;
pub use builtin::Answer;
pub use evaluate::Valuation;
pub use formula::Formula;
pub use polynomial::{Atom, Integer, Polynomial};
pub use relations::relations;
pub use smt::SmtSolver;
pub use solver::Solver;
pub use terms::{Function, Kind, Substitution, Terms};
