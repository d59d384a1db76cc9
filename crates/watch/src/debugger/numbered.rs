//! A list whose entries the user names by number, as in `delete 2`.

/// Entries are numbered from 1. One that is removed leaves its number unused.
pub struct Numbered<T> {
    slots: Vec<Option<T>>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { slots: Vec::new() }
    }
}

impl<T> Numbered<T> {
    /// The number that the next entry will get.
    pub fn next_number(&self) -> usize {
        self.slots.len() + 1
    }

    pub fn add(&mut self, entry: T) {
        self.slots.push(Some(entry));
    }

    pub fn remove(&mut self, number: usize) -> Option<T> {
        let index = number.checked_sub(1)?;
        self.slots.get_mut(index)?.take()
    }

    pub fn remove_all(&mut self) {
        self.slots.fill_with(|| None);
    }

    /// Each entry with its number.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        let numbered_slots = (1..).zip(&self.slots);
        numbered_slots.filter_map(|(number, slot)| Some((number, slot.as_ref()?)))
    }
}
