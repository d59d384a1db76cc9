//! The sweeps of range analysis, which finds an interval for each value of a graph. They go on
//! until the parameters of each loop's first block, its *header*, have ranges that hold in every
//! round.
//!
//! A sweep visits each block once, and so comes to a loop's header before the jumps back to it. It
//! has to *assume* a range for each parameter there. The assumption holds if no jump brings more.
//! A block that no jump has been found to reach is skipped, so an arm that is never taken adds nothing.
//!
//! A range that does not hold is *widened*, far beyond what was seen, so that few sweeps are
//! needed. When all hold, they are *narrowed* to what the jumps really bring. For `i` from 0 to 99,
//! that gives [0, 0], then [0, max], then [0, 99]. The result is a list of [`Verdict`]s: changes to
//! make.

use super::facts::Facts;
use super::transfer::Transfer;
use super::verdict::Verdict;
use crate::ssa::{BlockId, End, Flow, Graph, Range, Test, Value, Visit};

/// The sweeps of widening after which nothing is assumed of any loop. Most graphs need three.
const MOST_WIDENINGS: usize = 12;

/// The ranges are right after any number of narrowing sweeps. A second one serves a parameter that
/// depends on another.
const NARROWINGS: usize = 2;

/// How a sweep picks the ranges of a loop's parameters.
#[derive(Clone, Copy)]
enum Phase {
    /// Much wider than before, wherever a jump back brought more than was assumed.
    Widen,
    /// Any integer of 63 bits, which is sure to hold.
    GiveUp,
    /// Just what the jumps have brought.
    Narrow,
}

/// The ranges of one parameter.
#[derive(Clone, Copy)]
struct Parameter {
    /// What its block was last analysed with.
    assumed: Range,
    /// What the jumps forward, and the jumps back, have brought since.
    forward: Range,
    backward: Range,
}

impl Parameter {
    const UNREACHED: Self = Self::assuming(Range::EMPTY);

    const fn assuming(assumed: Range) -> Self {
        Self {
            assumed,
            forward: Range::EMPTY,
            backward: Range::EMPTY,
        }
    }

    fn next_assumption(self, phase: Phase) -> Range {
        match phase {
            Phase::Widen => self.assumed.union(self.forward).widened(self.backward),
            Phase::GiveUp => Range::ANY,
            Phase::Narrow => self.forward.union(self.backward),
        }
    }

    fn holds(&self) -> bool {
        self.backward.is_within(self.assumed)
    }
}

struct Analysis<'g> {
    graph: &'g Graph,
    flow: &'g Flow,
    facts: Facts<'g>,
    /// By value. The entries of values that are not parameters go unused.
    parameters: Vec<Parameter>,
    /// For each block, whether a jump to it has been seen since it was last analysed.
    is_reached: Vec<bool>,
    /// For each block, whether this sweep has analysed it.
    is_analysed: Vec<bool>,
    /// This sweep has skipped a block, and then come upon a jump back to it.
    has_missed_block: bool,
    /// Those of the latest sweep.
    verdicts: Vec<Verdict>,
}

pub(super) fn analyse(graph: &Graph, flow: &Flow) -> Vec<Verdict> {
    let walk = flow.dominator_walk();
    let mut analysis = Analysis {
        graph,
        flow,
        facts: Facts::new(graph),
        parameters: vec![Parameter::UNREACHED; graph.nodes.len()],
        is_reached: vec![false; graph.blocks.len()],
        is_analysed: vec![false; graph.blocks.len()],
        has_missed_block: false,
        verdicts: Vec::new(),
    };
    for sweeps in 0.. {
        let phase = if sweeps < MOST_WIDENINGS {
            Phase::Widen
        } else {
            Phase::GiveUp
        };
        analysis.sweep(&walk, phase);
        if analysis.is_at_fixed_point() {
            break;
        }
    }
    for _ in 0..NARROWINGS {
        analysis.sweep(&walk, Phase::Narrow);
    }
    analysis.verdicts
}

impl Analysis<'_> {
    fn is_at_fixed_point(&self) -> bool {
        !self.has_missed_block && self.parameters.iter().all(Parameter::holds)
    }

    fn sweep(&mut self, walk: &[Visit], phase: Phase) {
        self.verdicts.clear();
        self.has_missed_block = false;
        self.is_reached[Graph::START.0] = true;
        self.is_analysed.fill(false);
        for &visit in walk {
            match visit {
                Visit::Enter(block) => {
                    self.facts.open_scope();
                    if self.is_reached[block.0] {
                        self.block(block, phase);
                    }
                }
                Visit::Leave => self.facts.close_scope(),
            }
        }
    }

    fn block(&mut self, block: BlockId, phase: Phase) {
        self.is_reached[block.0] = false;
        self.is_analysed[block.0] = true;
        self.assume_parameters(block, phase);
        if let Some(test) = self.flow.test_before(self.graph, block) {
            self.facts.assume(test);
        }

        let mut transfer = Transfer {
            graph: self.graph,
            facts: &mut self.facts,
            verdicts: &mut self.verdicts,
        };
        for &value in &self.graph[block].body {
            transfer.node(value);
        }

        match self.graph[block].end {
            End::Jump(target, ref arguments) => self.jump(block, target, arguments),
            End::Branch {
                test,
                then,
                otherwise,
                ..
            } => self.branch(block, test, then, otherwise),
            End::Return { .. } | End::Exit(_) | End::Unreachable => {}
        }
    }

    fn assume_parameters(&mut self, block: BlockId, phase: Phase) {
        let is_loop_header = self.flow.is_loop_header(block);
        for &value in &self.graph[block].parameters {
            let parameter = self.parameters[value.0];
            let range = if block == Graph::START {
                // A procedure may be called with anything.
                Range::ANY
            } else if is_loop_header {
                parameter.next_assumption(phase)
            } else {
                parameter.forward
            };
            self.parameters[value.0] = Parameter::assuming(range);
            self.facts.define(value, range);
        }
    }

    fn jump(&mut self, block: BlockId, target: BlockId, arguments: &[Value]) {
        let goes_back = self.flow.goes_back(block, target);
        for (&argument, &value) in arguments.iter().zip(&self.graph[target].parameters) {
            let brought = self.facts.range_of(argument);
            let parameter = &mut self.parameters[value.0];
            if goes_back {
                parameter.backward = parameter.backward.union(brought);
            } else {
                parameter.forward = parameter.forward.union(brought);
            }
        }
        self.is_reached[target.0] = true;
        if goes_back && !self.is_analysed[target.0] {
            self.has_missed_block = true;
        }
    }

    fn branch(&mut self, block: BlockId, test: Test, then: BlockId, otherwise: BlockId) {
        if self.facts.proves(test) {
            self.take_only(block, then);
        } else if self.facts.proves(test.negated()) {
            self.take_only(block, otherwise);
        } else {
            self.is_reached[then.0] = true;
            self.is_reached[otherwise.0] = true;
        }
    }

    fn take_only(&mut self, block: BlockId, arm: BlockId) {
        self.is_reached[arm.0] = true;
        self.verdicts.push(Verdict::OneWay { block, arm });
    }
}
