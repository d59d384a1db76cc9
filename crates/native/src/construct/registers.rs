//! Chooses which variables become values of the graph, and so can live in the processor's
//! registers.
//!
//! A *small* variable, which has always fitted 63 bits, can. So can a *wide* one, which fits two
//! words. Any other is *boxed*: it stays in its memory cell. Copies of a big integer share its
//! memory, and the memory that a run is charged must be the same on every engine, so a wide
//! variable that is copied, or given a copy, is boxed too.
//!
//! The *root* is the code that is entered in mid-run, by the *host*, the Rust code around it. For
//! each of its registers there is an [`EntryGuard`], which says what the variable must hold by
//! then.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range as Addresses;

use comm_isa::Instruction::{self, Call, Get, GetLocal, Read, Set, SetLocal};
use comm_vm::Value;
use comm_vm::tier::{Place, routine_number};

use super::feedback::Feedback;
use super::history::{DeoptHistory, Specialization};
use crate::regions::{MAIN, RegionMap, routine_of};
use crate::ssa::Range;

/// The most variables of one routine that are kept in registers. Each way out of the machine code
/// may have to store them all.
pub(crate) const MOST_REGISTERS: usize = 24;

/// A guess at a loop's rounds: a use inside one counts for this many outside.
const LOOP_WEIGHT: u64 = 8;

/// Deeper loops add no weight, so that the counts cannot overflow.
const DEEPEST_WEIGHED: usize = 8;

/// A check that the host makes of one cell of the frame, before it enters the code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EntryGuard {
    pub cell: u32,
    pub expectation: Expectation,
}

impl EntryGuard {
    pub(super) fn any_small(cell: u32) -> Self {
        Self {
            cell,
            expectation: Expectation::Small(Range::ANY),
        }
    }
}

/// What a cell must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    Small(Range),
    SmallOrUnset,
    /// An integer from 0 to 2^128 - 1. If the code assigns the variable, no other may share it.
    Wide {
        is_assigned: bool,
    },
}

impl Expectation {
    pub fn admits(self, value: &Value) -> bool {
        match self {
            Self::Small(range) => value.small().is_some() && range.contains(value.word()),
            Self::SmallOrUnset => value.small().is_some() || value.is_unset(),
            Self::Wide { is_assigned } => {
                value.two_words().is_some() && !(is_assigned && value.is_shared())
            }
        }
    }
}

/// The cells that the root keeps in registers: its most used variables, and then its operands.
pub(super) fn choose(
    regions: &RegionMap,
    feedback: &mut Feedback<'_>,
    code: &Addresses<usize>,
    history: &DeoptHistory,
) -> Vec<EntryGuard> {
    let module = &regions.module;
    let machine = feedback.machine;
    let routine = routine_number(module, code.start);
    let frame = &machine.cells()[machine.frame_start()..];
    let instructions = &module.code[code.clone()];
    // A call keeps variables in their cells, where two words do not fit.
    let makes_calls = instructions.iter().any(|it| matches!(it, Call(_)));

    let mut guards = Vec::new();
    for cell in most_used_first(regions, code) {
        let place = Place::Variable { routine, cell };
        let value = &frame[cell as usize];
        let is_assigned = assigns(instructions, cell);
        if feedback.is_small(place) {
            let is_constant = !is_assigned && regions.runs_once(code.start);
            let expectation = if is_constant {
                expect_small(value, Specialization::Constants)
            } else {
                expect_small(value, history.specialization)
            };
            guards.push(EntryGuard { cell, expectation });
        } else if !makes_calls && !history.boxed.contains(&cell) {
            let expectation = Expectation::Wide { is_assigned };
            if expectation.admits(value) && feedback.fits_two_words(place) {
                guards.push(EntryGuard { cell, expectation });
            }
        }
        if guards.len() == MOST_REGISTERS {
            break;
        }
    }
    let first_operand = module.routines()[routine].frame_cells;
    let operands = first_operand..first_operand + machine.operands().len() as u32;
    guards.extend(operands.map(EntryGuard::any_small));
    guards
}

/// The cells that a procedure keeps in registers: its most used small variables, and then any others.
pub(super) fn choose_for_procedure(
    regions: &RegionMap,
    feedback: &mut Feedback<'_>,
    number: usize,
) -> Vec<u32> {
    let mut cells = most_used_first(regions, &regions.code_of(number));
    for variable in &regions.module.procedures[number].variables {
        if variable.length.is_none() && !cells.contains(&variable.address) {
            cells.push(variable.address);
        }
    }
    cells.retain(|&cell| feedback.is_small_variable(routine_of(number), cell));
    cells.truncate(MOST_REGISTERS);
    cells
}

fn assigns(instructions: &[Instruction], cell: u32) -> bool {
    instructions.contains(&Set(cell)) || instructions.contains(&SetLocal(cell))
}

/// What to expect of a small variable that has this value now.
fn expect_small(value: &Value, specialization: Specialization) -> Expectation {
    if value.is_unset() {
        return Expectation::SmallOrUnset;
    }
    Expectation::Small(match specialization {
        Specialization::Constants => Range::only(value.word()),
        Specialization::Ranges => Range::around(value.word()),
        Specialization::Generic => Range::ANY,
    })
}

/// The single cells of its own frame that the code names and no callee does.
fn most_used_first(regions: &RegionMap, code: &Addresses<usize>) -> Vec<u32> {
    let mut uses = weighed_uses(regions, code);
    if routine_number(&regions.module, code.start) == MAIN {
        // A callee looks for a global in its cell, so that is where it must stay.
        for callee in regions.callees(code) {
            for instruction in &regions.module.code[regions.code_of(callee)] {
                if let Get(cell) | Read(cell) | Set(cell) = instruction {
                    uses.remove(cell);
                }
            }
        }
    }
    let mut cells: Vec<u32> = uses.keys().copied().collect();
    cells.sort_by_key(|cell| Reverse(uses[cell]));
    cells
}

/// An estimate of how often the code uses each single cell of its own frame.
fn weighed_uses(regions: &RegionMap, code: &Addresses<usize>) -> BTreeMap<u32, u64> {
    let is_main = routine_number(&regions.module, code.start) == MAIN;
    let mut uses = BTreeMap::new();
    // The ends of the loops around the address.
    let mut loop_ends = Vec::new();
    for address in code.clone() {
        loop_ends.retain(|&end| end > address);
        loop_ends.extend(regions.loop_end(address));
        let cell = match regions.module.code[address] {
            Get(cell) | Read(cell) | Set(cell) if is_main => cell,
            GetLocal(cell) | SetLocal(cell) => cell,
            _ => continue,
        };
        let depth = loop_ends.len().min(DEEPEST_WEIGHED);
        *uses.entry(cell).or_default() += LOOP_WEIGHT.pow(depth as u32);
    }
    uses
}
