//! If-conversion: a short `if` that only assigns registers, or one cell in both arms,
//! runs both arms and selects, and so is
//! never mispredicted. A guard in either arm then exits to before the test.

use std::collections::BTreeSet;

use comm_vm::tier::{Divisor, Operation};

use super::simplify;
use crate::ssa::{
    BlockId, Condition, End, Flow, Graph, Op, Snapshot, Speculation, SpeculationKind, Test, Type,
    Value,
};

/// The most work in both arms and their selections. More costs as much as a wrong guess.
const MOST_WORK: usize = 10;

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    // An `if` that has become straight code may be the arm of another.
    loop {
        let mut has_converted = false;
        for block in Flow::of(graph).order {
            has_converted |= convert(graph, block, failed).is_some();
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

fn convert(graph: &mut Graph, block: BlockId, failed: &BTreeSet<Speculation>) -> Option<()> {
    let End::Branch {
        test,
        then,
        otherwise,
        is_biased,
        before: Some(before),
    } = graph[block].end
    else {
        return None;
    };
    let (End::Jump(join, if_true), End::Jump(other_join, if_false)) =
        (&graph[then].end, &graph[otherwise].end)
    else {
        return None;
    };
    let (join, pairs): (_, Vec<_>) = (
        *join,
        if_true
            .iter()
            .copied()
            .zip(if_false.iter().copied())
            .collect(),
    );
    let mut arms = [&graph[then].body[..], &graph[otherwise].body].concat();
    let stores = twin_stores(graph, then, otherwise);
    arms.retain(|value| stores.is_none_or(|stores| !stores.contains(value)));
    let speculation = Speculation {
        address: graph[before].address,
        kind: SpeculationKind::IfConversion,
    };
    if join != *other_join || failed.contains(&speculation) || waits_for_division(graph, test) {
        return None;
    }
    // The sample may mislead about which is greater, but what is seldom equal stays so, and is well predicted.
    if is_biased && test.condition == Condition::Ne {
        return None;
    }
    let selections = pairs
        .iter()
        .filter(|&&(x, y)| x != y && graph[x].ty != Type::Fuel)
        .count();
    let work: usize = arms
        .iter()
        .map(|&value| work_of(graph, value))
        .sum::<Option<_>>()?;
    if work + selections + usize::from(stores.is_some()) > MOST_WORK {
        return None;
    }

    let exit = graph.add_snapshot(Snapshot {
        speculation: Some(speculation),
        ..graph[before].clone()
    });
    for &value in &arms {
        graph[value].exit = graph[value].exit.map(|_| exit);
    }
    graph[block].body.extend(arms);
    let select = |graph: &mut Graph, (if_true, if_false): (Value, Value)| {
        let inputs = [test.left, test.right, if_true, if_false];
        if if_true == if_false {
            if_true
        } else {
            graph.append(
                block,
                Op::Select(test.condition),
                graph[if_true].ty,
                &inputs,
                None,
            )
        }
    };
    if let Some([store, twin]) = stores {
        graph[store].inputs[0] = select(graph, (graph[store].inputs[0], graph[twin].inputs[0]));
        graph[block].body.push(store);
    }
    let arguments = pairs.into_iter().map(|pair| select(graph, pair)).collect();
    graph[block].end = End::Jump(join, arguments);
    Some(())
}

/// Each arm's first store, if they are to the same cell or element. One store of either word will do.
fn twin_stores(graph: &Graph, then: BlockId, otherwise: BlockId) -> Option<[Value; 2]> {
    let store_in = |block: BlockId| {
        graph[block]
            .body
            .iter()
            .copied()
            .find(|&it| matches!(graph[it].op, Op::Store(_)))
    };
    let (x, y) = (store_in(then)?, store_in(otherwise)?);
    (graph[x].op == graph[y].op && graph[x].inputs[1..] == graph[y].inputs[1..]).then_some([x, y])
}

/// `None` if the node is slow, or harmful in an arm that is not taken.
fn work_of(graph: &Graph, value: Value) -> Option<usize> {
    let node = &graph[value];
    let work = match node.op {
        Op::Charge(_) => 0,
        _ if is_slow_division(graph, value) => return None,
        Op::Arithmetic(_) | Op::Residue | Op::Compare(_) | Op::Select(_) | Op::Widen => 1,
        _ => return None,
    };
    Some(work * if node.ty == Type::Wide { 2 } else { 1 } + usize::from(node.exit.is_some()))
}

/// A selection waits for its condition, and a divide would hold up all that follows.
fn waits_for_division(
    graph: &Graph,
    Test {
        left: x, right: y, ..
    }: Test,
) -> bool {
    is_slow_division(graph, x) || is_slow_division(graph, y)
}

fn is_slow_division(graph: &Graph, value: Value) -> bool {
    let (Op::Arithmetic(Operation::Div | Operation::Mod) | Op::Residue) = graph[value].op else {
        return false;
    };
    match graph[graph[value].inputs[1]].op {
        Op::Constant(word) => Divisor::new(word).is_none(),
        Op::WideConstant(divisor) => !divisor.is_power_of_two(),
        _ => true,
    }
}
