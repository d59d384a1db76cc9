//! What range analysis knows at one place in the graph: an interval for each value.
//!
//! After the test `i < 10`, the range of `i` ends at 9. But that holds only in the blocks that the
//! test *dominates*: those that no path reaches without it. So each block has a scope, and what was
//! learnt in it is undone, from a log, when the analysis has done with the blocks that it
//! dominates.

use crate::ssa::{Condition, Graph, Op, Range, Test, Type, Value};

pub(super) struct Facts<'g> {
    graph: &'g Graph,
    /// For each value, its range at this place.
    ranges: Vec<Range>,
    /// What has been learnt in the open scopes, in order.
    log: Vec<Entry>,
}

enum Entry {
    ScopeOpened,
    Narrowed {
        value: Value,
        before: Range,
    },
    /// `left > right` or `left >= right`. Intervals alone cannot say that of two unknown values.
    Ordered(Test),
}

impl<'g> Facts<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            ranges: vec![Range::EMPTY; graph.nodes.len()],
            log: Vec::new(),
        }
    }

    pub fn open_scope(&mut self) {
        self.log.push(Entry::ScopeOpened);
    }

    pub fn close_scope(&mut self) {
        while let Some(entry) = self.log.pop() {
            match entry {
                Entry::ScopeOpened => return,
                Entry::Narrowed { value, before } => self.ranges[value.0] = before,
                Entry::Ordered(_) => {}
            }
        }
    }

    pub fn range_of(&self, value: Value) -> Range {
        match self.graph[value].op {
            Op::Constant(word) => Range::only(word),
            Op::WideConstant(_) => Range::ANY,
            _ => self.ranges[value.0],
        }
    }

    /// Gives a value its range where it is made.
    pub fn define(&mut self, value: Value, range: Range) {
        self.ranges[value.0] = range;
    }

    /// Learns that the value is in this range too, for the rest of the scope.
    pub fn assume_within(&mut self, value: Value, range: Range) {
        self.replace(value, self.range_of(value).narrowed(range));
    }

    /// Learns that the test holds, for the rest of the scope. *Wide* integers, of two words, have
    /// no ranges.
    pub fn assume(&mut self, test: Test) {
        if self.graph[test.left].ty == Type::Wide {
            return;
        }
        let left = self.range_of(test.left);
        let right = self.range_of(test.right);
        self.replace(test.left, left.such_that(test.condition, right));
        self.replace(test.right, right.such_that(test.condition.swapped(), left));
        match test.condition {
            Condition::Gt | Condition::Ge => self.log.push(Entry::Ordered(test)),
            Condition::Lt | Condition::Le => self.log.push(Entry::Ordered(test.swapped())),
            Condition::Eq | Condition::Ne => {}
        }
    }

    fn replace(&mut self, value: Value, range: Range) {
        let before = self.ranges[value.0];
        self.log.push(Entry::Narrowed { value, before });
        self.ranges[value.0] = range;
    }

    /// Whether the test is sure to hold.
    pub fn proves(&self, test: Test) -> bool {
        let left = &self.graph[test.left];
        let right = &self.graph[test.right];
        if let (Op::WideConstant(x), Op::WideConstant(y)) = (left.op, right.op) {
            // This drops the check that a constant divisor is not 0.
            return test.condition == Condition::Ne && x != y;
        }
        left.ty == Type::Word
            && self
                .range_of(test.left)
                .always(test.condition, self.range_of(test.right))
    }

    /// Narrows the range of `x - y` by their order: it is positive where `x > y` has held.
    pub fn narrow_difference(&self, x: Value, y: Value, mut difference: Range) -> Range {
        for entry in &self.log {
            if let Entry::Ordered(test) = entry
                && test.left == x
                && test.right == y
            {
                difference = difference.such_that(test.condition, Range::only(0));
            }
        }
        difference
    }
}
