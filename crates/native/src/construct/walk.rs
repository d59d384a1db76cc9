//! The graph builder's main loop, which walks over a routine's instructions and translates each.
//!
//! A jump puts its *label*, the place that it goes to, on a worklist. The walk takes the first
//! label from it, and translates straight on into that label's block until it comes to a jump or to
//! another label. Each routine under way, the graph's own or an inlined one, is an *activation*
//! with a worklist of its own.
//!
//! If a check fails at run time, the step engine (the interpreter) runs the current *segment* of
//! code again. So an *effect*, such as a store or a `PRINT`, must be the last thing in its segment.

use comm_isa::Instruction::{self, *};
use comm_vm::tier::{Operation, Word};

use super::activation::{Label, Role};
use super::builder::{Builder, Next};
use super::operand::{Form, Operand};
use crate::ssa::{End, Op, Type};

/// The most instructions in a loop's test that is repeated at the loop's end. It bounds the copy.
const LONGEST_REPEATED: usize = 24;

impl Builder<'_, '_> {
    /// Translates the innermost activation from its first instruction, and then ends it.
    pub(super) fn translate_activation(&mut self) {
        self.translate_from(self.current().code.start);
    }

    /// Translates all that the innermost activation can reach from `start`, and then ends it.
    pub(super) fn translate_from(&mut self, start: usize) {
        self.begin_segment(start);
        self.go_to(Label::At(start));
        while let Some(label) = self.current_mut().worklist.pop_first() {
            self.begin_block(label);
            match label {
                Label::At(address) => self.translate_straight_code(address),
                Label::Latch(_) => self.translate_latch(label.address()),
            }
        }
        self.end_activation();
    }

    /// Translates a *latch*, the end of a round of the loop at `header`, which checks that steps
    /// are left. A short test is repeated here, so that a round takes one jump in place of two
    /// (*loop inversion*).
    fn translate_latch(&mut self, header: usize) {
        if let Some(length) = self.short_test_length(header) {
            self.require_fuel(length as i64);
            self.translate_straight_code(header);
        } else {
            self.require_fuel(0);
            self.go_to(Label::At(header));
        }
    }

    /// The number of instructions from `start` through a `JMPZ`, if they are few and only compute.
    fn short_test_length(&self, start: usize) -> Option<usize> {
        if !self.module.code[start].only_computes() {
            return None;
        }
        for address in start + 1..=start + LONGEST_REPEATED {
            match self.instruction_after(address - 1)? {
                JumpIfZero(_) => return Some(address - start + 1),
                instruction if instruction.only_computes() => {}
                _ => return None,
            }
        }
        None
    }

    /// The instruction after the one at `address`, if nothing else leads to it.
    pub(super) fn instruction_after(&self, address: usize) -> Option<Instruction> {
        let next = address + 1;
        if !self.current().code.contains(&next) || self.module.is_jump_target(next) {
            return None;
        }
        Some(self.module.code[next])
    }

    fn translate_straight_code(&mut self, mut address: usize) {
        while let Next::At(next) = self.translate_instruction(address) {
            if self.instruction_after(next - 1).is_none() {
                self.go_to(Label::At(next));
                return;
            }
            address = next;
        }
    }

    fn translate_instruction(&mut self, address: usize) -> Next {
        let instruction = self.module.code[address];
        let has_effect = !instruction.only_computes() && instruction.target(address).is_none();
        if has_effect {
            self.prepare_for_effect(instruction, address);
        }
        self.count_instructions(1);
        if let Some(operation) = Operation::of(instruction) {
            return self.translate_arithmetic(operation, address);
        }
        match instruction {
            Noop => {}
            Push(number) if let Some(word) = self.feedback.machine.constant_word(number) => {
                self.push_constant(word, address);
            }
            Get(_) | Read(_) | GetLocal(_) | GetElement(..) | GetLocalElement(..) => {
                self.translate_read(instruction, address);
            }
            Set(_) | SetLocal(_) | SetElement(..) | SetLocalElement(..) => {
                self.translate_write(instruction);
            }
            Eq | Lt | Gt | And | Or | Not => self.translate_condition(instruction, address),
            Pop => {
                self.pop();
            }
            Print => self.translate_print(),
            Call(number) if self.regions.is_compilable(number as usize) => {
                return self.translate_call(number as usize, address);
            }
            _ => {
                self.translate_block_end(instruction, address);
                return Next::BlockHasEnded;
            }
        }
        if has_effect {
            self.after_effect(address)
        } else {
            Next::At(address + 1)
        }
    }

    /// An effect ends its segment. If that would leave behind an operand that cannot outlast the
    /// segment, the operands are first *spilled* into their cells, and the effect gets a segment to
    /// itself.
    fn prepare_for_effect(&mut self, instruction: Instruction, address: usize) {
        let taken = self.module.operands_taken(instruction) as usize;
        if self.has_unsettled_below(taken) {
            self.settle_operands(|_, operand| !operand.is_small());
            self.begin_segment(address);
        }
    }

    /// Begins a new segment after the effect at `address`, which must not be run twice.
    pub(super) fn after_effect(&mut self, address: usize) -> Next {
        self.end_segment();
        self.begin_segment(address + 1);
        Next::At(address + 1)
    }

    fn push_constant(&mut self, word: Word, address: usize) {
        let form = if word.is_small() {
            Form::Small
        } else {
            Form::Borrowed
        };
        let value = self.graph.constant(word.to_bits());
        self.push(Operand::new(value, form).pushed_at(address));
    }

    fn translate_print(&mut self) {
        let operand = self.pop();
        let operand = self.convert_to_word(operand, self.stack.len());
        self.guard(Op::Print, Type::Word, &[operand.value]);
    }

    fn translate_block_end(&mut self, instruction: Instruction, address: usize) {
        match instruction {
            Jump(offset) => self.go_to(Label::of_jump(address, offset)),
            JumpIfZero(offset) => self.translate_branch(address, Label::of_jump(address, offset)),
            Return if !matches!(self.current().role, Role::Root) => self.translate_return(),
            // Whatever machine code does not do is left to the step engine.
            _ => {
                let exit = self.segment_exit();
                self.end_block(End::Exit(exit));
            }
        }
    }
}
