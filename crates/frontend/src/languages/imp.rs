//! IMP: a program is the Prolog term `{C}, E`.

use chumsky::prelude::*;

use super::with_names;
use crate::ast::Operator::*;
use crate::ast::{
    Block, Declarations, Expression, ExpressionKind, Link, Program, Rules, Statement, StatementKind,
    UnaryOperator,
};
use crate::diagnostic::Report;
use crate::print::Notation;
use crate::syntax::*;

const RULES: Rules = Rules {
    declarations: Declarations::Implicit,
    starts_at_zero: true,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: true,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("or", Or), ("and", And),
    ("==", Equal), ("<", Less), ("=<", LessOrEqual), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract), ("*", Multiply),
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
    program: |printer, program| {
        printer.text("{").statements(&program.body).text("}").result(program.result.as_ref());
    },
    ..Notation::BASIC
};

pub(crate) static GRAMMAR: Grammar = Grammar {
    lexicon: Lexicon {
        keywords: &[],
        soft_keywords: &["skip", "if", "else", "while", "and", "or", "not"],
        symbols: &["=", ";", ",", ".", "(", ")", "{", "}", "+", "-", "*", "==", "<", "=<", "<=", ">", ">="],
        comments: &[Comment::Line("%"), Comment::Block("/*", "*/")],
        unicode: true,
        special: prolog_quotation,
    },
    refine,
    assign: "=",
    hints: &[
        (&["="], "only a variable can be assigned to, and a condition compares with `==`"),
        (&[":="], "IMP assigns with a single `=`"),
        (&["!=", "\\=", "<>"], "write `not(a == b)`"),
        (&["=>"], "write `>=`"),
        (
            &["&&", "||", "!", "and", "or", "not"],
            "conditions are combined as `and(a, b)`, `or(a, b)` and `not(a)`",
        ),
        (&["/", "//", "div", "mod"], "IMP's arithmetic is `+`, `-` and `*`"),
        (&["-"], "only a number can have a minus sign: write `0 - x`"),
        (&["then", "do", "if", "while"], "write `if(condition, then, else)` and `while(condition, body)`"),
        (&["print", "write", "return"], "the result is the expression after the program: `{ … }, x`"),
        (&["int", "var"], "a variable needs no declaration, and starts as 0"),
        (&["pass"], "the statement that does nothing is `skip`"),
        (&["#"], "a comment begins with `%`"),
    ],
    outer_braces: 1,
};

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<Program> {
    let tokens = Tokens::new(text, &GRAMMAR, report);
    tokens.parse(program(), report).map(with_names)
}

const STATEMENTS: Sequence = Sequence {
    begins_item: |next| match next[0].kind {
        NAME => next[1].kind == "=",
        kind => ["skip", "if", "while", "{"].contains(&kind),
    },
    may_be_empty: false,
};

fn program<'t>() -> impl Rule<'t, Program> {
    let body = sequence(Sequence { may_be_empty: true, ..STATEMENTS }, &[",", "."], statements());
    let result = token(",").ignore_then(expression());
    body.then(result.or_not()).then_ignore(tolerated(".").or_not()).map(|(body, result)| {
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
    let separator = choice((token(";").ignored(), before(&[",", ")", "}", ".", END]), follows_block));
    list.until(endings, statements.then_ignore(separator)).map(|parts| parts.into_iter().flatten().collect())
}

/// One statement, or several in parentheses. Unlike braces, those take no step and leave no node.
fn statements<'t>() -> impl Rule<'t, Block> {
    let expression = expression();
    let condition = condition(expression.clone());
    recursive(|inner| {
        let argument = |endings| sequence(STATEMENTS, endings, inner.clone());
        let last_argument = token(",").ignore_then(argument(&[")"])).then_ignore(close(")", &[]));

        let branches = token(",").ignore_then(argument(&[","])).then(last_argument.clone().map(Some));
        let otherwise = else_keyword().ignore_then(inner.clone());
        let c_branches = token(")").ignore_then(inner.clone()).then(otherwise.or_not());
        let conditional = opened(token("("), condition.clone().then(branches.or(c_branches))).map_with(
            |(condition, (then, otherwise)), parsed| {
                let skip = || vec![Statement { kind: StatementKind::Skip, span: end_of(span_of(parsed)) }];
                StatementKind::If(condition, then, Some(otherwise.unwrap_or_else(skip)))
            },
        );
        let body = last_argument.or(token(")").ignore_then(inner.clone()));
        let repetition = opened(token("("), condition.then(body));
        let block = sequence(Sequence { may_be_empty: true, ..STATEMENTS }, &["}"], inner.clone());
        let assignment = variable().then_ignore(token("=")).then(expression);

        let kind = choice((
            assignment.map(|(place, value)| StatementKind::Assign(place, value)),
            token("skip").to(StatementKind::Skip),
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition)
                .map(|(condition, body)| StatementKind::While(condition, body)),
            nested(Nesting::Group, token("{"), block.then_ignore(close("}", &[]))).map(StatementKind::Block),
        ));
        let parenthesised =
            nested(Nesting::Group, tolerated("("), argument(&[")"]).then_ignore(close(")", &[])));
        statement("a statement", kind).map(|statement| vec![statement]).or(parenthesised).boxed()
    })
}

fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let condition = condition(expression.clone());
        let pair = parenthesised(condition.clone().then_ignore(token(",")).then(condition.clone()));
        let connective =
            token("and").to(And).or(token("or").to(Or)).then(pair).map(|(operator, (left, operand))| {
                ExpressionKind::Chain(Box::new(left), vec![Link { operator, span: operand.span, operand }])
            });
        let negation = token("not").ignore_then(parenthesised(condition));
        let atom = choice((
            variable().map(ExpressionKind::Read),
            literal(),
            connective,
            negation.map(|operand| ExpressionKind::Unary(UnaryOperator::Not, Box::new(operand))),
            grouped(expression),
        ));
        with_operators(atom, OPERATORS, None)
    })
}

/// `true` and `false` are truths where a condition stands, and variables anywhere else.
fn condition<'t>(expression: impl Rule<'t, Expression>) -> impl Rule<'t, Expression> {
    expression.map_with(|mut condition: Expression, parsed| {
        if let ExpressionKind::Read(place) = &condition.kind
            && let Ok(truth) = parsed.state().names[place.name.symbol].parse()
        {
            condition.kind = ExpressionKind::Boolean(truth);
        }
        condition
    })
}

/// A quoted atom, a string or a character code. Most occur only around the programs of a course file.
fn prolog_quotation(text: &str) -> Option<(&'static str, usize)> {
    if let Some(character) = text.strip_prefix("0'").and_then(|rest| rest.chars().next()) {
        return Some((STRING, 2 + character.len_utf8()));
    }
    text.starts_with(['\'', '"']).then(|| string_length(text).map(|length| (STRING, length)))?
}

/// Any atom may be a variable, so a word is a keyword only where no variable could stand.
fn refine(mut tokens: Vec<Token>, text: &str, _: &mut Report) -> Vec<Token> {
    for at in 0..tokens.len() - 1 {
        let word = tokens[at].text(text);
        if let Some(atom) = word.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''))
            && atom.starts_with(char::is_alphabetic)
            && GRAMMAR.lexicon.word_length(atom) == atom.len()
        {
            let token = &mut tokens[at];
            (token.kind, token.span.start, token.span.end) = (NAME, token.span.start + 1, token.span.end - 1);
            continue;
        }
        let Some(&keyword) = GRAMMAR.lexicon.soft_keywords.iter().find(|&&keyword| keyword == word) else {
            continue;
        };
        let (previous, next) =
            (at.checked_sub(1).map_or(";", |previous| tokens[previous].kind), tokens[at + 1].kind);
        let is_operator = |kind| kind == "=" || OPERATORS.iter().any(|(spelling, _)| *spelling == kind);
        let is_result = previous == "," && [END, "."].contains(&next);
        let is_keyword = match keyword {
            "skip" | "else" => !is_operator(previous) && !is_operator(next) && !is_result,
            _ => next == "(",
        };
        if is_keyword {
            tokens[at].kind = keyword;
        }
    }
    tokens
}
