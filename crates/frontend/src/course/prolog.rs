//! Clauses that hold IMP programs.

use comm_isa::Span;

use super::{Command, CourseFile, Definition, matching_parenthesis, sentences, span_of};
use crate::Language;
use crate::languages::PROLOG;
use crate::syntax::{Token, tokenize};

/// Fills in `file`, and returns what it looked for.
pub(super) fn scan(file: &mut CourseFile) -> &'static str {
    let source = file.source.clone();
    let text = source.text();
    let tokens = tokenize(text, Span::new(0, text.len()), &PROLOG.lexicon);
    for (name, program) in sentences(&tokens, text).into_iter().filter_map(|clause| program(clause, text)) {
        let (name, language) = (name.trim_matches('\'').to_owned(), Language::Imp);
        file.commands.push(Command { title: name.clone(), text: program, language: None });
        file.definitions.push(Definition { name, parameters: Vec::new(), language, text: program });
    }
    "`defpg(NAME, {C}, E).` and `NAME :- program({C}, E).`"
}

fn program<'t>(clause: &[Token], text: &'t str) -> Option<(&'t str, Span)> {
    let words: Vec<&str> = clause.iter().take(5).map(|token| token.text(text)).collect();
    let (name, parenthesis, start) = match words[..] {
        ["defpg", "(", name, ",", _] => (name, 1, 4),
        [name, ":", "-", "program", "("] => (name, 4, 5),
        _ => return None,
    };
    // A Prolog variable in either place makes it a rule about programs.
    let is_variable = |word: &str| word.starts_with(|first: char| first.is_uppercase() || first == '_');
    let end = matching_parenthesis(&clause[parenthesis..]).map_or(clause.len() - 1, |at| parenthesis + at);
    let program = clause.get(start..end)?;
    (!is_variable(name) && !is_variable(program.first()?.text(text))).then_some((name, span_of(program)?))
}
