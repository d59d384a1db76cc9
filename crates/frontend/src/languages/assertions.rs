//! comm's assertions: `{ P }`, `{{ P }}` and `[ P ]`, with arrows between and after them.
//! A run skips them, so they are taken out of the tokens, and kept beside the tree.

use comm_isa::Span;

use crate::Diagnostic;
use crate::ast::Assertion;
use crate::diagnostic::Report;
use crate::syntax::*;

const ASSERTION: &str = "an assertion";
const ARROW: &str = "an arrow";

/// Longer spellings come before those that begin them.
const ARROWS: &[&str] = &["==>", "<=>", "->>", "=>", "⇒", "⇔", "⟹", "⟺"];

/// The tokens after which a command may begin.
const BEFORE_COMMAND: &[&str] = &[";", "(", "do", "then", "else", "in"];
const AFTER_COMMAND: &[&str] = &["done", "end", "skip", ASSERTION, ARROW];

const OPERATORS: &[&str] = &[
    "+", "-", "*", "/", "%", "=", "<", ">", "<=", ">=", "!=", "<>", "and", "or",
];
const RELATIONS: &[char] = &['=', '<', '>', '≤', '≥', '≠', '⩽', '⩾'];

/// The assertion or the arrow that begins `text`.
pub(super) fn token(text: &str) -> Option<(&'static str, usize)> {
    let length = match text.as_bytes()[0] {
        b'{' => balanced(text, b'{', b'}'),
        b'[' => balanced(text, b'[', b']'),
        _ => {
            return ARROWS
                .iter()
                .find(|arrow| text.starts_with(*arrow))
                .map(|arrow| (ARROW, arrow.len()));
        }
    };
    Some(length.map_or((UNCLOSED, text.len()), |length| (ASSERTION, length)))
}

pub(super) fn take_out(
    tokens: &mut Vec<Token>,
    text: Text<'_>,
    lexicon: &Lexicon,
    report: &mut Report,
) -> Vec<Assertion> {
    refuse_misplaced(tokens, text.whole);
    let is_code = |token: &&Token| ![ASSERTION, ARROW].contains(&token.kind);
    if tokens.len() > 1 && tokens.iter().filter(is_code).count() == 1 {
        nothing_but_assertions(tokens, text, report);
    }
    let mut assertions: Vec<Assertion> = Vec::new();
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    // The assertions since the last token that was kept.
    let mut run = 0..0;
    for mut token in tokens.drain(..) {
        match token.kind {
            ASSERTION => {
                assertions.push(read(token.span, text.whole));
                run.end += 1;
            }
            ARROW => {}
            _ => {
                let previous = kept.last().map_or(";", |previous| previous.kind);
                for assertion in &mut assertions[run.clone()] {
                    assertion.precedes = token.span;
                    report.warn_once_at(|| {
                        mistaken(assertion, [previous, token.kind], text.whole, lexicon)
                    });
                }
                // An assertion parts two commands, and may have a `;` of its own.
                token.starts_line |= !run.is_empty();
                let is_spare =
                    !run.is_empty() && token.kind == ";" && BEFORE_COMMAND.contains(&previous);
                if !is_spare {
                    kept.push(token);
                    run.start = run.end;
                }
            }
        }
    }
    *tokens = kept;
    assertions
}

/// An arrow goes with an assertion. Brackets are one only between commands, where no array could be meant.
fn refuse_misplaced(tokens: &mut [Token], text: &str) {
    for at in 0..tokens.len() - 1 {
        let (token, next) = (tokens[at], tokens[at + 1]);
        let previous = at.checked_sub(1).map(|previous| tokens[previous]);
        let previous_kind = previous.map_or(";", |previous| previous.kind);
        let spelling = token.text(text);
        if token.kind == ARROW && previous_kind != ASSERTION && next.kind != ASSERTION {
            tokens[at].kind = UNKNOWN;
        } else if spelling.starts_with('[') {
            let ends_command = previous
                .is_some_and(|previous| ends_operand(&previous) && !touches(&previous, &token))
                && (token.starts_line || spelling.contains(RELATIONS) || spelling.contains("true"));
            let is_between = ends_command
                || BEFORE_COMMAND.contains(&previous_kind)
                || AFTER_COMMAND.contains(&previous_kind);
            if !is_between || next.kind == ":=" || OPERATORS.contains(&next.kind) {
                tokens[at].kind = UNKNOWN;
                tokens[at].span.end = token.span.start + 1;
            }
        }
    }
}

fn read(span: Span, text: &str) -> Assertion {
    let spelling = &text[span.range()];
    let is_double = spelling.starts_with("{{")
        && balanced(&spelling[1..], b'{', b'}') == Some(spelling.len() - 2);
    let brackets = 1 + u32::from(is_double);
    let inside = Span {
        start: span.start + brackets,
        end: span.end - brackets,
    };
    Assertion {
        span,
        inside,
        text: text[inside.range()].into(),
        is_total: spelling.starts_with('['),
        precedes: span,
    }
}

fn nothing_but_assertions(tokens: &[Token], text: Text<'_>, report: &mut Report) {
    let first = tokens[0];
    let title = "braces hold an assertion, so there is nothing here to run";
    // A whole program of IMP or SmallC is in braces, and must not pass for an empty one.
    if tokens.len() == 2 && first.text(text.whole).contains(';') {
        report.error(
            Diagnostic::error(title)
                .label(first.span, "all of this is skipped")
                .hint("take the braces off"),
        );
    } else if !text.is_prompt && tokens.len() == 2 {
        let warning = Diagnostic::warning(title).label(first.span, "all of this is skipped");
        report.warn(|| {
            Some(
                warning.hint(
                    "to run it, take the braces off; to keep it, put a command after it, such as `skip`",
                ),
            )
        });
    }
}

/// A warning, if the braces seem to hold commands or part of an expression. `around` are the tokens beside them.
fn mistaken(
    assertion: &Assertion,
    around: [&str; 2],
    text: &str,
    lexicon: &Lexicon,
) -> Option<Diagnostic> {
    let inside = tokenize(
        text,
        assertion.inside,
        &Lexicon {
            special: |_| None,
            comments: &[],
            ..*lexicon
        },
    );
    let brackets = if assertion.is_total {
        "brackets"
    } else {
        "braces"
    };
    let warning = Diagnostic::warning(format!("{brackets} hold an assertion, which is skipped"));
    if holds_commands(&inside, text) {
        let warning = warning.label(assertion.span, "these commands will not run");
        return Some(warning.hint("group commands with `do … done`, `then … end` or parentheses; in an assertion, join equations with `and`"));
    }
    let awaits_operand = OPERATORS.contains(&around[0])
        || [":=", "print", "if", "while", "not"].contains(&around[0]);
    let is_factor = [NAME, NUMBER, ")"].contains(&around[0]) && is_arithmetic(&inside);
    (awaits_operand || OPERATORS.contains(&around[1]) || is_factor).then(|| {
        warning
            .label(assertion.span, "the expression is read without this")
            .hint("group an expression with `( … )`; put an assertion between two commands")
    })
}

fn holds_commands(inside: &[Token], text: &str) -> bool {
    let mut depth = 0;
    let mut has_assignment = false;
    for token in inside {
        depth += i32::from(token.text(text) == "[") - i32::from(token.text(text) == "]");
        // A substitution such as `P[x := 1]` is the only place for `:=` in an assertion.
        has_assignment |= token.kind == ":=" && depth == 0;
    }
    let is_command = |tokens: &[Token]| match tokens {
        [first, second, ..] if first.kind == "print" => {
            second.kind != END && is_expression(&tokens[1..])
        }
        [name, first, second, ..]
            if name.kind == NAME
                && touches(first, second)
                && OPERATORS[..4].contains(&first.kind) =>
        {
            second.kind == "=" || (second.kind == first.kind && first.kind != "*")
        }
        _ => false,
    };
    let is_equation = |tokens: &[Token]| matches!(tokens, [name, equals, ..] if name.kind == NAME && equals.kind == "=");
    // No assertion says that `x = x + 1`.
    let is_update = |tokens: &[Token]| {
        is_equation(tokens)
            && is_arithmetic(&tokens[2..])
            && tokens[2..]
                .iter()
                .any(|token| token.text(text) == tokens[0].text(text))
    };
    let parts: Vec<&[Token]> = inside.split(|token| token.kind == ";").collect();
    let is_sequence = parts.len() > 1 && is_equation(parts[0]);
    has_assignment || is_sequence || is_update(parts[0]) || parts.into_iter().any(is_command)
}

/// Operands and arithmetic operators in turn, with any parentheses.
fn is_expression(tokens: &[Token]) -> bool {
    let is_operand = |token: &Token| [NAME, NUMBER].contains(&token.kind);
    let is_call =
        |pair: &[Token]| is_operand(&pair[0]) && (is_operand(&pair[1]) || pair[1].kind == "(");
    tokens.iter().all(|token| {
        is_operand(token)
            || OPERATORS[..5].contains(&token.kind)
            || ["(", ")", END].contains(&token.kind)
    }) && !tokens.windows(2).any(is_call)
}

fn is_arithmetic(tokens: &[Token]) -> bool {
    is_expression(tokens) && tokens.iter().any(|token| OPERATORS.contains(&token.kind))
}
