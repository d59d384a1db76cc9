//! Finds loop invariants, by guessing and checking.
//!
//! An *invariant* is a formula that holds whenever a run is at the loop's *head*, where its test is
//! evaluated. It is *inductive* if it holds as the loop begins, and each round keeps it true.
//!
//! | Step | Where |
//! | --- | --- |
//! | Run the program, and keep the states at each loop's head. | `samples` |
//! | Collect what the loop and the assertions mention. | `site`, `closed_forms`, `variants`, `towers`, `functions` |
//! | Guess formulas that are true in those states. | `guess`, from `equations`, `bounds` and `implications` |
//! | Keep the guesses that are inductive. | `houdini` |
//! | Show that each loop ends. | `ranking` |
//! | Leave out what the proof does not need. | `minimize` |
//!
//! `search` takes these steps in their order.

mod bounds;
mod closed_forms;
mod equations;
mod evidence;
mod functions;
mod guess;
mod houdini;
mod implications;
mod minimize;
mod ranking;
mod samples;
mod search;
mod site;
mod towers;
mod variants;

pub(super) use search::{Attempt, Keep, never_ends, prove};
