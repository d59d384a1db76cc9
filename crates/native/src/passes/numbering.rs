//! Value numbering: a node that repeats one on every path to it is that one. So is a load of what
//! was just loaded or stored. On the way, it folds nodes whose inputs make them trivial.

use std::collections::HashMap;

use comm_vm::tier::Operation;

use crate::ssa::{BlockId, Cell, Flow, Graph, Op, Range, Substitutes, Type, Value, Visit};

type Key = (Op, Vec<Value>);

/// What cells and elements are known to hold.
type Memory = Vec<(Cell, Option<Value>, Value)>;

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut pass = Numbering::default();
    // For each open block, the keys that it added and the memory at its end.
    let mut scopes: Vec<(Vec<Key>, Memory)> = Vec::new();
    for visit in flow.dominator_walk() {
        match visit {
            Visit::Enter(block) => {
                let only_way_in = scopes
                    .last()
                    .filter(|_| flow.predecessors(block).len() == 1);
                pass.memory = only_way_in
                    .map(|(_, memory)| memory.clone())
                    .unwrap_or_default();
                let keys = pass.block(graph, block);
                scopes.push((keys, std::mem::take(&mut pass.memory)));
            }
            Visit::Leave => {
                for key in scopes.pop().expect("a block is open").0 {
                    pass.available.remove(&key);
                }
            }
        }
    }
    graph.substitute(&pass.substitutes);
}

#[derive(Default)]
struct Numbering {
    available: HashMap<Key, Value>,
    memory: Memory,
    substitutes: Substitutes,
}

impl Numbering {
    fn block(&mut self, graph: &mut Graph, block: BlockId) -> Vec<Key> {
        let mut keys = Vec::new();
        for value in std::mem::take(&mut graph[block].body) {
            graph[value]
                .inputs
                .iter_mut()
                .for_each(|input| *input = self.substitutes.of(*input));
            normalise(graph, value);
            let known = fold(graph, value).or_else(|| self.access(graph, value));
            match known.or_else(|| self.look_up(graph, value, &mut keys)) {
                Some(same) => self.substitutes.insert(value, same),
                None => graph[block].body.push(value),
            }
        }
        keys
    }

    fn look_up(&mut self, graph: &Graph, value: Value, keys: &mut Vec<Key>) -> Option<Value> {
        let node = &graph[value];
        // Only a node of constants could be found across a call, where no value may live.
        let has_fresh_input = node.inputs.iter().any(|&input| !graph.is_constant(input));
        if !node.op.is_pure() || !(has_fresh_input || node.op == Op::RequireRoom) {
            return None;
        }
        let key = (node.op, node.inputs.clone());
        let earlier = self.available.get(&key).copied();
        if earlier.is_none() {
            self.available.insert(key.clone(), value);
            keys.push(key);
        }
        earlier
    }

    /// Follows what the node does to memory. For a load, returns what it is known to find.
    fn access(&mut self, graph: &Graph, value: Value) -> Option<Value> {
        let node = &graph[value];
        if let Some(written) = node.op.written() {
            self.memory.retain(|&(cell, ..)| cell != written);
        }
        match node.op {
            Op::Call { .. } => self.memory.clear(),
            Op::Store(cell) => {
                self.memory
                    .push((cell, node.inputs.get(1).copied(), node.inputs[0]))
            }
            Op::Load(cell) => {
                let index = node.inputs.first().copied();
                if let Some(&(.., word)) = self
                    .memory
                    .iter()
                    .find(|known| (known.0, known.1) == (cell, index))
                {
                    return Some(word);
                }
                self.memory.push((cell, index, value));
            }
            _ => {}
        }
        None
    }
}

/// Puts a constant on the right.
fn normalise(graph: &mut Graph, value: Value) {
    if matches!(
        graph[value].op,
        Op::Arithmetic(Operation::Add | Operation::Mul)
    ) && graph.is_constant(graph[value].inputs[0])
    {
        graph[value].inputs.swap(0, 1);
    }
}

/// A value that the node is sure to equal.
fn fold(graph: &mut Graph, value: Value) -> Option<Value> {
    let node = &graph[value];
    let &x = node.inputs.first()?;
    let y = node.inputs.get(1).and_then(|&y| graph.as_constant(y));
    match (node.op, y) {
        (Op::Reload { .. }, _) => graph.as_constant(x).map(|word| graph.constant(word)),
        (Op::Arithmetic(Operation::Add | Operation::Sub), Some(0)) => Some(x),
        (Op::Arithmetic(Operation::Mul | Operation::Div), Some(2)) => Some(x),
        (Op::Arithmetic(operation), Some(y @ (..=-1 | 1..))) => {
            let (result, fits) =
                Range::only(graph.as_constant(x)?).apply(operation, Range::only(y));
            result
                .constant()
                .filter(|_| fits)
                .map(|word| graph.constant(word))
        }
        (Op::Narrow, _) if graph[x].op == Op::Widen => Some(graph[x].inputs[0]),
        (Op::Widen, _) if node.ty == Type::Wide => {
            let integer = u128::try_from(graph.as_constant(x)? >> 1).ok()?;
            Some(graph.wide_constant(integer))
        }
        _ => None,
    }
}
