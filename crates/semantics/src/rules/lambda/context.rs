//! How a term of LAMBDA, the lambda calculus with integers, is held while `reduction.rs` evaluates
//! it.
//!
//! The *focus* is the part that is being worked on. Each *context* is one of the terms around it,
//! with a hole `□` where the inner part goes: in `(1 + 2) * 4`, the focus `1` has the contexts
//! `□ + 2` and `□ * 4`. Below, `e` is a term, `v` a value, and a *closure* is a function with the
//! *environment* `ρₑ`, the variables' values where it was made.

use std::rc::Rc;

use comm_frontend::Span;
use comm_frontend::ast::{Operator, Symbol};
use comm_frontend::lambda::TermId;

use super::value::{Closure, Environment, Value};

/// What stands in the innermost hole.
pub(super) enum Focus {
    Term(TermId),
    /// The `λx. e` that a `let` has become.
    Function(Symbol, TermId),
    Value(Value),
}

/// A term with a hole `□`.
pub(super) enum Context {
    /// `□ e`
    Function { argument: TermId, span: Span },
    /// `v □`
    Argument { function: Value, span: Span },
    /// `closure(x, □, ρₑ) v`, in the environment `outer`
    Body {
        closure: Rc<Closure>,
        argument: Value,
        outer: Environment,
    },
    /// `if(□, e, e)`
    Condition {
        then: TermId,
        otherwise: TermId,
        span: Span,
    },
    /// `□ op e`
    Left {
        operator: Operator,
        right: TermId,
        span: Span,
    },
    /// `v op □`
    Right {
        operator: Operator,
        left: Value,
        span: Span,
    },
}
