//! `--html`: records a run as the changes that each step made, in a page that replays them.

use std::collections::HashMap;
use std::io::Write;

use comm_isa::assembly::Listing;
use comm_isa::{Instruction, SourceMap, Variable, Verified, printable};
use comm_vm::{Fault, Machine, Value};
use serde_json::{Value as Json, json};

use super::brief;
use crate::report::Report;
use crate::trouble::Trouble;

/// The most steps that a page holds, and the most cells that they may push between them.
const MOST_STEPS: usize = 200_000;
const MOST_CELLS: usize = 2_000_000;

/// Past the recording, the run goes on for its output and its exit code, but not for ever.
pub const DEFAULT_STEP_LIMIT: u64 = 100_000_000;

/// A page shows this many bytes of a source line.
const LINE_BYTES: usize = 2000;

/// Runs the machine until it ends or the page is full. Returns the page, and any fault so far.
pub fn record(machine: &mut Machine, report: &mut Report) -> (String, Result<(), Fault>) {
    let module = machine.module().clone();
    let mut recording = Recording::default();
    let first_cells = recording.runs_of(machine.cells());
    let outcome = recording.run(machine, report);
    let is_cut = outcome.is_ok() && !machine.is_finished();
    if is_cut {
        report.note(&format!(
            "The page holds the first {} steps; the rest of the run was cut from it.\n",
            recording.steps.len()
        ));
    }
    let fault = outcome
        .as_ref()
        .err()
        .map(|fault| Trouble::of_machine(fault, Some(machine), &report.source).diagnostic);

    let run = json!({
        "title": printable(module.source_map.as_ref().map_or(&report.source, |map| &map.source).name()),
        "source": module.source_map.as_ref().map(lines),
        "code": code(&module),
        "globals": layout(&module.globals),
        "procedures": module.procedures.iter().map(|it| json!({ "name": it.name, "parameters": it.parameters, "variables": layout(&it.variables), "cells": it.cells() })).collect::<Json>(),
        "bindings": module.source_map.iter().flat_map(|map| &map.bindings).map(|it| json!({ "name": it.name, "address": it.address, "start": it.scope.start, "end": it.scope.end })).collect::<Json>(),
        "variableCells": module.variable_cells(),
        "ram": machine.limits().ram,
        "showsState": module.shows_state,
        "values": recording.values,
        "firstCells": first_cells,
        "steps": recording.steps,
        "lastAddress": machine.pc(),
        "isCut": is_cut,
        "fault": fault.map(|fault| json!({ "message": fault.title, "hint": fault.hint })),
    });
    (page(&run), outcome)
}

/// `<` is escaped in the data, so no text of the user's can end its `<script>`.
fn page(run: &Json) -> String {
    let template = include_str!("page.html").replace("/* STYLE */", include_str!("page.css"));
    let script = [
        include_str!("replay.js"),
        include_str!("list.js"),
        include_str!("panes.js"),
        include_str!("controls.js"),
    ]
    .concat();
    template.replace("/* SCRIPT */", &script).replacen("\"RUN\"", &run.to_string().replace('<', "\\u003c"), 1)
}

#[derive(Default)]
struct Recording {
    /// The texts of values. Steps refer to them by number.
    values: Vec<String>,
    numbers: HashMap<String, usize>,
    /// Each is `[address, cells kept, cell written or -1, value written or printed or -1, cells pushed…]`.
    steps: Vec<Vec<i64>>,
}

impl Recording {
    fn run(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<(), Fault> {
        let mut cells = 0;
        while !machine.is_finished() && self.steps.len() < MOST_STEPS && cells < MOST_CELLS {
            let prints = machine.module().code[machine.pc()] == Instruction::Print;
            let printed = machine.operands().last().filter(|_| prints).map(|value| self.number(value));
            let change = machine.step_recorded(output)?;
            let (cell, value) = change
                .overwritten()
                .map(|(cell, _)| (cell as i64, self.number(&machine.cells()[cell])))
                .unzip();
            let mut step = vec![
                change.address() as i64,
                change.first_pushed() as i64,
                cell.unwrap_or(-1),
                value.or(printed).unwrap_or(-1),
            ];
            let pushed = &machine.cells()[change.first_pushed()..];
            // Writing a huge integer in decimal takes as long as many cells do.
            cells += pushed.iter().map(|value| 1 + value.bits().div_ceil(64) as usize / 8).sum::<usize>();
            step.extend(pushed.iter().map(|value| self.number(value)));
            self.steps.push(step);
        }
        Ok(())
    }

    fn number(&mut self, value: &Value) -> i64 {
        let number = self.numbers.entry(brief(value)).or_insert_with_key(|text| {
            self.values.push(text.clone());
            self.values.len() - 1
        });
        *number as i64
    }

    /// Runs of equal cells, as `[value, count]`.
    fn runs_of(&mut self, cells: &[Value]) -> Vec<[i64; 2]> {
        cells.chunk_by(|a, b| a == b).map(|run| [self.number(&run[0]), run.len() as i64]).collect()
    }
}

fn layout(variables: &[Variable]) -> Json {
    variables
        .iter()
        .map(|it| json!({ "name": it.name, "address": it.address, "length": it.length }))
        .collect()
}

fn shown(line: &str) -> &str {
    &line[..line.floor_char_boundary(LINE_BYTES)]
}

fn lines(map: &SourceMap) -> Vec<String> {
    let line = |number| {
        let text = map.source.line(number);
        printable(shown(text)) + if text.len() > LINE_BYTES { "…" } else { "" }
    };
    (1..=map.source.line_count()).map(line).collect()
}

fn code(module: &Verified) -> Json {
    let listing = Listing::new(module);
    let instruction = |address: usize| {
        let callee = if let Instruction::Call(number) = module.code[address] { Some(number) } else { None };
        let entry_of =
            module.procedure_at(address).filter(|it| it.entry as usize == address).map(|it| &it.name);
        let place = module.source_map.as_ref().map(|map| {
            let (span, line) = (map.spans[address], map.line_at(address).unwrap_or(1));
            // JavaScript counts a string in UTF-16 units.
            let text = shown(map.source.line(line));
            let column = |offset: u32| {
                text[..text.floor_char_boundary((offset - map.source.line_span(line).start) as usize)]
                    .encode_utf16()
                    .count()
            };
            json!({ "line": line, "from": column(span.start), "to": column(span.end), "offset": span.start })
        });
        json!({ "text": listing.instruction(address), "remark": listing.remark(address), "callee": callee, "entryOf": entry_of, "place": place })
    };
    (0..module.code.len()).map(instruction).collect()
}
