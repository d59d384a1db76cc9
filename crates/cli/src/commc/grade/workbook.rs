//! Writes the gradebook as an .xlsx workbook.
//!
//! Unlike CSV, it says of each cell whether it is text. So a spreadsheet rounds no long integer,
//! and takes no name for a date or a formula.

use comm_driver::{Cell, Gradebook};
use rust_xlsxwriter::{Format, Workbook, XlsxError};

/// The most UTF-16 units that Excel takes in a cell is 32,767, and a character is at most two.
const LONGEST_CELL: usize = 16_000;

/// In pixels. One long message should not push the other columns off the screen.
const WIDEST_COLUMN: u32 = 400;

pub fn workbook(book: &Gradebook) -> Result<Vec<u8>, XlsxError> {
    let heading = Format::new().set_bold();
    // With this number format, a cell stays text even after it is edited.
    let text_format = Format::new().set_num_format("@");

    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Grades")?;
    for (row, cells) in (0..).zip(book.to_table()) {
        let format = if row == 0 { &heading } else { &text_format };
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Count(count) => sheet.write_number(row, column, count as f64)?,
                Cell::Text(text) => {
                    sheet.write_string_with_format(row, column, shortened(text), format)?
                }
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?;
    sheet.set_autofit_max_width(WIDEST_COLUMN).autofit();
    workbook.save_to_buffer()
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(LONGEST_CELL) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}
