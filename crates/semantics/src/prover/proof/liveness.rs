//! The variables whose values may still be read.

use std::collections::{BTreeMap, BTreeSet};

use comm_logic::{Atom, Terms};

use super::command::Command;

pub(super) type Live = BTreeSet<Atom>;

/// What is live before the block, and by number at the head of each of its loops.
pub(super) fn analyse(terms: &Terms<'_>, block: &[Command]) -> (Live, BTreeMap<usize, Live>) {
    let mut heads = BTreeMap::new();
    (before(terms, block, Live::new(), Some(&mut heads)), heads)
}

fn before(
    terms: &Terms<'_>,
    block: &[Command],
    mut live: Live,
    mut heads: Option<&mut BTreeMap<usize, Live>>,
) -> Live {
    for command in block.iter().rev() {
        match command {
            Command::Assign(variable, value) => {
                if live.remove(variable) || heads.is_none() {
                    live.extend(terms.names_in([value]));
                }
            }
            Command::Assume(formula) | Command::Assert(formula, _) => {
                live.extend(terms.names_in(formula.polynomials()))
            }
            Command::If(test, then, otherwise) => {
                let in_then = before(terms, then, live.clone(), heads.as_deref_mut());
                live = before(terms, otherwise, live, heads.as_deref_mut());
                live.extend(in_then);
                live.extend(terms.names_in(test.polynomials()));
            }
            Command::Loop(inner) => {
                live.extend(before(terms, &inner.body, Live::new(), None));
                live.extend(terms.names_in(inner.test.polynomials()));
                if let Some(heads) = heads.as_deref_mut() {
                    heads.insert(inner.number, live.clone());
                    before(terms, &inner.body, live.clone(), Some(heads));
                }
            }
            Command::Call(call) => {
                live.remove(&call.result);
                live.extend(terms.names_in(&call.arguments));
                live.extend(&call.shared);
            }
            Command::Sort(_) => {}
        }
    }
    live
}
