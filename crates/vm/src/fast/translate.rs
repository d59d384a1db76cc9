//! From verified instructions to segments of operations.

use comm_isa::{Instruction, LINK_CELLS, Routine, Variable, Verified, jump_target};

use super::link::{Aim, link};
use super::op::{Operand, Sink, Source, ZEROED_BY_CALL};
use super::operands::{Array, Operands};
use super::program::{Doubt, Entry, Program, Quickening, Segment};
use crate::Machine;
use crate::arithmetic::Operation;

/// The most instructions on the way to a loop's next round that are repeated in place of a jump.
const LONGEST_REPEATED: usize = 24;

pub(super) fn translate(machine: &Machine) -> Program {
    let module = machine.tuned_view().1;
    let mut translator = Translator {
        machine,
        module,
        routine: &module.routines()[0],
        stack: Operands::default(),
        segments: Vec::new(),
        entries: vec![Entry::NONE; module.code.len() + 1],
        jumps: Vec::new(),
        doubts: Vec::new(),
        step_offset: 0,
        absorbed: None,
    };
    module
        .routines()
        .iter()
        .for_each(|routine| translator.routine(routine));
    translator.end_segment();
    let Translator {
        stack: Operands { ops, .. },
        segments,
        entries,
        jumps,
        doubts,
        step_offset,
        ..
    } = translator;
    let quickening = Quickening {
        doubts,
        ..Quickening::default()
    };
    link(
        Program {
            ops,
            segments,
            entries,
            quickening,
            total_steps: step_offset,
        },
        &jumps,
    )
}

struct Translator<'m> {
    machine: &'m Machine,
    module: &'m Verified,
    routine: &'m Routine,
    stack: Operands,
    segments: Vec<Segment>,
    entries: Vec<Entry>,
    jumps: Vec<Aim>,
    doubts: Vec<Doubt>,
    step_offset: i64,
    /// An instruction that the landing before it has taken care of.
    absorbed: Option<usize>,
}

impl<'m> Translator<'m> {
    fn routine(&mut self, routine: &'m Routine) {
        self.routine = routine;
        let mut segment_is_over = true;
        let end = routine.code.end + usize::from(self.module.procedures.is_empty());
        for address in
            (routine.code.start..end).filter(|&address| self.module.depth_at(address).is_some())
        {
            if self.absorbed == Some(address) {
                continue;
            }
            if segment_is_over || self.module.is_jump_target(address) {
                self.begin_segment(address);
                let reach = routine.frame_cells + routine.max_depth;
                self.entries[address] = Entry {
                    op: self.stack.ops.len() as u32,
                    reach,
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
            first_op: self.stack.ops.len() as u32,
            ..Segment::default()
        });
        self.stack.begin(top);
    }

    fn end_segment(&mut self) {
        self.stack.flush();
        let number = self.segments.len().saturating_sub(1) as u32;
        let Some(segment) = self.segments.last_mut() else {
            return;
        };
        segment.op_count = self.stack.ops.len() as u32 - segment.first_op;
        segment.high = self.stack.high;
        let ops = &mut self.stack.ops[segment.ops()];
        ops.iter_mut().for_each(|op| op.segment = number);
        segment.end = match ops {
            [.., call, _] if call.shape.sink == Sink::Call => call.sink.cell,
            _ => self.stack.top(),
        };
    }

    /// Returns whether the segment ends with this instruction.
    fn instruction(&mut self, address: usize) -> bool {
        use Instruction::*;
        let instruction = self.module.code.get(address).copied().unwrap_or(Halt);
        self.step_offset += 1;
        if let Read(cell) | GetElement(cell, _) = instruction
            && Variable::owning(&self.module.globals, cell)
                .is_some_and(|global| global.initial.is_none())
        {
            self.doubts.push(Doubt {
                segment: self.segments.len() as u32 - 1,
                cell,
            });
        }
        // A result that replaces an older value on the stack is a change, as an assignment is.
        let takes_older_value = self.stack.take_up(self.module.operands_taken(instruction));
        let is_far = self.routine.procedure.is_some();
        let stack = &mut self.stack;
        match instruction {
            Noop => {}
            Push(number) => {
                let word = self.machine.constant_word(number);
                if word.is_none() {
                    stack.emit_bare(Sink::Leave, Operand::default());
                }
                stack.push(Source::Constant, Operand::constant(word.unwrap_or(0)));
            }
            Get(cell) | Read(cell) if is_far => stack.push(Source::Global, Operand::cell(cell)),
            Get(cell) | Read(cell) | GetLocal(cell) => {
                stack.push(Source::Cell, Operand::cell(cell))
            }
            GetElement(address, length) => stack.get_element(Array {
                is_far,
                address,
                length,
            }),
            GetLocalElement(address, length) => stack.get_element(Array {
                is_far: false,
                address,
                length,
            }),
            Eq => stack.compare(Sink::IfEq),
            Lt => stack.compare(Sink::IfLt),
            Gt => stack.compare(Sink::IfGt),
            Not => stack.negate(),
            // These may replace an older operand by its truth, which a replay cannot tell apart.
            And | Or => {
                stack.make_truth(1);
                stack.make_truth(0);
                stack.calculate(if instruction == And {
                    Operation::Mul
                } else {
                    Operation::Add
                });
                stack.make_truth(0);
            }
            _ => match Operation::of(instruction) {
                Some(operation) => stack.calculate(operation),
                None => {
                    self.effect(address, instruction);
                    return true;
                }
            },
        }
        takes_older_value
    }

    fn effect(&mut self, address: usize, instruction: Instruction) {
        use Instruction::*;
        let is_far = self.routine.procedure.is_some();
        let stack = &mut self.stack;
        match instruction {
            Set(cell) if is_far => stack.deliver(Sink::Global, Operand::cell(cell)),
            Set(cell) | SetLocal(cell) => stack.deliver(Sink::Cell, Operand::cell(cell)),
            SetElement(address, length) => stack.set_element(Array {
                is_far,
                address,
                length,
            }),
            SetLocalElement(address, length) => stack.set_element(Array {
                is_far: false,
                address,
                length,
            }),
            Pop => stack.deliver(Sink::Accumulator, Operand::default()),
            Print => stack.deliver(Sink::Print, Operand::default()),
            JumpIfZero(offset) => self.branch(false, jump_target(address, offset)),
            Jump(offset) => self.jump_or_repeat(address, jump_target(address, offset)),
            Call(number) => self.call(address, number as usize),
            Return => {
                let links = Operand {
                    constant: self.step_offset,
                    ..Operand::cell(self.routine.frame_cells - LINK_CELLS)
                };
                stack.deliver(Sink::Return, links);
            }
            _ => {
                stack.emit_bare(Sink::Leave, Operand::default());
            }
        }
    }

    fn branch(&mut self, truth: bool, target: usize) {
        self.stack.branch_if(truth);
        self.aim_at(target);
    }

    fn jump(&mut self, target: usize) {
        self.stack.flush();
        self.stack.emit_bare(Sink::Jump, Operand::default());
        self.aim_at(target);
    }

    /// Loop inversion. Where a jump soon leads to a loop's test, the code on the way and the test
    /// are repeated in its place, and then one jump goes to the loop's body.
    fn jump_or_repeat(&mut self, address: usize, target: usize) {
        let Some((way, test, exit)) = self.way_to_loop_test(address, target) else {
            return self.jump(target);
        };
        let mut segment_is_over = true;
        for repeated in way.into_iter().chain([test]) {
            if segment_is_over {
                self.begin_segment(repeated);
            }
            if repeated == test || matches!(self.module.code[repeated], Instruction::Jump(_)) {
                self.step_offset += 1;
            } else {
                segment_is_over = self.instruction(repeated);
            }
        }
        self.branch(true, test + 1);
        if exit != address + 1 {
            self.begin_segment(exit);
            self.jump(exit);
        }
    }

    /// The addresses from `start` through a backward jump to a `JMPZ`, that `JMPZ`, and its target.
    fn way_to_loop_test(&self, jump: usize, start: usize) -> Option<(Vec<usize>, usize, usize)> {
        let mut way = Vec::new();
        let mut address = start;
        let mut has_gone_back = start <= jump;
        while way.len() < LONGEST_REPEATED && self.module.depth_at(start) == Some(0) {
            let next = match *self.module.code.get(address)? {
                Instruction::JumpIfZero(offset) => {
                    return has_gone_back.then(|| (way, address, jump_target(address, offset)));
                }
                Instruction::Jump(offset) => jump_target(address, offset),
                Instruction::Set(_) | Instruction::SetLocal(_)
                    if self.module.depth_at(address + 1) == Some(0) =>
                {
                    address + 1
                }
                instruction if instruction.only_computes() => address + 1,
                _ => return None,
            };
            has_gone_back |= next <= address;
            way.push(std::mem::replace(&mut address, next));
        }
        None
    }

    fn call(&mut self, address: usize, number: usize) {
        let procedure = &self.module.procedures[number];
        let callee = &self.module.routines()[number + 1];
        let frame = self.stack.top() - procedure.parameters;
        if procedure.parameters == 0 {
            self.stack.push(Source::Constant, Operand::default());
        }
        let argument = self.stack.top() - 1;
        let reach =
            (frame + callee.frame_cells + callee.max_depth).max(argument + 1 + ZEROED_BY_CALL);
        let call = Operand {
            cell: frame,
            base: argument,
            constant: (frame + procedure.cells()).into(),
            bound: reach.into(),
        };
        self.stack.deliver(Sink::Call, call);
        self.aim_at(callee.code.start);

        // The return does the assignment that follows the call, if one does.
        let result = match self.module.code[address + 1] {
            _ if self.module.is_jump_target(address + 1) => None,
            Instruction::SetLocal(cell) => Some(cell),
            Instruction::Set(cell) if self.routine.procedure.is_none() => Some(cell),
            Instruction::Pop => Some(frame),
            _ => None,
        };
        self.absorbed = result.map(|_| address + 1);
        let landing = Operand {
            cell: result.unwrap_or(frame),
            base: frame,
            constant: self.step_offset,
            bound: address as i64 + 1,
        };
        self.stack.emit_bare(Sink::Leave, landing);
        let landing = self
            .stack
            .ops
            .last_mut()
            .expect("the landing was just emitted");
        landing.is_discarded = result == Some(frame);
        self.step_offset += i64::from(result.is_some());
    }

    fn aim_at(&mut self, target: usize) {
        self.jumps.push(Aim {
            op: self.stack.ops.len() - 1,
            target,
            step_offset: self.step_offset,
        });
    }
}
