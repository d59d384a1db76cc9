//! A pass that counts steps with few subtractions.
//!
//! The *fuel* is the number of instructions that the run may still execute. `charge` subtracts from
//! it, and `spend` also looks whether it has run out. An *exit* hands the run back to the
//! interpreter, with the state that its *snapshot* lists.
//!
//! Construction charges each statement's steps to the fuel. Here a charge is put off, as a *debt*,
//! until the fuel is looked at, is passed on, or meets a path that has taken fewer steps. An exit in
//! between has the debt in its snapshot.
//!
//! ```text
//! v1 = charge v0, 4
//! v3 = v2 + 1  else exit0         v3 = v2 + 1  else exit0
//! v4 = charge v1, 4         →     v5 = charge v0, 8
//! jump b1(v4)                     jump b1(v5)
//! exit0: fuel = v1                exit0: fuel = v0 - 4
//! ```

use crate::ssa::{BlockId, End, Flow, Graph, Op, Type, Value};

/// What a value of fuel has become: one that is kept, less the steps that are still owed.
#[derive(Clone, Copy)]
struct Deferred {
    kept: Value,
    owed: i64,
}

struct Debts {
    by_value: Vec<Option<Deferred>>,
}

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut debts = Debts {
        by_value: vec![None; graph.nodes.len()],
    };
    for &block in &flow.order {
        debts.carry_into(graph, &flow, block);
        debts.defer_charges(graph, block);
    }
    // Only now is it known what debt each jump's target takes over.
    for &block in &flow.order {
        debts.pay_at_end(graph, block);
    }
    for snapshot in &mut graph.snapshots {
        let Deferred { kept, owed } = debts.of(snapshot.fuel);
        snapshot.fuel = kept;
        snapshot.steps += owed;
    }
}

impl Debts {
    fn of(&self, fuel: Value) -> Deferred {
        self.by_value[fuel.0].unwrap_or(Deferred {
            kept: fuel,
            owed: 0,
        })
    }

    /// Where paths join, what all of them owe stays owed. A loop starts each round without debt.
    fn carry_into(&mut self, graph: &Graph, flow: &Flow, block: BlockId) {
        let Some(parameter) = graph.fuel_parameter(block) else {
            return;
        };
        if flow.is_loop_header(block) {
            return;
        }
        let predecessors = flow.predecessors(block).iter();
        let debts = predecessors.map(|&from| self.of(graph[from].end.arguments()[0]).owed);
        let owed = debts.min().unwrap_or(0);
        self.by_value[parameter.0] = Some(Deferred {
            kept: parameter,
            owed,
        });
    }

    /// Drops the block's charges. A look at the fuel, and a call, pay all that is owed by then.
    fn defer_charges(&mut self, graph: &mut Graph, block: BlockId) {
        for value in std::mem::take(&mut graph[block].body) {
            match graph[value].op {
                Op::Charge(steps) => {
                    let mut deferred = self.of(graph[value].inputs[0]);
                    deferred.owed += steps;
                    self.by_value[value.0] = Some(deferred);
                    continue;
                }
                Op::Spend(steps) => {
                    let Deferred { kept, owed } = self.of(graph[value].inputs[0]);
                    graph[value].op = Op::Spend(owed + steps);
                    graph[value].inputs[0] = kept;
                }
                Op::Call { .. } => {
                    let fuel = graph[value].inputs[0];
                    graph[value].inputs[0] = self.pay_down_to(graph, block, fuel, 0);
                }
                _ => {}
            }
            graph[block].body.push(value);
        }
    }

    /// A jump pays what its target does not take over, and a return pays all.
    fn pay_at_end(&self, graph: &mut Graph, block: BlockId) {
        let mut end = std::mem::take(&mut graph[block].end);
        match &mut end {
            End::Jump(target, arguments) if let Some(parameter) = graph.fuel_parameter(*target) => {
                let taken_over = self.of(parameter).owed;
                arguments[0] = self.pay_down_to(graph, block, arguments[0], taken_over);
            }
            End::Return { fuel, .. } => *fuel = self.pay_down_to(graph, block, *fuel, 0),
            _ => {}
        }
        graph[block].end = end;
    }

    /// The fuel with only `debt` steps still owed. Any charge for the rest is added to the block.
    fn pay_down_to(&self, graph: &mut Graph, block: BlockId, fuel: Value, debt: i64) -> Value {
        let Deferred { kept, owed } = self.of(fuel);
        if owed == debt {
            return kept;
        }
        graph.append(block, Op::Charge(owed - debt), Type::Fuel, &[kept], None)
    }
}
