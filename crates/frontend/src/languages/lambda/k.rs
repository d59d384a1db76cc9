//! The spellings of the K framework's LAMBDA: `lambda x . e`, `mu f . e`, `letrec f x = e in e`, and
//! comments after `//`. Each word is a keyword only where it could not be a name.

use crate::syntax::{END, NAME, Token, Tokens};

pub(super) fn refine(lexed: &mut Tokens<'_>) {
    let has_keyword = mark_keywords(&mut lexed.tokens, lexed.text.whole);
    let mut is_in_comment = false;
    lexed.tokens.retain(|token| {
        if token.starts_line {
            is_in_comment = false;
        }
        // In a text that is not K's, `7 // 2` was meant to divide.
        if token.text(lexed.text.whole) == "//" && (token.starts_line || has_keyword) {
            is_in_comment = true;
        }
        !is_in_comment
    });
}

/// Returns whether there is any.
fn mark_keywords(tokens: &mut [Token], whole: &str) -> bool {
    let mut has_keyword = false;
    let mut position = 0;
    while position < tokens.len() {
        // A row of names is taken at once, with the token that ends it.
        let row = tokens[position..].iter();
        let end = position + row.take_while(|token| token.kind == NAME).count();
        let is_parameter_list = position > 0 && tokens[position - 1].is_any(&["λ", "\\"]);
        if !is_parameter_list {
            // A keyword has at least one name after it.
            for index in position..end.saturating_sub(1) {
                if let Some(kind) = keyword(tokens[index].text(whole), &tokens[end..]) {
                    tokens[index].kind = kind;
                    has_keyword = true;
                    break;
                }
            }
        }
        position = end + 1;
    }
    has_keyword
}

/// The kind of `word`, if it is a keyword when some names and then `rest` follow it.
fn keyword(word: &str, rest: &[Token]) -> Option<&'static str> {
    // A full stop may also end a program.
    let begins_body = rest[0].kind == "." && rest[1].kind != END;
    match word {
        "lambda" if begins_body => Some("λ"),
        "mu" if begins_body => Some("mu"),
        "letrec" if rest[0].kind == "=" => Some("letrec"),
        _ => None,
    }
}
