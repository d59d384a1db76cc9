//! The shape of a graph's control flow: order, dominators and loops.
//!
//! A block *dominates* another if every path to the other goes through it.

use super::{BlockId, Graph};

pub(crate) struct Flow {
    /// The reachable blocks in reverse postorder: each comes after its predecessors, but for loops.
    pub order: Vec<BlockId>,
    positions: Vec<usize>,
    predecessors: Vec<Vec<BlockId>>,
    /// For each block, the nearest other that dominates it.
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

#[derive(Clone, Copy)]
pub(crate) enum Visit {
    Enter(BlockId),
    /// All the blocks that the latest open one dominates have been visited.
    Leave,
}

impl Flow {
    pub fn of(graph: &Graph) -> Self {
        let order = reverse_postorder(graph);
        let mut flow = Self {
            positions: vec![usize::MAX; graph.blocks.len()],
            predecessors: vec![Vec::new(); graph.blocks.len()],
            dominators: vec![Graph::START; graph.blocks.len()],
            order,
        };
        for (position, &block) in flow.order.iter().enumerate() {
            flow.positions[block.0] = position;
            graph[block]
                .end
                .successors()
                .for_each(|next| flow.predecessors[next.0].push(block));
        }
        flow.find_dominators();
        flow
    }

    /// Cooper, Harvey and Kennedy's iteration. The first round sees no jump back.
    fn find_dominators(&mut self) {
        for round in 0.. {
            let mut has_changed = round == 0;
            for position in 1..self.order.len() {
                let block = self.order[position];
                let known = self
                    .predecessors(block)
                    .iter()
                    .filter(|&&from| round > 0 || !self.goes_back(from, block));
                let dominator = known.copied().reduce(|x, y| self.common_dominator(x, y));
                let dominator = dominator.expect("a reachable block has an earlier predecessor");
                has_changed |=
                    std::mem::replace(&mut self.dominators[block.0], dominator) != dominator;
            }
            if !has_changed {
                return;
            }
        }
    }

    fn common_dominator(&self, mut x: BlockId, mut y: BlockId) -> BlockId {
        while x != y {
            let later = if self.positions[x.0] > self.positions[y.0] {
                &mut x
            } else {
                &mut y
            };
            *later = self.dominators[later.0];
        }
        x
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

    /// The tree of dominators, depth first. A block still comes after its predecessors, but for loops.
    pub fn dominator_walk(&self) -> Vec<Visit> {
        let mut children = vec![Vec::new(); self.dominators.len()];
        self.order[1..]
            .iter()
            .for_each(|&block| children[self.dominators[block.0].0].push(block));
        let mut walk = Vec::new();
        let mut waiting = vec![Visit::Enter(Graph::START)];
        while let Some(visit) = waiting.pop() {
            walk.push(visit);
            if let Visit::Enter(block) = visit {
                waiting.push(Visit::Leave);
                waiting.extend(
                    children[block.0]
                        .iter()
                        .rev()
                        .map(|&child| Visit::Enter(child)),
                );
            }
        }
        walk
    }

    /// Inner loops come before those around them.
    pub fn loops(&self) -> Vec<Loop> {
        self.order
            .iter()
            .rev()
            .filter_map(|&header| self.loop_at(header))
            .collect()
    }

    fn loop_at(&self, header: BlockId) -> Option<Loop> {
        let (latches, entries): (Vec<_>, Vec<_>) = self
            .predecessors(header)
            .iter()
            .partition(|&&from| self.goes_back(from, header));
        let &[preheader] = &entries[..] else {
            return None;
        };
        if latches.is_empty() || !latches.iter().all(|&latch| self.dominates(header, latch)) {
            return None;
        }
        let mut is_inside = vec![false; self.positions.len()];
        is_inside[header.0] = true;
        let mut waiting = latches.clone();
        while let Some(block) = waiting.pop() {
            if !std::mem::replace(&mut is_inside[block.0], true) {
                waiting.extend(self.predecessors(block));
            }
        }
        let blocks = self
            .order
            .iter()
            .copied()
            .filter(|block| is_inside[block.0])
            .collect();
        Some(Loop {
            preheader,
            header,
            latches,
            blocks,
        })
    }
}

fn reverse_postorder(graph: &Graph) -> Vec<BlockId> {
    let mut is_seen = vec![false; graph.blocks.len()];
    let mut order = Vec::new();
    let mut path = vec![(Graph::START, graph[Graph::START].end.successors())];
    while let Some((block, successors)) = path.last_mut() {
        match successors.next_back() {
            Some(next) if std::mem::replace(&mut is_seen[next.0], true) => {}
            Some(next) => path.push((next, graph[next].end.successors())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
