//! A state, short enough for a line of a derivation: `[x ↦ 1, a ↦ [0, ?, …], y ↦ (200 bits)]`.

use comm_frontend::Span;
use comm_frontend::ast::{Name, Shape, Symbol};

use crate::Integer;
use crate::rules::arithmetic::bits;
use crate::rules::store::Store;

/// These bound the length of the line. An integer of 128 bits has up to 39 digits.
const VARIABLES_SHOWN: usize = 24;
const ELEMENTS_SHOWN: usize = 12;
const BITS_SHOWN: u64 = 128;

/// A long integer is told by its size.
pub(crate) fn brief(integer: &Integer) -> String {
    if bits(integer) <= BITS_SHOWN {
        integer.to_string()
    } else {
        format!("({} bits)", bits(integer))
    }
}

impl Store<'_> {
    /// The variables in scope that have values.
    pub fn summary(&self) -> String {
        let variables = self.first_variables().into_iter();
        let entries: Vec<String> = variables.filter_map(|symbol| self.entry(symbol)).collect();
        format!("[{}]", entries.join(", "))
    }

    /// Globals, then locals, then the variables of `new`s, each name once.
    fn first_variables(&self) -> Vec<Symbol> {
        let locals = match self.frames.last() {
            Some(frame) => &frame.procedure.variables[..],
            None => &[],
        };
        let declarations = self.program.globals.iter().chain(locals);
        let declared = declarations
            .filter(|declaration| !matches!(declaration.shape, Shape::Constant(_)))
            .map(|declaration| declaration.name.symbol);
        let in_scope = declared.chain(self.bound_symbols().iter().copied());
        let mut symbols = Vec::new();
        for symbol in in_scope.take(VARIABLES_SHOWN) {
            if !symbols.contains(&symbol) {
                symbols.push(symbol);
            }
        }
        symbols
    }

    /// `None` for a variable of one cell, which has no value.
    fn entry(&self, symbol: Symbol) -> Option<String> {
        let name = self.spelling(symbol);
        let cells = self.cells_of(Name {
            symbol,
            span: Span::default(),
        });
        if cells.length <= 1 {
            let value = self.read(cells.start)?;
            return Some(format!("{name} ↦ {}", brief(value)));
        }
        let mut elements = Vec::new();
        for cell in cells.range().take(ELEMENTS_SHOWN) {
            match self.read(cell) {
                Some(value) => elements.push(brief(value)),
                None => elements.push("?".into()),
            }
        }
        if cells.length > ELEMENTS_SHOWN {
            elements.push("…".into());
        }
        Some(format!("{name} ↦ [{}]", elements.join(", ")))
    }
}
