//! Recognises a Prolog term that is a program in a language that we do not read, such as
//! `seq(let(x, num(1)), var(x))`, so that its author is told so and gets no puzzling syntax error.
//!
//! Many courses write an interpreter in Prolog, each for a syntax of its own. The name before a `(`
//! is a *constructor*, and our two languages of Prolog terms, IMP and LAMBDA, have only a few. An
//! *objection* is the diagnostic for a term that has others.

use std::collections::HashSet;

use crate::diagnostic::quoted;
use crate::diagnostic::suggest::did_you_mean;
use crate::syntax::{NAME, Token, touches};
use crate::{Diagnostic, Language, Severity};

const ONLY_IN_IMP: &[&str] = &["while", "and", "or", "not"];

/// `else`, `then` and `in` are no constructors, but a `(` may follow them.
const OTHER_KEYWORDS: &[&str] = &["if", "let", "else", "then", "in"];

/// After these, a part of a LAMBDA term may never be evaluated. The `>` is the end of `->`.
const DELAYING: &[&str] = &[">", "→", "\\", "if"];

/// The arguments of LAMBDA's `let(x, value, body)`.
const LET_ARITY: usize = 3;

const HINT: &str = "IMP is written with `x = e`, `;`, `if(b, c, c)` and `while(b, c)`, \
    and LAMBDA with `x -> e`, `e $ e` and `let(x, e, e)`";

/// One use of a constructor.
pub(super) struct Constructor<'t> {
    pub name: &'t str,
    /// The index of its token.
    position: usize,
    /// How many arguments it has.
    arity: usize,
}

/// What to say of a term that was guessed to be in `language`, if its constructors say otherwise.
/// It is only a warning where the term may still have a value, as `x -> succ(x)` has.
pub(super) fn objection(term: &[Token], language: Language, text: &str) -> Option<Diagnostic> {
    // Only IMP has blocks, and its parser has the better advice on what is wrong inside one.
    if term.iter().find(|token| token.kind != "(")?.kind == "{" {
        return None;
    }
    let mut foreign = unknown_constructors(term, text);
    if foreign.is_empty() && language == Language::Lambda {
        foreign = constructors(term, text);
        foreign.retain(|constructor| ONLY_IN_IMP.contains(&constructor.name));
    }
    let first = foreign.first()?;
    let name = quoted(first.name);
    let title = if ONLY_IN_IMP.contains(&first.name) {
        format!("this term is in another language: it mixes IMP's {name} with LAMBDA")
    } else if first.name == "let" {
        format!("this term is in another language: LAMBDA's {name} has three arguments")
    } else {
        format!("this term is in another language: neither IMP nor LAMBDA has {name}")
    };
    let mut objection = Diagnostic::error(title)
        .label(term[first.position].span, "this constructor cannot be run")
        .or_hint(did_you_mean(first.name, ["while"]))
        .or_hint(Some(HINT.into()));

    // LAMBDA reads `succ(x)` as an application, which fails only if it is reached.
    let are_applications = foreign.iter().all(|constructor| constructor.arity == 1);
    let may_be_unreached = term[..first.position]
        .iter()
        .any(|token| DELAYING.contains(&token.text(text)));
    if language == Language::Lambda && are_applications && may_be_unreached {
        objection.severity = Severity::Warning;
    }
    Some(objection)
}

/// The constructors that neither language has, from the left.
pub(super) fn unknown_constructors<'t>(term: &[Token], text: &'t str) -> Vec<Constructor<'t>> {
    let mut found = constructors(term, text);
    found.retain(|constructor| match constructor.name {
        "let" => constructor.arity != LET_ARITY,
        name => !ONLY_IN_IMP.contains(&name) && !OTHER_KEYWORDS.contains(&name),
    });
    found
}

/// Each `name(…)`, except where it applies a variable of LAMBDA, as in `f -> f(1)`.
fn constructors<'t>(term: &[Token], text: &'t str) -> Vec<Constructor<'t>> {
    let mut found: Vec<Constructor<'t>> = Vec::new();
    let mut variables = HashSet::new();
    // For each open bracket, the index in `found` of the constructor that it belongs to.
    let mut open: Vec<Option<usize>> = Vec::new();
    for (position, token) in term.iter().enumerate() {
        match token.text(text) {
            "(" if position > 0 && is_constructor(&term[position - 1..]) => {
                open.push(Some(found.len() - 1))
            }
            "(" | "[" | "{" => open.push(None),
            ")" | "]" | "}" => {
                open.pop();
            }
            "," => {
                if let Some(&Some(index)) = open.last() {
                    found[index].arity += 1;
                }
            }
            name if is_constructor(&term[position..]) => found.push(Constructor {
                name,
                position,
                arity: 1,
            }),
            name => {
                variables.insert(name.trim_start_matches('λ'));
            }
        }
    }
    found.retain(|constructor| constructor.arity > 1 || !variables.contains(constructor.name));
    found
}

/// Whether the tokens begin with `name(`. Prolog allows no space between the two.
pub(super) fn is_constructor(tokens: &[Token]) -> bool {
    matches!(tokens, [name, open, ..] if name.kind == NAME && open.kind == "(" && touches(name, open))
}
