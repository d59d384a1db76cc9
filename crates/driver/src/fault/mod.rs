//! A run's early end, told in one way whether the machine or the semantics met it.

mod cause;
mod report;

pub use cause::FaultCause;
pub use report::{Call, FaultReport};
