//! Clauses that define IMP programs. Other programs are run only if there are none of these.

use comm_isa::Span;

use super::contents::{Command, Contents, Definition};
use super::goals::{self, is_variable};
use super::terms::{matching_parenthesis, sentences, span_of};
use crate::diagnostic::quoted;
use crate::languages::PROLOG;
use crate::syntax::{Token, tokenize};
use crate::{Diagnostic, Language, Phrase, Remedy};

/// Fills in `file`, and returns what it looked for.
pub(super) fn scan(text: &str, file: &mut Contents) -> &'static str {
    let tokens = tokenize(text, Span::new(0, text.len()), &PROLOG);
    let mut others = goals::Found::default();
    for clause in sentences(&tokens, text) {
        let Some((name, program)) = program(clause, text) else {
            others.scan(clause, text);
            continue;
        };
        let language = goals::language_of(&text[program.range()]).unwrap_or(Language::Imp);
        let name = name.trim_matches('\'').to_owned();
        add(
            file,
            Definition {
                name,
                parameters: Vec::new(),
                language,
                text: program,
                warning: None,
            },
        );
    }
    if file.commands.is_empty() {
        others
            .programs
            .into_iter()
            .for_each(|program| add(file, program));
    } else {
        file.warnings
            .extend(others.programs.iter().take(MOST_WARNINGS).map(passed_over));
        file.passed_over = others.programs;
    }
    file.passed_over.extend(others.aliases);
    "`defpg(NAME, {C}, E).`, `NAME :- program({C}, E).`, goals such as `run(C, E, …)`, and facts that hold a LAMBDA term"
}

const MOST_WARNINGS: usize = 20;

fn add(file: &mut Contents, definition: Definition) {
    file.commands.push(Command {
        title: definition.name.clone(),
        text: definition.text,
        language: None,
    });
    file.definitions.push(definition);
}

fn passed_over(program: &Definition) -> Diagnostic {
    Diagnostic::warning(format!(
        "the program in {} is not run",
        quoted(&program.name)
    ))
    .label(
        program.text,
        "only the programs of `defpg` and `program(…)` are, where a file has any",
    )
    .advise(
        Phrase::from("to run this one, ")
            + Remedy::ChooseNamedProgram {
                name: program.name.to_string(),
            },
    )
}

fn program<'t>(clause: &[Token], text: &'t str) -> Option<(&'t str, Span)> {
    let words: Vec<&str> = clause
        .iter()
        .take(5)
        .map(|token| token.text(text))
        .collect();
    let (name, parenthesis, start) = match words[..] {
        ["defpg", "(", name, ",", _] => (name, 1, 4),
        [name, ":", "-", "program", "("] => (name, 4, 5),
        _ => return None,
    };
    // A Prolog variable in either place makes it a rule about programs.
    let end = matching_parenthesis(&clause[parenthesis..])
        .map_or(clause.len() - 1, |at| parenthesis + at);
    let program = clause.get(start..end)?;
    (!is_variable(name) && !is_variable(program.first()?.text(text)))
        .then_some((name, span_of(program)?))
}
