//! Range analysis: finds an interval for each value, and drops the guards that cannot fail.
//!
//! A test or a guard narrows its inputs in the blocks that it dominates. A loop's parameters are
//! first *widened* until every jump back fits them, and then *narrowed* to what the jumps bring.

use comm_vm::tier::Operation;

use crate::ssa::{
    BlockId, Condition, End, Flow, Graph, Op, Range, Substitutes, Test, Type, Value, Visit,
};

/// The rounds of widening after which nothing is assumed of any loop. Most graphs need three.
const MOST_WIDENINGS: usize = 12;
const NARROWINGS: usize = 2;

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let walk = flow.dominator_walk();
    let empty = vec![Range::EMPTY; graph.nodes.len()];
    let mut analysis = Analysis {
        flow: &flow,
        ranges: empty.clone(),
        assumed: empty.clone(),
        forward: empty.clone(),
        backward: empty,
        is_reached: vec![false; graph.blocks.len()],
        was_skipped: vec![true; graph.blocks.len()],
        has_found_block: false,
        facts: Vec::new(),
        verdicts: Vec::new(),
    };
    for round in 0.. {
        analysis.round(
            graph,
            &walk,
            if round < MOST_WIDENINGS {
                Phase::Widen
            } else {
                Phase::GiveUp
            },
        );
        let mut parameters = analysis.backward.iter().zip(&analysis.assumed);
        if !analysis.has_found_block
            && parameters.all(|(brought, assumed)| brought.is_within(*assumed))
        {
            break;
        }
    }
    (0..NARROWINGS).for_each(|_| analysis.round(graph, &walk, Phase::Narrow));
    apply(graph, analysis.verdicts);
}

#[derive(Clone, Copy)]
enum Phase {
    Widen,
    GiveUp,
    Narrow,
}

/// Something that holds in the blocks that are open, with what it replaced.
enum Fact {
    /// A block was entered.
    Scope,
    Narrowed(Value, Range),
    /// The first is greater than the second, or at least as great.
    Exceeds(Value, Value, Condition),
}

enum Verdict {
    Constant(Value, i64),
    CannotFail(Value),
    Inputs(Value, [Range; 2]),
    Decided(BlockId, BlockId),
}

struct Analysis<'f> {
    flow: &'f Flow,
    /// Of each value, at the place that has been reached.
    ranges: Vec<Range>,
    /// Of each parameter: what its block was analysed with, and what jumps forward and back have brought.
    assumed: Vec<Range>,
    forward: Vec<Range>,
    backward: Vec<Range>,
    /// For each block, whether a jump to it has been seen since it was last analysed.
    is_reached: Vec<bool>,
    was_skipped: Vec<bool>,
    /// This round has skipped a block, and then come upon a jump back to it.
    has_found_block: bool,
    facts: Vec<Fact>,
    verdicts: Vec<Verdict>,
}

impl Analysis<'_> {
    fn round(&mut self, graph: &Graph, walk: &[Visit], phase: Phase) {
        self.verdicts.clear();
        self.has_found_block = false;
        self.is_reached[Graph::START.0] = true;
        self.was_skipped.fill(true);
        for &visit in walk {
            match visit {
                Visit::Enter(block) => self.block(graph, block, phase),
                Visit::Leave => self.forget_scope(),
            }
        }
    }

    fn forget_scope(&mut self) {
        while let Some(fact) = self.facts.pop() {
            match fact {
                Fact::Scope => return,
                Fact::Narrowed(value, before) => self.ranges[value.0] = before,
                Fact::Exceeds(..) => {}
            }
        }
    }

    fn block(&mut self, graph: &Graph, block: BlockId, phase: Phase) {
        self.facts.push(Fact::Scope);
        if !std::mem::take(&mut self.is_reached[block.0]) {
            return;
        }
        self.was_skipped[block.0] = false;
        let predecessors = self.flow.predecessors(block);
        let is_loop = predecessors
            .iter()
            .any(|&from| self.flow.goes_back(from, block));
        for &Value(parameter) in &graph[block].parameters {
            let forward = std::mem::replace(&mut self.forward[parameter], Range::EMPTY);
            let backward = std::mem::replace(&mut self.backward[parameter], Range::EMPTY);
            self.assumed[parameter] = match phase {
                _ if block == Graph::START => Range::ANY,
                _ if !is_loop => forward,
                Phase::Widen => self.assumed[parameter].union(forward).widened(backward),
                Phase::GiveUp => Range::ANY,
                Phase::Narrow => forward.union(backward),
            };
            self.ranges[parameter] = self.assumed[parameter];
        }
        if let &[from] = predecessors
            && let End::Branch { test, then, .. } = graph[from].end
        {
            self.assume(graph, if block == then { test } else { test.negated() });
        }
        for &value in &graph[block].body {
            self.ranges[value.0] = self.node(graph, value);
        }
        self.end(graph, block);
    }

    fn end(&mut self, graph: &Graph, block: BlockId) {
        match graph[block].end {
            End::Jump(target, ref arguments) => {
                for (&argument, &Value(parameter)) in
                    arguments.iter().zip(&graph[target].parameters)
                {
                    let range = self.of(graph, argument);
                    let brought = if self.flow.goes_back(block, target) {
                        &mut self.backward
                    } else {
                        &mut self.forward
                    };
                    brought[parameter] = brought[parameter].union(range);
                }
            }
            End::Branch {
                test,
                then,
                otherwise,
                ..
            } => {
                let ways = [(test, then), (test.negated(), otherwise)];
                if let Some((_, only)) = ways.into_iter().find(|&(test, _)| self.holds(graph, test))
                {
                    self.is_reached[only.0] = true;
                    return self.verdicts.push(Verdict::Decided(block, only));
                }
            }
            _ => {}
        }
        for next in graph[block].end.successors() {
            self.is_reached[next.0] = true;
            self.has_found_block |= self.was_skipped[next.0] && self.flow.goes_back(block, next);
        }
    }

    fn of(&self, graph: &Graph, value: Value) -> Range {
        match graph[value].op {
            Op::Constant(word) => Range::only(word),
            Op::WideConstant(_) => Range::ANY,
            _ => self.ranges[value.0],
        }
    }

    fn holds(
        &self,
        graph: &Graph,
        Test {
            condition,
            left: x,
            right: y,
        }: Test,
    ) -> bool {
        if let (Op::WideConstant(x), Op::WideConstant(y)) = (graph[x].op, graph[y].op) {
            return condition == Condition::Ne && x != y;
        }
        graph[x].ty == Type::Word && self.of(graph, x).always(condition, self.of(graph, y))
    }

    fn narrow(&mut self, value: Value, range: Range) {
        self.facts.push(Fact::Narrowed(value, self.ranges[value.0]));
        self.ranges[value.0] = range;
    }

    fn assume(
        &mut self,
        graph: &Graph,
        Test {
            condition,
            left: x,
            right: y,
        }: Test,
    ) {
        if graph[x].ty == Type::Wide {
            return;
        }
        let (left, right) = (self.of(graph, x), self.of(graph, y));
        self.narrow(x, left.such_that(condition, right));
        self.narrow(y, right.such_that(condition.swapped(), left));
        match condition {
            Condition::Gt | Condition::Ge => self.facts.push(Fact::Exceeds(x, y, condition)),
            Condition::Lt | Condition::Le => {
                self.facts.push(Fact::Exceeds(y, x, condition.swapped()))
            }
            Condition::Eq | Condition::Ne => {}
        }
    }

    fn node(&mut self, graph: &Graph, value: Value) -> Range {
        let node = &graph[value];
        let input = |index: usize| {
            node.inputs
                .get(index)
                .map_or(Range::ANY, |&input| self.of(graph, input))
        };
        let (x, y) = (input(0), input(1));
        self.verdicts.push(Verdict::Inputs(value, [x, y]));
        let test = |condition| Test::new(condition, node.inputs[0], node.inputs[1]);
        let range = match node.op {
            _ if node.ty == Type::Wide => Range::ANY,
            Op::Entered { range, .. } => range.unwrap_or(Range::ANY),
            Op::Reload { .. } => x,
            Op::RequireSmall if matches!(graph[node.inputs[0]].op, Op::Load(_)) => x,
            Op::Load(cell) => graph
                .element_ranges
                .get(&cell)
                .copied()
                .unwrap_or(Range::ANY),
            Op::Arithmetic(operation) => self.arithmetic(graph, value, operation),
            Op::LowBits(divisor) => Range::new(2 - divisor, divisor - 2),
            Op::Narrow => Range::new(0, Range::ANY.greatest),
            Op::Compare(condition) if self.holds(graph, test(condition)) => Range::only(2),
            Op::Compare(condition) if self.holds(graph, test(condition).negated()) => {
                Range::only(0)
            }
            Op::Compare(_) => Range::new(0, 2),
            Op::Require(condition) => {
                if self.holds(graph, test(condition)) {
                    self.verdicts.push(Verdict::CannotFail(value));
                }
                self.assume(graph, test(condition));
                Range::ANY
            }
            Op::RequireWithin(wanted) => {
                if x.is_within(wanted) {
                    self.verdicts.push(Verdict::CannotFail(value));
                }
                self.narrow(node.inputs[0], x.narrowed(wanted));
                Range::ANY
            }
            _ => Range::ANY,
        };
        if let Some(word) = range.constant() {
            self.verdicts.push(Verdict::Constant(value, word));
        }
        range
    }

    fn arithmetic(&mut self, graph: &Graph, value: Value, operation: Operation) -> Range {
        let (x, y) = (graph[value].inputs[0], graph[value].inputs[1]);
        let (mut range, always_fits) = self.of(graph, x).apply(operation, self.of(graph, y));
        if always_fits {
            self.verdicts.push(Verdict::CannotFail(value));
        } else if graph.wraps {
            return Range::ANY;
        }
        if operation == Operation::Mul && x == y {
            range = range.such_that(Condition::Ge, Range::only(0));
            self.narrow(
                x,
                self.of(graph, x).narrowed(Range::new(
                    -Range::NATURAL.greatest,
                    Range::NATURAL.greatest,
                )),
            );
        }
        if operation == Operation::Sub {
            for fact in &self.facts {
                if let Fact::Exceeds(greater, lesser, condition) = *fact
                    && (greater, lesser) == (x, y)
                {
                    range = range.such_that(condition, Range::only(0));
                }
            }
        }
        range
    }
}

/// A node that is left without an exit or a use is dropped as dead code.
fn apply(graph: &mut Graph, verdicts: Vec<Verdict>) {
    let mut substitutes = Substitutes::default();
    for verdict in verdicts {
        match verdict {
            Verdict::Constant(value, word) => substitutes.insert(value, graph.constant(word)),
            Verdict::CannotFail(value) => graph[value].exit = None,
            Verdict::Inputs(value, ranges) => graph[value].input_ranges = ranges,
            Verdict::Decided(block, next) => graph[block].end = End::Jump(next, Vec::new()),
        }
    }
    graph.substitute(&substitutes);
}
