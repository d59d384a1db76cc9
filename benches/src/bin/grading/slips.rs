//! Makes *slips*: copies of a program's text in which one token is another.
//!
//! The grader makes its own mutants from compiled code. These share nothing with them.

use std::collections::BTreeSet;

/// A token may be mistaken for any other of its family. What a language lacks does not compile.
const FAMILIES: [&[&str]; 5] = [
    &["<", "<=", ">", ">=", "=", "==", "!="],
    &["+", "-", "*", "/", "//", "%", "mod", "div"],
    &["and", "or"],
    &["&&", "||"],
    &["even?", "zero?"],
];

const KEYWORDS: &str = "and array call div do done else end equals even? fi if int main mod not od or print return then var while";

/// In the order of the text. Many do not compile.
pub fn slips_of(text: &str) -> Vec<String> {
    let tokens = tokens_of(text);
    let names: BTreeSet<&str> = tokens
        .iter()
        .copied()
        .filter(|token| is_name(token))
        .collect();
    let mut slips = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let before = tokens[..index].concat();
        let after = tokens[index + 1..].concat();
        for other in mistakes_for(token, &names) {
            if other != *token {
                slips.push(format!("{before}{other}{after}"));
            }
        }
    }
    slips
}

fn mistakes_for(token: &str, names: &BTreeSet<&str>) -> BTreeSet<String> {
    if let Ok(number) = token.parse::<u64>() {
        let numbers = [
            0,
            1,
            number.saturating_sub(1),
            number + 1,
            number * 2,
            number * 10,
        ];
        return numbers.iter().map(u64::to_string).collect();
    }
    if is_name(token) {
        let others = names.iter().copied().chain(["0", "1"]);
        return others.map(String::from).collect();
    }
    match FAMILIES.iter().find(|family| family.contains(&token)) {
        Some(family) => family.iter().map(|&other| other.to_owned()).collect(),
        None => BTreeSet::new(),
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with(char::is_alphabetic) && !KEYWORDS.split(' ').any(|keyword| keyword == token)
}

/// Words, operators, and each other character alone. Together they are the whole text, which is ASCII.
fn tokens_of(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut start = 0;
    for token in text.as_bytes().chunk_by(|&x, &y| belong_together(x, y)) {
        tokens.push(&text[start..start + token.len()]);
        start += token.len();
    }
    tokens
}

fn belong_together(first: u8, second: u8) -> bool {
    const IN_OPERATORS: &[u8] = b"<>=!:/&|";
    let is_word =
        first.is_ascii_alphanumeric() && (second.is_ascii_alphanumeric() || second == b'?');
    is_word || IN_OPERATORS.contains(&first) && IN_OPERATORS.contains(&second)
}
