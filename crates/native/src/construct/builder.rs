//! The state of a graph under construction. Its other methods are in the files for each kind of instruction.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range as Addresses;

use comm_isa::Verified;

use super::feedback::Feedback;
use super::operand::Operand;
use super::registers::Expectation;
use super::short_arrays::ShortArray;
use crate::regions::RegionMap;
use crate::ssa::{
    BlockId, End, Graph, Op, Range, Saved, Snapshot, SnapshotId, Speculation, Type, Value,
};

/// Where a jump goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    At(usize),
    /// The end of a round of the loop at this address, where all its jumps back meet.
    Latch(Reverse<usize>),
}

/// Builds one graph.
pub(super) struct Builder<'b, 'm> {
    pub regions: &'b RegionMap,
    pub module: &'b Verified,
    pub feedback: &'b mut Feedback<'m>,
    pub arrays: &'b [ShortArray],
    pub is_metered: bool,
    pub graph: Graph,
    /// The block that is being filled.
    pub block: BlockId,
    /// The graph's own routine, then each that is being inlined into it.
    pub activations: Vec<Activation>,
    /// The variables of all activations that are SSA values, and then their operands.
    pub registers: Vec<Register>,
    pub stack: Vec<Operand>,
    pub fuel: Value,
    pub segment: Segment,
    pub variable_count: u32,
    pub translated: usize,
    pub called: Vec<usize>,
    /// Wide variables that turned out to be copied, and so must be boxed: see [`registers`].
    pub copied: Vec<u32>,
}

/// One routine's part in a graph.
pub(super) struct Activation {
    pub role: Role,
    pub routine: usize,
    pub code: Addresses<usize>,
    /// Where its frame starts, from the graph's.
    pub frame: u32,
    pub first_register: usize,
    pub first_operand: usize,
    /// What its call would have put in the link cells, if it is inlined.
    pub links: Vec<Saved>,
    pub labels: BTreeMap<Label, BlockId>,
    pub untranslated: BTreeSet<Label>,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    /// The host enters it, and its `RET` is an exit.
    Root,
    Called,
    /// Its `RET` goes to `returns`. If only its base case is inlined, its other paths go to `calls`.
    Inlined {
        returns: BlockId,
        calls: Option<BlockId>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Register {
    /// From the start of the graph's frame.
    pub cell: u32,
    pub variable: u32,
    pub value: Value,
}

#[derive(Default)]
pub(super) struct Segment {
    pub address: usize,
    pub stack: Vec<Operand>,
    pub exit: Option<SnapshotId>,
    /// The instructions in it that have not been charged.
    pub steps: i64,
    /// The positions on the stack whose cells own a value that it has not yet used up.
    pub owners: Vec<usize>,
}

impl<'b, 'm> Builder<'b, 'm> {
    pub(super) fn new(
        regions: &'b RegionMap,
        feedback: &'b mut Feedback<'m>,
        arrays: &'b [ShortArray],
        is_metered: bool,
    ) -> Self {
        let mut graph = Graph::default();
        graph.wraps = regions.module.wraps;
        graph.element_ranges = arrays
            .iter()
            .map(|array| (array.cell, array.range))
            .collect();
        let mut builder = Self {
            regions,
            module: &regions.module,
            feedback,
            arrays,
            is_metered,
            block: graph.add_block(),
            fuel: graph.constant(0),
            graph,
            activations: Vec::new(),
            registers: Vec::new(),
            stack: Vec::new(),
            segment: Segment::default(),
            variable_count: 0,
            translated: 0,
            called: Vec::new(),
            copied: Vec::new(),
        };
        builder.receive_fuel();
        builder
    }

    pub(super) fn root(
        &mut self,
        code: Addresses<usize>,
        entry: usize,
        expectations: &[(u32, Expectation)],
    ) {
        let routine = comm_vm::tier::routine_number(self.module, code.start);
        self.activate(Role::Root, routine, code.clone(), 0, Vec::new());
        let frame_cells = self.module.routines()[routine].frame_cells;
        let mut wide_count = 0;
        for &(cell, expectation) in expectations {
            let variable = self.variable_count;
            let value = match expectation {
                Expectation::Word(range) if let Some(word) = range.and_then(Range::constant) => {
                    self.graph.constant(word)
                }
                Expectation::Word(range) => self.word(
                    Op::Entered {
                        cell,
                        variable,
                        range,
                    },
                    &[],
                ),
                Expectation::Wide { .. } => {
                    wide_count += 1;
                    self.emit(Op::EnteredWide(wide_count - 1), Type::Wide, &[])
                }
            };
            if cell < frame_cells {
                self.add_register(cell, value);
            } else {
                self.push(Operand::small(value));
            }
        }
        self.translate_from(entry);
    }

    pub(super) fn activate(
        &mut self,
        role: Role,
        routine: usize,
        code: Addresses<usize>,
        frame: u32,
        links: Vec<Saved>,
    ) {
        let sizes = &self.module.routines()[routine];
        self.graph.reach = self
            .graph
            .reach
            .max(frame + sizes.frame_cells + sizes.max_depth);
        self.activations.push(Activation {
            role,
            routine,
            code,
            frame,
            first_register: self.registers.len(),
            first_operand: self.stack.len(),
            links,
            labels: BTreeMap::new(),
            untranslated: BTreeSet::new(),
        });
    }

    pub(super) fn add_register(&mut self, cell: u32, value: Value) {
        self.registers.push(Register {
            cell,
            variable: self.variable_count,
            value,
        });
        self.variable_count += 1;
    }

    /// The routine that is being translated.
    pub(super) fn now(&self) -> &Activation {
        self.activations
            .last()
            .expect("code is translated inside an activation")
    }

    pub(super) fn now_mut(&mut self) -> &mut Activation {
        self.activations
            .last_mut()
            .expect("code is translated inside an activation")
    }

    pub(super) fn emit(&mut self, op: Op, ty: Type, inputs: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, inputs, None)
    }

    pub(super) fn word(&mut self, op: Op, inputs: &[Value]) -> Value {
        self.emit(op, Type::Word, inputs)
    }

    /// A node that may exit to the start of the segment.
    pub(super) fn guard(&mut self, op: Op, ty: Type, inputs: &[Value]) -> Value {
        let exit = self.segment_exit();
        self.graph.append(self.block, op, ty, inputs, Some(exit))
    }

    /// A guard on `value` that the program does not call for. If it fails, the next code goes without.
    pub(super) fn speculate(&mut self, op: Op, value: Value, speculation: Speculation) {
        let exit = self.segment_exit();
        let exit = self.graph.add_snapshot(Snapshot {
            speculation: Some(speculation),
            ..self.graph[exit].clone()
        });
        self.graph
            .append(self.block, op, Type::Word, &[value], Some(exit));
    }

    pub(super) fn end_block(&mut self, end: End) {
        self.graph[self.block].end = end;
    }

    pub(super) fn begin_segment(&mut self, address: usize) {
        let owners = (0..self.stack.len())
            .filter(|&position| self.stack[position].is_in_its_cell())
            .collect();
        self.segment = Segment {
            address,
            stack: self.stack.clone(),
            exit: None,
            steps: 0,
            owners,
        };
    }

    /// Counts the segment's steps, and frees the operands that it used up. No guard of it may follow.
    pub(super) fn end_segment(&mut self) {
        self.free_used_operands();
        let steps = std::mem::take(&mut self.segment.steps);
        if self.is_metered && steps != 0 {
            self.fuel = self.emit(Op::Charge(steps), Type::Fuel, &[self.fuel]);
        }
    }

    pub(super) fn receive_fuel(&mut self) {
        if self.is_metered {
            self.fuel = self.emit(Op::Fuel, Type::Fuel, &[]);
        }
    }

    /// Begins a segment with a look at the fuel. Its first `prepaid` steps are charged at once.
    pub(super) fn require_fuel(&mut self, prepaid: i64) {
        if self.is_metered {
            let fuel = self.emit(Op::Spend(prepaid), Type::Fuel, &[self.fuel]);
            self.fuel = fuel;
            self.segment.steps = -prepaid;
            let snapshot = Snapshot {
                steps: -prepaid,
                ..self.snapshot(self.segment.address, &self.segment.stack)
            };
            self.segment.exit = Some(self.graph.add_snapshot(snapshot));
            self.graph[fuel].exit = self.segment.exit;
        }
    }

    pub(super) fn segment_exit(&mut self) -> SnapshotId {
        if self.segment.exit.is_none() {
            let snapshot = self.snapshot(self.segment.address, &self.segment.stack);
            self.segment.exit = Some(self.graph.add_snapshot(snapshot));
        }
        self.segment.exit.expect("the exit was just made")
    }

    pub(super) fn snapshot(&self, address: usize, stack: &[Operand]) -> Snapshot {
        let mut cells = Vec::new();
        let mut wide = Vec::new();
        for &Register {
            cell,
            variable,
            value,
        } in &self.registers
        {
            match self.graph[value].ty {
                Type::Word | Type::Fuel => cells.push(Saved {
                    cell,
                    value,
                    variable: Some(variable),
                }),
                Type::Wide => wide.push(value),
            }
        }
        for (position, operand) in stack
            .iter()
            .enumerate()
            .filter(|(_, operand)| !operand.is_in_its_cell())
        {
            cells.push(Saved {
                cell: self.stack_cell(position),
                value: operand.value,
                variable: None,
            });
        }
        cells.extend(
            self.activations
                .iter()
                .flat_map(|activation| &activation.links),
        );
        Snapshot {
            address,
            frame: self.now().frame,
            cells,
            wide,
            fuel: self.fuel,
            steps: 0,
            speculation: None,
        }
    }
}
