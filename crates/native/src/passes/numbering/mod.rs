//! Value numbering: a node that repeats one on every path to it is that one. So is a load of what
//! was just loaded or stored. On the way, it folds nodes whose inputs make them trivial.
//!
//! ```text
//! v1 = v0 * v0                    v1 = v0 * v0
//! store v1 in a[3]                store v1 in a[3]
//! v2 = v0 * v0            →       v5 = v1 + v1
//! v3 = load a[3]
//! v4 = v3 * 1
//! v5 = v2 + v4
//! ```
//!
//! A block *dominates* another if every path to the other goes through it. The pass walks down the
//! tree of dominators with a table of the expressions that the blocks above have computed. This is
//! the dominator-based method in Briggs, Cooper and Simpson, "Value Numbering".

mod fold;
mod memory;

use std::collections::HashMap;

use crate::ssa::{BlockId, Flow, Graph, Op, Substitutes, Value, Visit};
use memory::Memory;

/// Two *pure* nodes, which depend on their inputs alone, have the same value if they have the same
/// expression.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Expression {
    op: Op,
    inputs: Vec<Value>,
}

/// What one block has found out. It holds in the blocks that this one dominates.
#[derive(Default)]
struct Scope {
    /// The expressions that it added to the table.
    expressions: Vec<Expression>,
    memory: Memory,
}

#[derive(Default)]
struct Numbering {
    available: HashMap<Expression, Value>,
    /// One for each block that dominates this place, outermost first.
    scopes: Vec<Scope>,
    substitutes: Substitutes,
}

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let mut numbering = Numbering::default();
    for visit in flow.dominator_walk() {
        match visit {
            Visit::Enter(block) => numbering.enter(graph, &flow, block),
            Visit::Leave => numbering.leave(),
        }
    }
    graph.substitute(&numbering.substitutes);
}

impl Numbering {
    fn enter(&mut self, graph: &mut Graph, flow: &Flow, block: BlockId) {
        let mut scope = Scope::default();
        // Where paths join, any of them may have stored since the dominator.
        if let Some(dominator) = self.scopes.last()
            && flow.predecessors(block).len() == 1
        {
            scope.memory = dominator.memory.clone();
        }
        for value in std::mem::take(&mut graph[block].body) {
            for input in &mut graph[value].inputs {
                *input = self.substitutes.of(*input);
            }
            fold::put_constant_on_right(graph, value);
            match self.equal_value(graph, value, &mut scope) {
                Some(equal) => self.substitutes.insert(value, equal),
                None => graph[block].body.push(value),
            }
        }
        self.scopes.push(scope);
    }

    fn leave(&mut self) {
        let scope = self.scopes.pop().expect("a block is open");
        for expression in scope.expressions {
            self.available.remove(&expression);
        }
    }

    /// A value at hand that the node is sure to equal. If there is none, the node is remembered.
    fn equal_value(&mut self, graph: &mut Graph, value: Value, scope: &mut Scope) -> Option<Value> {
        if let Some(folded) = fold::fold(graph, value) {
            return Some(folded);
        }
        if let Some(loaded) = scope.memory.access(graph, value) {
            return Some(loaded);
        }
        let expression = expression_of(graph, value)?;
        if let Some(&earlier) = self.available.get(&expression) {
            return Some(earlier);
        }
        self.available.insert(expression.clone(), value);
        scope.expressions.push(expression);
        None
    }
}

/// `None` if the node must not be shared.
fn expression_of(graph: &Graph, value: Value) -> Option<Expression> {
    let node = &graph[value];
    if !node.op.is_pure() {
        return None;
    }
    // A value made before a call may not be used after it, as no register survives one. Variables
    // are read anew after a call, so only a node of constants could match one from before. The
    // check that the RAM has room gives no value, and so may be shared.
    let has_only_constants = node.inputs.iter().all(|&input| graph.is_constant(input));
    if has_only_constants && node.op != Op::RequireRoom {
        return None;
    }
    Some(Expression {
        op: node.op,
        inputs: node.inputs.clone(),
    })
}
