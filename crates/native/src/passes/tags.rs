//! A pass that drops tag checks, and the counting of references, on words that are always small.
//!
//! A word is *small* if it is an integer in itself, and not a pointer to a *big* one or the mark of
//! an unset variable. Its lowest bit, the *tag*, tells which. Only big integers count their
//! references.
//!
//! ```text
//! b1(v0 i):                       b1(v0 i):
//!     v1 = require small v0  →        v2 = v0 + 1
//!     v2 = v1 + 1                     jump b1(v2)
//!     jump b1(v2)
//! ```
//!
//! Plain arithmetic gives only small words. Any other word is a big constant, or comes from memory,
//! from a call, or from a variable that was unset on entry. The pass follows those through the
//! block parameters that copy them, and the *reloads* that read them back after a call. Every word
//! that they do not reach is small.

use comm_vm::tier::Word;

use crate::ssa::{End, Flow, Graph, Op, Substitutes, Value};

/// `to` may be the very word that `from` is.
struct Move {
    from: Value,
    to: Value,
}

pub(super) fn run(graph: &mut Graph) {
    let flow = Flow::of(graph);
    let is_small = find_small_words(graph, &flow);
    let mut substitutes = Substitutes::default();
    for &block in &flow.order {
        for value in std::mem::take(&mut graph[block].body) {
            match (graph[value].op, &graph[value].inputs[..]) {
                (Op::RequireSmall, &[word]) if is_small[word.0] => substitutes.insert(value, word),
                (Op::Retain | Op::Release, &[word]) if is_small[word.0] => {}
                _ => graph[block].body.push(value),
            }
        }
    }
    if !substitutes.is_empty() {
        graph.substitute(&substitutes);
    }
}

/// For each value, whether it is always small. All copies are taken to be, until one is shown not to be.
fn find_small_words(graph: &Graph, flow: &Flow) -> Vec<bool> {
    let nodes = graph.nodes.iter();
    let mut is_small: Vec<bool> = nodes.map(|node| !may_bring_other_word(node.op)).collect();
    let moves = moves(graph, flow);
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for &Move { from, to } in &moves {
            if is_small[to.0] && !is_small[from.0] {
                is_small[to.0] = false;
                has_changed = true;
            }
        }
    }
    is_small
}

/// Whether a word that is big or unset can first appear at such a node.
fn may_bring_other_word(op: Op) -> bool {
    match op {
        Op::Constant(bits) => !Word::from_bits(bits).is_small(),
        Op::Entered { range, .. } => range.is_none(),
        Op::Load(_) | Op::Box(_) | Op::Calculate(..) | Op::Call { .. } => true,
        _ => false,
    }
}

fn moves(graph: &Graph, flow: &Flow) -> Vec<Move> {
    let mut moves = Vec::new();
    for &block in &flow.order {
        for &value in &graph[block].body {
            if let Op::Reload { .. } = graph[value].op {
                moves.push(Move {
                    from: graph[value].inputs[0],
                    to: value,
                });
            }
        }
        if let End::Jump(target, ref arguments) = graph[block].end {
            for (&from, &to) in arguments.iter().zip(&graph[target].parameters) {
                moves.push(Move { from, to });
            }
        }
    }
    moves
}
