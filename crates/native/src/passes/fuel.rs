//! Counts steps with few subtractions. The builder charges each statement. Here a charge is put off
//! until the fuel is looked at, passed on, or meets a path that has taken fewer steps. An exit in
//! between has what is owed in its snapshot.

use crate::ssa::{BlockId, End, Flow, Graph, Op, Type, Value};

/// For each value of fuel: one that is kept, and the steps by which it is more.
struct Debts(Vec<Option<(Value, i64)>>);

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut debts = Debts(vec![None; graph.nodes.len()]);
    for &block in &flow.order {
        let predecessors = flow.predecessors(block);
        let is_loop = predecessors.iter().any(|&from| flow.goes_back(from, block));
        if let Some(parameter) = graph.fuel_parameter(block).filter(|_| !is_loop) {
            let owed = predecessors
                .iter()
                .map(|&from| debts.of(graph[from].end.arguments()[0]).1)
                .min();
            debts.0[parameter.0] = Some((parameter, owed.unwrap_or(0)));
        }
        for value in std::mem::take(&mut graph[block].body) {
            debts.node(graph, block, value);
        }
    }
    for &block in &flow.order {
        let mut end = std::mem::take(&mut graph[block].end);
        match &mut end {
            End::Jump(target, arguments) if let Some(parameter) = graph.fuel_parameter(*target) => {
                arguments[0] = debts.pay_down_to(graph, block, arguments[0], debts.of(parameter).1);
            }
            End::Return { fuel, .. } => *fuel = debts.pay_down_to(graph, block, *fuel, 0),
            _ => {}
        }
        graph[block].end = end;
    }
    for snapshot in &mut graph.snapshots {
        let (fuel, owed) = debts.of(snapshot.fuel);
        snapshot.fuel = fuel;
        snapshot.steps += owed;
    }
}

impl Debts {
    fn of(&self, fuel: Value) -> (Value, i64) {
        self.0[fuel.0].unwrap_or((fuel, 0))
    }

    fn node(&mut self, graph: &mut Graph, block: BlockId, value: Value) {
        match graph[value].op {
            Op::Charge(steps) => {
                let (fuel, owed) = self.of(graph[value].inputs[0]);
                self.0[value.0] = Some((fuel, owed + steps));
                return;
            }
            Op::Spend(steps) => {
                let (fuel, owed) = self.of(graph[value].inputs[0]);
                graph[value].op = Op::Spend(owed + steps);
                graph[value].inputs[0] = fuel;
            }
            Op::Call { .. } => {
                graph[value].inputs[0] = self.pay_down_to(graph, block, graph[value].inputs[0], 0)
            }
            _ => {}
        }
        graph[block].body.push(value);
    }

    /// The fuel with only `debt` steps still owed.
    fn pay_down_to(&self, graph: &mut Graph, block: BlockId, fuel: Value, debt: i64) -> Value {
        let (fuel, owed) = self.of(fuel);
        if owed == debt {
            fuel
        } else {
            graph.append(block, Op::Charge(owed - debt), Type::Fuel, &[fuel], None)
        }
    }
}
