//! Liveness: the variables whose values may still be read. Only those can matter to an invariant.
//!
//! The analysis goes backwards. Before `x := y + 1 ; assert x > 0`, only `y` is live: the assertion
//! reads `x`, and the assignment replaces that by what it reads itself.
//!
//! A variable is an [`Atom`], and `terms.names_in` lists those that an expression reads. A loop's
//! *head* is the place where its test is evaluated, and where its *invariant* must hold in a proof.

use std::collections::{BTreeMap, BTreeSet};

use comm_logic::{Atom, Terms};

use super::command::Command;

type Live = BTreeSet<Atom>;

pub(crate) struct Liveness {
    pub at_start: Live,
    /// By the loop's number.
    pub at_loop_heads: BTreeMap<usize, Live>,
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// An assignment to a dead variable reads nothing. Each loop's head is recorded.
    Exact,
    /// Every assignment reads. For a loop's body this is safe in one pass, where the exact answer
    /// would have to be iterated to a fixed point.
    Estimate,
}

pub(crate) fn analyse(terms: &Terms<'_>, block: &[Command]) -> Liveness {
    let mut analysis = Analysis {
        terms,
        at_loop_heads: BTreeMap::new(),
    };
    let at_start = analysis.live_before(block, Live::new(), Pass::Exact);
    Liveness {
        at_start,
        at_loop_heads: analysis.at_loop_heads,
    }
}

struct Analysis<'a, 'b> {
    terms: &'a Terms<'b>,
    at_loop_heads: BTreeMap<usize, Live>,
}

impl Analysis<'_, '_> {
    /// `live` is what is live after the block.
    fn live_before(&mut self, block: &[Command], mut live: Live, pass: Pass) -> Live {
        let terms = self.terms;
        for command in block.iter().rev() {
            match command {
                Command::Assign(variable, value) => {
                    let was_live = live.remove(variable);
                    if was_live || pass == Pass::Estimate {
                        live.extend(terms.names_in([value]));
                    }
                }
                Command::Assume(formula) | Command::Assert(formula, _) => {
                    live.extend(terms.names_in(formula.polynomials()));
                }
                Command::If(test, then, otherwise) => {
                    let before_then = self.live_before(then, live.clone(), pass);
                    live = self.live_before(otherwise, live, pass);
                    live.extend(before_then);
                    live.extend(terms.names_in(test.polynomials()));
                }
                Command::Loop(inner) => {
                    live.extend(self.live_before(&inner.body, Live::new(), Pass::Estimate));
                    live.extend(terms.names_in(inner.test.polynomials()));
                    if pass == Pass::Exact {
                        self.at_loop_heads.insert(inner.number, live.clone());
                        // This records the heads of the loops inside it.
                        self.live_before(&inner.body, live.clone(), pass);
                    }
                }
                Command::Call(call) => {
                    live.remove(&call.result);
                    live.extend(terms.names_in(&call.arguments));
                    live.extend(&call.shared);
                }
                Command::NormalizeArray(_) => {}
            }
        }
        live
    }
}
