//! The fast engine: an interpreter of operations that each do the work of several instructions.
//!
//! `Machine::run` calls it. [`translate`] turns stack code into [operations](op) that each fetch,
//! compute and deliver an integer. [`execute`] runs them on *small* integers, those of 63 bits, and
//! [`general`] on any. [`quicken`] chooses between the two, by what the run has met so far.
//!
//! Operations are grouped in *segments*, which change nothing until their last operation. When an
//! operation meets anything new (a first overflow, a fault, a limit) it *leaves*, or deoptimises:
//! the machine goes back to the start of the segment, and the *step engine*, the plain interpreter,
//! replays it. So this engine raises no fault.

mod calls;
mod dispatch;
mod divisor;
mod emitter;
mod encoding;
mod execute;
mod feedback;
mod general;
mod inversion;
mod link;
mod op;
mod operands;
mod ownership;
mod pending;
mod probe;
mod program;
mod quicken;
mod raw;
mod registers;
mod run;
mod translate;

use std::io::Write;

use program::Program;

use crate::Fault;
use crate::processor::Processor;
use crate::view::View;

pub use divisor::Divisor;

/// The engine for one processor. A *view* is a copy of the code with *traps*, places at which to
/// stop for the thread scheduler. Each view is translated when it is first run.
#[derive(Debug, Default)]
pub(crate) struct FastEngine {
    programs: [Option<Box<Program>>; View::COUNT],
}

impl FastEngine {
    /// Runs the present thread until it ends, comes to a trap, or the count of steps reaches
    /// `pause`. [`Processor::allows_fast_engines`] must hold.
    pub fn run(
        &mut self,
        processor: &mut Processor,
        pause: u64,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        processor.update_profile();
        let kept = &mut self.programs[processor.views.current.index()];
        let program = kept.get_or_insert_with(|| Box::new(translate::translate(processor)));
        program.run(processor, pause, probe::dispatch(), output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The operations for this assembly once it has run, each as its stages and its tail.
    fn fused(assembly: &str) -> Vec<String> {
        let module = comm_isa::assembly::parse("test", &assembly.replace("; ", "\n")).unwrap();
        let mut machine = crate::Machine::new(&module, crate::Limits::default()).unwrap();
        machine
            .run_fast_for(u64::MAX, &mut std::io::sink())
            .unwrap();
        let describe = |op: &op::Op| {
            let op::Shape {
                source,
                operator,
                sink,
                tail,
                mode,
            } = op.shape;
            format!("{source:?} {operator:?} {sink:?} {tail:?} {mode:?}")
                .replace(" None", "")
                .replace(" Unchecked", "")
        };
        let ops = machine.fast.programs[View::Alone.index()]
            .take()
            .unwrap()
            .ops;
        ops[..ops.len() - 1].iter().map(describe).collect()
    }

    /// `RUSTFLAGS=-Copt_level=0 cargo test --release` runs this with handlers that call each other.
    #[test]
    fn a_long_loop_takes_no_stack() {
        let count = "GET 0; PUSH 3000000; LT; JMPZ 5; GET 0; PUSH 1; ADD; SET 0; JMP -9";
        let thread = std::thread::Builder::new()
            .stack_size(512 << 10)
            .spawn(|| fused(count).len());
        assert!(thread.unwrap().join().unwrap() > 0);
    }

    #[test]
    fn a_statement_is_one_operation() {
        assert_eq!(
            fused("PUSH 3; GET 0; MUL; PUSH 1; ADD; SET 0"),
            ["Cell Scale Cell"]
        );
        assert_eq!(
            fused("GET 0; PUSH 2; MOD; PUSH 0; EQ; JMPZ 0"),
            ["Cell ModMask IfWithin"]
        );
        assert_eq!(
            fused("GET 0; PUSH 2; MOD; NOT; JMPZ 0"),
            ["Cell ModMask IfWithin"]
        );
        assert_eq!(
            fused("GET 0; GET 1; PUSH 10; DIV; ADD; SET 0"),
            ["Cell DivConstant Sum"]
        );
        assert_eq!(
            fused(".var a[2] 0; GET 2; GET 2; PUSH 1; ADD; GETA 0 2; SETA 0 2"),
            ["Element Element"]
        );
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
        assert_eq!(
            fused(".var x ?; PUSH 1; SET 0; READ 0; SET 1"),
            ["Constant Cell", "Cell Cell Checked"]
        );
        let beside_big = ".var x 99999999999999999999; GET 0; PUSH 2; DIV; SET 0; GET 1; SET 2";
        assert_eq!(
            fused(beside_big),
            ["Cell DivShift Cell Adaptive", "Cell Cell"]
        );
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
        assert_eq!(
            fused("GET 0; PUSH 18446744073709551616; MOD; SET 0"),
            ["Cell Mod Cell General"]
        );
    }
}
