//! What the passes on loops (`hoist`, `predicate` and `fill`) share. [`LoopBody`] tells which
//! values are the same in every round, [`Counter`] finds the variable that counts the rounds, and
//! [`Preheader`] adds nodes in front of the loop.

mod body;
mod counter;
mod preheader;

pub(super) use body::LoopBody;
pub(super) use counter::{Counter, Direction};
pub(super) use preheader::Preheader;
