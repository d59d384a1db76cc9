//! Warns of an `if` or a loop whose body does not end where its indentation does.
//!
//! Throughout, `head` is the whole `if` or loop, and `next` is the statement after it.

use comm_isa::Span;

use super::layout::Layout;
use crate::ast::{Statement, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::warn::margin::{indentation_of, is_deeper, is_no_deeper};

/// The first thing that misleads in the layout of `head`, which has these bodies.
pub(super) fn misleading(
    layout: Layout<'_>,
    head: &Statement,
    bodies: &[&[Statement]],
    next: Option<&Statement>,
) -> Option<Diagnostic> {
    if let Some(next) = next {
        let last = bodies.last()?;
        if let Some(warning) = empty_body(layout, head, last, next) {
            return Some(warning);
        }
        if let Some(warning) = seemingly_inside(layout, head, last, next) {
            return Some(warning);
        }
    }
    for body in bodies {
        if let Some(warning) = seemingly_outside(layout, head, body) {
            return Some(warning);
        }
    }
    dangling_else(layout, head, bodies)
}

/// `if (x > 0) ; { … }`
fn empty_body(
    layout: Layout<'_>,
    head: &Statement,
    body: &[Statement],
    next: &Statement,
) -> Option<Diagnostic> {
    let [only] = body else { return None };
    let is_semicolon = &layout.text[only.span.range()] == ";";
    let next_looks_like_body =
        matches!(next.kind, StatementKind::Block(_)) || layout.is_indented_under(next, head);
    if !is_semicolon || !next_looks_like_body {
        return None;
    }
    let keyword = layout.quoted_keyword(head);
    let warning = Diagnostic::warning(format!("this `;` is the whole body of the {keyword}"))
        .label(only.span, "an empty statement")
        .label(
            layout.first_line(next),
            format!("this runs once, whatever the {keyword} decides"),
        )
        .hint("remove the `;`; if the body should be empty, write `{ }`");
    Some(warning)
}

/// A statement that is laid out as the body's next, but follows the whole construct.
fn seemingly_inside(
    layout: Layout<'_>,
    head: &Statement,
    body: &[Statement],
    next: &Statement,
) -> Option<Diagnostic> {
    // A construct in the middle of a line has no layout to go by.
    layout.indentation(head)?;
    let statements = layout.without_brackets(body);
    let first = statements.first()?;
    let last = statements.last()?;
    let closing_text = layout
        .text
        .get(last.span.end as usize..head.span.end as usize)?;
    let has_closer = !["", ";"].contains(&closing_text.trim());

    let is_aligned = layout.is_indented_under(next, head)
        && layout.indentation(first) == layout.indentation(next);
    let continues_line = !has_closer && shares_line(layout, head, next)?;
    if !is_aligned && !continues_line {
        return None;
    }
    let (reason, remedy) = if has_closer {
        (
            "its body is closed before that",
            "move the body's end below it",
        )
    } else {
        (
            "its body is one statement",
            "put braces around the body: `{ … }`",
        )
    };
    let keyword = layout.quoted_keyword(head);
    let title = format!("this is laid out as if it were inside the {keyword}");
    let hint =
        format!("to have it inside, {remedy}; to have it after, line it up with the {keyword}");
    let warning = Diagnostic::warning(title)
        .label(
            layout.first_line(next),
            format!("this comes after the {keyword}"),
        )
        .label(layout.keyword(head), reason);
    Some(warning.hint(hint))
}

/// Whether `next` is on the line that `head` begins. The program's first statement does not count,
/// since the whole program may be on one line.
fn shares_line(layout: Layout<'_>, head: &Statement, next: &Statement) -> Option<bool> {
    let program_start = layout.program.body.first()?.span.start;
    let up_to_next = head.span.start as usize..next.span.start as usize;
    Some(head.span.start > program_start && !layout.text[up_to_next].contains('\n'))
}

/// The last statements of a body, laid out as if they followed the construct.
fn seemingly_outside(
    layout: Layout<'_>,
    head: &Statement,
    body: &[Statement],
) -> Option<Diagnostic> {
    let statements = layout.without_brackets(body);
    if !layout.is_indented_under(statements.first()?, head) {
        return None;
    }
    let stray = start_of_dedented_tail(layout, statements, layout.indentation(head)?)?;
    let keyword = layout.quoted_keyword(head);
    let title = format!("this is laid out as if it came after the {keyword}");
    let warning = Diagnostic::warning(title)
        .label(
            layout.first_line(stray),
            format!("this is inside the {keyword}"),
        )
        .label(layout.keyword(head), "its body is still open there")
        .hint("to have it after, move the body's end above it; to have it inside, indent it");
    Some(warning)
}

/// The statement from which on every line is indented no further than `outer`.
fn start_of_dedented_tail<'s>(
    layout: Layout<'_>,
    statements: &'s [Statement],
    outer: &str,
) -> Option<&'s Statement> {
    let mut start = None;
    for statement in statements.iter().rev() {
        match layout.indentation(statement) {
            Some(indentation) if is_no_deeper(indentation, outer) => start = Some(statement),
            Some(_) => break,
            None => {}
        }
    }
    start
}

/// An `else` that is lined up with an `if` that has none, and belongs to one inside it.
fn dangling_else(
    layout: Layout<'_>,
    head: &Statement,
    bodies: &[&[Statement]],
) -> Option<Diagnostic> {
    let StatementKind::If(..) = head.kind else {
        return None;
    };
    let [[inner]] = bodies else { return None };
    let word = else_keyword(layout, inner)?;
    let indentation = indentation_of(layout.text, word)?;
    let end_together = inner.span.end == head.span.end;
    let is_misleading = end_together
        && layout.indentation(head)? == indentation
        && is_deeper(layout.indentation(inner)?, indentation);
    if !is_misleading {
        return None;
    }
    let hint = "for the outer `if`, put braces around the inner one: `{ … }`; \
                for the inner, indent the `else`";
    let warning = Diagnostic::warning("this `else` is lined up with another `if` than its own")
        .label(word, "an `else` belongs to the nearest `if`")
        .label(layout.keyword(inner), "it belongs to this one");
    Some(warning.hint(hint))
}

/// The tree keeps no place for an `else`, so it is looked for between the branches.
fn else_keyword(layout: Layout<'_>, conditional: &Statement) -> Option<Span> {
    let [then, otherwise] = layout.written_bodies(conditional)[..] else {
        return None;
    };
    let gap_start = then.last()?.span.end as usize;
    let gap_end = otherwise.first()?.span.start as usize;
    let start = gap_start + layout.text[gap_start..gap_end].find("else")?;
    Some(Span::new(start, start + "else".len()))
}
