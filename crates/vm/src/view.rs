//! The module as the tuned engines are given it.

/// Which copy of the module a tuned engine runs. A program without threads is always `Alone`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// No other thread can move, so only the instructions for threads are traps.
    Alone,
    /// Another thread could come in between, so each step that it could see is a trap too.
    Contested,
}

impl View {
    /// The length of a table with an entry for each view.
    pub const COUNT: usize = 2;

    /// Its place in such a table.
    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }
}
