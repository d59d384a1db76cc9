//! Values, lines and cells, as every view names them.

use comm_isa::assembly::Listing;
use comm_isa::{Integer, Source, Variable, printable};
use comm_vm::{Change, Machine, Value};

/// An integer of more digits than this is shown by its two ends.
const MOST_DIGITS: usize = 80;
const END_DIGITS: usize = 20;

/// The most characters shown of a source line.
const LINE_WIDTH: usize = 120;

/// A value, short enough for one line among many.
pub(crate) fn brief(value: &Value) -> String {
    let Some(integer) = value
        .integer()
        .filter(|_| value.bits() > 4 * MOST_DIGITS as u64)
    else {
        let text = value.to_string();
        return if text.len() <= MOST_DIGITS {
            text
        } else {
            by_ends(&text, &text, 0)
        };
    };
    // Writing all of a huge integer in decimal takes seconds, so only its ends are. 0.301 is just under log 2.
    let dropped = (value.bits() * 301 / 1000) as usize - 2 * END_DIGITS;
    let ten = Integer::from(10);
    let end = (&*integer % ten.pow(END_DIGITS)).to_string();
    by_ends(
        &(&*integer / ten.pow(dropped)).to_string(),
        &format!("{:0>END_DIGITS$}", end.trim_start_matches('-')),
        dropped,
    )
}

/// `start` is the integer without its last `dropped` digits.
fn by_ends(start: &str, end: &str, dropped: usize) -> String {
    let digits = start.trim_start_matches('-').len() + dropped;
    format!(
        "{}…{} ({digits} digits)",
        &start[..END_DIGITS],
        &end[end.len() - END_DIGITS..]
    )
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
pub(crate) fn written_name(
    change: &Change,
    machine: &Machine,
    listing: &Listing<'_>,
) -> Option<String> {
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

#[test]
fn a_huge_integer_has_the_ends_of_its_whole_text() {
    for power in [96, 97, 500, 3000] {
        let round = Integer::from(10).pow(power);
        for integer in [round.clone(), &round - 1, 7 - 3 * &round] {
            let text = integer.to_string();
            assert_eq!(brief(&integer.into()), by_ends(&text, &text, 0));
        }
    }
}
