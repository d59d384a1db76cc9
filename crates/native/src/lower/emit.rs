//! Helpers for *lowering*, which rewrites a graph as Cranelift's instructions. They give constants,
//! the operands of a node, and forks and joins in the code.
//!
//! A `Value` is the graph's, and an `ir::Value` is Cranelift's. Most values become one 64-bit
//! *word*, and a *wide* integer becomes two.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use cranelift_frontend::FuncInstBuilder;

use super::state::{Lowering, Words};
use crate::ssa::{Node, Type, Value};

/// A block at which two ways of computing a word meet. The word is its parameter.
#[derive(Clone, Copy)]
pub(super) struct Join {
    pub block: Block,
    pub word: ir::Value,
}

impl<'f> Lowering<'_, 'f, '_> {
    /// Appends an instruction to the block that is being filled.
    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'f> {
        self.function.builder.ins()
    }

    pub(super) fn constant(&mut self, bits: i64) -> ir::Value {
        self.ins().iconst(I64, bits)
    }

    /// What a value that is not a constant has become.
    pub(super) fn lowered(&self, value: Value) -> Words {
        self.values[value.0].expect("a value is lowered before its uses")
    }

    /// A value of one word. A constant is made anew at each use, so that it holds no register in between.
    pub(super) fn word(&mut self, value: Value) -> ir::Value {
        match self.graph.as_constant(value) {
            Some(bits) => self.constant(bits),
            None => self.lowered(value).low,
        }
    }

    /// The word of the node's input with this index.
    pub(super) fn input(&mut self, node: &Node, index: usize) -> ir::Value {
        self.word(node.inputs[index])
    }

    /// The values' words in order, two for each wide one.
    pub(super) fn words_of_all(&mut self, values: &[Value]) -> Vec<ir::Value> {
        let mut words = Vec::with_capacity(values.len());
        for &value in values {
            if self.graph[value].ty == Type::Wide {
                words.extend(self.both_words(value));
            } else {
                words.push(self.word(value));
            }
        }
        words
    }

    /// -1, which is all ones, if `x` is negative, and otherwise 0.
    pub(super) fn sign_mask(&mut self, x: ir::Value) -> ir::Value {
        self.ins().sshr_imm_u(x, i64::from(i64::BITS - 1))
    }

    /// A new block. It is cold, as in [`Self::cold_block`], if the one being filled is.
    pub(super) fn new_block(&mut self) -> Block {
        if self.is_cold {
            self.cold_block()
        } else {
            self.function.builder.create_block()
        }
    }

    /// A block that is seldom run, and so is laid out after the others.
    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.function.builder.create_block();
        self.function.builder.set_cold_block(block);
        block
    }

    pub(super) fn switch_to(&mut self, block: Block) {
        self.function.builder.switch_to_block(block);
    }

    /// Goes to `other` if the condition is not 0, and otherwise on to what is emitted next.
    pub(super) fn divert_if(&mut self, condition: ir::Value, other: Block) {
        let next = self.new_block();
        self.ins().brif(condition, other, &[], next, &[]);
        self.function.builder.seal_block(next);
        self.switch_to(next);
    }

    pub(super) fn new_join(&mut self) -> Join {
        let block = self.new_block();
        let word = self.function.builder.append_block_param(block, I64);
        Join { block, word }
    }

    /// Ends one of the ways to a join, with the word that it has computed.
    pub(super) fn jump_to_join(&mut self, join: Join, word: ir::Value) {
        self.ins().jump(join.block, &[word.into()]);
    }

    /// Goes on after the join. Returns the word of whichever way was taken.
    pub(super) fn continue_at(&mut self, join: Join) -> ir::Value {
        self.switch_to(join.block);
        join.word
    }
}
