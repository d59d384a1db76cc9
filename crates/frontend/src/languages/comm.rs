//! comm: as people write it on a blackboard, and exactly as the Zoo reads it.

use chumsky::prelude::*;

use super::assertions;
use crate::ast::Operator::*;
use crate::ast::{Declarations, Expression, Program, Rules, Statement, StatementKind};
use crate::diagnostic::Report;
use crate::syntax::*;
use crate::tree::notation::Notation;
use crate::{Diagnostic, warn};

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

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    ..Notation::BASIC
};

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
    special: |text| assertions::token(text).or_else(|| LEXICON.primed_name(text)),
};

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: LEXICON,
    refine,
    assign: ":=",
    hints: &[
        (
            &["pass", "nop", "noop"],
            "the command that does nothing is `skip`",
        ),
        (&["fi", "endif"], "an `if` is closed by `end`"),
        (&["od", "endwhile", "wend"], "a `while` is closed by `done`"),
        (&["begin"], "commands are grouped by `(` and `)`"),
        (&["=="], "comm compares with a single `=`"),
        (
            &[":="],
            "`:=` assigns to a variable, as a command; a condition compares with `=`",
        ),
        (
            &["&&", "&", "||", "|", "!"],
            "conditions are combined by `and`, `or` and `not`",
        ),
        (
            &["//", "/*"],
            "a comment begins with `#`, and division is `/`",
        ),
        (&["=<", "=>"], "write `<=` or `>=`"),
        (
            &[":"],
            "write `:=` to assign, `then` after an `if` and `do` after a `while`",
        ),
        (
            &["?"],
            "choose between two values with `if … then … else … end`",
        ),
        (&["."], "a program simply ends, without a full stop"),
        (&["["], "comm has no arrays; BORNEO and SmallC do"),
        (&["\"", "'"], "comm has only integers, and no text"),
    ],
    phrases: Phrases {
        name: "comm",
        comment: "#",
        terminator: "",
        division: "a / b",
        remainder: "a % b",
        repetition: "while … do … done",
        conditional: "if … then … else … end",
        output: "`print e` shows a value",
        declaration: "a variable needs no declaration; a local one is made by `new x := 0 in …`",
        procedures: "write its commands in place; of our languages, only BORNEO has procedures",
        program: "a program is just its commands, with nothing around them",
    },
    habit,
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
    refine: |_, _| {},
    ..GRAMMAR
};

pub(crate) fn parse_expression(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &GRAMMAR, report);
    tokens.parse_result(
        expression(false),
        Program::new(RULES, &NOTATION, Vec::new()),
        report,
    )
}

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &GRAMMAR, report);
    let mut program = tokens.parse_program(program(RULES), report)?;
    warn::joined::lines_that_subtract(text.whole, &program, report);
    program.assertions = tokens.assertions;
    Some(program)
}

pub(crate) fn parse_zoo(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &ZOO_GRAMMAR, report);
    tokens.parse_program(
        program(Rules {
            declarations: Declarations::Unique,
            zoo: true,
            ..RULES
        }),
        report,
    )
}

fn program<'t>(rules: Rules) -> impl Rule<'t, Program> {
    let whole = Sequence {
        may_be_empty: !rules.zoo,
        ..COMMANDS
    };
    whole
        .until(&[END], command(rules.zoo))
        .map(move |body| Program::new(rules, &NOTATION, body))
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
        let conditional = (expression
            .clone()
            .then_ignore(token("then"))
            .then(block(&["end", "else", "done"])))
        .then(otherwise.map(Some).or(beyond_zoo.clone().to(None)))
        .then_ignore(close("end", closers(&["done"])))
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
        let repetition = (expression
            .clone()
            .then_ignore(token("do"))
            .then(block(&["done", "end"])))
        .then_ignore(close("done", closers(&["end"])))
        .map(|(condition, body)| StatementKind::While(condition, body));
        let binding = (token("new")
            .or(token("let"))
            .ignore_then(name())
            .then_ignore(assign.clone()))
        .then(expression.clone().then_ignore(token("in")))
        .map(|(name, value)| StatementKind::New(name, value));
        let assignment = variable().then_ignore(assign).then(expression.clone());

        let kind = choice((
            assignment.map(|(place, value)| StatementKind::Assign(place, value)),
            token("skip").to(StatementKind::Skip),
            token("print")
                .ignore_then(expression)
                .map(StatementKind::Print),
            binding,
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition),
            nested(
                Nesting::Group,
                token("("),
                block(&[")"]).then_ignore(close(")", &[])),
            )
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
            Some(
                warning
                    .label(next[0].span, "this is taken as an assignment")
                    .hint("write `:=`"),
            )
        });
        Some(next[0].span)
    }))
}

fn expression<'t>(zoo: bool) -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let read = variable().map(crate::ast::ExpressionKind::Read);
        let atom = choice((
            read,
            literal(),
            boolean("true", "false"),
            grouped(expression),
        ));
        with_operators(
            if zoo {
                atom.boxed()
            } else {
                negated(atom).boxed()
            },
            OPERATORS,
            Some("not"),
        )
    })
}

/// Takes out the assertions, and picks out `let`, `mod` and `div` where they cannot be variables.
fn refine(all: &mut Tokens<'_>, report: &mut Report) {
    all.assertions = assertions::take_out(&mut all.tokens, all.text, &LEXICON, report);
    let (tokens, text) = (&mut all.tokens, all.text.whole);
    join_named_ends(tokens);
    for at in 0..tokens.len() - 1 {
        let kind = |at: usize| tokens.get(at).map_or(END, |token| token.kind);
        let (previous, next) = (kind(at.wrapping_sub(1)), kind(at + 1));
        let follows_operand = [NAME, NUMBER, ")"].contains(&previous);
        let may_begin_command = follows_operand
            || [
                END, ";", "(", "in", "do", "then", "else", "done", "end", "skip",
            ]
            .contains(&previous);
        tokens[at].kind = match tokens[at].text(text) {
            "mod" if follows_operand && ![":=", "="].contains(&next) => "mod",
            "div" if follows_operand && ![":=", "="].contains(&next) => "div",
            "let" if may_begin_command && next == NAME && [":=", "="].contains(&kind(at + 2)) => {
                "let"
            }
            _ => tokens[at].kind,
        };
    }
}

/// Makes one token of `end while` and of `end if`, where nothing follows that could be a condition.
fn join_named_ends(tokens: &mut Vec<Token>) {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    for (at, &token) in tokens.iter().enumerate() {
        let is_name = ["while", "if"].contains(&token.kind)
            && !token.starts_line
            && (tokens[at + 1].starts_line
                || [";", ")", "else", "end", "done"].contains(&tokens[at + 1].kind));
        match joined.last_mut() {
            Some(end) if is_name && tokens[at - 1].kind == "end" => {
                end.kind = if token.kind == "while" { "done" } else { "end" };
                end.span = end.span.to(token.span);
            }
            _ => joined.push(token),
        }
    }
    *tokens = joined;
}

fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    if scene.expects(":=") && [scene.text(0), scene.text(1)] == ["<", "-"] {
        return Some(
            Diagnostic::error("`<-` does not assign")
                .label(scene.span(0, 1), "this is `<` and `-`")
                .hint("write `:=`"),
        );
    }
    let (start, gap) = scene.gap();
    let brace = start + gap.len() - gap.trim_start().len();
    let awaits_body = scene.expects("do")
        || scene.expects("then")
        || ["do", "then", "else"].contains(&scene.text(-1));
    (awaits_body && gap.trim_start().starts_with('{')).then(|| {
        let is_loop = scene.expects("do") || scene.text(-1) == "do";
        let form = if is_loop {
            GRAMMAR.phrases.repetition
        } else {
            GRAMMAR.phrases.conditional
        };
        Diagnostic::error("a body is not put in braces")
            .label(
                comm_isa::Span::new(brace, brace + 1),
                "this begins an assertion, which is skipped",
            )
            .hint(format!("write `{form}`"))
    })
}
