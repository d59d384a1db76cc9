//! From stack code to graphs in static single assignment form (SSA).
//!
//! The method is *abstract interpretation*. The builder runs the instructions once, with a stack
//! and variables that hold the graph's values in place of integers. Reading a variable pushes its
//! value, and assigning one only changes which value it stands for. An operator adds a node.
//! Here is `while i < n do i := i + 1 done`, with integers shown untagged:
//!
//! ```text
//! code        stack after   variables     added to the graph
//!                           i=v1 n=v2     header(v1, v2):
//! READ i      v1
//! READ n      v1 v2
//! LT          v3                              v3 = v1 < v2
//! JMPZ end                                    if v1 < v2 then body(v1, v2) else exit
//!                           i=v4 n=v5     body(v4, v5):
//! READ i      v4
//! PUSH 1      v4 1
//! ADD         v6                              v6 = v4 + 1, or exit to `READ i` with i=v4 n=v5
//! SET i                     i=v6 n=v5
//! JMP back                                    jump header(v6, v5)
//! ```
//!
//! Every block that is jumped to takes all the variables as parameters, and a pass later drops
//! those that are not needed, here `n`. That is the method of Aycock and Horspool, "Simple
//! Generation of Static Single-Assignment Form" (2000), with parameters in place of φ-functions.
//!
//! The code is *speculative*. The run so far, the [`feedback`], says that `i` has always been
//! small, so the sum is one machine addition with a *guard* against overflow. A guard that fails
//! *deoptimises*: it restores the machine from a *snapshot*, and the step engine goes on from there.
//!
//! | Files | Their job |
//! | --- | --- |
//! | [`feedback`], [`history`] | what the run, and earlier code for the region, have shown |
//! | [`registers`], [`short_arrays`] | what the code may take for granted on entry |
//! | [`builder`], [`activation`], [`operand`] | the state of the abstract interpreter |
//! | [`entry`], [`walk`], [`jumps`], [`segments`] | its way through the code, and its snapshots |
//! | [`arithmetic`], [`comparisons`], [`variables`], [`calls`] | each kind of instruction |
//! | [`stack`], [`ownership`] | the forms of an integer, and who frees a big one |
//!
//! [`build`] is given a *region*: a loop or a procedure that is compiled as one piece. An integer
//! is *small* if it fits 63 bits, and the *step engine* is the plain interpreter.

mod activation;
mod arithmetic;
mod builder;
mod calls;
mod comparisons;
mod entry;
mod feedback;
mod history;
mod jumps;
mod operand;
mod ownership;
mod registers;
mod segments;
mod short_arrays;
mod stack;
mod variables;
mod walk;

use std::collections::BTreeMap;
use std::ops::Range as Addresses;

use builder::Builder;
use comm_vm::tier::Handle;
use feedback::Feedback;

use crate::branches::BranchProfile;
use crate::regions::{Region, RegionMap};
use crate::ssa::Graph;

pub(crate) use feedback::Assumptions;
pub(crate) use history::{DeoptHistory, Specialization};
pub(crate) use registers::{EntryGuard, Expectation, MOST_REGISTERS};
pub(crate) use short_arrays::ShortArray;

/// What graphs are built from.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub regions: &'a RegionMap,
    /// The machine stands at the region's entry. Its *profile* says what sizes of integer the run
    /// has met.
    pub machine: &'a Handle<'a>,
    pub branches: &'a BranchProfile,
    /// Whether the code is to count its steps.
    pub is_metered: bool,
}

/// The graphs that become one piece of machine code.
#[derive(Default)]
pub(crate) struct Graphs {
    /// The graph of the region's own code. `None` if the region is a procedure, which is then among
    /// the others.
    pub root: Option<Graph>,
    pub procedures: BTreeMap<usize, Graph>,
    /// What the frame must hold on entry.
    pub entry_guards: Vec<EntryGuard>,
    /// What the arrays must hold on entry.
    pub arrays: Vec<ShortArray>,
    /// What the profile must still say on entry.
    pub assumptions: Assumptions,
    /// The instructions that were translated, counting each copy.
    pub instructions: usize,
}

/// Builds a region, and every procedure that it may call.
pub(crate) fn build(inputs: Inputs<'_>, region: &Region, history: &mut DeoptHistory) -> Graphs {
    let regions = inputs.regions;
    limit_specialization(regions, region, history);
    let mut feedback = Feedback::new(inputs.machine, inputs.branches, history);
    let arrays = short_arrays::choose(regions, &mut feedback, region, history);
    let mut construction = Construction {
        regions,
        feedback,
        is_metered: inputs.is_metered,
        graphs: Graphs {
            arrays,
            ..Graphs::default()
        },
        callees: Vec::new(),
    };
    match region {
        Region::Code { code, entry } => construction.add_root(code, *entry, history),
        Region::Procedure(number) => {
            let parameters = construction.add_procedure(*number);
            let guards = parameters.into_iter().map(EntryGuard::any_small);
            construction.graphs.entry_guards = guards.collect();
        }
    }
    while let Some(callee) = construction.callees.pop() {
        if !construction.graphs.procedures.contains_key(&callee) {
            construction.add_procedure(callee);
        }
    }
    Graphs {
        assumptions: construction.feedback.into_assumptions(),
        ..construction.graphs
    }
}

/// Rules out the specialisations that cannot pay for this region.
fn limit_specialization(regions: &RegionMap, region: &Region, history: &mut DeoptHistory) {
    let start = region.start(regions);
    if regions.part_from(start).is_some() {
        // A part of a long loop takes too long to compile again after a wrong guess.
        history.specialization = Specialization::Generic;
    } else if history.specialization == Specialization::Constants && !regions.runs_once(start) {
        history.specialization = Specialization::Ranges;
    }
}

/// A region's graphs, while they are built one by one.
struct Construction<'a> {
    regions: &'a RegionMap,
    feedback: Feedback<'a>,
    is_metered: bool,
    graphs: Graphs,
    /// The procedures that the graphs so far call. Each needs a graph too.
    callees: Vec<usize>,
}

impl<'a> Construction<'a> {
    fn builder(&mut self) -> Builder<'_, 'a> {
        let arrays = &self.graphs.arrays;
        Builder::new(self.regions, &mut self.feedback, arrays, self.is_metered)
    }

    /// A *wide* variable, kept in two registers, may not be copied, and only building shows which
    /// are. Those are then *boxed*, or left in memory, and the building starts again.
    fn add_root(&mut self, code: &Addresses<usize>, entry: usize, history: &mut DeoptHistory) {
        loop {
            let guards = registers::choose(self.regions, &mut self.feedback, code, history);
            let mut builder = self.builder();
            builder.build_root(code.clone(), entry, &guards);
            if builder.copied_wide.is_empty() {
                let Builder {
                    graph,
                    callees,
                    translated,
                    ..
                } = builder;
                self.callees.extend(callees);
                self.graphs.instructions += translated;
                self.graphs.root = Some(graph);
                self.graphs.entry_guards = guards;
                return;
            }
            history.boxed.extend(builder.copied_wide);
        }
    }

    /// Returns the cells of the parameters that are passed in registers.
    fn add_procedure(&mut self, number: usize) -> Vec<u32> {
        let mut builder = self.builder();
        let parameters = builder.build_procedure(number);
        let Builder {
            graph,
            callees,
            translated,
            ..
        } = builder;
        self.callees.extend(callees);
        self.graphs.instructions += translated;
        self.graphs.procedures.insert(number, graph);
        parameters
    }
}
