//! If-conversion: a short `if` that only assigns registers runs both arms and selects, and so is
//! never mispredicted. A guard in either arm then exits to before the test.

use std::collections::BTreeSet;

use comm_vm::tier::{Divisor, Operation};

use super::simplify;
use crate::ssa::{BlockId, End, Flow, Graph, Op, Snapshot, Test, Type, Value};

/// The most work in both arms and their selections. More costs as much as a wrong guess.
const MOST_WORK: usize = 10;

pub(super) fn run(graph: &mut Graph, failed_speculations: &BTreeSet<usize>) {
    // An `if` that has become straight code may be the arm of another.
    loop {
        let mut has_converted = false;
        for block in Flow::of(graph).order {
            has_converted |= convert(graph, block, failed_speculations).is_some();
        }
        if !has_converted {
            break;
        }
        simplify::run(graph);
    }
    for block in &mut graph.blocks {
        if let End::Branch { before, .. } = &mut block.end {
            *before = None;
        }
    }
}

fn convert(graph: &mut Graph, block: BlockId, failed_speculations: &BTreeSet<usize>) -> Option<()> {
    let End::Branch { test, then, otherwise, before: Some(before) } = graph[block].end else { return None };
    let (End::Jump(join, if_true), End::Jump(other_join, if_false)) =
        (&graph[then].end, &graph[otherwise].end)
    else {
        return None;
    };
    let (join, pairs): (_, Vec<_>) = (*join, if_true.iter().copied().zip(if_false.iter().copied()).collect());
    let arms = [&graph[then].body[..], &graph[otherwise].body].concat();
    let address = graph[before].address;
    if join != *other_join || failed_speculations.contains(&address) || waits_for_division(graph, test) {
        return None;
    }
    let is_fuel = |value: Value| matches!(graph[value].op, Op::Charge(_));
    let selections = pairs.iter().filter(|&&(x, y)| x != y && !is_fuel(x) && !is_fuel(y)).count();
    let work: usize = arms.iter().map(|&value| work_of(graph, value)).sum::<Option<_>>()?;
    if work + selections > MOST_WORK {
        return None;
    }

    let exit = graph.add_snapshot(Snapshot { speculation: Some(address), ..graph[before].clone() });
    for &value in &arms {
        graph[value].exit = graph[value].exit.map(|_| exit);
    }
    graph[block].body.extend(arms);
    let Test(condition, x, y) = test;
    let mut arguments = Vec::new();
    for (if_true, if_false) in pairs {
        arguments.push(if if_true == if_false {
            if_true
        } else {
            graph.append(block, Op::Select(condition), graph[if_true].ty, &[x, y, if_true, if_false], None)
        });
    }
    graph[block].end = End::Jump(join, arguments);
    Some(())
}

/// `None` if the node is slow, or harmful in an arm that is not taken.
fn work_of(graph: &Graph, value: Value) -> Option<usize> {
    let node = &graph[value];
    let work = match node.op {
        Op::Charge(_) => 0,
        Op::Arithmetic(Operation::Div | Operation::Mod) if is_slow_division(graph, value) => return None,
        Op::Arithmetic(_) | Op::Mask(_) | Op::Compare(_) | Op::Select(_) | Op::Widen => 1,
        _ => return None,
    };
    Some(work * if node.ty == Type::Wide { 2 } else { 1 } + usize::from(node.exit.is_some()))
}

/// A selection waits for its condition, and a divide would hold up all that follows.
fn waits_for_division(graph: &Graph, Test(_, x, y): Test) -> bool {
    is_slow_division(graph, x) || is_slow_division(graph, y)
}

fn is_slow_division(graph: &Graph, value: Value) -> bool {
    let Op::Arithmetic(Operation::Div | Operation::Mod) = graph[value].op else { return false };
    match graph[graph[value].inputs[1]].op {
        Op::Constant(word) => Divisor::new(word).is_none(),
        Op::WideConstant(divisor) => !divisor.is_power_of_two(),
        _ => true,
    }
}
