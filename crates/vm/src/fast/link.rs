//! Finishes a translation: aims its jumps, joins tails, and picks handlers.

use super::Program;
use super::dispatch::handler;
use super::op::{JOINED, Op, Operator, Sink, Source, Tail};

/// A jump or a call whose target was not yet translated.
pub(super) struct Aim {
    pub op: usize,
    pub target: usize,
    /// The mileage just after it.
    pub mileage: i64,
}

pub(super) fn link(mut program: Program, aims: &[Aim]) -> Program {
    for aim in aims {
        let target = program.entries[aim.target];
        assert!((target.op as usize) < program.ops.len(), "every jump lands on an operation");
        program.ops[aim.op].jump = (target.op as isize - aim.op as isize) * size_of::<Op>() as isize;
        program.ops[aim.op].refund = target.mileage - aim.mileage;
    }
    for index in 0..program.ops.len() {
        let op = program.ops[index];
        let next = if op.shape.sink == Sink::Call {
            index.wrapping_add_signed(op.jump / size_of::<Op>() as isize)
        } else {
            index + 1
        };
        let is_joined = |tail: &Tail| JOINED.contains(&(op.shape.sink, *tail));
        program.ops[index].shape.tail = as_tail(&program.ops[next..]).filter(is_joined).unwrap_or(Tail::None);
        program.ops[index].handler = handler(program.ops[index].shape);
    }
    program
}

fn as_tail(ops: &[Op]) -> Option<Tail> {
    let test = |op: &Op| {
        let is_plain = (op.shape.source, op.shape.operator) == (Source::Cell, Operator::None);
        (is_plain || op.shape.sink == Sink::Jump).then_some(op.shape.sink)
    };
    let first = ops.first()?;
    match (first.shape.source, first.shape.operator, first.shape.sink) {
        (Source::Cell, Operator::AddConstant, Sink::Cell) if first.source.cell == first.sink.cell => {
            test(ops.get(1)?).map(Tail::Count)
        }
        _ => test(first).map(Tail::Test),
    }
}
