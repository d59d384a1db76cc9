//! Reduces a term a step at a time, by plain substitution. Each step finds the *redex*, the part
//! that the strategy rewrites next, and copies the whole term with that part replaced.
//!
//! Besides the β step, a definition's name is *unfolded* to its term, and LAMBDA's operations and
//! `if` have their usual rules. A term is a list of nodes with de Bruijn indices: see `term.rs`.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use comm_frontend::Span;

use super::limits::Limits;
use super::primitive::{misapplied, operate};
use super::script::{Goal, Script};
use super::term::{Lambdas, Node, Note, Term};
use crate::Reason;
use crate::rules::arithmetic::{Arithmetic, Numbers};
use crate::rules::outcome::Derived;
use crate::rules::rule_names::{Fired, RuleName, rule_of};

pub(super) struct Stepper<'s> {
    script: &'s Script<'s>,
    limits: &'s Limits,
    goal: Goal,
    pub arithmetic: Arithmetic<'s>,
    pub term: Term,
    /// The hashes of the terms that have been left behind.
    seen: HashSet<u64>,
}

/// What the search for a redex has still to do. The last comes first.
enum Search {
    Inside(usize),
    /// Take the node at this position, if it is a redex.
    At(usize),
}

impl<'s> Stepper<'s> {
    pub fn new(script: &'s Script<'s>, goal: Goal, limits: &'s Limits) -> Self {
        Self {
            script,
            limits,
            goal,
            arithmetic: Arithmetic::new(&limits.setup, Numbers::Unbounded),
            term: Term::new(script.code.subterm(goal.position).to_vec()),
            seen: HashSet::new(),
        }
    }

    /// Takes steps until there is none to take.
    pub fn finish(&mut self) -> Derived {
        while self.step()?.is_some() {}
        Ok(())
    }

    /// Rewrites the next redex. `None` if there is none.
    pub fn step(&mut self) -> Fired {
        let Some(redex) = self.redex() else {
            return Ok(None);
        };
        let mut hasher = DefaultHasher::new();
        self.term.nodes.hash(&mut hasher);
        if !self.seen.insert(hasher.finish()) {
            return Err(Reason::Repeats.at(self.goal.span));
        }
        self.arithmetic.count_step(self.goal.span)?;

        let mut next = self.term.nodes[..redex].to_vec();
        let rule = self.contract(redex, &mut next)?;
        next.extend_from_slice(&self.term.nodes[self.term.end(redex)..]);
        self.admit(next.iter().map(Node::size).sum())?;
        self.term = Term::new(next);
        Ok(Some(rule))
    }

    /// The position of the redex that the strategy takes next.
    pub fn redex(&self) -> Option<usize> {
        let mut searches = vec![Search::Inside(0)];
        while let Some(search) = searches.pop() {
            match search {
                Search::At(position) if self.is_redex(position) => return Some(position),
                Search::At(_) => {}
                Search::Inside(position) => self.plan_search(position, &mut searches),
            }
        }
        None
    }

    /// An eager strategy takes an application after its parts. All else comes before its parts.
    fn plan_search(&self, position: usize, searches: &mut Vec<Search>) {
        let strategy = self.goal.strategy;
        let node = &self.term.nodes[position];
        let searched_parts = match node {
            Node::Lambda(_) if !strategy.is_deep() => 0,
            Node::Apply(_) if !strategy.is_eager() && !strategy.is_complete() => 1,
            Node::If(_) if !strategy.is_complete() => 1,
            _ => node.part_count(),
        };
        let comes_last = strategy.is_eager() && matches!(node, Node::Apply(_));
        if comes_last {
            searches.push(Search::At(position));
        }
        for index in (0..searched_parts).rev() {
            searches.push(Search::Inside(self.term.part(position, index)));
        }
        if !comes_last {
            searches.push(Search::At(position));
        }
    }

    /// A fault such as `1 2` counts, so that it is met in its turn.
    fn is_redex(&self, position: usize) -> bool {
        match self.term.nodes[position] {
            Node::Defined(_) => true,
            Node::Apply(_) | Node::If(_) => self.part(position, 0).is_value(),
            Node::Operation(..) => {
                self.part(position, 0).is_value() && self.part(position, 1).is_value()
            }
            _ => false,
        }
    }

    fn part(&self, position: usize, index: usize) -> &Node {
        &self.term.nodes[self.term.part(position, index)]
    }

    /// Adds what the redex becomes to `next`.
    fn contract(&self, redex: usize, next: &mut Vec<Node>) -> Derived<RuleName> {
        match self.term.nodes[redex] {
            // name → e where name := e
            Node::Defined(number) => {
                let position = self.script.definitions[number].position;
                next.extend_from_slice(self.script.code.subterm(position));
                Ok("unfold")
            }
            // (λx. e) a → e[a/x]
            Node::Apply(Note(span)) => match self.part(redex, 0) {
                Node::Lambda(_) => {
                    self.substitute(self.term.part(redex, 0), self.term.part(redex, 1), next)?;
                    Ok("beta")
                }
                constant => Err(misapplied(constant).at(span)),
            },
            // n₁ op n₂ → n where n = n₁ op n₂
            Node::Operation(operator, Note(span)) => {
                let operands = [self.part(redex, 0), self.part(redex, 1)];
                next.push(operate(&self.arithmetic, operator, operands, span)?);
                Ok(rule_of(operator))
            }
            Node::If(Note(span)) => self.choose_branch(redex, span, next),
            _ => unreachable!("no other node is a redex"),
        }
    }

    /// if(true, e₁, e₂) → e₁ and if(false, e₁, e₂) → e₂
    fn choose_branch(&self, redex: usize, span: Span, next: &mut Vec<Node>) -> Derived<RuleName> {
        let (branch, rule) = match self.part(redex, 0) {
            Node::Truth(true) => (self.term.part(redex, 1), "if-true"),
            Node::Truth(false) => (self.term.part(redex, 2), "if-false"),
            _ => return Err(Reason::NotATruth.at(span)),
        };
        next.extend_from_slice(self.term.subterm(branch));
        Ok(rule)
    }

    /// Adds the body of the function at `lambda`, with the argument in place of its parameter.
    fn substitute(&self, lambda: usize, argument: usize, next: &mut Vec<Node>) -> Derived {
        let mut lambdas = Lambdas::default();
        for position in lambda + 1..self.term.end(lambda) {
            let depth = lambdas.around(&self.term, position).len();
            match self.term.nodes[position] {
                Node::Bound(index) if index == depth => {
                    self.copy_shifted(argument, depth, next);
                    self.admit(next.len())?;
                }
                // Its own `λ` is outside the one that goes away.
                Node::Bound(index) if index > depth => next.push(Node::Bound(index - 1)),
                ref node => next.push(node.clone()),
            }
        }
        Ok(())
    }

    /// Adds a copy of the subterm at `start`, for a place that is under `shift` more `λ`s.
    fn copy_shifted(&self, start: usize, shift: usize, next: &mut Vec<Node>) {
        let mut lambdas = Lambdas::default();
        for position in start..self.term.end(start) {
            let depth = lambdas.around(&self.term, position).len();
            match self.term.nodes[position] {
                Node::Bound(index) if index >= depth => next.push(Node::Bound(index + shift)),
                ref node => next.push(node.clone()),
            }
        }
    }

    fn admit(&self, size: usize) -> Derived {
        self.limits.admit_size(size, self.goal.span)?;
        self.limits
            .admit_bytes(size * size_of::<Node>(), self.goal.span)
    }
}
