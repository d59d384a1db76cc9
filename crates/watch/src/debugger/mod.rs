//! A debugger with gdb's commands, which also goes backwards.
//!
//! A line such as `break 7 if n > 3` is looked up in `commands`, and handed on by `obey`.
//!
//! | To | See |
//! | --- | --- |
//! | run forwards and backwards | `motion`, over a `timeline` |
//! | set breakpoints and watchpoints, and stop at them | `targets` and `stops` |
//! | show where the machine stands | `position` |
//! | show variables and expressions | `variables`, over `scope` and `expression` |
//! | show the stack and the RAM | `memory` |

mod commands;
mod expression;
mod memory;
mod motion;
mod numbered;
mod obey;
mod position;
mod scope;
mod state;
mod stops;
mod targets;
mod timeline;
mod variables;
mod view;

pub use state::{Debugger, Reply, Start};
