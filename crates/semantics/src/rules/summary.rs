//! Writes the variables of a run, which the `Store` holds, briefly enough for one line of the tree
//! that `commc eval --tree` prints (a *derivation*): `[x ↦ 1, a ↦ [0, ?, …], y ↦ (200 bits)]`.
//!
//! A `?` is an element without a value. Long arrays, long integers and long lists of variables are
//! cut short.

use comm_frontend::Span;
use comm_frontend::ast::{Name, Shape, Symbol};

use crate::Integer;
use crate::rules::arithmetic::bits;
use crate::rules::layout::Cells;
use crate::rules::store::Store;

/// These bound the length of the line. An integer of 128 bits has up to 39 digits.
const VARIABLES_SHOWN: usize = 48;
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

/// A state as a derivation shows it.
#[derive(Clone)]
pub(crate) struct Summary {
    pub text: String,
    /// Tells apart states whose texts are alike only because they leave something out.
    /// `None` if the text is the whole state.
    pub version: Option<u64>,
}

struct Variable {
    symbol: Symbol,
    is_array: bool,
}

impl Store<'_> {
    /// The variables in scope that have values. `version` must differ wherever the state does.
    pub fn summary(&self, version: u64) -> Summary {
        let variables = self.first_variables();
        let mut entries = Vec::new();
        let mut is_abridged = false;
        for variable in variables.iter().take(VARIABLES_SHOWN) {
            let cells = self.cells_of(Name {
                symbol: variable.symbol,
                span: Span::default(),
            });
            entries.extend(self.entry(variable, cells));
            is_abridged |= self.is_too_long(cells);
        }
        if variables.len() > VARIABLES_SHOWN {
            entries.push("…".into());
            is_abridged = true;
        }
        Summary {
            text: format!("[{}]", entries.join(", ")),
            version: is_abridged.then_some(version),
        }
    }

    /// Globals, then locals, then the variables of `new`s, up to one more than is shown.
    /// A variable takes the place of one that it hides.
    fn first_variables(&self) -> Vec<Variable> {
        let locals = match self.frames.last() {
            Some(frame) => &frame.procedure.variables[..],
            None => &[],
        };
        let mut variables = Vec::new();
        for declarations in [&self.program.globals[..], locals] {
            let declared = declarations
                .iter()
                .filter(|declaration| !matches!(declaration.shape, Shape::Constant(_)));
            for declaration in declared.take(VARIABLES_SHOWN + 1) {
                let variable = Variable {
                    symbol: declaration.name.symbol,
                    is_array: matches!(declaration.shape, Shape::Array(_)),
                };
                declare(&mut variables, variable);
            }
        }
        for &symbol in self.bound_symbols() {
            let is_array = false;
            declare(&mut variables, Variable { symbol, is_array });
        }
        variables
    }

    /// `None` for a scalar that has no value.
    fn entry(&self, variable: &Variable, cells: Cells) -> Option<String> {
        let name = self.spelling(variable.symbol);
        if !variable.is_array && cells.length == 1 {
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

    /// Whether an entry leaves out elements or digits.
    fn is_too_long(&self, cells: Cells) -> bool {
        let mut values = cells.range().filter_map(|cell| self.read(cell));
        cells.length > ELEMENTS_SHOWN || values.any(|value| bits(value) > BITS_SHOWN)
    }
}

fn declare(variables: &mut Vec<Variable>, variable: Variable) {
    let has_name = |known: &Variable| known.symbol == variable.symbol;
    if let Some(hidden) = variables.iter().position(has_name) {
        variables[hidden] = variable;
    } else if variables.len() <= VARIABLES_SHOWN {
        variables.push(variable);
    }
}
