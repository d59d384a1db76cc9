//! Sets out a gradebook as a table of cells, and writes that as CSV.

use comm_isa::printable;

use super::row::Row;
use super::written::Gradebook;

const HEADING: [&str; 10] = [
    "file", "passed", "cases", "result", "input", "expected", "happened", "line", "warnings",
    "proof",
];

/// These come last, so that the other columns are in the same places with and without them.
const STUDENT_HEADING: [&str; 2] = ["student", "id"];

/// Where a spreadsheet may cut a line, depending on its country.
const NEEDS_QUOTES: [char; 6] = [',', ';', '\t', '"', '\r', '\n'];

/// One cell of a gradebook's table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell {
    /// Words, or a program's integer, which may be too long for a spreadsheet's numbers.
    Text(String),
    /// A number of cases, or of a line.
    Count(usize),
}

impl Gradebook {
    /// A heading, and the cells of each submission.
    pub fn to_table(&self) -> Vec<Vec<Cell>> {
        let mut heading = HEADING.to_vec();
        let has_students = self.submissions.iter().any(|row| row.student.is_some());
        if has_students {
            heading.extend(STUDENT_HEADING);
        }
        let width = heading.len();
        let mut table = vec![heading.into_iter().map(text).collect()];
        for row in &self.submissions {
            let mut cells = cells(row, row.cases(self.cases.len()));
            cells.resize(width, text(""));
            table.push(cells);
        }
        table
    }

    /// A heading, and a line for each submission.
    pub fn to_csv(&self) -> String {
        let mut csv = String::new();
        for cells in self.to_table() {
            let fields: Vec<String> = cells.into_iter().map(csv_field).collect();
            csv += &fields.join(",");
            csv.push('\n');
        }
        csv
    }
}

/// In the order of the heading.
fn cells(row: &Row, cases: usize) -> Vec<Cell> {
    let mut cells = vec![text(&row.file), Cell::Count(row.passed), Cell::Count(cases)];
    cells.extend(match &row.failure {
        Some(miss) => [
            text(miss.kind),
            text(miss.input.as_deref().unwrap_or_default()),
            text(miss.expected.as_deref().unwrap_or_default()),
            text(&miss.happened),
            miss.line.map_or(text(""), Cell::Count),
        ],
        None => ["pass", "", "", "", ""].map(text),
    });
    cells.push(text(&row.warnings.join("; ")));
    cells.push(text(row.verdict.unwrap_or_default()));
    if let Some(student) = &row.student {
        cells.push(text(&student.name));
        cells.push(text(student.id.as_deref().unwrap_or_default()));
    }
    cells
}

fn text(text: &str) -> Cell {
    Cell::Text(printable(text))
}

fn csv_field(cell: Cell) -> String {
    let text = match cell {
        Cell::Count(count) => return count.to_string(),
        Cell::Text(text) => without_formula(text),
    };
    if text.contains(NEEDS_QUOTES) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// Puts a quote before a cell that a spreadsheet would take for a formula.
fn without_formula(cell: String) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
        && comm_isa::parse_integer(&cell).is_none();
    if is_formula { format!("'{cell}") } else { cell }
}
