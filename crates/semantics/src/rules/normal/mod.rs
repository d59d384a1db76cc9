//! Reduces λ-terms as on the blackboard: by substitution, under `λ`, and with free variables.
//!
//! A *redex* is a function with its argument, `(λx. e) a`. A *β step* replaces it by `e` with `a`
//! in place of `x`. A term with no redex is in *normal form*.
//!
//! ```text
//! (λx. x x) ((λy. y) z)  →  (λy. y) z ((λy. y) z)  →  z ((λy. y) z)  →  z z
//! ```
//!
//! There are two ways to the same result. `stepper` rewrites the whole term, a redex at a time, and
//! so can show each step. Above, it reduces `(λy. y) z` twice. `machine` and `read_back` do such
//! work once, and show only the end. `tests` holds each against the other.
//!
//! Read `term` first. `script` makes terms from a program's tree, `print` writes them out, and
//! `run` takes a program through either way.

mod eta;
mod form;
mod heap;
mod limits;
mod machine;
mod names;
mod primitive;
mod print;
mod read_back;
mod run;
mod script;
mod stepper;
mod term;
#[cfg(test)]
mod tests;

pub use form::NormalForm;
pub(crate) use run::{advice_on_order, evaluate, normal_form, trace};
