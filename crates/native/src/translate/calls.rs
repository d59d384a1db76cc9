//! Calls: inlined, direct, and to the host for `PRINT`.
//!
//! A native call keeps its frame in the host's registers and stack. It still claims the cells that
//! the step engine would use, so the RAM fills at the same call and an exit has somewhere to write.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, Value};
use cranelift_module::Module;

use super::arithmetic::Word;
use super::exits::UNWINDING;
use super::ranges::Known;
use super::{Role, Translator};
use crate::survey::{INLINE_DEPTH, INLINED_CELLS};

/// Nothing more is inlined into a function that has this many instructions.
const INLINING_BUDGET: usize = 500;

impl Translator<'_, '_> {
    /// Returns whether the code goes on after the call.
    pub(super) fn call(&mut self, address: usize, number: usize) -> bool {
        let procedure = &self.survey.module.procedures[number];
        let mut arguments: Vec<Word> = (0..procedure.parameters).map(|_| self.pop().word).collect();
        arguments.reverse();
        let frame = self.now().routine.frame_cells + self.now().stack.len() as u32;
        let room = self.room();
        let room = self.builder.ins().iadd_imm_s(room, -i64::from(frame));
        let links = frame + procedure.cells();
        let [return_address, distance] =
            [address as i64 + 1, frame.into()].map(|link| self.constant(link << 1));
        let links = [(links, return_address), (links + 1, distance)];
        // The steps of the skipped returns could not be counted at the right time.
        if !self.assumptions.is_metered
            && !matches!(self.now().role, Role::Region)
            && self.survey.is_own_tail_call(address)
        {
            self.require_room(number, room);
            self.begin_again(room, &arguments, links);
            return false;
        }
        let unwinds = self.unwinding(links);

        // A region that is only this call runs it once, and gains nothing from a copy of the callee.
        let inlines = self.now().code.len() > 1
            && self.activations.len() <= INLINE_DEPTH
            && self.translated < INLINING_BUDGET
            && self.survey.is_inlinable(number);
        let result = match inlines {
            true => self.inline(number, room, &arguments, unwinds),
            false => self.call_directly(number, room, &arguments, unwinds),
        };
        self.push_any(result);
        self.begin_segment(address + 1);
        if !inlines {
            self.check_fuel();
        }
        true
    }

    /// A procedure's last act is to call itself. Its frame is written out, in case of an exit, and
    /// it jumps to its start in the next frame. That frame's result is then the result of both.
    fn begin_again(&mut self, room: Value, arguments: &[Word], links: [(u32, Value); 2]) {
        links.into_iter().for_each(|(cell, link)| self.store_frame_cell(cell, link));
        for (index, register) in self.now().registers.clone().into_iter().enumerate() {
            let old = self.builder.use_var(register.variable);
            self.store_frame_cell(register.cell, old);
            let new = arguments.get(index).copied().unwrap_or_else(|| self.constant_word(0));
            self.builder.def_var(register.variable, new.value);
            self.now().known[index] = Known::set_within(new.range);
        }
        let own_room = self.now().room;
        self.builder.def_var(own_room, room);
        let start = self.now().code.start;
        self.go_to(start);
    }

    fn inline(&mut self, number: usize, room: Value, arguments: &[Word], unwinds: Block) -> Value {
        self.charge_segment();
        let returns = self.builder.create_block();
        let result = self.builder.append_block_param(returns, I64);
        self.activate_procedure(Role::Inlined { returns, unwinds }, number, room, arguments);
        self.finish_activation();
        self.builder.switch_to_block(returns);
        result
    }

    fn require_room(&mut self, number: usize, room: Value) {
        let callee = &self.survey.module.routines()[number + 1];
        let reach = i64::from(callee.frame_cells + callee.max_depth + INLINED_CELLS);
        let is_full = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, room, reach);
        self.hand_back_if(is_full);
    }

    fn call_directly(&mut self, number: usize, room: Value, arguments: &[Word], unwinds: Block) -> Value {
        self.require_room(number, room);
        self.charge_segment();
        self.store_fuel();

        let id = self.compiler.function_of(self.module, number);
        let function = self.module.declare_func_in_func(id, self.builder.func);
        let arguments: Vec<Value> =
            std::iter::once(room).chain(arguments.iter().map(|it| it.value)).collect();
        let call = self.builder.ins().call(function, &arguments);
        let result = self.builder.inst_results(call)[0];
        let has_exited = self.builder.ins().icmp_imm_s(IntCC::Equal, result, UNWINDING);
        self.divert_if(has_exited, unwinds);
        self.load_fuel();
        result
    }

    /// Begins a procedure: its single cells are registers, and its arrays are zeroed in the frame.
    pub(super) fn activate_procedure(&mut self, role: Role, number: usize, room: Value, arguments: &[Word]) {
        let module = &self.survey.module;
        let routine = &module.routines()[number + 1];
        self.activate(role, routine, routine.code.clone(), room);
        for (index, variable) in module.procedures[number].variables.iter().enumerate() {
            match variable.length {
                None => {
                    let word = arguments.get(index).copied().unwrap_or_else(|| self.constant_word(0));
                    self.add_register(variable.address, word.value, Known::set_within(word.range), true);
                }
                Some(length) => {
                    let (start, bytes) =
                        (self.frame_cell_address(variable.address), self.constant(i64::from(length) * 8));
                    let zero = self.builder.ins().iconst(I8, 0);
                    self.builder.call_memset(self.module.target_config(), start, zero, bytes);
                }
            }
        }
    }

    pub(super) fn return_to_caller(&mut self) {
        let result = self.pop().word.value;
        self.charge_segment();
        if let Role::Inlined { returns, .. } = self.now().role {
            self.builder.ins().jump(returns, &[result.into()]);
        } else {
            self.store_fuel();
            self.builder.ins().return_(&[result]);
        }
    }

    pub(super) fn print(&mut self) {
        let mut signature = self.module.make_signature();
        (signature.params, signature.returns) = (vec![AbiParam::new(I64); 2], vec![AbiParam::new(I64)]);
        let signature = self.builder.import_signature(signature);
        let (word, exchange) = (self.pop().word.value, self.exchange());
        let print = self.constant(crate::jit::print as *const () as i64);
        let call = self.builder.ins().call_indirect(signature, print, &[exchange, word]);
        let was_written = self.builder.inst_results(call)[0];
        let has_failed = self.builder.ins().icmp_imm_s(IntCC::Equal, was_written, 0);
        self.hand_back_if(has_failed);
    }
}
