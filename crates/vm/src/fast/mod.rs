//! The fast engine.
//!
//! [`translate`] turns stack code into [operations](op) that each fetch, compute and deliver a
//! small integer, and [`execute`] runs them. They work in *segments*: runs of instructions that
//! change nothing until their last operation. When an operation meets anything unusual (a big
//! integer, an overflow, a fault, a limit) it *leaves*: the machine goes back to the start of the
//! segment, and the step engine replays it. So this engine raises no fault and frees no memory.

mod dispatch;
mod divisor;
mod execute;
mod link;
mod op;
mod operands;
mod raw;
mod translate;
mod trust;
mod wide;

use std::io::Write;

pub use divisor::Divisor;

use crate::arithmetic::Operation;
use crate::{Fault, Machine, Value};

/// The engine looks up from its work after about this many instructions.
const SLICE: u64 = 1 << 24;

/// A machine's module, translated.
pub(crate) struct Program {
    /// They hold each other's addresses, so the list never moves or changes length.
    ops: Vec<op::Op>,
    /// For each operation, the start of its segment.
    restarts: Vec<Restart>,
    /// For each address, the segment that starts there.
    entries: Vec<Entry>,
    trust: trust::Trust,
    /// The mileage after the last operation.
    total_mileage: i64,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.ops.iter().map(|op| op.shape)).finish()
    }
}

/// Steps are counted without a cost on straight code. The *mileage* of a place is the number of
/// instructions translated before it, so only a jump has to adjust the count.
#[derive(Clone, Copy, Default)]
struct Restart {
    address: u32,
    /// The cells in use there, from the start of the frame.
    top: u32,
    mileage: i64,
}

#[derive(Clone, Copy)]
struct Entry {
    op: u32,
    /// The cells that its routine may use, from the start of the frame.
    reach: u32,
    mileage: i64,
}

impl Entry {
    const NONE: Self = Self { op: u32::MAX, reach: 0, mileage: 0 };

    fn exists(self) -> bool {
        self.op != Self::NONE.op
    }
}

impl Machine {
    /// Runs on the fast engine until the machine finishes or has taken at least `steps` steps.
    #[doc(hidden)]
    pub fn run_fast_for(&mut self, steps: u64, output: &mut dyn Write) -> Result<(), Fault> {
        let mut program =
            self.translation.take().unwrap_or_else(|| Box::new(translate::translate(&self.module)));
        let outcome = program.run(self, steps, output);
        self.translation = Some(program);
        outcome
    }
}

impl Program {
    fn run(&mut self, machine: &mut Machine, steps: u64, output: &mut dyn Write) -> Result<(), Fault> {
        let is_allowed = machine.allows_fast_engines();
        let pause = machine.steps.saturating_add(steps);
        while !machine.is_finished() && machine.steps < pause {
            machine.poll_interrupt()?;
            if is_allowed {
                let until_review = self.review(machine);
                self.enter(machine, (pause - machine.steps).min(until_review).min(SLICE), output);
                if machine.assign_in_wide_words().is_some() {
                    continue;
                }
            }
            while !machine.is_finished() {
                if release_destination(machine) {
                    machine.step(output)?;
                }
                machine.step_inline(output)?;
                if self.entries[machine.pc].exists() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// In `x := x + y` on big integers, lets go of the old `x` before the sum, which can then take
/// over its memory. If it says that it did, the next two steps cannot fail, and must follow at once.
#[inline(always)]
fn release_destination(machine: &mut Machine) -> bool {
    let code = &machine.module.code;
    if let Some(operation) = Operation::of(code[machine.pc])
        && let Some(cell) = code.get(machine.pc + 1).and_then(|&store| machine.cell_written_by(store, 2))
        && machine.steps_left() >= 2
        && operation.is_safe(machine.peek(1), machine.peek(0), &machine.limits)
    {
        machine.cells[cell] = Value::default();
        return true;
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The operations for this assembly once it has run, each as its stages and its tail.
    fn fused(assembly: &str) -> Vec<String> {
        let module = comm_isa::assembly::parse("test", &assembly.replace("; ", "\n")).unwrap();
        let mut machine = Machine::new(&module, crate::Limits::default()).unwrap();
        machine.run_fast_for(u64::MAX, &mut std::io::sink()).unwrap();
        let describe = |op: &op::Op| {
            let op::Shape { source, operator, sink, tail, checks_tags } = op.shape;
            format!("{source:?} {operator:?} {sink:?} {tail:?}{}", if checks_tags { " checked" } else { "" })
                .replace(" None", "")
        };
        let ops = machine.translation.unwrap().ops;
        ops[..ops.len() - 1].iter().map(describe).collect()
    }

    #[test]
    fn a_statement_is_one_operation() {
        assert_eq!(fused("PUSH 3; GET 0; MUL; PUSH 1; ADD; SET 0"), ["Cell Scale Cell"]);
        assert_eq!(fused("GET 0; PUSH 2; MOD; PUSH 0; EQ; JMPZ 0"), ["Cell ModMask IfWithin"]);
        assert_eq!(fused("GET 0; PUSH 2; MOD; NOT; JMPZ 0"), ["Cell ModMask IfWithin"]);
        assert_eq!(fused("GET 0; GET 1; PUSH 10; DIV; ADD; SET 0"), ["Cell DivConstant Sum"]);
        assert_eq!(fused(".var a[2] 0; GET 2; GET 2; PUSH 1; ADD; GETA 0 2; SETA 0 2"), ["Element Element"]);
    }

    #[test]
    fn a_counting_loop_is_one_dispatch_a_round() {
        let sum = "GET 0; PUSH 9; LT; JMPZ 9; GET 1; GET 0; ADD; SET 1; GET 0; PUSH 1; ADD; SET 0; JMP -13";
        assert_eq!(fused(sum)[1], "Cell Add Cell CountRetest(IfWithin)");
    }

    #[test]
    fn a_call_runs_its_callees_first_test() {
        let call = "PUSH 1; CALL f; SET 0; HALT; .proc f; .param n; GETL 0; JMPZ 0; GETL 0; RET";
        assert_eq!(fused(call)[0], "Constant Call Retest(IfWithin)");
    }

    #[test]
    fn tags_are_checked_only_where_they_may_be_wrong() {
        assert_eq!(fused(".var x ?; PUSH 1; SET 0; READ 0; SET 1"), ["Constant Cell", "Cell Cell checked"]);
        assert_eq!(fused(".var x 99999999999999999999; GET 1; SET 2"), ["Cell Cell checked"]);
    }
}
