//! Which declaration a name refers to, for the checks and the code generator.

use crate::ast::{Names, Symbol};

/// What each name means at this point of a walk through the tree.
pub(crate) struct Scope<T> {
    /// By symbol.
    meanings: Vec<Option<T>>,
    /// The local bindings in force, outermost first, each with the meaning that it hides.
    locals: Vec<(Symbol, Option<T>)>,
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
        self.locals.push((symbol, hidden));
    }

    /// The number of local bindings in force.
    pub fn depth(&self) -> usize {
        self.locals.len()
    }

    /// The local names in force, innermost first.
    pub fn locals(&self) -> impl Iterator<Item = Symbol> {
        self.locals.iter().rev().map(|(symbol, _)| *symbol)
    }

    /// Ends the local bindings made since the depth was `depth`.
    pub fn unbind_to(&mut self, depth: usize) {
        for (symbol, hidden) in self.locals.drain(depth..).rev() {
            self.meanings[symbol.index()] = hidden;
        }
    }
}
