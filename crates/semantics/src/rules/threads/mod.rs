//! Runs programs with threads, by small steps. A *configuration* `⟨c₀ ∥ c₁ ∥ …, η⟩` is the code
//! that remains of each thread, with the state `η` that they share. Any one thread that need not
//! wait may take the next step.
//!
//! This is *interleaving semantics*. Reading a global is a step of its own, so from
//! `x := x + 1 ∥ x := x + 1` two steps can lead to `x := 0 + 1 ∥ x := 0 + 1`, and one update is lost.
//!
//! | Module | Job |
//! | --- | --- |
//! | `pool` | the threads of a configuration |
//! | `rules`, `reads` | the steps of one thread, and those inside its expressions |
//! | `round_robin`, `show` | one run, in which the threads take turns, and its trace |
//! | `interleavings` | all runs |

mod interleavings;
mod pool;
mod reads;
mod round_robin;
mod rules;
mod show;

pub(crate) use interleavings::all_endings;
pub(crate) use round_robin::run;
pub(crate) use rules::Granularity;
