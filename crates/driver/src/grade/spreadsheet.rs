//! Cases from a CSV file, as spreadsheets save it: a column for each input, and a row for each case.

use comm_frontend::Diagnostic;
use comm_isa::{Source, Span};

use super::cases::Case;
use crate::{Setting, settings};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

type Globals<'g> = &'g [(&'g str, Option<u32>)];

struct Record {
    line: Span,
    cells: Vec<String>,
}

/// Whatever stands above the first row that names a global is a title.
pub(super) fn read(source: &Source, globals: Globals<'_>) -> Result<Vec<Case>, Diagnostic> {
    let named = |record: &Record| {
        record
            .cells
            .iter()
            .filter(|cell| global_named(cell, globals).is_some())
            .count()
    };
    let from_heading = |delimiter: u8| -> Vec<Record> {
        records(source, delimiter)
            .skip_while(|record| named(record) == 0)
            .collect()
    };
    let tables = DELIMITERS
        .map(from_heading)
        .into_iter()
        .rev()
        .filter(|table| !table.is_empty());
    let Some(table) = tables.max_by_key(|table| named(&table[0])) else {
        let names = globals
            .iter()
            .take(12)
            .map(|(name, _)| *name)
            .collect::<Vec<_>>()
            .join(", ");
        return Err(
            Diagnostic::error("no row names an input of the model").hint(format!(
                "head each column with its input's name: the model has {names}"
            )),
        );
    };
    let heading = &table[0];
    let mut columns: Vec<Option<&str>> = Vec::new();
    for cell in &heading.cells {
        let name = global_named(cell, globals);
        if !cell.is_empty() && (name.is_none() || columns.contains(&name)) {
            let what = if name.is_none() {
                "is no input of the model"
            } else {
                "is there twice"
            };
            return Err(Diagnostic::error(format!("the column `{cell}` {what}"))
                .label(heading.line, "in this heading")
                .hint("rename the column, or delete it"));
        }
        columns.push(name);
    }
    let rows = table[1..]
        .iter()
        .filter(|row| row.cells.iter().any(|cell| !cell.is_empty()) && row.cells != heading.cells);
    let cases: Vec<Case> = rows
        .map(|row| case(row, &columns))
        .collect::<Result<_, _>>()?;
    if cases.is_empty() {
        Err(Diagnostic::error("there is no case under the heading")
            .label(heading.line, "this is the heading"))
    } else {
        Ok(cases)
    }
}

fn global_named<'g>(cell: &str, globals: Globals<'g>) -> Option<&'g str> {
    let exact = settings::find(&comm_frontend::ast::normalized(cell), globals);
    let mut alike = globals
        .iter()
        .filter(|(name, _)| name.eq_ignore_ascii_case(cell));
    exact
        .or_else(|| alike.next().copied().filter(|_| alike.next().is_none()))
        .map(|(name, _)| name)
}

fn records(source: &Source, delimiter: u8) -> impl Iterator<Item = Record> {
    let text = source.text();
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    reader.into_records().flatten().map(move |record| {
        let start = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches(['\r', '\n']).len();
        let cell = |cell: &str| {
            cell.trim_matches(|c: char| c.is_whitespace() || "\"\u{feff}\u{200b}\u{1a}".contains(c))
                .to_owned()
        };
        Record {
            line: source.line_span(source.line_of(start as u32)),
            cells: record.iter().map(cell).collect(),
        }
    })
}

fn case(row: &Record, columns: &[Option<&str>]) -> Result<Case, Diagnostic> {
    let refusal = |title: String, hint: &str| {
        Diagnostic::error(title)
            .label(row.line, "in this row")
            .hint(hint)
    };
    let mut case = Vec::new();
    for at in 0..columns.len().max(row.cells.len()) {
        let cell = row.cells.get(at).map_or("", |cell| cell);
        match columns.get(at).copied().flatten() {
            None if cell.is_empty() || (at == 0 && columns.len() == row.cells.len()) => {}
            None => {
                return Err(refusal(
                    format!("`{cell}` stands under no heading"),
                    "write numbers without separators, and put a list in quotes",
                ));
            }
            Some(name) if cell.is_empty() => {
                return Err(refusal(
                    format!("`{name}` has no value"),
                    "fill the cell, or delete the row",
                ));
            }
            Some(name) => case.push(setting(name, cell).ok_or_else(|| {
                refusal(
                    format!("`{cell}` is not an integer, for `{name}`"),
                    "write all its digits, with no separators: format the column as text",
                )
            })?),
        }
    }
    Ok(case)
}

/// `1,000` and `1.000` are one or a thousand, depending on the country, and so are refused.
fn setting(name: &str, cell: &str) -> Option<Setting> {
    let cell = cell.trim_start_matches(['\'', '=', '"']);
    let is_zero_fraction = |digits: &str| {
        !digits.is_empty() && digits.len() != 3 && digits.bytes().all(|digit| digit == b'0')
    };
    let whole = cell
        .split_once(['.', ','])
        .filter(|(_, fraction)| is_zero_fraction(fraction))
        .map_or(cell, |(whole, _)| whole);
    let groups: Vec<&str> = whole
        .split([' ', '\u{a0}', '\u{202f}', '\'', '’'])
        .collect();
    let digits = if groups[1..].iter().all(|group| group.len() == 3) {
        groups.concat()
    } else {
        whole.to_owned()
    };
    format!("{name}={}", digits.trim_start_matches('+'))
        .parse()
        .ok()
}
