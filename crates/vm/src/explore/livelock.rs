//! Looks for a *livelock*: a state from which no run ends, whichever threads take the turns.
//!
//! A thread that spins for a lock makes a cycle of states, but the cycle has a way out, as the
//! holder can release the lock. Two threads that each spin for the other have none:
//!
//! ```text
//! start ──▶ 1 holds, 2 spins ↺ ──▶ end
//!   └─────▶ both spin ↺                    a livelock
//! ```
//!
//! So the edges between the states are reversed, and followed from each state where a run ends or
//! faults. A state that is not reached in this way is a livelock.

use std::collections::HashMap;

use super::executor::Turn;
use super::search::{Explorer, Last};
use super::state::State;
use super::store::Id;
use super::visited::FIRST_STATE;
use crate::Schedule;

/// The states, with their edges reversed.
#[derive(Default)]
struct Reversed {
    /// In the order of their discovery, so the nearest to the start come first.
    states: Vec<Id>,
    predecessors: HashMap<Id, Vec<Id>>,
    /// The states where a run ends, or faults in its next turn.
    exits: Vec<Id>,
}

impl Explorer {
    /// A shortest schedule that leads to a livelock, if there is one. The search must have been
    /// completed. Every edge is kept meanwhile, which takes several times the search's memory.
    #[doc(hidden)]
    pub fn livelock(&mut self) -> Option<Schedule> {
        let Reversed {
            states,
            mut predecessors,
            exits: mut unvisited,
        } = self.reversed()?;
        // A state that can reach an exit loses its entry.
        while let Some(state) = unvisited.pop() {
            unvisited.extend(predecessors.remove(&state).unwrap_or_default());
        }
        let state = states
            .into_iter()
            .find(|state| predecessors.contains_key(state))?;
        self.schedule_to(Last { state, mover: None })
    }

    /// The search has not stored the edges, so each turn is taken again.
    fn reversed(&mut self) -> Option<Reversed> {
        let mut reversed = Reversed::default();
        let mut state = State::default();
        let mut packed = Vec::new();
        let mut id = FIRST_STATE;
        while id < self.states.end() {
            state.unpack(self.states.get(id), &self.executor.parts);
            let mut can_move = false;
            let mut can_fault = false;
            for &mover in &state.movers {
                packed.clear();
                match self.executor.take_turn(&state, mover, &mut packed).ok()? {
                    Turn::Taken => {
                        can_move = true;
                        let successor = self.states.intern(&packed).ok()?;
                        reversed.predecessors.entry(successor).or_default().push(id);
                    }
                    Turn::Faulted(_) | Turn::FaultedAgain => can_fault = true,
                    Turn::Blocked => {}
                }
            }
            if can_fault || !can_move {
                reversed.exits.push(id);
            }
            reversed.states.push(id);
            reversed.predecessors.entry(id).or_default();
            id = self.states.after(id);
        }
        Some(reversed)
    }
}
