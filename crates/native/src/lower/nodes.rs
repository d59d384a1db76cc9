//! Lowers one node of a graph: emits Cranelift's instructions for it. Most kinds are handed to
//! another file, and `ssa/op.rs` says what each means.
//!
//! Two groups are done here. A plain *guard* tests something and, if that fails, takes its *exit*
//! back to the interpreter. The nodes for the *fuel* subtract from the count of steps that are
//! left.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::comparisons::test_in;
use super::state::{Lowering, Words};
use crate::runtime;
use crate::ssa::{Node, Op, Type, Value};

impl Lowering<'_, '_, '_> {
    /// Emits a node. Returns its value, if it has one.
    pub(super) fn lower_node(&mut self, value: Value) -> Option<Words> {
        let node = &self.graph[value];
        self.function.layout.handles_big |= handles_big(node);
        if node.ty == Type::Wide {
            return Some(self.wide_node(node));
        }
        let word = match node.op {
            Op::Entered { cell, .. } | Op::Reload { cell, .. } => self.load_frame_cell(cell),
            Op::Arithmetic(operation) => self.arithmetic(operation, node),
            Op::Residue => self.residue(value),
            Op::Compare(condition) => self.compare(condition, node),
            Op::Select(condition) => self.select(condition, node),
            Op::RequireSmall => self.require_small(node),
            Op::Narrow => self.narrow(node),
            Op::Order => self.order(node),
            Op::LowBits(divisor) => self.low_bits(node, divisor),
            Op::Load(cell) => self.load(cell, node),
            Op::Box(cell) => self.assign_wide(cell, node),
            Op::Calculate(calculation, cell) => self.calculate(calculation, cell, node),
            Op::Call { procedure, frame } => self.call(procedure, frame, node),
            Op::Fuel => self.function.builder.use_var(self.function.fuel),
            Op::Charge(steps) | Op::Spend(steps) => self.charge(steps, node),
            Op::ChargeRounds(steps) => self.charge_rounds(steps, node),
            _ => {
                self.lower_statement(node);
                return None;
            }
        };
        Some(Words::one(word))
    }

    /// Emits a node that gives no value.
    fn lower_statement(&mut self, node: &Node) {
        match node.op {
            Op::Require(condition) => {
                let fails = self.flag(test_in(node, condition).negated());
                self.exit_if(fails, node);
            }
            Op::RequireWithin(range) => {
                let word = self.input(node, 0);
                let is_outside = self.is_outside(word, range);
                self.exit_if(is_outside, node);
            }
            Op::RequireRoom => self.require_room(node),
            Op::Store(cell) => self.store(cell, node),
            Op::Fill(cell) => self.fill(cell, node),
            Op::FreeArray(cell, length) => self.free_array(cell, length),
            Op::Retain => self.retain(node),
            Op::Release => self.release(node),
            Op::Print => self.print(node),
            op => unreachable!("{op:?} is in no block's body"),
        }
    }

    /// Exits unless the word is *small*: an integer in itself, and not a pointer to a big one or
    /// the mark of an unset cell.
    fn require_small(&mut self, node: &Node) -> ir::Value {
        let word = self.input(node, 0);
        let is_not_small = self.tag_bit(word);
        self.exit_if(is_not_small, node);
        word
    }

    /// Exits if the frame is too far up the RAM to make a call.
    fn require_room(&mut self, node: &Node) {
        let frame = self.frame();
        let limit = self.function.limit;
        let is_full = self.ins().icmp(IntCC::UnsignedGreaterThan, frame, limit);
        self.exit_if(is_full, node);
    }

    fn print(&mut self, node: &Node) {
        let exchange = self.constant(self.function.environment.exchange_address());
        let word = self.input(node, 0);
        self.call_or_exit(runtime::print as *const (), &[exchange, word], node);
    }

    /// Takes steps from the fuel. A node with an exit also checks that they were there to take.
    fn charge(&mut self, steps: i64, node: &Node) -> ir::Value {
        let mut fuel = self.input(node, 0);
        if steps != 0 {
            fuel = self.ins().iadd_imm_s(fuel, -steps);
        }
        if node.exit.is_some() {
            let is_spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
            self.exit_if(is_spent, node);
        }
        fuel
    }

    fn charge_rounds(&mut self, steps_per_round: i64, node: &Node) -> ir::Value {
        let fuel = self.input(node, 0);
        let rounds = self.input(node, 1);
        let rounds = self.untag(rounds);
        let steps = self.ins().imul_imm_s(rounds, steps_per_round);
        self.ins().isub(fuel, steps)
    }
}

/// Whether the node computes with integers beyond 63 bits, on whose size the run may have a limit.
fn handles_big(node: &Node) -> bool {
    node.ty == Type::Wide || matches!(node.op, Op::Calculate(..) | Op::Box(_) | Op::LowBits(_))
}
