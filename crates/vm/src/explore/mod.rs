//! An explicit-state model checker: every interleaving of a program's threads.
//!
//! A *turn* is what one thread does before another may be chosen: one action that others can see,
//! and the private work after it. A *state* is the machine between two turns. Its *successors* are
//! the states after one turn of each thread that can move. The search begins at the first state,
//! and stores each that it finds, so that it visits none twice. If thread 1 is about to set `x` and
//! thread 2 to set `y`, either order leads to the same state, and all that follows is explored
//! once:
//!
//! ```text
//!            ┌─ 1 ─▶ x=1 y=0 ─ 2 ─┐
//! x=0 y=0 ───┤                    ├─▶ x=1 y=1
//!            └─ 2 ─▶ x=0 y=1 ─ 1 ─┘
//! ```
//!
//! | File | Job |
//! | --- | --- |
//! | `search` | visiting the states, breadth first |
//! | `cycles` | finding out whether some run never ends |
//! | `livelock` | finding a state from which none does |
//! | `endings` | telling the way to an outcome |
//! | `executor`, `cache` | taking a turn, by the scheduler's own rules, and remembering what came of it |
//! | `state`, `visited` | one state, and the set of all that were found |
//! | `parts`, `cells`, `outputs` | packing a machine into a few numbers |
//! | `store` | the hash table under them all |

mod cache;
mod cells;
mod cycles;
mod endings;
mod executor;
mod livelock;
mod outputs;
mod parts;
mod search;
mod state;
mod store;
mod visited;

pub use endings::{Ending, Move};
pub use executor::Cutoff;
pub use search::{Bounds, Explorer, Progress, Summary};
