//! Warns of a `new` whose scope does not end where its indentation does. A `new` binds a local
//! variable for all the rest of its block:
//!
//! ```text
//! x := 1 ;
//! new x := 2 in
//!   print x ;
//! print x        this prints 2
//! ```

use comm_isa::Span;

use super::layout::Layout;
use crate::ast::{ExpressionKind, Name, Statement, StatementKind, Symbol};
use crate::diagnostic::Diagnostic;
use crate::warn::margin::is_no_deeper;

/// Looking no further after a `new` keeps a long chain of them linear.
const STATEMENTS_EXAMINED: usize = 16;

/// Warns if `name` is read in lines that are laid out as if its `binding` had ended. The binding
/// hides the variable at `hidden`, and reaches over all of `scope`.
pub(super) fn outliving_new(
    layout: Layout<'_>,
    binding: &Statement,
    name: Name,
    hidden: Span,
    scope: &[Statement],
) -> Option<Diagnostic> {
    if !layout.is_indented_under(scope.first()?, binding) {
        return None;
    }
    let margin = layout.indentation(binding)?;
    let seeming_end = scope.iter().position(|statement| {
        let indentation = layout.indentation(statement);
        indentation.is_some_and(|indentation| is_no_deeper(indentation, margin))
    })?;
    let read = first_read(name.symbol, &scope[seeming_end..])?;
    let warning = Diagnostic::warning("this is laid out as if it came after the `new`")
        .label(read, "this is still the `new` variable")
        .label(name.span, "a `new` reaches as far as it can")
        .label(hidden, "so this one is hidden")
        .hint("to end the `new` earlier, write `(new … in …)`; to stay inside it, indent the line");
    Some(warning)
}

/// Where these statements first read the variable, unless they give it another value before.
fn first_read(variable: Symbol, statements: &[Statement]) -> Option<Span> {
    let mut first = None;
    for statement in statements.iter().take(STATEMENTS_EXAMINED) {
        if overwrites(statement, variable) {
            break;
        }
        for expression in statement.expressions() {
            expression.walk(&mut |part| {
                if let ExpressionKind::Read(place) = &part.kind
                    && place.name.symbol == variable
                {
                    first.get_or_insert(part.span);
                }
            });
        }
    }
    first
}

fn overwrites(statement: &Statement, variable: Symbol) -> bool {
    match &statement.kind {
        StatementKind::New(name, _) => name.symbol == variable,
        StatementKind::Assign(place, _) => place.name.symbol == variable,
        _ => false,
    }
}
