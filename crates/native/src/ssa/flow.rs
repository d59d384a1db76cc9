//! The shape of a graph's control flow: order, dominators and loops.
//!
//! ```text
//! b0 ──► b1 ──► b2 ──► b4
//!        ▲      │
//!        └─ b3 ◄┘
//! ```
//!
//! A block *dominates* another if every path to the other goes through it: here `b1` dominates all
//! but `b0`. The jump from `b3` goes back to a block that dominates it, and so closes a *loop* of
//! `b1`, `b2` and `b3`. `b1` is that loop's *header*, `b0` its *preheader*, and `b3` its *latch*.
//!
//! Dominators are found as in Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".

use super::block::{End, Test};
use super::graph::Graph;
use super::id::BlockId;

/// It describes the graph as it was, so a pass that changes jumps needs a new one.
pub(crate) struct Flow {
    /// The reachable blocks in reverse postorder: each comes after its predecessors, but for loops.
    pub order: Vec<BlockId>,
    /// For each block, where it is in `order`.
    positions: Vec<usize>,
    predecessors: Vec<Vec<BlockId>>,
    /// For each block, its immediate dominator: the nearest other that dominates it.
    dominators: Vec<BlockId>,
}

/// A loop that is entered from one block.
pub(crate) struct Loop {
    pub preheader: BlockId,
    pub header: BlockId,
    /// The blocks that jump back to the header.
    pub latches: Vec<BlockId>,
    /// In reverse postorder, with those of the loops inside.
    pub blocks: Vec<BlockId>,
}

/// A step of [`Flow::dominator_walk`]. The blocks that have been entered and not left are *open*.
#[derive(Clone, Copy)]
pub(crate) enum Visit {
    Enter(BlockId),
    /// All the blocks that the latest open one dominates have been visited.
    Leave,
}

impl Flow {
    pub fn of(graph: &Graph) -> Self {
        let mut flow = Self {
            order: reverse_postorder(graph),
            positions: vec![usize::MAX; graph.blocks.len()],
            predecessors: vec![Vec::new(); graph.blocks.len()],
            dominators: vec![Graph::START; graph.blocks.len()],
        };
        for (position, &block) in flow.order.iter().enumerate() {
            flow.positions[block.0] = position;
            for successor in graph[block].end.successors() {
                flow.predecessors[successor.0].push(block);
            }
        }
        flow.find_dominators();
        flow
    }

    /// A block's immediate dominator is the nearest block that dominates all its predecessors.
    fn find_dominators(&mut self) {
        // At first, nothing is known of a block that jumps back, so it is left out.
        for position in 1..self.order.len() {
            let block = self.order[position];
            let predecessors = self.predecessors(block).iter().copied();
            let earlier = predecessors.filter(|&from| !self.goes_back(from, block));
            self.dominators[block.0] = self.dominator_of_all(earlier);
        }
        while self.refine_dominators() {}
    }

    /// Returns whether any has changed.
    fn refine_dominators(&mut self) -> bool {
        let mut has_changed = false;
        for position in 1..self.order.len() {
            let block = self.order[position];
            let dominator = self.dominator_of_all(self.predecessors(block).iter().copied());
            has_changed |= dominator != self.dominators[block.0];
            self.dominators[block.0] = dominator;
        }
        has_changed
    }

    fn dominator_of_all(&self, predecessors: impl Iterator<Item = BlockId>) -> BlockId {
        let dominator = predecessors.reduce(|x, y| self.common_dominator(x, y));
        dominator.expect("a reachable block has an earlier predecessor")
    }

    /// Climbs the tree of dominators from the later of the two blocks, until they meet.
    fn common_dominator(&self, mut one: BlockId, mut other: BlockId) -> BlockId {
        while one != other {
            if self.positions[one.0] > self.positions[other.0] {
                one = self.dominators[one.0];
            } else {
                other = self.dominators[other.0];
            }
        }
        one
    }

    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        self.common_dominator(dominator, block) == dominator
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block.0]
    }

    pub fn goes_back(&self, from: BlockId, to: BlockId) -> bool {
        self.positions[to.0] <= self.positions[from.0]
    }

    /// Whether any jump goes back to the block.
    pub fn is_loop_header(&self, block: BlockId) -> bool {
        let predecessors = self.predecessors(block);
        predecessors.iter().any(|&from| self.goes_back(from, block))
    }

    /// The test that has held when the block is reached, if the block is an arm of a branch.
    pub fn test_before(&self, graph: &Graph, block: BlockId) -> Option<Test> {
        let &[from] = self.predecessors(block) else {
            return None;
        };
        match graph[from].end {
            End::Branch { test, then, .. } if then == block => Some(test),
            End::Branch { test, .. } => Some(test.negated()),
            _ => None,
        }
    }

    /// The tree of dominators, depth first. A block still comes after its predecessors, but for loops.
    pub fn dominator_walk(&self) -> Vec<Visit> {
        let mut children = vec![Vec::new(); self.dominators.len()];
        for &block in &self.order[1..] {
            let parent = self.dominators[block.0];
            children[parent.0].push(block);
        }
        let mut walk = Vec::new();
        let mut waiting = vec![Visit::Enter(Graph::START)];
        while let Some(visit) = waiting.pop() {
            walk.push(visit);
            if let Visit::Enter(block) = visit {
                waiting.push(Visit::Leave);
                for &child in children[block.0].iter().rev() {
                    waiting.push(Visit::Enter(child));
                }
            }
        }
        walk
    }

    /// Inner loops come before those around them.
    pub fn loops(&self) -> Vec<Loop> {
        let headers = self.order.iter().rev();
        headers.filter_map(|&header| self.loop_at(header)).collect()
    }

    /// `None` also for a loop with a second way in, which code entered in its middle can have.
    fn loop_at(&self, header: BlockId) -> Option<Loop> {
        let predecessors = self.predecessors(header).iter();
        let (latches, entries): (Vec<BlockId>, Vec<BlockId>) =
            predecessors.partition(|&&from| self.goes_back(from, header));
        let &[preheader] = &entries[..] else {
            return None;
        };
        let dominates_latches = latches.iter().all(|&latch| self.dominates(header, latch));
        if latches.is_empty() || !dominates_latches {
            return None;
        }
        let blocks = self.blocks_between(header, &latches);
        Some(Loop {
            preheader,
            header,
            latches,
            blocks,
        })
    }

    /// The blocks on the paths from the header to a latch, found by walking backwards.
    fn blocks_between(&self, header: BlockId, latches: &[BlockId]) -> Vec<BlockId> {
        let mut is_inside = vec![false; self.positions.len()];
        is_inside[header.0] = true;
        let mut waiting = latches.to_vec();
        while let Some(block) = waiting.pop() {
            if !is_inside[block.0] {
                is_inside[block.0] = true;
                waiting.extend(self.predecessors(block));
            }
        }
        let in_order = self.order.iter().copied();
        in_order.filter(|block| is_inside[block.0]).collect()
    }
}

/// A depth-first search, with a stack of its own. It takes a branch's `then` last, which puts it first.
fn reverse_postorder(graph: &Graph) -> Vec<BlockId> {
    let mut is_seen = vec![false; graph.blocks.len()];
    let mut order = Vec::new();
    let mut path = vec![(Graph::START, graph[Graph::START].end.successors())];
    while let Some((block, successors)) = path.last_mut() {
        let Some(next) = successors.next_back() else {
            order.push(*block);
            path.pop();
            continue;
        };
        if !is_seen[next.0] {
            is_seen[next.0] = true;
            path.push((next, graph[next].end.successors()));
        }
    }
    order.reverse();
    order
}
