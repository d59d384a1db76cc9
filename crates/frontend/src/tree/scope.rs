//! Which declaration a name refers to, for the checks and the code generator.
//!
//! One table holds the meaning that each name has at present, so a look-up takes constant time.
//! In `new x := 1 in (new x := 2 in A) ; B`, the inner `new` overwrites the entry of `x` and saves
//! what it hid. The end of its block puts that back, before `B`.

use crate::ast::{Names, Symbol};

/// What each name means at this point of a walk through the tree.
pub(crate) struct Scope<T> {
    /// Indexed by symbol, the number that stands for a name's spelling.
    meanings: Vec<Option<T>>,
    /// The local bindings in force, outermost first.
    locals: Vec<Local<T>>,
}

struct Local<T> {
    symbol: Symbol,
    /// What the name meant before this binding, and will mean again after it.
    hidden: Option<T>,
}

impl<T> Scope<T> {
    pub fn new(names: &Names) -> Self {
        Self {
            meanings: (0..names.count()).map(|_| None).collect(),
            locals: Vec::new(),
        }
    }

    pub fn get(&self, symbol: Symbol) -> Option<&T> {
        self.meanings[symbol.index()].as_ref()
    }

    /// Gives a meaning for good to a name that no local binds.
    pub fn bind_global(&mut self, symbol: Symbol, meaning: T) {
        self.meanings[symbol.index()] = Some(meaning);
    }

    pub fn bind_local(&mut self, symbol: Symbol, meaning: T) {
        let hidden = self.meanings[symbol.index()].replace(meaning);
        self.locals.push(Local { symbol, hidden });
    }

    /// The number of local bindings in force.
    pub fn depth(&self) -> usize {
        self.locals.len()
    }

    /// The local names in force, innermost first.
    pub fn locals(&self) -> impl Iterator<Item = Symbol> {
        self.locals.iter().rev().map(|local| local.symbol)
    }

    /// Ends the local bindings made since the depth was `depth`.
    pub fn unbind_to(&mut self, depth: usize) {
        for Local { symbol, hidden } in self.locals.drain(depth..).rev() {
            self.meanings[symbol.index()] = hidden;
        }
    }
}
