//! Arrays whose elements are all short, found by scanning them.

use std::collections::BTreeSet;

use comm_isa::Instruction;
use comm_vm::Machine;
use comm_vm::tier::Place;

use super::feedback::Feedback;
use super::{DeoptHistory, Specialization};
use crate::regions::{Region, RegionMap};
use crate::ssa::{Cell, Range, Space, Speculation, SpeculationKind};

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
    regions: &RegionMap,
    feedback: &mut Feedback<'_>,
    region: &Region,
    history: &DeoptHistory,
) -> Vec<ShortArray> {
    let (Region::Code { code, .. }, Specialization::Constants) = (region, history.specialization)
    else {
        return Vec::new();
    };
    let callees = regions
        .callees(code)
        .into_iter()
        .flat_map(|callee| regions.code_of(callee));
    let mut read = BTreeSet::new();
    for address in code.clone().chain(callees) {
        if let Instruction::GetElement(offset, length @ ..=LONGEST_SCANNED) =
            regions.module.code[address]
        {
            read.insert((offset, length));
        }
    }
    let mut arrays = Vec::new();
    for (offset, length) in read {
        let speculation = Speculation {
            address: offset as usize,
            kind: SpeculationKind::ShortElements,
        };
        if feedback.is_small(Place::Variable {
            routine: 0,
            cell: offset,
        }) && !history.failed_speculations.contains(&speculation)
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
