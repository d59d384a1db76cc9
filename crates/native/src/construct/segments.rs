//! How the graph builder cuts code into segments, so that a failed check has somewhere to go back
//! to.
//!
//! A *guard* is a node that may fail, as a sum does if it overflows. It then *exits* to the step
//! engine, the plain interpreter. A *snapshot* says at what address that goes on, and what must
//! first be stored in the machine's cells.
//!
//! A *segment* is a run of instructions, about a statement, that changes a variable or prints at
//! its very end or not at all. So a guard anywhere in one can exit to the segment's start, with
//! the variables as they are, and the step engine runs all of it again. In `x := a * b + c`, the
//! guards on the product and on the sum share one snapshot, taken before `a` is read.
//!
//! *Fuel* is the number of steps that may still be taken. A segment's steps are charged at its
//! end. The fuel is looked at only where a run could go on for ever: in a loop's round and at a call.

use super::builder::{Builder, Segment};
use super::operand::Operand;
use crate::ssa::{Condition, Op, Saved, Snapshot, SnapshotId, Speculation, Type, Value};

impl Builder<'_, '_> {
    /// Notes the stack as it is at `address`, and which operands are *spilled*: stored in their
    /// cells.
    pub(super) fn begin_segment(&mut self, address: usize) {
        let positions = 0..self.stack.len();
        let spilled = positions.filter(|&position| self.stack[position].is_spilled());
        self.segment = Segment {
            address,
            stack: self.stack.clone(),
            exit: None,
            steps: 0,
            spilled: spilled.collect(),
        };
    }

    /// Frees the operands that the segment used up, and charges its steps. No guard of it may follow.
    pub(super) fn end_segment(&mut self) {
        self.free_used_operands();
        let steps = std::mem::take(&mut self.segment.steps);
        if self.is_metered && steps != 0 {
            self.fuel = self.emit(Op::Charge(steps), Type::Fuel, &[self.fuel]);
        }
    }

    pub(super) fn count_instructions(&mut self, count: usize) {
        self.translated += count;
        self.segment.steps += count as i64;
    }

    /// Gets the fuel that was passed on entry to the graph, or by a callee that has returned.
    pub(super) fn receive_fuel(&mut self) {
        if self.is_metered {
            self.fuel = self.emit(Op::Fuel, Type::Fuel, &[]);
        }
    }

    /// Makes a segment that has just begun look at the fuel. Its first `prepaid` steps are charged
    /// at once, and its exit gives them back.
    pub(super) fn require_fuel(&mut self, prepaid: i64) {
        if !self.is_metered {
            return;
        }
        self.fuel = self.emit(Op::Spend(prepaid), Type::Fuel, &[self.fuel]);
        self.segment.steps = -prepaid;
        let mut snapshot = self.snapshot(self.segment.address, &self.segment.stack);
        snapshot.steps = -prepaid;
        let exit = self.graph.add_snapshot(snapshot);
        self.segment.exit = Some(exit);
        self.graph[self.fuel].exit = Some(exit);
    }

    /// Appends a node that may exit to the start of the segment.
    pub(super) fn guard(&mut self, op: Op, ty: Type, inputs: &[Value]) -> Value {
        let exit = self.segment_exit();
        self.graph.append(self.block, op, ty, inputs, Some(exit))
    }

    pub(super) fn require(&mut self, condition: Condition, x: Value, y: Value) {
        self.guard(Op::Require(condition), Type::Word, &[x, y]);
    }

    /// A guard on `value` that checks a guess of the compiler's, and not a rule of the language. If
    /// it keeps failing, the code is compiled again without that guess.
    pub(super) fn speculate(&mut self, op: Op, value: Value, speculation: Speculation) {
        let plain_exit = self.segment_exit();
        let mut snapshot = self.graph[plain_exit].clone();
        snapshot.speculation = Some(speculation);
        let exit = self.graph.add_snapshot(snapshot);
        self.graph
            .append(self.block, op, Type::Word, &[value], Some(exit));
    }

    /// The snapshot of the segment's start.
    pub(super) fn segment_exit(&mut self) -> SnapshotId {
        if let Some(exit) = self.segment.exit {
            return exit;
        }
        let snapshot = self.snapshot(self.segment.address, &self.segment.stack);
        let exit = self.graph.add_snapshot(snapshot);
        self.segment.exit = Some(exit);
        exit
    }

    /// What must be stored for the step engine to go on at `address`, with this stack.
    pub(super) fn snapshot(&self, address: usize, stack: &[Operand]) -> Snapshot {
        let mut cells = Vec::new();
        let mut wide = Vec::new();
        for register in &self.registers {
            if self.graph[register.value].ty == Type::Wide {
                wide.push(register.value);
            } else {
                cells.push(Saved {
                    cell: register.cell,
                    value: register.value,
                    variable: Some(register.variable),
                });
            }
        }
        for (position, operand) in stack.iter().enumerate() {
            if !operand.is_spilled() {
                cells.push(Saved {
                    cell: self.stack_cell(position),
                    value: operand.value,
                    variable: None,
                });
            }
        }
        for activation in &self.activations {
            cells.extend(&activation.links);
        }
        Snapshot {
            address,
            frame: self.current().frame,
            cells,
            wide,
            fuel: self.fuel,
            steps: 0,
            speculation: None,
        }
    }
}
