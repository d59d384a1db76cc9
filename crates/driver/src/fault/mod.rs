//! Reports why a run stopped early: at a *fault*, such as a division by zero, or at a limit.
//!
//! The report is the same whether the program ran on the machine or by the rules of its semantics.
//! `cause` classifies what happened, and `report` adds the place and the calls that led there.

mod cause;
mod report;

pub use cause::FaultCause;
pub use report::{Call, FaultReport};
