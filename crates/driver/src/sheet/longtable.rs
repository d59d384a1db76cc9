//! Writes the table of a run's steps in LaTeX, so that it fits the paper. `grid.rs` passes it the
//! rows of cells.
//!
//! A wide table is set in smaller letters. If that is not enough, it is cut into *parts* that stand
//! below each other, each with the steps' numbers and as many of the other columns as fit.
//!
//! Widths are counted in letters of the typewriter font.

use super::table::{holds_code, holds_words};
use super::{latex, letters};

/// A wider cell is clipped, so that any one column fits the page.
const WIDEST_CELL: usize = 80;

/// Every part begins with this column.
const STEP_COLUMN: usize = 0;

/// A size of letters, and the room that the page has in it.
struct Size {
    commands: &'static str,
    /// A little less than the 17 cm of a line, since rules' names are in another font.
    line: usize,
    /// The space around a column, rounded up.
    gap: usize,
}

const USUAL: Size = Size {
    commands: r"\small",
    line: 100,
    gap: 3,
};
const COMPACT: Size = Size {
    commands: r"\scriptsize\setlength{\tabcolsep}{3pt}",
    line: 126,
    gap: 2,
};

/// The first row is the heading.
pub(super) fn written(mut rows: Vec<Vec<String>>) -> String {
    let mut widths = vec![0; rows[0].len()];
    for row in &mut rows {
        for (column, cell) in row.iter_mut().enumerate() {
            *cell = letters::clipped(cell, WIDEST_CELL);
            widths[column] = widths[column].max(letters::width(cell));
        }
    }
    let is_wide = parts(&widths, &USUAL).len() > 1;
    let size = if is_wide { COMPACT } else { USUAL };

    let mut tables = Vec::new();
    for columns in parts(&widths, &size) {
        tables.push(part(&rows, &columns, &size));
    }
    tables.join("\nThe same steps, with more columns:\n\n")
}

/// The columns of each part.
fn parts(widths: &[usize], size: &Size) -> Vec<Vec<usize>> {
    let whole_room = size.line - (widths[STEP_COLUMN] + size.gap);
    let mut parts = Vec::new();
    let mut columns = vec![STEP_COLUMN];
    let mut room = whole_room;
    for (column, width) in widths.iter().enumerate().skip(STEP_COLUMN + 1) {
        let needed = width + size.gap;
        if needed > room {
            parts.push(columns);
            columns = vec![STEP_COLUMN];
            room = whole_room;
        }
        columns.push(column);
        room -= needed;
    }
    parts.push(columns);
    parts
}

fn part(rows: &[Vec<String>], columns: &[usize], size: &Size) -> String {
    let alignments: String = columns
        .iter()
        .map(|&column| if holds_words(column) { 'l' } else { 'r' })
        .collect();
    let commands = size.commands;
    let mut text = format!("{{{commands}\n\\begin{{longtable}}{{{alignments}}}\n");
    // The heading is not repeated on each page, where it would line up only in a second run of pdflatex.
    text += &line(&rows[0], columns);
    text += "\\hline\n";
    for row in &rows[1..] {
        text += &line(row, columns);
    }
    text + "\\end{longtable}}\n"
}

fn line(row: &[String], columns: &[usize]) -> String {
    let mut cells = Vec::new();
    for &column in columns {
        let cell = &row[column];
        if holds_code(column) && !cell.is_empty() {
            cells.push(latex::code(cell));
        } else {
            cells.push(cell.clone());
        }
    }
    cells.join(" & ") + " \\\\\n"
}
