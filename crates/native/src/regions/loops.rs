//! The loops of a module, found from its backward jumps, and how they are grouped for compiling.
//!
//! ```text
//! while a do            ┐ a loop, and the nest of both
//!   while b do … done   │ a loop
//! done                  ┘
//! ```
//!
//! A *nest* is a loop with all the loops inside it, and is compiled as one. A loop that is too long
//! for that is cut into *parts*, and each short loop in it is a nest of its own.

use std::collections::BTreeMap;
use std::ops::Range;

use comm_isa::Verified;

/// The code generator's time grows faster than a function's size, so no nest, part or procedure
/// with more instructions is compiled.
pub(super) const LONGEST_FUNCTION: usize = 3000;

/// A part is cut once it has this many instructions, at the first place that no jump passes over.
const USUAL_PART: usize = 1000;

/// At this length it is cut even under a jump.
const LONG_PART: usize = 2 * USUAL_PART;

pub(super) struct Loops {
    /// By *header*, the address that backward jumps go to.
    by_header: BTreeMap<usize, Loop>,
    /// The end of each part, by its start.
    parts: BTreeMap<usize, usize>,
}

#[derive(Clone, Copy)]
struct Loop {
    end: usize,
    /// The header of the outermost loop around it that is short enough to compile; or its own.
    nest: usize,
}

impl Loops {
    pub fn find(module: &Verified) -> Self {
        let mut loops = Self {
            by_header: backward_jumps(module),
            parts: BTreeMap::new(),
        };
        loops.take_in_inner_loops();
        for long_loop in loops.group_into_nests() {
            loops.cut_into_parts(module, long_loop);
        }
        loops
    }

    /// An inner loop's exit may be the outer one's only jump back, so a loop is extended over all
    /// that begin in it.
    fn take_in_inner_loops(&mut self) {
        // The outermost loops after the header, with the nearest on top.
        let mut later: Vec<Range<usize>> = Vec::new();
        for (&header, outer) in self.by_header.iter_mut().rev() {
            while let Some(inner) = later.pop_if(|inner| inner.start < outer.end) {
                outer.end = outer.end.max(inner.end);
            }
            later.push(header..outer.end);
        }
    }

    /// Tells each loop its nest. Returns the outermost of the loops that are too long to be one.
    fn group_into_nests(&mut self) -> Vec<Range<usize>> {
        let mut nest = 0..0;
        let mut long_loops: Vec<Range<usize>> = Vec::new();
        for (&header, found) in &mut self.by_header {
            let code = header..found.end;
            if nest.contains(&header) {
                found.nest = nest.start;
            } else if code.len() <= LONGEST_FUNCTION {
                nest = code;
            } else if long_loops.last().is_none_or(|outer| outer.end <= header) {
                long_loops.push(code);
            }
        }
        long_loops
    }

    /// Cuts between statements, outside the short loops, and if it can, where no jump passes over.
    fn cut_into_parts(&mut self, module: &Verified, code: Range<usize>) {
        let mut start = code.start;
        // The furthest address that the part's jumps so far go to, and the furthest end of a short
        // loop that has begun.
        let mut jumps_reach = 0;
        let mut loops_reach = 0;
        for address in code.clone() {
            let length = address - start;
            let short_loop_end = self.short_loop_end(address);
            let is_long_enough =
                length >= LONG_PART || (length >= USUAL_PART && address >= jumps_reach);
            let loop_will_not_fit =
                length > 0 && short_loop_end.is_some_and(|end| end - start > LONGEST_FUNCTION);
            let can_cut = address >= loops_reach && module.depth_at(address) == Some(0);
            if can_cut && (is_long_enough || loop_will_not_fit) {
                self.parts.insert(start, address);
                start = address;
                jumps_reach = 0;
            }
            if let Some(target) = module.code[address].target(address)
                && target < start + LONG_PART
            {
                jumps_reach = jumps_reach.max(target);
            }
            if let Some(end) = short_loop_end {
                loops_reach = loops_reach.max(end);
            }
        }
        self.parts.insert(start, code.end);
    }

    fn short_loop_end(&self, header: usize) -> Option<usize> {
        self.end_of(header)
            .filter(|end| end - header <= LONGEST_FUNCTION)
    }

    /// The address after the loop with this header, if there is one.
    pub fn end_of(&self, header: usize) -> Option<usize> {
        Some(self.by_header.get(&header)?.end)
    }

    /// The nest around the loop with this header. A loop that is too long is its own.
    pub fn nest_around(&self, header: usize) -> Option<Range<usize>> {
        let start = self.by_header.get(&header)?.nest;
        Some(start..self.by_header[&start].end)
    }

    /// The end of the part that holds `address`, if that is in a long loop.
    pub fn part_end(&self, address: usize) -> Option<usize> {
        let (_, &end) = self.parts.range(..=address).next_back()?;
        (address < end).then_some(end)
    }

    /// Whether a loop that starts before `address` goes on past it, or has a part that does.
    pub fn enclose(&self, address: usize) -> bool {
        if self.part_end(address).is_some() {
            return true;
        }
        match self.by_header.range(..address).next_back() {
            Some((_, earlier)) => address < self.by_header[&earlier.nest].end,
            None => false,
        }
    }

    pub fn any_in(&self, code: Range<usize>) -> bool {
        self.by_header.range(code).next().is_some()
    }
}

/// A loop for each target of a backward jump, which ends after the last such jump.
fn backward_jumps(module: &Verified) -> BTreeMap<usize, Loop> {
    let mut loops = BTreeMap::new();
    for (address, instruction) in module.code.iter().enumerate() {
        if let Some(header) = instruction.target(address)
            && header <= address
        {
            let end = address + 1;
            loops.insert(header, Loop { end, nest: header });
        }
    }
    loops
}
