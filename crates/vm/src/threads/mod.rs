//! Threads: a scheduler around the machine.
//!
//! The machine's registers and stack are always those of one thread, and the others are parked. A *turn*
//! is one step that other threads can see, with all that the thread then does by itself. The tuned engines
//! know nothing of this: they are given the module with a trap wherever the scheduler has a say.

mod instructions;
mod parking;
mod running;
mod schedule;
mod sharing;
pub(crate) mod state;
mod turns;
mod views;

pub use schedule::{Order, Schedule, Scheduling};
pub use views::ThreadView;
