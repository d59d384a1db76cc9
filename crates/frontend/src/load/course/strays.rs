//! Finds *stray* programs: IMP or LAMBDA terms in a Prolog file that stand in none of the usual
//! places, which `prolog.rs` and `goals.rs` search.
//!
//! ```text
//! show :- mytrace((x = 1 ; x = x + 1), x, []).
//! :- time(run({x = 2}, x, _)).
//! example(small, {x = 3}, 3).
//! ```
//!
//! Here the goal's name says nothing, so a term is known by its shape alone. Each argument is
//! tried, and if it is no program, then the arguments inside it.
//!
//! A *clause* is `head.` or `head :- body.`, a *goal* is one call in a body, and a *functor* is the
//! name before a `(`. A term is *ground* if it has no Prolog variable, a name with a capital.

use std::collections::BTreeSet;

use comm_isa::Span;

use super::constructors::{is_constructor, unknown_constructors};
use super::contents::Definition;
use super::goals::{is_variable, neck_of, skipped_state_warning};
use super::terms::{begins_with, inside_parentheses, span_of, split_at_commas};
use crate::diagnostic::quoted;
use crate::syntax::{NAME, NUMBER, Token};
use crate::{Diagnostic, Language, Remedy};

/// Each level reads its tokens again, so this keeps the search linear.
const DEEPEST_SEARCHED: usize = 8;

/// A program's result and state are among this many arguments after it. That keeps the search linear too.
const NEAREST_ARGUMENTS: usize = 4;

/// The arguments of these are text to show, or operators.
const IGNORED_GOALS: &[&str] = &["write", "writeln", "writeq", "print", "format", "op"];

/// A goal with one of these in its name runs its first argument, in whatever language that is.
const RUNNING_WORDS: &[&str] = &["run", "trace", "eval", "exec", "interp", "step"];

/// A term that begins with one of these is a program of some language, wherever it stands.
const SYNTAX_WORDS: &[&str] = &["seq", "assign", "let", "app", "lam", "lambda"];

const EXPRESSION_TOKENS: &[&str] = &[NAME, NUMBER, "+", "-", "*", "/", "(", ")"];

/// Finds the stray programs of one clause.
pub(super) struct Search<'s> {
    text: &'s str,
    /// Where the programs begin that were found in other ways.
    known_starts: &'s BTreeSet<u32>,
    /// The clause's name.
    name: &'s str,
    /// Whether the search is past the `:-`. Only there does `eval(…)` run a program: in a head,
    /// `eval(num(0), 0)` is a pattern of the interpreter.
    is_in_body: bool,
    found: Vec<Definition>,
}

impl<'s> Search<'s> {
    pub fn in_clause(
        clause: &[Token],
        known_starts: &'s BTreeSet<u32>,
        text: &'s str,
    ) -> Vec<Definition> {
        let (head, body) = match neck_of(clause, text) {
            Some(neck) => (&clause[..neck], &clause[neck + 2..]),
            None => (clause, &[][..]),
        };
        let name = head.first().map_or("goal", |first| first.text(text));
        let mut search = Self {
            text,
            known_starts,
            name: name.trim_matches('\''),
            is_in_body: false,
            found: Vec::new(),
        };
        search.inside(head, 0);
        search.is_in_body = true;
        search.arguments("", body, 0);
        search.found
    }

    /// Searches each pair of parentheses or brackets among the tokens.
    fn inside(&mut self, tokens: &[Token], depth: usize) {
        if depth > DEEPEST_SEARCHED {
            return;
        }
        let mut open = Vec::new();
        for (position, token) in tokens.iter().enumerate() {
            match token.text(self.text) {
                "(" | "[" | "{" => open.push(position),
                ")" | "]" | "}" => {
                    if let Some(start) = open.pop()
                        && open.is_empty()
                    {
                        let functor = self.functor_before(tokens, start);
                        self.arguments(functor, &tokens[start + 1..position], depth + 1);
                    }
                }
                _ => {}
            }
        }
    }

    /// The name that the bracket at `position` belongs to, or else the empty text.
    fn functor_before(&self, tokens: &[Token], position: usize) -> &'s str {
        match position.checked_sub(1) {
            Some(before) if is_constructor(&tokens[before..]) => tokens[before].text(self.text),
            _ => "",
        }
    }

    /// Searches the arguments of `functor`. Without one, they are goals or a list's elements.
    fn arguments(&mut self, functor: &str, tokens: &[Token], depth: usize) {
        if IGNORED_GOALS.contains(&functor) {
            return;
        }
        let is_running = self.is_in_body && RUNNING_WORDS.iter().any(|word| functor.contains(word));
        let arguments = split_at_commas(tokens, self.text);
        for (index, &argument) in arguments.iter().enumerate() {
            let value = self.value_of_variable(argument);
            let term = value.unwrap_or(argument);
            // A bare `x = 1` may be a goal or a part of a state, and `(a -> b)` is Prolog's own `if`.
            let may_be_program =
                !functor.is_empty() || value.is_some() || self.begins_with(term, "{");
            let language = match self.language_of(term) {
                Some(language) if may_be_program => Some(language),
                _ if is_running && index == 0 && self.is_foreign(term) => Some(Language::Imp),
                _ => None,
            };
            match language {
                Some(language) => self.add(term, language, &arguments[index + 1..]),
                None => self.inside(argument, depth),
            }
        }
    }

    /// The `term` of `Variable = term`.
    fn value_of_variable<'k>(&self, goal: &'k [Token]) -> Option<&'k [Token]> {
        match goal {
            [left, equals, term @ ..]
                if equals.kind == "=" && is_variable(left.text(self.text)) =>
            {
                Some(term)
            }
            _ => None,
        }
    }

    /// The language that a term has the shape of. One of another language counts as IMP, to which
    /// `constructors.rs` will object.
    fn language_of(&self, term: &[Token]) -> Option<Language> {
        let start = term.iter().position(|token| token.kind != "(")?;
        let bare = &term[start..];
        let first = bare[0].text(self.text);
        let begins_statement =
            ["{", "if", "while", "skip"].contains(&first) || self.is_assignment(bare);
        let assigns = bare.windows(2).any(|pair| self.is_assignment(pair));
        if begins_statement && assigns {
            return Some(Language::Imp);
        }
        if self.prolog_variable(term).is_some() {
            return None;
        }
        let unknown = unknown_constructors(term, self.text);
        if !unknown.is_empty() {
            let outermost = if first == "[" { unknown[0].name } else { first };
            let is_program = SYNTAX_WORDS.contains(&outermost) || ["if", "while"].contains(&first);
            return is_program.then_some(Language::Imp);
        }
        if first == "while" && is_constructor(bare) {
            return Some(Language::Imp);
        }
        let is_lambda = !assigns && first != "[" && self.has_mark_of_lambda(term);
        is_lambda.then_some(Language::Lambda)
    }

    /// Whether the tokens begin with `x =`.
    fn is_assignment(&self, tokens: &[Token]) -> bool {
        let [name, equals, ..] = tokens else {
            return false;
        };
        name.kind == NAME && equals.kind == "=" && !is_variable(name.text(self.text))
    }

    /// `$`, `let(`, or a function that uses its parameter. `int -> int` is a type.
    fn has_mark_of_lambda(&self, term: &[Token]) -> bool {
        let words: Vec<&str> = term.iter().map(|token| token.text(self.text)).collect();
        if words.contains(&";") {
            return false;
        }
        if words.contains(&"$") || words.windows(2).any(|pair| pair == ["let", "("]) {
            return true;
        }
        let Some(arrow) = words.windows(3).position(|three| three[1..] == ["-", ">"]) else {
            return false;
        };
        let parameter = words[arrow];
        !["int", "bool", ")"].contains(&parameter) && words[arrow + 1..].contains(&parameter)
    }

    /// Whether the term is `name(…)` of an unknown name, with no Prolog variable inside.
    fn is_foreign(&self, term: &[Token]) -> bool {
        let is_ground = self.prolog_variable(term).is_none();
        is_constructor(term) && is_ground && !unknown_constructors(term, self.text).is_empty()
    }

    fn prolog_variable<'k>(&self, term: &'k [Token]) -> Option<&'k Token> {
        term.iter()
            .find(|token| token.kind == NAME && is_variable(token.text(self.text)))
    }

    fn begins_with(&self, term: &[Token], word: &str) -> bool {
        begins_with(term, word, self.text)
    }

    /// Adds a program, unless it is known. The arguments after it may have its result and its state.
    fn add(&mut self, term: &[Token], language: Language, later_arguments: &[&[Token]]) {
        let Some(mut span) = span_of(term) else {
            return;
        };
        if self
            .known_starts
            .range(span.start..span.end)
            .next()
            .is_some()
        {
            return;
        }
        if let Some(pair) = self.span_of_pair(term) {
            span = pair;
        } else if language == Language::Imp
            && let Some(next) = later_arguments.first()
            && self.is_result(next, term)
        {
            span = span.to(next[next.len() - 1].span);
        }
        let nearest = &later_arguments[..later_arguments.len().min(NEAREST_ARGUMENTS)];
        let mut definition = Definition::new(self.name.to_owned(), language, span);
        definition.warning = match self.prolog_variable(term) {
            Some(variable) => Some(self.variable_warning(variable)),
            None => skipped_state_warning(nearest, self.text),
        };
        self.found.push(definition);
    }

    /// `commands, result` if the term is `(commands, result)`.
    fn span_of_pair(&self, term: &[Token]) -> Option<Span> {
        let inside = inside_parentheses(term)?;
        if split_at_commas(inside, self.text).len() == 1 {
            return None;
        }
        span_of(inside)
    }

    /// A result is an expression in the commands' variables. A bare `55` is rather the expected answer.
    fn is_result(&self, argument: &[Token], commands: &[Token]) -> bool {
        let is_expression = argument.iter().all(|token| token.is_any(EXPRESSION_TOKENS));
        let Some(name) = argument.iter().find(|token| token.kind == NAME) else {
            return false;
        };
        let name = name.text(self.text);
        is_expression
            && !is_variable(name)
            && commands.iter().any(|token| token.text(self.text) == name)
    }

    fn variable_warning(&self, variable: &Token) -> Diagnostic {
        let name = variable.text(self.text).to_owned();
        Diagnostic::warning(format!("{} gets no value from Prolog here", quoted(&name)))
            .label(
                variable.span,
                "this is taken for a variable of IMP, which starts as 0",
            )
            .advise(Remedy::GiveValue { name })
    }
}
