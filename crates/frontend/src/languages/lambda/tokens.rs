//! LAMBDA's words and symbols.
//!
//! `if`, `then`, `else`, `true` and `false` are keywords only in a program that does not give them
//! a meaning itself, as `let true = λx y. x in …` does.

use std::collections::HashSet;

use super::k;
use crate::diagnostic::Report;
use crate::syntax::{Comment, END, Lexicon, NAME, Text, Token, Tokens};

#[rustfmt::skip]
pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &["let", "in"],
    soft_keywords: &["if", "then", "else", "true", "false"],
    symbols: &[
        "λ", "\\", ".", "->", "$", "=", ",", "(", ")", "+", "-", "*", "/",
        "==", "!=", "<", "=<", "<=", ">", ">=",
    ],
    comments: &[Comment::Line("%"), Comment::Line("#"), Comment::Block("/*", "*/")],
    unicode: true,
    special: |text| LEXICON.primed_name(text),
};

/// The `if` of Prolog's `if(a, b, c)`, which no name could be.
pub(super) const PROLOG_IF: &str = "if(";

const CONDITIONAL_WORDS: [&str; 3] = ["if", "then", "else"];

pub(super) fn refine(lexed: &mut Tokens<'_>, _: &mut Report) {
    k::refine(lexed);
    let keywords = active_keywords(&lexed.tokens, lexed.text);
    let argument_lists = parentheses_with_commas(&lexed.tokens);
    for (position, token) in lexed.tokens.iter_mut().enumerate() {
        let word = token.text(lexed.text.whole);
        if word == "if" && argument_lists.contains(&(position + 1)) {
            token.kind = PROLOG_IF;
        } else if let Some(keyword) = keywords.iter().find(|&&keyword| keyword == word) {
            token.kind = keyword;
        }
    }
}

/// The soft keywords that are keywords in this program.
fn active_keywords(tokens: &[Token], text: Text<'_>) -> Vec<&'static str> {
    let mut keywords = unbound_soft_keywords(tokens, text);
    // These three are keywords together or not at all. Without a `then`, `if` is a free variable.
    let all_are_unbound = CONDITIONAL_WORDS.iter().all(|word| keywords.contains(word));
    let has_then = tokens.iter().any(|token| token.text(text.whole) == "then");
    if !all_are_unbound || !has_then {
        keywords.retain(|word| !CONDITIONAL_WORDS.contains(word));
    }
    keywords
}

/// The soft keywords that are neither inputs, nor parameters, nor defined by a `let`.
fn unbound_soft_keywords(tokens: &[Token], text: Text<'_>) -> Vec<&'static str> {
    let mut unbound = LEXICON.soft_keywords.to_vec();
    for input in text.inputs {
        unbound.retain(|word| word != input);
    }
    let mut is_in_parameters = false;
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            END => break,
            "λ" | "\\" | "mu" | "letrec" => is_in_parameters = true,
            NAME => {}
            _ => is_in_parameters = false,
        }
        let next = tokens[position + 1];
        if is_in_parameters || next.kind == "->" || is_defined_by_let(&tokens[..position], next) {
            unbound.retain(|&word| word != token.text(text.whole));
        }
    }
    unbound
}

/// Whether the name between these tokens is the `x` of `let x = …` or of `let(x, …)`.
fn is_defined_by_let(before: &[Token], next: Token) -> bool {
    match before {
        [.., keyword] if keyword.kind == "let" => true,
        [.., keyword, open] => keyword.kind == "let" && open.kind == "(" && next.kind == ",",
        _ => false,
    }
}

/// The positions of the `(`s that have a comma right inside.
fn parentheses_with_commas(tokens: &[Token]) -> HashSet<usize> {
    let mut open = Vec::new();
    let mut found = HashSet::new();
    for (position, token) in tokens.iter().enumerate() {
        if token.kind == "(" {
            open.push(position);
        } else if token.kind == ")" {
            open.pop();
        } else if token.kind == ","
            && let Some(&innermost) = open.last()
        {
            found.insert(innermost);
        }
    }
    found
}
