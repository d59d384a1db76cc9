//! Finds the programs in a Prolog file.
//!
//! A file is a list of *clauses*, each ending in a full stop. Programs are found in three ways, and
//! only those of the first way that finds any are run. The others draw a warning.
//!
//! - `defpg(NAME, {C}, E).` and `NAME :- program({C}, E).` define one, with commands `C` and result
//!   `E`.
//! - `goals.rs` finds those in facts and in calls of `run(…)`. An *alias* is a second name for one.
//! - `strays.rs` finds the *strays*: terms anywhere else that have the shape of a program.

use std::collections::{BTreeSet, HashMap, HashSet};

use comm_isa::Span;

use super::constructors::objection;
use super::contents::{Command, Contents, Definition};
use super::goals::{Finder, guess_language, is_variable};
use super::strays::Search;
use super::terms::{matching_parenthesis, sentences, span_of};
use crate::Language;
use crate::languages::PROLOG;
use crate::syntax::{Token, tokenize};

/// For the error about a file that holds no program.
pub(super) const LOOKED_FOR: &str = "`defpg(NAME, {C}, E).`, `NAME :- program({C}, E).`, \
    goals such as `run(C, E, …)`, and facts that hold a LAMBDA term";

/// The tokens that it takes to tell a defining clause: `NAME`, `:`, `-`, `program` and `(`.
const TELLING_TOKENS: usize = 5;

pub(super) fn scan(text: &str) -> Contents {
    let tokens = tokenize(text, Span::new(0, text.len()), &PROLOG);
    let clauses = sentences(&tokens, text);
    let mut defined = Vec::new();
    let mut finder = Finder::new(text);
    for clause in &clauses {
        match definition(clause, text) {
            Some(definition) => defined.push(definition),
            None => finder.scan(clause),
        }
    }
    let mut in_goals = finder.programs;
    let mut aliases = finder.aliases;
    let known: Vec<&Definition> = defined.iter().chain(&in_goals).chain(&aliases).collect();
    let mut strays = strays(&clauses, &known, text);
    for programs in [&mut defined, &mut in_goals, &mut aliases, &mut strays] {
        add_objections(programs, &tokens, text);
    }

    let mut contents = Contents::default();
    let reason = if defined.is_empty() {
        "only the programs of `run(…)` goals and of simple facts are, where a file has any"
    } else {
        "only the programs of `defpg` and `program(…)` are, where a file has any"
    };
    for programs in [defined, in_goals, strays] {
        if contents.commands.is_empty() {
            for program in programs {
                define_and_run(&mut contents, program);
            }
        } else {
            contents.pass_over(programs, reason);
        }
    }
    contents.passed_over.extend(aliases);
    contents
}

/// The programs besides the `known` ones, each with a name of its own: `demo`, `demo-2` and so on.
fn strays(clauses: &[&[Token]], known: &[&Definition], text: &str) -> Vec<Definition> {
    let known_starts: BTreeSet<u32> = known.iter().map(|program| program.text.start).collect();
    let mut strays = Vec::new();
    for clause in clauses {
        strays.extend(Search::in_clause(clause, &known_starts, text));
    }

    let mut taken: HashSet<String> = known.iter().map(|program| program.name.clone()).collect();
    let mut last_numbers = HashMap::new();
    for stray in &mut strays {
        let clause_name = stray.name.clone();
        let number = last_numbers.entry(clause_name.clone()).or_insert(1);
        while !taken.insert(stray.name.clone()) {
            *number += 1;
            stray.name = format!("{clause_name}-{number}");
        }
    }
    strays
}

/// Marks the programs that are in another language. `tokens` are the whole file's.
fn add_objections(programs: &mut [Definition], tokens: &[Token], text: &str) {
    // Many rules may give one fact's program another name, and it is examined only once.
    let mut objections = HashMap::new();
    for program in programs {
        let first = tokens.partition_point(|token| token.span.start < program.text.start);
        let end = tokens.partition_point(|token| token.span.start < program.text.end);
        let found = objections
            .entry(first)
            .or_insert_with(|| objection(&tokens[first..end], program.language, text));
        program.objection = found.clone();
    }
}

fn define_and_run(contents: &mut Contents, definition: Definition) {
    contents.commands.push(Command {
        title: definition.name.clone(),
        text: definition.text,
        language: None,
    });
    contents.definitions.push(definition);
}

/// The program that a clause defines, if it has one of the two defining shapes.
fn definition(clause: &[Token], text: &str) -> Option<Definition> {
    let first_tokens = clause.iter().take(TELLING_TOKENS);
    let words: Vec<&str> = first_tokens.map(|token| token.text(text)).collect();
    // `open` is the index of the `(`, and `start` that of the program's first token.
    let (name, open, start) = match words[..] {
        ["defpg", "(", name, ",", _] => (name, 1, 4),
        [name, ":", "-", "program", "("] => (name, 4, 5),
        _ => return None,
    };
    // If the `(` is never closed, the program's parser will say what is wrong.
    let end = match matching_parenthesis(&clause[open..]) {
        Some(distance) => open + distance,
        None => clause.len() - 1,
    };
    let program = clause.get(start..end)?;
    // A Prolog variable in either place makes it a rule about programs.
    if is_variable(name) || is_variable(program.first()?.text(text)) {
        return None;
    }
    let span = span_of(program)?;
    let language = guess_language(&text[span.range()]).unwrap_or(Language::Imp);
    let name = name.trim_matches('\'').to_owned();
    Some(Definition::new(name, language, span))
}
