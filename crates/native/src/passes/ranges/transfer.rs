//! The transfer function of range analysis: from the ranges of a node's inputs to that of its value.
//!
//! If `x` is in [0, 9], then `x + 1` is in [1, 10], and cannot overflow the 63 bits of a *small*
//! integer. Ranges go into the [`Facts`], and findings such as "cannot fail" into the [`Verdict`]s,
//! by which the graph is changed later.
//!
//! A *guard*, a node that leaves the machine code if its check fails, also teaches something of its
//! inputs, since the code after it runs only if it has held.

use comm_vm::tier::{Operation, Word};

use super::facts::Facts;
use super::verdict::Verdict;
use crate::ssa::{Condition, Graph, Node, Op, Range, Test, Type, Value};

/// What a comparison gives.
const FALSE: Range = Range::of_integers(0, 0);
const TRUE: Range = Range::of_integers(1, 1);

/// The integers whose squares are small.
const SQUARE_ROOTS: Range = Range::new(-Range::NATURAL.greatest, Range::NATURAL.greatest);

pub(super) struct Transfer<'t, 'g> {
    pub graph: &'g Graph,
    pub facts: &'t mut Facts<'g>,
    pub verdicts: &'t mut Vec<Verdict>,
}

impl Transfer<'_, '_> {
    /// Adds what the node shows to the facts and the verdicts.
    pub fn node(&mut self, value: Value) {
        let node = &self.graph[value];
        let ranges = [self.input_range(node, 0), self.input_range(node, 1)];
        self.verdicts.push(Verdict::InputRanges { value, ranges });

        let range = self.result(value);
        if let Some(word) = range.constant() {
            self.verdicts.push(Verdict::Constant { value, word });
        }
        self.facts.define(value, range);
    }

    fn input_range(&self, node: &Node, index: usize) -> Range {
        match node.inputs.get(index) {
            Some(&input) => self.facts.range_of(input),
            None => Range::ANY,
        }
    }

    fn result(&mut self, value: Value) -> Range {
        let graph = self.graph;
        let node = &graph[value];
        if node.ty == Type::Wide {
            return Range::ANY;
        }
        match (node.op, &node.inputs[..]) {
            (
                Op::Entered {
                    range: Some(range), ..
                },
                _,
            ) => range,
            (Op::Reload { .. }, &[stored]) => self.facts.range_of(stored),
            (Op::Load(cell), _) if let Some(&range) = graph.element_ranges.get(&cell) => range,
            // An element keeps its array's range through the check that it is small. Another word
            // may be a pointer to a big integer, or unset, and then its range says nothing of an
            // integer.
            (Op::RequireSmall, &[word]) if matches!(graph[word].op, Op::Load(_)) => {
                self.facts.range_of(word)
            }
            (Op::Arithmetic(operation), &[x, y]) => self.arithmetic(value, operation, x, y),
            (Op::LowBits(divisor), _) => {
                let largest = Word::from_bits(divisor).untag() - 1;
                Range::of_integers(-largest, largest)
            }
            (Op::Narrow, _) => Range::of_integers(0, Word::SMALL_MAX),
            (Op::Compare(condition), &[x, y]) => self.comparison(Test::new(condition, x, y)),
            (Op::Require(condition), &[x, y]) => {
                self.require(value, Test::new(condition, x, y));
                Range::ANY
            }
            (Op::RequireWithin(wanted), &[x]) => {
                self.require_within(value, x, wanted);
                Range::ANY
            }
            _ => Range::ANY,
        }
    }

    fn arithmetic(&mut self, value: Value, operation: Operation, x: Value, y: Value) -> Range {
        let results = self
            .facts
            .range_of(x)
            .apply(operation, self.facts.range_of(y));
        if !results.may_overflow {
            self.verdicts.push(Verdict::CannotFail(value));
        } else if self.graph.wraps {
            return Range::ANY;
        }
        match operation {
            Operation::Mul if x == y => {
                self.facts.assume_within(x, SQUARE_ROOTS);
                results.range.such_that(Condition::Ge, Range::only(0))
            }
            Operation::Sub => self.facts.narrow_difference(x, y, results.range),
            _ => results.range,
        }
    }

    fn comparison(&self, test: Test) -> Range {
        if self.facts.proves(test) {
            TRUE
        } else if self.facts.proves(test.negated()) {
            FALSE
        } else {
            FALSE.union(TRUE)
        }
    }

    fn require(&mut self, guard: Value, test: Test) {
        if self.facts.proves(test) {
            self.verdicts.push(Verdict::CannotFail(guard));
        }
        self.facts.assume(test);
    }

    fn require_within(&mut self, guard: Value, value: Value, wanted: Range) {
        if self.facts.range_of(value).is_within(wanted) {
            self.verdicts.push(Verdict::CannotFail(guard));
        }
        self.facts.assume_within(value, wanted);
    }
}
