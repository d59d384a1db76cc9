//! Runs a program by the rules of its semantics, and sends the playground's page the run as a table
//! with a row for each step, or as a *derivation*, the tree of the rules used. A *sheet* is either
//! of those as a file of text, Markdown or LaTeX.
//!
//! `Work` is the page's request with its file. The `Outcome` that is returned tells how the run
//! ended.

use comm_driver::{Checked, Format, Outcome, RunOptions, Sheet, Staged};

use crate::protocol::{Channel, Event, SheetFormat};
use crate::work::Work;

/// [`Checked::table`] or [`Checked::tree`].
type SetOut = fn(&Checked, &RunOptions, &Sheet) -> Staged<Outcome>;

/// Sends the cells of the table of small steps, for the page to lay out.
pub fn table(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let (checked, options) = work.checked()?;
    let (rows, outcome) = checked.table_cells(&options, &Sheet::default())?;
    channel.send(&Event::Table { rows });
    Ok(outcome)
}

/// Sends the table or the derivation as a file.
pub fn sheet(
    work: &Work<'_>,
    set_out: SetOut,
    format: SheetFormat,
    channel: &mut Channel<'_>,
) -> Staged<Outcome> {
    let (checked, options) = work.checked()?;
    let mut sheet = Sheet::default();
    sheet.format = match format {
        SheetFormat::Text => Format::Text,
        SheetFormat::Markdown => Format::Markdown,
        SheetFormat::Latex => Format::Latex,
    };
    let outcome = set_out(&checked, &options, &sheet)?;
    channel.send_file(outcome.text.as_deref().unwrap_or_default().as_bytes());
    Ok(outcome)
}
