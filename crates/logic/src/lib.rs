//! Formulas about integers, and solvers for them. Nothing here knows of any programming language.
//!
//! A term is a [`Polynomial`] in [`Atom`]s, and an atom is a name or a function of terms, kept once in
//! [`Terms`]. A [`Solver`] says whether [`Formula`]s can all be true. It sees each atom as an unknown
//! integer, and learns what the functions mean from instances of their laws.
//!
//! For instance, `2·|x| + y` is a polynomial in the atoms `|x|` and `y`, and `2·|x| + y < y` is a formula.
//! The solver calls it impossible, by the law of `|x|`. So its negation is proved.
//!
//! Read `polynomial`, `formula` and `terms` for the data, and then `solver` and `builtin`.
//!
//! This crate serves `comm-semantics`, and is not a stable interface.

#![forbid(unsafe_code)]
#![doc(hidden)]
#![allow(missing_docs)]

mod answer;
mod budget;
mod builtin;
mod evaluate;
mod formula;
mod functions;
mod laws;
mod modular;
mod polynomial;
mod relations;
mod repair;
mod show;
mod smt;
mod solver;
mod substitute;
mod terms;

pub use answer::Answer;
pub use budget::Budget;
pub use evaluate::Valuation;
pub use formula::Formula;
pub use polynomial::{Atom, Integer, Polynomial};
pub use relations::relations;
pub use smt::SmtSolver;
pub use solver::Solver;
pub use terms::{Function, Kind, Substitution, Terms, with_enough_stack};
