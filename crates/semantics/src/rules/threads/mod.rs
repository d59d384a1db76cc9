//! Threads, by small steps: `⟨c₀ ∥ c₁ ∥ …, η⟩ → ⟨c₀′ ∥ c₁ ∥ …, η′⟩`, for any thread that has a step.
//!
//! `rules` has the steps of one thread, `reads` those inside its expressions, and `schedules` picks the threads.

mod reads;
mod rules;
mod schedules;

pub(crate) use schedules::{all_endings, run};
