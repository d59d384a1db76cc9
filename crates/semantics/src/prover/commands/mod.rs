//! Dijkstra's guarded commands: the one small language in which every proof is done.
//!
//! A program is *lowered* (translated) to assignments, `assume`, `assert`, branches and loops, so
//! that the prover need not know the course languages. `command` defines these, `lower` and
//! `expressions` make them, and `problem` joins them with a precondition. `run` executes them on
//! numbers, and `liveness` finds the variables that matter at each loop.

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
