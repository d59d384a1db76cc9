//! A λ-term as a flat list of nodes in prefix order: each node is followed by its parts. So no work
//! on a term needs recursion, however deep the term is.
//!
//! A bound variable is a *de Bruijn index*: the number of `λ`s between it and its own.
//!
//! ```text
//! λf. λx. f (f x)      Lambda(f)  Lambda(x)  Apply  Bound(1)  Apply  Bound(1)  Bound(0)
//! ```
//!
//! Substitution then captures nothing, and terms that differ only in the names of their parameters
//! (*α-equivalent* terms) are equal lists.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use comm_frontend::Span;
use comm_frontend::ast::{Operator, Symbol};

use crate::Integer;
use crate::rules::arithmetic::extra_bytes;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Bound(usize),
    Free(Symbol),
    /// The name of the file's definition that has this number.
    Defined(usize),
    Integer(Rc<Integer>),
    Truth(bool),
    /// The body follows.
    Lambda(Note<Symbol>),
    /// The function and the argument follow.
    Apply(Note<Span>),
    /// The two operands follow.
    Operation(Operator, Note<Span>),
    /// The condition and the two branches follow.
    If(Note<Span>),
}

/// What a node remembers of the source, for printing and for messages. Comparisons ignore it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Note<T>(pub T);

impl<T> PartialEq for Note<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Note<T> {}

impl<T> Hash for Note<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Node {
    pub fn part_count(&self) -> usize {
        match self {
            Self::Lambda(_) => 1,
            Self::Apply(_) | Self::Operation(..) => 2,
            Self::If(_) => 3,
            _ => 0,
        }
    }

    /// What it counts toward the limit on size. A long integer counts for each of its words.
    pub fn size(&self) -> usize {
        match self {
            Self::Integer(integer) => 1 + extra_bytes(integer) / size_of::<u64>(),
            _ => 1,
        }
    }

    /// Whether it is a function, an integer or a truth, which it will stay whatever is reduced.
    pub fn is_value(&self) -> bool {
        matches!(self, Self::Lambda(_) | Self::Integer(_) | Self::Truth(_))
    }
}

/// A term, or several in a row. A *position* is an index in it, and stands for the subterm that begins there.
pub(super) struct Term {
    pub nodes: Vec<Node>,
    /// By position, the position just after that subterm.
    ends: Vec<usize>,
}

impl Term {
    pub fn new(nodes: Vec<Node>) -> Self {
        let mut ends = vec![0; nodes.len()];
        for position in (0..nodes.len()).rev() {
            let mut end = position + 1;
            for _ in 0..nodes[position].part_count() {
                end = ends[end];
            }
            ends[position] = end;
        }
        Self { nodes, ends }
    }

    pub fn end(&self, position: usize) -> usize {
        self.ends[position]
    }

    /// The position of a node's part. The first has the index 0.
    pub fn part(&self, position: usize, index: usize) -> usize {
        let mut part = position + 1;
        for _ in 0..index {
            part = self.ends[part];
        }
        part
    }

    pub fn subterm(&self, position: usize) -> &[Node] {
        &self.nodes[position..self.end(position)]
    }

    /// By position, the position of the `λ` that binds it, if it is a bound variable.
    pub fn binders(&self) -> Vec<Option<usize>> {
        let mut binders = vec![None; self.nodes.len()];
        let mut lambdas = Lambdas::default();
        for (position, node) in self.nodes.iter().enumerate() {
            let around = lambdas.around(self, position);
            if let Node::Bound(index) = node {
                binders[position] = Some(around[around.len() - 1 - index]);
            }
        }
        binders
    }
}

/// Keeps track of the `λ`s that are open, in a walk through consecutive positions.
#[derive(Default)]
pub(super) struct Lambdas {
    open: Vec<usize>,
}

impl Lambdas {
    /// The positions of the `λ`s at and around `position`, outermost first.
    pub fn around(&mut self, term: &Term, position: usize) -> &[usize] {
        while self
            .open
            .last()
            .is_some_and(|&lambda| term.end(lambda) <= position)
        {
            self.open.pop();
        }
        if matches!(term.nodes[position], Node::Lambda(_)) {
            self.open.push(position);
        }
        &self.open
    }
}
