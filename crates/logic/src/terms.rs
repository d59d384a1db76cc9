//! The table of what each atom stands for.
//!
//! A *term* is a [`Polynomial`], and an *atom* is one of its unknowns, kept as a number. It stands
//! for a *name*, which is a variable, or for what a polynomial cannot express: a function of
//! further terms, or a choice between two. Equal descriptions get one atom (*hash consing*).
//!
//! In `|x + 1| - |1 + x|`, the name `x` may be atom 1. Both absolute values are then described as `Abs`
//! of the polynomial `atom 1 + 1`, so both are atom 2, and the difference is 0 with no reasoning.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use crate::budget::cost;
use crate::{Atom, Budget, Formula, Polynomial};

/// Each is total: `x / 0` is 0, `x % 0` is `x`, and an empty sum or product is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    /// Truncates toward zero.
    Quotient,
    Remainder,
    /// 1 if the exponent is not positive.
    Power,
    /// 1 if the argument is not positive.
    Factorial,
    Gcd,
    Min,
    Max,
    Abs,
    /// A summand in [`Terms::INDEX`], and the index's first and last values.
    Sum,
    /// A product that is too large to multiply out.
    Product,
    /// An array and an index. An array is a term that nothing but these three functions looks into.
    Select,
    /// An array, an index and a value.
    Store,
    /// The array with one value everywhere.
    Filled,
    /// One of which nothing is known but that it is a function.
    Opaque(u32),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Its spelling, and a number that tells it from others of that spelling.
    Name(Rc<str>, u32),
    Apply(Function, Vec<Polynomial>),
    /// The first term where the formula holds, and otherwise the second.
    Choice(Formula, Polynomial, Polynomial),
}

pub type Substitution = BTreeMap<Atom, Polynomial>;

pub struct Terms<'b> {
    pub budget: Budget<'b>,
    /// By the atom's number.
    kinds: RefCell<Vec<Rc<Kind>>>,
    atoms: RefCell<HashMap<Rc<Kind>, Atom>>,
}

impl Kind {
    /// The terms that are directly inside it.
    pub fn parts(&self) -> Vec<&Polynomial> {
        match self {
            Self::Name(..) => Vec::new(),
            Self::Apply(_, arguments) => arguments.iter().collect(),
            Self::Choice(condition, then, otherwise) => {
                condition.polynomials().chain([then, otherwise]).collect()
            }
        }
    }
}

impl<'b> Terms<'b> {
    /// The name that a sum binds. Sums are not nested in summands.
    pub const INDEX: Atom = Atom(0);

    pub fn new(budget: Budget<'b>) -> Self {
        let terms = Self {
            budget,
            kinds: RefCell::default(),
            atoms: RefCell::default(),
        };
        // The first atom is `INDEX`.
        terms.fresh("k");
        terms
    }

    /// A name that is different from every other.
    pub fn fresh(&self, spelling: &str) -> Atom {
        let number = self.kinds.borrow().len() as u32;
        self.intern(Kind::Name(spelling.into(), number))
    }

    pub(crate) fn intern(&self, kind: Kind) -> Atom {
        self.budget.spend(cost::INTERNING);
        if let Some(&atom) = self.atoms.borrow().get(&kind) {
            return atom;
        }
        let kind = Rc::new(kind);
        let atom = Atom(self.kinds.borrow().len() as u32);
        self.kinds.borrow_mut().push(Rc::clone(&kind));
        self.atoms.borrow_mut().insert(kind, atom);
        atom
    }

    pub fn kind(&self, atom: Atom) -> Rc<Kind> {
        Rc::clone(&self.kinds.borrow()[atom.0 as usize])
    }

    pub fn is_name(&self, atom: Atom) -> bool {
        matches!(*self.kind(atom), Kind::Name(..))
    }

    /// The atoms of these terms, and all that are inside those. An atom is greater than those inside it.
    pub fn atoms_in<'p>(&self, terms: impl IntoIterator<Item = &'p Polynomial>) -> BTreeSet<Atom> {
        let mut found = BTreeSet::new();
        let mut waiting: Vec<Atom> = terms.into_iter().flat_map(Polynomial::atoms).collect();
        while let Some(atom) = waiting.pop() {
            self.budget.spend(1);
            if found.insert(atom) {
                for part in self.kind(atom).parts() {
                    waiting.extend(part.atoms());
                }
            }
        }
        found
    }

    pub fn names_in<'p>(&self, terms: impl IntoIterator<Item = &'p Polynomial>) -> BTreeSet<Atom> {
        let mut atoms = self.atoms_in(terms);
        atoms.retain(|&atom| atom != Self::INDEX && self.is_name(atom));
        atoms
    }

    /// The atoms of the formulas, but not those that depend on the index of a sum around them.
    pub(crate) fn free_atoms<'f>(
        &self,
        formulas: impl IntoIterator<Item = &'f Formula>,
    ) -> BTreeSet<Atom> {
        let mut atoms = self.atoms_in(formulas.into_iter().flat_map(Formula::polynomials));
        let mut bound = BTreeSet::from([Self::INDEX]);
        // Inner atoms come first, so one pass is enough.
        for &atom in &atoms {
            let kind = self.kind(atom);
            let parts = match &*kind {
                // The index in a sum's summand is the sum's own.
                Kind::Apply(Function::Sum, arguments) => arguments[1..].iter().collect(),
                _ => kind.parts(),
            };
            let mut inner_atoms = parts.into_iter().flat_map(Polynomial::atoms);
            if inner_atoms.any(|inner| bound.contains(&inner)) {
                bound.insert(atom);
            }
        }
        atoms.retain(|atom| !bound.contains(atom));
        atoms
    }

    /// What the term is, if it is one atom.
    pub(crate) fn kind_of(&self, term: &Polynomial) -> Option<Rc<Kind>> {
        term.as_atom().map(|atom| self.kind(atom))
    }
}

/// Runs one step of a recursion over terms, and grows the stack first if little is left. A term may
/// be nested as deeply as the program that computed it has steps.
pub fn with_enough_stack<T>(step: impl FnOnce() -> T) -> T {
    /// Ample for the calls between one check and the next.
    const LEAST_FREE_BYTES: usize = 256 << 10;
    /// Enough for many steps, so that the stack seldom grows.
    const ADDED_BYTES: usize = 4 << 20;
    stacker::maybe_grow(LEAST_FREE_BYTES, ADDED_BYTES, step)
}
