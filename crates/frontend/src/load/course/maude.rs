//! Equations that define BORNEO programs, and the commands `rew run` and `red eval`.

use comm_isa::Span;

use super::contents::{Command, Contents, Definition};
use super::terms::{matching_parenthesis, sentences, span_of, split_term};
use crate::Language;
use crate::languages::MAUDE;
use crate::syntax::{Token, tokenize};

const COMMAND_WORDS: &[&str] = &["rew", "rewrite", "frew", "frewrite", "red", "reduce"];

/// The most characters of a program that its title shows.
const TITLE_LENGTH: usize = 60;

/// Fills in `file`, and returns what it looked for.
pub(super) fn scan(text: &str, file: &mut Contents) -> &'static str {
    let tokens = tokenize(text, Span::new(0, text.len()), &MAUDE.lexicon);
    for sentence in sentences(&tokens, text) {
        // A module's heading, its end and `load` have no full stop, so a sentence may begin late.
        let begins = |at: usize| {
            let word = sentence[at].text(text);
            (word == "eq" || COMMAND_WORDS.contains(&word))
                && (at == 0
                    || sentence[at].starts_line
                    || ["is", "endm", "endfm"].contains(&sentence[at - 1].text(text)))
        };
        match (0..sentence.len())
            .find(|&at| begins(at))
            .map(|at| (sentence[at].text(text), &sentence[at + 1..]))
        {
            Some(("eq", rest)) => file.definitions.extend(definition(rest, text)),
            Some((_, rest)) => file.commands.extend(command(rest, text)),
            None => {}
        }
    }
    "`eq NAME = main { … } .`, `rew run TERM .` and `red eval(PROGRAM) .`"
}

fn definition(tokens: &[Token], text: &str) -> Option<Definition> {
    let equals = tokens.iter().position(|token| token.kind == "=")?;
    let right = without_parentheses(&tokens[equals + 1..]);
    let left = spelled(&tokens[..equals], text);
    let (name, parameters) = split_term(&left);
    let parameters = parameters
        .iter()
        .map(|it| it.split(':').next().unwrap_or(it).to_owned())
        .collect();
    let definition = Definition {
        name: name.to_owned(),
        parameters,
        language: Language::Borneo,
        text: span_of(right)?,
        warning: None,
    };
    (is_borneo(right, text) && !name.contains(' ') && name != "run").then_some(definition)
}

fn command(mut tokens: &[Token], text: &str) -> Option<Command> {
    // `rew [100] in MODULE : …`
    for (opening, closing) in [("[", "]"), ("in", ":")] {
        if tokens.first()?.text(text) == opening {
            tokens = &tokens[tokens
                .iter()
                .position(|token| token.text(text) == closing)?
                + 1..];
        }
    }
    let (function, argument) = without_parentheses(tokens).split_first()?;
    let inside = without_parentheses(argument);
    let language = match function.text(text) {
        "run" => is_borneo(inside, text).then_some(Language::Borneo),
        // With a second argument, it is one of the semantics' own functions.
        "eval"
            if argument.first()?.kind == "("
                && inside.iter().all(|token| token.text(text) != ",") =>
        {
            Some(Language::Simple)
        }
        _ => return None,
    };
    let mut title = spelled(inside, text);
    if let Some((cut, _)) = title
        .char_indices()
        .nth(TITLE_LENGTH)
        .filter(|_| language.is_some())
    {
        title.replace_range(cut.., "…");
    }
    Some(Command {
        title,
        text: span_of(inside)?,
        language,
    })
}

fn is_borneo(tokens: &[Token], text: &str) -> bool {
    tokens
        .first()
        .is_some_and(|first| ["main", "int"].contains(&first.text(text)))
        && tokens
            .windows(2)
            .any(|pair| pair[0].text(text) == "main" && pair[1].kind == "{")
}

/// Unbalanced parentheses are taken off too, so that the parser can say what is wrong inside.
fn without_parentheses(tokens: &[Token]) -> &[Token] {
    match tokens {
        [first, inside @ .., last]
            if first.kind == "("
                && last.kind == ")"
                && matching_parenthesis(tokens).is_none_or(|at| at > inside.len()) =>
        {
            inside
        }
        _ => tokens,
    }
}

/// The tokens on one line, without comments.
fn spelled(tokens: &[Token], text: &str) -> String {
    let mut line = String::new();
    for (at, token) in tokens.iter().enumerate() {
        if at > 0 && tokens[at - 1].span.end < token.span.start {
            line.push(' ');
        }
        line.push_str(token.text(text));
    }
    line
}
