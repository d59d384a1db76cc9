//! Simple: statements with optional `;`, then the expression that is the result.

use chumsky::prelude::*;
use comm_isa::Span;

use crate::ast::Operator::*;
use crate::ast::{
    Declarations, Expression, ExpressionKind, Program, Rules, Statement, StatementKind,
    UnaryOperator,
};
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

const OPERATORS: Operators = &[
    ("and", And),
    ("equals", Equal),
    ("+", Add),
    ("-", Subtract),
    ("*", Multiply),
    ("/", Divide),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    assign: " = ",
    block: ["{ ", " }"],
    truths: ["", ""],
    conditional: ["if ", " then ", " else ", ""],
    repetition: ["while ", " ", ""],
    ..Notation::BASIC
};

pub(super) const MAUDE_COMMENTS: &[Comment] = &[
    Comment::Parenthesised("***("),
    Comment::Parenthesised("---("),
    Comment::Line("***"),
    Comment::Line("---"),
];

pub(crate) static GRAMMAR: Grammar = Grammar {
    lexicon: Lexicon {
        keywords: &[
            "skip", "if", "then", "else", "while", "for", "equals", "not", "and", "zero?", "even?",
        ],
        soft_keywords: &[],
        symbols: &["=", ";", ".", "(", ")", "{", "}", "+", "-", "*", "/"],
        comments: MAUDE_COMMENTS,
        unicode: true,
        special: maude_word,
    },
    refine: |_, _| {},
    assign: "=",
    hints: &[
        (
            &["="],
            "only a name can be assigned to, and a condition compares with `equals`",
        ),
        (
            &["==", "!="],
            "Simple compares with `a equals b` and `not (a equals b)`",
        ),
        (
            &["<", ">", "<=", ">="],
            "Simple's only conditions are `equals`, `zero?(e)` and `even?(e)`",
        ),
        (&[":="], "Simple assigns with a single `=`"),
        (
            &["%", "rem", "mod"],
            "Simple has no remainder: use `even?(n)`, or `a - (a / b) * b`",
        ),
        (
            &["or", "||"],
            "Simple has no `or`: write `not (not a and not b)`",
        ),
        (&["&&", "!"], "conditions are combined by `and` and `not`"),
        (&["pass"], "the statement that does nothing is `skip`"),
        (&["#", "//", "/*"], "a comment begins with `***` or `---`"),
    ],
    phrases: Phrases {
        name: "Simple",
        comment: "---",
        terminator: "",
        division: "a / b",
        remainder: "a - (a / b) * b",
        repetition: "while … { … }",
        conditional: "if … then … else …",
        output: "the expression at the end of the program is its result",
        declaration: "a variable needs no declaration: assign to it",
        procedures: "write its statements in place; of our languages, only BORNEO has procedures",
        program: "a program is just its statements, and then its result",
    },
    habit,
    outer_braces: 0,
};

fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    let is_closing_word = |&at: &isize| {
        ["end", "fi", "done", "od"].contains(&scene.text(at)) && scene.text(at + 1) != "="
    };
    let at = (-2..=0).find(is_closing_word)?;
    let error = Diagnostic::error(format!("Simple has no `{}`", scene.text(at)))
        .label(scene.token(at).span, "this is read as a variable");
    Some(error.hint("a branch or a loop's body is one statement, or several in `{ … }`"))
}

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
    warn::joined::result_after_operand(text.whole, &tokens.tokens, &program, report);
    warn::joined::lines_that_subtract(text.whole, &program, report);
    warn::grouping::quotient_times(&program, report);
    Some(program)
}

const STATEMENTS: Sequence = Sequence {
    begins_item: begins_statement,
    may_be_empty: true,
};

fn begins_statement(next: &[Token]) -> bool {
    let parentheses = next
        .iter()
        .take(MAX_NESTING + 1)
        .take_while(|token| token.kind == "(")
        .count();
    match next[parentheses].kind {
        NAME => next[parentheses + 1].kind == "=",
        kind => ["skip", "if", "while", "for", "{"].contains(&kind),
    }
}

fn program<'t>() -> impl Rule<'t, Program> {
    let at_end = tolerated(";")
        .or_not()
        .then(tolerated(".").or_not())
        .then(described(END, before(&[END])));
    let result = described("a statement", expression()).then_ignore(at_end);
    let statement = ahead(|_, next| begins_statement(next)).ignore_then(any_statement());
    let separator = tolerated(";").or_not().then(tolerated(".").or_not());
    let item = statement.then_ignore(separator).map(Ok).or(result.map(Err));
    STATEMENTS.until(&[END], item).map(|items| {
        let mut program = Program::new(RULES, &NOTATION, Vec::new());
        for item in items {
            match item {
                Ok(statement) => program.body.push(statement),
                Err(result) => program.result = Some(result),
            }
        }
        program
    })
}

fn any_statement<'t>() -> impl Rule<'t, Statement> {
    let expression = expression();
    recursive(|inner| {
        let body = inner.clone().map(|statement| vec![statement]);
        let otherwise = else_keyword().ignore_then(body.clone());
        let conditional = (expression
            .clone()
            .then_ignore(token("then"))
            .then(body.clone())
            .then(otherwise.or_not()))
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
        let repetition = expression
            .clone()
            .then(body)
            .map(|(condition, body)| StatementKind::While(condition, body));
        let header = inner
            .clone()
            .then_ignore(token(";"))
            .then(expression.clone())
            .then_ignore(token(";"))
            .then(inner.clone());
        let counted = opened(token("("), header.then_ignore(token(")")))
            .then(inner.clone())
            .map(for_as_while);
        let item = inner.then_ignore(tolerated(";").or_not());
        let block = |closer: &'static [&str]| {
            STATEMENTS
                .until(closer, item.clone())
                .then_ignore(close(closer[0], &[]))
        };
        let assignment = variable().then_ignore(token("=")).then(expression);

        let kind = choice((
            assignment.map(|(place, value)| StatementKind::Assign(place, value)),
            token("skip").to(StatementKind::Skip),
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition),
            nested(Nesting::Control, token("for"), counted),
            nested(Nesting::Group, token("{"), block(&["}"])).map(StatementKind::Block),
            nested(Nesting::Group, tolerated("("), block(&[")"])).map(StatementKind::Block),
        ));
        statement("a statement", kind)
    })
}

/// The notes' equation: `for(first; condition; next) body` is `first ; while condition {body ; next}`.
fn for_as_while(
    (((first, condition), next), body): (((Statement, Expression), Statement), Statement),
) -> StatementKind {
    let span: Span = condition.span.to(body.span);
    let round = Statement {
        span: body.span,
        kind: StatementKind::Block(vec![body, next]),
    };
    StatementKind::Block(vec![
        first,
        Statement {
            span,
            kind: StatementKind::While(condition, vec![round]),
        },
    ])
}

fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let test = token("zero?")
            .to(UnaryOperator::IsZero)
            .or(token("even?").to(UnaryOperator::IsEven));
        let test = test.then(parenthesised(expression.clone()));
        let atom = choice((
            variable().map(ExpressionKind::Read),
            literal(),
            test.map(|(test, operand)| ExpressionKind::Unary(test, Box::new(operand))),
            grouped(expression),
        ));
        with_operators(negated(atom), OPERATORS, Some("not"))
    })
}

/// `zero?`, `even?`, a quoted name such as `'running-total`, or a string in a course file.
fn maude_word(text: &str) -> Option<(&'static str, usize)> {
    if let Some(test) = ["zero?", "even?"]
        .into_iter()
        .find(|test| text.starts_with(test))
    {
        return Some((test, test.len()));
    }
    if text.starts_with('"') {
        return string_length(text).map(|length| (STRING, length));
    }
    let mut length = 0;
    let mut rest = text.strip_prefix('\'')?;
    loop {
        let word = GRAMMAR.lexicon.word_length(rest);
        length += 1 + word;
        match rest[word..]
            .strip_prefix('-')
            .filter(|next| word > 0 && next.starts_with(char::is_alphabetic))
        {
            Some(next) => rest = next,
            None => return (word > 0).then_some((NAME, length)),
        }
    }
}
