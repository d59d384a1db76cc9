//! Layout that shows another structure than the program has.

use std::collections::HashMap;

use comm_isa::Span;

use super::{bodies, indentation_of, is_deeper};
use crate::Diagnostic;
use crate::ast::{ExpressionKind, Name, Program, Statement, StatementKind, Symbol};
use crate::diagnostic::{Report, quoted};

pub(crate) fn check(text: &str, program: &Program, report: &mut Report) {
    let mut layout = Layout {
        text,
        program,
        report,
        assigned: HashMap::new(),
    };
    bodies(program).for_each(|body| layout.block(body));
}

struct Layout<'a> {
    text: &'a str,
    program: &'a Program,
    report: &'a mut Report,
    /// The names that have been assigned or bound so far, each where that first was.
    assigned: HashMap<Symbol, Span>,
}

impl Layout<'_> {
    fn indentation(&self, statement: &Statement) -> Option<&str> {
        indentation_of(self.text, statement.span)
    }

    fn keyword(&self, statement: &Statement) -> Span {
        let start = statement.span.start as usize;
        Span::new(
            start,
            start
                + self.text[start..]
                    .bytes()
                    .take_while(u8::is_ascii_alphabetic)
                    .count(),
        )
    }

    /// The bodies of an `if` or a loop, as they were written.
    fn written_bodies<'s>(&self, statement: &'s Statement) -> Vec<&'s [Statement]> {
        match &statement.kind {
            StatementKind::If(_, then, otherwise) => {
                // A missing `else` may have been filled in.
                let otherwise = otherwise
                    .as_deref()
                    .filter(|body| body.iter().any(|it| !it.span.range().is_empty()));
                std::iter::once(&then[..]).chain(otherwise).collect()
            }
            StatementKind::While(_, body) => vec![body],
            StatementKind::Block(parts) if self.text[statement.span.range()].starts_with("for") => {
                let [
                    _,
                    Statement {
                        kind: StatementKind::While(_, round),
                        ..
                    },
                ] = &parts[..]
                else {
                    return Vec::new();
                };
                let [
                    Statement {
                        kind: StatementKind::Block(round),
                        ..
                    },
                ] = &round[..]
                else {
                    return Vec::new();
                };
                vec![&round[..1]]
            }
            _ => Vec::new(),
        }
    }

    fn without_brackets<'s>(&self, body: &'s [Statement]) -> &'s [Statement] {
        match body {
            [
                only @ Statement {
                    kind: StatementKind::Block(inner),
                    ..
                },
            ] if self.written_bodies(only).is_empty() => inner,
            _ => body,
        }
    }

    fn block(&mut self, block: &[Statement]) {
        for (at, statement) in block.iter().enumerate() {
            let bodies = self.written_bodies(statement);
            if let Some(&last) = bodies.last() {
                let next = block.get(at + 1);
                let warning = next.and_then(|next| {
                    self.empty_body(statement, last, next)
                        .or_else(|| self.left_out(statement, last, next))
                });
                let warning = warning
                    .or_else(|| {
                        bodies
                            .iter()
                            .find_map(|body| self.taken_in(statement, body))
                    })
                    .or_else(|| self.dangling_else(statement, &bodies));
                self.report.warn(|| warning);
            }
            match &statement.kind {
                StatementKind::Block(inner) | StatementKind::Atomic(inner) if bodies.is_empty() => {
                    self.block(inner)
                }
                StatementKind::Assign(place, _) => self.note_assigned(place.name),
                StatementKind::New(name, _) => {
                    let warning = self.outliving_new(statement, *name, &block[at + 1..]);
                    self.report.warn(|| warning);
                    self.note_assigned(*name);
                }
                _ => bodies.into_iter().for_each(|body| self.block(body)),
            }
        }
    }

    fn note_assigned(&mut self, name: Name) {
        self.assigned.entry(name.symbol).or_insert(name.span);
    }

    fn warning(&self, title: &str, head: &Statement) -> (Diagnostic, String) {
        let keyword = quoted(&self.text[self.keyword(head).range()]);
        (Diagnostic::warning(format!("{title} {keyword}")), keyword)
    }

    /// `if (x > 0) ; { … }`
    fn empty_body(
        &self,
        head: &Statement,
        body: &[Statement],
        next: &Statement,
    ) -> Option<Diagnostic> {
        let [semicolon] = body else { return None };
        let is_indented = self
            .indentation(next)
            .zip(self.indentation(head))
            .is_some_and(|(it, head)| is_deeper(it, head));
        let looks_like_body = matches!(next.kind, StatementKind::Block(_)) || is_indented;
        (&self.text[semicolon.span.range()] == ";" && looks_like_body).then(|| {
            let (warning, keyword) = self.warning("this `;` is the whole body of the", head);
            warning
                .label(semicolon.span, "an empty statement")
                .label(
                    first_line(self.text, next.span),
                    format!("this runs once, whatever the {keyword} decides"),
                )
                .hint("remove the `;`; if the body should be empty, write `{ }`")
        })
    }

    /// A statement that is laid out as the body's next, but follows the whole construct.
    fn left_out(
        &self,
        head: &Statement,
        body: &[Statement],
        next: &Statement,
    ) -> Option<Diagnostic> {
        let head_indentation = self.indentation(head)?;
        let statements = self.without_brackets(body);
        let is_aligned = self.indentation(next).is_some_and(|it| {
            is_deeper(it, head_indentation)
                && statements.first().and_then(|first| self.indentation(first)) == Some(it)
        });
        let closing = self
            .text
            .get(statements.last()?.span.end as usize..head.span.end as usize)?;
        let is_open = ["", ";"].contains(&closing.trim());
        let is_on_one_line = is_open
            && head.span.start > self.program.body.first()?.span.start
            && !self.text[head.span.start as usize..next.span.start as usize].contains('\n');
        (is_aligned || is_on_one_line).then(|| {
            let (warning, keyword) =
                self.warning("this is laid out as if it were inside the", head);
            let inside = match is_open {
                true => "put braces around the body: `{ … }`",
                false => "move the body's end below it",
            };
            warning
                .label(
                    first_line(self.text, next.span),
                    format!("this comes after the {keyword}"),
                )
                .label(
                    self.keyword(head),
                    if is_open {
                        "its body is one statement"
                    } else {
                        "its body is closed before that"
                    },
                )
                .hint(format!(
                    "to have it inside, {inside}; to have it after, line it up with the {keyword}"
                ))
        })
    }

    /// The last statements of a body, laid out as if they followed the construct.
    fn taken_in(&self, head: &Statement, body: &[Statement]) -> Option<Diagnostic> {
        let head_indentation = self.indentation(head)?;
        let statements = self.without_brackets(body);
        self.indentation(statements.first()?)
            .filter(|first| is_deeper(first, head_indentation))?;
        let stray = self.dedented_tail(statements, head_indentation)?;
        let (warning, keyword) = self.warning("this is laid out as if it came after the", head);
        let warning = warning
            .label(
                first_line(self.text, stray[0].span),
                format!("this is inside the {keyword}"),
            )
            .label(self.keyword(head), "its body is still open there");
        Some(
            warning.hint(
                "to have it after, move the body's end above it; to have it inside, indent it",
            ),
        )
    }

    /// The statements from which on every line is indented no further than `outer`.
    fn dedented_tail<'s>(
        &self,
        statements: &'s [Statement],
        outer: &str,
    ) -> Option<&'s [Statement]> {
        let last_inside = statements.iter().rposition(|it| {
            self.indentation(it)
                .is_some_and(|it| !outer.starts_with(it))
        })?;
        let rest = &statements[last_inside + 1..];
        Some(&rest[rest.iter().position(|it| self.indentation(it).is_some())?..])
    }

    /// An `else` that is lined up with an `if` that has none, and belongs to one inside it.
    fn dangling_else(&self, head: &Statement, bodies: &[&[Statement]]) -> Option<Diagnostic> {
        let (StatementKind::If(..), [[inner]]) = (&head.kind, bodies) else {
            return None;
        };
        let [then, otherwise] = self.written_bodies(inner)[..] else {
            return None;
        };
        let gap = then.last()?.span.end as usize..otherwise.first()?.span.start as usize;
        let start = gap.start + self.text[gap].find("else")?;
        let word = Span::new(start, start + "else".len());
        let indentation = indentation_of(self.text, word)?;
        let is_misleading = inner.span.end == head.span.end
            && self.indentation(head)? == indentation
            && is_deeper(self.indentation(inner)?, indentation);
        is_misleading.then(|| {
            Diagnostic::warning("this `else` is lined up with another `if` than its own")
                .label(word, "an `else` belongs to the nearest `if`")
                .label(self.keyword(inner), "it belongs to this one")
                .hint("for the outer `if`, put braces around the inner one: `{ … }`; for the inner, indent the `else`")
        })
    }

    /// A `new` that hides another variable, in lines that are laid out as if it had ended.
    fn outliving_new(
        &self,
        head: &Statement,
        name: Name,
        rest: &[Statement],
    ) -> Option<Diagnostic> {
        let hidden = *self.assigned.get(&name.symbol)?;
        let head_indentation = self.indentation(head)?;
        self.indentation(rest.first()?)
            .filter(|first| is_deeper(first, head_indentation))?;
        let end = rest.iter().position(|it| {
            self.indentation(it)
                .is_some_and(|it| head_indentation.starts_with(it))
        })?;
        let mut read = None;
        let rebinds = |it: &&Statement| match &it.kind {
            StatementKind::New(other, _) => other.symbol == name.symbol,
            StatementKind::Assign(place, _) => place.name.symbol == name.symbol,
            _ => false,
        };
        for statement in rest[end..]
            .iter()
            .take(STATEMENTS_EXAMINED)
            .take_while(|it| !rebinds(it))
        {
            statement.expressions().for_each(|expression| {
                expression.walk(&mut |part| match &part.kind {
                    ExpressionKind::Read(place) if place.name.symbol == name.symbol => {
                        read = read.or(Some(part.span))
                    }
                    _ => {}
                });
            });
        }
        let warning = Diagnostic::warning("this is laid out as if it came after the `new`")
            .label(read?, "this is still the `new` variable")
            .label(name.span, "a `new` reaches as far as it can")
            .label(hidden, "so this one is hidden");
        Some(warning.hint(
            "to end the `new` earlier, write `(new … in …)`; to stay inside it, indent the line",
        ))
    }
}

/// Looking no further after a `new` keeps a long chain of them linear.
const STATEMENTS_EXAMINED: usize = 16;

fn first_line(text: &str, span: Span) -> Span {
    let line = text[span.range()].lines().next().unwrap_or_default();
    Span::new(
        span.start as usize,
        span.start as usize + line.trim_end().len(),
    )
}
