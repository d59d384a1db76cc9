//! Puts the pre- and postconditions of two triples over the same *atoms*, the unknowns of formulas,
//! so that `conformance.rs` can ask a solver whether they are equivalent.
//!
//! Two names share an atom if they are spelt alike and stand for the same thing. That may be a
//! variable, or a *ghost*, a name that only the assertions have. A *free* ghost stands for any value.
//! A *bound* one gets its value from an equation along the way, so `{ z = x } … { z > 0 }` and
//! `{ z = 1 } … { z > 0 }` do not end alike. A *skeleton* is a program's commands as a flat list.

use comm_frontend::Span;
use comm_logic::{Atom, Formula, Polynomial, Substitution, Terms};

use super::assertions::{Meaning, Mention};
use super::skeleton::Skeleton;
use super::specification::Specification;

/// A triple's two ends, over atoms that it shares with the other triple.
pub(super) struct Ends {
    pub precondition: Condition,
    pub postcondition: Condition,
    /// The free ghosts that they mention.
    pub ghosts: Vec<Atom>,
}

impl Ends {
    /// The same, with ghosts that are spelt as before, but that no other triple has.
    pub fn with_fresh_ghosts(&self, terms: &Terms<'_>) -> Self {
        let mut renaming = Substitution::new();
        let mut ghosts = Vec::new();
        for &ghost in &self.ghosts {
            let fresh = terms.fresh(&terms.show(&ghost.into()));
            renaming.insert(ghost, fresh.into());
            ghosts.push(fresh);
        }
        Self {
            precondition: self.precondition.renamed(&renaming, terms),
            postcondition: self.postcondition.renamed(&renaming, terms),
            ghosts,
        }
    }
}

pub(super) struct Condition {
    pub formula: Formula,
    /// `None` if it is left out, and so is `true`.
    pub place: Option<Span>,
}

impl Condition {
    fn renamed(&self, renaming: &Substitution, terms: &Terms<'_>) -> Self {
        Self {
            formula: terms.substitute_in(&self.formula, renaming),
            place: self.place,
        }
    }
}

/// What a name stands for, in terms that are the same in both triples.
#[derive(PartialEq)]
enum Identity {
    Global,
    Local,
    FreeGhost,
    /// It is given this value at this position of the skeleton.
    BoundGhost {
        position: usize,
        value: Polynomial,
    },
}

struct Entry {
    name: String,
    identity: Identity,
    atom: Atom,
}

/// Each triple was read with atoms of its own. This has one atom for what both mean by a name.
pub(super) struct Vocabulary<'v, 'b> {
    terms: &'v Terms<'b>,
    entries: Vec<Entry>,
}

impl<'v, 'b> Vocabulary<'v, 'b> {
    pub fn new(terms: &'v Terms<'b>) -> Self {
        let entries = Vec::new();
        Self { terms, entries }
    }

    pub fn translate(&mut self, specification: &Specification<'_>) -> Ends {
        let skeleton = Skeleton::of(specification.program);
        let mut shared = Substitution::new();
        for meaning in specification.meanings.values() {
            self.share_names(meaning, specification, &skeleton, &mut shared);
        }
        let precondition = self.condition(specification.precondition, specification, &shared);
        let postcondition = self.condition(skeleton.postcondition(), specification, &shared);

        let both = [&precondition.formula, &postcondition.formula];
        let polynomials = both.into_iter().flat_map(Formula::polynomials);
        let mentioned = self.terms.names_in(polynomials);
        let mut ghosts = Vec::new();
        for entry in &self.entries {
            if entry.identity == Identity::FreeGhost && mentioned.contains(&entry.atom) {
                ghosts.push(entry.atom);
            }
        }
        Ends {
            precondition,
            postcondition,
            ghosts,
        }
    }

    /// Adds to `shared` the atom for each name that is first met in this assertion.
    fn share_names(
        &mut self,
        meaning: &Meaning,
        specification: &Specification<'_>,
        skeleton: &Skeleton<'_>,
        shared: &mut Substitution,
    ) {
        for mention in &meaning.mentions {
            if !shared.contains_key(&mention.atom)
                && let Some(identity) = unless_bound(mention, specification)
            {
                shared.insert(mention.atom, self.atom(&mention.name, identity).into());
            }
        }
        for binding in &meaning.bindings {
            let identity = Identity::BoundGhost {
                position: skeleton.position(meaning.span),
                value: self.terms.substitute(&binding.value, shared),
            };
            let name = self.terms.show(&binding.ghost.into());
            shared.insert(binding.ghost, self.atom(&name, identity).into());
        }
    }

    fn atom(&mut self, name: &str, identity: Identity) -> Atom {
        let mut entries = self.entries.iter();
        if let Some(known) = entries.find(|entry| entry.name == name && entry.identity == identity)
        {
            return known.atom;
        }
        let atom = self.terms.fresh(name);
        self.entries.push(Entry {
            name: name.to_owned(),
            identity,
            atom,
        });
        atom
    }

    fn condition(
        &self,
        place: Option<Span>,
        specification: &Specification<'_>,
        shared: &Substitution,
    ) -> Condition {
        let formula = match place {
            Some(span) => specification.meanings[&span.start].formula(),
            None => &Formula::TRUE,
        };
        Condition {
            formula: self.terms.substitute_in(formula, shared),
            place,
        }
    }
}

/// `None` for a bound ghost.
fn unless_bound(mention: &Mention, specification: &Specification<'_>) -> Option<Identity> {
    let mut globals = specification.globals.iter();
    let mut free_ghosts = specification.free_ghosts.iter();
    if globals.any(|global| global.variable == mention.atom) {
        Some(Identity::Global)
    } else if free_ghosts.any(|ghost| ghost.variable == mention.atom) {
        Some(Identity::FreeGhost)
    } else if mention.is_ghost {
        None
    } else {
        Some(Identity::Local)
    }
}
