//! Gives out the columns of the table that `commc steps --table` prints, as `table.rs` meets
//! variables in the run. Each variable has a column of its own, though several may have one name. A
//! `new` declares a local variable, and `η` is the course's letter for the state.
//!
//! | Heading | Variable |
//! | --- | --- |
//! | `η(x)` | a global, or the only variable of its name |
//! | `new x` | that of a `new` |
//! | `new x #2` | that of the second `new x` that the run meets |
//! | `f.n` | a parameter or a local of `f` |
//! | `f.n #2` | the same, in a call of `f` inside another |

use comm_frontend::Span;

use super::style::Notation;

/// Later variables get no column, so that a row stays legible.
pub(super) const MOST_VARIABLES: usize = 40;

/// What a variable belongs to.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Scope {
    Global,
    /// The `new` at this place. In a loop, it has the same column in each round.
    New(Span),
    Call {
        procedure: String,
        /// The number of this procedure's calls that are in progress, up to and with this one.
        level: usize,
    },
}

struct Variable {
    name: String,
    scope: Scope,
}

#[derive(Default)]
pub(super) struct Columns {
    /// In the order in which the run meets them.
    variables: Vec<Variable>,
    /// A variable has found no room.
    pub is_cut: bool,
}

impl Columns {
    pub fn count(&self) -> usize {
        self.variables.len()
    }

    /// A variable that is met for the first time gets the next column, while there is room.
    pub fn index_of(&mut self, name: &str, scope: &Scope) -> Option<usize> {
        let is_same = |known: &Variable| known.name == name && known.scope == *scope;
        if let Some(index) = self.variables.iter().position(is_same) {
            return Some(index);
        }
        if self.count() == MOST_VARIABLES {
            self.is_cut = true;
            return None;
        }
        self.variables.push(Variable {
            name: name.to_owned(),
            scope: scope.clone(),
        });
        Some(self.count() - 1)
    }

    pub fn headings(&self, notation: Notation) -> Vec<String> {
        let labels: Vec<String> = self
            .variables
            .iter()
            .map(|variable| self.label(variable, notation))
            .collect();
        let mut headings = Vec::new();
        for (index, label) in labels.iter().enumerate() {
            if occurrences(label, &labels) == 1 {
                headings.push(label.clone());
            } else {
                let number = occurrences(label, &labels[..=index]);
                headings.push(format!("{label} #{number}"));
            }
        }
        headings
    }

    /// A heading without its number.
    fn label(&self, variable: &Variable, notation: Notation) -> String {
        let name = &variable.name;
        let namesakes = self.variables.iter().filter(|other| other.name == *name);
        let is_ambiguous = namesakes.count() > 1;
        match &variable.scope {
            Scope::New(_) if is_ambiguous => format!("new {name}"),
            Scope::Call { procedure, .. } if is_ambiguous => format!("{procedure}.{name}"),
            _ => format!("{}({name})", notation.state),
        }
    }
}

fn occurrences(label: &str, labels: &[String]) -> usize {
    labels.iter().filter(|other| *other == label).count()
}
