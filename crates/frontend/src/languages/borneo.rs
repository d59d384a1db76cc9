//! BORNEO: procedures around one `main`, whose variables are the globals.

use chumsky::prelude::*;
use comm_isa::Span;

use super::thread_words;
use crate::Diagnostic;
use crate::ast::Operator::*;
use crate::ast::{
    Block, Declaration, Declarations, Expression, ExpressionKind, Name, Place, Procedure, Program,
    Rules, Shape, Statement, StatementKind,
};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::*;
use crate::tree::notation::Notation;

const RULES: Rules = Rules {
    declarations: Declarations::Unique,
    starts_at_zero: true,
    integer_conditions: false,
    zoo: false,
    steps_inside_expressions: false,
};

#[rustfmt::skip]
const OPERATORS: Operators = &[
    ("||", Or), ("&&", And),
    ("=", Equal), ("!=", NotEqual), ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
    ("+", Add), ("-", Subtract), ("*", Multiply), ("//", Divide), ("%", Remainder),
];

static NOTATION: Notation = Notation {
    operators: OPERATORS,
    not: "! ",
    truths: ["ff", "tt"],
    literal: ["[", "]"],
    terminator: " ;",
    separator: " ",
    conditional: ["if ", " then ", " else ", " fi"],
    repetition: ["while ", " do ", " od"],
    ..Notation::BASIC
};

/// The `int` that begins a procedure, not a declaration.
const PROCEDURE: &str = "a procedure";

pub(super) static GRAMMAR: Grammar = Grammar {
    #[rustfmt::skip]
    lexicon: Lexicon {
        keywords: &[
            "main", "int", "skip", "if", "then", "else", "fi", "while", "do", "od",
            "call", "return", "print", "tt", "ff",
        ],
        soft_keywords: thread_words::WORDS,
        symbols: &[
            ":=", ";", ",", ".", "(", ")", "[", "]", "{", "}", "+", "-", "*", "//", "%",
            "=", "!=", "<", "<=", ">", ">=", "&&", "||", "!",
        ],
        comments: super::simple::MAUDE_COMMENTS,
        unicode: true,
        special: |_| None,
    },
    refine,
    assign: ":=",
    hints: &[
        (
            &["end", "endif", "done", "endwhile"],
            "an `if` is closed by `fi`, and a `while` by `od`",
        ),
        (&["pass"], "the statement that does nothing is `skip`"),
        (
            &["and", "or", "not"],
            "conditions are combined by `&&`, `||` and `!`",
        ),
        (
            &["int"],
            "all declarations stand before the first statement",
        ),
        (
            &[PROCEDURE],
            "a procedure begins here, so the body before it must be closed",
        ),
        (
            &["call"],
            "a call is a statement of its own: `x := call f(y) ;`",
        ),
        (
            &["("],
            "a procedure is called by `call f(y) ;` or `x := call f(y) ;`",
        ),
        (
            &["main"],
            "`main` stands at the top level, as `main { … }`, and cannot be called",
        ),
        (&["="], "an assignment is written `x := e ;`"),
        (&["=="], "BORNEO compares with a single `=`"),
        (&["/"], "division is written `//`"),
        (&["#", "/*", "//"], "a comment begins with `---` or `***`"),
        (
            &["{"],
            "write `if … then … fi` and `while … do … od`, without braces",
        ),
    ],
    phrases: Phrases {
        name: "BORNEO",
        comment: "---",
        terminator: " ;",
        division: "a // b",
        remainder: "a % b",
        repetition: "while … do … od",
        conditional: "if … then … else … fi",
        output: "`print e ;` shows a value",
        declaration: "variables are declared as `int x y ;`, at the start of a body",
        procedures: "a procedure is defined as `int f(int x) { … }`, and called as a statement: `y := call f(x) ;`",
        program: "the run begins in `main { … }`, which has no type and no parameters",
    },
    habit,
    outer_braces: 0,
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
    let (definitions, names, depth) = tokens.parse(definitions(), report)?;
    let mut program = Program::new(RULES, &NOTATION, Vec::new());
    let mut first_main = None;
    for definition in definitions {
        match (definition, first_main) {
            (Definition::Procedure(procedure), _) => program.procedures.push(procedure),
            (Definition::Main(span, globals, body), None) => {
                (program.globals, program.body, first_main) = (globals, body, Some(span));
            }
            (Definition::Main(span, ..), Some(first)) => report.error(
                Diagnostic::error("a program has only one `main`")
                    .label(span, "this is a second")
                    .label(first, "the first is here"),
            ),
        }
    }
    if first_main.is_none() {
        report.error(
            Diagnostic::error("the program has no `main`")
                .hint("add `main { … }`, where the run begins"),
        );
    }
    program.names = names;
    program.depth = depth;
    report.errors.is_empty().then_some(program)
}

enum Definition {
    Main(Span, Vec<Declaration>, Block),
    Procedure(Procedure),
}

fn definitions<'t>() -> impl Rule<'t, Vec<Definition>> {
    let declarations = STATEMENTS.until(
        &["}", PROCEDURE, "main"],
        declaration()
            .map(Item::Variables)
            .or(any_statement().map(Item::Statement)),
    );
    let body = opened(
        token("{"),
        declarations
            .map_with(split_body)
            .then_ignore(close("}", &[])),
    )
    .boxed();
    let main = token("main")
        .then(body.clone())
        .map(|(span, (globals, body))| Definition::Main(span, globals, body));

    let parameter = token("int").ignore_then(name()).map(|name| Declaration {
        name,
        shape: Shape::Scalar(None),
    });
    let parameters = parenthesised(parameter.separated_by(token(",")).collect::<Vec<_>>());
    let procedure = (token(PROCEDURE)
        .ignore_then(procedure_name())
        .then(parameters)
        .then(body))
    .map_with(|((name, mut variables), (locals, body)), parsed| {
        let parameters = variables.len();
        variables.extend(locals);
        Definition::Procedure(Procedure {
            name,
            parameters,
            variables,
            body,
            span: span_of(parsed),
        })
    });

    let definitions = Sequence {
        begins_item: |next| ["main", PROCEDURE].contains(&next[0].kind),
        may_be_empty: true,
    };
    definitions.until(
        &[END],
        main.or(procedure).then_ignore(tolerated(".").or_not()),
    )
}

const STATEMENTS: Sequence = Sequence {
    begins_item: |next| match next[0].kind {
        NAME => [":=", "["].contains(&next[1].kind),
        kind => {
            ["skip", "print", "if", "while", "call", "return", "int"].contains(&kind)
                || thread_words::WORDS.contains(&kind)
        }
    },
    may_be_empty: true,
};

enum Item {
    Variables(Vec<Declaration>),
    Statement(Statement),
}

fn split_body(items: Vec<Item>, parsed: &mut Parsed<'_, '_>) -> (Vec<Declaration>, Block) {
    let (mut variables, mut body) = (Vec::new(), Block::new());
    for item in items {
        match item {
            Item::Statement(statement) => body.push(statement),
            Item::Variables(declared) => {
                if let Some(first) = body.first() {
                    parsed
                        .state()
                        .report
                        .error(late_declaration(declared[0].name.span, first.span));
                }
                variables.extend(declared);
            }
        }
    }
    (variables, body)
}

/// `int a[10] n ;`
fn declaration<'t>() -> impl Rule<'t, Vec<Declaration>> {
    let length = bracketed(signed_number()).or(signed_number());
    let length =
        length.map_with(|length, parsed| array_length(&length, span_of(parsed), parsed.state()));
    let shape = before(&["["])
        .ignore_then(bracketed(length))
        .map(Shape::Array)
        .or(empty().to(Shape::Scalar(None)));
    let variable = name()
        .then(shape)
        .map(|(name, shape)| Declaration { name, shape });
    let variables = variable
        .then_ignore(tolerated(",").or_not())
        .repeated()
        .at_least(1)
        .collect();
    tolerated("int")
        .ignore_then(variables)
        .then_ignore(token(";"))
}

/// A statement that gives a value.
enum Action {
    Call((Name, Vec<Expression>)),
    Spawn((Name, Vec<Expression>)),
    Join(Expression),
}

impl Action {
    fn assigned_to(self, target: Option<Place>) -> StatementKind {
        match self {
            Self::Call((procedure, arguments)) => StatementKind::Call {
                target,
                procedure,
                arguments,
            },
            Self::Spawn((procedure, arguments)) => StatementKind::Spawn {
                target,
                procedure,
                arguments,
            },
            Self::Join(thread) => StatementKind::Join { target, thread },
        }
    }
}

fn any_statement<'t>() -> impl Rule<'t, Statement> {
    let expression = expression();
    let arguments = parenthesised(
        expression
            .clone()
            .separated_by(token(","))
            .collect::<Vec<_>>(),
    );
    let application = procedure_name().then(arguments).boxed();
    let action = choice((
        tolerated("call")
            .ignore_then(application.clone())
            .map(Action::Call),
        tolerated("spawn")
            .ignore_then(application)
            .map(Action::Spawn),
        tolerated("join")
            .ignore_then(expression.clone())
            .map(Action::Join),
    ))
    .boxed();
    let assignment = (variable_or_element(expression.clone()).then_ignore(token(":=")))
        .then(action.clone().map(Err).or(expression.clone().map(Ok)))
        .map(|(place, right)| match right {
            Ok(value) => StatementKind::Assign(place, value),
            Err(action) => action.assigned_to(Some(place)),
        });
    let simple = choice((
        assignment,
        action.map(|action| action.assigned_to(None)),
        tolerated("await")
            .ignore_then(expression.clone())
            .map(StatementKind::Await),
        tolerated("assert")
            .ignore_then(expression.clone())
            .map(StatementKind::Assert),
        token("return")
            .ignore_then(expression.clone())
            .map(StatementKind::Return),
        token("print")
            .ignore_then(expression.clone())
            .map(StatementKind::Print),
    ));

    recursive(|inner| {
        let block = |endings| STATEMENTS.until(endings, inner.clone());
        let conditional = (expression
            .clone()
            .then_ignore(token("then"))
            .then(block(&["fi", "else"])))
        .then(token("else").ignore_then(block(&["fi"])).or_not())
        .then_ignore(close("fi", &[]))
        .map(|((condition, then), otherwise)| StatementKind::If(condition, then, otherwise));
        let repetition = (expression
            .then_ignore(token("do"))
            .then(block(&["od"]))
            .then_ignore(close("od", &[])))
        .map(|(condition, body)| StatementKind::While(condition, body));
        let group = block(&[")"]).then_ignore(close(")", &[]));
        let braced = block(&["}"]).then_ignore(close("}", &[]));
        let closed = choice((
            token("skip").to(StatementKind::Skip),
            nested(Nesting::Control, token("if"), conditional),
            nested(Nesting::Control, token("while"), repetition),
            nested(Nesting::Group, tolerated("("), group).map(StatementKind::Block),
            tolerated("atomic")
                .ignore_then(nested(Nesting::Group, token("{"), braced))
                .map(StatementKind::Atomic),
        ));
        statement("a statement", simple)
            .then_ignore(token(";"))
            .or(statement("a statement", closed).then_ignore(tolerated(";").or_not()))
            .boxed()
    })
}

fn expression<'t>() -> impl Rule<'t, Expression> {
    recursive(|expression| {
        let atom = choice((
            literal(),
            bracketed(signed_number()).map(ExpressionKind::Integer),
            variable_or_element(expression.clone()).map(ExpressionKind::Read),
            boolean("tt", "ff"),
            grouped(expression),
        ));
        with_operators(negated(atom), OPERATORS, Some("!"))
    })
}

fn bracketed<'t, T: 't>(inside: impl Rule<'t, T>) -> impl Rule<'t, T> {
    opened(token("["), inside.then_ignore(token("]")))
}

/// Maude's names may have hyphens, as in `my-gcd`.
fn procedure_name<'t>() -> impl Rule<'t, Name> {
    let part = token(NAME).or(token(NUMBER));
    token(NAME)
        .then(tolerated("-").then(part).repeated())
        .map_with(|_, parsed| {
            let span = span_of(parsed);
            let state: &mut State<'_> = parsed.state();
            let tokens = tokenize(state.text.whole, span, &GRAMMAR.lexicon);
            let spelling: String = tokens.iter().map(|token| state.text_of(token)).collect();
            Name {
                symbol: state.names.intern(&spelling),
                span,
            }
        })
}

/// Marks the words of threads, and the start of each procedure, so that a body whose `}` is missing ends there.
fn refine(Tokens { tokens, text, .. }: &mut Tokens<'_>, _: &mut Report) {
    thread_words::mark(tokens, text.whole);
    for at in 0..tokens.len() {
        if tokens[at].kind == "int" {
            let after_name = tokens[at + 1..]
                .iter()
                .find(|token| ![NAME, NUMBER, "-"].contains(&token.kind));
            if after_name.is_some_and(|token| token.kind == "(") {
                tokens[at].kind = PROCEDURE;
            }
        }
    }
}

fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    if let Some(error) = thread_words::habit(scene) {
        return Some(error);
    }
    let main = (-1..=1).find(|&at| scene.text(at) == "main" && scene.opener().is_none());
    if let Some(at) = main
        .filter(|&at| scene.text(at + 1) == "(" || ["int", "void"].contains(&scene.text(at - 1)))
    {
        let error = Diagnostic::error("`main` is not written as a procedure")
            .label(scene.token(at).span, "here");
        return Some(error.hint(GRAMMAR.phrases.program));
    }
    let is_initialised =
        scene.text(scene.statement()?) == "int" && ["=", ":="].contains(&scene.text(0));
    is_initialised.then(|| {
        let error = Diagnostic::error("a declaration gives no value")
            .label(scene.token(0).span, "every variable starts as 0");
        error.hint(match scene.text(-1) {
            "]" => "after the declarations, assign each element: `a[0] := 1 ;`".into(),
            name => format!("declare it alone, and after the declarations write `{name} := … ;`"),
        })
    })
}

pub(super) fn print_program(printer: &mut Printer<'_>, program: &Program) {
    let body = |printer: &mut Printer<'_>, variables: &[Declaration], body: &Block| {
        printer.text(" { ");
        for variable in variables {
            printer.text("int ").name(variable.name);
            if let Shape::Array(length) = variable.shape {
                printer.text(&format!("[{length}]"));
            }
            printer.text(" ; ");
        }
        printer.statements(body).text(" }\n");
    };
    body(printer.text("main"), &program.globals, &program.body);
    for procedure in &program.procedures {
        let (parameters, locals) = procedure.variables.split_at(procedure.parameters);
        printer.text("int ").name(procedure.name).text("(");
        for (index, parameter) in parameters.iter().enumerate() {
            printer
                .text(if index == 0 { "int " } else { ", int " })
                .name(parameter.name);
        }
        body(printer.text(")"), locals, &procedure.body);
    }
}
