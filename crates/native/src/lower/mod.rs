//! From graphs to one function of Cranelift's.
//!
//! A region and all the procedures that it calls share that function. A call stores its caller's
//! variables in the machine's own frame and jumps, and a return jumps back, so the host's stack
//! never grows and an exit has nothing to unwind.

mod boxed;
mod calls;
mod division;
mod exits;
mod memory;
mod site;
mod small;
mod state;
mod wide;

use std::collections::{BTreeMap, HashMap};
use std::mem::offset_of;
use std::sync::atomic::AtomicUsize;

use comm_isa::Verified;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, BlockArg, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;
use state::{Function, Lowering};

use crate::construct::Graphs;
use crate::regions::Region;
use crate::runtime::Exchange;
use crate::ssa::{BlockId, Condition, End, Flow, Graph, Op, Test, Type, Value};

pub(crate) use site::{RETURNED, Site};
pub(crate) use state::Layout;

/// Fills `builder`'s function, whose signature is `() -> exit`.
pub(crate) fn lower(
    builder: &mut FunctionBuilder<'_>,
    module: &Verified,
    region: &Region,
    graphs: &Graphs,
    is_metered: bool,
    exchange: *const Exchange,
    position: Option<&AtomicUsize>,
) -> Layout {
    let entry = builder.create_block();
    builder.switch_to_block(entry);
    let exchange = exchange.expose_provenance() as i64;
    let base = builder.ins().iconst(I64, exchange);
    let [ram, limit, frame, fuel] = [
        offset_of!(Exchange, ram),
        offset_of!(Exchange, limit),
        offset_of!(Exchange, frame),
        offset_of!(Exchange, fuel),
    ]
    .map(|field| {
        builder
            .ins()
            .load(I64, MemFlagsData::trusted(), base, field as i32)
    });
    let mut function = Function {
        frame: builder.declare_var(I64),
        fuel: builder.declare_var(I64),
        exit_number: builder.declare_var(I64),
        leave: builder.create_block(),
        builder,
        module,
        is_metered,
        exchange,
        position: position.map(|position| position.as_ptr().expose_provenance() as i64),
        ram,
        limit,
        procedures: BTreeMap::new(),
        signatures: HashMap::new(),
        layout: Layout::default(),
    };
    function.builder.def_var(function.frame, frame);
    function.builder.def_var(function.fuel, fuel);
    function.declare_procedures(graphs);

    match (region, &graphs.root) {
        (Region::Code { code, .. }, Some(root)) => {
            let start = function.builder.create_block();
            function.builder.ins().jump(start, &[]);
            function.layout.reach = root.reach;
            let is_main = module.routine_at(code.start).procedure.is_none();
            Lowering::new(&mut function, root, None, is_main).run(start);
        }
        (&Region::Procedure(number), _) => function.enter_procedure(number, &graphs.expectations),
        (Region::Code { .. }, None) => unreachable!("code is built as the root"),
    }
    for (&number, graph) in &graphs.procedures {
        let start = function.procedures[&number].start;
        Lowering::new(&mut function, graph, Some(number), false).run(start);
    }
    function.dispatch_returns(region);
    function.build_leave();
    function.builder.seal_all_blocks();
    function.layout
}

impl<'l, 'f, 'm> Lowering<'l, 'f, 'm> {
    fn new(
        function: &'l mut Function<'f, 'm>,
        graph: &'l Graph,
        procedure: Option<usize>,
        is_main: bool,
    ) -> Self {
        Self {
            function,
            graph,
            procedure,
            is_main,
            values: vec![None; graph.nodes.len()],
            blocks: vec![None; graph.blocks.len()],
            depths: vec![0; graph.nodes.len()],
            depth: 0,
            is_rare: false,
            exits: HashMap::new(),
            unbuilt_exits: Vec::new(),
            quotients: HashMap::new(),
            rounded: HashMap::new(),
            dividends: division::dividends(graph),
        }
    }

    fn run(mut self, start: Block) {
        let graph = self.graph;
        let flow = Flow::of(graph);
        let mut depths = vec![0; graph.blocks.len()];
        flow.loops()
            .iter()
            .flat_map(|found| &found.blocks)
            .for_each(|block| depths[block.0] += 1);
        self.blocks[Graph::START.0] = Some(start);
        for &block in &flow.order {
            let lowered = self.block(block);
            self.function.builder.switch_to_block(lowered);
            self.depth = depths[block.0];
            self.is_rare = is_rare_arm(graph, &flow, block);
            if self.is_rare {
                self.function.builder.set_cold_block(lowered);
            }
            self.quotients.clear();
            for &parameter in &graph[block].parameters {
                let low = self.function.builder.append_block_param(lowered, I64);
                let is_wide = graph[parameter].ty == Type::Wide;
                let high = is_wide.then(|| self.function.builder.append_block_param(lowered, I64));
                self.values[parameter.0] = Some((low, high));
            }
            graph[block]
                .parameters
                .iter()
                .for_each(|&parameter| self.define(parameter, self.values[parameter.0]));
            for &value in &graph[block].body {
                let words = self.node(value);
                self.define(value, words);
            }
            let enters_loop = graph[block]
                .end
                .successors()
                .any(|next| depths[next.0] > self.depth);
            self.end(&graph[block].end, enters_loop);
        }
        self.build_exits();
    }

    fn define(&mut self, value: Value, words: Option<(ir::Value, Option<ir::Value>)>) {
        self.values[value.0] = words;
        self.depths[value.0] = self.depth;
        self.convert_if_dividend(value);
    }

    fn block(&mut self, block: BlockId) -> Block {
        *self.blocks[block.0].get_or_insert_with(|| self.function.builder.create_block())
    }

    fn node(&mut self, value: Value) -> Option<(ir::Value, Option<ir::Value>)> {
        let node = &self.graph[value];
        self.function.layout.handles_big |= node.ty == Type::Wide
            || matches!(node.op, Op::Calculate(..) | Op::Box(_) | Op::LowBits(_));
        if node.ty == Type::Wide {
            return Some(self.wide_node(node));
        }
        let word = match node.op {
            Op::Entered { cell, .. } | Op::Reload { cell, .. } => self.load_frame_cell(cell),
            Op::Arithmetic(operation) => self.arithmetic(operation, node),
            Op::Residue => self.residue(value),
            Op::Compare(condition) => {
                let flag = self.flag(Test::new(condition, node.inputs[0], node.inputs[1]));
                let bit = self.ins().uextend(I64, flag);
                self.ins().iadd(bit, bit)
            }
            Op::Select(condition) => {
                let [if_true, if_false] = [2, 3].map(|input| self.word(node.inputs[input]));
                let flag = self.flag(Test::new(condition, node.inputs[0], node.inputs[1]));
                self.ins().select(flag, if_true, if_false)
            }
            Op::RequireSmall => {
                let word = self.word(node.inputs[0]);
                let tag = self.ins().band_imm_s(word, 1);
                self.exit_if(tag, node);
                word
            }
            Op::Narrow => self.narrow(node),
            Op::Order => self.order(node),
            Op::LowBits(divisor) => self.low_bits(node, divisor),
            Op::Load(cell) => self.load(cell, node),
            Op::Box(cell) => self.assign_wide(cell, node),
            Op::Calculate(calculation, cell) => self.calculate(calculation, cell, node),
            Op::Call { procedure, frame } => self.call(procedure, frame, node),
            Op::Fuel => self.function.builder.use_var(self.function.fuel),
            Op::Charge(steps) | Op::Spend(steps) => {
                let fuel = self.word(node.inputs[0]);
                let fuel = if steps == 0 {
                    fuel
                } else {
                    self.ins().iadd_imm_s(fuel, -steps)
                };
                if node.exit.is_some() {
                    let is_spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
                    self.exit_if(is_spent, node);
                }
                fuel
            }
            Op::ChargeRounds(steps) => {
                let (fuel, rounds) = (self.word(node.inputs[0]), self.word(node.inputs[1]));
                let rounds = self.ins().sshr_imm_u(rounds, 1);
                let steps = self.ins().imul_imm_s(rounds, steps);
                self.ins().isub(fuel, steps)
            }
            _ => {
                self.statement(value);
                return None;
            }
        };
        Some((word, None))
    }

    /// The nodes that give no value.
    fn statement(&mut self, value: Value) {
        let node = &self.graph[value];
        match node.op {
            Op::Require(condition) => {
                let fails =
                    self.flag(Test::new(condition, node.inputs[0], node.inputs[1]).negated());
                self.exit_if(fails, node);
            }
            Op::RequireWithin(range) => self.require_within(range, node),
            Op::RequireRoom => {
                let (frame, limit) = (self.frame(), self.function.limit);
                let is_full = self.ins().icmp(IntCC::UnsignedGreaterThan, frame, limit);
                self.exit_if(is_full, node);
            }
            Op::Store(cell) => self.store(cell, node),
            Op::Fill(cell) => self.fill(cell, node),
            Op::FreeArray(cell, length) => self.free_array(cell, length),
            Op::Retain => self.retain(node),
            Op::Release => self.release(node),
            Op::Print => {
                let arguments = [self.field(0), self.word(node.inputs[0])];
                self.call_or_exit(crate::runtime::print as *const (), &arguments, node);
            }
            op => unreachable!("{op:?} is in no block's body"),
        }
    }

    fn end(&mut self, end: &End, enters_loop: bool) {
        match *end {
            End::Jump(target, ref arguments) => {
                let mut words: Vec<ir::Value> =
                    arguments.iter().flat_map(|&it| self.words(it)).collect();
                if enters_loop {
                    self.publish_position(target);
                    // With copies, the register allocator is free to give each its register in the loop.
                    words
                        .iter_mut()
                        .for_each(|word| *word = self.ins().iadd_imm_s(*word, 0));
                }
                let words: Vec<BlockArg> = words.into_iter().map(Into::into).collect();
                let target = self.block(target);
                self.ins().jump(target, &words);
            }
            End::Branch {
                test,
                then,
                otherwise,
                ..
            } => {
                // Cranelift lays out the second target first, and a loop's body should follow its test.
                let fails = self.flag(test.negated());
                let (then, otherwise) = (self.block(then), self.block(otherwise));
                self.ins().brif(fails, otherwise, &[], then, &[]);
            }
            End::Return { result, fuel } => self.return_to_caller(result, fuel),
            End::Exit(snapshot) => {
                let exit = self.exit(snapshot);
                self.ins().jump(exit, &[]);
            }
            End::Unreachable => unreachable!("the builder ends every block"),
        }
    }

    /// Tells the host which loop is entered, so that no round has to look for an interrupt.
    fn publish_position(&mut self, header: BlockId) {
        let (Some(position), Some(start)) = (self.function.position, self.graph[header].start)
        else {
            return;
        };
        let position = self.constant(position);
        let address = self.constant(self.graph[start].address as i64);
        // An aligned store of a word is a relaxed atomic one on each of Cranelift's processors.
        self.ins()
            .store(MemFlagsData::trusted(), address, position, 0);
    }

    fn ins(&mut self) -> cranelift_frontend::FuncInstBuilder<'_, 'f> {
        self.function.builder.ins()
    }

    fn constant(&mut self, word: i64) -> ir::Value {
        self.ins().iconst(I64, word)
    }

    /// A constant is made anew at each use, so that it holds no register in between.
    fn word(&mut self, value: Value) -> ir::Value {
        match self.graph.as_constant(value) {
            Some(word) => self.constant(word),
            None => {
                self.values[value.0]
                    .expect("a value is lowered before its uses")
                    .0
            }
        }
    }

    fn words(&mut self, value: Value) -> Vec<ir::Value> {
        if self.graph[value].ty == Type::Wide {
            self.both_words(value).into()
        } else {
            vec![self.word(value)]
        }
    }

    fn flag(&mut self, test: Test) -> ir::Value {
        let Test {
            condition,
            left: x,
            right: y,
        } = test;
        if self.graph[x].ty == Type::Wide {
            return self.wide_flag(test);
        }
        if let Some(&(quotient, whole)) = self.rounded.get(&x) {
            let condition = if condition == Condition::Eq {
                FloatCC::UnorderedOrEqual
            } else {
                FloatCC::OrderedNotEqual
            };
            return self.ins().fcmp(condition, quotient, whole);
        }
        let (x, y) = (self.word(x), self.word(y));
        self.ins().icmp(signed(condition), x, y)
    }

    fn new_block(&mut self) -> Block {
        if self.is_rare {
            self.cold_block()
        } else {
            self.function.builder.create_block()
        }
    }

    fn cold_block(&mut self) -> Block {
        let block = self.function.builder.create_block();
        self.function.builder.set_cold_block(block);
        block
    }

    fn switch_to(&mut self, block: Block) {
        self.function.builder.switch_to_block(block);
    }

    /// A block at which two ways of computing a word meet, and that word.
    fn meeting(&mut self) -> (Block, ir::Value) {
        let block = self.new_block();
        (block, self.function.builder.append_block_param(block, I64))
    }

    /// Goes to `other` if the condition holds, and otherwise on.
    fn divert_if(&mut self, condition: ir::Value, other: Block) {
        let next = self.new_block();
        self.ins().brif(condition, other, &[], next, &[]);
        self.function.builder.seal_block(next);
        self.switch_to(next);
    }
}

/// Whether the block is the unusual arm of an `if`, which comes back to the usual one's way.
fn is_rare_arm(graph: &Graph, flow: &Flow, block: BlockId) -> bool {
    let &[from] = flow.predecessors(block) else {
        return false;
    };
    let End::Branch {
        then,
        otherwise,
        is_biased: true,
        ..
    } = graph[from].end
    else {
        return false;
    };
    otherwise == block
        && matches!((&graph[then].end, &graph[block].end), (End::Jump(x, _), End::Jump(y, _)) if x == y)
}

fn signed(condition: Condition) -> IntCC {
    match condition {
        Condition::Eq => IntCC::Equal,
        Condition::Ne => IntCC::NotEqual,
        Condition::Lt => IntCC::SignedLessThan,
        Condition::Le => IntCC::SignedLessThanOrEqual,
        Condition::Gt => IntCC::SignedGreaterThan,
        Condition::Ge => IntCC::SignedGreaterThanOrEqual,
    }
}
