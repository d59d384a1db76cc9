//! Ways to watch the machine: a [`trace`], a [`Profile`], a [`Debugger`], and a [`Recording`] for a page.
//!
//! All run the step engine and read the source map. None touches a file or a terminal.

#![forbid(unsafe_code)]

mod debugger;
mod page;
mod profile;
mod recording;
mod show;
mod trace;

pub use debugger::{Debugger, Reply, Start};
pub use profile::Profile;
pub use recording::Recording;
pub use trace::trace;
