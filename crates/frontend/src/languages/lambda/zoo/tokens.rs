//! The words and symbols of the Zoo's lambda files, and how such a file is told from LAMBDA.
//!
//! Nearly any run of characters is a name there: `0`, `+` and `<=` are three.

use crate::languages::lambda::tokens::LEXICON as LAMBDA_LEXICON;
use crate::syntax::{Comment, Lexeme, Lexicon, NAME, Text, Token, tokenize};

#[rustfmt::skip]
pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[],
    soft_keywords: &[],
    symbols: &[
        "^", "λ", ".", "(", ")", ":=", ";",
        ":constant", ":lazy", ":eager", ":shallow", ":deep", ":context", ":help", ":quit",
    ],
    comments: &[Comment::Line("--")],
    unicode: true,
    special: name,
};

/// The Zoo reads neither `λ` nor `_`. But it prints both, so they are accepted here.
const SIGNS_IN_NAMES: &str = "'!@$%&*-+|\\[]{},<=>?/~`_";

fn name(text: &str) -> Option<Lexeme> {
    let end = text.find(|character| !is_in_name(character));
    match end.unwrap_or(text.len()) {
        0 => None,
        length => Some(Lexeme::new(NAME, length)),
    }
}

fn is_in_name(character: char) -> bool {
    character != 'λ' && (character.is_alphanumeric() || SIGNS_IN_NAMES.contains(character))
}

/// Whether the text cannot be LAMBDA, and has a construct of the Zoo's.
pub(crate) fn is_zoo(text: Text<'_>) -> bool {
    if !text.whole[text.part.range()].contains(['^', ':']) {
        return false;
    }
    // Outside its comments, LAMBDA has no use for either sign.
    let as_lambda = tokenize(text.whole, text.part, &LAMBDA_LEXICON);
    let has_foreign_sign = as_lambda
        .iter()
        .any(|token| token.text(text.whole).starts_with(['^', ':']));
    if !has_foreign_sign {
        return false;
    }
    let tokens = tokenize(text.whole, text.part, &LEXICON);
    (0..tokens.len()).any(|position| begins_construct(&tokens[position..], text.whole))
}

/// A directive, `^ x y .`, or the definition of a function.
fn begins_construct(tokens: &[Token], whole: &str) -> bool {
    match tokens {
        [caret, rest @ ..] if caret.kind == "^" => {
            let parameters = rest.iter().take_while(|token| token.kind == NAME).count();
            parameters > 0 && rest[parameters].kind == "."
        }
        [name, sign, rest @ ..] if name.starts_line && sign.kind == ":=" => {
            let first = rest.iter().find(|token| token.kind != "(");
            first.is_some_and(|token| token.text(whole).starts_with(['^', 'λ', '\\']))
        }
        [first, ..] => first.kind.starts_with(':') && first.kind != ":=",
        [] => false,
    }
}
