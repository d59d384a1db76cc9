//! An explicit-state model checker: every interleaving of a program's threads.
//!
//! `search` visits the states, which `moves` leads from one to the next by the scheduler's own turns.
//! `parts` packs a machine into a few numbers, and `store` keeps those.

mod cycles;
mod endings;
mod moves;
mod parts;
mod search;
mod store;

pub use endings::{Ending, Move};
pub use moves::Cutoff;
pub use search::{Bounds, Explorer, Progress, Summary};
