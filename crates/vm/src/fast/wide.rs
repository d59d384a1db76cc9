//! A second try at an assignment that overflowed, in 128 bits. It spares `(a * b) % m` and its
//! like the allocation of each intermediate result.

use comm_isa::{Instruction, Integer};

use crate::arithmetic::Operation;
use crate::value::{BIG_OVERHEAD, big_bytes};
use crate::{Machine, Value};

const DEEPEST: usize = 8;

impl Machine {
    /// Runs the assignment that starts here, if all its values fit and it cannot meet a limit.
    /// Otherwise it returns `None`, and has changed nothing.
    #[inline]
    pub(super) fn assign_in_wide_words(&mut self) -> Option<()> {
        let (mut stack, mut depth) = ([0; DEEPEST], 0usize);
        for (address, &instruction) in (self.pc..).zip(&self.module.code[self.pc..]) {
            let value = match instruction {
                Instruction::Push(number) => wide(&self.constants[number as usize])?,
                Instruction::Get(cell) | Instruction::Read(cell) => wide(&self.cells[cell as usize])?,
                Instruction::GetLocal(cell) => wide(&self.cells[self.frame + cell as usize])?,
                Instruction::Set(_) | Instruction::SetLocal(_) if depth == 1 => {
                    return self.commit(address, stack[0]);
                }
                _ => {
                    depth = depth.checked_sub(2)?;
                    let result = apply(Operation::of(instruction)?, stack[depth], stack[depth + 1])?;
                    if self.module.wraps { result << 65 >> 65 } else { result }
                }
            };
            *stack.get_mut(depth)? = value;
            depth += 1;
        }
        None
    }

    fn commit(&mut self, address: usize, result: i128) -> Option<()> {
        let steps = (address + 1 - self.pc) as u64;
        let is_within_limits = steps <= self.steps_left()
            && self.limits.bits >= 128
            && self.top + DEEPEST <= self.limits.ram as usize
            && big_bytes() + 4 * DEEPEST * BIG_OVERHEAD <= self.limits.big_bytes;
        let cell = self.cell_written_by(self.module.code[address], 0).filter(|_| is_within_limits)?;
        match &mut self.cells[cell] {
            old if old.is_sole_owner() => old.update(|_| result.into()),
            old => *old = Integer::from(result).into(),
        }
        (self.pc, self.steps) = (address + 1, self.steps + steps);
        Some(())
    }
}

#[inline]
fn wide(value: &Value) -> Option<i128> {
    value.small().map(i128::from).or_else(|| i128::try_from(&*value.integer()?).ok())
}

#[inline]
fn apply(operation: Operation, x: i128, y: i128) -> Option<i128> {
    match operation {
        Operation::Add => x.checked_add(y),
        Operation::Sub => x.checked_sub(y),
        Operation::Mul => x.checked_mul(y),
        Operation::Div => x.checked_div(y),
        Operation::Mod => x.checked_rem(y),
    }
}
