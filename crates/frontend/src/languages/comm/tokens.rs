//! comm's words and symbols.
//!
//! The shared lexer reads a text by one of these tables. `ZOO_LEXICON` has only what the
//! Programming Languages Zoo accepts. With `LEXICON`, `refine` then goes over the tokens: it joins
//! `end while`, takes out the assertions, and finds the *soft keywords*, which are keywords only in
//! some places.

use super::assertions::{self, ARROW, ASSERTION};
use crate::diagnostic::Report;
use crate::syntax::{Comment, Lexicon, NAME, NUMBER, Token, Tokens, last_kind};

#[rustfmt::skip]
pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "skip", "print", "new", "in", "if", "then", "else", "end", "while", "do", "done",
        "true", "false", "and", "or", "not",
    ],
    soft_keywords: &["let", "mod", "div"],
    symbols: &[":=", ";", "(", ")", "+", "-", "*", "/", "%", "=", "<", ">", "<=", ">=", "!=", "<>"],
    comments: &[Comment::Line("#")],
    unicode: true,
    special: |text| assertions::lexeme(text).or_else(|| LEXICON.primed_name(text)),
};

pub(super) const ZOO_LEXICON: Lexicon = Lexicon {
    soft_keywords: &[],
    symbols: &[":=", ";", "(", ")", "+", "-", "*", "/", "%", "=", "<"],
    unicode: false,
    special: |_| None,
    ..LEXICON
};

/// Besides the end of an operand, these may stand right before a command.
const BEFORE_COMMAND: &[&str] = &[";", "(", "in", "do", "then", "else", "done", "end", "skip"];

/// `=` assigns too, with a warning.
const ASSIGNMENT_SIGNS: &[&str] = &[":=", "="];

pub(super) fn refine(lexed: &mut Tokens<'_>, report: &mut Report) {
    // This comes first, or an assertion after `end while` would seem to stand in a condition.
    lexed.tokens = with_named_ends_joined(&lexed.tokens);
    lexed.assertions = assertions::take_out(&mut lexed.tokens, lexed.text, &LEXICON, report);
    mark_soft_keywords(&mut lexed.tokens, lexed.text.whole);
}

/// Makes keywords of `let`, `mod` and `div` where they cannot be variables.
fn mark_soft_keywords(tokens: &mut [Token], text: &str) {
    for position in 0..tokens.len() - 1 {
        let previous = last_kind(&tokens[..position]);
        let after = &tokens[position + 1..];
        let follows_operand = [NAME, NUMBER, ")"].contains(&previous);
        let is_operator = follows_operand && !after[0].is_any(ASSIGNMENT_SIGNS);
        let may_begin_command = follows_operand || BEFORE_COMMAND.contains(&previous);
        tokens[position].kind = match tokens[position].text(text) {
            "mod" if is_operator => "mod",
            "div" if is_operator => "div",
            "let" if may_begin_command && begins_assignment(after) => "let",
            _ => continue,
        };
    }
}

pub(super) fn begins_assignment(next: &[Token]) -> bool {
    next[0].kind == NAME && next[1].is_any(ASSIGNMENT_SIGNS)
}

/// Makes one `done` of `end while`, and one `end` of `end if`.
fn with_named_ends_joined(tokens: &[Token]) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    for (position, &token) in tokens.iter().enumerate() {
        match joined.last_mut() {
            Some(end) if is_named_end(&tokens[position - 1..]) => {
                end.kind = if token.kind == "while" { "done" } else { "end" };
                end.span = end.span.to(token.span);
            }
            _ => joined.push(token),
        }
    }
    joined
}

/// `end while` or `end if` on one line, where nothing follows that could be a condition.
fn is_named_end(tokens: &[Token]) -> bool {
    let [end, construct, next, ..] = tokens else {
        return false;
    };
    let follows_command = [";", ")", "else", "end", "done", ASSERTION, ARROW];
    end.kind == "end"
        && construct.is_any(&["while", "if"])
        && !construct.starts_line
        && (next.starts_line || next.is_any(&follows_command))
}
