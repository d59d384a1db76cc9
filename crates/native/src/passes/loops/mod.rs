//! What the passes on loops share: what a loop leaves alone, its counter, and guards in front of it.

mod body;
mod counter;
mod preheader;

pub(super) use body::LoopBody;
pub(super) use counter::{Counter, Direction};
pub(super) use preheader::Preheader;
