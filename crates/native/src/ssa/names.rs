//! The source's names for what a graph knows only by number: cells, procedures and addresses.
//!
//! The printer of graphs asks here, so as to write `s` for cell 1. A *cell* is a word of memory: in
//! the RAM, in a routine's *frame* of variables, or among the *scratch* cells for intermediate
//! results. A *snapshot* is the machine's state at one address, which may be in a procedure that
//! was inlined.

use comm_isa::{Procedure, SourceMap, Variable, Verified};

use super::op::{Cell, Space};
use super::snapshot::Snapshot;

/// The default knows no names, so it calls cells by their numbers, as in `frame[3]`.
#[derive(Default)]
pub(crate) struct Names<'m> {
    globals: &'m [Variable],
    procedures: &'m [Procedure],
    source_map: Option<&'m SourceMap>,
    /// The procedure whose frame is the graph's own. The main program's frame is the RAM.
    procedure: Option<&'m Procedure>,
    /// The cells of the variables that are kept in two words, in order.
    wide_cells: Vec<u32>,
}

impl<'m> Names<'m> {
    /// For the graph of the code that starts at `address`.
    pub fn new(module: &'m Verified, address: usize, wide_cells: Vec<u32>) -> Self {
        let mut names = Self {
            globals: &module.globals,
            procedures: &module.procedures,
            source_map: module.source_map.as_ref(),
            procedure: None,
            wide_cells,
        };
        names.procedure = names.procedure_at(address);
        names
    }

    fn procedure_at(&self, address: usize) -> Option<&'m Procedure> {
        let mut procedures = self.procedures.iter();
        procedures.rfind(|procedure| procedure.entry as usize <= address)
    }

    /// The procedure that the graph is of, or `main`.
    pub fn routine(&self) -> &str {
        match self.procedure {
            Some(procedure) => &procedure.name,
            None => "main",
        }
    }

    pub fn procedure(&self, number: usize) -> String {
        match self.procedures.get(number) {
            Some(procedure) => procedure.name.clone(),
            None => format!("procedure{number}"),
        }
    }

    /// An address as the listing writes it, with its line: `012 (line 3)`.
    pub fn address(&self, address: usize) -> String {
        match self.source_map.and_then(|map| map.line_at(address)) {
            Some(line) => format!("{address:03} (line {line})"),
            None => format!("{address:03}"),
        }
    }

    pub fn cell(&self, cell: Cell) -> String {
        let Cell { space, offset, .. } = cell;
        match space {
            Space::Frame => self.frame_cell(offset),
            Space::Scratch => format!("scratch[{offset}]"),
            Space::Ram => match name_in(self.globals, offset) {
                Some(name) => name.to_owned(),
                None => format!("ram[{offset}]"),
            },
        }
    }

    pub fn frame_cell(&self, cell: u32) -> String {
        match self.own_variable(cell) {
            Some(name) => name.to_owned(),
            None => format!("frame[{cell}]"),
        }
    }

    /// The variable with this number among those that are kept in two words.
    pub fn wide_variable(&self, number: usize) -> String {
        match self.wide_cells.get(number) {
            Some(&cell) => self.frame_cell(cell),
            None => format!("wide[{number}]"),
        }
    }

    /// The name of the variable in a cell of the frame, at a snapshot. The `n` of an inlined
    /// procedure `f` is called `f.n`.
    pub fn saved_variable(&self, snapshot: &Snapshot, cell: u32) -> Option<String> {
        if let Some(name) = self.binding(snapshot.address, cell) {
            return Some(name.to_owned());
        }
        if let Some(name) = self.own_variable(cell) {
            return Some(name.to_owned());
        }
        let inlined = self.procedure_at(snapshot.address)?;
        let name = name_in(&inlined.variables, cell.checked_sub(snapshot.frame)?)?;
        Some(format!("{}.{name}", inlined.name))
    }

    /// The name that comm's `new` has given the cell at this address.
    fn binding(&self, address: usize, cell: u32) -> Option<&str> {
        let mut bindings = self.source_map?.bindings_at(address);
        let binding = bindings.find(|binding| binding.address == cell)?;
        Some(&binding.name)
    }

    fn own_variable(&self, cell: u32) -> Option<&str> {
        match self.procedure {
            Some(procedure) => name_in(&procedure.variables, cell),
            None => name_in(self.globals, cell),
        }
    }
}

fn name_in(layout: &[Variable], cell: u32) -> Option<&str> {
    Some(&Variable::owning(layout, cell)?.name)
}
