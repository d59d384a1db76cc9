//! What a node, one operation of a graph, can do.
//!
//! Below, a node's first two inputs are called `x` and `y`. A node that names an array has the index
//! as its last input. An integer is *small* if it fits a tagged word, *wide* if it is kept in two
//! registers, and *big* if the word points to it. The *host* is the Rust code that enters machine code.
//!
//! A *tagged* word holds an integer doubled, and a *cell* is a word of the machine's memory. A node
//! that *fails* hands the run back to the interpreter. The *fuel* is the count of steps left.

use comm_vm::tier::Operation;

use super::condition::Condition;
use super::range::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// What a jump passes to its block.
    Parameter,
    /// A tagged word.
    Constant(i64),
    WideConstant(u128),
    /// A variable or an operand as the host left it in the frame's `cell`: in `range`, or unset if that is `None`.
    Entered {
        cell: u32,
        variable: u32,
        range: Option<Range>,
    },
    /// The variable of this number that the host has put in two words.
    EnteredWide(usize),
    /// `x` again, from the frame's `cell`, where a call stored it.
    Reload {
        cell: u32,
        variable: Option<u32>,
    },

    /// `x op y`, on small integers or on wide ones. It fails at an overflow. A divisor is not 0.
    Arithmetic(Operation),
    /// A word that is 0 just when `x % y` is, and is only ever tested for that. `y` is not 0.
    Residue,
    /// 1 if the condition holds of `x` and `y`, else 0.
    Compare(Condition),
    /// The third input if the condition holds of `x` and `y`, else the fourth.
    Select(Condition),

    /// Fails unless the condition holds of `x` and `y`.
    Require(Condition),
    /// Fails unless `x` is in the range.
    RequireWithin(Range),
    /// `x`. It fails unless that is a small integer.
    RequireSmall,
    /// Fails unless the RAM has room for any call from this frame.
    RequireRoom,

    /// Small `x`, which is not negative, in two words.
    Widen,
    /// Wide `x` as a small integer. It fails if that is too large.
    Narrow,
    /// Any word `x`, in two words. It fails if that is negative or too large.
    Unbox,
    /// A word below, at or above 0, as any word `x` is less than, equal to or greater than any word `y`.
    Order,
    /// `x % divisor`, for any word `x` and a tagged power of two.
    LowBits(i64),

    /// The cell's word. No reference is counted for it.
    Load(Cell),
    /// Overwrites the cell with `x`. No reference is counted or released.
    Store(Cell),
    /// Stores `x` in `y` elements from the index on. `y` is tagged.
    Fill(Cell),
    /// Releases each element of an array of this length.
    FreeArray(Cell, u32),
    /// Counts a reference to `x`, if it is big.
    Retain,
    /// Gives up a reference to `x`, if it is big.
    Release,
    /// Assigns wide `x` to the cell, and gives the new word. It fails near a limit.
    Box(Cell),
    /// Assigns a result of any size to the cell, and gives the new word. It fails near a limit, or at a divisor of 0.
    Calculate(Calculation, Cell),
    /// Prints `x`. It fails if the output does.
    Print,
    /// Calls with the fuel `x` and the arguments that follow, in a frame that starts at `frame`.
    /// Its snapshot lists what is stored first: the caller's state, and the callee's way back to
    /// it.
    Call {
        procedure: usize,
        frame: u32,
    },

    /// The steps that may still be taken, as the host, a caller or a callee has passed them.
    Fuel,
    /// The fuel `x`, less this many steps.
    Charge(i64),
    /// The fuel `x`, less this many steps for each of `y` rounds.
    ChargeRounds(i64),
    /// The fuel `x`, less this many steps. It fails if that is below 0, and its own exit may use it.
    Spend(i64),
}

impl Op {
    /// Whether its value, or its failure, depends on its inputs alone.
    pub fn is_pure(self) -> bool {
        use Op::*;
        let computes = matches!(
            self,
            Arithmetic(_) | Residue | Compare(_) | Select(_) | Order | LowBits(_)
        );
        let checks = matches!(
            self,
            Require(_) | RequireWithin(_) | RequireSmall | RequireRoom
        );
        let converts = matches!(self, Widen | Narrow | Unbox);
        computes || checks || converts
    }

    /// Whether it gives a value that other nodes can use.
    pub fn has_result(self) -> bool {
        use Op::*;
        let only_checks = matches!(self, Require(_) | RequireWithin(_) | RequireRoom);
        let only_acts = matches!(
            self,
            Store(_) | Fill(_) | FreeArray(..) | Retain | Release | Print
        );
        !only_checks && !only_acts
    }

    /// Whether it changes anything outside the graph.
    pub fn has_effect(self) -> bool {
        use Op::*;
        self.written().is_some() || matches!(self, Retain | Release | Print | Call { .. })
    }

    /// The cell or the array that it changes.
    pub fn written(self) -> Option<Cell> {
        match self {
            Self::Store(cell) | Self::Fill(cell) | Self::FreeArray(cell, _) => Some(cell),
            Self::Box(cell) | Self::Calculate(_, cell) => Some(cell),
            _ => None,
        }
    }
}

/// Arithmetic on words of any size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Calculation {
    /// `x op y`
    Plain(Operation),
    /// `x * y + addend`, where `y` and the tagged addend are small.
    Scale(i64),
    /// `x / y`, where `y` is the constant 2^this.
    Shift(u32),
}

/// A variable in memory, or a whole array. Two that differ do not overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub space: Space,
    pub offset: u32,
    pub is_array: bool,
}

impl Cell {
    /// A cell that is no array.
    pub fn single(space: Space, offset: u32) -> Self {
        Self {
            space,
            offset,
            is_array: false,
        }
    }
}

/// What a cell's offset is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Ram,
    /// The graph's own frame, which those of inlined procedures follow.
    Frame,
    /// Holds the big integers that a statement makes on its way, and keeps their memory for the next.
    Scratch,
}
