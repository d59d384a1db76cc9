//! Evaluates a term as far as its outermost node, and each argument at most once: *call by need*.
//! This is a lazy Krivine machine, as in Sestoft's "Deriving a lazy abstract machine" (1997).
//!
//! An argument is put in a *thunk*, which keeps its value once that is found. What remains to be
//! done with a value is a stack of *frames*. With `a` for the argument `(λy. y) z`:
//!
//! ```text
//! focus             frames, innermost first
//! (λx. x x) a
//! λx. x x           □ a
//! x x                                     x is a new thunk of a
//! x                 □ x
//! a                 update x,  □ x
//! z                 □ x                   the thunk now holds z, for the other x too
//! z x                                     a neutral value: z is a variable
//! ```
//!
//! `heap.rs` defines closures, thunks and values. `read_back.rs` goes on inside the value.

use comm_frontend::Span;

use super::heap::{Closure, Environment, Heap, Neutral, Thunk, ThunkId, Value};
use super::limits::Limits;
use super::primitive::{misapplied, operate};
use super::script::{Goal, Script};
use super::stepper::Stepper;
use super::term::{Node, Note, Term};
use crate::Reason;
use crate::rules::arithmetic::{Arithmetic, Numbers};
use crate::rules::outcome::Derived;

/// The machine never builds the whole term, and so cannot see that it repeats. After this many
/// steps, some milliseconds' worth, it has the stepper look.
const STEPS_BEFORE_DOUBT: u64 = 1 << 19;

/// Round bounds that keep that look short.
const STEPS_OF_A_LOOK: u64 = 1000;
const SIZE_OF_A_LOOK: usize = 1000;

pub(super) struct Machine<'m> {
    script: &'m Script<'m>,
    pub code: &'m Term,
    pub limits: &'m Limits,
    pub goal: Goal,
    pub arithmetic: Arithmetic<'m>,
    pub heap: Heap,
    /// A thunk for each definition.
    pub definitions: Vec<ThunkId>,
    frames: Vec<Frame>,
}

#[derive(Clone, Copy)]
enum Focus {
    Term(Closure),
    Value(Value),
}

/// A term with a hole `□` for the focus. Each closure is that of the whole term.
enum Frame {
    /// `□ a`
    Function(Closure),
    /// `f □`, in an eager strategy.
    Argument(Closure, Value),
    /// `□ + b`
    Left(Closure),
    /// `a + □`
    Right(Closure, Value),
    /// `if(□, a, b)`
    Condition(Closure),
    /// The value is to be kept in this thunk.
    Update(ThunkId),
}

impl<'m> Machine<'m> {
    pub fn new(script: &'m Script<'m>, goal: Goal, limits: &'m Limits) -> Self {
        let mut heap = Heap::default();
        let mut definitions = Vec::new();
        for definition in &script.definitions {
            let closure = Closure::new(definition.position, Environment::EMPTY);
            definitions.push(heap.add_thunk(Thunk::Delayed(closure)));
        }
        Self {
            script,
            code: &script.code,
            limits,
            goal,
            arithmetic: Arithmetic::new(&limits.setup, Numbers::Unbounded),
            heap,
            definitions,
            frames: Vec::new(),
        }
    }

    /// The value of a thunk.
    pub fn force(&mut self, thunk: ThunkId) -> Derived<Value> {
        // A run that met a limit has left its frames.
        self.frames.clear();
        let mut focus = self.enter(thunk);
        loop {
            focus = match focus {
                Focus::Term(closure) => self.descend(closure),
                Focus::Value(value) => match self.frames.pop() {
                    Some(frame) => self.ascend(value, frame)?,
                    None => return Ok(value),
                },
            };
        }
    }

    /// A thunk of this closure. A variable has one already, which is shared.
    pub fn delay(&mut self, closure: Closure) -> ThunkId {
        match self.code.nodes[closure.position()] {
            Node::Bound(index) => self.heap.look_up(closure.environment, index),
            _ => self.heap.add_thunk(Thunk::Delayed(closure)),
        }
    }

    /// A part of a closure's term, in the same environment.
    pub fn part(&self, closure: Closure, index: usize) -> Closure {
        Closure::new(
            self.code.part(closure.position(), index),
            closure.environment,
        )
    }

    /// The body of a function, with this thunk for its parameter.
    pub fn body(&mut self, function: Closure, argument: ThunkId) -> Closure {
        let environment = self.heap.bind(argument, function.environment);
        Closure::new(self.code.part(function.position(), 0), environment)
    }

    fn enter(&mut self, thunk: ThunkId) -> Focus {
        match self.heap.thunk(thunk) {
            Thunk::Forced(_, value) | Thunk::Ready(value) => Focus::Value(value),
            Thunk::Delayed(closure) => {
                self.frames.push(Frame::Update(thunk));
                Focus::Term(closure)
            }
        }
    }

    fn descend(&mut self, closure: Closure) -> Focus {
        let frame = match self.code.nodes[closure.position()] {
            Node::Bound(index) => return self.enter(self.heap.look_up(closure.environment, index)),
            Node::Defined(number) => return self.enter(self.definitions[number]),
            Node::Lambda(_) => return Focus::Value(Value::Function(closure)),
            Node::Free(name) => return self.neutral(Neutral::Free(name)),
            ref constant @ (Node::Integer(_) | Node::Truth(_)) => {
                return Focus::Value(self.heap.add_constant(constant.clone()));
            }
            Node::Apply(_) => Frame::Function(closure),
            Node::Operation(..) => Frame::Left(closure),
            Node::If(_) => Frame::Condition(closure),
        };
        self.frames.push(frame);
        Focus::Term(self.part(closure, 0))
    }

    /// Fills the frame's hole with `value`.
    fn ascend(&mut self, value: Value, frame: Frame) -> Derived<Focus> {
        match frame {
            Frame::Update(thunk) => {
                self.heap.update(thunk, value);
                Ok(Focus::Value(value))
            }
            Frame::Function(whole) if self.goal.strategy.is_eager() => {
                self.frames.push(Frame::Argument(whole, value));
                Ok(Focus::Term(self.part(whole, 1)))
            }
            Frame::Function(whole) => {
                let argument = self.delay(self.part(whole, 1));
                self.apply(whole, value, argument)
            }
            Frame::Argument(whole, function) => {
                let argument = self.heap.add_thunk(Thunk::Ready(value));
                self.apply(whole, function, argument)
            }
            Frame::Left(whole) => {
                self.frames.push(Frame::Right(whole, value));
                Ok(Focus::Term(self.part(whole, 1)))
            }
            Frame::Right(whole, left) => self.operate(whole, [left, value]),
            Frame::Condition(whole) => self.choose_branch(whole, value),
        }
    }

    fn apply(&mut self, whole: Closure, function: Value, argument: ThunkId) -> Derived<Focus> {
        match function {
            Value::Function(function) => {
                self.count_step()?;
                Ok(Focus::Term(self.body(function, argument)))
            }
            Value::Neutral(function) => Ok(self.neutral(Neutral::Apply(function, argument))),
            Value::Constant(constant) => {
                Err(misapplied(self.heap.constant(constant)).at(self.span(whole)))
            }
        }
    }

    fn operate(&mut self, whole: Closure, operands: [Value; 2]) -> Derived<Focus> {
        let Node::Operation(operator, Note(span)) = self.code.nodes[whole.position()] else {
            unreachable!("only an operation has operands");
        };
        let [Some(left), Some(right)] = operands.map(|operand| self.first_node(operand)) else {
            let [left, right] = operands.map(|operand| self.heap.add_thunk(Thunk::Ready(operand)));
            return Ok(self.neutral(Neutral::Operation(operator, left, right)));
        };
        let result = operate(&self.arithmetic, operator, [left, right], span)?;
        self.count_step()?;
        Ok(Focus::Value(self.heap.add_constant(result)))
    }

    fn choose_branch(&mut self, whole: Closure, condition: Value) -> Derived<Focus> {
        if let Value::Neutral(condition) = condition {
            return Ok(self.neutral(Neutral::If(condition, whole)));
        }
        let branch = match self.first_node(condition) {
            Some(Node::Truth(true)) => self.part(whole, 1),
            Some(Node::Truth(false)) => self.part(whole, 2),
            _ => return Err(Reason::NotATruth.at(self.span(whole))),
        };
        self.count_step()?;
        Ok(Focus::Term(branch))
    }

    /// `None` for a neutral value.
    fn first_node(&self, value: Value) -> Option<&Node> {
        match value {
            Value::Function(function) => Some(&self.code.nodes[function.position()]),
            Value::Constant(constant) => Some(self.heap.constant(constant)),
            Value::Neutral(_) => None,
        }
    }

    fn neutral(&mut self, neutral: Neutral) -> Focus {
        Focus::Value(self.heap.add_neutral(neutral))
    }

    fn span(&self, closure: Closure) -> Span {
        match self.code.nodes[closure.position()] {
            Node::Apply(Note(span)) | Node::If(Note(span)) => span,
            _ => self.goal.span,
        }
    }

    fn count_step(&mut self) -> Derived {
        self.arithmetic.count_step(self.goal.span)?;
        if self.arithmetic.steps == STEPS_BEFORE_DOUBT {
            self.look_for_repeat()?;
        }
        self.admit_bytes(0)
    }

    /// Checks the limit on memory, when `other_bytes` are in use outside the machine.
    pub fn admit_bytes(&self, other_bytes: usize) -> Derived {
        let bytes = self.heap.bytes + size_of_val(&self.frames[..]) + other_bytes;
        self.limits.admit_bytes(bytes, self.goal.span)
    }

    fn look_for_repeat(&self) -> Derived {
        let limits = Limits::new(&self.limits.setup, STEPS_OF_A_LOOK, SIZE_OF_A_LOOK);
        match Stepper::new(self.script, self.goal, &limits).finish() {
            Err(stuck) if stuck.reason == Reason::Repeats => Err(stuck),
            _ => Ok(()),
        }
    }
}
