//! What there is to compile in a module: its loops, and the procedures that code calls.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use comm_isa::{Instruction, Verified};

/// Cranelift's time grows faster than a function's size, so a longer loop is compiled in parts.
const LONGEST_FUNCTION: usize = 3000;
const PART: usize = 1000;
const MOST_COMPILED_AT_ONCE: usize = 10_000;

/// So many instructions take about as long to compile as starting another compilation does.
const LONGEST_REST: usize = 300;

/// The deepest operand stack in code that is compiled.
pub(crate) const DEEPEST_STACK: u32 = 64;

/// A procedure this short, without loops or arrays, may be translated in place of a call.
const LONGEST_INLINED: usize = 100;
const LONGEST_BASE_CASE: usize = 24;

/// The most variables in a procedure that is compiled.
const MOST_VARIABLES: usize = 256;

/// What the host enters machine code for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Region {
    /// A nest of loops, or any other run of one routine's instructions, from the address `entry` in it.
    Code { code: Range<usize>, entry: usize },
    /// A procedure that has just been called, up to its return.
    Procedure(usize),
}

impl Region {
    /// Regions of the same code, entered at different addresses, have the same start.
    pub fn start(&self, regions: &RegionMap) -> usize {
        match self {
            Self::Code { code, .. } => code.start,
            Self::Procedure(number) => regions.code_of(*number).start,
        }
    }
}

pub(crate) struct RegionMap {
    pub module: Verified,
    /// By the address that backward jumps go to.
    loops: BTreeMap<usize, Loop>,
    /// The start and the end of each part of a loop that is too long to compile whole.
    parts: BTreeMap<usize, usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Loop {
    pub end: usize,
    /// The start of the outermost loop around it that is short enough to compile; or its own.
    nest: usize,
}

impl RegionMap {
    pub fn new(module: &Verified) -> Self {
        let mut loops = BTreeMap::new();
        for (address, instruction) in module.code.iter().enumerate() {
            if let Some(start) = instruction
                .target(address)
                .filter(|&target| target <= address)
            {
                loops.insert(
                    start,
                    Loop {
                        end: address + 1,
                        nest: start,
                    },
                );
            }
        }
        // An inner loop's exit may be the outer one's only jump back, so a loop takes in all that begin in it.
        let mut later: Vec<Range<usize>> = Vec::new();
        for (&start, found) in loops.iter_mut().rev() {
            while let Some(inner) = later.pop_if(|inner| inner.start < found.end) {
                found.end = found.end.max(inner.end);
            }
            later.push(start..found.end);
        }
        let mut nest = 0..0;
        let mut long_loops: Vec<Range<usize>> = Vec::new();
        for (&start, found) in &mut loops {
            if nest.contains(&start) {
                found.nest = nest.start;
            } else if found.end - start <= LONGEST_FUNCTION {
                nest = start..found.end;
            } else if long_loops.last().is_none_or(|outer| outer.end <= start) {
                long_loops.push(start..found.end);
            }
        }
        let mut regions = Self {
            module: module.clone(),
            loops,
            parts: BTreeMap::new(),
        };
        long_loops
            .into_iter()
            .for_each(|code| regions.cut_into_parts(code));
        regions
    }

    /// Cuts between statements, outside the short loops, and if it can, where no jump passes over.
    fn cut_into_parts(&mut self, code: Range<usize>) {
        let mut start = code.start;
        let mut jumps_reach = 0;
        let mut loops_reach = 0;
        for address in code.clone() {
            let length = address - start;
            let short_loop = self
                .loop_at(address)
                .filter(|found| found.end - address <= LONGEST_FUNCTION);
            let is_due = (length >= PART && address >= jumps_reach)
                || length >= 2 * PART
                || short_loop
                    .is_some_and(|found| length > 0 && found.end - start > LONGEST_FUNCTION);
            if is_due && address >= loops_reach && self.module.depth_at(address) == Some(0) {
                self.parts.insert(start, address);
                (start, jumps_reach) = (address, 0);
            }
            let target = self.module.code[address]
                .target(address)
                .filter(|&target| target < start + 2 * PART);
            jumps_reach = jumps_reach.max(target.unwrap_or(0));
            loops_reach = loops_reach.max(short_loop.map_or(0, |found| found.end));
        }
        self.parts.insert(start, code.end);
    }

    /// The rest of the part that holds `address`, if that is in a loop too long to compile whole.
    pub fn part_from(&self, address: usize) -> Option<Region> {
        let (_, &end) = self
            .parts
            .range(..=address)
            .next_back()
            .filter(|&(_, &end)| address < end)?;
        Some(Region::Code {
            code: address..end,
            entry: address,
        })
    }

    /// The nest around the loop at `address`. In a short main program, all that follows is taken too.
    pub fn nest_at(&self, address: usize) -> Option<Region> {
        let start = self.loop_at(address)?.nest;
        let end = self.loops[&start].end;
        if end - start > LONGEST_FUNCTION {
            return self.part_from(address);
        }
        let rest = start..self.module.routines()[0].code.end;
        let takes_rest = self.runs_once(start) && rest.len() <= LONGEST_REST && self.fits(&rest);
        Some(Region::Code {
            code: if takes_rest { rest } else { start..end },
            entry: address,
        })
    }

    /// Whether the run never comes back to code that starts here, once it has left it.
    pub fn runs_once(&self, address: usize) -> bool {
        let earlier = self.loops.range(..address).next_back();
        self.module.routines()[0].code.contains(&address)
            && self.part_from(address).is_none()
            && earlier.is_none_or(|(_, earlier)| self.loops[&earlier.nest].end <= address)
    }

    pub fn loop_at(&self, address: usize) -> Option<Loop> {
        self.module
            .is_jump_target(address)
            .then(|| self.loops.get(&address).copied())?
    }

    /// The procedure that begins here, if only a call leads here.
    pub fn procedure_at(&self, address: usize) -> Option<usize> {
        let number = self
            .module
            .procedures
            .binary_search_by_key(&address, |procedure| procedure.entry as usize);
        number.ok().filter(|_| !self.module.is_jump_target(address))
    }

    /// The instructions in a region and in all that it calls; `None` if it is not to be compiled.
    pub fn size_of(&self, region: &Region) -> Option<usize> {
        let region = match region {
            Region::Code { code, .. } => code,
            Region::Procedure(number) => {
                &self.is_compilable(*number).then(|| self.code_of(*number))?
            }
        };
        let callees = self.fits(region).then(|| self.callees(region))?;
        let size = region.len()
            + callees
                .iter()
                .map(|&number| self.code_of(number).len())
                .sum::<usize>();
        (size <= MOST_COMPILED_AT_ONCE).then_some(size)
    }

    /// The procedures that machine code for `region` may call, directly or not.
    pub fn callees(&self, region: &Range<usize>) -> BTreeSet<usize> {
        let mut callees = BTreeSet::new();
        let mut unvisited = vec![region.clone()];
        while let Some(code) = unvisited
            .pop()
            .filter(|_| callees.len() <= MOST_COMPILED_AT_ONCE)
        {
            for instruction in &self.module.code[code] {
                if let Instruction::Call(number) = *instruction
                    && self.is_compilable(number as usize)
                    && callees.insert(number as usize)
                {
                    unvisited.push(self.code_of(number as usize));
                }
            }
        }
        callees
    }

    pub fn code_of(&self, procedure: usize) -> Range<usize> {
        self.module.routines()[procedure + 1].code.clone()
    }

    pub fn is_compilable(&self, procedure: usize) -> bool {
        self.module.procedures[procedure].variables.len() <= MOST_VARIABLES
            && self.fits(&self.code_of(procedure))
    }

    pub fn is_inlinable(&self, procedure: usize) -> bool {
        self.code_of(procedure).len() <= LONGEST_INLINED
            && self.loops.range(self.code_of(procedure)).next().is_none()
            && self.has_no_arrays(procedure)
    }

    /// If the procedure begins as `if … then return …`, and calls nothing there, the address after that.
    pub fn base_case_end(&self, procedure: usize) -> Option<usize> {
        let code = self.code_of(procedure);
        let mut has_tested = false;
        for address in code
            .take(LONGEST_BASE_CASE)
            .filter(|_| self.has_no_arrays(procedure))
        {
            match self.module.code[address] {
                Instruction::Return => return has_tested.then_some(address + 1),
                Instruction::JumpIfZero(0..) if self.module.depth_at(address + 1) == Some(0) => {
                    has_tested = true
                }
                instruction if instruction.only_computes() => {}
                _ => return None,
            }
        }
        None
    }

    fn has_no_arrays(&self, procedure: usize) -> bool {
        self.module.procedures[procedure]
            .variables
            .iter()
            .all(|variable| variable.length.is_none())
    }

    fn fits(&self, code: &Range<usize>) -> bool {
        code.len() <= LONGEST_FUNCTION
            && code.clone().all(|address| {
                self.module
                    .depth_at(address)
                    .is_none_or(|depth| depth < DEEPEST_STACK)
            })
    }
}
