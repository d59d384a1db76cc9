//! The form in which code is optimised: a graph in static single assignment (SSA) form.
//!
//! `while i < 100 do s := s + i ; i := i + 1 done` becomes this loop, as [`print()`] writes it:
//!
//! ```text
//! b1(v2 i, v3 s):
//!     v4 = v3 + v2                else exit0
//!     v5 = v2 + 1
//!     branch v5 < 100 ? b2 : b3
//! b2:
//!     jump b1(v5, v4)
//!
//! exit0: at 004 with i = v2, s = v3
//! ```
//!
//! Each *value*, such as `v4`, is made by one *node* and never changes. A variable is a new value
//! after each assignment. Where paths join, the block has a *parameter*, and each jump to it gives
//! an argument. Parameters do the job of the textbook's φ-functions.
//!
//! A *guard* is a node that may fail, as the first sum does if it overflows. It then takes a *side
//! exit* to the interpreter, whose [`Snapshot`] says how to put the machine back at the start of
//! the statement.
//!
//! Steps are counted in a value too, the *fuel*. Where they are not counted, it is the constant 0.
//!
//! No value lives across a call: the call stores the variables in their memory cells, and they are
//! reloaded. [`verify()`] checks these rules.

mod block;
mod condition;
mod flow;
mod graph;
mod id;
mod names;
mod node;
mod op;
mod print;
mod range;
mod snapshot;
mod substitutes;
mod verify;

pub(crate) use block::{End, Test};
pub(crate) use condition::Condition;
pub(crate) use flow::{Flow, Loop, Visit};
pub(crate) use graph::Graph;
pub(crate) use id::{BlockId, SnapshotId, Value};
pub(crate) use names::Names;
pub(crate) use node::{Node, Type};
pub(crate) use op::{Calculation, Cell, Op, Space};
pub(crate) use print::print;
pub(crate) use range::Range;
pub(crate) use snapshot::{Saved, Snapshot, Speculation, SpeculationKind};
pub(crate) use substitutes::Substitutes;
pub(crate) use verify::verify;
