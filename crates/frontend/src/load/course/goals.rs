//! Programs that a Prolog file does not define as such: those in `run(…)` goals, and terms in facts.

use std::collections::HashMap;

use super::contents::Definition;
use super::terms::{matching_parenthesis, span_of};
use crate::syntax::{NAME, Token};
use crate::{Diagnostic, Language, Remedy};

#[derive(Default)]
pub(super) struct Found {
    pub programs: Vec<Definition>,
    /// For `demo :- fact(T), run(T, V).`, the fact's program under the clause's name.
    pub aliases: Vec<Definition>,
    /// How many programs have had each name, and the first of them.
    names: HashMap<String, (usize, usize)>,
}

pub(super) fn is_variable(word: &str) -> bool {
    word.starts_with(|first: char| first.is_uppercase() || first == '_')
}

/// The language whose marks the term has.
pub(super) fn language_of(term: &str) -> Option<Language> {
    let is_imperative = term.trim_start_matches(['(', ' ']).starts_with('{');
    let assigns = term
        .replace("==", "")
        .replace("=<", "")
        .replace(">=", "")
        .contains('=');
    if !is_imperative
        && !assigns
        && ["->", "$", "let(", "if("]
            .iter()
            .any(|mark| term.contains(mark))
        && !term.contains("skip")
    {
        Some(Language::Lambda)
    } else {
        (is_imperative || assigns || term.contains("while(")).then_some(Language::Imp)
    }
}

impl Found {
    pub fn scan(&mut self, clause: &[Token], text: &str) {
        let is_neck =
            |pair: &[Token]| [":", "?"].contains(&pair[0].text(text)) && pair[1].kind == "-";
        let Some(neck) = clause.windows(2).position(is_neck) else {
            return self.fact(clause, text);
        };
        let name = clause[..neck]
            .first()
            .map_or("goal", |head| head.text(text));
        let goals = split(&clause[neck + 2..], text);
        for goal in &goals {
            match call(goal, text) {
                Some((predicate, arguments)) if predicate.starts_with("run") => {
                    self.goal(name, &arguments, &goals, text)
                }
                _ => {}
            }
        }
    }

    /// `name(TERM).` An interpreter's own facts are about variables, or have more arguments.
    fn fact(&mut self, clause: &[Token], text: &str) {
        let Some((name, arguments)) = call(clause, text) else {
            return;
        };
        let is_program = match arguments[..] {
            [term] => span_of(term).is_some_and(|it| {
                language_of(&text[it.range()]) == Some(Language::Lambda)
                    || term.iter().take(2).any(|token| token.kind == "{")
            }),
            [commands, _] => commands.first().is_some_and(|first| first.kind == "{"),
            _ => false,
        };
        if is_program {
            self.add(name, &arguments, text);
        }
    }

    fn goal(&mut self, name: &str, arguments: &[&[Token]], goals: &[&[Token]], text: &str) {
        let [variable] = arguments[0] else {
            return self.add(name, arguments, text);
        };
        let names_it =
            |tokens: &[Token]| matches!(tokens, [only] if only.text(text) == variable.text(text));
        for goal in goals {
            if let [left, equals, term @ ..] = goal
                && names_it(&[*left])
                && equals.kind == "="
            {
                return self.add(name, &[&[term], &arguments[1..]].concat(), text);
            }
            if let Some((fact, arguments)) = call(goal, text)
                && names_it(arguments[0])
                && let Some(&(_, index)) = self.names.get(fact)
            {
                return self.aliases.push(Definition {
                    name: name.into(),
                    ..self.programs[index].clone()
                });
            }
        }
    }

    /// The program that the first argument begins, if it is one. IMP's result may be the second.
    fn add(&mut self, name: &str, arguments: &[&[Token]], text: &str) {
        let is_ground = |term: &[Token]| {
            !term
                .iter()
                .any(|token| token.kind == NAME && is_variable(token.text(text)))
        };
        let is_list = |term: &[Token]| term.first().is_some_and(|first| first.text(text) == "[");
        let term = match arguments[0] {
            [open, inside @ .., _]
                if open.kind == "("
                    && matching_parenthesis(arguments[0]) == Some(inside.len() + 1)
                    && split(inside, text).len() > 1 =>
            {
                inside
            }
            term => term,
        };
        let Some(mut span) = span_of(term).filter(|_| is_ground(term) && !is_list(term)) else {
            return;
        };
        let Some(language) = language_of(&text[span.range()]) else {
            return;
        };
        let result = arguments
            .get(1)
            .filter(|result| is_ground(result) && !is_list(result));
        if language == Language::Imp
            && term.len() == arguments[0].len()
            && let Some(result) = result.and_then(|it| span_of(it))
        {
            // A term that a variable stands for is not next to its result, and then its state is shown.
            if text
                .get(span.end as usize..result.start as usize)
                .is_some_and(|gap| gap.trim() == ",")
            {
                span = span.to(result);
            }
        }
        let state = arguments[1..]
            .iter()
            .find(|argument| is_list(argument) && is_ground(argument));
        let warning = state
            .filter(|list| list.len() > 2)
            .and_then(|list| span_of(list))
            .map(|list| {
                Diagnostic::warning("a goal's list of variables is not read")
                    .label(list, "these values are skipped")
                    .advise(Remedy::GiveFirstValues)
            });

        let name = name.trim_matches('\'');
        let (count, _) = self
            .names
            .entry(name.into())
            .or_insert((0, self.programs.len()));
        *count += 1;
        let name = if *count == 1 {
            name.into()
        } else {
            format!("{name}-{count}")
        };
        self.programs.push(Definition {
            name,
            parameters: Vec::new(),
            language,
            text: span,
            warning,
        });
    }
}

/// `name(a, b)` as its name and its arguments.
fn call<'k, 't>(tokens: &'k [Token], text: &'t str) -> Option<(&'t str, Vec<&'k [Token]>)> {
    let [name, open, inside @ .., _] = tokens else {
        return None;
    };
    let is_whole = open.kind == "(" && matching_parenthesis(&tokens[1..]) == Some(inside.len() + 1);
    is_whole.then(|| (name.text(text), split(inside, text)))
}

/// Cuts at the commas that are outside all brackets.
fn split<'k>(tokens: &'k [Token], text: &str) -> Vec<&'k [Token]> {
    let mut depth = 0;
    let is_outer_comma = |token: &Token| {
        let word = token.text(text);
        depth +=
            i32::from(["(", "[", "{"].contains(&word)) - i32::from([")", "]", "}"].contains(&word));
        depth == 0 && word == ","
    };
    tokens.split(is_outer_comma).collect()
}
