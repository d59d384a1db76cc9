//! Finishes the fast engine's list of operations: aims its jumps, joins tails, and picks handlers.
//!
//! The translator calls [`link`] once, when the targets of all jumps are known. A jump also learns
//! how it changes the *fuel*, the budget of steps: by the difference between the *step offsets* of
//! its two ends, which are their positions counted in instructions.
//!
//! `quicken.rs` calls [`Program::choose_handlers`] whenever it has set the operations' *modes*,
//! which say what each must check. A *handler* is the function that runs an operation. That of an
//! *unchecked* one may run the next one or two as well, its [`Tail`]: a *test* such as `if i < n`,
//! perhaps after a *count* such as `i := i + 1`. An operation's *sink* is what it does with its
//! result, `x`.

use super::dispatch::handler;
use super::op::{JOINED, Mode, Op, Operator, Sink, Source, Tail};
use super::program::Program;

/// A jump or a call that is to be aimed once its target has been translated.
pub(super) struct Fixup {
    /// The index of its operation.
    pub op: usize,
    /// The address of the instruction that it goes to.
    pub target: usize,
    /// The step offset just after it.
    pub step_offset: i64,
}

/// Aims each jump, and turns its target from an index into an address in memory.
pub(super) fn link(mut program: Program, fixups: &[Fixup]) -> Program {
    for fixup in fixups {
        let entry = program.entries[fixup.target];
        let jump = &mut program.ops[fixup.op];
        jump.target = entry.op as usize;
        jump.fuel_delta = entry.step_offset - fixup.step_offset;
    }
    let count = program.ops.len();
    let first = program.ops.as_ptr().addr();
    for op in &mut program.ops {
        assert!(op.target < count, "every jump lands on an operation");
        op.target = first + op.target * size_of::<Op>();
    }
    program
}

impl Program {
    /// Gives each operation the handler for its mode, and the longest tail that it can have.
    pub(super) fn choose_handlers(&mut self) {
        for index in 0..self.ops.len() {
            let tail = self.tail_of(index);
            let op = &mut self.ops[index];
            op.shape.tail = tail;
            op.handler = handler(op.shape);
        }
    }

    fn tail_of(&self, index: usize) -> Tail {
        let op = &self.ops[index];
        if op.shape.mode != Mode::Unchecked {
            return Tail::None;
        }
        let sink = op.shape.sink;
        match sink {
            // A call goes on in its callee, whose frame has `x` as the last argument.
            Sink::Call => {
                let callee = (op.target - self.ops.as_ptr().addr()) / size_of::<Op>();
                let call = op.sink.call();
                best_tail(
                    sink,
                    Some(call.last_argument - call.frame),
                    &self.ops[callee..],
                )
            }
            Sink::Cell => best_tail(sink, Some(op.sink.cell), &self.ops[index + 1..]),
            _ => best_tail(sink, None, &self.ops[index + 1..]),
        }
    }
}

/// The tail for `sink` that the `following` operations begin with. `written` is the cell to which
/// that sink gives `x`, if there is one.
fn best_tail(sink: Sink, written: Option<u32>, following: &[Op]) -> Tail {
    match following {
        [count, test, ..] if is_count(count) && can_be_test(test) => {
            let retest = Tail::CountRetest(test.shape.sink);
            if test.source.cell == count.sink.cell && is_joined(sink, retest) {
                return retest;
            }
            if_joined(sink, Tail::CountTest(test.shape.sink))
        }
        [test, ..] if can_be_test(test) => {
            let retest = Tail::Retest(test.shape.sink);
            if Some(test.source.cell) == written && is_joined(sink, retest) {
                return retest;
            }
            if_joined(sink, Tail::Test(test.shape.sink))
        }
        _ => Tail::None,
    }
}

fn is_joined(sink: Sink, tail: Tail) -> bool {
    JOINED.contains(&(sink, tail))
}

fn if_joined(sink: Sink, tail: Tail) -> Tail {
    if is_joined(sink, tail) {
        tail
    } else {
        Tail::None
    }
}

/// Whether it is `cell := cell + constant`, unchecked.
fn is_count(op: &Op) -> bool {
    op.shape.mode == Mode::Unchecked
        && op.shape.source == Source::Cell
        && op.shape.operator == Operator::AddConstant
        && op.shape.sink == Sink::Cell
        && op.source.cell == op.sink.cell
}

/// Whether it is unchecked, and just jumps or gives a plain cell to its sink.
fn can_be_test(op: &Op) -> bool {
    let has_plain_cell = op.shape.source == Source::Cell && op.shape.operator == Operator::None;
    op.shape.mode == Mode::Unchecked && (has_plain_cell || op.shape.sink == Sink::Jump)
}
