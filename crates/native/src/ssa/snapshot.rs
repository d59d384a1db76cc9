//! What machine code needs to *deoptimise*: to hand the run back to the step engine, the plain
//! interpreter. It does so by an *exit*, as when a *guard*, a check such as that for overflow,
//! fails.
//!
//! Machine code keeps variables in registers, so their cells go stale. A snapshot lists the value
//! that belongs in each such cell, and the address from which the step engine goes on.

use super::id::Value;

/// What the machine holds at one address, beyond what is in its cells already.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub address: usize,
    /// Where the innermost inlined frame starts, counted from the graph's own.
    pub frame: u32,
    pub cells: Vec<Saved>,
    /// The variables that are kept in two words.
    pub wide: Vec<Value>,
    /// The *fuel*, the count of steps left, is this value less `steps`.
    pub fuel: Value,
    pub steps: i64,
    /// What has proved wrong if this exit is taken, where the program itself has no such guard.
    pub speculation: Option<Speculation>,
}

impl Snapshot {
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let in_cells = self.cells.iter_mut().map(|saved| &mut saved.value);
        in_cells.chain(&mut self.wide).chain([&mut self.fuel])
    }
}

/// A value, and the cell of the frame in which it belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Saved {
    pub cell: u32,
    pub value: Value,
    /// Which variable the cell is, of all in the graph. Inlined frames take turns in the same cells.
    pub variable: Option<u32>,
}

/// A guess about the loop, the branch or the procedure at `address`.
///
/// Its guard may fail where the program would have run on. The code is then compiled again without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Speculation {
    pub address: usize,
    pub kind: SpeculationKind,
}

/// What a speculation counts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SpeculationKind {
    /// The loop reaches the guards that were moved in front of it, as they are the same in every
    /// round.
    LoopInvariant,
    /// The loop's counter goes all the way to its bound.
    LoopBounds,
    /// There is fuel for all the loop's rounds.
    Fuel,
    /// The elements of an array stay within 31 bits. The address is the array's.
    ShortElements,
    /// A procedure's arguments stay within 29 bits and a sign.
    ShortArguments,
    /// Where both arms of an `if` are run, the one that is not taken does not overflow.
    IfConversion,
}
