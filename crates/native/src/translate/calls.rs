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
    pub(super) fn call(&mut self, address: usize, number: usize) {
        let procedure = &self.survey.module.procedures[number];
        let mut arguments: Vec<Word> = (0..procedure.parameters).map(|_| self.pop().word).collect();
        arguments.reverse();
        let frame = self.now().routine.frame_cells + self.now().stack.len() as u32;
        let offset = self.now().offset + i64::from(frame);
        let links = frame + procedure.cells();
        let [return_address, distance] =
            [address as i64 + 1, frame.into()].map(|link| self.constant(link << 1));
        let unwinds = self.unwinding([(links, return_address), (links + 1, distance)]);

        // A region that is only this call runs it once, and gains nothing from a copy of the callee.
        let inlines = self.now().code.len() > 1
            && self.activations.len() <= INLINE_DEPTH
            && self.translated < INLINING_BUDGET
            && self.survey.is_inlinable(number);
        let result = match inlines {
            true => self.inline(number, offset, &arguments, unwinds),
            false => self.call_directly(number, offset, &arguments, unwinds),
        };
        self.push_any(result);
        self.begin_segment(address + 1);
        if !inlines {
            self.check_fuel();
        }
    }

    fn inline(&mut self, number: usize, offset: i64, arguments: &[Word], unwinds: Block) -> Value {
        self.charge_segment();
        let returns = self.builder.create_block();
        let result = self.builder.append_block_param(returns, I64);
        self.activate_procedure(Role::Inlined { returns, unwinds }, number, offset, arguments);
        self.finish_activation();
        self.builder.switch_to_block(returns);
        result
    }

    fn call_directly(&mut self, number: usize, offset: i64, arguments: &[Word], unwinds: Block) -> Value {
        let callee = &self.survey.module.routines()[number + 1];
        let reach = offset + i64::from(callee.frame_cells + callee.max_depth + INLINED_CELLS);
        let is_full = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, self.room, reach);
        self.hand_back_if(is_full);
        self.charge_segment();
        self.store_fuel();

        let id = self.compiler.function_of(self.module, number);
        let function = self.module.declare_func_in_func(id, self.builder.func);
        let room = self.builder.ins().iadd_imm_s(self.room, -offset);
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
    pub(super) fn activate_procedure(&mut self, role: Role, number: usize, offset: i64, arguments: &[Word]) {
        let module = &self.survey.module;
        let routine = &module.routines()[number + 1];
        self.activate(role, routine, routine.code.clone(), offset);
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
