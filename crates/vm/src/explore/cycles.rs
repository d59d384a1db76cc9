//! Whether some run never ends: a depth-first search for a state that leads back to itself.
//!
//! `search.rs` calls this once it has found every state that a program's threads can reach. A
//! *turn* is what one thread, the *mover*, does before another may be chosen, and a state's
//! *successors* are the states one turn later. States are stored *packed* into bytes, and known by
//! ids.
//!
//! The search marks the states on its path from the first. A successor that has this mark closes a
//! cycle. The path can be millions of states long, so it is kept in a list and not by recursion.

use super::executor::{Cutoff, Executor, Turn};
use super::state::State;
use super::store::{Full, Id};
use super::visited::{FIRST_STATE, Mark, Visited};

/// What is still to be done. A state's `Leave` lies below its successors, so it comes after them.
enum Task {
    Enter(Id),
    Leave(Id),
}

/// Every state must have been stored. The edges between them are not, so turns are taken again.
pub(super) fn has_cycle(states: &mut Visited, executor: &mut Executor) -> Result<bool, Cutoff> {
    let mut state = State::default();
    let mut packed = Vec::new();
    let mut tasks = vec![Task::Enter(FIRST_STATE)];
    while let Some(task) = tasks.pop() {
        let id = match task {
            Task::Leave(id) => {
                states.set_mark(id, Mark::Done);
                continue;
            }
            Task::Enter(id) if states.mark(id) == Mark::Done => continue,
            Task::Enter(id) => id,
        };
        states.set_mark(id, Mark::OnPath);
        state.unpack(states.get(id), &executor.parts);
        tasks
            .try_reserve(1 + state.movers.len())
            .map_err(Full::from)?;
        tasks.push(Task::Leave(id));
        for &mover in &state.movers {
            packed.clear();
            if let Turn::Taken = executor.take_turn(&state, mover, &mut packed)? {
                let successor = states.intern(&packed)?;
                match states.mark(successor) {
                    Mark::Unseen => tasks.push(Task::Enter(successor)),
                    Mark::OnPath => return Ok(true),
                    Mark::Done => {}
                }
            }
        }
    }
    Ok(false)
}
