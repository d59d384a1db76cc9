//! Warns of braces that were meant to group something.
//!
//! In comm, braces hold an *assertion*: a formula for the prover, which a run skips. So commands in
//! braces, as in `do { x := 1 } done`, never run, and `2 * { x + 1 }` loses its second operand. The
//! text inside is lexed again here, to see whether it looks like code.

use crate::ast::Assertion;
use crate::diagnostic::Diagnostic;
use crate::syntax::{END, Lexicon, NAME, NUMBER, Token, tokenize, touches};

const ARITHMETIC: &[&str] = &["+", "-", "*", "/", "%"];
const LOGICAL: &[&str] = &["=", "<", ">", "<=", ">=", "!=", "<>", "and", "or"];

/// Besides an operator, these need an expression after them.
const BEFORE_EXPRESSION: &[&str] = &[":=", "print", "if", "while", "not"];

/// The kinds of the tokens on either side of an assertion.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub before: &'static str,
    pub after: &'static str,
}

pub(super) fn is_binary_operator(kind: &str) -> bool {
    ARITHMETIC.contains(&kind) || LOGICAL.contains(&kind)
}

/// A warning, if the assertion seems to hold commands or part of an expression.
pub(super) fn warning(
    assertion: &Assertion,
    surroundings: Surroundings,
    text: &str,
    lexicon: &Lexicon,
) -> Option<Diagnostic> {
    let plain_lexicon = Lexicon {
        special: |_| None,
        comments: &[],
        ..*lexicon
    };
    let inside = tokenize(text, assertion.inside, &plain_lexicon);
    let brackets = if assertion.is_total {
        "brackets"
    } else {
        "braces"
    };
    let warning = Diagnostic::warning(format!("{brackets} hold an assertion, which is skipped"));
    // Nobody groups commands in double braces, so there `x = x + 0` is what it says.
    let is_double = assertion.inside.start > assertion.span.start + 1;
    if holds_commands(&inside, text) || (!is_double && is_update(&inside, text)) {
        let hint = "group commands with `do … done`, `then … end` or parentheses; \
                    in an assertion, join equations with `and`";
        return Some(
            warning
                .label(assertion.span, "these commands will not run")
                .hint(hint),
        );
    }
    if is_in_expression(&inside, surroundings) {
        let warning = warning
            .label(assertion.span, "the expression is read without this")
            .hint("group an expression with `( … )`; put an assertion between two commands");
        return Some(warning);
    }
    None
}

fn is_in_expression(inside: &[Token], Surroundings { before, after }: Surroundings) -> bool {
    let awaits_operand = is_binary_operator(before) || BEFORE_EXPRESSION.contains(&before);
    // `2 { x + 1 }`
    let is_factor = [NAME, NUMBER, ")"].contains(&before) && is_arithmetic(inside);
    awaits_operand || is_binary_operator(after) || is_factor
}

fn holds_commands(inside: &[Token], text: &str) -> bool {
    let parts: Vec<&[Token]> = inside.split(|token| token.kind == ";").collect();
    // `x = 1 ; y = 2`
    let is_sequence = parts.len() > 1 && is_equation(parts[0]);
    has_assignment(inside, text)
        || is_sequence
        || parts
            .iter()
            .any(|part| is_print(part) || is_compound_assignment(part))
}

/// A substitution such as `P[x := 1]` is the only place for `:=` in an assertion.
fn has_assignment(tokens: &[Token], text: &str) -> bool {
    let mut open_brackets = 0;
    for token in tokens {
        match token.text(text) {
            "[" => open_brackets += 1,
            "]" => open_brackets -= 1,
            _ if token.kind == ":=" && open_brackets == 0 => return true,
            _ => {}
        }
    }
    false
}

/// `x = …`
fn is_equation(tokens: &[Token]) -> bool {
    matches!(tokens, [name, equals, ..] if name.kind == NAME && equals.kind == "=")
}

/// `x = x + 1`, which no assertion says.
fn is_update(tokens: &[Token], text: &str) -> bool {
    if !is_equation(tokens) {
        return false;
    }
    let variable = tokens[0].text(text);
    let value = &tokens[2..];
    let reads_itself = value.iter().any(|token| token.text(text) == variable);
    is_arithmetic(value) && reads_itself && !undoes_division(value, variable, text)
}

/// Whether `value` divides and uses the divisor again, as `2 * (x / 2)` and `q * b + x % b` do. An
/// equation with such a right side says how `x` is made up, and is no assignment.
fn undoes_division(value: &[Token], variable: &str, text: &str) -> bool {
    let division = value.windows(2).find(|pair| pair[0].is_any(&["/", "%"]));
    let Some([_, divisor]) = division else {
        return false;
    };
    let divisor = divisor.text(text);
    let uses = value.iter().filter(|token| token.text(text) == divisor);
    divisor != variable && uses.count() > 1
}

/// `print e`
fn is_print(tokens: &[Token]) -> bool {
    let [keyword, first, ..] = tokens else {
        return false;
    };
    keyword.kind == "print" && first.kind != END && is_expression(&tokens[1..])
}

/// `x += …` or `x++`. `x ** 2` is a power, which an assertion may have.
fn is_compound_assignment(tokens: &[Token]) -> bool {
    let [name, first, second, ..] = tokens else {
        return false;
    };
    let is_assigning = matches!(
        [first.kind, second.kind],
        ["+" | "-" | "*" | "/", "="] | ["+", "+"] | ["-", "-"] | ["/", "/"]
    );
    name.kind == NAME && touches(first, second) && is_assigning
}

/// Operands and arithmetic operators in turn, with any parentheses.
fn is_expression(tokens: &[Token]) -> bool {
    tokens.iter().all(may_be_in_expression) && !tokens.windows(2).any(lacks_operator)
}

fn may_be_in_expression(token: &Token) -> bool {
    token.is_any(&[NAME, NUMBER, "(", ")", END]) || token.is_any(ARITHMETIC)
}

/// Prose and calls have an operand right after another.
fn lacks_operator(pair: &[Token]) -> bool {
    pair[0].is_any(&[NAME, NUMBER]) && pair[1].is_any(&[NAME, NUMBER, "("])
}

/// An expression with at least one operator.
fn is_arithmetic(tokens: &[Token]) -> bool {
    is_expression(tokens) && tokens.iter().any(|token| token.is_any(ARITHMETIC))
}
