//! A `View` is the debugger's read-only look at a machine that is stopped between two instructions,
//! from one of its *frames*, the calls in progress. The files beside this one add the methods that
//! answer each command.
//!
//! The *source map* ties instructions to their source, and the *listing* gives each instruction's
//! text.

use comm_isa::SourceMap;
use comm_isa::assembly::Listing;
use comm_vm::{Frame, Machine};

/// The most cells or frames in one answer, which is about a screenful.
pub const MOST_SHOWN: usize = 40;

const STRIPPED: &str =
    "This program has no source: it was compiled with --strip. Try disassemble, or break *ADDRESS.";

pub struct View<'v> {
    pub machine: &'v Machine,
    pub listing: &'v Listing<'v>,
    /// How many calls outward from the running one it looks.
    pub level: usize,
}

/// Whether the user follows the run by source lines or by instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Granularity {
    Line,
    Instruction,
}

impl<'v> View<'v> {
    /// A program that was compiled with `--strip` has none.
    pub fn source_map(&self) -> Option<&'v SourceMap> {
        self.machine.module().source_map.as_ref()
    }

    /// The source map, for a command that cannot do without one.
    pub fn require_source_map(&self) -> Result<&'v SourceMap, String> {
        self.source_map().ok_or(STRIPPED.into())
    }

    /// The source line of an instruction.
    pub fn line_at(&self, address: usize) -> Option<usize> {
        self.source_map()?.line_at(address)
    }

    /// The call that is looked at.
    pub fn frame(&self) -> Option<Frame<'v>> {
        self.machine.frames().nth(self.level)
    }
}
