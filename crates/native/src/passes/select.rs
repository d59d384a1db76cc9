//! If-conversion: a short `if` runs both its arms and selects between their results. With no branch,
//! the processor has nothing to mispredict.
//!
//! ```text
//!     branch v0 < 0 ? b1 : b2         v1 = 0 - v0
//! b1:                                 v2 = v0 + 1
//!     v1 = 0 - v0            →        v3 = select v0 < 0 ? v1 : v2
//!     jump b3(v1)                     jump b3(v3)
//! b2:
//!     v2 = v0 + 1
//!     jump b3(v2)
//! ```
//!
//! The arms may only do arithmetic, and store to one place if both do. A *guard* in either arm,
//! such as a check for overflow, then hands the run back to the interpreter at the point before the
//! test. It may fail in the arm that is not taken, so this is a *speculation*: a guess that is not
//! made again once it is among the `failed`.

use std::collections::BTreeSet;

use comm_vm::tier::{Divisor, Operation};

use super::simplify;
use crate::ssa::{
    BlockId, Condition, End, Flow, Graph, Op, Snapshot, SnapshotId, Speculation, SpeculationKind,
    Test, Type, Value,
};

/// The most work in both arms and their selections, in instructions. More costs as much as a
/// mispredicted branch.
const MOST_WORK: usize = 10;

pub(super) fn run(graph: &mut Graph, failed: &BTreeSet<Speculation>) {
    // An `if` that has become straight code may be the arm of another.
    while convert_innermost(graph, failed) {
        simplify::run(graph);
    }
    // No later pass moves a guard out of an arm, so the values in these snapshots need not be kept.
    for block in &mut graph.blocks {
        if let End::Branch { before, .. } = &mut block.end {
            *before = None;
        }
    }
}

/// Returns whether it converted any.
fn convert_innermost(graph: &mut Graph, failed: &BTreeSet<Speculation>) -> bool {
    let mut has_converted = false;
    for block in Flow::of(graph).order {
        if let Some(diamond) = Diamond::at(graph, block)
            && !failed.contains(&diamond.speculation(graph))
            && diamond.is_worth_converting(graph)
        {
            diamond.convert(graph);
            has_converted = true;
        }
    }
    has_converted
}

/// One value from each arm.
#[derive(Clone, Copy)]
struct Pair {
    if_true: Value,
    if_false: Value,
}

/// A branch whose arms are one block each, and jump to the same block.
struct Diamond {
    block: BlockId,
    test: Test,
    is_biased: bool,
    /// The snapshot from which the interpreter can go on before the test.
    before: SnapshotId,
    /// Each arm's first store, if they are to the same place. One store of either word will do.
    stores: Option<Pair>,
    /// All the other nodes of both arms.
    nodes: Vec<Value>,
    join: BlockId,
    /// What the arms pass for each of the join's parameters.
    arguments: Vec<Pair>,
}

impl Diamond {
    fn at(graph: &Graph, block: BlockId) -> Option<Self> {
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
        let join = match (&graph[then].end, &graph[otherwise].end) {
            (End::Jump(one, _), End::Jump(other, _)) if one == other => *one,
            _ => return None,
        };
        let passed = graph[then]
            .end
            .arguments()
            .iter()
            .zip(graph[otherwise].end.arguments());
        let arguments = passed
            .map(|(&if_true, &if_false)| Pair { if_true, if_false })
            .collect();

        let stores = twin_stores(graph, then, otherwise);
        let mut nodes = [&graph[then].body[..], &graph[otherwise].body].concat();
        if let Some(stores) = stores {
            nodes.retain(|&value| value != stores.if_true && value != stores.if_false);
        }
        Some(Self {
            block,
            test,
            is_biased,
            before,
            stores,
            nodes,
            join,
            arguments,
        })
    }

    fn speculation(&self, graph: &Graph) -> Speculation {
        Speculation {
            address: graph[self.before].address,
            kind: SpeculationKind::IfConversion,
        }
    }

    fn is_worth_converting(&self, graph: &Graph) -> bool {
        // A selection waits for its condition, and a division would hold up all that follows.
        if is_slow_division(graph, self.test.left) || is_slow_division(graph, self.test.right) {
            return false;
        }
        // A branch is *biased* if it has nearly always gone one way. Two values that were seldom
        // equal will stay so, and that branch is well predicted. A bias in which is greater may not
        // last, and is not trusted.
        if self.is_biased && self.test.condition == Condition::Ne {
            return false;
        }
        self.work(graph).is_some_and(|work| work <= MOST_WORK)
    }

    /// About how many instructions the straight code takes. `None` if a node rules it out.
    fn work(&self, graph: &Graph) -> Option<usize> {
        let mut work = usize::from(self.stores.is_some());
        for &value in &self.nodes {
            work += work_of(graph, value)?;
        }
        for pair in &self.arguments {
            // The *fuel*, the count of steps left, is left out, so that counting steps does not
            // change the choice.
            if pair.if_true != pair.if_false && graph[pair.if_true].ty != Type::Fuel {
                work += 1;
            }
        }
        Some(work)
    }

    fn convert(&self, graph: &mut Graph) {
        let exit = graph.add_snapshot(Snapshot {
            speculation: Some(self.speculation(graph)),
            ..graph[self.before].clone()
        });
        for &value in &self.nodes {
            graph[value].redirect_exit(exit);
            graph[self.block].body.push(value);
        }
        if let Some(stores) = self.stores {
            let words = Pair {
                if_true: graph[stores.if_true].inputs[0],
                if_false: graph[stores.if_false].inputs[0],
            };
            graph[stores.if_true].inputs[0] = self.select(graph, words);
            graph[self.block].body.push(stores.if_true);
        }
        let mut selected = Vec::new();
        for &pair in &self.arguments {
            selected.push(self.select(graph, pair));
        }
        graph[self.block].end = End::Jump(self.join, selected);
    }

    /// The one of the two values that the test picks.
    fn select(&self, graph: &mut Graph, Pair { if_true, if_false }: Pair) -> Value {
        if if_true == if_false {
            return if_true;
        }
        let select = Op::Select(self.test.condition);
        let inputs = [self.test.left, self.test.right, if_true, if_false];
        graph.append(self.block, select, graph[if_true].ty, &inputs, None)
    }
}

/// Each arm's first store, if they are to the same cell or element.
fn twin_stores(graph: &Graph, then: BlockId, otherwise: BlockId) -> Option<Pair> {
    let if_true = first_store(graph, then)?;
    let if_false = first_store(graph, otherwise)?;
    let is_same_cell = graph[if_true].op == graph[if_false].op;
    // The first input is the word that is stored, and any other is the index.
    let is_same_index = graph[if_true].inputs[1..] == graph[if_false].inputs[1..];
    (is_same_cell && is_same_index).then_some(Pair { if_true, if_false })
}

fn first_store(graph: &Graph, block: BlockId) -> Option<Value> {
    let mut body = graph[block].body.iter().copied();
    body.find(|&value| matches!(graph[value].op, Op::Store(_)))
}

/// An instruction for each word of its result, and one for a guard's jump.
/// `None` if the node is slow, or harmful in an arm that is not taken.
fn work_of(graph: &Graph, value: Value) -> Option<usize> {
    let node = &graph[value];
    match node.op {
        Op::Charge(_) => Some(0),
        _ if is_slow_division(graph, value) => None,
        Op::Arithmetic(_) | Op::Residue | Op::Compare(_) | Op::Select(_) | Op::Widen => {
            let words = if node.ty == Type::Wide { 2 } else { 1 };
            Some(words + usize::from(node.exit.is_some()))
        }
        _ => None,
    }
}

/// Whether the node really divides. Most constant divisors need only a shift or a multiplication.
fn is_slow_division(graph: &Graph, value: Value) -> bool {
    let node = &graph[value];
    let divides = matches!(
        node.op,
        Op::Arithmetic(Operation::Div | Operation::Mod) | Op::Residue
    );
    if !divides {
        return false;
    }
    match graph[node.inputs[1]].op {
        Op::Constant(word) => Divisor::new(word).is_none(),
        Op::WideConstant(divisor) => !divisor.is_power_of_two(),
        _ => true,
    }
}
