//! The values of a graph that an optimising pass has found to equal others, as `v1 * 1` equals
//! `v1`.
//!
//! A node does not know its uses. So a pass notes each replacement here, and
//! [`Graph::substitute`](super::Graph::substitute) makes them all in one sweep at its end.

use super::id::Value;

#[derive(Default)]
pub(crate) struct Substitutes {
    by_value: Vec<Option<Value>>,
}

impl Substitutes {
    pub fn insert(&mut self, value: Value, substitute: Value) {
        if self.by_value.len() <= value.0 {
            self.by_value.resize(value.0 + 1, None);
        }
        self.by_value[value.0] = Some(substitute);
    }

    /// What stands for the value in the end, since a substitute may have one of its own.
    pub fn of(&self, mut value: Value) -> Value {
        while let Some(&Some(substitute)) = self.by_value.get(value.0) {
            value = substitute;
        }
        value
    }

    pub fn is_empty(&self) -> bool {
        self.by_value.is_empty()
    }
}
