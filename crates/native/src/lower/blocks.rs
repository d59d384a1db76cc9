//! Lowers a graph block by block: rewrites its parameters, nodes and jumps as Cranelift's
//! instructions.
//!
//! Each block of the graph gets one of Cranelift's, and each parameter one word, or two if it is a
//! *wide* integer. A *cold* block is seldom run, and is laid out after the others. An *exit* is
//! code that hands the run back to the *host*, the Rust program around it; the exits are emitted
//! last.

use std::collections::HashMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, BlockArg, InstBuilder, MemFlagsData};

use super::residue::float_dividends;
use super::state::{Function, Lowering, Routine, Words};
use crate::ssa::{BlockId, End, Flow, Graph, Type, Value};

impl Function<'_, '_> {
    /// Emits all of a graph, whose first block is to be `start`.
    pub(super) fn lower_graph(&mut self, graph: &Graph, routine: Routine, start: Block) {
        let mut lowering = Lowering {
            function: self,
            graph,
            routine,
            values: vec![None; graph.nodes.len()],
            blocks: vec![None; graph.blocks.len()],
            loop_depths: vec![0; graph.nodes.len()],
            loop_depth: 0,
            is_cold: false,
            exits: HashMap::new(),
            pending_exits: Vec::new(),
            quotients: HashMap::new(),
            float_dividends: float_dividends(graph),
            float_quotients: HashMap::new(),
        };
        lowering.blocks[Graph::START.0] = Some(start);
        let flow = Flow::of(graph);
        let depths = loop_depths(graph, &flow);
        for &block in &flow.order {
            lowering.loop_depth = depths[block.0];
            lowering.is_cold = is_rare_arm(graph, &flow, block);
            lowering.lower_block(block, &depths);
        }
        lowering.build_exits();
    }
}

impl Lowering<'_, '_, '_> {
    fn lower_block(&mut self, id: BlockId, loop_depths: &[u32]) {
        let block = &self.graph[id];
        let lowered = self.block_for(id);
        self.switch_to(lowered);
        if self.is_cold {
            self.function.builder.set_cold_block(lowered);
        }
        self.quotients.clear();

        // Cranelift wants all of a block's parameters before its first instruction.
        for &parameter in &block.parameters {
            self.values[parameter.0] = Some(self.append_parameter(lowered, parameter));
        }
        for &parameter in &block.parameters {
            self.note_definition(parameter);
        }
        for &value in &block.body {
            self.values[value.0] = self.lower_node(value);
            self.note_definition(value);
        }
        self.lower_end(&block.end, loop_depths);
    }

    /// Cranelift's block for one of the graph's. It is made at its first mention.
    fn block_for(&mut self, id: BlockId) -> Block {
        *self.blocks[id.0].get_or_insert_with(|| self.function.builder.create_block())
    }

    fn append_parameter(&mut self, block: Block, parameter: Value) -> Words {
        let builder = &mut self.function.builder;
        let low = builder.append_block_param(block, I64);
        if self.graph[parameter].ty == Type::Wide {
            Words::two(low, builder.append_block_param(block, I64))
        } else {
            Words::one(low)
        }
    }

    /// Notes how deep in loops a value is made, for `exits.rs`, and converts it to floating point
    /// if `residue.rs` will divide it so.
    fn note_definition(&mut self, value: Value) {
        self.loop_depths[value.0] = self.loop_depth;
        self.convert_if_dividend(value);
    }

    fn lower_end(&mut self, end: &End, loop_depths: &[u32]) {
        match *end {
            End::Jump(target, ref arguments) => {
                let mut words = self.words_of_all(arguments);
                let enters_loop = loop_depths[target.0] > self.loop_depth;
                if enters_loop {
                    self.publish_position(target);
                    self.copy_each(&mut words);
                }
                let words: Vec<BlockArg> = words.into_iter().map(Into::into).collect();
                let target = self.block_for(target);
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
                let then = self.block_for(then);
                let otherwise = self.block_for(otherwise);
                self.ins().brif(fails, otherwise, &[], then, &[]);
            }
            End::Return { result, fuel } => self.return_to_caller(result, fuel),
            End::Exit(snapshot) => {
                let exit = self.shared_exit(snapshot);
                self.ins().jump(exit, &[]);
            }
            End::Unreachable => unreachable!("the builder ends every block"),
        }
    }

    /// Copies each word by adding 0. The register allocator is then free to give each its own
    /// register in the loop.
    fn copy_each(&mut self, words: &mut [ir::Value]) {
        for word in words {
            *word = self.ins().iadd_imm_s(*word, 0);
        }
    }

    /// Stores the address of the loop that is entered where another thread can read it. That thread
    /// can then say where an interrupted run was, though no round looks for an interrupt.
    fn publish_position(&mut self, header: BlockId) {
        let Some(position) = self.function.environment.position else {
            return;
        };
        let Some(start) = self.graph[header].start else {
            return;
        };
        let position = self.constant(position.as_ptr().expose_provenance() as i64);
        let address = self.constant(self.graph[start].address as i64);
        // An aligned store of a word is a relaxed atomic one on each of Cranelift's processors.
        let flags = MemFlagsData::trusted();
        self.ins().store(flags, address, position, 0);
    }
}

/// The number of loops around each block.
fn loop_depths(graph: &Graph, flow: &Flow) -> Vec<u32> {
    let mut depths = vec![0; graph.blocks.len()];
    for found in flow.loops().iter() {
        for block in &found.blocks {
            depths[block.0] += 1;
        }
    }
    depths
}

/// Whether the block is the unusual arm of an `if`, and then joins the usual one.
fn is_rare_arm(graph: &Graph, flow: &Flow, block: BlockId) -> bool {
    let &[predecessor] = flow.predecessors(block) else {
        return false;
    };
    let End::Branch {
        then: usual,
        otherwise: unusual,
        is_biased: true,
        ..
    } = graph[predecessor].end
    else {
        return false;
    };
    match (&graph[usual].end, &graph[unusual].end) {
        (End::Jump(after_usual, _), End::Jump(after_unusual, _)) => {
            block == unusual && after_usual == after_unusual
        }
        _ => false,
    }
}
