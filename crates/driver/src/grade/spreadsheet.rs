//! Reads the test cases of `commc grade --cases` from a CSV file, as spreadsheets save it.
//!
//! Each column is headed by a global variable of the *model*, the teacher's solution. Each row
//! below is a *case*, the input of one run, and each of its cells becomes a *setting* such as
//! `a=4`. Most of the code forgives what spreadsheets add: titles, other delimiters, and formatted
//! numbers. A column of the teacher's notes is skipped, with a warning.

use comm_frontend::Diagnostic;
use comm_isa::{Source, Span};

use super::cases::Case;
use super::heading::{global_named, global_spelt};
use super::quotes::unclosed_quote;
use crate::Setting;
use crate::globals::{Globals, MOST_LISTED};

/// What separates cells depends on the program and the country. Of two that fit equally, the earlier is taken.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// What exports leave around a cell: a quote, a byte-order mark, a zero-width space, DOS's end of file.
const DEBRIS: [char; 4] = ['"', '\u{feff}', '\u{200b}', '\u{1a}'];

/// What may stand between the thousands of a number: three kinds of space, and two of apostrophe.
const THOUSANDS_SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Headings under which even integers are notes. Under any other, they may be a misnamed input.
const HEADINGS_OF_NOTES: [&str; 20] = [
    "#",
    "answer",
    "case",
    "comment",
    "comments",
    "description",
    "expected",
    "expected output",
    "expected result",
    "id",
    "marks",
    "name",
    "no",
    "note",
    "notes",
    "nr",
    "output",
    "points",
    "result",
    "test",
];

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Column<'g> {
    /// The values of this global.
    Input(&'g str),
    Notes,
    /// It has no heading, and should be empty.
    Unused,
}

/// One row of the file.
struct Record {
    line: Span,
    cells: Vec<String>,
}

/// The cases of a file, and what was passed over or assumed in reading them.
pub(super) struct Sheet {
    pub cases: Vec<Case>,
    pub warnings: Vec<Diagnostic>,
    pub has_skipped_column: bool,
    heading: Span,
}

/// The rows of a file from its heading on.
#[derive(Default)]
struct Table {
    records: Vec<Record>,
    /// The offset of a quote that has swallowed the rows after it.
    unclosed_quote: Option<usize>,
}

impl Sheet {
    /// Adds a warning that names those of the model's inputs that have no column.
    pub fn warn_of_unset<'n>(&mut self, inputs: impl Iterator<Item = &'n str>) {
        let mut unset = Vec::new();
        for input in inputs {
            if self.cases[0].iter().all(|setting| setting.name != input) {
                unset.push(format!("`{input}`"));
            }
        }
        if !unset.is_empty() {
            let title = format!(
                "no case in the sheet sets {}, which the model reads",
                unset.join(", ")
            );
            let warning = Diagnostic::warning(title).label(self.heading, "in this heading");
            self.warnings.push(
                warning.hint("give each input a column, with its name and a value in each row"),
            );
        }
    }
}

/// The heading is the first row that names a global, and rows above it are skipped.
pub(super) fn read(source: &Source, globals: &Globals<'_>) -> Result<Sheet, Diagnostic> {
    let table = best_table(source, globals);
    if let Some(offset) = table.unclosed_quote {
        let error = Diagnostic::error("a quote is not closed, so the rows after it cannot be read");
        let error = error.label(Span::new(offset, offset + 1), "it opens here");
        return Err(error.hint("close it at the end of its cell, or delete it"));
    }
    let Some((heading, rows)) = table.records.split_first() else {
        let names: Vec<&str> = globals.names().take(MOST_LISTED).collect();
        let hint = format!(
            "head each column with its input's name: the model has {}",
            names.join(", ")
        );
        return Err(Diagnostic::error("no row names an input of the model").hint(hint));
    };
    let mut rows: Vec<&Record> = rows.iter().collect();
    rows.retain(|row| !row.cells.iter().all(String::is_empty) && row.cells != heading.cells);
    let mut warnings = Vec::new();
    let columns = columns(heading, &rows, globals, &mut warnings)?;
    let mut cases = Vec::new();
    for row in rows {
        cases.push(case(row, &columns)?);
    }
    if cases.iter().all(Case::is_empty) {
        let error = Diagnostic::error("there is no case under the heading");
        return Err(error.label(heading.line, "this is the heading"));
    }
    Ok(Sheet {
        cases,
        warnings,
        has_skipped_column: columns.contains(&Column::Notes),
        heading: heading.line,
    })
}

/// Excel takes a first line such as `sep=;` for the name of the delimiter.
fn possible_delimiters(source: &Source) -> Vec<u8> {
    let first_line = source.text().split(['\r', '\n']).next().unwrap_or_default();
    let declaration = first_line.trim_start_matches(DEBRIS).to_ascii_lowercase();
    match declaration.strip_prefix("sep=").map(str::as_bytes) {
        Some([declared, ..]) if DELIMITERS.contains(declared) => vec![*declared],
        _ => DELIMITERS.to_vec(),
    }
}

/// The rows from the heading on, split at the delimiter with which the heading names the most globals.
fn best_table(source: &Source, globals: &Globals<'_>) -> Table {
    let mut best = Table::default();
    let mut most_named = 0;
    for delimiter in possible_delimiters(source) {
        let table: Vec<Record> = records(source, delimiter)
            .skip_while(|record| count_named(record, globals) == 0)
            .collect();
        let Some(heading) = table.first() else {
            continue;
        };
        let named = count_named(heading, globals);
        if named > most_named {
            most_named = named;
            best = Table {
                records: table,
                unclosed_quote: unclosed_quote(source.text(), delimiter),
            };
        }
    }
    best
}

fn count_named(record: &Record, globals: &Globals<'_>) -> usize {
    let cells = record.cells.iter();
    cells.filter_map(|cell| global_named(cell, globals)).count()
}

fn columns<'g>(
    heading: &Record,
    rows: &[&Record],
    globals: &Globals<'g>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Column<'g>>, Diagnostic> {
    let refusal = |title: String| {
        let error = Diagnostic::error(title).label(heading.line, "in this heading");
        error.hint("rename the column, or delete it")
    };
    let mut warn = |title: String| {
        warnings.push(Diagnostic::warning(title).label(heading.line, "in this heading"));
    };
    let mut columns = Vec::new();
    for (index, title) in heading.cells.iter().enumerate() {
        let mut cells: Vec<&String> = rows.iter().filter_map(|row| row.cells.get(index)).collect();
        cells.retain(|cell| !cell.is_empty());
        let has_only_values = cells.iter().all(|cell| is_value(cell));

        let column = match global_named(title, globals) {
            None if title.is_empty() && has_only_values => Column::Unused,
            _ if cells.is_empty() => {
                warn(format!("the column `{title}` is empty, and is skipped"));
                Column::Notes
            }
            Some(name) if columns.contains(&Column::Input(name)) => {
                return Err(refusal(format!("the column `{title}` is there twice")));
            }
            Some(name) => {
                if global_spelt(title, globals).is_none() {
                    warn(format!(
                        "the column `{title}` is read as `{name}` in another code page"
                    ));
                }
                Column::Input(name)
            }
            None if has_only_values && !is_heading_of_notes(title) => {
                return Err(refusal(format!(
                    "the column `{title}` is no input of the model"
                )));
            }
            None if title.is_empty() => {
                warn(format!(
                    "column {} has no heading, and is skipped",
                    index + 1
                ));
                Column::Notes
            }
            None => {
                warn(format!(
                    "the column `{title}` is no input of the model, and is skipped"
                ));
                Column::Notes
            }
        };
        columns.push(column);
    }
    Ok(columns)
}

fn is_heading_of_notes(title: &str) -> bool {
    HEADINGS_OF_NOTES.contains(&title.to_lowercase().trim_end_matches('.'))
}

/// Whether a cell is meant as a number or a list, even if it is a malformed one such as `1.2E+15`.
fn is_value(cell: &str) -> bool {
    let is_word = |letter: char| letter.is_alphabetic() && !letter.eq_ignore_ascii_case(&'e');
    cell.contains(|character: char| character.is_ascii_digit()) && !cell.contains(is_word)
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

fn case(row: &Record, columns: &[Column<'_>]) -> Result<Case, Diagnostic> {
    let mut case = Vec::new();
    for index in 0..columns.len().max(row.cells.len()) {
        let cell = row.cells.get(index).map_or("", String::as_str);
        // Some programs number the rows, in a first column without a heading.
        let is_row_number = index == 0 && columns.len() == row.cells.len();
        match columns.get(index).unwrap_or(&Column::Unused) {
            Column::Input(name) => case.push(setting(row, name, cell)?),
            Column::Unused if !cell.is_empty() && !is_row_number => {
                let error = error_in(row, format!("`{cell}` stands under no heading"));
                return Err(
                    error.hint("write numbers without separators, and put a list in quotes")
                );
            }
            Column::Unused | Column::Notes => {}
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
