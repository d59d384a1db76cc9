//! The step engine: the plain interpreter, which gives each instruction its meaning.
//!
//! [`Processor::step`] executes the instruction at the program counter. Instructions take their
//! operands from a stack and push their results, so `x := x + 1` is `GET x; PUSH 1; ADD; SET x`. A
//! *cell* is one place in the RAM. A call's *frame* is its parameters and locals, and then two
//! *link* cells: the return address, and the distance back to the caller's frame.
//!
//! An instruction that *faults*, or stops the run with an error, changes nothing. The faster
//! engines hand over to this one just before a fault, so that all report it alike.

use std::io::Write;

use comm_isa::{Instruction, LINK_CELLS, Variable, jump_target};

use crate::arithmetic::{Operation, Overflow, check_size, integer};
use crate::processor::{Processor, write_line};
use crate::{Fault, FaultKind, Value};

type Executed<T = ()> = Result<T, FaultKind>;

/// Whoever gives the instructions for threads their meaning, which a processor alone cannot.
pub(crate) trait ThreadInstructions {
    /// Executes one of them, and returns the address of the next instruction.
    fn execute(&mut self, processor: &mut Processor, instruction: Instruction) -> Executed<usize>;
}

/// Stands in for the scheduler where no instruction for threads can come.
pub(crate) struct NoThreads;

impl ThreadInstructions for NoThreads {
    #[cold]
    fn execute(&mut self, _: &mut Processor, instruction: Instruction) -> Executed<usize> {
        unreachable!("only a scheduler runs {}", instruction.name())
    }
}

/// The array that an instruction names.
#[derive(Clone, Copy)]
struct Array {
    is_local: bool,
    /// Its first cell, from the start of the RAM or of the frame.
    address: u32,
    length: u32,
}

impl Array {
    #[inline]
    fn named_by(instruction: Instruction) -> Self {
        use Instruction::*;
        match instruction {
            GetElement(address, length) | SetElement(address, length) => Self {
                is_local: false,
                address,
                length,
            },
            GetLocalElement(address, length) | SetLocalElement(address, length) => Self {
                is_local: true,
                address,
                length,
            },
            _ => unreachable!("only array instructions have elements"),
        }
    }
}

impl Processor {
    /// Executes one instruction of a run that has not ended.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        threads: &mut impl ThreadInstructions,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        if self.steps_left() == 0 {
            return Err(self.fault(FaultKind::StepLimit(self.steps)));
        }
        let instruction = self.module.code[self.pc];
        self.pc = self
            .execute(instruction, threads, output)
            .map_err(|kind| self.fault(kind))?;
        self.steps += 1;
        Ok(())
    }

    /// Returns the address of the next instruction.
    #[inline(always)]
    fn execute(
        &mut self,
        instruction: Instruction,
        threads: &mut impl ThreadInstructions,
        output: &mut dyn Write,
    ) -> Executed<usize> {
        use Instruction::*;
        match instruction {
            Noop | Statement => {}
            Push(number) => self.push_constant(number as usize)?,
            Pop => drop(self.pop()),

            Get(address) | Read(address) => self.push(self.read(address as usize)?)?,
            Set(address) => self.store(address as usize),
            GetLocal(offset) => self.push(self.read(self.frame + offset as usize)?)?,
            SetLocal(offset) => self.store(self.frame + offset as usize),
            GetElement(..) | GetLocalElement(..) => {
                let cell = self.element(instruction, self.peek(0))?;
                self.cells[self.top - 1] = self.read(cell)?;
            }
            SetElement(..) | SetLocalElement(..) => {
                let cell = self.element(instruction, self.peek(1))?;
                self.store(cell);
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
            _ => return threads.execute(self, instruction),
        }
        Ok(self.pc + 1)
    }

    #[inline(always)]
    fn push_constant(&mut self, number: usize) -> Executed {
        let constant = check_size(self.constants[number].clone(), &self.limits)?;
        self.push(constant)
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
        let array = Array::named_by(instruction);
        if let Some(index) = index.small()
            && (0..array.length.into()).contains(&index)
        {
            let base = if array.is_local { self.frame } else { 0 };
            return Ok(base + array.address as usize + index as usize);
        }
        Err(self.out_of_bounds(array, index))
    }

    #[inline(always)]
    fn calculate(&mut self, operation: Operation) -> Executed {
        let [x, y] = self.cells[..self.top]
            .last_chunk_mut()
            .expect("the verifier counted the operands");
        operation.apply(x, y, Overflow::of(&self.module), &self.limits)?;
        self.pop();
        Ok(())
    }

    /// Replaces two operands by 1 if `holds` is true of them, and by 0 if not.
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
        let first_link = frame + procedure.cells() as usize;
        self.reserve(first_link + LINK_CELLS as usize)?;
        self.cells[self.top..first_link].fill(Value::default());
        self.top = first_link;

        let return_address = self.pc + 1;
        let distance_to_caller = frame - self.frame;
        self.push(Value::wrapping(return_address as i64))?;
        self.push(Value::wrapping(distance_to_caller as i64))?;
        self.frame = frame;
        Ok(entry)
    }

    fn return_to_caller(&mut self) -> Executed<usize> {
        let result = self.pop();
        let links = self.links(self.frame, self.top - LINK_CELLS as usize);
        while self.top > self.frame {
            self.pop();
        }
        self.frame = links.callers_frame;
        self.push(result)?;
        Ok(links.return_address)
    }

    fn print(&mut self, output: &mut dyn Write) -> Executed {
        if let Some(cause) = self.output_error.take() {
            return Err(FaultKind::Output(cause));
        }
        write_line(self.peek(0), output).map_err(|error| FaultKind::Output(error.kind()))?;
        self.pop();
        Ok(())
    }

    #[cold]
    fn unset(&self, address: u32) -> FaultKind {
        let global = Variable::owning(&self.module.globals, address);
        let name = global.map(|global| global.cell_name(address));
        FaultKind::Unset(name.unwrap_or_default())
    }

    #[cold]
    fn out_of_bounds(&self, array: Array, index: &Value) -> FaultKind {
        let layout = match self.module.procedure_at(self.pc) {
            Some(procedure) if array.is_local => &procedure.variables,
            _ => &self.module.globals,
        };
        let name = Variable::owning(layout, array.address).map(|array| array.name.clone());
        FaultKind::OutOfBounds {
            array: name.unwrap_or_default(),
            index: integer(index).into_owned(),
            length: array.length,
        }
    }
}
