//! Whether two programs give the same results, and end, from the same starting states.
//!
//! To answer no, `search` must find a starting state from which their runs differ. To answer yes
//! takes a proof: `side` translates each program onto variables of its own, `product` weaves the
//! two into one, and `pair` asserts at its end that they agree. With neither, the answer is
//! "unknown".
//! `forms` compares λ-terms by their normal forms.

mod branches;
mod compare;
mod forms;
mod globals;
mod pair;
mod procedures;
mod product;
mod runner;
mod search;
mod side;
#[cfg(test)]
mod tests;
mod vacuity;
mod verdict;

pub use branches::{NamedValues, branch_starts};
pub use compare::{compare, compare_as};
pub use verdict::{Observation, Run, Verdict};
