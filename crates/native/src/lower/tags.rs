//! Emits Cranelift's instructions that put a tag on an integer, take it off, and test it.
//!
//! The *tag* is the lowest bit of a [`Word`]. A *small* integer, one of 63 bits, is stored doubled,
//! so its tag is 0: 5 is the word 10. An odd word points to a *big* integer, or marks a variable as
//! unset.

use comm_vm::tier::Word;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::state::Lowering;
use crate::ssa::Value;

const TAG_SHIFT: i64 = Word::TAG_SHIFT as i64;

// Tagging is emitted as `x + x`, which is a shift only by one place.
const _: () = assert!(TAG_SHIFT == 1);

/// A result that may have overflowed, and a flag that is set if it has.
pub(super) struct Checked {
    pub word: ir::Value,
    pub overflows: ir::Value,
}

impl Lowering<'_, '_, '_> {
    /// The word of an integer that is known to be small.
    pub(super) fn tag(&mut self, integer: ir::Value) -> ir::Value {
        self.ins().iadd(integer, integer)
    }

    pub(super) fn checked_tag(&mut self, integer: ir::Value) -> Checked {
        let (word, overflows) = self.ins().sadd_overflow(integer, integer);
        Checked { word, overflows }
    }

    /// The integer in a small word.
    pub(super) fn untag(&mut self, word: ir::Value) -> ir::Value {
        self.ins().sshr_imm_u(word, TAG_SHIFT)
    }

    /// The integer in a small word that is not negative.
    pub(super) fn untag_unsigned(&mut self, word: ir::Value) -> ir::Value {
        self.ins().ushr_imm_u(word, TAG_SHIFT)
    }

    /// The integer in a small value, if that is a constant.
    pub(super) fn untagged_constant(&self, value: Value) -> Option<i64> {
        let bits = self.graph.as_constant(value)?;
        Some(Word::from_bits(bits).untag())
    }

    /// Makes a small word of one that has had a bit shifted into its tag.
    pub(super) fn clear_tag(&mut self, bits: ir::Value) -> ir::Value {
        self.ins().band_imm_s(bits, !Word::TAG_MASK)
    }

    /// 0 if the word is small, and 1 if it is big or unset.
    pub(super) fn tag_bit(&mut self, word: ir::Value) -> ir::Value {
        self.ins().band_imm_s(word, Word::TAG_MASK)
    }

    pub(super) fn is_small(&mut self, word: ir::Value) -> ir::Value {
        let tag = self.tag_bit(word);
        self.ins().icmp_imm_s(IntCC::Equal, tag, 0)
    }

    pub(super) fn is_unset(&mut self, word: ir::Value) -> ir::Value {
        let unset = Word::UNSET.to_bits();
        self.ins().icmp_imm_s(IntCC::Equal, word, unset)
    }

    /// Goes to `other` unless all the words are small. It takes one test, since `|` keeps any tag.
    pub(super) fn divert_unless_small(&mut self, words: &[ir::Value], other: Block) {
        let mut tags = words[0];
        for &word in &words[1..] {
            tags = self.ins().bor(tags, word);
        }
        let tag = self.tag_bit(tags);
        self.divert_if(tag, other);
    }

    /// The top bits of an untagged integer without a sign. They are 0 just when it is small.
    pub(super) fn bits_beyond_small(&mut self, integer: ir::Value) -> ir::Value {
        let small_bits = Word::MAGNITUDE_BOUND.ilog2();
        self.ins().ushr_imm_u(integer, i64::from(small_bits))
    }
}
