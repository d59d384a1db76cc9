//! Checks that a graph keeps the rules that the passes and lowering rely on.
//!
//! A pass that breaks one would otherwise show as a wrong result much later, if at all. So debug
//! builds verify the graph as it is constructed, and after each pass. [`Flaw`] lists the rules.
//!
//! The main rule is that a definition *dominates* its uses: every path to a use goes through it.
//! The verifier walks down the tree of dominators with the values of the blocks above it in scope,
//! just as a compiler checks the variables of nested blocks.
//!
//! An *exit* hands the run back to the interpreter, and uses the values that it stores. The *fuel*
//! is the count of steps left.

mod flaw;
mod signature;
#[cfg(test)]
mod tests;

use super::block::{End, Test};
use super::flow::{Flow, Visit};
use super::graph::Graph;
use super::id::{BlockId, SnapshotId, Value};
use super::names::Names;
use super::node::Type;
use super::op::Op;
use super::print::Printer;
use flaw::{Flaw, ensure};

/// A flaw, and where it is.
#[derive(Debug)]
pub(crate) struct Violation {
    flaw: Flaw,
    block: BlockId,
    /// `None` if the flaw is in the block's terminator.
    node: Option<Value>,
}

impl Violation {
    /// The flaw and its line, followed by the whole graph.
    pub fn describe(&self, graph: &Graph) -> String {
        let names = Names::default();
        let printer = Printer::new(graph, &names);
        let line = match self.node {
            Some(node) => printer.node(node),
            None => printer.end(self.block),
        };
        let block = printer.block(self.block);
        format!("{}, in {block} at `{line}`\n{}", self.flaw, printer.graph())
    }
}

/// Looks only at the blocks that can be reached, and stops at the first flaw.
pub(crate) fn verify(graph: &Graph) -> Result<(), Violation> {
    let flow = Flow::of(graph);
    let mut verifier = Verifier {
        graph,
        flow: &flow,
        is_defined: vec![false; graph.nodes.len()],
        in_scope: vec![None; graph.nodes.len()],
        open_blocks: Vec::new(),
        calls: 0,
        counts_steps: graph.nodes.iter().any(|node| node.op == Op::Fuel),
    };
    for visit in flow.dominator_walk() {
        match visit {
            Visit::Enter(block) => verifier.enter(block)?,
            Visit::Leave => verifier.leave(),
        }
    }
    Ok(())
}

struct Verifier<'g> {
    graph: &'g Graph,
    flow: &'g Flow,
    /// For each value, whether its definition has been met anywhere.
    is_defined: Vec<bool>,
    /// For each value whose definition dominates this place, what `calls` was there.
    in_scope: Vec<Option<usize>>,
    /// The blocks that dominate this place, outermost first.
    open_blocks: Vec<BlockId>,
    /// The number of calls that dominate this place. One on only some paths to it is not noticed.
    calls: usize,
    counts_steps: bool,
}

impl Verifier<'_> {
    fn enter(&mut self, block: BlockId) -> Result<(), Violation> {
        self.open_blocks.push(block);
        let violation = |flaw, node| Violation { flaw, block, node };
        for &parameter in &self.graph[block].parameters {
            self.parameter(parameter)
                .map_err(|flaw| violation(flaw, Some(parameter)))?;
        }
        for &value in &self.graph[block].body {
            self.node(value)
                .map_err(|flaw| violation(flaw, Some(value)))?;
        }
        self.end(block).map_err(|flaw| violation(flaw, None))
    }

    fn leave(&mut self) {
        let block = &self.graph[self.open_blocks.pop().expect("a block is open")];
        for &value in block.parameters.iter().chain(&block.body) {
            self.in_scope[value.0] = None;
            if matches!(self.graph[value].op, Op::Call { .. }) {
                self.calls -= 1;
            }
        }
    }

    fn parameter(&mut self, parameter: Value) -> Result<(), Flaw> {
        ensure(
            self.graph[parameter].op == Op::Parameter,
            Flaw::MisplacedNode,
        )?;
        self.define(parameter)
    }

    fn node(&mut self, value: Value) -> Result<(), Flaw> {
        signature::check(self.graph, value)?;
        self.uses(self.graph.live_inputs(value))?;

        let node = &self.graph[value];
        // `Spend` subtracts before it tests, so its own exit may use its result.
        if let Op::Spend(_) = node.op {
            self.define(value)?;
            return self.exit(node.exit);
        }
        self.exit(node.exit)?;
        if let Op::Call { .. } = node.op {
            self.calls += 1;
        }
        self.define(value)
    }

    fn end(&self, block: BlockId) -> Result<(), Flaw> {
        match self.graph[block].end {
            End::Jump(target, ref arguments) => self.jump(target, arguments),
            End::Branch {
                test,
                then,
                otherwise,
                before,
                ..
            } => {
                self.test(test)?;
                self.arm(then)?;
                self.arm(otherwise)?;
                self.exit(before)
            }
            End::Return { result, fuel } => {
                let fits =
                    signature::have_types(self.graph, &[result, fuel], &[Type::Word, Type::Fuel]);
                ensure(fits, Flaw::WrongOperands)?;
                self.uses(&[result, fuel])
            }
            End::Exit(exit) => self.exit(Some(exit)),
            End::Unreachable => Err(Flaw::NoTerminator),
        }
    }

    fn jump(&self, target: BlockId, arguments: &[Value]) -> Result<(), Flaw> {
        let parameters = self.graph[target].parameters.iter();
        let types: Vec<Type> = parameters
            .map(|&parameter| self.graph[parameter].ty)
            .collect();
        ensure(
            signature::have_types(self.graph, arguments, &types),
            Flaw::WrongArguments,
        )?;
        self.uses(arguments)
    }

    fn test(&self, test: Test) -> Result<(), Flaw> {
        let operands = [test.left, test.right];
        let ty = signature::integer_type(self.graph, test.left);
        ensure(
            signature::have_types(self.graph, &operands, &[ty, ty]),
            Flaw::WrongOperands,
        )?;
        self.uses(&operands)
    }

    /// The passes assume that a branch's test holds in all of its arm, which another way in would spoil.
    fn arm(&self, arm: BlockId) -> Result<(), Flaw> {
        let has_one_way_in = self.flow.predecessors(arm).len() == 1;
        ensure(
            has_one_way_in && self.graph[arm].parameters.is_empty(),
            Flaw::SharedArm,
        )
    }

    fn exit(&self, exit: Option<SnapshotId>) -> Result<(), Flaw> {
        let Some(exit) = exit else {
            return Ok(());
        };
        ensure(
            signature::is_well_typed(self.graph, &self.graph[exit]),
            Flaw::WrongOperands,
        )?;
        for value in self.graph.live_at_exit(exit) {
            self.require_in_scope(value, Flaw::DeadValueAtExit)?;
        }
        Ok(())
    }

    fn define(&mut self, value: Value) -> Result<(), Flaw> {
        ensure(!self.is_defined[value.0], Flaw::DefinedTwice)?;
        self.is_defined[value.0] = true;
        self.in_scope[value.0] = Some(self.calls);
        Ok(())
    }

    fn uses(&self, values: &[Value]) -> Result<(), Flaw> {
        for &value in values {
            self.require_in_scope(value, Flaw::UseNotDominated)?;
        }
        Ok(())
    }

    fn require_in_scope(&self, value: Value, otherwise: Flaw) -> Result<(), Flaw> {
        if self.graph.is_constant(value) {
            return Ok(());
        }
        let Some(calls) = self.in_scope[value.0] else {
            return Err(otherwise);
        };
        // Fuel that is not counted is always 0, so no call passes it back.
        let is_uncounted_fuel = self.graph[value].ty == Type::Fuel && !self.counts_steps;
        ensure(
            calls == self.calls || is_uncounted_fuel,
            Flaw::UseAcrossCall,
        )
    }
}
