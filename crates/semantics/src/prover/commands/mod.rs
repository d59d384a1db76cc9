//! Dijkstra's guarded commands: the one small language in which every proof is done.

mod command;
mod expressions;
pub(crate) mod liveness;
mod lower;
mod problem;
pub(crate) mod run;

pub(crate) use command::{
    Block, Call, Command, Loop, Obligation, Routine, assigned_in, flattened, loops_in, rewritten,
};
pub(crate) use expressions::Variable;
pub(crate) use lower::{Lowerer, Observed, Obstacle};
pub(crate) use problem::Problem;
