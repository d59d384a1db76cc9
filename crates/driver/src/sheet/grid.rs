//! Lays out the table of `commc steps --table` as text, Markdown or LaTeX.
//!
//! `table.rs` makes the cells: a heading, and then a row for each step of the run. The `Notation`
//! is the course's way to write a *configuration*, a program with its state, and is used only in
//! the caption.

use super::style::{Format, Notation};
use super::table::{STATEMENT_COLUMN, holds_code, holds_words};
use super::{latex, longtable};
use crate::text::clipped;

/// The statements give way to keep a table this narrow, but keep enough to be recognised.
const PAGE_WIDTH: usize = 80;
const NARROWEST_STATEMENT: usize = 18;

/// What stands between two columns of text.
const GAP: &str = "  ";

pub(super) fn written(mut rows: Vec<Vec<String>>, format: Format, notation: Notation) -> String {
    match format {
        Format::Text => {
            fit_page(&mut rows);
            format!("{}\n{}", caption(notation.configuration), as_text(&rows))
        }
        Format::Markdown => format!(
            "{}\n\n{}",
            caption(notation.configuration),
            as_markdown(&rows)
        ),
        Format::Latex => {
            fit_page(&mut rows);
            let configuration = format!("${}$", latex::maths(notation.configuration));
            latex::document(&format!(
                "{}\n\n{}",
                caption(&configuration),
                longtable::written(rows)
            ))
        }
    }
}

fn caption(configuration: &str) -> String {
    format!("A row is a step from a configuration {configuration}, with the state after it.")
}

/// Clips the statements to the room that the other columns leave.
fn fit_page(rows: &mut [Vec<String>]) {
    let widths = column_widths(rows);
    let others = total_width(&widths) - widths[STATEMENT_COLUMN];
    let room = PAGE_WIDTH.saturating_sub(others).max(NARROWEST_STATEMENT);
    for row in rows {
        row[STATEMENT_COLUMN] = clipped(&row[STATEMENT_COLUMN], room);
    }
}

fn column_widths(rows: &[Vec<String>]) -> Vec<usize> {
    let mut widths = vec![0; rows[0].len()];
    for row in rows {
        for (column, cell) in row.iter().enumerate() {
            widths[column] = widths[column].max(cell.chars().count());
        }
    }
    widths
}

fn total_width(widths: &[usize]) -> usize {
    widths.iter().sum::<usize>() + GAP.len() * (widths.len() - 1)
}

fn as_text(rows: &[Vec<String>]) -> String {
    let widths = column_widths(rows);
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let width = widths[column];
            if holds_words(column) {
                line += &format!("{cell:<width$}{GAP}");
            } else {
                line += &format!("{cell:>width$}{GAP}");
            }
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

fn as_markdown(rows: &[Vec<String>]) -> String {
    let mut text = markdown_row(&rows[0]);
    for column in 0..rows[0].len() {
        text += if holds_words(column) {
            "| --- "
        } else {
            "| ---: "
        };
    }
    text += "|\n";
    for row in &rows[1..] {
        text += &markdown_row(row);
    }
    text
}

fn markdown_row(row: &[String]) -> String {
    let mut cells = row.to_vec();
    for (column, cell) in cells.iter_mut().enumerate() {
        if holds_code(column) && !cell.is_empty() {
            *cell = format!("`{}`", cell.replace('|', "\\|"));
        }
    }
    format!("| {} |\n", cells.join(" | "))
}
