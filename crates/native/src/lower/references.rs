//! Emits Cranelift's instructions for reference counting.
//!
//! A word is a *small* integer, the mark of an unset variable, or a pointer to the block of a *big*
//! integer. Cells that hold the same big integer share its block, which counts them. To *retain* a
//! word is to add 1 to that count, and to *release* it is to take 1 away.
//!
//! The count is changed in line. Only the release of the last reference calls Rust, to free the
//! block.

use comm_vm::tier::REFERENCES_OFFSET;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::memory::Address;
use super::state::Lowering;
use crate::runtime;
use crate::ssa::{Cell, Node};

impl Lowering<'_, '_, '_> {
    pub(super) fn retain(&mut self, node: &Node) {
        let word = self.input(node, 0);
        let done = self.skip_if_small(word);
        let references = Address::new(word, REFERENCES_OFFSET);
        let count = self.read(references);
        let more = self.ins().iadd_imm_s(count, 1);
        self.write(references, more);
        self.ins().jump(done, &[]);
        self.switch_to(done);
    }

    pub(super) fn release(&mut self, node: &Node) {
        let word = self.input(node, 0);
        let done = self.skip_if_small(word);
        let is_unset = self.is_unset(word);
        self.divert_if(is_unset, done);

        let free = self.new_block();
        let references = Address::new(word, REFERENCES_OFFSET);
        let count = self.read(references);
        let is_last = self.ins().icmp_imm_s(IntCC::Equal, count, 1);
        self.divert_if(is_last, free);
        let fewer = self.ins().iadd_imm_s(count, -1);
        self.write(references, fewer);
        self.ins().jump(done, &[]);

        self.switch_to(free);
        self.call_host(runtime::release as *const (), &[word]);
        self.ins().jump(done, &[]);
        self.switch_to(done);
    }

    /// Releases each element of an array.
    pub(super) fn free_array(&mut self, cell: Cell, length: u32) {
        let first = self.address(cell, None);
        let first = self.pointer(first);
        let length = self.constant(length.into());
        self.call_host(runtime::free_array as *const (), &[first, length]);
    }

    /// A small integer has no count. Returns the block that it goes straight to.
    fn skip_if_small(&mut self, word: ir::Value) -> Block {
        let done = self.new_block();
        let is_small = self.is_small(word);
        self.divert_if(is_small, done);
        done
    }
}
