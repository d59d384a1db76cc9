//! Writes values, source lines and the names of memory cells briefly, so that the trace, the
//! profile, the debugger and the recording all show them alike.
//!
//! A `Change` is the machine's record of what one instruction popped and overwrote.

use comm_isa::assembly::Listing;
use comm_isa::{Integer, Source, Variable, printable};
use comm_vm::{Change, Machine, Value};

/// An integer of more digits than this is shown by its two ends, which have `END_DIGITS` each.
const MOST_DIGITS: usize = 80;
const END_DIGITS: usize = 20;

/// A digit takes less than four bits, so an integer of more bits than this has too many digits.
const SURELY_LONG_BITS: u64 = 4 * MOST_DIGITS as u64;

/// Just under 1000 · log₁₀ 2, which is the number of decimal digits in so many bits.
const DIGITS_PER_1000_BITS: u64 = 301;

/// The most characters shown of a source line.
const LINE_WIDTH: usize = 120;

/// A value, short enough for one line among many.
pub(crate) fn brief(value: &Value) -> String {
    if value.bits() > SURELY_LONG_BITS
        && let Some(integer) = value.integer()
    {
        return huge_by_ends(&integer, value.bits());
    }
    let text = value.to_string();
    if text.len() > MOST_DIGITS {
        by_ends(&text, &text, 0)
    } else {
        text
    }
}

/// `1, 2, 3`
pub(crate) fn brief_list(values: &[Value]) -> String {
    let texts: Vec<String> = values.iter().map(brief).collect();
    texts.join(", ")
}

/// Writing all of a huge integer in decimal takes seconds, so its ends are found by division.
fn huge_by_ends(integer: &Integer, bits: u64) -> String {
    let estimated_digits = (bits * DIGITS_PER_1000_BITS / 1000) as usize;
    // Twice the digits that are shown are kept, as a margin for the estimate.
    let dropped = estimated_digits - 2 * END_DIGITS;
    let ten = Integer::from(10);
    let start = (integer / ten.pow(dropped)).to_string();
    let end = (integer % ten.pow(END_DIGITS)).to_string();
    let padded_end = format!("{:0>END_DIGITS$}", end.trim_start_matches('-'));
    by_ends(&start, &padded_end, dropped)
}

/// `start` is the integer without its last `dropped` digits, and `end` ends as the integer does.
fn by_ends(start: &str, end: &str, dropped: usize) -> String {
    let digits = start.trim_start_matches('-').len() + dropped;
    let first = &start[..END_DIGITS];
    let last = &end[end.len() - END_DIGITS..];
    format!("{first}…{last} ({digits} digits)")
}

pub(crate) fn source_line(source: &Source, line: usize) -> String {
    let text = source.line(line);
    match text.char_indices().nth(LINE_WIDTH) {
        Some((cut, _)) => printable(&text[..cut]) + "…",
        None => printable(text),
    }
}

/// The name of the cell that `change` wrote, if it wrote one: `x`, `a[3]` or `RAM[7]`.
pub(crate) fn written_name(
    change: &Change,
    machine: &Machine,
    listing: &Listing<'_>,
) -> Option<String> {
    let (cell, _old) = change.overwritten()?;
    let module = machine.module();
    let is_on_stack = cell >= module.variable_cells() as usize;
    let declared = match module.procedure_at(change.address()) {
        Some(procedure) if is_on_stack => {
            name_in(&procedure.variables, cell - change.frame_start())
        }
        _ => name_in(&module.globals, cell),
    };
    if declared.is_some() {
        return declared;
    }
    // The listing knows which `new` has the cell at this instruction.
    match listing.variable(change.address()) {
        Some(name) => Some(name.to_owned()),
        None => Some(format!("RAM[{cell}]")),
    }
}

fn name_in(layout: &[Variable], offset: usize) -> Option<String> {
    let variable = Variable::owning(layout, offset as u32)?;
    Some(variable.cell_name(offset as u32))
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
