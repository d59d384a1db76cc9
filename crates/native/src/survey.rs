//! What there is to compile in a module: its loops, and the procedures that code calls.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use comm_isa::{Instruction, Verified};

/// Cranelift's time grows faster than a function's size, so longer code stays on the fast engine.
const LONGEST_FUNCTION: usize = 3000;
const MOST_COMPILED_AT_ONCE: usize = 10_000;

/// The deepest operand stack in code that is compiled.
pub(crate) const DEEPEST_STACK: u32 = 64;

/// A procedure this short, without loops or arrays, may be translated in place of a call.
const LONGEST_INLINED: usize = 100;

/// The most variables in a procedure that is compiled.
const MOST_VARIABLES: usize = 256;

/// What the host enters machine code for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Region {
    /// A loop, or any other run of one routine's instructions.
    Code(Range<usize>),
    /// A procedure that has just been called, up to its return.
    Procedure(usize),
}

pub(crate) struct Survey {
    pub module: Verified,
    /// By the address that backward jumps go to.
    loops: BTreeMap<usize, Loop>,
}

#[derive(Clone, Copy)]
pub(crate) struct Loop {
    pub end: usize,
    /// It is in the main program, and no loop that can be compiled is around it.
    pub is_outermost: bool,
}

impl Survey {
    pub fn new(module: &Verified) -> Self {
        let mut loops = BTreeMap::new();
        for (address, instruction) in module.code.iter().enumerate() {
            if let Some(start) = instruction.target(address).filter(|&target| target <= address) {
                loops.insert(start, Loop { end: address + 1, is_outermost: false });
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
        let mut covered = 0;
        for (&start, found) in loops.range_mut(module.routines()[0].code.clone()) {
            if start >= covered && found.end - start <= LONGEST_FUNCTION {
                (found.is_outermost, covered) = (true, found.end);
            }
        }
        Self { module: module.clone(), loops }
    }

    pub fn loop_at(&self, address: usize) -> Option<Loop> {
        self.module.is_jump_target(address).then(|| self.loops.get(&address).copied())?
    }

    /// The procedure that begins here, if only a call leads here.
    pub fn procedure_at(&self, address: usize) -> Option<usize> {
        let number =
            self.module.procedures.binary_search_by_key(&address, |procedure| procedure.entry as usize);
        number.ok().filter(|_| !self.module.is_jump_target(address))
    }

    /// The instructions in a region and in all that it calls; `None` if it is not to be compiled.
    pub fn size_of(&self, region: &Region) -> Option<usize> {
        let region = match region {
            Region::Code(code) => code,
            Region::Procedure(number) => &self.is_compilable(*number).then(|| self.code_of(*number))?,
        };
        let callees = self.fits(region).then(|| self.callees(region))?;
        let size = region.len() + callees.iter().map(|&number| self.code_of(number).len()).sum::<usize>();
        (size <= MOST_COMPILED_AT_ONCE).then_some(size)
    }

    /// The procedures that machine code for `region` may call, directly or not.
    pub fn callees(&self, region: &Range<usize>) -> BTreeSet<usize> {
        let mut callees = BTreeSet::new();
        let mut unvisited = vec![region.clone()];
        while let Some(code) = unvisited.pop().filter(|_| callees.len() <= MOST_COMPILED_AT_ONCE) {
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

    fn has_no_arrays(&self, procedure: usize) -> bool {
        self.module.procedures[procedure].variables.iter().all(|variable| variable.length.is_none())
    }

    fn fits(&self, code: &Range<usize>) -> bool {
        code.len() <= LONGEST_FUNCTION
            && code
                .clone()
                .all(|address| self.module.depth_at(address).is_none_or(|depth| depth < DEEPEST_STACK))
    }
}
