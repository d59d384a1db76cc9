//! Whether some run never ends: a depth-first search for a state that leads back to itself.

use super::moves::{Cutoff, State, Turn};
use super::search::{Explorer, NOTE};
use super::store::{Full, Id};

const ON_PATH: u8 = 1;
const DONE: u8 = 2;

impl Explorer {
    /// Every state must have been stored. Edges are not, so turns are taken again.
    pub(super) fn has_cycle(&mut self) -> Result<bool, Cutoff> {
        let mut state = State::default();
        let mut packed = Vec::new();
        // A state is there twice: to be entered, and below its successors, to be left.
        let mut agenda: Vec<(Id, bool)> = vec![(0, false)];
        while let Some((id, is_leaving)) = agenda.pop() {
            let mark = &mut self.states.note(id)[NOTE - 1];
            if is_leaving || *mark == DONE {
                *mark = DONE;
                continue;
            }
            *mark = ON_PATH;
            state.unpack(self.states.get(id), &self.mover.parts);
            agenda
                .try_reserve(1 + state.movers.len())
                .map_err(Full::from)?;
            agenda.push((id, true));
            for &mover in &state.movers {
                packed.clear();
                if let Turn::Taken = self.mover.take_turn(&state, mover, &mut packed)? {
                    let successor = self.states.intern(&packed)?;
                    match self.states.note(successor)[NOTE - 1] {
                        ON_PATH => return Ok(true),
                        DONE => {}
                        _ => agenda.push((successor, false)),
                    }
                }
            }
        }
        Ok(false)
    }
}
