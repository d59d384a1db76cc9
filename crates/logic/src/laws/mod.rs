//! What is true of the functions, as formulas about the atoms that a problem has.
//!
//! A solver sees `n!` and `(n + 1)!` as two unknown integers. It cannot use "for all `k ≥ 0`,
//! `(k + 1)! = (k + 1)·k!`", so it is given the instances that speak of those two (*axiom
//! instantiation*):
//!
//! - `definitions` has the laws of one atom, such as `n! ≥ 1`;
//! - `relating` has the laws between atoms, such as `n ≥ 0 ⇒ (n + 1)! = (n + 1)·n!`;
//! - `exponents` finds the instances that a tower of powers needs.

mod definitions;
mod exponents;
mod notation;
mod relating;
