//! Writes the bulk of a *recording*, the list of what each instruction of a run changed, for the
//! web page that replays it. Each of the types of `recording.rs` becomes a bare JSON array, since
//! names of fields would be most of the page.
//!
//! The order of each array is the one that replay.js reads.

use serde::ser::{Serialize, SerializeSeq, Serializer};

use crate::recording::{Effect, EqualCells, Spawned, Step, Turn};

/// Stands for the cell of a step that wrote none, and for the value of one that neither wrote nor
/// printed. A value is otherwise an index into the recording's list of values.
const NONE: i64 = -1;

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (cell, value) = match self.effect {
            Effect::None => (NONE, NONE),
            Effect::Wrote { cell, value } => (cell as i64, value as i64),
            Effect::Printed(value) => (NONE, value as i64),
        };
        let mut array = serializer.serialize_seq(None)?;
        array.serialize_element(&self.address)?;
        array.serialize_element(&self.cells_kept)?;
        array.serialize_element(&cell)?;
        array.serialize_element(&value)?;
        for pushed in &self.pushed {
            array.serialize_element(pushed)?;
        }
        array.end()
    }
}

impl Serialize for EqualCells {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.value, self.count].serialize(serializer)
    }
}

impl Serialize for Turn {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let waits = usize::from(self.left_waiting);
        [self.steps_so_far, self.next_thread, self.left_at, waits].serialize(serializer)
    }
}

impl Serialize for Spawned {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.procedure, &self.first_frame).serialize(serializer)
    }
}
