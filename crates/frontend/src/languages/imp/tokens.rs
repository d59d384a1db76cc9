//! IMP's words and symbols, which are Prolog's.
//!
//! Any *atom*, which is Prolog's term for a name such as `x` or `'X'`, may be a variable of IMP. So
//! no word is reserved, and `skip = 1` is an assignment. After the shared lexer has run, `refine`
//! makes a word a keyword only where no variable could stand.

use crate::ast::Operator::*;
use crate::diagnostic::Report;
use crate::syntax::*;

/// `and(a, b)` and `or(a, b)` come first, so that they are what is printed.
#[rustfmt::skip]
pub(super) const OPERATORS: Operators = &[
    ("or", Or), ("and", And), ("||", Or), ("&&", And),
    ("==", Equal), ("<", Less), ("=<", LessOrEqual), ("<=", LessOrEqual),
    (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract), ("*", Multiply), ("/", Divide),
];

/// The operators that stand between their operands: all but `or` and `and`.
pub(super) const INFIX_OPERATORS: Operators = match OPERATORS {
    [_or, _and, infix @ ..] => infix,
    _ => unreachable!(),
};

/// The tokens of a Prolog file, in which `//` is never a comment.
#[rustfmt::skip]
pub(crate) const PROLOG: Lexicon = Lexicon {
    keywords: &[],
    soft_keywords: &["skip", "if", "else", "while", "and", "or", "not", "int"],
    symbols: &[
        "=", ";", ",", ".", "(", ")", "{", "}", "+", "-", "*", "/",
        "==", "<", "=<", "<=", ">", ">=", "!", "&&", "||",
    ],
    comments: &[Comment::Line("%"), Comment::Block("/*", "*/")],
    unicode: true,
    special: prolog_quotation,
};

/// The tokens of an IMP program.
pub(super) const LEXICON: Lexicon = Lexicon {
    special: slashes_or_quotation,
    ..PROLOG
};

/// `//` and the rest of its line, which `refine` tells from Prolog's division.
const SLASHES: &str = "a comment or a division";

fn slashes_or_quotation(text: &str) -> Option<Lexeme> {
    if text.starts_with("//") {
        let line_length = text.find('\n').unwrap_or(text.len());
        return Some(Lexeme::new(SLASHES, line_length));
    }
    prolog_quotation(text)
}

/// A quoted atom, a string or a character code such as `0'a`. Most occur only around the programs
/// of a course file.
fn prolog_quotation(text: &str) -> Option<Lexeme> {
    if let Some(rest) = text.strip_prefix("0'") {
        let character = rest.chars().next()?;
        return Some(Lexeme::new(STRING, "0'".len() + character.len_utf8()));
    }
    if text.starts_with(['\'', '"']) {
        return quotation(text);
    }
    None
}

pub(super) fn refine(lexed: &mut Tokens<'_>, _: &mut Report) {
    let text = lexed.text.whole;
    let mut tokens = without_c_comments(&lexed.tokens, text);
    // The brackets that are open. Braces around the whole program do not count.
    let mut depth = if tokens[0].kind == "{" { -1 } else { 0 };
    for position in 0..tokens.len() - 1 {
        match tokens[position].text(text) {
            "(" | "{" => depth += 1,
            ")" | "}" => depth -= 1,
            word if is_quoted_name(word) => unquote(&mut tokens[position]),
            _ => {
                if let Some(keyword) = keyword_at(&tokens, position, depth, text) {
                    tokens[position].kind = keyword;
                }
            }
        }
    }
    lexed.tokens = tokens;
}

/// In Prolog, `'X'` is an atom, and so can name a variable.
fn is_quoted_name(word: &str) -> bool {
    let Some(atom) = word
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''))
    else {
        return false;
    };
    atom.starts_with(char::is_alphabetic) && LEXICON.word_length(atom) == atom.len()
}

fn unquote(token: &mut Token) {
    token.kind = NAME;
    token.span.start += 1;
    token.span.end -= 1;
}

/// The keyword that the word at `position` is, inside `depth` brackets.
fn keyword_at(tokens: &[Token], position: usize, depth: i32, text: &str) -> Option<&'static str> {
    let word = tokens[position].text(text);
    let &keyword = LEXICON
        .soft_keywords
        .iter()
        .find(|&&keyword| keyword == word)?;
    let previous = last_kind(&tokens[..position]);
    let next = tokens[position + 1];
    let is_keyword = match keyword {
        "skip" | "else" => {
            let is_operand = is_operator(previous) || is_operator(next.kind);
            let is_result = previous == "," && next.is_any(&[END, "."]);
            !is_operand && !is_result
        }
        "int" => {
            let begins_outer_statement = depth <= 0 && [";", "{", "}"].contains(&previous);
            // C's `int main` has an error of its own.
            begins_outer_statement && next.is_any(&[NAME, ";"]) && next.text(text) != "main"
        }
        _ => next.kind == "(",
    };
    is_keyword.then_some(keyword)
}

fn is_operator(kind: &str) -> bool {
    kind == "=" || operator_spelled(OPERATORS, kind).is_some()
}

/// Drops each `//` comment. Where the `//` may be Prolog's division, its line is lexed as code.
fn without_c_comments(tokens: &[Token], text: &str) -> Vec<Token> {
    // Only a program in C's style has declarations.
    let is_c_style = tokens
        .windows(2)
        .any(|pair| pair[0].text(text) == "int" && pair[1].kind == NAME);
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    for (position, &token) in tokens.iter().enumerate() {
        if token.kind != SLASHES {
            kept.push(token);
        } else if !is_c_style
            && let Some(&previous) = kept.last()
            && may_be_division(previous, token, tokens[position + 1], text)
        {
            let mut line = tokenize(text, token.span, &PROLOG);
            line.retain(|token| token.kind != END);
            line[0].starts_line = token.starts_line;
            kept.extend(line);
        }
    }
    kept
}

fn may_be_division(previous: Token, slashes: Token, next: Token, text: &str) -> bool {
    let follows_operand =
        ends_operand(&previous) && !["else", "skip"].contains(&previous.text(text));
    // A comment may come between a condition and its body, or after the whole program.
    let precedes_body = next.kind == "{";
    let follows_program = slashes.starts_line && next.is_any(&[END, SLASHES]);
    follows_operand && !precedes_body && !follows_program
}
