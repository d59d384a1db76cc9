//! Every way in which a program's threads can end.

use comm_driver::{Bounds, Outcome, Progress, Staged};

use crate::protocol::{Channel, Ending, Event};
use crate::remedies::Page;
use crate::work::Work;

/// Less than the commands take, as a phone's tab has little more.
const MEMORY: usize = 256 << 20;

/// Each outcome that is listed gets a card on the page.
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
