//! Answers the page's request to *explore* a program: to try every order in which its threads can
//! take turns. The driver searches, and this file sends the page its progress and then the endings.
//!
//! An *ending* is one way in which the program can end. It comes with a *schedule*, the order of
//! turns that replays it. The `Outcome` that is returned has the status and the messages.

use comm_driver::{Bounds, Outcome, Progress, Staged};

use crate::protocol::{Channel, Ending, Event};
use crate::remedies::Page;
use crate::work::Work;

/// The search gets less memory than on the command line, since a browser's tab on a phone has
/// little.
const MEMORY: usize = 256 << 20;

/// The most endings that are listed, since each gets a card on the page.
const MOST_LISTED: usize = 200;

pub fn explore(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let (compiled, options) = work.compiled()?;
    let mut bounds = Bounds::default();
    bounds.memory = MEMORY;
    let mut tell = |Progress { states, .. }| channel.send(&Event::Progress { states });
    let outcome = compiled.explore(&options, &bounds, MOST_LISTED, &mut tell)?;
    if let Some(found) = &outcome.exploration {
        let endings = found.endings.iter().map(|ending| Ending {
            description: ending.description(),
            is_fault: ending.fault.is_some(),
            schedule: ending.schedule.to_string(),
            moves: &ending.moves,
        });
        channel.send(&Event::Explored {
            headline: found.headline(),
            remarks: found.remarks_phrase().worded(&Page),
            endings: endings.collect(),
        });
    }
    Ok(outcome)
}
