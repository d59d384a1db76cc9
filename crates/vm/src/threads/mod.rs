//! Threads: a scheduler around the processor.
//!
//! The processor's registers and stack are always those of one thread, and the others are *parked*.
//! A *step*, here, is an instruction that other threads can see, such as a read of a shared global.
//! A *turn* is one step, with all that the thread then does by itself. If two threads each run
//! `n := n + 1`, and neither is favoured, they take four turns and lose an update:
//!
//! ```text
//! thread 1   GET n, PUSH 1, ADD                        SET n, …
//! thread 2                        GET n, PUSH 1, ADD              SET n, …
//! ```
//!
//! | File | Job |
//! | --- | --- |
//! | `schedule`, `chooser` | the orders that a user can ask for, and following one |
//! | `sharing` | finding the steps in the code |
//! | `parked` | a thread off the processor, and the context switch |
//! | `scheduler` | what the scheduler knows, and setting it up |
//! | `turns` | when a turn ends, and who gets the next |
//! | `instructions` | `SPAWN`, `JOIN`, `ATOMIC`, `AWAIT` and `COMMIT` |
//! | `running` | the loop, and lending the processor to a tuned engine |
//! | `views`, `steering`, `snapshot` | what a debugger needs |
//!
//! A *tuned* engine is one that is faster than the plain interpreter, and knows nothing of threads.

mod chooser;
mod instructions;
mod parked;
mod running;
mod schedule;
mod scheduler;
mod sharing;
mod snapshot;
mod steering;
mod turns;
mod views;

pub use schedule::{Order, Schedule, Scheduling};
pub use steering::SwitchError;
pub use views::ThreadView;

pub(crate) use chooser::Chooser;
pub(crate) use parked::{Parked, Status};
pub(crate) use running::Stop;
pub(crate) use scheduler::{MAIN_THREAD, Threading};
pub(crate) use snapshot::Snapshot;
