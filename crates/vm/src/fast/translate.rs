//! Translates a module's stack instructions into the fast engine's *operations*, each of which
//! fetches a value, computes with it, and gives it to a *sink*, such as a store or a jump.
//!
//! One pass hands each instruction to the [operand stack](super::operands), which emits the
//! operations. This file decides where segments begin and end, and sees to jumps and calls.
//!
//! A *segment* is a run of operations that changes nothing until the last. If one of them cannot do
//! its work, it *leaves*, and the *step engine*, the plain interpreter, replays the segment from
//! its start. So a segment ends at each instruction with an effect, and before each target of a
//! jump:
//!
//! ```text
//! GET s; GET i; ADD; SET s          one segment, and one operation
//! GET i; GET n; LT; JMPZ exit       another
//! ```
//!
//! A *routine* is the main program or a procedure. A *landing* is an operation after each call,
//! which is never run and only tells the return where the result goes.

use comm_isa::{Instruction, LINK_CELLS, Routine, Variable, Verified, jump_target};

use super::encoding::{Call, Landing, Return};
use super::inversion::{PathToTest, path_to_test};
use super::link::{Fixup, link};
use super::op::{Sink, Stage, ZEROED_BY_CALL};
use super::operands::{Array, Operands, Origin};
use super::pending::{Pending, Relation};
use super::program::{Entry, Program, Quickening, Segment, UnsetRead};
use crate::arithmetic::Operation;
use crate::processor::Processor;
use crate::word::Word;

pub(super) fn translate(processor: &Processor) -> Program {
    let module = processor.views.module();
    let mut translator = Translator {
        processor,
        module,
        routine: &module.routines()[0],
        stack: Operands::default(),
        segments: Vec::new(),
        entries: vec![Entry::NONE; module.code.len() + 1],
        fixups: Vec::new(),
        unset_reads: Vec::new(),
        step_offset: 0,
        absorbed: None,
    };
    for routine in module.routines() {
        translator.routine(routine);
    }
    translator.finish()
}

struct Translator<'m> {
    processor: &'m Processor,
    module: &'m Verified,
    routine: &'m Routine,
    stack: Operands,
    segments: Vec<Segment>,
    entries: Vec<Entry>,
    fixups: Vec<Fixup>,
    unset_reads: Vec<UnsetRead>,
    /// How many instructions have been translated.
    step_offset: i64,
    /// The address of an assignment that the landing before it has taken care of.
    absorbed: Option<usize>,
}

impl<'m> Translator<'m> {
    fn finish(mut self) -> Program {
        self.end_segment();
        let program = Program {
            ops: self.stack.code.ops,
            segments: self.segments,
            entries: self.entries,
            quickening: Quickening {
                unset_reads: self.unset_reads,
                ..Quickening::default()
            },
            total_steps: self.step_offset,
        };
        link(program, &self.fixups)
    }

    fn routine(&mut self, routine: &'m Routine) {
        self.routine = routine;
        let mut addresses = routine.code.clone();
        if self.module.procedures.is_empty() {
            // Such a program may run off its end, which is translated as a `HALT`.
            addresses.end += 1;
        }
        let mut segment_is_over = true;
        for address in addresses {
            let is_reachable = self.module.depth_at(address).is_some();
            if !is_reachable || self.absorbed == Some(address) {
                continue;
            }
            if segment_is_over || self.module.is_jump_target(address) {
                self.begin_segment(address);
                self.entries[address] = Entry {
                    op: self.stack.code.ops.len() as u32,
                    reach: routine.frame_cells + routine.max_depth,
                    step_offset: self.step_offset,
                };
            }
            segment_is_over = self.instruction(address);
        }
    }

    fn begin_segment(&mut self, address: usize) {
        self.end_segment();
        let depth = self
            .module
            .depth_at(address)
            .expect("only reachable code is translated");
        let top = self.routine.frame_cells + depth;
        self.segments.push(Segment {
            address: address as u32,
            routine: self.routine.procedure.map_or(0, |number| number as u32 + 1),
            top,
            step_offset: self.step_offset,
            first_op: self.stack.code.ops.len() as u32,
            ..Segment::default()
        });
        self.stack.begin(top);
    }

    fn end_segment(&mut self) {
        self.stack.flush();
        let Some(number) = self.segments.len().checked_sub(1) else {
            return;
        };
        let segment = &mut self.segments[number];
        let ops = &mut self.stack.code.ops[segment.first_op as usize..];
        for op in ops.iter_mut() {
            op.segment = number as u32;
        }
        segment.op_count = ops.len() as u32;
        segment.high = self.stack.high;
        segment.end = match ops {
            [.., call, _landing] if call.shape.sink == Sink::Call => call.sink.call().frame,
            _ => self.stack.top(),
        };
    }

    /// Returns whether the segment ends with this instruction.
    fn instruction(&mut self, address: usize) -> bool {
        use Instruction::*;
        let instruction = self.module.code.get(address).copied().unwrap_or(Halt);
        self.step_offset += 1;
        if let Read(cell) | GetElement(cell, _) = instruction {
            self.note_read(cell);
        }
        let takes_older_value = self.stack.take_up(self.module.operands_taken(instruction));
        let globals = self.origin_of_globals();
        let stack = &mut self.stack;
        match instruction {
            Noop => {}
            Push(number) => self.push_constant(number),
            Get(cell) | Read(cell) => stack.get_variable(globals, cell),
            GetLocal(cell) => stack.get_variable(Origin::Frame, cell),
            GetElement(first, length) => stack.get_element(array(globals, first, length)),
            GetLocalElement(first, length) => {
                stack.get_element(array(Origin::Frame, first, length))
            }
            Eq => stack.compare(Relation::Eq),
            Lt => stack.compare(Relation::Lt),
            Gt => stack.compare(Relation::Gt),
            Not => stack.negate(),
            // These may overwrite an older operand with its truth, 1 or 0, before the segment ends.
            // That is harmless, as a replay gets the same result from either.
            And => stack.combine_truths(Operation::Mul),
            Or => stack.combine_truths(Operation::Add),
            _ if let Some(operation) = Operation::of(instruction) => stack.calculate(operation),
            _ => {
                self.effect(address, instruction);
                return true;
            }
        }
        // A result that replaces an older value on the stack is a change, as an assignment is.
        takes_older_value
    }

    fn effect(&mut self, address: usize, instruction: Instruction) {
        use Instruction::*;
        let globals = self.origin_of_globals();
        let stack = &mut self.stack;
        match instruction {
            Set(cell) => stack.set_variable(globals, cell),
            SetLocal(cell) => stack.set_variable(Origin::Frame, cell),
            SetElement(first, length) => stack.set_element(array(globals, first, length)),
            SetLocalElement(first, length) => {
                stack.set_element(array(Origin::Frame, first, length))
            }
            // The value is still computed, since that may fault.
            Pop => stack.deliver(Stage::bare(Sink::Accumulator)),
            Print => stack.deliver(Stage::bare(Sink::Print)),
            JumpIfZero(offset) => {
                stack.branch_if_false();
                self.aim_at(jump_target(address, offset));
            }
            Jump(offset) => {
                let target = jump_target(address, offset);
                match path_to_test(self.module, address, target) {
                    Some(path) => self.invert_loop(address, path),
                    None => self.jump(target),
                }
            }
            Call(number) => self.call(address, number as usize),
            Return => self.return_to_caller(),
            _ => stack.code.emit_bare(Stage::bare(Sink::Leave)),
        }
    }

    /// The main program's frame is the RAM.
    fn origin_of_globals(&self) -> Origin {
        match self.routine.procedure {
            Some(_) => Origin::Ram,
            None => Origin::Frame,
        }
    }

    /// Records a read of a global that starts unset, so that `quicken.rs` has the segment check for
    /// that until the global is set.
    fn note_read(&mut self, cell: u32) {
        if let Some(global) = Variable::owning(&self.module.globals, cell)
            && global.initial.is_none()
        {
            let segment = self.segments.len() as u32 - 1;
            self.unset_reads.push(UnsetRead { segment, cell });
        }
    }

    fn push_constant(&mut self, number: u32) {
        match self.processor.constant_word(number) {
            Some(word) => self.stack.push(Pending::constant(word)),
            None => {
                // The constant is beyond a limit, so the step engine is to raise the fault.
                self.stack.code.emit_bare(Stage::bare(Sink::Leave));
                self.stack.push(Pending::constant(Word::ZERO));
            }
        }
    }

    fn jump(&mut self, target: usize) {
        self.stack.flush();
        self.stack.code.emit_bare(Stage::bare(Sink::Jump));
        self.aim_at(target);
    }

    /// In place of the jump at `jump`, repeats the path and the loop's test, which goes to the body.
    fn invert_loop(&mut self, jump: usize, path: PathToTest) {
        let mut segment_is_over = true;
        for address in path.addresses {
            if segment_is_over {
                self.begin_segment(address);
            }
            if let Instruction::Jump(_) = self.module.code[address] {
                self.step_offset += 1;
            } else {
                segment_is_over = self.instruction(address);
            }
        }
        if segment_is_over {
            self.begin_segment(path.test);
        }
        self.step_offset += 1;
        self.stack.branch_if_true();
        self.aim_at(path.test + 1);
        if path.exit != jump + 1 {
            self.begin_segment(path.exit);
            self.jump(path.exit);
        }
    }

    fn call(&mut self, address: usize, number: usize) {
        let procedure = &self.module.procedures[number];
        let callee = &self.module.routines()[number + 1];
        let frame = self.stack.top() - procedure.parameters;
        if procedure.parameters == 0 {
            // A call always stores a last argument, so it gets a dummy. That goes in the callee's
            // first cell, which is a local that starts as 0, or a link that is written afterwards.
            self.stack.push(Pending::constant(Word::ZERO));
        }
        let last_argument = self.stack.top() - 1;
        let end_of_callee = frame + callee.frame_cells + callee.max_depth;
        let end_of_zeros = last_argument + 1 + ZEROED_BY_CALL;
        let call = Call {
            frame,
            last_argument,
            links: (frame + procedure.cells()).into(),
            reach: end_of_callee.max(end_of_zeros),
        };
        self.stack.deliver(Stage::new(Sink::Call, call));
        self.aim_at(callee.code.start);
        self.landing(address + 1, frame);
    }

    /// Emits the landing of a call whose callee's frame starts at the cell `frame`. That is also the
    /// slot of the result, unless the next instruction assigns it: then the return does that too.
    fn landing(&mut self, return_address: usize, frame: u32) {
        let assigned = self.cell_assigned_at(return_address, frame);
        let landing = Landing {
            destination: assigned.unwrap_or(frame),
            distance: frame,
            step_offset: self.step_offset,
            return_address: return_address as u32,
        };
        let code = &mut self.stack.code;
        code.emit_bare(Stage::new(Sink::Leave, landing));
        if let Some(cell) = assigned {
            let index = code.last_index();
            code.ops[index].discards_result = cell == frame;
            self.absorbed = Some(return_address);
            self.step_offset += 1;
        }
    }

    /// The cell of the frame to which the instruction moves the value in `slot`, if no jump leads to
    /// that instruction. A `POP` leaves it where it is.
    fn cell_assigned_at(&self, address: usize, slot: u32) -> Option<u32> {
        if self.module.is_jump_target(address) {
            return None;
        }
        match self.module.code[address] {
            Instruction::SetLocal(cell) => Some(cell),
            Instruction::Set(cell) if self.routine.procedure.is_none() => Some(cell),
            Instruction::Pop => Some(slot),
            _ => None,
        }
    }

    fn return_to_caller(&mut self) {
        let operand = Return {
            links: self.routine.frame_cells - LINK_CELLS,
            step_offset: self.step_offset,
        };
        self.stack.deliver(Stage::new(Sink::Return, operand));
    }

    /// Has the last operation jump to the instruction at `target`, once the program is linked.
    fn aim_at(&mut self, target: usize) {
        self.fixups.push(Fixup {
            op: self.stack.code.last_index(),
            target,
            step_offset: self.step_offset,
        });
    }
}

fn array(origin: Origin, address: u32, length: u32) -> Array {
    Array {
        origin,
        address,
        length,
    }
}
