//! What the machine of `machine.rs` computes with. In place of substituting, it keeps each term of
//! the code in a *closure*, with an *environment* that has a thunk for each `λ` around the term.
//!
//! A *thunk* is an argument that is evaluated when it is first needed, and then keeps its value.
//! A *neutral* value is one that waits for a variable, as `x (λy. y)` and `x + 1` do.
//!
//! Objects lie in lists and refer to each other by number. Nothing is freed until the reduction
//! ends, and then all is freed without recursion.

use comm_frontend::ast::{Operator, Symbol};

use super::term::Node;

#[derive(Clone, Copy)]
pub(super) struct Closure {
    position: u32,
    pub environment: Environment,
}

impl Closure {
    pub fn new(position: usize, environment: Environment) -> Self {
        Self {
            position: position as u32,
            environment,
        }
    }

    /// Of its term, in the code.
    pub fn position(self) -> usize {
        self.position as usize
    }
}

/// The number of the innermost binding.
#[derive(Clone, Copy)]
pub(super) struct Environment(u32);

impl Environment {
    /// It is never looked into, as an index counts only the `λ`s that are there.
    pub const EMPTY: Self = Self(u32::MAX);
}

struct Binding {
    thunk: ThunkId,
    outer: Environment,
}

#[derive(Clone, Copy)]
pub(super) struct ThunkId(u32);

#[derive(Clone, Copy)]
pub(super) enum Thunk {
    Delayed(Closure),
    /// The closure is kept for the strategies that print an argument as it was written.
    Forced(Closure, Value),
    /// It had its value from the start.
    Ready(Value),
}

/// A term that is evaluated as far as its outermost node: a *weak head normal form*.
#[derive(Clone, Copy)]
pub(super) enum Value {
    /// The closure's term is a `λ`.
    Function(Closure),
    /// An integer or a truth.
    Constant(ConstantId),
    Neutral(NeutralId),
}

#[derive(Clone, Copy)]
pub(super) struct ConstantId(u32);

#[derive(Clone, Copy)]
pub(super) struct NeutralId(u32);

#[derive(Clone, Copy)]
pub(super) enum Neutral {
    /// The parameter of a `λ` of the result, which has `depth` others around it.
    Parameter {
        depth: u32,
    },
    Free(Symbol),
    Apply(NeutralId, ThunkId),
    Operation(Operator, ThunkId, ThunkId),
    /// The condition, and the closure of the whole `if`.
    If(NeutralId, Closure),
}

#[derive(Default)]
pub(super) struct Heap {
    bindings: Vec<Binding>,
    thunks: Vec<Thunk>,
    neutrals: Vec<Neutral>,
    constants: Vec<Node>,
    /// What they all take.
    pub bytes: usize,
}

impl Heap {
    pub fn bind(&mut self, thunk: ThunkId, outer: Environment) -> Environment {
        self.bytes += size_of::<Binding>();
        Environment(push(&mut self.bindings, Binding { thunk, outer }))
    }

    /// The thunk of the variable that has this de Bruijn index.
    pub fn look_up(&self, environment: Environment, index: usize) -> ThunkId {
        let mut binding = &self.bindings[environment.0 as usize];
        for _ in 0..index {
            binding = &self.bindings[binding.outer.0 as usize];
        }
        binding.thunk
    }

    pub fn add_thunk(&mut self, thunk: Thunk) -> ThunkId {
        self.bytes += size_of::<Thunk>();
        ThunkId(push(&mut self.thunks, thunk))
    }

    pub fn thunk(&self, thunk: ThunkId) -> Thunk {
        self.thunks[thunk.0 as usize]
    }

    /// Has a delayed thunk keep the value that was found for it.
    pub fn update(&mut self, thunk: ThunkId, value: Value) {
        if let Thunk::Delayed(closure) = self.thunk(thunk) {
            self.thunks[thunk.0 as usize] = Thunk::Forced(closure, value);
        }
    }

    pub fn add_neutral(&mut self, neutral: Neutral) -> Value {
        self.bytes += size_of::<Neutral>();
        Value::Neutral(NeutralId(push(&mut self.neutrals, neutral)))
    }

    pub fn neutral(&self, neutral: NeutralId) -> Neutral {
        self.neutrals[neutral.0 as usize]
    }

    pub fn add_constant(&mut self, constant: Node) -> Value {
        self.bytes += size_of::<Node>() + constant.size() * size_of::<u64>();
        Value::Constant(ConstantId(push(&mut self.constants, constant)))
    }

    pub fn constant(&self, constant: ConstantId) -> &Node {
        &self.constants[constant.0 as usize]
    }
}

/// Returns the object's number.
fn push<T>(objects: &mut Vec<T>, object: T) -> u32 {
    objects.push(object);
    u32::try_from(objects.len() - 1).expect("the limit on memory is met first")
}
