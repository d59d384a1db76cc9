//! The step engine: the meaning of each instruction.
//!
//! Every fault is raised here. The other engines hand over just before one, and an instruction
//! that faults changes nothing.

use std::io::Write;

use comm_isa::{Instruction, LINK_CELLS, Variable, jump_target};

use crate::arithmetic::{Operation, check_size, integer};
use crate::machine::write_line;
use crate::{Fault, FaultKind, Machine, Value};

type Executed<T = ()> = Result<T, FaultKind>;

impl Machine {
    /// Executes one instruction, unless the run has ended.
    ///
    /// # Errors
    /// The instruction's fault, or the limit that it would pass.
    pub fn step(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if !self.is_finished() {
            self.step_without_passing(output)?;
            self.pass_turn();
        }
        Ok(())
    }

    /// The thread keeps the turn, even if it has ended.
    #[inline]
    pub(crate) fn step_without_passing(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if self.threads.is_some() {
            return self.step_thread(output);
        }
        self.profile.is_current = false;
        self.step_inline(output)
    }

    #[inline(always)]
    pub(crate) fn step_inline(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        if self.steps_left() == 0 {
            return Err(self.fault(FaultKind::StepLimit(self.steps)));
        }
        self.pc = self
            .execute(self.module.code[self.pc], output)
            .map_err(|kind| self.fault(kind))?;
        self.steps += 1;
        Ok(())
    }

    /// Returns the address of the next instruction.
    #[inline(always)]
    fn execute(&mut self, instruction: Instruction, output: &mut dyn Write) -> Executed<usize> {
        use Instruction::*;
        match instruction {
            Noop => {}
            Push(number) => self.push(check_size(
                self.constants[number as usize].clone(),
                &self.limits,
            )?)?,
            Pop => drop(self.pop()),

            Get(address) | Read(address) => self.push(self.read(address as usize)?)?,
            Set(address) => self.store(address as usize),
            GetLocal(offset) => self.push(self.read(self.frame + offset as usize)?)?,
            SetLocal(offset) => self.store(self.frame + offset as usize),
            GetElement(..) | GetLocalElement(..) => {
                self.cells[self.top - 1] = self.read(self.element(instruction, self.peek(0))?)?;
            }
            SetElement(..) | SetLocalElement(..) => {
                self.store(self.element(instruction, self.peek(1))?);
                self.pop();
            }

            Add => self.calculate(Operation::Add)?,
            Sub => self.calculate(Operation::Sub)?,
            Mul => self.calculate(Operation::Mul)?,
            Div => self.calculate(Operation::Div)?,
            Mod => self.calculate(Operation::Mod)?,

            Eq => self.decide(|x, y| x == y)?,
            Lt => self.decide(|x, y| x.compare(y).is_lt())?,
            Gt => self.decide(|x, y| x.compare(y).is_gt())?,
            And => self.decide(|x, y| !x.is_zero() && !y.is_zero())?,
            Or => self.decide(|x, y| !x.is_zero() || !y.is_zero())?,
            Not => self.cells[self.top - 1] = Value::wrapping(self.peek(0).is_zero().into()),

            Jump(offset) => return Ok(jump_target(self.pc, offset)),
            JumpIfZero(offset) => {
                if self.pop().is_zero() {
                    return Ok(jump_target(self.pc, offset));
                }
            }
            Call(number) => return self.call(number as usize),
            Return => return self.return_to_caller(),
            Halt => return Ok(self.module.code.len()),

            Print => self.print(output)?,
            Fail => return Err(FaultKind::AssertionFailed),
            _ => return self.execute_for_threads(instruction),
        }
        Ok(self.pc + 1)
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) -> Executed {
        self.reserve(self.top + 1)?;
        self.cells[self.top] = value;
        self.top += 1;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Value {
        self.top -= 1;
        std::mem::take(&mut self.cells[self.top])
    }

    #[inline(always)]
    pub(crate) fn peek(&self, depth: usize) -> &Value {
        &self.cells[self.top - 1 - depth]
    }

    #[inline(always)]
    fn read(&self, cell: usize) -> Executed<Value> {
        if self.cells[cell].is_unset() {
            Err(self.unset(cell as u32))
        } else {
            Ok(self.cells[cell].clone())
        }
    }

    #[inline(always)]
    fn store(&mut self, cell: usize) {
        self.cells[cell] = self.pop();
    }

    /// The cell that an array instruction reaches with `index`.
    pub(crate) fn element(&self, instruction: Instruction, index: &Value) -> Executed<usize> {
        use Instruction::*;
        let (is_local, address, length) = match instruction {
            GetElement(address, length) | SetElement(address, length) => (false, address, length),
            GetLocalElement(offset, length) | SetLocalElement(offset, length) => {
                (true, offset, length)
            }
            _ => unreachable!("only array instructions have elements"),
        };
        if let Some(index) = index
            .small()
            .filter(|index| (0..length.into()).contains(index))
        {
            return Ok(if is_local { self.frame } else { 0 } + address as usize + index as usize);
        }
        let procedure = self.module.procedure_at(self.pc).filter(|_| is_local);
        let layout = procedure.map_or(&self.module.globals, |procedure| &procedure.variables);
        let array = Variable::owning(layout, address)
            .map(|array| array.name.clone())
            .unwrap_or_default();
        Err(FaultKind::OutOfBounds {
            array,
            index: integer(index).into_owned(),
            length,
        })
    }

    #[inline(always)]
    fn calculate(&mut self, operation: Operation) -> Executed {
        let [x, y] = self.cells[..self.top]
            .last_chunk_mut()
            .expect("the verifier counted the operands");
        operation.apply(x, y, self.module.wraps, &self.limits)?;
        self.pop();
        Ok(())
    }

    #[inline(always)]
    fn decide(&mut self, holds: impl FnOnce(&Value, &Value) -> bool) -> Executed {
        let y = self.pop();
        let x = self.pop();
        self.push(Value::wrapping(holds(&x, &y).into()))
    }

    /// The arguments, already on the stack, become the start of the new frame.
    fn call(&mut self, number: usize) -> Executed<usize> {
        let procedure = &self.module.procedures[number];
        let entry = procedure.entry as usize;
        let frame = self.top - procedure.parameters as usize;
        let links = frame + procedure.cells() as usize;
        self.reserve(links + LINK_CELLS as usize)?;
        self.cells[self.top..links].fill(Value::default());
        self.top = links;
        self.push(Value::wrapping(self.pc as i64 + 1))?;
        self.push(Value::wrapping((frame - self.frame) as i64))?;
        self.frame = frame;
        Ok(entry)
    }

    fn return_to_caller(&mut self) -> Executed<usize> {
        let result = self.pop();
        let (return_address, callers_frame) =
            self.links(self.frame, self.top - LINK_CELLS as usize);
        while self.top > self.frame {
            self.pop();
        }
        self.frame = callers_frame;
        self.push(result)?;
        Ok(return_address)
    }

    /// The return address and the caller's frame, from the link cells that begin at `links`.
    pub(crate) fn links(&self, frame: usize, links: usize) -> (usize, usize) {
        let link = |cell: usize| {
            self.cells[cell]
                .small()
                .expect("only CALL writes link cells") as usize
        };
        (link(links), frame - link(links + 1))
    }

    fn print(&mut self, output: &mut dyn Write) -> Executed {
        if let Some(cause) = self.output_error.take() {
            return Err(FaultKind::Output(cause));
        }
        write_line(self.peek(0), output).map_err(|error| FaultKind::Output(error.kind()))?;
        self.pop();
        Ok(())
    }

    /// Whether the next instruction is wrong whatever other threads do.
    #[inline]
    pub(crate) fn is_about_to_fault(&self) -> bool {
        use Instruction::*;
        let is_unreadable =
            |cell: Executed<usize>| cell.map_or(true, |cell| self.cells[cell].is_unset());
        match self.module.code[self.pc] {
            Fail => true,
            Div | Mod => self.peek(0).is_zero(),
            Read(address) => self.cells[address as usize].is_unset(),
            read @ (GetElement(..) | GetLocalElement(..)) => {
                is_unreadable(self.element(read, self.peek(0)))
            }
            write @ (SetElement(..) | SetLocalElement(..)) => {
                self.element(write, self.peek(1)).is_err()
            }
            _ => false,
        }
    }

    #[cold]
    fn unset(&self, address: u32) -> FaultKind {
        let global = Variable::owning(&self.module.globals, address);
        FaultKind::Unset(
            global
                .map(|global| global.cell_name(address))
                .unwrap_or_default(),
        )
    }
}
