//! The variables at the end of a run.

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
    runs: Vec<(Option<Integer>, usize)>,
}

impl Variable {
    fn new<C: PartialEq>(
        name: &str,
        is_array: bool,
        cells: &[C],
        value: fn(&C) -> Option<Integer>,
    ) -> Self {
        let runs = cells
            .chunk_by(|x, y| x == y)
            .map(|run| (value(&run[0]), run.len()))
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
            .flat_map(|(value, count)| std::iter::repeat_n(value.as_ref(), *count))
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
        Self(
            state
                .iter()
                .map(|(name, it)| Variable::new(name, it.is_array, &it.cells, Clone::clone))
                .collect(),
        )
    }

    /// Each variable in order.
    pub fn variables(&self) -> &[Variable] {
        &self.0
    }

    /// The variable of this name.
    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.0.iter().find(|variable| variable.name == name)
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
        self.0
            .iter()
            .try_for_each(|variable| writeln!(f, "{} = {variable}", variable.name))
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
        serializer.collect_map(self.0.iter().map(|variable| (&variable.name, variable)))
    }
}
