//! Counts how often each instruction of a program runs, for `commvm --stats`. The summary adds up
//! the counts by source line, to show the *hottest* (most run) lines, and by kind of instruction.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Write;

use comm_isa::Verified;
use comm_vm::{Fault, Machine};

use crate::show::source_line;

/// How many of the hottest source lines a summary lists.
const LINES_SHOWN: usize = 10;

/// How often each instruction has run.
pub struct Profile {
    module: Verified,
    /// By address.
    counts: Vec<u64>,
}

impl Profile {
    /// A profile of nothing yet.
    pub fn new(module: &Verified) -> Self {
        Self {
            module: module.clone(),
            counts: vec![0; module.code.len()],
        }
    }

    pub(crate) fn count(&mut self, address: usize) {
        self.counts[address] += 1;
    }

    /// Runs the module's machine to its end, counting.
    ///
    /// # Errors
    /// The fault or the limit that stopped the run.
    pub fn run(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<(), Fault> {
        while !machine.is_finished() {
            machine.poll_interrupt()?;
            let address = machine.pc();
            machine.step(output)?;
            self.count(address);
        }
        Ok(())
    }

    /// The hottest source lines, and the count of each kind of instruction.
    pub fn summary(&self) -> String {
        let total = self.counts.iter().sum();
        let mut text = String::new();
        if let Some(map) = &self.module.source_map {
            text += "hottest lines\n";
            let by_line = self.totals(|address| map.line_at(address).unwrap_or(1));
            for (line, count) in by_line.into_iter().take(LINES_SHOWN) {
                let source = source_line(&map.source, line);
                text += &row(count, total, &format!("{line:>4}: {}", source.trim()));
            }
        }
        text += "instructions run\n";
        for (name, count) in self.totals(|address| self.module.code[address].name()) {
            text += &row(count, total, name);
        }
        text
    }

    /// The counts summed by the `key` of their addresses, greatest first.
    fn totals<K: Ord>(&self, key: impl Fn(usize) -> K) -> Vec<(K, u64)> {
        let mut totals = BTreeMap::new();
        for (address, &count) in self.counts.iter().enumerate() {
            if count > 0 {
                *totals.entry(key(address)).or_default() += count;
            }
        }
        let mut totals: Vec<(K, u64)> = totals.into_iter().collect();
        totals.sort_by_key(|(_, count)| Reverse(*count));
        totals
    }
}

fn row(count: u64, total: u64, label: &str) -> String {
    let percent = 100.0 * count as f64 / total as f64;
    format!("{count:>14} {percent:5.1}%  {label}\n")
}
