//! A copy of a program's variables, for the report on a run, with its forms as text and as JSON.
//!
//! It is the same whether the program ran on the machine or by the *rules* of its semantics. A
//! *cell* holds one integer, or is *unset* if it was never given one.

use std::fmt;

use comm_isa::Integer;
use comm_vm::Machine;
use serde::{Serialize, Serializer};

/// Variables in order of first appearance. It displays as a line for each: `x = 5`, `a = [1, ?]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State(Vec<Variable>);

/// A variable or an array. It displays as its contents.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    name: String,
    is_array: bool,
    /// Equal neighbours are kept once, with their number, as most of a large array is never touched.
    runs: Vec<Run>,
}

/// Neighbouring cells with one value.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Run {
    value: Option<Integer>,
    length: usize,
}

impl Variable {
    /// `value` reads one cell, be it the machine's or the rules'.
    fn new<C: PartialEq>(
        name: &str,
        is_array: bool,
        cells: &[C],
        value: fn(&C) -> Option<Integer>,
    ) -> Self {
        let runs = cells
            .chunk_by(|x, y| x == y)
            .map(|equal| Run {
                value: value(&equal[0]),
                length: equal.len(),
            })
            .collect();
        Self {
            name: name.to_owned(),
            is_array,
            runs,
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is an array.
    pub fn is_array(&self) -> bool {
        self.is_array
    }

    /// Its one cell, or its elements. `None` is unset.
    pub fn cells(&self) -> impl Iterator<Item = Option<&Integer>> {
        self.runs
            .iter()
            .flat_map(|run| std::iter::repeat_n(run.value.as_ref(), run.length))
    }
}

impl State {
    /// A copy of the machine's globals.
    pub fn of_machine(machine: &Machine) -> Self {
        let globals = machine.state().map(|(global, cells)| {
            Variable::new(&global.name, global.length.is_some(), cells, |cell| {
                Some(cell.integer()?.into_owned())
            })
        });
        Self(globals.collect())
    }

    pub(crate) fn of_rules(state: &comm_semantics::State) -> Self {
        let variables = state.iter().map(|(name, contents)| {
            Variable::new(name, contents.is_array, &contents.cells, Clone::clone)
        });
        Self(variables.collect())
    }

    /// Each variable in order.
    pub fn variables(&self) -> &[Variable] {
        &self.0
    }

    /// The variable of this name.
    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.variables()
            .iter()
            .find(|variable| variable.name == name)
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [open, close] = if self.is_array { ["[", "]"] } else { ["", ""] };
        for (index, cell) in self.cells().enumerate() {
            f.write_str(if index == 0 { open } else { ", " })?;
            match cell {
                Some(value) => write!(f, "{value}")?,
                None => f.write_str("?")?,
            }
        }
        f.write_str(close)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for variable in self.variables() {
            writeln!(f, "{} = {variable}", variable.name)?;
        }
        Ok(())
    }
}

/// Integers are strings, which no JSON reader rounds.
impl Serialize for Variable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut cells = self.cells().map(|cell| cell.map(Integer::to_string));
        if self.is_array {
            serializer.collect_seq(cells)
        } else {
            cells.next().serialize(serializer)
        }
    }
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.variables()
                .iter()
                .map(|variable| (&variable.name, variable)),
        )
    }
}
