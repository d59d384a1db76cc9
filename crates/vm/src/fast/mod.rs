//! The fast engine.
//!
//! [`translate`] turns stack code into [operations](op) that each fetch, compute and deliver an
//! integer. [`execute`] runs them on small integers and [`general`] on any, as [`quicken`] chooses.
//! They work in *segments*: runs of instructions that change nothing until their last operation.
//! When an operation meets anything new (a first overflow, a fault, a limit) it *leaves*: the machine
//! goes back to the start of the segment, and the step engine replays it. So this engine raises no fault.

mod dispatch;
mod divisor;
mod execute;
mod general;
mod link;
mod op;
mod operands;
mod quicken;
mod raw;
mod translate;

use std::io::Write;
use std::ops::Range;

use comm_isa::WORD_RANGE;
pub use divisor::Divisor;
use op::{Mode, Sink};

use crate::arithmetic::Operation;
use crate::profile::{Kinds, Place};
use crate::{Fault, Machine};

/// The engine looks up from its work after about this many instructions.
const SLICE: u64 = 1 << 24;

/// A machine's module, translated.
pub(crate) struct Program {
    /// They hold each other's addresses, so the list never moves or changes length.
    ops: Vec<op::Op>,
    segments: Vec<Segment>,
    /// For each address, the segment that starts there.
    entries: Vec<Entry>,
    quickening: quicken::Quickening,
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
struct Segment {
    address: u32,
    routine: u32,
    mileage: i64,
    /// The cells in use at its start, at its end, and at most in between, from the start of the frame.
    top: u32,
    end: u32,
    high: u32,
    first_op: u32,
    op_count: u32,
    has_overflowed: bool,
    /// If it ends in a call, a bit for each parameter that takes a big integer.
    big_parameters: u64,
}

impl Segment {
    fn ops(&self) -> Range<usize> {
        self.first_op as usize..(self.first_op + self.op_count) as usize
    }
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
        let pause = self.steps.saturating_add(steps);
        if !self.allows_fast_engines() {
            while !self.is_finished() && self.steps < pause {
                self.poll_interrupt()?;
                self.step(output)?;
            }
            return Ok(());
        }
        self.update_profile();
        let mut program = self.translation.take().unwrap_or_else(|| Box::new(translate::translate(self)));
        let outcome = program.run(self, pause, output);
        self.translation = Some(program);
        outcome
    }

    /// Whether the next instruction makes, out of two small integers, one that is not.
    fn is_about_to_overflow(&self) -> bool {
        let Some(operation) = Operation::of(self.module.code[self.pc]) else { return false };
        let Some((x, y)) = self.peek(1).small().zip(self.peek(0).small()) else { return false };
        y != 0 && !matches!(operation.on_words(x, y), (result, false) if WORD_RANGE.contains(&result))
    }
}

impl Program {
    fn run(&mut self, machine: &mut Machine, pause: u64, output: &mut dyn Write) -> Result<(), Fault> {
        while !machine.is_finished() && machine.steps < pause {
            machine.poll_interrupt()?;
            if self.entries[machine.pc].exists() {
                machine.record_operands(0);
            }
            let steps = self.review(machine).map(|steps| steps.min(pause - machine.steps).min(SLICE));
            let exit = steps.and_then(|steps| self.enter(machine, steps, output));
            let mut has_overflowed = false;
            while !machine.is_finished() {
                has_overflowed |= machine.is_about_to_overflow();
                machine.step_profiled(output)?;
                if self.entries[machine.pc].exists() {
                    break;
                }
            }
            if let Some(exit) = exit {
                self.learn_from_exit(exit, has_overflowed, machine);
            }
        }
        Ok(())
    }

    /// Sees to it that the operation at `exit` does not leave again for the same cause.
    fn learn_from_exit(&mut self, exit: usize, replay_has_overflowed: bool, machine: &mut Machine) {
        let op = &self.ops[exit];
        let segment = &mut self.segments[op.segment as usize];
        let routine = segment.routine as usize;
        if matches!(op.shape.mode, Mode::Adaptive | Mode::General) {
            let kept_operands = machine.module.routines()[routine].frame_cells..segment.end;
            if matches!(op.shape.sink, Sink::Cell | Sink::Sum) && kept_operands.contains(&op.sink.cell) {
                machine.profile.record(Place::Operands(routine), Kinds::BIG);
            }
        } else if replay_has_overflowed || !matches!(op.shape.sink, Sink::Call | Sink::Return | Sink::Leave) {
            // Any other cause would have been a fault.
            segment.has_overflowed = true;
            self.quickening.is_outdated = true;
        }
    }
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
            let op::Shape { source, operator, sink, tail, mode } = op.shape;
            format!("{source:?} {operator:?} {sink:?} {tail:?} {mode:?}")
                .replace(" None", "")
                .replace(" Unchecked", "")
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
        assert_eq!(fused(".var x ?; PUSH 1; SET 0; READ 0; SET 1"), ["Constant Cell", "Cell Cell Checked"]);
        let beside_big = ".var x 99999999999999999999; GET 0; PUSH 2; DIV; SET 0; GET 1; SET 2";
        assert_eq!(fused(beside_big), ["Cell DivShift Cell Adaptive", "Cell Cell"]);
    }

    #[test]
    fn a_statement_that_overflows_stays_in_the_engine_and_leaves_its_variables_small() {
        let power = ".var x 3; GET 0; GET 0; MUL; PUSH 2305843009213693951; MOD; SET 0; \
            GET 1; GET 0; PUSH 7; MOD; ADD; SET 1; GET 1; PUSH 99; GT; JMPZ -16";
        let expected = [
            "Cell Mul Accumulator Adaptive",
            "Accumulator ModConstant Cell Adaptive",
            "Cell ModConstant Sum Test(IfWithin)",
        ];
        assert_eq!(fused(power)[..3], expected);
    }

    #[test]
    fn a_big_constant_is_an_operand_like_any_other() {
        assert_eq!(fused("GET 0; PUSH 18446744073709551616; MOD; SET 0"), ["Cell Mod Cell General"]);
    }
}
