//! As much of Maude's and Prolog's syntax as it takes to find a program.
//!
//! Both tools' files are lists of *sentences* that end in a full stop, and are made of *terms* such
//! as `f(1, 2)`. These helpers cut tokens at full stops, commas and brackets, and build no tree.

use comm_isa::Span;

use crate::syntax::Token;

/// The text `f(1, 2)`, taken apart. A bare `f` has no arguments.
pub(super) struct Application<'t> {
    pub name: &'t str,
    pub arguments: Vec<&'t str>,
}

impl<'t> Application<'t> {
    pub fn parse(term: &'t str) -> Self {
        let term = term.trim();
        if let Some(unclosed) = term.strip_suffix(')')
            && let Some((name, inside)) = unclosed.split_once('(')
        {
            let pieces = inside.split(',').map(str::trim);
            return Self {
                name: name.trim(),
                arguments: pieces.filter(|piece| !piece.is_empty()).collect(),
            };
        }
        Self {
            name: term,
            arguments: Vec::new(),
        }
    }
}

/// Cuts tokens at each full stop that has space, a comment or the file's end after it.
pub(super) fn sentences<'t>(tokens: &'t [Token], text: &str) -> Vec<&'t [Token]> {
    // The last token only marks the end of the text.
    let tokens = &tokens[..tokens.len() - 1];
    let mut sentences = Vec::new();
    let mut start = 0;
    for (index, token) in tokens.iter().enumerate() {
        let next = tokens.get(index + 1);
        let touches_next = next.is_some_and(|next| next.span.start <= token.span.end);
        if token.text(text) == "." && !touches_next {
            sentences.push(&tokens[start..index]);
            start = index + 1;
        }
    }
    sentences.push(&tokens[start..]);
    sentences
}

/// The index of the `)` that matches the `(` which begins `tokens`.
pub(super) fn matching_parenthesis(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            "(" => depth += 1,
            ")" => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(index);
        }
    }
    None
}

/// What is between the parentheses, if the first token opens them and the last closes them.
pub(super) fn inside_parentheses(tokens: &[Token]) -> Option<&[Token]> {
    let [first, inside @ .., _] = tokens else {
        return None;
    };
    let is_enclosed = first.kind == "(" && matching_parenthesis(tokens) == Some(tokens.len() - 1);
    is_enclosed.then_some(inside)
}

/// Cuts at the commas that are outside all brackets. There is always at least one piece.
pub(super) fn split_at_commas<'t>(tokens: &'t [Token], text: &str) -> Vec<&'t [Token]> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.text(text) {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            "," if depth == 0 => {
                pieces.push(&tokens[start..index]);
                start = index + 1;
            }
            _ => {}
        }
    }
    pieces.push(&tokens[start..]);
    pieces
}

pub(super) fn begins_with(tokens: &[Token], word: &str, text: &str) -> bool {
    tokens.first().is_some_and(|first| first.text(text) == word)
}

/// From the first token to the last, unless there are none.
pub(super) fn span_of(tokens: &[Token]) -> Option<Span> {
    let first = tokens.first()?;
    let last = tokens.last()?;
    Some(first.span.to(last.span))
}

/// The tokens' text, with one space for each gap or comment between them.
pub(super) fn on_one_line(tokens: &[Token], text: &str) -> String {
    let mut line = String::new();
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && tokens[index - 1].span.end < token.span.start {
            line.push(' ');
        }
        line.push_str(token.text(text));
    }
    line
}
