//! comm: as people write it on a blackboard, and exactly as the Zoo reads it.

use chumsky::prelude::*;

use super::with_names;
use crate::Diagnostic;
use crate::ast::Operator::*;
use crate::ast::{Declarations, Expression, Program, Rules, Statement, StatementKind};
use crate::diagnostic::Report;
use crate::print::Notation;
use crate::syntax::*;

const RULES: Rules = Rules {
    declarations: Declarations::Implicit,
    starts_at_zero: false,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: false,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("or", Or), ("and", And),
    ("=", Equal), ("!=", NotEqual), ("<>", NotEqual),
    ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract),
    ("*", Multiply), ("/", Divide), ("div", Divide), ("%", Remainder), ("mod", Remainder),
];

static NOTATION: Notation = Notation { operators: OPERATORS, ..Notation::BASIC };

const ASSERTION: &str = "an assertion";

#[rustfmt::skip]
const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "skip", "print", "new", "in", "if", "then", "else", "end", "while", "do", "done",
        "true", "false", "and", "or", "not",
    ],
    soft_keywords: &["let", "mod", "div"],
    symbols: &[":=", ";", "(", ")", "+", "-", "*", "/", "%", "=", "<", ">", "<=", ">=", "!=", "<>"],
    comments: &[Comment::Line("#")],
    unicode: true,
    special: assertion_or_primed_name,
};

static GRAMMAR: Grammar = Grammar {
    lexicon: LEXICON,
    refine,
    assign: ":=",
    hints: &[
        (&["pass", "nop", "noop"], "the command that does nothing is `skip`"),
        (&["fi", "endif"], "an `if` is closed by `end`"),
        (&["od", "endwhile", "wend"], "a `while` is closed by `done`"),
        (&["elif", "elseif", "elsif"], "write `else if … end`, with an `end` for each `if`"),
        (&["for", "repeat", "until", "loop"], "comm's only loop is `while … do … done`"),
        (&["var", "int"], "a variable needs no declaration; a local one is made by `new x := 0 in …`"),
        (&["write", "println", "echo", "return"], "`print e` shows a value"),
        (&["read", "input"], "a program's inputs are its variables: run it with `--set x=5`"),
        (&["begin"], "commands are grouped by `(` and `)`"),
        (&["=="], "comm compares with a single `=`"),
        (&[":="], "`:=` assigns to a variable, as a command; a condition compares with `=`"),
        (&["&&", "&", "||", "|", "!"], "conditions are combined by `and`, `or` and `not`"),
        (&["//", "/*"], "a comment begins with `#`, and division is `/`"),
        (&["=<", "=>"], "write `<=` or `>=`"),
        (&[":"], "write `:=` to assign, `then` after an `if` and `do` after a `while`"),
        (&["^"], "comm has no powers: multiply in a loop"),
        (&["["], "comm has no arrays; BORNEO and SmallC do"),
        (&["\"", "'"], "comm has only integers, and no text"),
    ],
    outer_braces: 0,
};

static ZOO_GRAMMAR: Grammar = Grammar {
    lexicon: Lexicon {
        soft_keywords: &[],
        symbols: &[":=", ";", "(", ")", "+", "-", "*", "/", "%", "=", "<"],
        unicode: false,
        special: |_| None,
        ..LEXICON
    },
    refine: |tokens, _, _| tokens,
    ..GRAMMAR
};

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &GRAMMAR, report);
    tokens.parse(program(RULES), report).map(with_names)
}

pub(crate) fn parse_zoo(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &ZOO_GRAMMAR, report);
    tokens
        .parse(program(Rules { declarations: Declarations::Unique, zoo: true, ..RULES }), report)
        .map(with_names)
}

/// A bare expression, as the program whose result it is.
pub(crate) fn parse_expression(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &GRAMMAR, report);
    let (result, names) = tokens.parse(expression(false).then_ignore(tolerated(";").or_not()), report)?;
    let mut program = Program::new(RULES, &NOTATION, Vec::new());
    program.result = Some(result);
    Some(with_names((program, names)))
}

fn program<'t>(rules: Rules) -> impl Rule<'t, Program> {
    let whole = Sequence { may_be_empty: !rules.zoo, ..COMMANDS };
    whole.until(&[END], command(rules.zoo)).map(move |body| Program::new(rules, &NOTATION, body))
}

const COMMANDS: Sequence = Sequence {
    begins_item: |next| match next[0].kind {
        NAME => [":=", "="].contains(&next[1].kind),
        kind => ["skip", "print", "new", "let", "if", "while"].contains(&kind),
    },
    may_be_empty: false,
};

/// A command, and what parts it from the next.
fn command<'t>(zoo: bool) -> impl Rule<'t, Statement> {
    let beyond_zoo = ahead(move |_, _| !zoo);
    let closers = move |other: &'static [&str]| if zoo { &[][..] } else { other };
    let assign = token(":=").or(beyond_zoo.clone().ignore_then(equals_sign()));
    let expression = expression(zoo);

    recursive(|command| {
        let block = |endings| COMMANDS.until(endings, command.clone());
        let otherwise = token("else").ignore_then(block(&["end", "done"]));
        let conditional =
            (expression.clone().then_ignore(token("then")).then(block(&["end", "else", "done"])))
                .then(otherwise.map(Some).or(beyond_zoo.clone().to(None)))
                .then_ignore(close("end", closers(&["done"])))
                .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
        let repetition = (expression.clone().then_ignore(token("do")).then(block(&["done", "end"])))
            .then_ignore(close("done", closers(&["end"])))
            .map(|(condition, body)| StatementKind::While(condition, body));
        let binding = (token("new").or(token("let")).ignore_then(name()).then_ignore(assign.clone()))
            .then(expression.clone().then_ignore(token("in")))
            .map(|(name, value)| StatementKind::New(name, value));
        let assignment = variable().then_ignore(assign).then(expression.clone());

        let kind = choice((
            assignment.map(|(place, value)| StatementKind::Assign(place, value)),
            token("skip").to(StatementKind::Skip),
            token("print").ignore_then(expression).map(StatementKind::Print),
            binding,
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition),
            nested(Nesting::Group, token("("), block(&[")"]).then_ignore(close(")", &[])))
                .map(StatementKind::Block),
        ));
        statement(COMMAND, kind).then_ignore(separator(zoo)).boxed()
    })
}

const COMMAND: &str = "a command";

fn separator<'t>(zoo: bool) -> impl Rule<'t, ()> {
    let is_over = |next: &[Token]| [END, "else", "end", "done", ")"].contains(&next[0].kind);
    let follows_in = |before: &[Token]| before.last().is_some_and(|last| last.kind == "in");
    let command_follows = described(COMMAND, ahead(move |_, next| !is_over(next)));
    choice((
        ahead(move |before, _| follows_in(before)).ignore_then(command_follows.clone()),
        ahead(move |before, _| !follows_in(before)).ignore_then(choice((
            token(";").ignore_then(ahead(move |_, _| !zoo).or(command_follows)),
            ahead(move |_, next| is_over(next) || (next[0].starts_line && !zoo)),
        ))),
    ))
}

/// `=` where `:=` belongs.
fn equals_sign<'t>() -> impl Rule<'t, comm_isa::Span> {
    before(&["="]).ignore_then(take("=", |next, state| {
        state.report.warn(|| {
            let warning = Diagnostic::warning("`=` compares, and `:=` assigns");
            Some(warning.label(next[0].span, "this is taken as an assignment").hint("write `:=`"))
        });
        Some(next[0].span)
    }))
}

fn expression<'t>(zoo: bool) -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let read = variable().map(crate::ast::ExpressionKind::Read);
        let atom = choice((read, literal(), boolean("true", "false"), grouped(expression)));
        with_operators(if zoo { atom.boxed() } else { negated(atom).boxed() }, OPERATORS, Some("not"))
    })
}

/// `{ … }`, or a name such as `x'`.
fn assertion_or_primed_name(text: &str) -> Option<(&'static str, usize)> {
    if text.starts_with('{') {
        return Some(balanced(text, b'{', b'}').map_or((UNCLOSED, text.len()), |length| (ASSERTION, length)));
    }
    LEXICON.primed_name(text)
}

/// Drops assertions, and picks out `let`, `mod` and `div` where they cannot be variables.
fn refine(mut tokens: Vec<Token>, text: &str, report: &mut Report) -> Vec<Token> {
    drop_assertions(&mut tokens, text, report);
    for at in 0..tokens.len() - 1 {
        let kind = |at: usize| tokens.get(at).map_or(END, |token| token.kind);
        let (previous, next) = (kind(at.wrapping_sub(1)), kind(at + 1));
        let follows_operand = [NAME, NUMBER, ")"].contains(&previous);
        let may_begin_command = follows_operand
            || [END, ";", "(", "in", "do", "then", "else", "done", "end", "skip"].contains(&previous);
        tokens[at].kind = match tokens[at].text(text) {
            "mod" if follows_operand && ![":=", "="].contains(&next) => "mod",
            "div" if follows_operand && ![":=", "="].contains(&next) => "div",
            "let" if may_begin_command && next == NAME && [":=", "="].contains(&kind(at + 2)) => "let",
            _ => tokens[at].kind,
        };
    }
    tokens
}

fn drop_assertions(tokens: &mut Vec<Token>, text: &str, report: &mut Report) {
    // A whole program of IMP or SmallC is in braces, and must not pass for an empty one.
    if let [only, _end] = tokens[..]
        && only.kind == ASSERTION
        && only.text(text).contains(';')
    {
        let error = Diagnostic::error("braces hold an assertion, so there is nothing here to run");
        report.error(error.label(only.span, "all of this is skipped"));
    }
    let (mut follows_assertion, mut previous) = (false, ";");
    tokens.retain_mut(|token| {
        if token.kind == ASSERTION {
            report.warn(|| commands_in_braces(token, text));
            follows_assertion = true;
            return false;
        }
        // An assertion parts two commands, and may have a `;` of its own.
        token.starts_line |= follows_assertion;
        let is_spare = follows_assertion
            && token.kind == ";"
            && [";", "(", "do", "then", "else", "in"].contains(&previous);
        (follows_assertion, previous) = (false, token.kind);
        !is_spare
    });
}

/// A substitution such as `P[x := 1]` is the only place for `:=` in an assertion.
fn commands_in_braces(assertion: &Token, text: &str) -> Option<Diagnostic> {
    let inside = assertion.text(text);
    ((inside.contains(":=") && !inside.contains('[')) || inside.contains("print ")).then(|| {
        Diagnostic::warning("braces hold an assertion, which is skipped")
            .label(assertion.span, "these commands will not run")
            .hint("group commands with `do … done`, `then … end` or parentheses")
    })
}
