//! From verified instructions to graphs, by running the code on SSA values in place of integers.
//!
//! Code is built in *segments*, each of which changes a variable or prints at its very end or not at
//! all. So a guard anywhere in one can exit to the segment's start, with the variables as they are.

mod arithmetic;
mod arrays;
mod calls;
mod control;
mod feedback;
mod operands;
mod registers;
mod variables;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range as Addresses;

pub(crate) use arrays::ShortArray;
use comm_isa::Verified;
use comm_vm::Machine;
use control::Label;
pub(crate) use feedback::Assumptions;
use feedback::Feedback;
use operands::Operand;
pub(crate) use registers::{Expectation, MOST_REGISTERS};

use crate::branches::Branches;
use crate::ssa::{BlockId, End, Graph, Op, Range, Saved, Snapshot, SnapshotId, Speculation, Type, Value};
use crate::survey::{Region, Survey};

/// What earlier code for the same region has taught.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lessons {
    pub hope: Hope,
    /// Cells of its frame that cannot be kept in two registers.
    pub boxed: BTreeSet<u32>,
    pub failed_speculations: BTreeSet<Speculation>,
    pub compilations: usize,
}

/// What code expects of its variables on entry. Each time that it is refused, it hopes for less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Hope {
    /// The very values that they have now, and arrays like the present ones. Only for a nest that runs once.
    #[default]
    Same,
    /// Values like those: positive, or short.
    Alike,
    Any,
}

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
    survey: &Survey,
    machine: &Machine,
    branches: &Branches,
    region: &Region,
    is_metered: bool,
    lessons: &mut Lessons,
) -> Graphs {
    let start = region.start(survey);
    if survey.part_from(start).is_some() {
        // A part takes too long to compile for guesses to pay.
        lessons.hope = Hope::Any;
    } else if lessons.hope == Hope::Same && !survey.runs_once(start) {
        lessons.hope = Hope::Alike;
    }
    let mut feedback = Feedback::new(machine, branches, lessons);
    let mut graphs = Graphs {
        root: None,
        procedures: BTreeMap::new(),
        expectations: Vec::new(),
        arrays: arrays::choose(survey, &mut feedback, region, lessons),
        assumptions: Assumptions::default(),
        instructions: 0,
    };
    let mut wanted = Vec::new();
    match region {
        Region::Procedure(number) => wanted.push(*number),
        Region::Code { code, entry } => loop {
            graphs.expectations = registers::choose(survey, &mut feedback, code, lessons);
            let mut builder = Builder::new(survey, &mut feedback, &graphs.arrays, is_metered);
            builder.root(code.clone(), *entry, &graphs.expectations);
            if builder.copied.is_empty() {
                graphs.instructions += builder.translated;
                graphs.root = Some(builder.graph);
                wanted = builder.called;
                break;
            }
            lessons.boxed.extend(builder.copied);
        },
    }
    while let Some(number) = wanted.pop() {
        if let std::collections::btree_map::Entry::Vacant(place) = graphs.procedures.entry(number) {
            let mut builder = Builder::new(survey, &mut feedback, &graphs.arrays, is_metered);
            let passed = builder.procedure(number);
            if *region == Region::Procedure(number) {
                graphs.expectations =
                    passed.into_iter().map(|cell| (cell, Expectation::Word(Some(Range::ANY)))).collect();
            }
            graphs.instructions += builder.translated;
            wanted.extend(builder.called);
            place.insert(builder.graph);
        }
    }
    graphs.assumptions = feedback.into_assumptions();
    graphs
}

/// Builds one graph.
struct Builder<'b, 'm> {
    survey: &'b Survey,
    module: &'b Verified,
    feedback: &'b mut Feedback<'m>,
    arrays: &'b [ShortArray],
    is_metered: bool,
    graph: Graph,
    /// The block that is being filled.
    block: BlockId,
    /// The graph's own routine, then each that is being inlined into it.
    activations: Vec<Activation>,
    /// The variables of all activations that are SSA values, and then their operands.
    registers: Vec<Register>,
    stack: Vec<Operand>,
    fuel: Value,
    segment: Segment,
    variable_count: u32,
    translated: usize,
    called: Vec<usize>,
    /// Wide variables that turned out to be copied, and so must be boxed: see [`registers`].
    copied: Vec<u32>,
}

/// One routine's part in a graph.
struct Activation {
    role: Role,
    routine: usize,
    code: Addresses<usize>,
    /// Where its frame starts, from the graph's.
    frame: u32,
    first_register: usize,
    first_operand: usize,
    /// What its call would have put in the link cells, if it is inlined.
    links: Vec<Saved>,
    labels: BTreeMap<Label, BlockId>,
    untranslated: BTreeSet<Label>,
}

#[derive(Clone, Copy)]
enum Role {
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
struct Register {
    /// From the start of the graph's frame.
    cell: u32,
    variable: u32,
    value: Value,
}

#[derive(Default)]
struct Segment {
    address: usize,
    stack: Vec<Operand>,
    exit: Option<SnapshotId>,
    /// The instructions in it that have not been charged.
    steps: i64,
    /// The positions on the stack whose cells own a value that it has not yet used up.
    owners: Vec<usize>,
}

impl<'b, 'm> Builder<'b, 'm> {
    fn new(
        survey: &'b Survey,
        feedback: &'b mut Feedback<'m>,
        arrays: &'b [ShortArray],
        is_metered: bool,
    ) -> Self {
        let mut graph = Graph::default();
        graph.wraps = survey.module.wraps;
        graph.element_ranges = arrays.iter().map(|array| (array.cell, array.range)).collect();
        let mut builder = Self {
            survey,
            module: &survey.module,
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

    fn root(&mut self, code: Addresses<usize>, entry: usize, expectations: &[(u32, Expectation)]) {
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
                Expectation::Word(range) => self.word(Op::Entered { cell, variable, range }, &[]),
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

    fn activate(
        &mut self,
        role: Role,
        routine: usize,
        code: Addresses<usize>,
        frame: u32,
        links: Vec<Saved>,
    ) {
        let sizes = &self.module.routines()[routine];
        self.graph.reach = self.graph.reach.max(frame + sizes.frame_cells + sizes.max_depth);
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

    fn add_register(&mut self, cell: u32, value: Value) {
        self.registers.push(Register { cell, variable: self.variable_count, value });
        self.variable_count += 1;
    }

    /// The routine that is being translated.
    fn now(&self) -> &Activation {
        self.activations.last().expect("code is translated inside an activation")
    }

    fn now_mut(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("code is translated inside an activation")
    }

    fn emit(&mut self, op: Op, ty: Type, inputs: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, inputs, None)
    }

    fn word(&mut self, op: Op, inputs: &[Value]) -> Value {
        self.emit(op, Type::Word, inputs)
    }

    /// A node that may exit to the start of the segment.
    fn guard(&mut self, op: Op, ty: Type, inputs: &[Value]) -> Value {
        let exit = self.segment_exit();
        self.graph.append(self.block, op, ty, inputs, Some(exit))
    }

    /// A guard on `value` that the program does not call for. If it fails, the next code goes without.
    fn speculate(&mut self, op: Op, value: Value, speculation: Speculation) {
        let exit = self.segment_exit();
        let exit =
            self.graph.add_snapshot(Snapshot { speculation: Some(speculation), ..self.graph[exit].clone() });
        self.graph.append(self.block, op, Type::Word, &[value], Some(exit));
    }

    fn end_block(&mut self, end: End) {
        self.graph[self.block].end = end;
    }

    fn begin_segment(&mut self, address: usize) {
        let owners =
            (0..self.stack.len()).filter(|&position| self.stack[position].is_in_its_cell()).collect();
        self.segment = Segment { address, stack: self.stack.clone(), exit: None, steps: 0, owners };
    }

    /// Counts the segment's steps, and frees the operands that it used up. No guard of it may follow.
    fn end_segment(&mut self) {
        self.free_used_operands();
        let steps = std::mem::take(&mut self.segment.steps);
        if self.is_metered && steps != 0 {
            self.fuel = self.emit(Op::Charge(steps), Type::Fuel, &[self.fuel]);
        }
    }

    fn receive_fuel(&mut self) {
        if self.is_metered {
            self.fuel = self.emit(Op::Fuel, Type::Fuel, &[]);
        }
    }

    /// Begins a segment with a look at the fuel. Its first `prepaid` steps are charged at once.
    fn require_fuel(&mut self, prepaid: i64) {
        if self.is_metered {
            let fuel = self.emit(Op::Spend(prepaid), Type::Fuel, &[self.fuel]);
            self.fuel = fuel;
            self.segment.steps = -prepaid;
            let snapshot =
                Snapshot { steps: -prepaid, ..self.snapshot(self.segment.address, &self.segment.stack) };
            self.segment.exit = Some(self.graph.add_snapshot(snapshot));
            self.graph[fuel].exit = self.segment.exit;
        }
    }

    fn segment_exit(&mut self) -> SnapshotId {
        if self.segment.exit.is_none() {
            let snapshot = self.snapshot(self.segment.address, &self.segment.stack);
            self.segment.exit = Some(self.graph.add_snapshot(snapshot));
        }
        self.segment.exit.expect("the exit was just made")
    }

    fn snapshot(&self, address: usize, stack: &[Operand]) -> Snapshot {
        let mut cells = Vec::new();
        let mut wide = Vec::new();
        for &Register { cell, variable, value } in &self.registers {
            match self.graph[value].ty {
                Type::Word | Type::Fuel => cells.push(Saved { cell, value, variable: Some(variable) }),
                Type::Wide => wide.push(value),
            }
        }
        for (position, operand) in stack.iter().enumerate().filter(|(_, operand)| !operand.is_in_its_cell()) {
            cells.push(Saved { cell: self.stack_cell(position), value: operand.value, variable: None });
        }
        cells.extend(self.activations.iter().flat_map(|activation| &activation.links));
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
