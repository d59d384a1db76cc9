//! The names of a program. Each spelling is kept once, and the tree refers to it by number.
//! This is called interning, and it lets a pass keep what it knows of each name in a plain list.

#![allow(missing_docs)]

use std::borrow::Cow;
use std::collections::HashMap;

use comm_isa::Span;
use unicode_normalization::UnicodeNormalization;

/// One mention of a name.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A spelling's number in [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// All the spellings in one program.
#[derive(Debug, Default)]
pub struct Names {
    /// By symbol.
    spellings: Vec<Box<str>>,
    symbols: HashMap<Box<str>, Symbol>,
}

/// One spelling for a name, whether its `č` was typed as one character or as two.
pub fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

impl Names {
    /// The symbol of a spelling, which is added if it is new.
    pub(crate) fn intern(&mut self, spelling: &str) -> Symbol {
        let spelling = normalized(spelling);
        if let Some(known) = self.find(&spelling) {
            return known;
        }
        let symbol = Symbol(self.spellings.len() as u32);
        self.spellings.push(spelling.as_ref().into());
        self.symbols.insert(spelling.into(), symbol);
        symbol
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }

    pub fn all(&self) -> impl Iterator<Item = (Symbol, &str)> {
        let numbered = (0..).zip(&self.spellings);
        numbered.map(|(number, spelling)| (Symbol(number), &**spelling))
    }

    /// One more than the greatest [`Symbol::index`].
    pub fn count(&self) -> usize {
        self.spellings.len()
    }
}

impl std::ops::Index<Symbol> for Names {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol.index()]
    }
}
