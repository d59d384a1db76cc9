//! LAMBDA, in the blackboard's spelling and in Prolog's.

use std::cell::RefCell;

use chumsky::prelude::*;
use comm_isa::Span;

use crate::ast::{Name, Operator};
use crate::diagnostic::Report;
use crate::lambda::{LambdaProgram, Term, TermId, Terms};
use crate::syntax::*;

static GRAMMAR: Grammar = Grammar {
    lexicon: Lexicon {
        keywords: &["let", "in"],
        soft_keywords: &[],
        symbols: &["λ", "\\", ".", "->", "$", "=", ",", "(", ")", "+", "-", "*"],
        comments: &[Comment::Line("%"), Comment::Line("#"), Comment::Block("/*", "*/")],
        unicode: true,
        special: |text| GRAMMAR.lexicon.primed_name(text),
    },
    refine: |tokens, _, _| tokens,
    assign: ":=",
    hints: &[
        (&["=>", ":", "."], "a function is written `λx. e`, `\\x. e` or `x -> e`"),
        (&[":="], "write `let x = e in e`"),
        (&["/"], "LAMBDA's arithmetic is `+`, `-` and `*`"),
        (&[";"], "a program is one expression: join definitions with `let x = e in …`"),
    ],
    outer_braces: 0,
};

pub(crate) fn parse(text: Text<'_>, report: &mut Report) -> Option<LambdaProgram> {
    let terms = RefCell::default();
    let tokens = Tokens::new(text, &GRAMMAR, report);
    let (root, names) = tokens.parse(term(&terms).then_ignore(tolerated(".").or_not()), report)?;
    Some(LambdaProgram { names, terms: terms.take(), root })
}

/// The start of a term that reaches as far right as it can.
enum Binder {
    Function(Vec<Name>),
    Let(Name, TermId),
}

fn begins_binder(next: &[Token]) -> bool {
    match next[0].kind {
        NAME => next[1].kind == "->",
        "let" => next[1].kind != "(",
        kind => ["λ", "\\"].contains(&kind),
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
        let prolog_let = token("let")
            .ignore_then(parenthesised(name().then(comma_then_term.clone()).then(comma_then_term)));
        let leaf = choice((
            name().map(|name| Term::Variable(name.symbol)),
            number().map(Term::Integer),
            prolog_let.map(|((name, value), body)| Term::Let(name.symbol, value, body)),
        ));
        let atom =
            leaf.map_with(move |leaf, parsed| add(leaf, span_of(parsed))).or(parenthesised(term.clone()));
        let at_binder = ahead(|_, next| begins_binder(next));
        let trailing = at_binder.clone().ignore_then(nested_here(Nesting::Operand, term.clone()));
        let argument = described(EXPRESSION, trailing.or(atom)).boxed();
        let negative = before(&["-"]).ignore_then(signed_number());
        let head = negative
            .map_with(move |value, parsed| add(Term::Integer(value), span_of(parsed)))
            .or(argument.clone());

        let next_argument = tolerated("$").ignore_then(head.clone()).or(argument);
        let application =
            head.foldl(next_argument.repeated(), move |f, x| join(Term::Apply(f, x), f, x)).boxed();
        let arithmetic =
            move |left, (operator, right)| join(Term::Arithmetic(operator, left, right), left, right);
        let times = described(OPERATOR, token("*").to(Operator::Multiply));
        let product = application.clone().foldl(times.then(application).repeated(), arithmetic).boxed();
        let plus = described(OPERATOR, token("+").to(Operator::Add).or(token("-").to(Operator::Subtract)));
        let sum = product.clone().foldl(plus.then(product).repeated(), arithmetic);

        let parameters = name().repeated().at_least(1).collect().then_ignore(token(".").or(tolerated("->")));
        let definition = name().then_ignore(token("=")).then(term).then_ignore(token("in"));
        let binder = at_binder.ignore_then(choice((
            token("λ").or(token("\\")).ignore_then(parameters).map(Binder::Function),
            name().then_ignore(token("->")).map(|name| Binder::Function(vec![name])),
            nested(Nesting::Control, token("let"), definition).map(|(name, value)| Binder::Let(name, value)),
        )));
        let bind = move |(binder, start): (Binder, Span), body: TermId| {
            let span = start.to(terms.borrow().span(body));
            match binder {
                Binder::Let(name, value) => add(Term::Let(name.symbol, value, body), span),
                Binder::Function(names) => {
                    names.iter().rfold(body, |body, name| add(Term::Function(name.symbol, body), span))
                }
            }
        };
        let body = ahead(|_, next| !begins_binder(next)).ignore_then(sum);
        binder.map_with(|binder, parsed| (binder, span_of(parsed))).repeated().foldr(body, bind).boxed()
    })
}
