//! LAMBDA, in the blackboard's spelling and in Prolog's.

use std::cell::RefCell;
use std::collections::HashSet;

use chumsky::prelude::*;
use comm_isa::Span;

use crate::ast::Name;
use crate::ast::Operator::*;
use crate::diagnostic::Report;
use crate::lambda::{LambdaProgram, RECURSION, Term, TermId, Terms};
use crate::syntax::*;
use crate::{Diagnostic, warn};

#[rustfmt::skip]
const COMPARISONS: Operators = &[
    ("==", Equal), ("!=", NotEqual), ("<", Less), ("=<", LessOrEqual), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
];

pub(super) static GRAMMAR: Grammar = Grammar {
    #[rustfmt::skip]
    lexicon: Lexicon {
        keywords: &["let", "in"],
        soft_keywords: &["if", "then", "else", "true", "false"],
        symbols: &[
            "λ", "\\", ".", "->", "$", "=", ",", "(", ")", "+", "-", "*", "/",
            "==", "!=", "<", "=<", "<=", ">", ">=",
        ],
        comments: &[Comment::Line("%"), Comment::Line("#"), Comment::Block("/*", "*/")],
        unicode: true,
        special: |text| GRAMMAR.lexicon.primed_name(text),
    },
    refine,
    assign: ":=",
    hints: &[
        (&["=>", ":", "."], FUNCTIONS),
        (&[":="], "write `let x = e in e`"),
        (
            &["="],
            "a comparison is written `==`, and a definition `let x = e in e`",
        ),
        (
            &["//"],
            "division is written `/`, and a comment begins with `%`",
        ),
        (
            &["&&", "||", "!"],
            "combine conditions with `if`: `if(a, b, false)` holds if both do",
        ),
        (
            &[";"],
            "a program is one expression: join definitions with `let x = e in …`",
        ),
        (
            &[","],
            "a function takes one argument at a time: define `λx y. e`, and apply it as `f 1 2`",
        ),
    ],
    phrases: Phrases {
        name: "LAMBDA",
        comment: "%",
        terminator: "",
        division: "a / b",
        remainder: "a - a / b * b",
        repetition: "",
        conditional: "if(condition, then, else)",
        output: "",
        declaration: "",
        procedures: FUNCTIONS,
        program: "",
    },
    habit,
    outer_braces: 0,
};

const FUNCTIONS: &str = "a function is written `λx. e`, `\\x. e` or `x -> e`";

/// `if`, `then`, `else`, `true` and `false` are names in a program that gives them a meaning itself.
fn refine(Tokens { tokens, text, .. }: &mut Tokens<'_>, _: &mut Report) {
    let words = GRAMMAR.lexicon.soft_keywords;
    let mut bound: Vec<&str> = words
        .iter()
        .copied()
        .filter(|word| text.inputs.iter().any(|input| input == word))
        .collect();
    let mut is_in_parameters = false;
    for (at, token) in tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| token.kind != END)
    {
        let before = |count: usize| at.checked_sub(count).map(|earlier| tokens[earlier].kind);
        is_in_parameters =
            ["λ", "\\"].contains(&token.kind) || (is_in_parameters && token.kind == NAME);
        let is_defined = before(1) == Some("let")
            || (before(2), before(1), tokens[at + 1].kind) == (Some("let"), Some("("), ",");
        if is_in_parameters || is_defined || tokens[at + 1].kind == "->" {
            bound.extend(
                words
                    .iter()
                    .find(|&&word| word == token.text(text.whole) && !bound.contains(&word)),
            );
        }
    }
    let spells_out = words[..3].iter().all(|word| !bound.contains(word))
        && tokens.iter().any(|token| token.text(text.whole) == "then");
    let commas = parentheses_with_commas(tokens);
    for (at, token) in tokens.iter_mut().enumerate() {
        token.kind = match token.text(text.whole) {
            "if" if commas.contains(&(at + 1)) => IF_TERM,
            word => match words
                .iter()
                .position(|&it| it == word && !bound.contains(&it))
            {
                Some(index) if index >= 3 || spells_out => words[index],
                _ => token.kind,
            },
        };
    }
}

/// The `if` of Prolog's `if(a, b, c)`, which no name could be.
const IF_TERM: &str = "if(";

/// The positions of the `(`s that have a comma right inside.
fn parentheses_with_commas(tokens: &[Token]) -> HashSet<usize> {
    let mut open = Vec::new();
    let mut found = HashSet::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            "(" => open.push(at),
            ")" => drop(open.pop()),
            "," => found.extend(open.last()),
            _ => {}
        }
    }
    found
}

fn habit(scene: &Scene<'_, '_>) -> Option<Diagnostic> {
    let names_before = (1..=8)
        .take_while(|&back| scene.token(-back).kind == NAME)
        .count() as isize;
    let keyword = (-names_before..0)
        .find(|&at| ["lambda", "fun", "fn", "function"].contains(&scene.text(at)));
    if let Some(at) = keyword
        .filter(|_| [".", ":", "=>", ","].contains(&scene.text(0)))
        .or(keyword_before_stop(scene))
    {
        let error = Diagnostic::error(format!("`{}` is not a keyword", scene.text(at)));
        return Some(
            error
                .label(scene.token(at).span, "this is read as a variable")
                .hint(FUNCTIONS),
        );
    }
    (scene.text(-2) == "let" && scene.token(0).kind == NAME).then(|| match scene.text(-1) {
        "rec" => Diagnostic::error("a `let` cannot be recursive")
            .label(scene.span(-2, -1), "here")
            .hint(RECURSION),
        name => Diagnostic::error("a `let` takes no parameters")
            .label(scene.token(0).span, "here")
            .hint(format!("write `let {name} = λ{}. … in …`", scene.text(0))),
    })
}

/// A full stop may end a program, so in `lambda x. e` it is `e` that does not fit.
fn keyword_before_stop(scene: &Scene<'_, '_>) -> Option<isize> {
    let mut names = (2..=8)
        .map(|back| -back)
        .take_while(|&at| scene.text(-1) == "." && scene.token(at).kind == NAME);
    names.find(|&at| ["lambda", "fun", "fn"].contains(&scene.text(at)))
}

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<LambdaProgram> {
    let terms = RefCell::default();
    let tokens = Tokens::new(text, &GRAMMAR, report);
    let (root, names, _) =
        tokens.parse(term(&terms).then_ignore(tolerated(".").or_not()), report)?;
    warn::joined::lines_that_apply(text.whole, &tokens.tokens, report);
    Some(LambdaProgram {
        names,
        terms: terms.take(),
        root,
    })
}

/// The start of a term that reaches as far right as it can.
enum Binder {
    Function(Vec<Name>),
    Let(Name, TermId),
    /// `if … then … else`
    If(TermId, TermId),
}

fn begins_binder(next: &[Token]) -> bool {
    match next[0].kind {
        NAME => next[1].kind == "->",
        "let" => next[1].kind != "(",
        kind => ["λ", "\\", "if"].contains(&kind),
    }
}

fn term<'t>(terms: &'t RefCell<Terms>) -> impl Rule<'t, TermId> {
    let add = move |term: Term, span: Span| terms.borrow_mut().add(term, span);
    let join = move |term: Term, left: TermId, right: TermId| {
        let span = terms.borrow().span(left).to(terms.borrow().span(right));
        add(term, span)
    };

    recursive(move |term| {
        let comma_then_term = token(",").ignore_then(term.clone());
        let prolog_if = tolerated(IF_TERM).ignore_then(parenthesised(
            term.clone()
                .then(comma_then_term.clone())
                .then(comma_then_term.clone()),
        ));
        let prolog_let = token("let").ignore_then(parenthesised(
            name().then(comma_then_term.clone()).then(comma_then_term),
        ));
        let leaf = choice((
            name().map(|name| Term::Variable(name.symbol)),
            number().map(Term::Integer),
            token("true")
                .to(true)
                .or(token("false").to(false))
                .map(Term::Truth),
            prolog_if.map(|((condition, then), otherwise)| Term::If(condition, then, otherwise)),
            prolog_let.map(|((name, value), body)| Term::Let(name.symbol, value, body)),
        ));
        let atom = leaf
            .map_with(move |leaf, parsed| add(leaf, span_of(parsed)))
            .or(parenthesised(term.clone()));
        let at_binder = ahead(|_, next| begins_binder(next));
        let trailing = at_binder
            .clone()
            .ignore_then(nested_here(Nesting::Operand, term.clone()));
        let argument = described(EXPRESSION, trailing.or(atom)).boxed();
        let negative = before(&["-"]).ignore_then(signed_number());
        let head = negative
            .map_with(move |value, parsed| add(Term::Integer(value), span_of(parsed)))
            .or(argument.clone());

        let next_argument = tolerated("$").ignore_then(head.clone()).or(argument);
        let application = head
            .foldl(next_argument.repeated(), move |f, x| {
                join(Term::Apply(f, x), f, x)
            })
            .boxed();
        let arithmetic = move |left, (operator, right)| {
            join(Term::Arithmetic(operator, left, right), left, right)
        };
        let times = described(OPERATOR, token("*").to(Multiply).or(token("/").to(Divide)));
        let product = application
            .clone()
            .foldl(times.then(application).repeated(), arithmetic)
            .boxed();
        let plus = described(OPERATOR, token("+").to(Add).or(token("-").to(Subtract)));
        let sum = product
            .clone()
            .foldl(plus.then(product).repeated(), arithmetic)
            .boxed();
        let relation = take(OPERATOR, |next, _| {
            COMPARISONS
                .iter()
                .find(|it| it.0 == next[0].kind)
                .map(|it| it.1)
        });
        let comparison = sum.clone().then(relation.then(sum).or_not());
        let comparison = comparison
            .map(move |(left, right)| right.map_or(left, |right| arithmetic(left, right)));

        let branches = term
            .clone()
            .then_ignore(token("then"))
            .then(term.clone())
            .then_ignore(token("else"));
        let parameters = name()
            .repeated()
            .at_least(1)
            .collect()
            .then_ignore(token(".").or(tolerated("->")));
        let definition = name()
            .then_ignore(token("="))
            .then(term)
            .then_ignore(token("in"));
        let binder = at_binder.ignore_then(choice((
            token("λ")
                .or(token("\\"))
                .ignore_then(parameters)
                .map(Binder::Function),
            name()
                .then_ignore(token("->"))
                .map(|name| Binder::Function(vec![name])),
            nested(Nesting::Control, token("let"), definition)
                .map(|(name, value)| Binder::Let(name, value)),
            nested(Nesting::Control, token("if"), branches)
                .map(|(condition, then)| Binder::If(condition, then)),
        )));
        let bind = move |(binder, start): (Binder, Span), body: TermId| {
            let span = start.to(terms.borrow().span(body));
            match binder {
                Binder::Let(name, value) => add(Term::Let(name.symbol, value, body), span),
                Binder::If(condition, then) => add(Term::If(condition, then, body), span),
                Binder::Function(names) => names.iter().rfold(body, |body, name| {
                    add(Term::Function(name.symbol, body), span)
                }),
            }
        };
        let body = ahead(|_, next| !begins_binder(next)).ignore_then(comparison);
        binder
            .map_with(|binder, parsed| (binder, span_of(parsed)))
            .repeated()
            .foldr(body, bind)
            .boxed()
    })
}
