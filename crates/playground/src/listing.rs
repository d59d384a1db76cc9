//! The compiled program, as a listing or as a .bc file.

use comm_driver::{Outcome, Staged};
use comm_isa::assembly::Listing;

use crate::protocol::{Channel, Event, Row};
use crate::work::Work;

/// Of a longer listing, the page shows the start and says so.
const MOST_ROWS: usize = 5000;

pub fn list(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let module = work.program()?.compile(&[])?.module;
    let listing = Listing::new(&module);
    let row = |address| Row {
        text: listing.instruction(address),
        remark: listing.remark(address),
        line: module
            .source_map
            .as_ref()
            .and_then(|map| map.line_at(address)),
        entry_of: module
            .procedure_at(address)
            .filter(|it| it.entry as usize == address)
            .map(|it| it.name.clone()),
    };
    let instructions = module.code.len();
    channel.send(&Event::Listing {
        rows: (0..instructions.min(MOST_ROWS)).map(row).collect(),
        instructions,
    });
    Ok(work.quiet())
}

pub fn encode(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let module = work.program()?.compile(&[])?.module;
    channel.send_file(&comm_isa::bytecode::encode(module.module()));
    Ok(work.quiet())
}
