//! The grammar of the Zoo's lambda files, a rule to a function.

use chumsky::prelude::*;

use crate::lambda::{Command, Term, TermId};
use crate::languages::lambda::builder::Builder;
use crate::syntax::*;

/// `file = (directive ";"? | (definition | term) ";")*`, where the last `;` may be left out.
pub(super) fn file<'t>(builder: Builder<'t>) -> impl Rule<'t, Vec<Command>> {
    let term = term(builder);
    let terminator = next_is(&[END]).or(token(";").ignored());
    let terminated = definition(term.clone())
        .or(term.map(Command::Reduce))
        .then_ignore(terminator);
    directive()
        .then_ignore(tolerated(";").or_not())
        .or(terminated)
        .repeated()
        .collect()
}

/// `definition = name ":=" term`
fn definition<'t>(term: impl Rule<'t, TermId>) -> impl Rule<'t, Command> {
    lookahead(|next| next[0].kind == NAME && next[1].kind == ":=")
        .ignore_then(name())
        .then_ignore(token(":="))
        .then(term)
        .map(|(name, value)| Command::Define(name, value))
}

/// `directive = ":constant" name | ":lazy" | ":eager" | ":shallow" | ":deep" | ":context" | ":help" | ":quit"`
fn directive<'t>() -> impl Rule<'t, Command> {
    let constant = tolerated(":constant").ignore_then(name());
    let one_word = take("a directive", |next, _| match next.kind {
        ":lazy" => Some(Command::Lazy),
        ":eager" => Some(Command::Eager),
        ":shallow" => Some(Command::Shallow),
        ":deep" => Some(Command::Deep),
        ":context" => Some(Command::Context),
        ":help" => Some(Command::Help),
        ":quit" => Some(Command::Quit),
        _ => None,
    });
    constant.map(Command::Constant).or(one_word)
}

/// ```text
/// term   = binder* argument+
/// binder = ("^" | "λ") name+ "."
/// ```
fn term<'t>(builder: Builder<'t>) -> impl Rule<'t, TermId> {
    recursive(move |term| {
        let parameters = name().repeated().at_least(1).collect::<Vec<_>>();
        let binder = tolerated("^")
            .or(tolerated("λ"))
            .then(parameters)
            .then_ignore(token("."));
        let argument = argument(term, builder);
        let application = lookahead(|next| !next[0].is_any(LAMBDAS))
            .ignore_then(argument.clone())
            .foldl(argument.repeated(), move |function, argument| {
                builder.apply(function, argument)
            });
        binder
            .repeated()
            .foldr(application, move |(start, parameters), body| {
                builder.function(&parameters, body, start.to(builder.span(body)))
            })
            .boxed()
    })
}

const LAMBDAS: &[&str] = &["^", "λ"];

/// `argument = name | "(" term ")" | binder term`
fn argument<'t>(term: impl Rule<'t, TermId>, builder: Builder<'t>) -> BoxedRule<'t, TermId> {
    let variable = name().map(move |name| builder.add(Term::Variable(name.symbol), name.span));
    let function = next_is(LAMBDAS).ignore_then(nested_here(Nesting::Operand, term.clone()));
    described(
        EXPRESSION,
        choice((variable, parenthesised(term), function)),
    )
    .boxed()
}
