//! A normal form as a value that outlives its program, so that those of two programs can be compared.

use comm_frontend::ast::Precedence;
use comm_frontend::lambda::spelling;

use super::eta;
use super::script::Script;
use super::term::{Node, Term};

/// What a λ-term comes to when nothing in it can be reduced. Two are equal if they differ only in
/// the names of their parameters.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NormalForm {
    /// With the source's names. A file with several terms has a line for each.
    pub text: String,
    /// A spelling without the names of parameters, which is the same for α-equivalent terms.
    pub canonical: String,
    /// The steps that it took to find.
    pub steps: u64,
    /// The canonical spelling once each `λx. f x` is shortened to `f`.
    pub(crate) eta_canonical: String,
    /// Whether the program has no integers, truths or operations on them.
    pub(crate) is_from_pure_term: bool,
    /// Whether an operation that gives an integer is left in it, as in `λx. x + x`.
    pub(crate) computes_integers: bool,
}

impl PartialEq for NormalForm {
    fn eq(&self, other: &Self) -> bool {
        self.canonical == other.canonical
    }
}

impl Eq for NormalForm {}

impl NormalForm {
    /// That of a script before any of its terms is added.
    pub(super) fn empty(script: &Script<'_>) -> Self {
        let mut nodes = script.code.nodes.iter();
        let has_arithmetic = nodes.any(|node| {
            matches!(
                node,
                Node::Integer(_) | Node::Truth(_) | Node::Operation(..) | Node::If(_)
            )
        });
        Self {
            is_from_pure_term: !has_arithmetic,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, script: &Script<'_>, term: &Term, text: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text += text;
        self.computes_integers |= term.nodes.iter().any(is_integer_operation);
        spell(script, &term.nodes, &mut self.canonical);
        spell(script, &eta::reduced(term), &mut self.eta_canonical);
    }
}

fn is_integer_operation(node: &Node) -> bool {
    let Node::Operation(operator, _) = node else {
        return false;
    };
    matches!(operator.precedence(), Precedence::Sum | Precedence::Product)
}

/// Adds a word for each node. No name has a `#` or a `"` in it.
fn spell(script: &Script<'_>, nodes: &[Node], words: &mut String) {
    for node in nodes {
        match node {
            Node::Bound(index) => *words += &format!("#{index}"),
            Node::Free(name) => *words += &format!("\"{}", &script.names[*name]),
            Node::Defined(_) => unreachable!("a normal form has its definitions unfolded"),
            Node::Integer(integer) => *words += &integer.to_string(),
            Node::Truth(truth) => *words += &truth.to_string(),
            Node::Lambda(_) => *words += "λ",
            Node::Apply(_) => *words += "@",
            Node::Operation(operator, _) => *words += spelling(*operator),
            Node::If(_) => *words += "if",
        }
        words.push(' ');
    }
}
