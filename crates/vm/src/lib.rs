//! The machine: a program counter, and a RAM of unbounded integers that holds variables and stack.
//!
//! ```
//! use comm_vm::{Engine, Limits, Machine};
//!
//! let module = comm_isa::assembly::parse("square.asm", ".var n ?\nREAD 0\nREAD 0\nMUL\nPRINT")?;
//! let mut machine = Machine::new(&module, Limits::default())?;
//! machine.set("n", &[12.into()])?;
//! let mut output = Vec::new();
//! machine.run(Engine::Fast, &mut output)?;
//! assert_eq!(output, b"144\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To learn the code, read `processor`, which is the state, and `step`, the *step engine*, which is
//! the meaning of each instruction. `fast` is an engine that gives the same results sooner,
//! `threads` shares the processor among threads, and `explore` tries every order in which they can
//! run. A user reaches them through [`Machine`] and [`Explorer`].

mod arithmetic;
mod big;
mod debugging;
mod explore;
mod fast;
mod fault;
mod limits;
mod lookahead;
mod machine;
mod processor;
mod profile;
mod profiling;
mod run;
mod step;
mod threads;
#[doc(hidden)]
pub mod tier;
mod undo;
mod value;
mod view;
mod word;

pub use comm_isa::Integer;
pub use explore::{Bounds, Cutoff, Ending, Explorer, Move, Progress, Summary};
pub use fault::{Fault, FaultKind};
pub use limits::Limits;
pub use machine::{Machine, SetError};
pub use processor::Frame;
pub use run::Engine;
pub use threads::{Order, Schedule, Scheduling, SwitchError, ThreadView};
pub use undo::Change;
pub use value::Value;
