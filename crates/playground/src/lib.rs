//! The Rust half of the playground, a web page on which programs are edited and run. It is compiled
//! to WebAssembly.
//!
//! The page sends a *request* that names a *job*, such as to run or to prove, with the user's file.
//! Replies go back as *events*. Each job returns an `Outcome`, the driver's report, whose status
//! and messages make the last event.
//!
//! `web/` has the page, which knows no language. `build.mjs` makes one file of both.

#[cfg(target_family = "wasm")]
mod boundary;
mod editing;
mod exploring;
mod listing;
mod messages;
mod output;
mod prepared;
mod protocol;
mod proving;
mod remedies;
mod running;
mod steps;
mod work;

use comm_driver::{Checked, Diagnostic, Outcome, Question, Source, Status};
use protocol::{Channel, Event, Job, Request};
use work::Work;

/// Does what `request`, a JSON object, asks of `file`. Each event goes to `send` as JSON, with any bytes that it carries.
pub fn answer(request: &[u8], file: &[u8], send: &mut dyn FnMut(&str, &[u8])) {
    let mut channel = Channel::new(send);
    let outcome = match serde_json::from_slice::<Request>(request) {
        Ok(request) => perform(&Work::new(&request, file), &mut channel),
        Err(cause) => {
            let error = Diagnostic::error(format!("the request cannot be read: {cause}"));
            *Outcome::new(Source::new("", "")).failed(Status::Usage, error)
        }
    };
    let steps = outcome.counts.and_then(|counts| counts.steps);
    channel.send(&Event::End {
        status: outcome.status,
        messages: messages::of(&outcome),
        steps,
    });
}

fn perform(work: &Work<'_>, channel: &mut Channel<'_>) -> Outcome {
    let result = match work.request.job {
        Job::Open => editing::open(work, channel),
        Job::Highlight => editing::highlight(work, channel),
        Job::Inspect => editing::inspect(work, channel),
        Job::Run => running::run(work, channel),
        Job::Watch => running::watch(work, channel),
        Job::Explore => exploring::explore(work, channel),
        Job::List => listing::list(work, channel),
        Job::Encode => listing::encode(work, channel),
        Job::Table => steps::table(work, channel),
        Job::Sheet {
            is_tree: true,
            format,
        } => steps::sheet(work, Checked::tree, format, channel),
        Job::Sheet {
            is_tree: false,
            format,
        } => steps::sheet(work, Checked::table, format, channel),
        Job::Prove { is_outline: true } => proving::prove(work, Question::Outline, channel),
        Job::Prove { is_outline: false } => proving::prove(work, Question::Triple, channel),
    };
    result.unwrap_or_else(|early| *early)
}
