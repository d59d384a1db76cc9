//! Chooses the names with which a term is printed. A parameter keeps the name that it had in the
//! source, unless it would then *capture* another variable of that name in its body.
//!
//! `(λx y. x) y` reduces to a function whose parameter was `y`, and whose body is the free `y`.
//! `λy. y` would be another function, so it is printed as `λy'. y`.

use std::borrow::Cow;
use std::collections::HashMap;

use super::script::Script;
use super::term::{Node, Note, Term};

/// More primes than this are hard to count, so a number is used instead.
const MOST_PRIMES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable<'n> {
    /// That of the `λ` at this position.
    Parameter(usize),
    /// A free variable, a definition, or the word `true` or `false`.
    Global(&'n str),
}

pub(super) struct Naming<'n> {
    script: &'n Script<'n>,
    term: &'n Term,
    binders: Vec<Option<usize>>,
    /// The positions at which each variable is used, in order.
    uses: HashMap<Variable<'n>, Vec<usize>>,
    /// The name of each `λ`, by its position.
    chosen: HashMap<usize, Cow<'n, str>>,
    /// For each name, the positions of `λ`s that were given it. Some may have ended.
    holders: HashMap<Cow<'n, str>, Vec<usize>>,
}

impl<'n> Naming<'n> {
    pub fn new(script: &'n Script<'n>, term: &'n Term) -> Self {
        let mut naming = Self {
            script,
            term,
            binders: term.binders(),
            uses: HashMap::new(),
            chosen: HashMap::new(),
            holders: HashMap::new(),
        };
        for position in 0..term.nodes.len() {
            if let Some(variable) = naming.variable_at(position) {
                naming.uses.entry(variable).or_default().push(position);
            }
        }
        for (position, node) in term.nodes.iter().enumerate() {
            if let Node::Lambda(Note(name)) = *node {
                naming.choose(position, &script.names[name]);
            }
        }
        naming
    }

    /// The name of the variable, or of the `λ`'s parameter, at this position.
    pub fn name_at(&self, position: usize) -> &str {
        match self.variable_at(position) {
            Some(Variable::Global(name)) => name,
            Some(Variable::Parameter(lambda)) => &self.chosen[&lambda],
            None => &self.chosen[&position],
        }
    }

    fn variable_at(&self, position: usize) -> Option<Variable<'n>> {
        match self.term.nodes[position] {
            Node::Free(name) => Some(Variable::Global(&self.script.names[name])),
            Node::Defined(number) => Some(Variable::Global(self.script.name_of(number))),
            Node::Truth(true) => Some(Variable::Global("true")),
            Node::Truth(false) => Some(Variable::Global("false")),
            _ => self.binders[position].map(Variable::Parameter),
        }
    }

    fn choose(&mut self, lambda: usize, original: &'n str) {
        let mut name = Cow::Borrowed(original);
        let mut attempts = 0;
        while self.would_capture(lambda, &name) {
            if attempts == MOST_PRIMES {
                // No other `λ` has this position, so the search ends soon.
                name = format!("{}{lambda}", original.trim_end_matches('\'')).into();
            } else {
                name.to_mut().push('\'');
            }
            attempts += 1;
        }
        self.holders.entry(name.clone()).or_default().push(lambda);
        self.chosen.insert(lambda, name);
    }

    /// Whether the variable that `name` means just outside this `λ` is used inside it.
    fn would_capture(&mut self, lambda: usize, name: &str) -> bool {
        let visible = match self.innermost_holder(lambda, name) {
            Some(holder) => Variable::Parameter(holder),
            None => Variable::Global(name),
        };
        let Some(uses) = self.uses.get(&visible) else {
            return false;
        };
        let next = uses.partition_point(|&position| position < lambda);
        next < uses.len() && uses[next] < self.term.end(lambda)
    }

    /// The innermost `λ` around `position` that has this name.
    fn innermost_holder(&mut self, position: usize, name: &str) -> Option<usize> {
        let holders = self.holders.get_mut(name)?;
        while self.term.end(*holders.last()?) <= position {
            holders.pop();
        }
        holders.last().copied()
    }
}
