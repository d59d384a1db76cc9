//! An index of the names in all of a program's assertions, which is needed to read any one of them.
//!
//! An assertion may begin with a label, as in `{ Pre: n > 0 }`. Its last word also names the
//! formula, so that after `{ J: s = 2i }` a proof can go on with `{ J, i < n }`.

use std::collections::{HashMap, HashSet};

use comm_isa::Span;

use super::tokens::tokens_of;
use crate::syntax::{NAME, NUMBER, Token};

/// The names that all of a program's assertions define and use.
pub struct Glossary {
    /// For each label, the places of the assertions that have it, in their order.
    definitions: HashMap<String, Vec<Span>>,
    /// The names that somewhere stand without a `(` after them, and so are no functions.
    bare_names: HashSet<String>,
    /// The two names of each `x = y`, in both orders.
    equated: HashSet<[String; 2]>,
}

impl Glossary {
    /// `assertions` are the places of their texts, without their braces.
    pub fn of(text: &str, assertions: impl IntoIterator<Item = Span>) -> Self {
        let mut glossary = Self {
            definitions: HashMap::new(),
            bare_names: HashSet::new(),
            equated: HashSet::new(),
        };
        for assertion in assertions {
            let tokens = tokens_of(text, assertion, &|_| false);
            let label = label_length(&tokens);
            if let [.., name, _colon] = tokens[..label] {
                let places = glossary
                    .definitions
                    .entry(name.text(text).to_owned())
                    .or_default();
                places.push(assertion);
            }
            for pair in tokens[label..].windows(2) {
                if pair[0].kind == NAME && pair[1].kind != "(" {
                    glossary.bare_names.insert(pair[0].text(text).to_owned());
                }
            }
            for triple in tokens[label..].windows(3) {
                if triple[1].is_any(&["=", "=="]) {
                    let [left, right] =
                        [triple[0], triple[2]].map(|name| name.text(text).to_owned());
                    glossary.equated.insert([left.clone(), right.clone()]);
                    glossary.equated.insert([right, left]);
                }
            }
        }
        glossary
    }

    /// Whether the assertions use `name`, and none has an `=` between it and `variable`.
    pub fn uses_without_equating(&self, name: &str, variable: &str) -> bool {
        self.bare_names.contains(name)
            && !self
                .equated
                .contains(&[name.to_owned(), variable.to_owned()])
    }

    /// The latest assertion before `user` that has this label, or else the first one after it.
    pub(super) fn definition(&self, name: &str, user: Span) -> Option<Span> {
        let places = self.definitions.get(name)?;
        let earlier = places.iter().rfind(|place| place.start < user.start);
        earlier
            .or(places.iter().find(|place| place.start > user.start))
            .copied()
    }

    pub(super) fn is_used_bare(&self, name: &str) -> bool {
        self.bare_names.contains(name)
    }
}

/// How many tokens the label takes, its colon included: `Pre:`, `loop invariant:`, `3:` or `J ≡`.
pub(super) fn label_length(tokens: &[Token]) -> usize {
    let words = tokens
        .iter()
        .take_while(|token| token.is_any(&[NAME, NUMBER]))
        .count();
    let is_label = match tokens[words].kind {
        ":" => words > 0,
        "≡" => words == 1 && tokens[0].kind == NAME,
        _ => false,
    };
    if is_label { words + 1 } else { 0 }
}
