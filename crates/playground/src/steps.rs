//! A run by its language's rules.

use comm_driver::{Checked, Format, Outcome, Sheet, Staged};

use crate::protocol::{Channel, Event, SheetFormat};
use crate::work::Work;

pub fn table(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let (checked, options) = work.checked()?;
    let (rows, outcome) = checked.table_cells(&options, &Sheet::default())?;
    channel.send(&Event::Table { rows });
    Ok(outcome)
}

pub fn sheet(
    work: &Work<'_>,
    is_tree: bool,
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
    let set_out = if is_tree {
        Checked::tree
    } else {
        Checked::table
    };
    let outcome = set_out(&checked, &options, &sheet)?;
    channel.send_file(outcome.text.as_deref().unwrap_or_default().as_bytes());
    Ok(outcome)
}
