//! What the *host*, the Rust program that runs machine code, must know of a compiled function: the
//! memory that it needs, and where it can stop. Lowering fills this in, and `unit.rs` reads it.
//!
//! A *site* is a call, or an *exit*, at which the code hands the run back to the step engine (the
//! interpreter). The table of sites is what other compilers call *deoptimisation metadata*. With it
//! the host fills in the cells of memory that machine code did not trouble to store.

use comm_vm::tier::Word;

use crate::ssa::Speculation;

/// In place of a site's number: the procedure that the host entered has returned.
pub(crate) const RETURNED: i64 = -1;

#[derive(Default)]
pub(crate) struct Layout {
    /// The function's exits and calls, by number.
    pub sites: Vec<Site>,
    /// The cells that its first frame may use.
    pub reach: u32,
    /// The cells from any frame's start to the end of any that it calls. It is 0 without calls.
    pub call_reach: u32,
    /// How many *scratch* cells, which hold intermediate results, it may leave a big integer in.
    /// The host frees those.
    pub scratch_cells: usize,
    /// Whether it computes with integers that are not small, so that their limits concern it.
    pub handles_big: bool,
}

/// An exit or a call, with what is needed to make its frames as the step engine would have them.
pub(crate) struct Site {
    /// The procedure whose graph it is in; `None` for the code that the host enters in mid-run.
    pub procedure: Option<usize>,
    /// Where the step engine goes on after an exit.
    pub address: usize,
    /// Where the innermost frame starts, in cells from the graph's own. For a call, that is the
    /// callee's.
    pub frame: u32,
    pub constants: Vec<ConstantCell>,
    /// The steps that were taken by here, but not yet subtracted from the count of steps left.
    pub steps: i64,
    /// The compiler's guess that has proved wrong, if this exit is for one.
    pub speculation: Option<Speculation>,
}

/// A cell of the graph's frame whose word is known at compile time, and so is never stored.
pub(crate) struct ConstantCell {
    pub cell: u32,
    pub word: Word,
}

impl Site {
    /// What a call from the site of this number puts in the callee's first link cell.
    ///
    /// Sites 0, 1 and 2 give the small integers -1, -2 and -3. The step engine puts a return
    /// address there, which is never negative, so the sign tells who made the call.
    pub(super) fn link_to(number: usize) -> Word {
        Word::tag(-1 - number as i64)
    }

    /// The number of the site that a link cell names, if machine code made the call.
    pub(crate) fn named_by(link: Word) -> Option<usize> {
        usize::try_from(-1 - link.untag()).ok()
    }
}
