//! Finishes a translation: aims its jumps, joins tails, and picks handlers.

use super::dispatch::handler;
use super::op::{JOINED, Mode, Op, Operator, Sink, Source, Tail};
use super::program::Program;

/// A jump or a call whose target was not yet translated.
pub(super) struct Aim {
    pub op: usize,
    pub target: usize,
    /// The step offset just after it.
    pub step_offset: i64,
}

pub(super) fn link(mut program: Program, aims: &[Aim]) -> Program {
    for aim in aims {
        let entry = program.entries[aim.target];
        let jump = &mut program.ops[aim.op];
        jump.target = entry.op as usize;
        jump.fuel_delta = entry.step_offset - aim.step_offset;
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
        let first = self.ops.as_ptr().addr();
        for index in 0..self.ops.len() {
            let op = &self.ops[index];
            let (next, written) = match op.shape.sink {
                Sink::Call => (
                    (op.target - first) / size_of::<Op>(),
                    Some(op.sink.base - op.sink.cell),
                ),
                Sink::Cell => (index + 1, Some(op.sink.cell)),
                _ => (index + 1, None),
            };
            let is_joined = |tail: &Tail| {
                op.shape.mode == Mode::Unchecked && JOINED.contains(&(op.shape.sink, *tail))
            };
            let tail = tails(&self.ops[next..], written)
                .into_iter()
                .flatten()
                .find(is_joined);
            let op = &mut self.ops[index];
            op.shape.tail = tail.unwrap_or(Tail::None);
            op.handler = handler(op.shape);
        }
    }
}

/// The tails that `ops` begin with, best first. `written` is the cell that was just given `x`.
fn tails(ops: &[Op], written: Option<u32>) -> [Option<Tail>; 2] {
    let mut unchecked = ops.iter().take_while(|op| op.shape.mode == Mode::Unchecked);
    let Some(first) = unchecked.next() else {
        return [None; 2];
    };
    let is_count = (first.shape.source, first.shape.operator, first.shape.sink)
        == (Source::Cell, Operator::AddConstant, Sink::Cell)
        && first.source.cell == first.sink.cell;
    let (test, written) = if is_count {
        (unchecked.next(), Some(first.sink.cell))
    } else {
        (Some(first), written)
    };
    let is_plain = |op: &&Op| {
        (op.shape.source, op.shape.operator) == (Source::Cell, Operator::None)
            || op.shape.sink == Sink::Jump
    };
    let Some(test) = test.filter(is_plain) else {
        return [None; 2];
    };
    let sink = test.shape.sink;
    let is_retest = written == Some(test.source.cell);
    if is_count {
        [
            is_retest.then_some(Tail::CountRetest(sink)),
            Some(Tail::CountTest(sink)),
        ]
    } else {
        [
            is_retest.then_some(Tail::Retest(sink)),
            Some(Tail::Test(sink)),
        ]
    }
}
