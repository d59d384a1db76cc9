//! Ways to watch a program run on the virtual machine: a [`trace`] of each instruction, a
//! [`Profile`] of how often each ran, a [`Debugger`], and a [`Recording`] that a web page replays.
//!
//! All run the machine one instruction at a time, and find lines and names in the *source map* that
//! the compiler leaves with the code. None touches a file or a terminal.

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
