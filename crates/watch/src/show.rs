//! Values, lines and cells, as every view names them.

use comm_isa::assembly::Listing;
use comm_isa::{Source, Variable, printable};
use comm_vm::{Change, Machine, Value};

/// An integer of more digits than this is shown by its two ends.
const MOST_DIGITS: usize = 80;

/// The most characters shown of a source line.
const LINE_WIDTH: usize = 120;

/// A value, short enough for one line among many.
pub(crate) fn brief(value: &Value) -> String {
    let text = value.to_string();
    if text.len() <= MOST_DIGITS {
        return text;
    }
    format!("{}…{} ({} digits)", &text[..20], &text[text.len() - 20..], text.trim_start_matches('-').len())
}

pub(crate) fn source_line(source: &Source, line: usize) -> String {
    let text = source.line(line);
    match text.char_indices().nth(LINE_WIDTH) {
        Some((cut, _)) => printable(&text[..cut]) + "…",
        None => printable(text),
    }
}

/// The value that `change` wrote into a variable.
pub(crate) fn written_value(change: &Change) -> Option<&Value> {
    change.overwritten().and(change.popped().last())
}

/// The name of the cell that `change` wrote: `x`, `a[3]` or `RAM[7]`.
pub(crate) fn written_name(change: &Change, machine: &Machine, listing: &Listing<'_>) -> Option<String> {
    let (cell, _) = change.overwritten()?;
    let (layout, start) = match machine.module().procedure_at(change.address()) {
        Some(procedure) if cell >= machine.module().variable_cells() as usize => {
            (&procedure.variables, change.frame_start())
        }
        _ => (&machine.module().globals, 0),
    };
    let offset = (cell - start) as u32;
    let declared = Variable::owning(layout, offset).map(|variable| variable.cell_name(offset));
    Some(
        declared
            .or_else(|| listing.variable(change.address()).map(str::to_owned))
            .unwrap_or_else(|| format!("RAM[{cell}]")),
    )
}
