//! Finds the programs in a Maude file. Maude's sentences end in a full stop, and three kinds count:
//!
//! ```text
//! eq gcd(A:Int, B:Int) = main { … } .    defines a BORNEO program, with parameters
//! rew run gcd(77, 21) .                  runs one, by its name or written out
//! red eval(…) .                          runs a Simple program
//! ```

use comm_isa::Span;

use super::contents::{Command, Contents, Definition};
use super::terms::{Application, begins_with, matching_parenthesis, sentences, span_of};
use crate::Language;
use crate::languages::MAUDE;
use crate::syntax::{Token, tokenize};

/// For the error about a file that holds no program.
pub(super) const LOOKED_FOR: &str =
    "`eq NAME = main { … } .`, `rew run TERM .` and `red eval(PROGRAM) .`";

const COMMAND_WORDS: &[&str] = &["rew", "rewrite", "frew", "frewrite", "red", "reduce"];

/// The most characters of a program that its title shows.
const TITLE_LENGTH: usize = 60;

pub(super) fn scan(text: &str) -> Contents {
    let tokens = tokenize(text, Span::new(0, text.len()), &MAUDE.lexicon);
    let mut contents = Contents::default();
    for sentence in sentences(&tokens, text) {
        let Some(keyword) = find_keyword(sentence, text) else {
            continue;
        };
        let rest = &sentence[keyword + 1..];
        if sentence[keyword].text(text) == "eq" {
            contents.definitions.extend(definition(rest, text));
        } else {
            contents.commands.extend(command(rest, text));
        }
    }
    contents
}

/// The index of the word that begins an equation or a command. It may not be the first, because
/// a module's heading, its end and `load` have no full stop.
fn find_keyword(sentence: &[Token], text: &str) -> Option<usize> {
    let mut may_begin = true;
    for (index, token) in sentence.iter().enumerate() {
        let word = token.text(text);
        let is_keyword = word == "eq" || COMMAND_WORDS.contains(&word);
        if is_keyword && (may_begin || token.starts_line) {
            return Some(index);
        }
        may_begin = matches!(word, "is" | "endm" | "endfm");
    }
    None
}

/// The program that the equation `LEFT = RIGHT` defines, if any.
fn definition(equation: &[Token], text: &str) -> Option<Definition> {
    let equals = equation.iter().position(|token| token.kind == "=")?;
    let left = on_one_line(&equation[..equals], text);
    let left = Application::parse(&left);
    let right = without_parentheses(&equation[equals + 1..]);
    // The semantics has equations of its own about programs, such as those of `run`.
    if !is_borneo(right, text) || left.name.contains(' ') || left.name == "run" {
        return None;
    }
    let mut definition = Definition::new(left.name.into(), Language::Borneo, span_of(right)?);
    definition.parameters = left.arguments.into_iter().map(without_sort).collect();
    Some(definition)
}

/// `N` for `N:Int`.
fn without_sort(parameter: &str) -> String {
    let (name, _sort) = parameter.split_once(':').unwrap_or((parameter, ""));
    name.to_owned()
}

/// What the tokens after `rew` or `red` ask to run, if anything.
fn command(tokens: &[Token], text: &str) -> Option<Command> {
    // A bound and a module may come first: `rew [100] in MODULE : …`.
    let tokens = skip_option(tokens, "[", "]", text)?;
    let tokens = skip_option(tokens, "in", ":", text)?;
    let (function, argument) = without_parentheses(tokens).split_first()?;
    let program = without_parentheses(argument);
    // With a second argument, `eval` is one of the semantics' own functions.
    let has_comma = program.iter().any(|token| token.text(text) == ",");
    let language = match function.text(text) {
        "run" if is_borneo(program, text) => Some(Language::Borneo),
        "run" => None,
        "eval" if argument.first()?.kind == "(" && !has_comma => Some(Language::Simple),
        _ => return None,
    };

    let mut title = on_one_line(program, text);
    // Any other title names a definition, and is needed whole.
    if language.is_some()
        && let Some((cut, _)) = title.char_indices().nth(TITLE_LENGTH)
    {
        title.replace_range(cut.., "…");
    }
    Some(Command {
        title,
        text: span_of(program)?,
        language,
    })
}

/// If the tokens begin with `opening`, those after `closing`. `None` if that never comes.
fn skip_option<'t>(
    tokens: &'t [Token],
    opening: &str,
    closing: &str,
    text: &str,
) -> Option<&'t [Token]> {
    if !begins_with(tokens, opening, text) {
        return Some(tokens);
    }
    let end = tokens
        .iter()
        .position(|token| token.text(text) == closing)?;
    Some(&tokens[end + 1..])
}

/// A BORNEO program has a `main {`, and begins with that or with a procedure.
fn is_borneo(tokens: &[Token], text: &str) -> bool {
    if !begins_with(tokens, "main", text) && !begins_with(tokens, "int", text) {
        return false;
    }
    let mut pairs = tokens.windows(2);
    pairs.any(|pair| pair[0].text(text) == "main" && pair[1].kind == "{")
}

/// Unbalanced parentheses are taken off too, so that the parser can say what is wrong inside.
fn without_parentheses(tokens: &[Token]) -> &[Token] {
    let [first, inside @ .., last] = tokens else {
        return tokens;
    };
    if first.kind != "(" || last.kind != ")" {
        return tokens;
    }
    match matching_parenthesis(tokens) {
        // As in `(a) + (b)`.
        Some(close) if close < tokens.len() - 1 => tokens,
        _ => inside,
    }
}

/// The tokens' text, with one space for each gap or comment between them.
fn on_one_line(tokens: &[Token], text: &str) -> String {
    let mut line = String::new();
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && tokens[index - 1].span.end < token.span.start {
            line.push(' ');
        }
        line.push_str(token.text(text));
    }
    line
}
