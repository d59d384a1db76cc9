//! Emits calls and returns. All the procedures' graphs are in one function of Cranelift's, so these
//! are plain jumps.
//!
//! Each call in the code is a numbered *site*. The *host* is the Rust program that enters the code,
//! and the *root* is a graph that it enters in mid-run. The *fuel* is the count of steps left.
//!
//! A call writes a *link*, which names its site, into the callee's frame, and jumps to the callee's
//! first block. All of a procedure's returns meet in one block, which reads the link and branches
//! back. For a procedure that is called from sites 0 and 3, whose links are -1 and -4:
//!
//! ```text
//! if link > -4 then go on after site 0 else go on after site 3
//! ```
//!
//! A frame that the host made holds a return address in place of a link, and returns to the host.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, BlockArg, InstBuilder, MemFlagsData};

use super::layout::{RETURNED, Site};
use super::memory::bytes_in;
use super::state::{Function, Lowering, Procedure, ReturnPoint, Routine};
use crate::construct::{EntryGuard, Graphs};
use crate::regions::Region;
use crate::runtime::Exchange;
use crate::ssa::{Node, Value};

/// Up to this many return points are tried one by one. More are halved first, as in a binary search.
const MOST_IN_TURN: usize = 3;

/// Stands for every return address in a frame that the host made. Like them, it is greater than
/// every site's link.
const HOST_LINK: i64 = 0;

/// Marks code that nothing reaches. Any number would do.
const UNREACHABLE: ir::TrapCode = ir::TrapCode::unwrap_user(1);

impl Function<'_, '_> {
    /// Makes each procedure's first and last block, so that a call can be lowered before its callee.
    pub(super) fn declare_procedures(&mut self, graphs: &Graphs) {
        for (&number, graph) in &graphs.procedures {
            let start = self.builder.create_block();
            let returns = self.builder.create_block();
            let procedure = Procedure {
                start,
                returns,
                result: self.builder.append_block_param(returns, I64),
                reach: graph.reach,
                return_points: Vec::new(),
            };
            self.procedures.insert(number, procedure);
        }
    }

    /// Takes over a call that the interpreter has made, which left the arguments in their cells.
    pub(super) fn enter_procedure(&mut self, number: usize, parameters: &[EntryGuard]) {
        let frame = self.builder.use_var(self.frame);
        let flags = MemFlagsData::trusted();
        let mut arguments: Vec<BlockArg> = Vec::new();
        for parameter in parameters {
            let offset = bytes_in(parameter.cell) as i32;
            let argument = self.builder.ins().load(I64, flags, frame, offset);
            arguments.push(argument.into());
        }
        let procedure = &self.procedures[&number];
        self.layout.reach = procedure.reach;
        self.builder.ins().jump(procedure.start, &arguments);
    }

    /// Fills the block in which each procedure's returns meet. All calls must be known by now.
    pub(super) fn dispatch_returns(&mut self, region: &Region) {
        for (number, procedure) in std::mem::take(&mut self.procedures) {
            self.builder.switch_to_block(procedure.returns);
            let link = self.load_link(number);
            let mut points = procedure.return_points;
            if *region == Region::Procedure(number) {
                let to_host = ReturnPoint {
                    link: HOST_LINK,
                    block: self.builder.create_block(),
                };
                points.insert(0, to_host);
                self.branch_on_link(link, &points);
                self.build_return_to_host(to_host.block, procedure.result);
            } else {
                self.branch_on_link(link, &points);
            }
        }
    }

    /// The first link cell follows the procedure's variables.
    fn link_cell(&self, procedure: usize) -> u32 {
        self.environment.module.procedures[procedure].cells()
    }

    fn load_link(&mut self, procedure: usize) -> ir::Value {
        let frame = self.builder.use_var(self.frame);
        let offset = bytes_in(self.link_cell(procedure));
        let address = self.builder.ins().iadd_imm_s(frame, offset);
        let flags = MemFlagsData::trusted();
        self.builder.ins().load(I64, flags, address, 0)
    }

    /// Jumps to the point that `link` names. The points are in descending order of their links, so
    /// that is the first whose link is at most `link`.
    fn branch_on_link(&mut self, link: ir::Value, points: &[ReturnPoint]) {
        if points.is_empty() {
            // Each call of the procedure was optimised away.
            self.builder.ins().trap(UNREACHABLE);
            return;
        }
        if let [only] = points {
            self.builder.ins().jump(only.block, &[]);
            return;
        }
        let (higher, lower) = if points.len() > MOST_IN_TURN {
            points.split_at(points.len() / 2)
        } else {
            points.split_at(points.len() - 1)
        };
        let to_higher = self.builder.create_block();
        let to_lower = self.builder.create_block();
        let is_higher =
            self.builder
                .ins()
                .icmp_imm_s(IntCC::SignedGreaterThan, link, lower[0].link);
        self.builder
            .ins()
            .brif(is_higher, to_higher, &[], to_lower, &[]);
        self.builder.switch_to_block(to_higher);
        self.branch_on_link(link, higher);
        self.builder.switch_to_block(to_lower);
        self.branch_on_link(link, lower);
    }

    fn build_return_to_host(&mut self, block: Block, result: ir::Value) {
        self.builder.set_cold_block(block);
        self.builder.switch_to_block(block);
        self.write_exchange(offset_of!(Exchange, result), result);
        let returned = self.builder.ins().iconst(I64, RETURNED);
        self.builder.def_var(self.exit_number, returned);
        self.builder.ins().jump(self.epilogue, &[]);
    }
}

impl Lowering<'_, '_, '_> {
    /// Hands the fuel to the graph or the epilogue that is jumped to next.
    pub(super) fn pass_fuel(&mut self, fuel: Value) {
        if self.function.environment.is_metered {
            let fuel = self.word(fuel);
            self.function.builder.def_var(self.function.fuel, fuel);
        }
    }

    /// Calls the procedure of this number, whose frame starts `callee_frame` cells into the graph's.
    pub(super) fn call(&mut self, number: usize, callee_frame: u32, node: &Node) -> ir::Value {
        let snapshot = &self.graph[node.exit.expect("a call has a snapshot")];
        let site = self.add_site(snapshot, callee_frame);
        self.store_saved(&site.to_store);
        let link = Site::link_to(site.number).to_bits();
        let link_word = self.constant(link);
        self.store_frame_cell(callee_frame + self.function.link_cell(number), link_word);

        self.pass_fuel(node.inputs[0]);
        let mut arguments: Vec<BlockArg> = Vec::new();
        for &argument in &node.inputs[1..] {
            arguments.push(self.word(argument).into());
        }

        let continuation = self.new_block();
        let callee = self.function.procedures.get_mut(&number);
        let callee = callee.expect("every callee was built");
        callee.return_points.push(ReturnPoint {
            link,
            block: continuation,
        });
        let layout = &mut self.function.layout;
        layout.call_reach = layout.call_reach.max(callee_frame + callee.reach);
        let Procedure { start, result, .. } = *callee;
        self.move_frame(bytes_in(callee_frame));
        self.ins().jump(start, &arguments);

        self.switch_to(continuation);
        // The main program's frame is always the start of the RAM, so it need not move the frame
        // pointer back.
        if self.routine != Routine::Main {
            self.move_frame(-bytes_in(callee_frame));
        }
        result
    }

    fn move_frame(&mut self, bytes: i64) {
        let frame = self.frame();
        let moved = self.ins().iadd_imm_s(frame, bytes);
        self.function.builder.def_var(self.function.frame, moved);
    }

    pub(super) fn return_to_caller(&mut self, result: Value, fuel: Value) {
        self.pass_fuel(fuel);
        let number = self.routine.procedure().expect("the root does not return");
        let returns = self.function.procedures[&number].returns;
        let result = self.word(result);
        self.ins().jump(returns, &[result.into()]);
    }
}
