//! Recognises IMP programs in a file for the tool Maude, as the K framework's courses write them.
//! An *equation* (`eq`) defines a name, and a *command* (`rewrite` or `reduce`) runs something:
//!
//! ```text
//! eq halve = ( n = n / 2 ; ) .                    names statements, for programs to use
//! eq demo = ( int n ; n = 10 ; halve ) .          defines a program, which begins with `int`
//! rewrite < demo > .                              runs one, by its name or written out
//! ```
//!
//! Each course's definition of IMP wraps the program in brackets of its own, such as `* < … >` or
//! `[[ … ]]`. So a command is searched for a program, whatever stands around that.

use std::collections::HashSet;

use super::contents::Command;
use super::terms::{matching_parenthesis, on_one_line, span_of};
use crate::Language;
use crate::languages::maude_word;
use crate::syntax::{NAME, Token};

/// Simple and other IMPs have assignments too, and are told by these.
const WORDS_OF_OTHERS: &[&str] = &["equals", "zero?", "even?", "then", "do", "for", ":="];

/// Whether the tokens begin with a declaration, such as `int x, y ;`.
pub(super) fn is_program(tokens: &[Token], text: &str) -> bool {
    let [keyword, first, second, ..] = tokens else {
        return false;
    };
    let declares = first.kind == NAME && [",", ";", "="].contains(&second.text(text));
    keyword.text(text) == "int" && (declares || first.kind == ";")
}

/// Whether the tokens are statements. The semantics' own equations assign to Maude's variables,
/// which have capitals.
pub(super) fn is_statement(tokens: &[Token], text: &str) -> bool {
    let assigns = tokens.windows(2).any(|pair| {
        pair[0].kind == NAME
            && pair[1].kind == "="
            && !pair[0].text(text).starts_with(char::is_uppercase)
    });
    let is_terminated = tokens.iter().any(|token| token.kind == ";");
    let is_of_others = tokens
        .iter()
        .any(|token| WORDS_OF_OTHERS.contains(&token.text(text)));
    assigns && is_terminated && !is_of_others
}

/// What the tokens after `rew` or `red` ask to run, if they have one of these `names` or a program.
pub(super) fn command(tokens: &[Token], names: &HashSet<&str>, text: &str) -> Option<Command> {
    for position in 0..tokens.len() {
        let rest = &tokens[position..];
        let follows_opening = position == 0 || is_opening(tokens[position - 1].text(text));
        if !follows_opening {
            continue;
        }
        if is_program(rest, text) {
            return written_out(rest, text);
        }
        let word = maude_word(rest, text);
        if names.contains(&*on_one_line(word, text)) {
            return named(rest, word.len(), text);
        }
        // Statements may be run without declarations, as in `< x = 1 ; , .State >`.
        if position > 0 && tokens[position - 1].text(text) == "<" {
            return if is_statement(rest, text) {
                written_out(rest, text)
            } else {
                None
            };
        }
    }
    None
}

/// What may stand right before the program in a command. A module's name ends in `:`.
fn is_opening(word: &str) -> bool {
    ["<", "(", "[", "]", ":", ",", "run"].contains(&word)
}

/// The program reaches to its last `;` or `}`, or to a name of statements after that.
fn written_out(tokens: &[Token], text: &str) -> Option<Command> {
    let mut last = tokens.iter().rposition(|token| token.is_any(&[";", "}"]))?;
    while tokens.get(last + 1).is_some_and(|token| token.kind == NAME) {
        last += maude_word(&tokens[last + 1..], text).len();
    }
    let program = &tokens[..=last];
    Some(Command::written_out(
        on_one_line(program, text),
        span_of(program)?,
        Language::Imp,
    ))
}

/// The tokens begin with a name of `length` tokens, which may have arguments.
fn named(tokens: &[Token], mut length: usize, text: &str) -> Option<Command> {
    if tokens.get(length).is_some_and(|token| token.kind == "(") {
        length += matching_parenthesis(&tokens[length..])? + 1;
    }
    let term = &tokens[..length];
    Some(Command {
        title: on_one_line(term, text),
        text: span_of(term)?,
        language: None,
    })
}
