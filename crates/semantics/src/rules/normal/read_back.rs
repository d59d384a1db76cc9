//! Turns the machine's values back into a term. With `machine.rs`, this is *normalisation by
//! evaluation*.
//!
//! The machine stops at a term's outermost node. To go on under a `λ`, the function is given a
//! variable of the result for its argument:
//!
//! ```text
//! to read                    its value           nodes given
//! (λf u. f u) (λv. v)        λu. f u             Lambda(u)
//! f u, with u a variable     that variable       Bound(0)
//! ```
//!
//! Nodes come one at a time and in prefix order, so a comparison stops at the first that differs.
//! Where the strategy does not reduce, a term is *copied*: only its variables are replaced.

use super::heap::{Closure, Environment, Neutral, NeutralId, Thunk, ThunkId, Value};
use super::machine::Machine;
use super::term::{Node, Note};
use crate::rules::outcome::Derived;

/// The goal's term, reduced as far as its strategy goes.
pub(super) fn result(machine: &mut Machine<'_>) -> Derived<Vec<Node>> {
    let root = machine.delay(Closure::new(machine.goal.position, Environment::EMPTY));
    let mut reader = Reader::new(machine, root);
    let mut nodes = Vec::new();
    let mut size = 0;
    while let Some(node) = reader.next_node()? {
        size += node.size();
        nodes.push(node);
        let machine = &reader.machine;
        machine.limits.admit_size(size, machine.goal.span)?;
        machine.admit_bytes(size_of_val(&nodes[..]) + size_of_val(&reader.pending[..]))?;
    }
    Ok(nodes)
}

/// Whether the thunk reduces to this term.
pub(super) fn reduces_to(machine: &mut Machine<'_>, root: ThunkId, term: &[Node]) -> Derived<bool> {
    let mut reader = Reader::new(machine, root);
    for expected in term {
        if reader.next_node()?.as_ref() != Some(expected) {
            return Ok(false);
        }
    }
    Ok(true)
}

struct Reader<'r, 'm> {
    machine: &'r mut Machine<'m>,
    /// The last comes first.
    pending: Vec<Pending>,
    /// The number of `λ`s around the part that is being read.
    depth: u32,
}

struct Pending {
    part: Part,
    depth: u32,
}

/// A part of the result that is still to be read.
enum Part {
    Reduced(ThunkId),
    Copied(ThunkId),
    Neutral(NeutralId),
}

impl<'r, 'm> Reader<'r, 'm> {
    fn new(machine: &'r mut Machine<'m>, root: ThunkId) -> Self {
        let mut reader = Self {
            machine,
            pending: Vec::new(),
            depth: 0,
        };
        reader.push(Part::Reduced(root));
        reader
    }

    fn next_node(&mut self) -> Derived<Option<Node>> {
        let Some(Pending { part, depth }) = self.pending.pop() else {
            return Ok(None);
        };
        self.depth = depth;
        let node = match part {
            Part::Reduced(thunk) => {
                let value = self.machine.force(thunk)?;
                self.read_value(value)
            }
            Part::Copied(thunk) => match self.machine.heap.thunk(thunk) {
                Thunk::Delayed(closure) | Thunk::Forced(closure, _) => self.copy(closure),
                Thunk::Ready(value) => self.read_value(value),
            },
            Part::Neutral(neutral) => self.read_neutral(neutral),
        };
        Ok(Some(node))
    }

    fn push(&mut self, part: Part) {
        self.pending.push(Pending {
            part,
            depth: self.depth,
        });
    }

    fn read_value(&mut self, value: Value) -> Node {
        match value {
            Value::Constant(constant) => self.machine.heap.constant(constant).clone(),
            Value::Neutral(neutral) => self.read_neutral(neutral),
            Value::Function(function) => {
                let body = self.open(function);
                if self.machine.goal.strategy.is_deep() {
                    self.push(Part::Reduced(body));
                } else {
                    self.push(Part::Copied(body));
                }
                self.machine.code.nodes[function.position()].clone()
            }
        }
    }

    fn read_neutral(&mut self, neutral: NeutralId) -> Node {
        match self.machine.heap.neutral(neutral) {
            Neutral::Parameter { depth } => Node::Bound((self.depth - 1 - depth) as usize),
            Neutral::Free(name) => Node::Free(name),
            Neutral::Apply(function, argument) => {
                self.push_unneeded(argument);
                self.push(Part::Neutral(function));
                Node::Apply(Note::default())
            }
            Neutral::Operation(operator, left, right) => {
                self.push(Part::Reduced(right));
                self.push(Part::Reduced(left));
                Node::Operation(operator, Note::default())
            }
            Neutral::If(condition, whole) => {
                for index in [2, 1] {
                    let branch = self.machine.delay(self.machine.part(whole, index));
                    self.push_unneeded(branch);
                }
                self.push(Part::Neutral(condition));
                Node::If(Note::default())
            }
        }
    }

    /// An argument or a branch that the machine had no need of.
    fn push_unneeded(&mut self, thunk: ThunkId) {
        if self.machine.goal.strategy.is_complete() {
            self.push(Part::Reduced(thunk));
        } else {
            self.push(Part::Copied(thunk));
        }
    }

    /// The closure is no bound variable, as `delay` makes no thunk of one.
    fn copy(&mut self, closure: Closure) -> Node {
        let node = self.machine.code.nodes[closure.position()].clone();
        if matches!(node, Node::Lambda(_)) {
            let body = self.open(closure);
            self.push(Part::Copied(body));
            return node;
        }
        for index in (0..node.part_count()).rev() {
            let part = self.machine.delay(self.machine.part(closure, index));
            self.push(Part::Copied(part));
        }
        node
    }

    /// Goes under a function's `λ`, and returns its body.
    fn open(&mut self, function: Closure) -> ThunkId {
        let heap = &mut self.machine.heap;
        let parameter = heap.add_neutral(Neutral::Parameter { depth: self.depth });
        let argument = heap.add_thunk(Thunk::Ready(parameter));
        self.depth += 1;
        let body = self.machine.body(function, argument);
        self.machine.delay(body)
    }
}
