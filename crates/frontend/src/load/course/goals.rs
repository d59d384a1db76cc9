//! Finds the IMP and LAMBDA programs that a Prolog file passes to `run(…)`, or keeps in facts.
//!
//! A Prolog file is a list of *clauses*: a *fact* is `name(TERM).`, and a *rule* is
//! `head :- goal, goal.`, whose `:-` is its *neck*. A word with a capital is a *variable*. Each of
//! these lines holds a program, and the last only gives one another name:
//!
//! ```text
//! double(x -> x + x).
//! count :- run({x = 1}, x, V).
//! later :- T = {x = 2}, run(T, V).
//! demo :- double(T), run(T, V).
//! ```
//!
//! The interpreter in the same file has clauses of much the same shape. Those are about variables,
//! so only a *ground* term, which has none, is taken for a program.

use std::collections::HashMap;

use comm_isa::Span;

use super::contents::Definition;
use super::terms::{begins_with, inside_parentheses, span_of, split_at_commas};
use crate::syntax::{NAME, Token};
use crate::{Diagnostic, Language, Remedy};

/// Collects the programs in one file's clauses.
pub(super) struct Finder<'t> {
    text: &'t str,
    pub programs: Vec<Definition>,
    /// For `demo :- fact(T), run(T, V).`, the fact's program under the rule's name.
    pub aliases: Vec<Definition>,
    namesakes: HashMap<String, Namesakes>,
}

/// The programs that were found in clauses of one name.
struct Namesakes {
    count: usize,
    /// An index into `programs`.
    first: usize,
}

/// `name(a, b)`. It has at least one argument, though that may have no tokens.
struct Compound<'t> {
    name: &'t str,
    arguments: Vec<&'t [Token]>,
}

impl<'t> Compound<'t> {
    fn parse(tokens: &'t [Token], text: &'t str) -> Option<Self> {
        let (name, rest) = tokens.split_first()?;
        let inside = inside_parentheses(rest)?;
        Some(Self {
            name: name.text(text),
            arguments: split_at_commas(inside, text),
        })
    }
}

impl<'t> Finder<'t> {
    pub fn new(text: &'t str) -> Self {
        Self {
            text,
            programs: Vec::new(),
            aliases: Vec::new(),
            namesakes: HashMap::new(),
        }
    }

    pub fn scan(&mut self, clause: &[Token]) {
        match neck_of(clause, self.text) {
            Some(neck) => self.rule(&clause[..neck], &clause[neck + 2..]),
            None => self.fact(clause),
        }
    }

    fn rule(&mut self, head: &[Token], body: &[Token]) {
        let name = head.first().map_or("goal", |first| first.text(self.text));
        let goals = split_at_commas(body, self.text);
        for goal in &goals {
            if let Some(call) = Compound::parse(goal, self.text)
                && call.name.starts_with("run")
            {
                self.run_goal(name, &call.arguments, &goals);
            }
        }
    }

    /// Adds the program of a fact `name(PROGRAM)` or `name({…}, RESULT)`. An interpreter's own
    /// facts are left out, as they are about variables or have more arguments.
    fn fact(&mut self, clause: &[Token]) {
        let Some(fact) = Compound::parse(clause, self.text) else {
            return;
        };
        let is_program = match fact.arguments[..] {
            [term] => {
                // The block may stand in parentheses, with its result: `({…}, x)`.
                let has_block = term.iter().take(2).any(|token| token.kind == "{");
                has_block || self.language_of(term) == Some(Language::Lambda)
            }
            [commands, _result] => commands.first().is_some_and(|first| first.kind == "{"),
            _ => false,
        };
        if is_program {
            self.add(fact.name, fact.arguments[0], &fact.arguments[1..]);
        }
    }

    /// A goal `run(…)` with these arguments, which is one of the `goals` of the rule `name`.
    fn run_goal(&mut self, name: &str, arguments: &[&[Token]], goals: &[&[Token]]) {
        let other_arguments = &arguments[1..];
        let [variable] = arguments[0] else {
            return self.add(name, arguments[0], other_arguments);
        };
        // The program is in another goal, which gives this variable its value.
        let variable = variable.text(self.text);
        for goal in goals {
            if let [left, equals, term @ ..] = goal
                && left.text(self.text) == variable
                && equals.kind == "="
            {
                return self.add(name, term, other_arguments);
            }
            if let Some(program) = self.program_of_fact(goal, variable) {
                let mut alias = program.clone();
                alias.name = name.to_owned();
                return self.aliases.push(alias);
            }
        }
    }

    /// If `goal` is `fact(variable)`, the program that was found in that fact.
    fn program_of_fact(&self, goal: &[Token], variable: &str) -> Option<&Definition> {
        let fact = Compound::parse(goal, self.text)?;
        if !matches!(fact.arguments[0], [only] if only.text(self.text) == variable) {
            return None;
        }
        let namesakes = self.namesakes.get(fact.name)?;
        Some(&self.programs[namesakes.first])
    }

    /// Adds `argument` if it is a program. The arguments after it may have its result and its state.
    fn add(&mut self, name: &str, argument: &[Token], other_arguments: &[&[Token]]) {
        let pair = self.inside_pair(argument);
        let term = pair.unwrap_or(argument);
        let Some(mut span) = self.span_of_program(term) else {
            return;
        };
        let Some(language) = self.language_of(term) else {
            return;
        };
        if language == Language::Imp
            && pair.is_none()
            && let Some(next) = other_arguments.first()
        {
            span = self.with_result(span, next);
        }
        let mut definition = Definition::new(self.unique_name(name), language, span);
        definition.warning = skipped_state_warning(other_arguments, self.text);
        self.programs.push(definition);
    }

    /// `commands, result` if the term is `(commands, result)`.
    fn inside_pair<'k>(&self, term: &'k [Token]) -> Option<&'k [Token]> {
        let inside = inside_parentheses(term)?;
        let has_comma = split_at_commas(inside, self.text).len() > 1;
        has_comma.then_some(inside)
    }

    /// The span of a term, if it could be a program or a part of one.
    fn span_of_program(&self, term: &[Token]) -> Option<Span> {
        if !is_ground(term, self.text) || is_list(term, self.text) {
            return None;
        }
        span_of(term)
    }

    /// Extends an IMP program's commands over the next argument, if that is its result.
    fn with_result(&self, commands: Span, next_argument: &[Token]) -> Span {
        let Some(result) = self.span_of_program(next_argument) else {
            return commands;
        };
        // After `T = {…}, run(T, x)`, the two are apart. That program shows its state instead.
        match self.text.get(commands.end as usize..result.start as usize) {
            Some(gap) if gap.trim() == "," => commands.to(result),
            _ => commands,
        }
    }

    /// The name for the program that is added next: `demo`, and then `demo-2` and so on.
    fn unique_name(&mut self, name: &str) -> String {
        let name = name.trim_matches('\'');
        let namesakes = self.namesakes.entry(name.into()).or_insert(Namesakes {
            count: 0,
            first: self.programs.len(),
        });
        namesakes.count += 1;
        match namesakes.count {
            1 => name.to_owned(),
            count => format!("{name}-{count}"),
        }
    }

    fn language_of(&self, term: &[Token]) -> Option<Language> {
        guess_language(&self.text[span_of(term)?.range()])
    }
}

/// The index of the `:-` after a rule's head, or of the `?-` of a query. Each is two tokens.
pub(super) fn neck_of(clause: &[Token], text: &str) -> Option<usize> {
    let mut pairs = clause.windows(2);
    pairs.position(|pair| matches!(pair[0].text(text), ":" | "?") && pair[1].kind == "-")
}

/// A warning, if an argument is a list with elements. A Prolog interpreter takes the first values
/// of the variables from such a list, but we do not read it.
pub(super) fn skipped_state_warning(arguments: &[&[Token]], text: &str) -> Option<Diagnostic> {
    let state = arguments
        .iter()
        .find(|argument| is_list(argument, text) && is_ground(argument, text))?;
    let has_elements = matches!(state, [_open, _, .., _close]);
    if !has_elements {
        return None;
    }
    let warning = Diagnostic::warning("a goal's list of variables is not read")
        .label(span_of(state)?, "these values are skipped")
        .advise(Remedy::GiveFirstValues);
    Some(warning)
}

fn is_ground(term: &[Token], text: &str) -> bool {
    let mut names = term.iter().filter(|token| token.kind == NAME);
    !names.any(|name| is_variable(name.text(text)))
}

fn is_list(term: &[Token], text: &str) -> bool {
    begins_with(term, "[", text)
}

pub(super) fn is_variable(word: &str) -> bool {
    word.starts_with(|first: char| first.is_uppercase() || first == '_')
}

/// Guesses a term's language from symbols that are typical of it, such as `=` or `->`.
pub(super) fn guess_language(term: &str) -> Option<Language> {
    let is_block = term.trim_start_matches(['(', ' ']).starts_with('{');
    let without_comparisons = term.replace("==", "").replace("=<", "").replace(">=", "");
    let assigns = without_comparisons.contains('=');
    if is_block || assigns {
        return Some(Language::Imp);
    }
    // IMP has `if(` too, but only IMP has `skip`.
    let lambda_marks = ["->", "$", "let(", "if("];
    if lambda_marks.iter().any(|mark| term.contains(mark)) && !term.contains("skip") {
        return Some(Language::Lambda);
    }
    term.contains("while(").then_some(Language::Imp)
}
