//! Region selection: which pieces of a module are compiled, and which procedures are inlined.
//!
//! A *region* is what is compiled at one time, with all the procedures that it calls. It is a
//! *nest* (a loop with the loops inside it), a *part* of a loop that is too long to compile whole,
//! or a procedure. To *inline* a procedure is to translate its code in place of a call. All here is
//! read off the code alone, without running it.

mod loops;

use std::collections::BTreeSet;
use std::ops::Range;

use comm_isa::{Instruction, Verified};
use loops::{LONGEST_FUNCTION, Loops};

/// The most instructions in a region and its callees together. It bounds one compilation's time.
const MOST_COMPILED_AT_ONCE: usize = 10_000;

/// The rest of the main program is compiled with a nest if together they are no longer than this.
/// So many instructions take about as long to compile as starting another compilation does.
const LONGEST_REST: usize = 300;

/// The deepest operand stack in code that is compiled. Each position needs a cell in a table of
/// fixed size, for intermediate results.
pub(crate) const DEEPEST_STACK: u32 = 64;

/// A procedure this short, without loops or arrays, may be translated in place of a call.
const LONGEST_INLINED: usize = 100;

/// The most instructions in a *base case*, such as `if n < 2 then return n`, which is copied to
/// each call.
const LONGEST_BASE_CASE: usize = 24;

/// The most variables in a procedure that is compiled. Its start has code for each.
const MOST_VARIABLES: usize = 256;

/// The main program's number among the *routines*. The procedures follow it.
pub(crate) const MAIN: usize = 0;

/// A procedure's number among the routines.
pub(crate) fn routine_of(procedure: usize) -> usize {
    procedure + 1
}

/// A piece of the program that is compiled, and entered, as one.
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

/// A module, and the regions in it.
pub(crate) struct RegionMap {
    pub module: Verified,
    loops: Loops,
}

/// Where regions begin and end.
impl RegionMap {
    pub fn new(module: &Verified) -> Self {
        Self {
            module: module.clone(),
            loops: Loops::find(module),
        }
    }

    /// The nest around the loop at `address`. In a short main program, all that follows is taken too.
    pub fn nest_at(&self, address: usize) -> Option<Region> {
        // This is asked at every step while the interpreter looks for code to compile, and the
        // table of targets is the quicker to say no.
        if !self.module.is_jump_target(address) {
            return None;
        }
        let nest = self.loops.nest_around(address)?;
        if nest.len() > LONGEST_FUNCTION {
            return self.part_from(address);
        }
        let rest = nest.start..self.module.routines()[MAIN].code.end;
        let takes_rest =
            self.runs_once(nest.start) && rest.len() <= LONGEST_REST && self.fits(&rest);
        Some(Region::Code {
            code: if takes_rest { rest } else { nest },
            entry: address,
        })
    }

    /// The rest of the part that holds `address`, if that is in a loop too long to compile whole.
    pub fn part_from(&self, address: usize) -> Option<Region> {
        Some(Region::Code {
            code: address..self.loops.part_end(address)?,
            entry: address,
        })
    }

    /// The procedure that begins here, if only a call leads here.
    pub fn procedure_at(&self, address: usize) -> Option<Region> {
        if self.module.is_jump_target(address) {
            return None;
        }
        let procedures = &self.module.procedures;
        let found = procedures.binary_search_by_key(&address, |procedure| procedure.entry as usize);
        found.ok().map(Region::Procedure)
    }

    /// The address after the loop that begins here, if one does.
    pub fn loop_end(&self, address: usize) -> Option<usize> {
        if !self.module.is_jump_target(address) {
            return None;
        }
        self.loops.end_of(address)
    }

    /// Whether the run never comes back to code that starts here, once it has left it.
    pub fn runs_once(&self, address: usize) -> bool {
        self.module.routines()[MAIN].code.contains(&address) && !self.loops.enclose(address)
    }

    pub fn code_of(&self, procedure: usize) -> Range<usize> {
        self.module.routines()[routine_of(procedure)].code.clone()
    }
}

/// What is small enough to compile, or to inline.
impl RegionMap {
    /// The instructions in a region and in all that it calls; `None` if it is not to be compiled.
    pub fn size_of(&self, region: &Region) -> Option<usize> {
        let code = match *region {
            Region::Code { ref code, .. } if self.fits(code) => code.clone(),
            Region::Procedure(number) if self.is_compilable(number) => self.code_of(number),
            _ => return None,
        };
        let mut size = code.len();
        for callee in self.callees(&code) {
            size += self.code_of(callee).len();
        }
        (size <= MOST_COMPILED_AT_ONCE).then_some(size)
    }

    /// The procedures that machine code for `code` may call, directly or not.
    /// The search stops once they are too many to compile, at even one instruction each.
    pub fn callees(&self, code: &Range<usize>) -> BTreeSet<usize> {
        let mut callees = BTreeSet::new();
        let mut unvisited = vec![code.clone()];
        while let Some(code) = unvisited.pop()
            && callees.len() <= MOST_COMPILED_AT_ONCE
        {
            for instruction in &self.module.code[code] {
                let Instruction::Call(number) = *instruction else {
                    continue;
                };
                let number = number as usize;
                if self.is_compilable(number) && callees.insert(number) {
                    unvisited.push(self.code_of(number));
                }
            }
        }
        callees
    }

    pub fn is_compilable(&self, procedure: usize) -> bool {
        self.module.procedures[procedure].variables.len() <= MOST_VARIABLES
            && self.fits(&self.code_of(procedure))
    }

    pub fn is_inlinable(&self, procedure: usize) -> bool {
        let code = self.code_of(procedure);
        code.len() <= LONGEST_INLINED && !self.loops.any_in(code) && !self.has_arrays(procedure)
    }

    /// If the procedure begins as `if … then return …`, and calls nothing there, the address after that.
    pub fn base_case_end(&self, procedure: usize) -> Option<usize> {
        if self.has_arrays(procedure) {
            return None;
        }
        let mut has_tested = false;
        for address in self.code_of(procedure).take(LONGEST_BASE_CASE) {
            match self.module.code[address] {
                Instruction::Return if has_tested => return Some(address + 1),
                // A jump forward, which leaves nothing on the stack.
                Instruction::JumpIfZero(0..) if self.module.depth_at(address + 1) == Some(0) => {
                    has_tested = true;
                }
                instruction if instruction.only_computes() => {}
                _ => return None,
            }
        }
        None
    }

    fn has_arrays(&self, procedure: usize) -> bool {
        let variables = &self.module.procedures[procedure].variables;
        variables.iter().any(|variable| variable.length.is_some())
    }

    /// Whether the code is short enough to compile, and its stack shallow enough.
    fn fits(&self, code: &Range<usize>) -> bool {
        let addresses = code.clone();
        let mut depths = addresses.filter_map(|address| self.module.depth_at(address));
        code.len() <= LONGEST_FUNCTION && depths.all(|depth| depth < DEEPEST_STACK)
    }
}
