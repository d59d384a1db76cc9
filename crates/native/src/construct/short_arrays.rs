//! Finds the *short* arrays: those whose elements all fit 31 bits. The builder asks before it makes
//! the graphs of a *region*, the piece of code that is being compiled.
//!
//! The sum or product of two such elements cannot overflow, so `c[i] := a[i] * b[i]` needs no
//! *guard*, or run-time check, on the product. A guard on each store to a short array keeps it
//! short, and often cannot fail either.
//!
//! The other engines do not keep this true, so the arrays are scanned on entry. That pays only for
//! code that is entered once.

use std::collections::BTreeSet;
use std::ops::Range as Addresses;

use comm_isa::Instruction;
use comm_vm::Machine;

use super::feedback::Feedback;
use super::history::{DeoptHistory, Specialization};
use crate::regions::{MAIN, Region, RegionMap};
use crate::ssa::{Cell, Range, Space, Speculation, SpeculationKind};

/// A longer array takes more time to scan than a compilation does.
const LONGEST_SCANNED: u32 = 1 << 21;

/// A global array, and a range that all its elements are in.
pub(crate) struct ShortArray {
    pub(super) cell: Cell,
    length: u32,
    pub(super) range: Range,
    /// The guess that is recorded as wrong if a store does not keep to the range, so that it is not
    /// made again.
    pub(super) speculation: Speculation,
}

impl ShortArray {
    /// Scans the array. An unset element passes, as reading it has a guard of its own.
    pub fn admits(&self, machine: &Machine) -> bool {
        let first = self.cell.offset as usize;
        let elements = &machine.cells()[first..first + self.length as usize];
        // A loop that never leaves early can be compiled to vector instructions.
        let mut are_all_within = true;
        for element in elements {
            are_all_within &= self.range.contains(element.word());
        }
        are_all_within
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct GlobalArray {
    first_cell: u32,
    length: u32,
}

/// The global arrays that the region or its callees read, and that are short now.
pub(super) fn choose(
    regions: &RegionMap,
    feedback: &mut Feedback<'_>,
    region: &Region,
    history: &DeoptHistory,
) -> Vec<ShortArray> {
    let mut arrays = Vec::new();
    if let Region::Code { code, .. } = region
        && history.specialization == Specialization::Constants
    {
        for array in arrays_read(regions, code) {
            arrays.extend(as_short(array, feedback));
        }
    }
    arrays
}

/// Those that the code or its callees read, and that are not too long to scan.
fn arrays_read(regions: &RegionMap, code: &Addresses<usize>) -> BTreeSet<GlobalArray> {
    let mut routines = vec![code.clone()];
    for callee in regions.callees(code) {
        routines.push(regions.code_of(callee));
    }
    let mut arrays = BTreeSet::new();
    for address in routines.into_iter().flatten() {
        if let Instruction::GetElement(first_cell, length) = regions.module.code[address]
            && length <= LONGEST_SCANNED
        {
            arrays.insert(GlobalArray { first_cell, length });
        }
    }
    arrays
}

/// The array with a range that holds its elements now, unless it has outgrown one before.
fn as_short(array: GlobalArray, feedback: &mut Feedback<'_>) -> Option<ShortArray> {
    let speculation = Speculation {
        address: array.first_cell as usize,
        kind: SpeculationKind::ShortElements,
    };
    if !feedback.is_small_variable(MAIN, array.first_cell)
        || feedback.failed_speculations.contains(&speculation)
    {
        return None;
    }
    let cell = Cell {
        space: Space::Ram,
        offset: array.first_cell,
        is_array: true,
    };
    for range in [Range::NATURAL, Range::SHORT] {
        let candidate = ShortArray {
            cell,
            length: array.length,
            range,
            speculation,
        };
        if candidate.admits(feedback.machine) {
            return Some(candidate);
        }
    }
    None
}
