//! Follows the [`Order`] that the user asked for: says which thread moves next.
//!
//! The scheduler asks, in `turns.rs`, wherever more than one thread could move. Each answer is one
//! *step* of a schedule, and a *run* is several steps of the same thread, so `1x3,2` is two runs
//! and four steps. The *explorer* is the search that tries every order, and so makes the choices
//! itself.

use super::schedule::{Order, Run};

/// An [`Order`] under way.
#[derive(Clone, Debug)]
pub(crate) enum Chooser {
    Fair,
    Random(SplitMix64),
    Listed {
        /// The runs that remain, last first.
        runs: Vec<Run>,
        steps_given: u64,
    },
    /// The machine stops at each choice, for the explorer to make it.
    Explorer,
}

/// One step of a given schedule.
#[derive(Clone, Copy)]
pub(super) struct ListedStep {
    /// Which of its steps, from 1.
    pub number: u64,
    pub thread: usize,
}

impl Chooser {
    pub(super) fn new(order: &Order) -> Self {
        match order {
            Order::Fair => Self::Fair,
            Order::Seeded(seed) => Self::Random(SplitMix64 { state: *seed }),
            Order::Replayed(schedule) => Self::Listed {
                runs: schedule.runs.iter().rev().copied().collect(),
                steps_given: 0,
            },
        }
    }

    /// Takes the next step of a given schedule, if there is one and it has not run out.
    pub(super) fn next_listed(&mut self) -> Option<ListedStep> {
        let Self::Listed { runs, steps_given } = self else {
            return None;
        };
        let run = runs.last_mut()?;
        let thread = run.thread;
        run.steps -= 1;
        if run.steps == 0 {
            runs.pop();
        }
        *steps_given += 1;
        Some(ListedStep {
            number: *steps_given,
            thread,
        })
    }

    /// Which of the threads that are ready moves, counted from the one that has waited longest.
    /// Only a random choice has to count them.
    pub(super) fn pick(&mut self, count_ready: impl FnOnce() -> usize) -> usize {
        let Self::Random(generator) = self else {
            return 0;
        };
        let choices = count_ready().max(1) as u64;
        (generator.next() % choices) as usize
    }
}

/// The pseudo-random generator SplitMix64, with its published constants. It is written out here so
/// that a seed means the same in every release.
#[derive(Clone, Debug)]
pub(crate) struct SplitMix64 {
    state: u64,
}

impl SplitMix64 {
    fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut mixed = self.state;
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }
}
