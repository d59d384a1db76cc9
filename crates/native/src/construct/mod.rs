//! From verified instructions to graphs, by running the code on SSA values in place of integers.
//!
//! Code is built in *segments*, each of which changes a variable or prints at its very end or not at
//! all. So a guard anywhere in one can exit to the segment's start, with the variables as they are.

mod arithmetic;
mod arrays;
mod builder;
mod calls;
mod control;
mod feedback;
mod history;
mod operand;
mod operands;
mod registers;
mod short_arrays;
mod variables;

use std::collections::BTreeMap;

use builder::Builder;
use comm_vm::Machine;
use feedback::Feedback;

use crate::branches::BranchProfile;
use crate::regions::{Region, RegionMap};
use crate::ssa::{Graph, Range};

pub(crate) use feedback::Assumptions;
pub(crate) use history::{DeoptHistory, Specialization};
pub(crate) use registers::{Expectation, MOST_REGISTERS};
pub(crate) use short_arrays::ShortArray;

/// The graphs that become one piece of machine code.
pub(crate) struct Graphs {
    /// `None` if the region is a procedure, which is then among the others.
    pub root: Option<Graph>,
    pub procedures: BTreeMap<usize, Graph>,
    /// What the frame must hold on entry.
    pub expectations: Vec<(u32, Expectation)>,
    pub arrays: Vec<ShortArray>,
    pub assumptions: Assumptions,
    /// The instructions that were translated, counting each copy.
    pub instructions: usize,
}

/// Builds a region, at whose start the machine stands, and every procedure that it may call.
pub(crate) fn build(
    regions: &RegionMap,
    machine: &Machine,
    branches: &BranchProfile,
    region: &Region,
    is_metered: bool,
    history: &mut DeoptHistory,
) -> Graphs {
    let start = region.start(regions);
    if regions.part_from(start).is_some() {
        // A part takes too long to compile for guesses to pay.
        history.specialization = Specialization::Generic;
    } else if history.specialization == Specialization::Constants && !regions.runs_once(start) {
        history.specialization = Specialization::Ranges;
    }
    let mut feedback = Feedback::new(machine, branches, history);
    let mut graphs = Graphs {
        root: None,
        procedures: BTreeMap::new(),
        expectations: Vec::new(),
        arrays: short_arrays::choose(regions, &mut feedback, region, history),
        assumptions: Assumptions::default(),
        instructions: 0,
    };
    let mut wanted = Vec::new();
    match region {
        Region::Procedure(number) => wanted.push(*number),
        Region::Code { code, entry } => loop {
            graphs.expectations = registers::choose(regions, &mut feedback, code, history);
            let mut builder = Builder::new(regions, &mut feedback, &graphs.arrays, is_metered);
            builder.root(code.clone(), *entry, &graphs.expectations);
            if builder.copied.is_empty() {
                graphs.instructions += builder.translated;
                graphs.root = Some(builder.graph);
                wanted = builder.called;
                break;
            }
            history.boxed.extend(builder.copied);
        },
    }
    while let Some(number) = wanted.pop() {
        if let std::collections::btree_map::Entry::Vacant(place) = graphs.procedures.entry(number) {
            let mut builder = Builder::new(regions, &mut feedback, &graphs.arrays, is_metered);
            let passed = builder.procedure(number);
            if *region == Region::Procedure(number) {
                graphs.expectations = passed
                    .into_iter()
                    .map(|cell| (cell, Expectation::Word(Some(Range::ANY))))
                    .collect();
            }
            graphs.instructions += builder.translated;
            wanted.extend(builder.called);
            place.insert(builder.graph);
        }
    }
    graphs.assumptions = feedback.into_assumptions();
    graphs
}
