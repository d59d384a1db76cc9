//! Calls between graphs, which are jumps, and calls of the host's functions.
//!
//! A callee's first link cell holds the number of the call's site, as a negative word. A return
//! finds its way by that number. A frame that the host made has a return address there, which is none.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, Signature,
};

use super::RETURNED;
use super::memory::CELL_BYTES;
use super::state::{Function, Lowering, Procedure};
use crate::construct::{Expectation, Graphs};
use crate::regions::Region;
use crate::runtime::Exchange;
use crate::ssa::{Node, Value};

/// Up to this many ways back are tried one by one. More are halved first.
const MOST_IN_TURN: usize = 3;

/// The link that names a site. It is even, so that it passes for a small integer.
fn link_to(site: i64) -> i64 {
    !site << 1
}

impl super::Site {
    /// The number of the site that a link cell names, if machine code made the call.
    pub(crate) fn named_by(link: i64) -> Option<usize> {
        usize::try_from(!(link >> 1)).ok()
    }
}

impl Function<'_, '_> {
    pub(super) fn declare_procedures(&mut self, graphs: &Graphs) {
        for (&number, graph) in &graphs.procedures {
            let start = self.builder.create_block();
            let returns = self.builder.create_block();
            let result = self.builder.append_block_param(returns, I64);
            self.procedures.insert(
                number,
                Procedure {
                    start,
                    returns,
                    result,
                    reach: graph.reach,
                    callers: Vec::new(),
                },
            );
        }
    }

    pub(super) fn enter_procedure(&mut self, number: usize, arguments: &[(u32, Expectation)]) {
        let frame = self.builder.use_var(self.frame);
        let load = |&(cell, _): &(u32, _)| {
            self.builder
                .ins()
                .load(
                    I64,
                    MemFlagsData::trusted(),
                    frame,
                    (i64::from(cell) * CELL_BYTES) as i32,
                )
                .into()
        };
        let arguments: Vec<BlockArg> = arguments.iter().map(load).collect();
        self.layout.reach = self.procedures[&number].reach;
        self.builder
            .ins()
            .jump(self.procedures[&number].start, &arguments);
    }

    pub(super) fn dispatch_returns(&mut self, region: &Region) {
        for (number, procedure) in std::mem::take(&mut self.procedures) {
            self.builder.switch_to_block(procedure.returns);
            let frame = self.builder.use_var(self.frame);
            let links = i64::from(self.module.procedures[number].cells()) * CELL_BYTES;
            let address = self.builder.ins().iadd_imm_s(frame, links);
            let link = self
                .builder
                .ins()
                .load(I64, MemFlagsData::trusted(), address, 0);
            let to_host =
                (*region == Region::Procedure(number)).then(|| self.builder.create_block());
            let ways: Vec<_> = to_host
                .map(|block| (0, block))
                .into_iter()
                .chain(procedure.callers)
                .collect();
            self.choose_way(link, &ways);

            if let Some(block) = to_host {
                self.builder.set_cold_block(block);
                self.builder.switch_to_block(block);
                self.tell_host(offset_of!(Exchange, result), procedure.result);
                let returned = self.builder.ins().iconst(I64, RETURNED);
                self.builder.def_var(self.exit_number, returned);
                self.builder.ins().jump(self.leave, &[]);
            }
        }
    }

    /// Jumps to the first of the ways, whose links descend, that `link` is not below.
    fn choose_way(&mut self, link: ir::Value, ways: &[(i64, Block)]) {
        match ways {
            // Each call of the procedure was optimised away.
            [] => drop(self.builder.ins().trap(ir::TrapCode::unwrap_user(1))),
            [(_, only)] => drop(self.builder.ins().jump(*only, &[])),
            _ => {
                let (higher, lower) = ways.split_at(if ways.len() > MOST_IN_TURN {
                    ways.len() / 2
                } else {
                    ways.len() - 1
                });
                let [to_higher, to_lower] = [(); 2].map(|()| self.builder.create_block());
                let is_higher =
                    self.builder
                        .ins()
                        .icmp_imm_s(IntCC::SignedGreaterThan, link, lower[0].0);
                self.builder
                    .ins()
                    .brif(is_higher, to_higher, &[], to_lower, &[]);
                for (block, ways) in [(to_higher, higher), (to_lower, lower)] {
                    self.builder.switch_to_block(block);
                    self.choose_way(link, ways);
                }
            }
        }
    }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn pass_fuel(&mut self, fuel: Value) {
        if self.function.is_metered {
            let fuel = self.word(fuel);
            self.function.builder.def_var(self.function.fuel, fuel);
        }
    }

    pub(super) fn call(&mut self, number: usize, callee_frame: u32, node: &Node) -> ir::Value {
        let (site, stored) = self.add_site(
            &self.graph[node.exit.expect("a call has a snapshot")],
            callee_frame,
        );
        self.store_saved(&stored);
        let link = self.constant(link_to(site));
        self.store_frame_cell(
            callee_frame + self.function.module.procedures[number].cells(),
            link,
        );
        self.pass_fuel(node.inputs[0]);
        let arguments: Vec<BlockArg> = node.inputs[1..]
            .iter()
            .map(|&argument| self.word(argument).into())
            .collect();

        let continuation = self.new_block();
        let callee = self
            .function
            .procedures
            .get_mut(&number)
            .expect("every callee was built");
        callee.callers.push((link_to(site), continuation));
        let Procedure {
            start,
            result,
            reach,
            ..
        } = *callee;
        self.function.layout.call_reach = self.function.layout.call_reach.max(callee_frame + reach);
        let distance = i64::from(callee_frame) * CELL_BYTES;
        self.move_frame(distance);
        self.ins().jump(start, &arguments);

        self.switch_to(continuation);
        if !self.is_main {
            self.move_frame(-distance);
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
        let returns =
            self.function.procedures[&self.procedure.expect("the root does not return")].returns;
        let result = self.word(result);
        self.ins().jump(returns, &[result.into()]);
    }

    /// Calls an `extern "C"` function whose parameters are words.
    pub(super) fn call_host(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
        result: Option<ir::Type>,
    ) -> Option<ir::Value> {
        let Function {
            builder,
            signatures,
            ..
        } = &mut *self.function;
        let signature = *signatures
            .entry((arguments.len(), result))
            .or_insert_with(|| {
                let mut signature = Signature::new(builder.func.signature.call_conv);
                signature.params = vec![AbiParam::new(I64); arguments.len()];
                signature.returns.extend(result.map(AbiParam::new));
                builder.import_signature(signature)
            });
        let address = self.constant(function.expose_provenance() as i64);
        let call = self.ins().call_indirect(signature, address, arguments);
        self.function.builder.inst_results(call).first().copied()
    }

    pub(super) fn call_for_word(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
    ) -> ir::Value {
        self.call_host(function, arguments, Some(I64))
            .expect("the signature has a result")
    }

    /// Calls a function that returns whether it did its work.
    pub(super) fn call_or_exit(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
        guard: &Node,
    ) {
        let is_done = self
            .call_host(function, arguments, Some(I8))
            .expect("the signature has a result");
        let has_failed = self.ins().icmp_imm_s(IntCC::Equal, is_done, 0);
        self.exit_if(has_failed, guard);
    }

    /// The address of a field of the exchange.
    pub(super) fn field(&mut self, offset: usize) -> ir::Value {
        self.constant(self.function.exchange + offset as i64)
    }
}
