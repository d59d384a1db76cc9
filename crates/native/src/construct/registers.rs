//! Which variables of a region become SSA values, and so can live in the processor's registers.
//!
//! A small variable can, and so can one that fits two words. Any other is *boxed*: it stays in its
//! cell. Copies of a big integer share its memory, and the memory account must be the same on every
//! engine, so a two-word variable that is copied, or given a copy, is boxed too.

use std::collections::BTreeMap;
use std::ops::Range as Addresses;

use comm_isa::Instruction::{self, *};
use comm_vm::Value;
use comm_vm::tier::{Place, routine_number};

use super::feedback::Feedback;
use super::{DeoptHistory, Specialization};
use crate::regions::RegionMap;
use crate::ssa::Range;

/// The most variables of one routine that are SSA values. Each side exit has code for each of them.
pub(crate) const MOST_REGISTERS: usize = 24;

/// How many uses one in a loop counts for.
const LOOP_WEIGHT: u64 = 8;

/// What a cell must hold when the host enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    /// A small integer in this range. Without one, the cell may also be unset.
    Word(Option<Range>),
    Wide {
        is_assigned: bool,
    },
}

impl Expectation {
    pub fn admits(self, value: &Value) -> bool {
        match self {
            Self::Word(Some(range)) => value.small().is_some() && range.contains(value.word()),
            Self::Word(None) => value.small().is_some() || value.is_unset(),
            Self::Wide { is_assigned } => {
                value.two_words().is_some() && !(is_assigned && value.is_shared())
            }
        }
    }
}

/// The region's most used variables, and then its operands.
pub(super) fn choose(
    regions: &RegionMap,
    feedback: &mut Feedback<'_>,
    code: &Addresses<usize>,
    history: &DeoptHistory,
) -> Vec<(u32, Expectation)> {
    let module = &regions.module;
    let routine = routine_number(module, code.start);
    let frame = &feedback.machine.cells()[feedback.machine.frame_start()..];
    let instructions = &module.code[code.clone()];
    // A call keeps variables in their cells, where two words do not fit.
    let makes_calls = instructions
        .iter()
        .any(|instruction| matches!(instruction, Call(_)));

    let mut chosen = Vec::new();
    for cell in by_use(regions, code) {
        let place = Place::Variable { routine, cell };
        let value = &frame[cell as usize];
        let is_assigned = instructions
            .iter()
            .any(|it| matches!(*it, Set(at) | SetLocal(at) if at == cell));
        let wide = Expectation::Wide { is_assigned };
        if feedback.is_small(place) {
            let range = match history.specialization {
                _ if !is_assigned && regions.runs_once(code.start) => Range::only(value.word()),
                Specialization::Constants => Range::only(value.word()),
                Specialization::Ranges => Range::around(value.word()),
                Specialization::Generic => Range::ANY,
            };
            chosen.push((
                cell,
                Expectation::Word((!value.is_unset()).then_some(range)),
            ));
        } else if !makes_calls
            && !history.boxed.contains(&cell)
            && wide.admits(value)
            && feedback.fits_two_words(place)
        {
            chosen.push((cell, wide));
        }
        if chosen.len() == MOST_REGISTERS {
            break;
        }
    }
    let operands =
        (module.routines()[routine].frame_cells..).take(feedback.machine.operands().len());
    chosen.extend(operands.map(|cell| (cell, Expectation::Word(Some(Range::ANY)))));
    chosen
}

/// The single cells of its own frame that the code names and no callee does, most used first.
pub(super) fn by_use(regions: &RegionMap, code: &Addresses<usize>) -> Vec<u32> {
    let module = &regions.module;
    let is_main = routine_number(module, code.start) == 0;
    let own_cell = |instruction: Instruction| match instruction {
        Get(cell) | Read(cell) | Set(cell) if is_main => Some(cell),
        GetLocal(cell) | SetLocal(cell) => Some(cell),
        _ => None,
    };
    let mut uses: BTreeMap<u32, u64> = BTreeMap::new();
    let mut loop_ends = Vec::new();
    for address in code.clone() {
        loop_ends.retain(|&end| end > address);
        loop_ends.extend(regions.loop_at(address).map(|found| found.end));
        if let Some(cell) = own_cell(module.code[address]) {
            *uses.entry(cell).or_default() += LOOP_WEIGHT.pow(loop_ends.len().min(8) as u32);
        }
    }
    for callee in if is_main {
        regions.callees(code)
    } else {
        Default::default()
    } {
        for instruction in &module.code[regions.code_of(callee)] {
            if let Get(cell) | Read(cell) | Set(cell) = instruction {
                uses.remove(cell);
            }
        }
    }
    let mut cells: Vec<u32> = uses.keys().copied().collect();
    cells.sort_by_key(|cell| std::cmp::Reverse(uses[cell]));
    cells
}
