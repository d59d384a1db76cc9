//! Finds the loops that can be *inverted*: given a copy of their test at their end.
//!
//! ```text
//! head: if not i < n, jump to exit        head: if not i < n, jump to exit
//! body: …                           ⟹     body: …
//!       jump to head                            if i < n, jump to body
//! exit:                                   exit:
//! ```
//!
//! A round then takes one jump in place of two. A jump out of the first arm of an `if` at the end
//! of the body gains in the same way, if the few statements on its way to the test are copied too.
//!
//! The fast engine's translator calls [`path_to_test`] at each `JMP`, and does the copying. A
//! loop's test ends in a `JMPZ`, which jumps out of the loop if the value on the stack is 0.

use comm_isa::{Instruction, Verified, jump_target};

/// The most instructions that are copied in place of one jump. It bounds how much the code grows.
const LONGEST_PATH: usize = 24;

/// The way from a jump's target to the test of a loop.
pub(super) struct PathToTest {
    /// The addresses of the instructions before the test, in the order in which they run.
    pub addresses: Vec<usize>,
    /// The address of the loop's `JMPZ`.
    pub test: usize,
    /// Where that jumps to.
    pub exit: usize,
}

/// The path from the jump at `jump`, by way of its `target`, to a loop's test. That is the first
/// `JMPZ` on it, if some jump has gone backward by then. `None` if the path is long, or does more than
/// compute and assign.
pub(super) fn path_to_test(module: &Verified, jump: usize, target: usize) -> Option<PathToTest> {
    if !is_between_statements(module, target) {
        return None;
    }
    let mut addresses = Vec::new();
    let mut address = target;
    let mut has_gone_back = target <= jump;
    while addresses.len() < LONGEST_PATH {
        let next = match *module.code.get(address)? {
            Instruction::JumpIfZero(offset) if has_gone_back => {
                return Some(PathToTest {
                    addresses,
                    test: address,
                    exit: jump_target(address, offset),
                });
            }
            Instruction::JumpIfZero(_) => return None,
            Instruction::Jump(offset) => jump_target(address, offset),
            Instruction::Set(_) | Instruction::SetLocal(_)
                if is_between_statements(module, address + 1) =>
            {
                address + 1
            }
            instruction if instruction.only_computes() => address + 1,
            _ => return None,
        };
        has_gone_back |= next <= address;
        addresses.push(address);
        address = next;
    }
    None
}

/// Whether the stack has no operands at `address`, as is so between two statements.
fn is_between_statements(module: &Verified, address: usize) -> bool {
    module.depth_at(address) == Some(0)
}
