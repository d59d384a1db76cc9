//! IMP: a program is the Prolog term `{C}, E`, or is written in C's style, as the K framework has it.

use std::cell::RefCell;

use chumsky::prelude::*;

use crate::ast::Operator::*;
use crate::ast::{
    Block, Declaration, Declarations, Expression, ExpressionKind, Link, Names, Program, Rules,
    Shape, Statement, StatementKind, UnaryOperator,
};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::*;
use crate::tree::notation::Notation;
use crate::{Diagnostic, warn};

const RULES: Rules = Rules {
    declarations: Declarations::Implicit,
    starts_at_zero: true,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: true,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("or", Or), ("and", And), ("||", Or), ("&&", And),
    ("==", Equal), ("<", Less), ("=<", LessOrEqual), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract), ("*", Multiply), ("/", Divide),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    logic_is_functional: true,
    assign: " = ",
    separator: "; ",
    block: ["{", "}"],
    conditional: ["if(", ", ", ", ", ")"],
    repetition: ["while(", ", ", ")"],
    before_result: ", ",
    ..Notation::BASIC
};

/// The tokens of a Prolog file, in which `//` is never a comment.
#[rustfmt::skip]
pub(crate) const PROLOG: Lexicon = Lexicon {
    keywords: &[],
    soft_keywords: &["skip", "if", "else", "while", "and", "or", "not", "int"],
    symbols: &[
        "=", ";", ",", ".", "(", ")", "{", "}", "+", "-", "*", "/",
        "==", "<", "=<", "<=", ">", ">=", "!", "&&", "||",
    ],
    comments: &[Comment::Line("%"), Comment::Block("/*", "*/")],
    unicode: true,
    special: prolog_quotation,
};

/// `//` and the rest of its line, which `refine` tells from Prolog's division.
const SLASHES: &str = "a comment or a division";

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: Lexicon {
        special: |text| match text.starts_with("//") {
            true => Some((SLASHES, text.find('\n').unwrap_or(text.len()))),
            false => prolog_quotation(text),
        },
        ..PROLOG
    },
    refine,
    assign: "=",
    hints: &[
        (
            &["="],
            "only a variable can be assigned to, and a condition compares with `==`",
        ),
        (&[":="], "IMP assigns with a single `=`"),
        (&["!=", "\\=", "<>"], "write `not(a == b)`"),
        (&["=>"], "write `>=`"),
        (
            &["&", "|", "and", "or", "not"],
            "conditions are combined as `and(a, b)`, `or(a, b)` and `not(a)`, or by `&&`, `||` and `!`",
        ),
        (
            &["//", "div"],
            "division is written `/`; after an operand, a comment begins with `%`",
        ),
        (&["mod"], "IMP has no remainder: write `a - a / b * b`"),
        (&["-"], "only a number can have a minus sign: write `0 - x`"),
        (
            &["then", "do", "if", "while"],
            "write `if(condition, then, else)` and `while(condition, body)`",
        ),
        (&["int"], "declarations stand outside every branch and loop"),
        (&["pass"], "the statement that does nothing is `skip`"),
        (&["#"], "a comment begins with `%`"),
    ],
    phrases: Phrases {
        name: "IMP",
        comment: "%",
        terminator: "",
        division: "a / b",
        remainder: "a - a / b * b",
        repetition: "while(condition, body)",
        conditional: "if(condition, then, else)",
        output: "the result is the expression after the program: `{ … }, x`",
        declaration: "a variable needs no declaration, and starts as 0; `int x, y;` is allowed",
        procedures: "write its statements in place; of our languages, only BORNEO has procedures",
        program: "a program is just its statements, and then perhaps `, x` for its result",
    },
    habit,
    outer_braces: 1,
};

pub(crate) fn parse_expression(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &GRAMMAR, report);
    tokens.parse_result(
        expression(),
        Program::new(RULES, &NOTATION, Vec::new()),
        report,
    )
}

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let declared = RefCell::default();
    let tokens = Tokens::new(text, &GRAMMAR, report);
    let mut program = tokens.parse_program(program(&declared), report)?;
    program.globals = declared.take();
    warn::names::undeclared(&program, report);
    Some(program)
}

fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    let opener = scene.opener()?;
    let has_two_arguments =
        scene.text(opener - 1) == "if" && scene.text(0) == ")" && scene.expects(",");
    has_two_arguments.then(|| {
        Diagnostic::error("`if(…)` takes a condition and two branches")
            .label(scene.token(0).span, "the second branch is missing")
            .hint("for a branch that does nothing, write `skip`: `if(condition, then, skip)`")
    })
}

const STATEMENTS: Sequence = Sequence {
    begins_item: |next| match next[0].kind {
        NAME => next[1].kind == "=",
        kind => ["skip", "if", "while", "{"].contains(&kind),
    },
    may_be_empty: false,
};

fn program<'t>(declared: &'t RefCell<Vec<Declaration>>) -> impl Rule<'t, Program> {
    let body = sequence(
        Sequence {
            may_be_empty: true,
            ..STATEMENTS
        },
        &[",", "."],
        statements(declared),
    );
    let result = token(",").ignore_then(expression());
    body.then(result.or_not())
        .then_ignore(tolerated(".").or_not())
        .map(|(body, result)| {
            let mut program = Program::new(RULES, &NOTATION, without_outer_braces(body));
            program.result = result;
            program
        })
}

fn sequence<'t>(
    list: Sequence,
    endings: &'static [&'static str],
    statements: impl Rule<'t, Block>,
) -> impl Rule<'t, Block> {
    let follows_block = ahead(|before, _| before.last().is_some_and(|last| last.kind == "}"));
    let separator = choice((
        token(";").ignored(),
        before(&[",", ")", "}", ".", END]),
        follows_block,
    ));
    list.until(endings, statements.then_ignore(separator))
        .map(|parts| parts.into_iter().flatten().collect())
}

/// One statement, or several in parentheses. Unlike braces, those take no step and leave no node.
fn statements<'t>(declared: &'t RefCell<Vec<Declaration>>) -> impl Rule<'t, Block> {
    let expression = expression();
    let condition = condition(expression.clone());
    recursive(|inner| {
        let argument = |endings| sequence(STATEMENTS, endings, inner.clone());
        let last_argument = token(",")
            .ignore_then(argument(&[")"]))
            .then_ignore(close(")", &[]));

        let branches = token(",")
            .ignore_then(argument(&[","]))
            .then(last_argument.clone().map(Some));
        let otherwise = else_keyword().ignore_then(inner.clone());
        let c_branches = token(")")
            .ignore_then(inner.clone())
            .then(otherwise.or_not());
        let conditional = opened(token("("), condition.clone().then(branches.or(c_branches)))
            .map_with(|(condition, (then, otherwise)), parsed| {
                let skip = || {
                    vec![Statement {
                        kind: StatementKind::Skip,
                        span: end_of(span_of(parsed)),
                    }]
                };
                StatementKind::If(condition, then, Some(otherwise.unwrap_or_else(skip)))
            });
        let body = last_argument.or(token(")").ignore_then(inner.clone()));
        let repetition = opened(token("("), condition.then(body));
        let block = sequence(
            Sequence {
                may_be_empty: true,
                ..STATEMENTS
            },
            &["}"],
            inner.clone(),
        );
        let assignment = variable().then_ignore(token("=")).then(expression);

        let kind = choice((
            assignment.map(|(place, value)| StatementKind::Assign(place, value)),
            token("skip").to(StatementKind::Skip),
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition)
                .map(|(condition, body)| StatementKind::While(condition, body)),
            nested(
                Nesting::Group,
                token("{"),
                block.then_ignore(close("}", &[])),
            )
            .map(StatementKind::Block),
        ));
        let parenthesised = nested(
            Nesting::Group,
            tolerated("("),
            argument(&[")"]).then_ignore(close(")", &[])),
        );
        choice((
            statement("a statement", kind).map(|statement| vec![statement]),
            parenthesised,
            declaration(declared),
        ))
        .boxed()
    })
}

/// `int x, y = 1`, as the assignments that it makes.
fn declaration<'t>(declared: &'t RefCell<Vec<Declaration>>) -> impl Rule<'t, Block> {
    let variable = variable()
        .then(tolerated("=").ignore_then(expression()).or_not())
        .map(move |(place, value)| {
            declared.borrow_mut().push(Declaration {
                name: place.name,
                shape: Shape::Scalar(None),
            });
            value.map(|value| Statement {
                span: place.name.span.to(value.span),
                kind: StatementKind::Assign(place, value),
            })
        });
    let variables = variable.separated_by(token(",")).collect::<Vec<_>>();
    tolerated("int")
        .ignore_then(variables)
        .map(|assignments| assignments.into_iter().flatten().collect())
}

fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let condition = condition(expression.clone());
        let pair = parenthesised(
            condition
                .clone()
                .then_ignore(token(","))
                .then(condition.clone()),
        );
        let connective = token("and").to(And).or(token("or").to(Or)).then(pair).map(
            |(operator, (left, operand))| {
                ExpressionKind::Chain(
                    Box::new(left),
                    vec![Link {
                        operator,
                        span: operand.span,
                        operand,
                    }],
                )
            },
        );
        let negation = token("not").ignore_then(parenthesised(condition));
        let atom = choice((
            variable().map(ExpressionKind::Read),
            literal(),
            connective,
            negation.map(|operand| ExpressionKind::Unary(UnaryOperator::Not, Box::new(operand))),
            grouped(expression),
        ));
        with_operators(atom, &OPERATORS[2..], Some("!"))
    })
}

/// `true` and `false` are truths where a condition stands, and variables anywhere else.
fn condition<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, Expression> {
    expression.map_with(|mut condition: Expression, parsed| {
        settle_truths(&mut condition, &parsed.state().names);
        condition
    })
}

fn settle_truths(condition: &mut Expression, names: &Names) {
    match &mut condition.kind {
        ExpressionKind::Read(place) if let Ok(truth) = names[place.name.symbol].parse() => {
            condition.kind = ExpressionKind::Boolean(truth);
        }
        ExpressionKind::Unary(UnaryOperator::Not, operand) => settle_truths(operand, names),
        ExpressionKind::Chain(first, links) if matches!(links[0].operator, And | Or) => {
            settle_truths(first, names);
            links
                .iter_mut()
                .for_each(|link| settle_truths(&mut link.operand, names));
        }
        _ => {}
    }
}

/// A quoted atom, a string or a character code. Most occur only around the programs of a course file.
fn prolog_quotation(text: &str) -> Option<(&'static str, usize)> {
    if let Some(character) = text.strip_prefix("0'").and_then(|rest| rest.chars().next()) {
        return Some((STRING, 2 + character.len_utf8()));
    }
    text.starts_with(['\'', '"'])
        .then(|| string_length(text).map(|length| (STRING, length)))?
}

/// Any atom may be a variable, so a word is a keyword only where no variable could stand.
fn refine(all: &mut Tokens<'_>, _: &mut Report) {
    let text = all.text.whole;
    all.tokens = without_c_comments(&all.tokens, text);
    let tokens = &mut all.tokens;
    // Brackets that are open, but for those around the whole program.
    let mut depth = -i32::from(tokens[0].kind == "{");
    for at in 0..tokens.len() - 1 {
        let word = tokens[at].text(text);
        depth += i32::from(["(", "{"].contains(&word)) - i32::from([")", "}"].contains(&word));
        if let Some(atom) = word
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
            && atom.starts_with(char::is_alphabetic)
            && GRAMMAR.lexicon.word_length(atom) == atom.len()
        {
            let token = &mut tokens[at];
            (token.kind, token.span.start, token.span.end) =
                (NAME, token.span.start + 1, token.span.end - 1);
            continue;
        }
        let Some(&keyword) = GRAMMAR
            .lexicon
            .soft_keywords
            .iter()
            .find(|&&keyword| keyword == word)
        else {
            continue;
        };
        let (previous, next) = (
            at.checked_sub(1)
                .map_or(";", |previous| tokens[previous].kind),
            tokens[at + 1].kind,
        );
        let is_operator =
            |kind| kind == "=" || OPERATORS.iter().any(|(spelling, _)| *spelling == kind);
        let is_result = previous == "," && [END, "."].contains(&next);
        let is_keyword = match keyword {
            "skip" | "else" => !is_operator(previous) && !is_operator(next) && !is_result,
            "int" => {
                depth <= 0
                    && [";", "{", "}"].contains(&previous)
                    && [NAME, ";"].contains(&next)
                    && tokens[at + 1].text(text) != "main"
            }
            _ => next == "(",
        };
        if is_keyword {
            tokens[at].kind = keyword;
        }
    }
}

/// `//` begins a comment, except right after an operand of a program without declarations, which may be Prolog's.
fn without_c_comments(tokens: &[Token], text: &str) -> Vec<Token> {
    let has_declarations = tokens
        .windows(2)
        .any(|pair| pair[0].text(text) == "int" && pair[1].kind == NAME);
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    for (at, &token) in tokens.iter().enumerate() {
        if token.kind != SLASHES {
            kept.push(token);
            continue;
        }
        let follows_operand = kept
            .last()
            .is_some_and(|last| ends_operand(last) && !["else", "skip"].contains(&last.text(text)));
        let next = tokens[at + 1];
        // A comment comes between a condition and its body, or after the whole program.
        let is_between =
            next.kind == "{" || (token.starts_line && [END, SLASHES].contains(&next.kind));
        if follows_operand && !has_declarations && !is_between {
            let mut rest = tokenize(text, token.span, &PROLOG);
            rest.pop();
            rest[0].starts_line = token.starts_line;
            kept.extend(rest);
        }
    }
    kept
}

pub(super) fn print_program(printer: &mut Printer<'_>, program: &Program) {
    printer
        .text("{")
        .statements(&program.body)
        .text("}")
        .result(program.result.as_ref());
}
