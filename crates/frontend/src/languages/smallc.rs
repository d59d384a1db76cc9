//! SmallC: declarations, then commands. A condition is a number.

use std::collections::HashMap;

use chumsky::prelude::*;
use comm_isa::Integer;

use crate::ast::Operator::*;
use crate::ast::{
    Declaration, Declarations, Expression, ExpressionKind, Name, Program, Rules, Shape, Statement,
    StatementKind, Symbol,
};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::*;
use crate::tree::notation::Notation;
use crate::{Diagnostic, warn};

const RULES: Rules = Rules {
    declarations: Declarations::Shadowing,
    starts_at_zero: false,
    integer_conditions: true,
    zoo: false,
    steps_inside_expressions: false,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("or", Or), ("and", And), ("==", Equal), ("<", Less), (">", Greater),
    ("+", Add), ("-", Subtract), ("*", Multiply), ("div", Divide),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    assign: " = ",
    skip: ";",
    terminator: ";",
    separator: " ",
    block: ["{ ", " }"],
    conditional: ["if (", ") ", " else ", ""],
    repetition: ["while (", ") ", ""],
    ..Notation::BASIC
};

pub(super) static GRAMMAR: Grammar = Grammar {
    lexicon: Lexicon {
        keywords: &[
            "final", "var", "array", "if", "then", "else", "while", "div", "and", "or", "not",
        ],
        soft_keywords: &[],
        symbols: &[
            "=", ";", "(", ")", "[", "]", "{", "}", "+", "-", "*", "==", "<", ">", "?", ":",
        ],
        comments: &[Comment::Line("//"), Comment::Block("/*", "*/")],
        unicode: true,
        special: |_| None,
    },
    refine: |_, _| {},
    assign: "=",
    hints: &[
        (
            &["="],
            "only a variable or an element can be assigned to, and a condition compares with `==`",
        ),
        (&[":="], "SmallC assigns with a single `=`"),
        (
            &["<=", ">=", "!="],
            "SmallC has only `<`, `>` and `==`: for `a <= b`, write `not a > b`",
        ),
        (&["/"], "division is written `div`"),
        (
            &["%", "mod"],
            "SmallC has no remainder: write `a - a div b * b`",
        ),
        (
            &["&&", "||", "!"],
            "conditions are combined by `and`, `or` and `not`",
        ),
        (
            &["var", "final", "array"],
            "all declarations stand before the first command",
        ),
        (&[","], "each variable has a declaration of its own"),
        (&["#"], "a comment begins with `//`"),
    ],
    phrases: Phrases {
        name: "SmallC",
        comment: "//",
        terminator: ";",
        division: "a div b",
        remainder: "a - a div b * b",
        repetition: "while (…) { … }",
        conditional: "if (…) { … } else { … }",
        output: "a SmallC program's result is its final state: keep the value in a variable",
        declaration: "declarations are `var x;`, `var x = 1;`, `final n = 5;` and `array a[5];`",
        procedures: "write its commands in place; of our languages, only BORNEO has procedures",
        program: "a program is its declarations and then its commands, with no heading",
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
    let tokens = Tokens::new(text, &GRAMMAR, report);
    let program = tokens.parse_program(program(), report)?;
    warn::grouping::numbers_as_conditions(&program, report);
    Some(program)
}

fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    if [scene.text(0), scene.text(1)] == ["#", "include"] {
        let error =
            Diagnostic::error("SmallC has no `#include`").label(scene.span(0, 1), "this is C");
        return Some(error.hint(GRAMMAR.phrases.program));
    }
    let start = scene.statement()?;
    let list = [0, 1]
        .into_iter()
        .find(|&at| scene.text(at - 1) == "=" && ["{", "["].contains(&scene.text(at)));
    let list = list.or((scene.text(start) == "array" && scene.text(0) == "=").then_some(1))?;
    let name = scene.text(start + isize::from(scene.token(start).kind != NAME));
    let error = Diagnostic::error("an array cannot be given a list of values")
        .label(scene.token(list).span, "here");
    Some(error.hint(format!(
        "declare it as `array {name}[…];`, and after the declarations assign each element: `{name}[0] = …;`"
    )))
}

const COMMANDS: Sequence = Sequence {
    begins_item: |next| match next[0].kind {
        NAME => ["=", "["].contains(&next[1].kind),
        kind => ["if", "while", "{", "final", "var", "array"].contains(&kind),
    },
    may_be_empty: true,
};

/// A declaration whose number may still be the name of a constant.
enum Item {
    Constant(Name, Expression),
    Variable(Name, Option<Expression>),
    Array(Name, Expression),
    Command(Statement),
}

fn program<'t>() -> impl Rule<'t, Program> {
    let value = expression_of(
        signed_number()
            .map(ExpressionKind::Integer)
            .or(variable().map(ExpressionKind::Read)),
    );
    let value = described(NUMBER, value);
    let initial = token("=").ignore_then(value.clone());
    let length = opened(token("["), value.then_ignore(token("]")));
    let declaration = choice((
        tolerated("final")
            .ignore_then(name())
            .then(initial.clone())
            .map(|(name, value)| Item::Constant(name, value)),
        tolerated("var")
            .ignore_then(name())
            .then(initial.or_not())
            .map(|(name, value)| Item::Variable(name, value)),
        tolerated("array")
            .ignore_then(name())
            .then(length)
            .map(|(name, length)| Item::Array(name, length)),
    ));
    let item = declaration
        .then_ignore(semicolons())
        .or(command().map(Item::Command))
        .boxed();
    let in_braces = opened(
        token("{"),
        COMMANDS
            .until(&["}"], item.clone())
            .then_ignore(close("}", &[])),
    );
    let bare = ahead(|_, next| next[0].kind != "{").ignore_then(COMMANDS.until(&[END], item));
    bare.or(in_braces.then_ignore(tolerated(";").or_not()))
        .map_with(|items, parsed| assemble(items, parsed.state()))
}

fn assemble(items: Vec<Item>, state: &mut State<'_>) -> Program {
    let mut program = Program::new(RULES, &NOTATION, Vec::new());
    let mut constants = HashMap::new();
    for item in items {
        let (name, shape) = match item {
            Item::Command(command) => {
                program.body.push(command);
                continue;
            }
            Item::Constant(name, value) => {
                (name, Shape::Constant(constant(&value, &constants, state)))
            }
            Item::Variable(name, value) => (
                name,
                Shape::Scalar(value.map(|value| constant(&value, &constants, state))),
            ),
            Item::Array(name, length) => (
                name,
                Shape::Array(array_length(
                    &constant(&length, &constants, state),
                    length.span,
                    state,
                )),
            ),
        };
        if let Some(first) = program.body.first() {
            state.report.error(late_declaration(name.span, first.span));
        }
        match &shape {
            Shape::Constant(value) => constants.insert(name.symbol, value.clone()),
            _ => constants.remove(&name.symbol),
        };
        program.globals.push(Declaration { name, shape });
    }
    program.body = without_outer_braces(std::mem::take(&mut program.body));
    program
}

fn constant(
    value: &Expression,
    constants: &HashMap<Symbol, Integer>,
    state: &mut State<'_>,
) -> Integer {
    let known = match &value.kind {
        ExpressionKind::Integer(value) => Some(value.clone()),
        ExpressionKind::Read(place) => constants
            .get(&place.name.symbol)
            .map(|it| state.report.copy_of(it, value.span)),
        _ => None,
    };
    known.unwrap_or_else(|| {
        let error =
            Diagnostic::error("a declaration takes a number, or the name of an earlier `final`");
        state
            .report
            .error(error.label(value.span, "this is neither"));
        Integer::ONE
    })
}

/// The notes' grammar puts a second `;` before `else`, and people leave out the last of a block.
fn semicolons<'t>() -> impl Rule<'t, ()> {
    token(";")
        .then(tolerated(";").repeated())
        .ignored()
        .or(before(&["}", "else", END]))
}

fn command<'t>() -> impl Rule<'t, Statement> {
    let expression = expression();
    let condition = opened(token("("), expression.clone().then_ignore(token(")")));
    let assignment = (variable_or_element(expression.clone())
        .then_ignore(token("="))
        .then(expression))
    .map(|(place, value)| StatementKind::Assign(place, value));
    recursive(|inner| {
        let body = inner.clone().map(|command| vec![command]);
        let conditional = (condition
            .clone()
            .then_ignore(tolerated("then").or_not())
            .then(body.clone()))
        .then(tolerated("else").ignore_then(body.clone()).or_not())
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
        let repetition = condition
            .then(body)
            .map(|(condition, body)| StatementKind::While(condition, body));
        let block = COMMANDS.until(&["}"], inner).then_ignore(close("}", &[]));
        let open_ended = choice((
            token(";").to(StatementKind::Skip),
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition),
        ));
        let block = nested(Nesting::Group, token("{"), block).map(StatementKind::Block);
        choice((
            statement("a command", assignment).then_ignore(semicolons()),
            statement("a command", block).then_ignore(tolerated(";").repeated()),
            statement("a command", open_ended),
        ))
        .boxed()
    })
}

fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let read = variable_or_element(expression.clone()).map(ExpressionKind::Read);
        let operand = with_operators(
            negated(choice((read, literal(), grouped(expression.clone())))),
            OPERATORS,
            Some("not"),
        );
        let branches = nested(
            Nesting::Operand,
            tolerated("?"),
            expression.clone().then_ignore(token(":")).then(expression),
        );
        let join = |(condition, branches): (Expression, Option<(Expression, Expression)>)| {
            match branches {
                None => condition,
                Some((then, otherwise)) => Expression {
                    span: condition.span.to(otherwise.span),
                    kind: ExpressionKind::Conditional(Box::new([condition, then, otherwise])),
                },
            }
        };
        operand.then(branches.or_not()).map(join).boxed()
    })
}

pub(super) fn print_program(printer: &mut Printer<'_>, program: &Program) {
    printer.text("{ ");
    for Declaration { name, shape } in &program.globals {
        let (keyword, rest) = match shape {
            Shape::Constant(value) => ("final ", format!(" = {value}")),
            Shape::Scalar(Some(value)) => ("var ", format!(" = {value}")),
            Shape::Scalar(None) => ("var ", String::new()),
            Shape::Array(length) => ("array ", format!("[{length}]")),
        };
        printer.text(keyword).name(*name).text(&rest).text("; ");
    }
    printer.text("{ ").statements(&program.body).text(" } }");
}
