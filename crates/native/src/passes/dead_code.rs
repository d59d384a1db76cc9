//! Dead-code elimination: a pass that drops the nodes and block parameters whose values nothing
//! needs.
//!
//! ```text
//! v1 = v0 % 9
//! v2 = v1 + v1      →      print v0
//! print v0
//! ```
//!
//! It works as a mark-and-sweep collector does. It starts from the *roots*, which are needed for
//! their own sake, marks all that they use, and sweeps away the rest. So values that only need each
//! other, round a loop, go too.
//!
//! The roots are effects such as `print`, the nodes that may fail (*guards*), the tests of
//! branches, what is returned, and what an *exit* stores when it hands the run back to the
//! interpreter.

use super::simplify::retain_parameters;
use crate::ssa::{End, Flow, Graph, Value};

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let is_live = mark(graph, &flow);
    for &block in &flow.order {
        graph[block].body.retain(|value| is_live[value.0]);
        let parameters = graph[block].parameters.iter();
        let is_needed: Vec<bool> = parameters.map(|parameter| is_live[parameter.0]).collect();
        retain_parameters(graph, &flow, block, &is_needed);
    }
}

/// For each value, whether a root needs it.
fn mark(graph: &Graph, flow: &Flow) -> Vec<bool> {
    let arguments = arguments_by_parameter(graph, flow);
    let mut is_live = vec![false; graph.nodes.len()];
    let mut waiting = roots(graph, flow);
    while let Some(value) = waiting.pop() {
        if is_live[value.0] {
            continue;
        }
        is_live[value.0] = true;
        waiting.extend(graph.live_inputs(value));
        waiting.extend(&arguments[value.0]);
        if let Some(exit) = graph[value].exit {
            waiting.extend(graph.live_at_exit(exit));
        }
    }
    is_live
}

fn roots(graph: &Graph, flow: &Flow) -> Vec<Value> {
    // Callers pass a procedure's parameters whether it uses them or not.
    let mut roots = graph[Graph::START].parameters.clone();
    for &block in &flow.order {
        for &value in &graph[block].body {
            if graph[value].op.has_effect() || graph[value].exit.is_some() {
                roots.push(value);
            }
        }
        match graph[block].end {
            End::Branch { test, before, .. } => {
                roots.extend([test.left, test.right]);
                // A later pass may yet move a guard out of an arm, and give it this exit.
                if let Some(before) = before {
                    roots.extend(graph.live_at_exit(before));
                }
            }
            End::Return { result, fuel } => roots.extend([result, fuel]),
            End::Exit(exit) => roots.extend(graph.live_at_exit(exit)),
            // A jump's argument is needed only if its parameter is.
            End::Jump(..) | End::Unreachable => {}
        }
    }
    roots
}

/// For each parameter, all that jumps pass to it. Any other value has nothing.
fn arguments_by_parameter(graph: &Graph, flow: &Flow) -> Vec<Vec<Value>> {
    let mut by_parameter = vec![Vec::new(); graph.nodes.len()];
    for &block in &flow.order {
        if let End::Jump(target, ref arguments) = graph[block].end {
            for (parameter, &argument) in graph[target].parameters.iter().zip(arguments) {
                by_parameter[parameter.0].push(argument);
            }
        }
    }
    by_parameter
}
