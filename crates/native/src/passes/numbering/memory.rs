//! What variables and array elements in memory are known to hold, from the loads and stores that
//! have just run.
//!
//! Value numbering shows each node to [`Memory::access`] in order. After `store v1 in a[3]`, it
//! learns that `load a[3]` is `v1`, and drops the load. A [`Cell`] names one variable or a whole
//! array.

use crate::ssa::{Cell, Graph, Op, Value};

#[derive(Clone, Default)]
pub(super) struct Memory {
    known: Vec<Content>,
}

/// The cell, or the array's element at `index`, holds `word`.
#[derive(Clone, Copy)]
struct Content {
    cell: Cell,
    index: Option<Value>,
    word: Value,
}

impl Memory {
    /// Follows what the node does to memory. For a load, returns what it is known to find.
    pub fn access(&mut self, graph: &Graph, value: Value) -> Option<Value> {
        let node = &graph[value];
        // Two indexes may be equal when the code runs, so a write to one element forgets them all.
        if let Some(written) = node.op.written() {
            self.known.retain(|content| content.cell != written);
        }
        match node.op {
            Op::Call { .. } => self.known.clear(),
            Op::Store(cell) => {
                let word = node.inputs[0];
                let index = node.inputs.get(1).copied();
                self.known.push(Content { cell, index, word });
            }
            Op::Load(cell) => {
                let index = node.inputs.first().copied();
                if let Some(word) = self.word_in(cell, index) {
                    return Some(word);
                }
                self.known.push(Content {
                    cell,
                    index,
                    word: value,
                });
            }
            _ => {}
        }
        None
    }

    fn word_in(&self, cell: Cell, index: Option<Value>) -> Option<Value> {
        let mut known = self.known.iter();
        let content = known.find(|content| content.cell == cell && content.index == index)?;
        Some(content.word)
    }
}
