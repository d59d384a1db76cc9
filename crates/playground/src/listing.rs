//! Answers two requests of the playground's page: `list` sends the compiled program's instructions
//! as rows to show, and `encode` sends it as a .bc file to download.
//!
//! `Work` is the request with its file, and the `Channel` leads back to the page. The `Outcome`
//! that is returned has no messages unless the program could not be loaded or compiled.

use comm_driver::{Outcome, Staged};
use comm_isa::Verified;
use comm_isa::assembly::Listing;

use crate::protocol::{Channel, Event, Row};
use crate::work::Work;

/// Of a longer listing, the page shows the start and says so.
const MOST_ROWS: usize = 5000;

pub fn list(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let module = work.program()?.compile(&[])?.module;
    let listing = Listing::new(&module);
    let instructions = module.code.len();
    let addresses = 0..instructions.min(MOST_ROWS);
    let rows = addresses
        .map(|address| row(&module, &listing, address))
        .collect();
    channel.send(&Event::Listing { rows, instructions });
    Ok(work.quiet())
}

fn row(module: &Verified, listing: &Listing<'_>, address: usize) -> Row {
    let entry_of = match module.procedure_at(address) {
        Some(procedure) if procedure.entry as usize == address => Some(procedure.name.clone()),
        _ => None,
    };
    Row {
        text: listing.instruction(address),
        remark: listing.remark(address),
        line: module
            .source_map
            .as_ref()
            .and_then(|map| map.line_at(address)),
        entry_of,
    }
}

pub fn encode(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let module = work.program()?.compile(&[])?.module;
    channel.send_file(&comm_isa::bytecode::encode(module.module()));
    Ok(work.quiet())
}
