//! From verified instructions to segments of operations.

use comm_isa::{Instruction, LINK_CELLS, Routine, Verified, jump_target};

use super::dispatch::handler;
use super::op::{Call, Op, Operand, Operator, Sink, Source};
use super::operands::{Array, Operands};
use super::{Entry, Program, Restart};
use crate::arithmetic::Operation;
use crate::value::tagged;

/// A loop's test is repeated at its end if it has at most this many instructions.
const LONGEST_REPEATED_TEST: usize = 24;

pub(super) fn translate(module: &Verified) -> Program {
    let mut translator = Translator {
        module,
        routine: &module.routines()[0],
        stack: Operands::default(),
        restarts: Vec::new(),
        entries: vec![Entry::NONE; module.code.len() + 1],
        jumps: Vec::new(),
        segment: Restart::default(),
        mileage: 0,
    };
    module.routines().iter().for_each(|routine| translator.routine(routine));
    translator.link()
}

struct Translator<'m> {
    module: &'m Verified,
    routine: &'m Routine,
    stack: Operands,
    restarts: Vec<Restart>,
    entries: Vec<Entry>,
    /// Each jumping operation, with its target's address and the mileage just after it.
    jumps: Vec<(usize, usize, i64)>,
    segment: Restart,
    mileage: i64,
}

impl<'m> Translator<'m> {
    fn routine(&mut self, routine: &'m Routine) {
        self.routine = routine;
        let mut segment_is_over = true;
        let end = routine.code.end + usize::from(self.module.procedures.is_empty());
        for address in (routine.code.start..end).filter(|&address| self.module.depth_at(address).is_some()) {
            if segment_is_over || self.module.is_jump_target(address) {
                self.begin_segment(address);
                let reach = routine.frame_cells + routine.max_depth;
                self.entries[address] =
                    Entry { op: self.stack.ops.len() as u32, reach, mileage: self.mileage };
            }
            segment_is_over = self.instruction(address);
        }
    }

    fn begin_segment(&mut self, address: usize) {
        self.stack.flush();
        self.restarts.resize(self.stack.ops.len(), self.segment);
        let depth = self.module.depth_at(address).expect("only reachable code is translated");
        self.segment =
            Restart { address: address as u32, top: self.routine.frame_cells + depth, mileage: self.mileage };
        self.stack.begin(self.segment.top);
    }

    /// Returns whether the segment ends with this instruction.
    fn instruction(&mut self, address: usize) -> bool {
        use Instruction::*;
        let instruction = self.module.code.get(address).copied().unwrap_or(Halt);
        self.mileage += 1;
        // A result that replaces an older value on the stack is a change, as an assignment is.
        let takes_older_value = self.stack.take_up(self.module.operands_taken(instruction));
        let is_far = self.routine.procedure.is_some();
        let stack = &mut self.stack;
        match instruction {
            Noop => {}
            Push(number) => {
                let word = tagged(&self.module.constants[number as usize]);
                if word.is_none() {
                    stack.emit_bare(Sink::Leave, Operand::default());
                }
                stack.push(Source::Constant, Operand::constant(word.unwrap_or(0)));
            }
            Get(cell) | Read(cell) if is_far => stack.push(Source::Global, Operand::cell(cell)),
            Get(cell) | Read(cell) | GetLocal(cell) => stack.push(Source::Cell, Operand::cell(cell)),
            GetElement(address, length) => stack.get_element(Array { is_far, address, length }),
            GetLocalElement(address, length) => stack.get_element(Array { is_far: false, address, length }),
            Eq => stack.compare(Sink::IfEq),
            Lt => stack.compare(Sink::IfLt),
            Gt => stack.compare(Sink::IfGt),
            Not => stack.negate(),
            // These may replace an older operand by its truth, which a replay cannot tell apart.
            And | Or => {
                stack.make_truth(1);
                stack.make_truth(0);
                stack.calculate(if instruction == And { Operation::Mul } else { Operation::Add });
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
            SetElement(address, length) => stack.set_element(Array { is_far, address, length }),
            SetLocalElement(address, length) => stack.set_element(Array { is_far: false, address, length }),
            Pop => stack.deliver(Sink::Accumulator, Operand::default()),
            Print => stack.deliver(Sink::Print, Operand::default()),
            JumpIfZero(offset) => self.branch(false, jump_target(address, offset)),
            Jump(offset) => self.jump_or_repeat_test(address, jump_target(address, offset)),
            Call(number) => self.call(address, number as usize),
            Return => {
                let links = Operand {
                    constant: self.mileage,
                    ..Operand::cell(self.routine.frame_cells - LINK_CELLS)
                };
                stack.deliver(Sink::Return, links);
            }
            _ => {
                stack.emit_bare(Sink::Leave, Operand::default());
                stack.begin(0);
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

    /// Loop inversion: in place of a jump back to a loop's test, the test, and a jump to the body.
    fn jump_or_repeat_test(&mut self, address: usize, target: usize) {
        let Some((test, exit)) = self.loop_test(target).filter(|_| target <= address) else {
            return self.jump(target);
        };
        self.begin_segment(target);
        for repeated in target..test {
            self.instruction(repeated);
        }
        self.mileage += 1;
        self.branch(true, test + 1);
        if exit != address + 1 {
            self.begin_segment(exit);
            self.jump(exit);
        }
    }

    /// If a short condition starts at `start` on an empty stack: its `JMPZ`, and where that goes.
    fn loop_test(&self, start: usize) -> Option<(usize, usize)> {
        let code = &self.module.code;
        let is_last = |&address: &usize| !code[address].only_computes();
        let last = (start..code.len()).take(LONGEST_REPEATED_TEST).find(is_last)?;
        match code[last] {
            Instruction::JumpIfZero(offset) if self.module.depth_at(start) == Some(0) => {
                Some((last, jump_target(last, offset)))
            }
            _ => None,
        }
    }

    fn call(&mut self, address: usize, number: usize) {
        let (procedure, callee) = (&self.module.procedures[number], &self.module.routines()[number + 1]);
        let locals = self.stack.top();
        let frame = locals - procedure.parameters;
        let reach = (frame + callee.frame_cells + callee.max_depth).max(locals + Call::ZEROED);
        let return_address = (address as i64 + 1) << 1;
        let call = Call { frame, locals, links: frame + procedure.cells(), reach, return_address }.into();
        if procedure.parameters == 0 {
            self.stack.flush();
            self.stack.emit_bare(Sink::Call, call);
        } else {
            // A frame that this engine makes holds no big integer, so its return frees nothing.
            self.stack.check_small(procedure.parameters as usize);
            self.stack.deliver(Sink::Call, call);
        }
        self.aim_at(callee.code.start);
    }

    fn aim_at(&mut self, target: usize) {
        self.jumps.push((self.stack.ops.len() - 1, target, self.mileage));
    }

    /// Resolves jumps, joins tails and picks handlers.
    fn link(mut self) -> Program {
        let mut ops = self.stack.ops;
        self.restarts.resize(ops.len(), self.segment);
        for (from, address, mileage) in self.jumps {
            let target = self.entries[address];
            assert!((target.op as usize) < ops.len(), "every jump lands on an operation");
            ops[from].jump = (target.op as isize - from as isize) * size_of::<Op>() as isize;
            ops[from].refund = target.mileage - mileage;
        }
        for index in 0..ops.len() {
            if ops[index].shape.sink == Sink::Cell {
                ops[index].shape.tail = ops.get(index + 1).and_then(as_tail);
            }
            ops[index].handler = handler(ops[index].shape);
        }
        Program {
            module: self.module.clone(),
            ops,
            restarts: self.restarts,
            entries: self.entries,
            total_mileage: self.mileage,
        }
    }
}

fn as_tail(op: &Op) -> Option<Sink> {
    let is_plain_test = op.shape.source == Source::Cell
        && op.shape.operator == Operator::None
        && op.shape.sink as u8 <= Sink::IfLe as u8;
    (op.shape.sink == Sink::Jump || is_plain_test).then_some(op.shape.sink)
}
