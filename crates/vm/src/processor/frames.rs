//! The frames on the stack, and the links that lead from each to its caller's.
//!
//! A *frame* is the *cells*, or places in the RAM, of one call. It holds the procedure's parameters
//! and locals, then two *link cells*, then its *operands*, the values that it has pushed. The links
//! are the return address and the distance back to the caller's frame. A return follows them once,
//! and a debugger follows them all the way to list the calls. A *routine* is a procedure or the
//! main program.

use comm_isa::{Procedure, Variable};

use super::Processor;
use crate::Value;

/// The main program, or a call that has not returned.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'m> {
    /// `None` for the main program.
    pub procedure: Option<&'m Procedure>,
    /// Its next instruction or, in a caller, the `CALL` that it waits for.
    pub address: usize,
    /// The index of its first cell in [`Machine::cells`](crate::Machine::cells).
    pub start: usize,
}

/// What a frame's link cells say.
pub(crate) struct Links {
    pub return_address: usize,
    pub callers_frame: usize,
}

impl Processor {
    /// Reads the link cells, which begin at `first_link`, of the frame that begins at `frame`.
    pub(crate) fn links(&self, frame: usize, first_link: usize) -> Links {
        Links {
            return_address: self.link(first_link),
            callers_frame: frame - self.link(first_link + 1),
        }
    }

    #[inline]
    fn link(&self, cell: usize) -> usize {
        let link = self.cells[cell].small();
        link.expect("only CALL writes link cells") as usize
    }

    /// The values that the running routine has pushed and not yet used, oldest first.
    pub(crate) fn operands(&self) -> &[Value] {
        let depth = self.module.depth_at(self.pc).unwrap_or(0) as usize;
        &self.cells[self.top - depth..self.top]
    }

    /// Each variable of `layout` with its cells, in the frame that begins at `start`.
    pub(crate) fn variables<'p>(
        &'p self,
        layout: &'p [Variable],
        start: usize,
    ) -> impl Iterator<Item = (&'p Variable, &'p [Value])> {
        layout.iter().map(move |variable| {
            let cells = start + variable.address as usize..start + variable.end() as usize;
            (variable, &self.cells[cells])
        })
    }

    /// The running routine's frame, then its callers'.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        let innermost = self.innermost_frame();
        std::iter::successors(Some(innermost), |callee| self.caller_of(callee))
    }

    fn innermost_frame(&self) -> Frame<'_> {
        if self.is_finished() {
            return Frame {
                procedure: None,
                address: self.pc,
                start: 0,
            };
        }
        self.frame_at(self.pc, self.frame)
    }

    fn caller_of(&self, callee: &Frame<'_>) -> Option<Frame<'_>> {
        let first_link = callee.start + callee.procedure?.cells() as usize;
        let links = self.links(callee.start, first_link);
        // A procedure that was spawned has no caller: it returns to the end of the code.
        if links.return_address >= self.module.code.len() {
            return None;
        }
        let call_address = links.return_address - 1;
        Some(self.frame_at(call_address, links.callers_frame))
    }

    fn frame_at(&self, address: usize, start: usize) -> Frame<'_> {
        Frame {
            procedure: self.module.procedure_at(address),
            address,
            start,
        }
    }
}
