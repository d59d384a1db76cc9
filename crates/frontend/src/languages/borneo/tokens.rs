//! BORNEO's words and symbols.
//!
//! The shared lexer reads a text by the table `LEXICON`, and `refine` then corrects the kinds that
//! depend on the neighbouring tokens. For one, `join` is a keyword in `join t ;` but a variable in
//! `join := 1 ;`.

use std::collections::HashSet;

use crate::diagnostic::Report;
use crate::languages::maude::MAUDE_COMMENTS;
use crate::syntax::{Lexicon, NAME, NUMBER, Token, Tokens, last_kind};

#[rustfmt::skip]
pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "main", "int", "skip", "if", "then", "else", "fi", "while", "do", "od",
        "call", "return", "print", "tt", "ff",
    ],
    soft_keywords: THREAD_WORDS,
    symbols: &[
        ":=", ";", ",", ".", "(", ")", "[", "]", "{", "}", "+", "-", "*", "//", "%",
        "=", "!=", "<", "<=", ">", ">=", "&&", "||", "!",
    ],
    comments: MAUDE_COMMENTS,
    unicode: true,
    special: |_| None,
};

/// Each of these is a keyword only where a name could not stand.
pub(super) const THREAD_WORDS: &[&str] = &["spawn", "join", "await", "atomic", "assert"];

/// The `int` that begins a procedure, not a declaration.
pub(super) const PROCEDURE: &str = "a procedure";

/// A statement may begin after these, and at either end of a group in parentheses.
const BEFORE_STATEMENT: &[&str] = &[";", "{", "}", "then", "else", "do", "fi", "od", "skip"];

pub(super) fn refine(lexed: &mut Tokens<'_>, _: &mut Report) {
    mark_thread_words(&mut lexed.tokens, lexed.text.whole);
    mark_procedures(&mut lexed.tokens);
}

/// Marks the `int` of each `int f(`, so that a body whose `}` is missing ends there.
fn mark_procedures(tokens: &mut [Token]) {
    for position in 0..tokens.len() {
        if tokens[position].kind != "int" {
            continue;
        }
        let mut following = tokens[position + 1..].iter();
        let after_name = following.find(|token| !token.is_any(&[NAME, NUMBER, "-"]));
        if after_name.is_some_and(|token| token.kind == "(") {
            tokens[position].kind = PROCEDURE;
        }
    }
}

fn mark_thread_words(tokens: &mut [Token], text: &str) {
    let targets = assignment_targets(tokens);
    let join_is_variable = declares(tokens, text, "join");
    let mut begins_statement = false;
    // For each open parenthesis, whether it holds statements.
    let mut groups = Vec::new();
    for position in 0..tokens.len() - 1 {
        let spelling = tokens[position].text(text);
        if let Some(&word) = THREAD_WORDS.iter().find(|&&word| word == spelling) {
            let next = tokens[position + 1].kind;
            let is_keyword = if begins_statement {
                !targets.contains(&position) && next != "="
            } else if last_kind(&tokens[..position]) == ":=" {
                match (word, next) {
                    ("spawn", NAME) | ("join", NAME | NUMBER | "(") => true,
                    // `join[0]` and `join - 1` may also read a variable.
                    ("join", "[" | "-") => !join_is_variable,
                    _ => false,
                }
            } else {
                false
            };
            if is_keyword {
                tokens[position].kind = word;
            }
        }
        match tokens[position].kind {
            "(" => groups.push(begins_statement),
            ")" => begins_statement = groups.pop().unwrap_or(false),
            kind => begins_statement = BEFORE_STATEMENT.contains(&kind),
        }
    }
}

/// The positions of the tokens that `:=` follows, at once or after an index.
fn assignment_targets(tokens: &[Token]) -> HashSet<usize> {
    let mut targets = HashSet::new();
    // For each open bracket, the position of the name before it.
    let mut arrays = Vec::new();
    for (position, pair) in tokens.windows(2).enumerate() {
        let mut target = position;
        match pair[0].kind {
            "[" => arrays.push(position.saturating_sub(1)),
            "]" => target = arrays.pop().unwrap_or(position),
            _ => {}
        }
        if pair[1].kind == ":=" {
            targets.insert(target);
        }
    }
    targets
}

/// Whether `name` stands in any declaration or in any procedure's heading.
fn declares(tokens: &[Token], text: &str, name: &str) -> bool {
    let mut is_in_declaration = false;
    for token in tokens {
        match token.kind {
            "int" => is_in_declaration = true,
            ";" | "{" => is_in_declaration = false,
            _ if is_in_declaration && token.text(text) == name => return true,
            _ => {}
        }
    }
    false
}
