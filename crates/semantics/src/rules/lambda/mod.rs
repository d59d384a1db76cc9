//! Runs LAMBDA, the lambda calculus with integers. `ρ ⊢ e → e′` says that the term `e` steps to
//! `e′` in the *environment* `ρ`, which gives variables their values. Terms are evaluated from the
//! left, and an argument before its call.
//!
//! The term is kept split at the place where the next rule fires: a *focus*, inside a list of
//! *evaluation contexts*, each a term with a hole `□`. So no step searches the term from its root.
//!
//! ```text
//! focus         contexts, innermost first
//! (1 + 2) * 4
//! 1             □ + 2,  □ * 4
//! 2             1 + □,  □ * 4
//! 3             □ * 4                        by the rule `add`
//! 4             3 * □
//! 12                                         by the rule `multiply`
//! ```
//!
//! With the environment `ρ`, that is a *CEK machine*: control, environment and continuation.
//! `reduction` has its rules.

mod context;
mod read_back;
mod reduction;
mod show;
mod value;

pub(crate) use reduction::run;
