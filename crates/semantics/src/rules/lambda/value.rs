//! The values that a program in LAMBDA, the lambda calculus, computes with. An *environment* is a
//! linked list of *bindings*, each a variable with its value, and a *closure* is a function with
//! the environment in which it was made.
//!
//! Each number and binding adds its size to a shared count while it lives, so that `reduction.rs`
//! can stop a run that takes too much memory.

use std::cell::Cell;
use std::rc::Rc;

use comm_frontend::ast::Symbol;
use comm_frontend::lambda::TermId;

use crate::Integer;
use crate::rules::arithmetic::{MOST_BYTES, extra_bytes};

/// About what a binding, a number or a context takes.
const OBJECT_BYTES: usize = 96;

#[derive(Clone)]
pub(super) enum Value {
    Integer(Rc<Number>),
    Truth(bool),
    Closure(Rc<Closure>),
}

pub(super) struct Number {
    pub value: Integer,
    _charge: Charge,
}

pub(super) struct Closure {
    pub parameter: Symbol,
    pub body: TermId,
    pub environment: Environment,
}

/// A list of bindings, innermost first.
pub(super) type Environment = Option<Rc<Binding>>;

pub(super) struct Binding {
    name: Symbol,
    /// `None` only while it is dropped.
    value: Option<Value>,
    outer: Environment,
    _charge: Charge,
}

impl Drop for Binding {
    /// Chains of bindings and closures are as long as the run makes them, so this does not recurse.
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.detach(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.detach(&mut orphans);
        }
    }
}

impl Binding {
    /// Lets go of the bindings that this one refers to. Those that nothing else holds become `orphans`.
    fn detach(&mut self, orphans: &mut Vec<Binding>) {
        if let Some(outer) = self.outer.take() {
            orphans.extend(Rc::into_inner(outer));
        }
        if let Some(Value::Closure(closure)) = self.value.take()
            && let Some(closure) = Rc::into_inner(closure)
            && let Some(captured) = closure.environment
        {
            orphans.extend(Rc::into_inner(captured));
        }
    }
}

/// Innermost first.
pub(super) fn bindings(environment: &Environment) -> impl Iterator<Item = (Symbol, &Value)> {
    let chain = std::iter::successors(environment.as_deref(), |binding| binding.outer.as_deref());
    chain.filter_map(|binding| Some((binding.name, binding.value.as_ref()?)))
}

/// Makes numbers and bindings, and counts the bytes of those that are alive.
#[derive(Default)]
pub(super) struct Heap {
    account: Rc<Cell<usize>>,
}

/// An object's share of the account, which is given back when the object is dropped.
struct Charge {
    account: Rc<Cell<usize>>,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account.set(self.account.get() - self.bytes);
    }
}

impl Heap {
    pub fn integer(&self, value: Integer) -> Value {
        Value::Integer(Rc::new(Number {
            _charge: self.charge(OBJECT_BYTES + extra_bytes(&value)),
            value,
        }))
    }

    /// The environment `outer` with `name` bound to `value`, which the rules write `ρ[value/name]`.
    pub fn extend(&self, outer: &Environment, name: Symbol, value: Value) -> Environment {
        Some(Rc::new(Binding {
            name,
            value: Some(value),
            outer: outer.clone(),
            _charge: self.charge(OBJECT_BYTES),
        }))
    }

    pub fn is_full(&self, other_bytes: usize) -> bool {
        self.account.get() + other_bytes > MOST_BYTES
    }

    fn charge(&self, bytes: usize) -> Charge {
        self.account.set(self.account.get() + bytes);
        Charge {
            account: Rc::clone(&self.account),
            bytes,
        }
    }
}
