//! The order in which threads take their steps.

use std::fmt;
use std::str::FromStr;

/// How threads are interleaved. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scheduling {
    /// Who moves when.
    pub order: Order,
    /// A step is a whole assignment or test, and not one read or write.
    pub atomic_statements: bool,
}

/// Who moves, wherever there is a choice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Order {
    /// Round robin.
    #[default]
    Fair,
    /// Any thread that can, by a generator with this seed.
    Seeded(u64),
    /// As listed, and after that fairly.
    Replayed(Schedule),
}

/// A thread for each step at which there is a choice. It is written `1x3,2,1`: three steps of thread 1, and so on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// Each is a thread, and how many steps it takes.
    runs: Vec<(usize, u64)>,
}

impl Schedule {
    pub(crate) fn push(&mut self, thread: usize) {
        match self.runs.last_mut() {
            Some((last, steps)) if *last == thread => *steps += 1,
            _ => self.runs.push((thread, 1)),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = |&(thread, steps): &(usize, u64)| {
            if steps == 1 {
                thread.to_string()
            } else {
                format!("{thread}x{steps}")
            }
        };
        let runs: Vec<String> = self.runs.iter().map(written).collect();
        // A run without a choice never reads its schedule, and an empty argument is awkward.
        f.write_str(&if runs.is_empty() {
            "0".into()
        } else {
            runs.join(",")
        })
    }
}

impl FromStr for Schedule {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let run = |text: &str| {
            let (thread, steps) = text.split_once(['x', '×']).unwrap_or((text, "1"));
            Some((
                thread.trim().parse().ok()?,
                steps.trim().parse().ok().filter(|&steps| steps > 0)?,
            ))
        };
        let runs = text.split(',').map(run).collect::<Option<_>>();
        Ok(Self {
            runs: runs.ok_or(
                "write threads' numbers with commas, and 1x3 for three steps of thread 1: 0,1x3,2",
            )?,
        })
    }
}

/// An [`Order`] under way.
#[derive(Clone, Debug)]
pub(crate) enum Chooser {
    Fair,
    Random(u64),
    /// The runs that remain, last first, and the steps that have been given.
    Listed(Vec<(usize, u64)>, u64),
    /// The machine stops at each choice, for the explorer to make it.
    Explorer,
}

impl Chooser {
    pub fn new(order: &Order) -> Self {
        match order {
            Order::Fair => Self::Fair,
            Order::Seeded(seed) => Self::Random(*seed),
            Order::Replayed(schedule) => {
                Self::Listed(schedule.runs.iter().rev().copied().collect(), 0)
            }
        }
    }

    /// The number of a list's next step, and its thread.
    pub fn next_listed(&mut self) -> Option<(u64, usize)> {
        let Self::Listed(runs, given) = self else {
            return None;
        };
        let (thread, steps) = runs.pop()?;
        if steps > 1 {
            runs.push((thread, steps - 1));
        }
        *given += 1;
        Some((*given, thread))
    }

    /// Which of the threads that are ready moves, counted from the one that has waited longest.
    pub fn pick(&mut self, ready: impl FnOnce() -> usize) -> usize {
        let Self::Random(state) = self else { return 0 };
        // SplitMix64, written out so that a seed means the same in every release.
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % ready().max(1) as u64) as usize
    }
}
