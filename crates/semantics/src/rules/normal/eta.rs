//! η-reduction: `λx. f x` becomes `f`, if `f` does not use `x`.
//!
//! It is no step of ours. But two normal forms that it makes equal do the same to every function,
//! so `equiv` must not call them different. Any other two can be told apart, by Böhm's theorem.

use super::term::{Lambdas, Node, Term};

/// The term with every η-reduction made.
pub(super) fn reduced(term: &Term) -> Vec<Node> {
    let binders = term.binders();
    let is_dropped = dropped_nodes(term, &binders);

    let mut nodes = Vec::new();
    let mut lambdas = Lambdas::default();
    // For each `λ`, how many of those at and around it are kept.
    let mut kept_depths = vec![0; term.nodes.len()];
    for (position, node) in term.nodes.iter().enumerate() {
        let around = lambdas.around(term, position);
        let outer = around.iter().rfind(|&&lambda| lambda != position);
        let depth = outer.map_or(0, |&lambda| kept_depths[lambda]);
        if is_dropped[position] {
            kept_depths[position] = depth;
            continue;
        }
        kept_depths[position] = depth + 1;
        match binders[position] {
            Some(lambda) => nodes.push(Node::Bound(depth - kept_depths[lambda])),
            None => nodes.push(node.clone()),
        }
    }
    nodes
}

/// By position, whether it is the `λx`, the application or the `x` of some `λx. f x`.
fn dropped_nodes(term: &Term, binders: &[Option<usize>]) -> Vec<bool> {
    let mut use_counts = vec![0; term.nodes.len()];
    for &lambda in binders.iter().flatten() {
        use_counts[lambda] += 1;
    }
    let mut is_dropped = vec![false; term.nodes.len()];
    // Where what is left of each subterm begins. Inner ones are reduced first.
    let mut remains: Vec<usize> = (0..term.nodes.len()).collect();
    for lambda in (0..term.nodes.len()).rev() {
        if use_counts[lambda] != 1 {
            continue;
        }
        let body = remains[term.part(lambda, 0)];
        if !matches!(term.nodes[body], Node::Apply(_)) {
            continue;
        }
        let argument = remains[term.part(body, 1)];
        if binders[argument] == Some(lambda) {
            for position in [lambda, body, argument] {
                is_dropped[position] = true;
            }
            remains[lambda] = remains[term.part(body, 0)];
        }
    }
    is_dropped
}
