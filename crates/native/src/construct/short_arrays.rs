//! Arrays whose elements are all short, found by scanning them.

use std::collections::BTreeSet;

use comm_isa::Instruction;
use comm_vm::Machine;
use comm_vm::tier::Place;

use super::feedback::Feedback;
use super::{Hope, Lessons};
use crate::ssa::{Cell, Range, Space, Speculation, Wager};
use crate::survey::{Region, Survey};

/// A longer array takes more time to scan than a compilation does.
pub(super) const LONGEST_SCANNED: u32 = 1 << 21;

pub(crate) struct ShortArray {
    pub(super) cell: Cell,
    pub length: u32,
    pub(super) range: Range,
    pub speculation: Speculation,
}

impl ShortArray {
    /// An unset element passes, as reading it has a guard of its own.
    pub fn admits(&self, machine: &Machine) -> bool {
        let elements = &machine.cells()[self.cell.offset as usize..][..self.length as usize];
        elements.iter().fold(true, |all, element| {
            all & self.range.contains(element.word())
        })
    }
}

/// The global arrays that the region or its callees read, and that are short now.
pub(super) fn choose(
    survey: &Survey,
    feedback: &mut Feedback<'_>,
    region: &Region,
    lessons: &Lessons,
) -> Vec<ShortArray> {
    let (Region::Code { code, .. }, Hope::Same) = (region, lessons.hope) else {
        return Vec::new();
    };
    let callees = survey
        .callees(code)
        .into_iter()
        .flat_map(|callee| survey.code_of(callee));
    let mut read = BTreeSet::new();
    for address in code.clone().chain(callees) {
        if let Instruction::GetElement(offset, length @ ..=LONGEST_SCANNED) =
            survey.module.code[address]
        {
            read.insert((offset, length));
        }
    }
    let mut arrays = Vec::new();
    for (offset, length) in read {
        let speculation = Speculation {
            address: offset as usize,
            wager: Wager::Elements,
        };
        if feedback.is_small(Place::Variable {
            routine: 0,
            cell: offset,
        }) && !lessons.failed_speculations.contains(&speculation)
        {
            let cell = Cell {
                space: Space::Ram,
                offset,
                is_array: true,
            };
            let mut candidates =
                [Range::NATURAL, Range::SHORT]
                    .into_iter()
                    .map(|range| ShortArray {
                        cell,
                        length,
                        range,
                        speculation,
                    });
            arrays.extend(candidates.find(|array| array.admits(feedback.machine)));
        }
    }
    arrays
}
