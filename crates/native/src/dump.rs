//! The text that `commvm --dump ssa` shows: each graph as constructed, and after each pass that changes it.
//!
//! The compiler calls this in place of `optimize` when a dump is wanted. A *region*, the piece of
//! code that is compiled, has a graph for each procedure in it and, unless it is a procedure
//! itself, a *root* graph for its own code. `failed` holds the guesses that the passes must not
//! make again.

use std::collections::BTreeSet;

use comm_isa::Verified;

use crate::construct::{EntryGuard, Expectation, Graphs};
use crate::passes::{optimize, optimize_observed};
use crate::regions::Region;
use crate::ssa::{Graph, Names, Speculation, print};

/// A long run may compile without end, and a large graph takes megabytes. This is some 30,000 lines.
const MOST_BYTES: usize = 1 << 20;

const CUT_NOTE: &str = "== the dump is cut here, at its limit of 1 MiB\n";

/// Optimises a region's graphs just as without a dump, and adds each stage of each to `text`.
pub(crate) fn optimize_and_dump(
    graphs: &mut Graphs,
    failed: &BTreeSet<Speculation>,
    module: &Verified,
    region: &Region,
    text: &mut String,
) {
    let mut dump = Dump { text };
    if let (Some(root), Region::Code { entry, .. }) = (&mut graphs.root, region) {
        let names = Names::new(module, *entry, wide_cells(&graphs.entry_guards));
        let title = format!("{} from {}", names.routine(), names.address(*entry));
        dump.optimize(root, failed, &names, &title);
    }
    for (&number, graph) in &mut graphs.procedures {
        let entry = module.procedures[number].entry as usize;
        let names = Names::new(module, entry, Vec::new());
        let title = format!("procedure {}", names.routine());
        dump.optimize(graph, failed, &names, &title);
    }
}

/// The cells of the variables that are kept in two words.
fn wide_cells(guards: &[EntryGuard]) -> Vec<u32> {
    let mut cells = Vec::new();
    for guard in guards {
        if let Expectation::Wide { .. } = guard.expectation {
            cells.push(guard.cell);
        }
    }
    cells
}

struct Dump<'t> {
    text: &'t mut String,
}

impl Dump<'_> {
    fn optimize(
        &mut self,
        graph: &mut Graph,
        failed: &BTreeSet<Speculation>,
        names: &Names<'_>,
        title: &str,
    ) {
        if self.is_cut() {
            return optimize(graph, failed);
        }
        let mut latest = print(graph, names);
        self.add_section(&format!("{title}, as constructed"), &latest);
        optimize_observed(graph, failed, &mut |pass, graph| {
            if self.is_cut() {
                return;
            }
            let after = print(graph, names);
            if after != latest {
                self.add_section(&format!("after {}", pass.name()), &after);
                latest = after;
            }
        });
    }

    fn is_cut(&self) -> bool {
        self.text.ends_with(CUT_NOTE)
    }

    /// Adds as many whole lines as there is room for.
    fn add_section(&mut self, heading: &str, graph: &str) {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        let section = format!("{gap}== {heading}\n{graph}");
        for line in section.split_inclusive('\n') {
            if self.text.len() + line.len() + CUT_NOTE.len() > MOST_BYTES {
                self.text.push_str(CUT_NOTE);
                return;
            }
            self.text.push_str(line);
        }
    }
}
