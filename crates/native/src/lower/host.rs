//! Emits the code by which machine code talks to the *host*, the Rust program that runs it.
//!
//! There are two ways. It can call a function of [`runtime`](crate::runtime). And it can read and
//! write the [`Exchange`](crate::runtime::Exchange), a struct that both sides share, whose fields
//! are named here by their offsets in bytes. Neither moves, so both addresses are constants in the code.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, SigRef, Signature};

use super::state::{Function, HostSignature, Lowering};
use crate::ssa::Node;

impl Function<'_, '_> {
    /// Stores a word in the field of the exchange at this offset.
    pub(super) fn write_exchange(&mut self, offset: usize, word: ir::Value) {
        let address = self.environment.exchange_address();
        let exchange = self.builder.ins().iconst(I64, address);
        let flags = MemFlagsData::trusted();
        self.builder
            .ins()
            .store(flags, word, exchange, offset as i32);
    }

    /// Declares a signature to Cranelift, unless that is done already.
    fn import_signature(&mut self, wanted: HostSignature) -> SigRef {
        *self.signatures.entry(wanted).or_insert_with(|| {
            let mut signature = Signature::new(self.builder.func.signature.call_conv);
            signature.params = vec![AbiParam::new(I64); wanted.parameters];
            if let Some(result) = wanted.result {
                signature.returns.push(AbiParam::new(result));
            }
            self.builder.import_signature(signature)
        })
    }
}

impl Lowering<'_, '_, '_> {
    /// The address of the field of the exchange at this offset.
    pub(super) fn exchange_field(&mut self, offset: usize) -> ir::Value {
        self.constant(self.function.environment.exchange_address() + offset as i64)
    }

    pub(super) fn read_exchange(&mut self, offset: usize) -> ir::Value {
        let field = self.exchange_field(offset);
        self.ins().load(I64, MemFlagsData::trusted(), field, 0)
    }

    /// Calls a function that returns nothing.
    pub(super) fn call_host(&mut self, function: *const (), arguments: &[ir::Value]) {
        self.emit_call(function, arguments, None);
    }

    /// Calls a function that returns a word.
    pub(super) fn call_for_word(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
    ) -> ir::Value {
        let call = self.emit_call(function, arguments, Some(I64));
        self.function.builder.inst_results(call)[0]
    }

    /// Calls a function that returns whether it did its work. If it did not, the machine code is
    /// left by the side exit of the node `guard`, and the step engine does the work instead.
    pub(super) fn call_or_exit(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
        guard: &Node,
    ) {
        let call = self.emit_call(function, arguments, Some(I8));
        let is_done = self.function.builder.inst_results(call)[0];
        let has_failed = self.ins().icmp_imm_s(IntCC::Equal, is_done, 0);
        self.exit_if(has_failed, guard);
    }

    /// Calls an `extern "C"` function whose parameters are words.
    fn emit_call(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
        result: Option<ir::Type>,
    ) -> ir::Inst {
        let signature = self.function.import_signature(HostSignature {
            parameters: arguments.len(),
            result,
        });
        let address = self.constant(function.expose_provenance() as i64);
        self.ins().call_indirect(signature, address, arguments)
    }
}
