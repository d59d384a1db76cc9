//! Jumps and branches, and how the builder's state gets from one block to the next.
//!
//! A *label* is a place that is jumped to, and has a block of the graph. A jump passes it the whole
//! state as arguments: the *fuel* (the steps left), each *register* (a variable that is kept out of
//! memory), and each operand that is not *spilled* (stored in its cell of the stack). The block
//! takes them as its parameters, so it does not matter which jumps to it are still to be
//! translated. A pass drops the parameters that are not needed.
//!
//! A jump also ends a *segment*, the run of code that the interpreter repeats if a check in it
//! fails. So the operands are first *settled*: each is spilled, or made a *small* integer of one
//! word.

use comm_vm::tier::Place;

use super::activation::{Label, Role};
use super::builder::Builder;
use super::operand::{Form, Operand};
use crate::branches::Bias;
use crate::ssa::{BlockId, End, Type, Value};

impl Builder<'_, '_> {
    /// Ends the segment and the block with a jump.
    pub(super) fn go_to(&mut self, label: Label) {
        self.settle_for_jump();
        self.jump(label);
    }

    /// Translates the `JMPZ` at `address`. Each arm gets a block of its own, which only jumps.
    pub(super) fn translate_branch(&mut self, address: usize, false_label: Label) {
        let condition = self.pop();
        let test = self.test_of(condition);
        // With a snapshot of the machine before the test, a pass can move a check out of an arm.
        // That snapshot stays true only if settling the operands changes no cell.
        let before = if self.segment.spilled.is_empty() && !self.has_operands() {
            Some(self.segment_exit())
        } else {
            None
        };
        self.settle_for_jump();

        let if_true = self.graph.add_block();
        let if_false = self.graph.add_block();
        // The graph wants the usual arm as `then`.
        let branch = match self.feedback.branches.bias(address) {
            Some(Bias::UsuallyFalse) => End::Branch {
                test: test.negated(),
                then: if_false,
                otherwise: if_true,
                is_biased: true,
                before,
            },
            bias => End::Branch {
                test,
                then: if_true,
                otherwise: if_false,
                is_biased: bias.is_some(),
                before,
            },
        };
        self.end_block(branch);
        self.block = if_true;
        self.jump(Label::At(address + 1));
        self.block = if_false;
        self.jump(false_label);
    }

    fn has_operands(&self) -> bool {
        self.stack.len() > self.current().first_operand
    }

    /// Paths that join must agree on their operands' form. So at each of a routine's labels they
    /// are all spilled if any has ever been big, and otherwise all small.
    fn spills_at_labels(&mut self) -> bool {
        let operands = Place::Operands(self.current().routine);
        !self.feedback.is_small(operands)
    }

    fn settle_for_jump(&mut self) {
        let spills = self.has_operands() && self.spills_at_labels();
        self.settle_operands(|_, _| spills);
    }

    /// Ends the block. The operands are settled already.
    fn jump(&mut self, label: Label) {
        if !self.current().code.contains(&label.address()) {
            self.leave_code(label.address());
            return;
        }
        let target = self.block_for(label);
        self.end_block(End::Jump(target, self.whole_state()));
    }

    /// Ends the block with a jump to an address that is not to be translated.
    fn leave_code(&mut self, address: usize) {
        if let Role::BaseCase { real_call, .. } = self.current().role {
            self.end_block(End::Jump(real_call, Vec::new()));
        } else {
            let snapshot = self.snapshot(address, &self.stack);
            let exit = self.graph.add_snapshot(snapshot);
            self.end_block(End::Exit(exit));
        }
    }

    /// The first jump to a label makes its block, and puts it on the worklist.
    fn block_for(&mut self, label: Label) -> BlockId {
        if let Some(&block) = self.current().blocks.get(&label) {
            return block;
        }
        let block = self.graph.add_block();
        self.current_mut().blocks.insert(label, block);
        self.current_mut().worklist.insert(label);
        block
    }

    /// The arguments for a jump within the routine that is being translated.
    pub(super) fn whole_state(&self) -> Vec<Value> {
        self.state(self.registers.len(), self.stack.len())
    }

    /// The arguments for a jump from an inlined procedure back into its caller.
    pub(super) fn state_of_callers(&self) -> Vec<Value> {
        self.state(self.current().first_register, self.current().first_operand)
    }

    /// The fuel, the first `registers` registers, and those of the first `operands` operands that
    /// are not spilled.
    fn state(&self, registers: usize, operands: usize) -> Vec<Value> {
        let mut values = Vec::with_capacity(1 + registers + operands);
        values.push(self.fuel);
        for register in &self.registers[..registers] {
            values.push(register.value);
        }
        for operand in &self.stack[..operands] {
            if !operand.is_spilled() {
                values.push(operand.value);
            }
        }
        values
    }

    /// Goes on in a label's block, with as many operands as the verifier has counted there.
    pub(super) fn begin_block(&mut self, label: Label) {
        let block = self.current().blocks[&label];
        let depth = self.module.depth_at(label.address());
        let depth = depth.expect("only reachable code is translated") as usize;
        let form = if depth > 0 && self.spills_at_labels() {
            Form::Spilled
        } else {
            Form::Small
        };
        // Only the form matters, as `receive_state` gives each operand its value.
        let placeholder = Operand::new(self.fuel, form);
        let first_operand = self.current().first_operand;
        self.stack.truncate(first_operand);
        self.stack.resize(first_operand + depth, placeholder);
        self.receive_state(block);
        self.begin_segment(label.address());
        self.graph[block].start = Some(self.segment_exit());
    }

    /// Goes on in `block`, and makes the state its parameters, in the order of [`Self::state`].
    pub(super) fn receive_state(&mut self, block: BlockId) {
        self.block = block;
        self.fuel = self.graph.add_parameter(block, Type::Fuel);
        for register in &mut self.registers {
            let ty = self.graph[register.value].ty;
            register.value = self.graph.add_parameter(block, ty);
        }
        for position in 0..self.stack.len() {
            self.stack[position].value = if self.stack[position].is_spilled() {
                self.load_frame_cell(self.stack_cell(position))
            } else {
                self.graph.add_parameter(block, Type::Word)
            };
        }
    }
}
