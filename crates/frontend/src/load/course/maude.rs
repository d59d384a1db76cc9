//! Finds the programs in a file for Maude, a tool in which courses define languages. Besides that
//! definition (the *semantics*), the file has *equations* (`eq`) that name programs, and *commands*
//! (`rew`, `red`) that run them. Each sentence ends in a full stop, and three kinds count:
//!
//! ```text
//! eq gcd(A:Int, B:Int) = main { … } .    defines a BORNEO program, with parameters
//! rew run gcd(77, 21) .                  runs one, by its name or written out
//! red eval(…) .                          runs a Simple program
//! ```
//!
//! IMP programs, which `k_imp.rs` recognises, are run only if the file has none of these. Otherwise
//! they are *passed over*: kept, but run only when the user asks for them by name.

use std::collections::HashSet;
use std::sync::Arc;

use comm_isa::Span;

use super::contents::{Command, Contents, Definition};
use super::k_imp;
use super::terms::{
    Application, begins_with, matching_parenthesis, on_one_line, sentences, span_of,
};
use crate::languages::{MAUDE, Macros};
use crate::syntax::{Token, tokenize};
use crate::{Diagnostic, Language, Remedy};

/// For the error about a file that holds no program.
pub(super) const LOOKED_FOR: &str = "`eq NAME = main { … } .`, `eq NAME = ( int x ; … ) .`, `rew run TERM .` and `red eval(PROGRAM) .`";

const COMMAND_WORDS: &[&str] = &["rew", "rewrite", "frew", "frewrite", "red", "reduce"];

/// `eq NAME(M, N) = RIGHT`
struct Equation<'t> {
    name: String,
    parameters: Vec<String>,
    right: &'t [Token],
    /// The span of `right`.
    span: Span,
}

impl<'t> Equation<'t> {
    /// The equation that the tokens after `eq` are, if it may define a program.
    fn parse(tokens: &'t [Token], text: &str) -> Option<Self> {
        let equals = tokens.iter().position(|token| token.kind == "=")?;
        let left = on_one_line(&tokens[..equals], text);
        let left = Application::parse(&left);
        // The semantics has equations of its own about programs, such as those of `run`.
        if left.name.contains(' ') || left.name == "run" {
            return None;
        }
        let right = without_parentheses(&tokens[equals + 1..]);
        Some(Self {
            name: left.name.into(),
            parameters: left.arguments.into_iter().map(without_sort).collect(),
            right,
            span: span_of(right)?,
        })
    }

    fn into_definition(self, language: Language) -> Definition {
        let mut definition = Definition::new(self.name, language, self.span);
        definition.parameters = self.parameters;
        definition
    }
}

/// The definitions of IMP in a file.
#[derive(Default)]
struct ImpDefinitions {
    programs: Vec<Definition>,
    /// Those without declarations, which are mostly parts of the programs.
    statements: Vec<Definition>,
    macros: Macros,
}

impl ImpDefinitions {
    fn add(&mut self, equation: Equation<'_>, text: &str) {
        if equation.parameters.is_empty() {
            self.macros.insert(equation.name.clone(), equation.span);
        }
        if k_imp::is_program(equation.right, text) {
            self.programs.push(equation.into_definition(Language::Imp));
        } else if k_imp::is_statement(equation.right, text) {
            self.statements
                .push(equation.into_definition(Language::Imp));
        }
    }

    fn names(&self) -> HashSet<&str> {
        let all = self.programs.iter().chain(&self.statements);
        all.map(|definition| &*definition.name).collect()
    }
}

pub(super) fn scan(text: &str) -> Contents {
    let tokens = tokenize(text, Span::new(0, text.len()), &MAUDE.lexicon);
    let mut contents = Contents::default();
    let mut imp = ImpDefinitions::default();
    // The tokens after each `rew` or `red`.
    let mut requests = Vec::new();
    for sentence in sentences(&tokens, text) {
        let Some(keyword) = find_keyword(sentence, text) else {
            continue;
        };
        let rest = &sentence[keyword + 1..];
        if sentence[keyword].text(text) != "eq" {
            requests.push(rest);
        } else if let Some(equation) = Equation::parse(rest, text) {
            if is_borneo(equation.right, text) {
                contents
                    .definitions
                    .push(equation.into_definition(Language::Borneo));
            } else {
                imp.add(equation, text);
            }
        }
    }

    let imp_names = imp.names();
    let mut imp_commands = Vec::new();
    let mut has_other_language = !contents.definitions.is_empty();
    for request in requests {
        let imp_command = k_imp::command(request, &imp_names, text);
        if let Some(other) = command(request, text) {
            // `run` and `eval` may be given an IMP program too, which then is all of their argument.
            let is_imp = imp_command
                .as_ref()
                .is_some_and(|imp| imp.text == other.text);
            contents.commands.push(other);
            if !is_imp {
                has_other_language = true;
                continue;
            }
        }
        if let Some(imp_command) = imp_command {
            contents
                .warnings
                .extend(skipped_state_warning(request, text));
            imp_commands.push(imp_command);
        }
    }

    contents.macros = Some(Arc::new(std::mem::take(&mut imp.macros)));
    if has_other_language {
        pass_over_imp(&mut contents, imp, &imp_commands);
    } else {
        contents.commands = imp_commands;
        if imp.programs.is_empty() {
            contents.definitions = imp.statements;
        } else {
            contents.definitions = imp.programs;
            contents.passed_over = imp.statements;
        }
    }
    contents
}

/// A program that is written out in a command gets a name to be picked by: `imp-1` and so on.
fn pass_over_imp(contents: &mut Contents, imp: ImpDefinitions, commands: &[Command]) {
    let mut programs = imp.programs;
    let written_out = commands.iter().filter(|command| command.language.is_some());
    for (index, command) in written_out.enumerate() {
        let name = format!("imp-{}", index + 1);
        programs.push(Definition::new(name, Language::Imp, command.text));
    }
    contents.pass_over(
        programs,
        "IMP is run only where a file has no BORNEO or Simple",
    );
    contents.passed_over.extend(imp.statements);
}

/// A warning, if a command gives variables their first values, as `x |-> 1`, which we do not read.
fn skipped_state_warning(request: &[Token], text: &str) -> Option<Diagnostic> {
    let arrow = request
        .iter()
        .position(|token| text[token.span.start as usize..].starts_with("|->"))?;
    let variable = request[..arrow].last()?;
    let warning = Diagnostic::warning("a command's state is not read")
        .label(variable.span, "this variable starts as 0")
        .advise(Remedy::GiveFirstValues);
    Some(warning)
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

    let title = on_one_line(program, text);
    let span = span_of(program)?;
    Some(match language {
        Some(language) => Command::written_out(title, span, language),
        None => Command {
            title,
            text: span,
            language: None,
        },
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
