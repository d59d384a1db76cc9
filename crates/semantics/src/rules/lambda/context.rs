//! A term that is open at one place: the part that is there, and the terms around it.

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
