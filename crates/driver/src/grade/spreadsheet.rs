//! Reads the test cases of `commc grade --cases` from a CSV file, as spreadsheets save it.
//!
//! Each column is headed by a global variable of the *model*, the teacher's solution. Each row
//! below is a *case*, the input of one run, and each of its cells becomes a *setting* such as
//! `a=4`. Most of the code forgives what spreadsheets add: titles, other delimiters, and formatted
//! numbers.

use comm_frontend::Diagnostic;
use comm_isa::{Source, Span};

use super::cases::Case;
use crate::Setting;
use crate::globals::{Globals, MOST_LISTED};

/// What separates cells depends on the program and the country. Of two that fit equally, the earlier is taken.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// What exports leave around a cell: a quote, a byte-order mark, a zero-width space, DOS's end of file.
const DEBRIS: [char; 4] = ['"', '\u{feff}', '\u{200b}', '\u{1a}'];

/// What may stand between the thousands of a number: three kinds of space, and two of apostrophe.
const THOUSANDS_SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// One row of the file.
struct Record {
    line: Span,
    cells: Vec<String>,
}

/// Reads the cases. The heading is the first row that names a global, and rows above it are
/// skipped.
pub(super) fn read(source: &Source, globals: &Globals<'_>) -> Result<Vec<Case>, Diagnostic> {
    let table = best_table(source, globals);
    let Some((heading, rows)) = table.split_first() else {
        let names: Vec<&str> = globals.names().take(MOST_LISTED).collect();
        let hint = format!(
            "head each column with its input's name: the model has {}",
            names.join(", ")
        );
        return Err(Diagnostic::error("no row names an input of the model").hint(hint));
    };
    let columns = columns(heading, globals)?;
    let mut cases = Vec::new();
    for row in rows {
        let is_blank = row.cells.iter().all(String::is_empty);
        let repeats_heading = row.cells == heading.cells;
        if !is_blank && !repeats_heading {
            cases.push(case(row, &columns)?);
        }
    }
    if cases.is_empty() {
        let error = Diagnostic::error("there is no case under the heading");
        return Err(error.label(heading.line, "this is the heading"));
    }
    Ok(cases)
}

/// The rows from the heading on, split at the delimiter with which the heading names the most globals.
fn best_table(source: &Source, globals: &Globals<'_>) -> Vec<Record> {
    let mut best = Vec::new();
    let mut most_named = 0;
    for delimiter in DELIMITERS {
        let table: Vec<Record> = records(source, delimiter)
            .skip_while(|record| count_named(record, globals) == 0)
            .collect();
        let Some(heading) = table.first() else {
            continue;
        };
        let named = count_named(heading, globals);
        if named > most_named {
            most_named = named;
            best = table;
        }
    }
    best
}

fn count_named(record: &Record, globals: &Globals<'_>) -> usize {
    let cells = record.cells.iter();
    cells.filter_map(|cell| global_named(cell, globals)).count()
}

/// The global that a cell names. Spreadsheets capitalise, so letter case counts only where it must.
fn global_named<'g>(cell: &str, globals: &Globals<'g>) -> Option<&'g str> {
    if let Some(exact) = globals.find(&comm_frontend::ast::normalized(cell)) {
        return Some(exact.name);
    }
    let alike: Vec<&str> = globals
        .names()
        .filter(|name| name.eq_ignore_ascii_case(cell))
        .collect();
    match alike[..] {
        [only] => Some(only),
        _ => None,
    }
}

/// Each column's global, or `None` where its heading is empty.
fn columns<'g>(
    heading: &Record,
    globals: &Globals<'g>,
) -> Result<Vec<Option<&'g str>>, Diagnostic> {
    let mut columns = Vec::new();
    for cell in &heading.cells {
        let name = global_named(cell, globals);
        if !cell.is_empty() && (name.is_none() || columns.contains(&name)) {
            let what = match name {
                None => "is no input of the model",
                Some(_) => "is there twice",
            };
            return Err(Diagnostic::error(format!("the column `{cell}` {what}"))
                .label(heading.line, "in this heading")
                .hint("rename the column, or delete it"));
        }
        columns.push(name);
    }
    Ok(columns)
}

fn records(source: &Source, delimiter: u8) -> impl Iterator<Item = Record> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(source.text().as_bytes());
    reader.into_records().flatten().map(|record| Record {
        line: line_of(&record, source),
        cells: record.iter().map(trimmed).collect(),
    })
}

fn line_of(record: &csv::StringRecord, source: &Source) -> Span {
    let text = source.text();
    let position = record.position().map_or(0, |position| position.byte());
    // The reader's position is before any empty lines that it skipped.
    let from_record = text[position as usize..].trim_start_matches(['\r', '\n']);
    let start = text.len() - from_record.len();
    source.line_span(source.line_of(start as u32))
}

fn trimmed(cell: &str) -> String {
    let is_padding = |character: char| character.is_whitespace() || DEBRIS.contains(&character);
    cell.trim_matches(is_padding).to_owned()
}

fn case(row: &Record, columns: &[Option<&str>]) -> Result<Case, Diagnostic> {
    let mut case = Vec::new();
    for index in 0..columns.len().max(row.cells.len()) {
        let cell = row.cells.get(index).map_or("", String::as_str);
        if let Some(Some(name)) = columns.get(index) {
            case.push(setting(row, name, cell)?);
            continue;
        }
        // Some programs number the rows, in a first column without a heading.
        let is_row_number = index == 0 && columns.len() == row.cells.len();
        if !cell.is_empty() && !is_row_number {
            let error = error_in(row, format!("`{cell}` stands under no heading"));
            return Err(error.hint("write numbers without separators, and put a list in quotes"));
        }
    }
    Ok(case)
}

fn setting(row: &Record, name: &str, cell: &str) -> Result<Setting, Diagnostic> {
    if cell.is_empty() {
        let error = error_in(row, format!("`{name}` has no value"));
        return Err(error.hint("fill the cell, or delete the row"));
    }
    format!("{name}={}", plain_number(cell))
        .parse()
        .map_err(|_| {
            error_in(row, format!("`{cell}` is not an integer, for `{name}`"))
                .hint("write all its digits, with no separators: format the column as text")
        })
}

fn error_in(row: &Record, title: String) -> Diagnostic {
    Diagnostic::error(title).label(row.line, "in this row")
}

/// Undoes a spreadsheet's formatting: `+1 000.00` is `1000`.
fn plain_number(cell: &str) -> String {
    // `'5` and `="5"` are the ways to keep a number as text.
    let number = cell.trim_start_matches(['\'', '=', '"']);
    let whole = match number.split_once(['.', ',']) {
        Some((whole, fraction)) if is_zero_fraction(fraction) => whole,
        _ => number,
    };
    let groups: Vec<&str> = whole.split(THOUSANDS_SEPARATORS).collect();
    let are_thousands = groups[1..].iter().all(|group| group.len() == 3);
    let digits = if are_thousands {
        groups.concat()
    } else {
        whole.to_owned()
    };
    digits.trim_start_matches('+').to_owned()
}

/// `1,000` and `1.000` are one or a thousand, depending on the country, so three zeros do not count.
fn is_zero_fraction(digits: &str) -> bool {
    !digits.is_empty() && digits.len() != 3 && digits.bytes().all(|digit| digit == b'0')
}
