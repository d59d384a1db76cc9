//! What the passes on loops ask about a loop's body. Chiefly, that is which values are made inside
//! it, and so may differ from round to round. All others are *invariant*.
//!
//! A round starts at the loop's *header* block, and ends at a *latch*, which jumps back. Its steps
//! are read off the nodes that subtract them from the *fuel*, the count of steps left.

use std::collections::HashMap;

use crate::ssa::{BlockId, End, Flow, Graph, Loop, Op, Value};

/// A loop without calls.
pub(crate) struct LoopBody<'l> {
    pub shape: &'l Loop,
    /// For each node that existed when the loop was looked at, whether it is inside.
    is_inside: Vec<bool>,
    /// The blocks that every whole round goes through.
    unavoidable: Vec<BlockId>,
}

impl<'l> LoopBody<'l> {
    /// `None` if the loop makes a call. That reloads every variable, so nothing is invariant.
    pub fn of(graph: &Graph, flow: &Flow, shape: &'l Loop) -> Option<Self> {
        let mut is_inside = vec![false; graph.nodes.len()];
        for &block in &shape.blocks {
            for &value in graph[block].parameters.iter().chain(&graph[block].body) {
                if matches!(graph[value].op, Op::Call { .. }) {
                    return None;
                }
                is_inside[value.0] = true;
            }
        }
        let mut unavoidable = Vec::new();
        for &block in &shape.blocks {
            if shape
                .latches
                .iter()
                .all(|&latch| flow.dominates(block, latch))
            {
                unavoidable.push(block);
            }
        }
        Some(Self {
            shape,
            is_inside,
            unavoidable,
        })
    }

    /// Whether the value is made outside the loop. Any node that is newer than `is_inside` was put
    /// in front of the loop, and so counts.
    pub fn is_invariant(&self, value: Value) -> bool {
        self.is_inside.get(value.0) != Some(&true)
    }

    /// Notes that the node has been moved out of the loop.
    pub fn mark_invariant(&mut self, value: Value) {
        self.is_inside[value.0] = false;
    }

    pub fn is_in_every_round(&self, block: BlockId) -> bool {
        self.unavoidable.contains(&block)
    }

    pub fn nodes<'g>(&self, graph: &'g Graph) -> impl Iterator<Item = Value> + use<'g, 'l> {
        let blocks = self.shape.blocks.iter();
        blocks.flat_map(|&block| graph[block].body.iter().copied())
    }

    /// Whether it has no loop inside it.
    pub fn is_innermost(&self, graph: &Graph, flow: &Flow) -> bool {
        for &block in &self.shape.blocks {
            for next in graph[block].end.successors() {
                if next != self.shape.header && flow.goes_back(block, next) {
                    return false;
                }
            }
        }
        true
    }

    /// The steps on the longest path round an innermost loop; 0 if steps are not counted.
    pub fn most_steps_in_a_round(&self, graph: &Graph) -> i64 {
        let mut spent = Spent::default();
        let mut most = 0;
        for &block in &self.shape.blocks {
            for &value in &graph[block].body {
                if let Op::Charge(steps) | Op::Spend(steps) = graph[value].op {
                    let before = spent.at(graph[value].inputs[0]);
                    spent.set(value, before + steps);
                }
            }
            if let End::Jump(target, ref arguments) = graph[block].end
                && let Some(parameter) = graph.fuel_parameter(target)
            {
                let steps = spent.at(arguments[0]);
                if target == self.shape.header {
                    most = most.max(steps);
                } else {
                    spent.set(parameter, steps.max(spent.at(parameter)));
                }
            }
        }
        most
    }
}

/// For each value of fuel, the most steps that have been taken from it since the round began.
#[derive(Default)]
struct Spent {
    by_fuel: HashMap<Value, i64>,
}

impl Spent {
    fn at(&self, fuel: Value) -> i64 {
        self.by_fuel.get(&fuel).copied().unwrap_or(0)
    }

    fn set(&mut self, fuel: Value, steps: i64) {
        self.by_fuel.insert(fuel, steps);
    }
}
