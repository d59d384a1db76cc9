//! Gathers all that the web page of `commvm --html` needs to replay a run: the source, the
//! instructions, the variables' addresses, and the *recording* of what each step changed.
//! `page/mod.rs` puts it in the page as JSON, and replay.js declares the same shapes.
//!
//! A `Place` is a stretch of a source line to highlight, and a *turn* is a change of the running
//! thread. A recording is *cut* if the run went on past its end.

use comm_frontend::Diagnostic;
use comm_isa::assembly::Listing;
use comm_isa::{Instruction, Verified, printable};
use comm_vm::FaultKind;
use serde::Serialize;

use super::source::{Place, source_lines, statement_at};
use crate::recording::{EqualCells, Recording, Spawned, Step, Turn};

/// A program, and the recording of its run.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Run<'r> {
    title: String,
    source: Option<Vec<String>>,
    code: Vec<Line<'r>>,
    globals: Vec<Variable<'r>>,
    procedures: Vec<Procedure<'r>>,
    bindings: Vec<Binding<'r>>,
    variable_cells: u32,
    ram: u32,
    shows_state: bool,
    values: &'r [String],
    first_cells: &'r [EqualCells],
    steps: &'r [Step],
    last_address: usize,
    turns: &'r [Turn],
    spawned: &'r [Spawned],
    is_cut: bool,
    fault: Option<Fault<'r>>,
}

/// One instruction.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line<'r> {
    text: String,
    remark: Option<String>,
    /// How many operands it pops.
    takes: u32,
    /// The procedure that it calls.
    callee: Option<u32>,
    /// The procedure that begins with it.
    entry_of: Option<&'r str>,
    /// The source that it comes from.
    place: Option<Place>,
    /// The statement or the test that begins with it.
    statement: Option<Place>,
}

#[derive(Serialize)]
struct Variable<'r> {
    name: &'r str,
    address: u32,
    length: Option<u32>,
}

#[derive(Serialize)]
struct Procedure<'r> {
    name: &'r str,
    entry: u32,
    parameters: u32,
    variables: Vec<Variable<'r>>,
    cells: u32,
}

/// A variable of `new`, and the bytes of the source that are its scope.
#[derive(Serialize)]
struct Binding<'r> {
    name: &'r str,
    address: u32,
    start: u32,
    end: u32,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Fault<'r> {
    message: &'r str,
    hint: Option<&'r str>,
    is_deadlock: bool,
}

impl<'r> Run<'r> {
    /// `name` is the title if the source has been stripped.
    pub fn of(recording: &'r Recording, name: &str, fault: Option<&'r Diagnostic>) -> Self {
        let module = &recording.module;
        let map = module.source_map.as_ref();
        let bindings = map.map_or(&[][..], |map| &map.bindings);
        let file_name = map.map_or(name, |map| map.source.name());
        Self {
            title: printable(file_name),
            source: map.map(source_lines),
            code: Line::all_in(module),
            globals: module.globals.iter().map(Variable::of).collect(),
            procedures: module.procedures.iter().map(Procedure::of).collect(),
            bindings: bindings.iter().map(Binding::of).collect(),
            variable_cells: module.variable_cells(),
            ram: recording.ram,
            shows_state: module.shows_state,
            values: &recording.values,
            first_cells: &recording.first_cells,
            steps: &recording.steps,
            last_address: recording.last_address,
            turns: &recording.turns,
            spawned: &recording.spawned,
            is_cut: recording.is_cut(),
            fault: fault.map(|diagnostic| Fault::of(diagnostic, recording)),
        }
    }
}

impl<'r> Line<'r> {
    fn all_in(module: &'r Verified) -> Vec<Self> {
        let listing = Listing::new(module);
        let addresses = 0..module.code.len();
        addresses
            .map(|address| Self::at(address, module, &listing))
            .collect()
    }

    fn at(address: usize, module: &'r Verified, listing: &Listing<'_>) -> Self {
        let instruction = module.code[address];
        let callee = match instruction {
            Instruction::Call(number) => Some(number),
            _ => None,
        };
        let entry_of = match module.procedure_at(address) {
            Some(procedure) if procedure.entry as usize == address => Some(&*procedure.name),
            _ => None,
        };
        let map = module.source_map.as_ref();
        Self {
            text: listing.instruction(address),
            remark: listing.remark(address),
            takes: module.operands_taken(instruction),
            callee,
            entry_of,
            place: map.map(|map| Place::of(map.spans[address], map)),
            statement: statement_at(address, module),
        }
    }
}

impl<'r> Variable<'r> {
    fn of(variable: &'r comm_isa::Variable) -> Self {
        Self {
            name: &variable.name,
            address: variable.address,
            length: variable.length,
        }
    }
}

impl<'r> Procedure<'r> {
    fn of(procedure: &'r comm_isa::Procedure) -> Self {
        Self {
            name: &procedure.name,
            entry: procedure.entry,
            parameters: procedure.parameters,
            variables: procedure.variables.iter().map(Variable::of).collect(),
            cells: procedure.cells(),
        }
    }
}

impl<'r> Binding<'r> {
    fn of(binding: &'r comm_isa::Binding) -> Self {
        Self {
            name: &binding.name,
            address: binding.address,
            start: binding.scope.start,
            end: binding.scope.end,
        }
    }
}

impl<'r> Fault<'r> {
    fn of(diagnostic: &'r Diagnostic, recording: &Recording) -> Self {
        let kind = recording.fault().map(|fault| &fault.kind);
        Self {
            is_deadlock: matches!(kind, Some(FaultKind::Deadlock(_))),
            message: &diagnostic.title,
            hint: diagnostic.hint.as_deref(),
        }
    }
}
