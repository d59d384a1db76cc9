//! A recording as one web page, whose scripts replay it.

use comm_frontend::Diagnostic;
use comm_isa::assembly::Listing;
use comm_isa::{Instruction, SourceMap, Span, Variable, Verified, printable};
use serde::Serialize;

use crate::Recording;

/// A page shows this many bytes of a source line.
const LINE_BYTES: usize = 2000;

const STYLE: &str = concat!(include_str!("theme.css"), include_str!("page.css"));

const SCRIPTS: [&str; 7] = [
    include_str!("replay.js"),
    include_str!("dom.js"),
    include_str!("listings.js"),
    include_str!("memory.js"),
    include_str!("threads.js"),
    include_str!("story.js"),
    include_str!("controls.js"),
];

impl Recording {
    /// A page that needs no other file. `fault` words the recording's own, and `name` stands in for a stripped source's.
    pub fn page(&self, name: &str, fault: Option<&Diagnostic>) -> String {
        let run =
            serde_json::to_string(&Run::of(self, name, fault)).expect("every key is a string");
        // With `<` escaped, no text of the user's can end its `<script>`.
        let run = run.replace('<', "\\u003c");
        let template = include_str!("page.html").replace("/* STYLE */", STYLE);
        template
            .replace("/* SCRIPT */", &SCRIPTS.concat())
            .replacen("\"RUN\"", &run, 1)
    }
}

/// What the scripts are given. replay.js has the same shapes.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<'r> {
    title: String,
    source: Option<Vec<String>>,
    code: Vec<Line<'r>>,
    globals: Vec<Cells<'r>>,
    procedures: Vec<Procedure<'r>>,
    bindings: Vec<Binding<'r>>,
    variable_cells: u32,
    ram: u32,
    shows_state: bool,
    values: &'r [String],
    first_cells: &'r [[i64; 2]],
    steps: &'r [Vec<i64>],
    last_address: usize,
    turns: &'r [[usize; 4]],
    spawned: &'r [(u32, Vec<i64>)],
    is_cut: bool,
    fault: Option<Fault<'r>>,
}

/// One instruction.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line<'r> {
    text: String,
    remark: Option<String>,
    takes: u32,
    callee: Option<u32>,
    entry_of: Option<&'r str>,
    place: Option<Place>,
    statement: Option<Place>,
}

/// Columns count UTF-16 units, as JavaScript does.
#[derive(Serialize)]
struct Place {
    line: usize,
    from: usize,
    to: usize,
    offset: u32,
}

#[derive(Serialize)]
struct Cells<'r> {
    name: &'r str,
    address: u32,
    length: Option<u32>,
}

#[derive(Serialize)]
struct Procedure<'r> {
    name: &'r str,
    entry: u32,
    parameters: u32,
    variables: Vec<Cells<'r>>,
    cells: u32,
}

#[derive(Serialize)]
struct Binding<'r> {
    name: &'r str,
    address: u32,
    start: u32,
    end: u32,
}

#[derive(Serialize)]
struct Fault<'r> {
    message: &'r str,
    hint: Option<&'r str>,
}

impl<'r> Run<'r> {
    fn of(recording: &'r Recording, name: &str, fault: Option<&'r Diagnostic>) -> Self {
        let module = &recording.module;
        let map = module.source_map.as_ref();
        let listing = Listing::new(module);
        let procedures = module.procedures.iter().map(|it| Procedure {
            name: &it.name,
            entry: it.entry,
            parameters: it.parameters,
            variables: layout(&it.variables),
            cells: it.cells(),
        });
        let bindings = map.iter().flat_map(|map| &map.bindings);
        let bindings = bindings.map(|it| Binding {
            name: &it.name,
            address: it.address,
            start: it.scope.start,
            end: it.scope.end,
        });
        Self {
            title: printable(map.map_or(name, |map| map.source.name())),
            source: map.map(source_lines),
            code: (0..module.code.len())
                .map(|address| line(module, &listing, address))
                .collect(),
            globals: layout(&module.globals),
            procedures: procedures.collect(),
            bindings: bindings.collect(),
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
            fault: fault.map(|fault| Fault {
                message: &fault.title,
                hint: fault.hint.as_deref(),
            }),
        }
    }
}

fn layout(variables: &[Variable]) -> Vec<Cells<'_>> {
    variables
        .iter()
        .map(|it| Cells {
            name: &it.name,
            address: it.address,
            length: it.length,
        })
        .collect()
}

fn shown(line: &str) -> &str {
    &line[..line.floor_char_boundary(LINE_BYTES)]
}

fn source_lines(map: &SourceMap) -> Vec<String> {
    let line = |number| {
        let text = map.source.line(number);
        printable(shown(text)) + if text.len() > LINE_BYTES { "…" } else { "" }
    };
    (1..=map.source.line_count()).map(line).collect()
}

fn line<'r>(module: &'r Verified, listing: &Listing<'_>, address: usize) -> Line<'r> {
    let map = module.source_map.as_ref();
    Line {
        text: listing.instruction(address),
        remark: listing.remark(address),
        takes: module.operands_taken(module.code[address]),
        callee: if let Instruction::Call(number) = module.code[address] {
            Some(number)
        } else {
            None
        },
        entry_of: module
            .procedure_at(address)
            .filter(|it| it.entry as usize == address)
            .map(|it| &*it.name),
        place: map.map(|map| place(map, map.spans[address])),
        statement: map.and_then(|map| Some(place(map, statement_from(module, map, address)?))),
    }
}

/// The text of the statement or the test that begins at `address`. Its code goes on until the stack is empty again.
fn statement_from(module: &Verified, map: &SourceMap, address: usize) -> Option<Span> {
    if module.depth_at(address) != Some(0)
        || matches!(
            module.code[address],
            Instruction::Jump(_)
                | Instruction::Halt
                | Instruction::Statement
                | Instruction::Atomic
                | Instruction::Commit
        )
    {
        return None;
    }
    let rest = (address + 1..module.code.len())
        .take_while(|&next| module.depth_at(next).is_some_and(|depth| depth > 0));
    let mut whole = map.spans[address];
    for span in rest.map(|next| map.spans[next]) {
        whole = Span {
            start: whole.start.min(span.start),
            end: whole.end.max(span.end),
        };
    }
    Some(whole)
}

fn place(map: &SourceMap, span: Span) -> Place {
    let line = map.source.line_of(span.start);
    let text = shown(map.source.line(line));
    let column = |offset: u32| {
        let bytes = (offset - map.source.line_span(line).start) as usize;
        text[..text.floor_char_boundary(bytes)]
            .encode_utf16()
            .count()
    };
    Place {
        line,
        from: column(span.start),
        to: column(span.end),
        offset: span.start,
    }
}
