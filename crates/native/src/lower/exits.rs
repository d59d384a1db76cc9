//! Side exits. One stores the values that are in registers, and leaves the constants to a table.

use std::collections::HashMap;
use std::mem::offset_of;

use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData};

use super::{Function, Lowering};
use crate::runtime::Exchange;
use crate::ssa::{Node, Saved, Snapshot, SnapshotId};

/// In place of a site's number: the procedure that the host entered has returned.
pub(crate) const RETURNED: i64 = -1;

/// An exit or a call, with what is needed to make its frames as the step engine would have them.
pub(crate) struct Site {
    /// The procedure whose graph it is in; `None` for the root.
    pub procedure: Option<usize>,
    pub address: usize,
    /// From the graph's frame: where the innermost frame starts, which for a call is the callee's.
    pub frame: u32,
    /// Cells of the graph's frame, with their words.
    pub constants: Vec<(u32, i64)>,
    /// The steps that the fuel has yet to be charged.
    pub steps: i64,
    pub speculation: Option<usize>,
}

impl Lowering<'_, '_, '_> {
    pub(super) fn exit(&mut self, snapshot: SnapshotId) -> Block {
        if let Some(&block) = self.exits.get(&snapshot) {
            return block;
        }
        let block = self.cold_block();
        self.exits.insert(snapshot, block);
        self.unbuilt_exits.push((block, snapshot, self.depth));
        block
    }

    pub(super) fn exit_if(&mut self, condition: ir::Value, guard: &Node) {
        let exit = self.exit(guard.exit.expect("a guard has an exit"));
        self.divert_if(condition, exit);
    }

    /// Numbers a new site. Also returns the cells that code has to store there.
    pub(super) fn add_site(&mut self, snapshot: &Snapshot, frame: u32) -> (i64, Vec<Saved>) {
        let mut constants = Vec::new();
        let mut stored = Vec::new();
        for saved in &snapshot.cells {
            match self.graph.as_constant(saved.value) {
                Some(word) => constants.push((saved.cell, word)),
                None if self.graph.is_in_its_cell(saved) => {}
                None => stored.push(*saved),
            }
        }
        let Snapshot { address, steps, speculation, .. } = *snapshot;
        let sites = &mut self.function.layout.sites;
        sites.push(Site { procedure: self.procedure, address, frame, constants, steps, speculation });
        (sites.len() as i64 - 1, stored)
    }

    pub(super) fn store_saved(&mut self, cells: &[Saved]) {
        for saved in cells {
            let word = self.word(saved.value);
            self.store_frame_cell(saved.cell, word);
        }
    }

    /// The exits of one loop share the code that stores what the loop does not change.
    pub(super) fn build_exits(&mut self) {
        let mut tails: HashMap<Vec<Saved>, Block> = HashMap::new();
        for (block, snapshot, depth) in std::mem::take(&mut self.unbuilt_exits) {
            self.switch_to(block);
            let snapshot = &self.graph[snapshot];
            let (number, stored) = self.add_site(snapshot, snapshot.frame);
            let (own, outer): (Vec<_>, Vec<_>) =
                stored.iter().partition(|saved| self.depths[saved.value.0] >= depth);
            self.store_saved(&own);
            let wide: Vec<_> = snapshot.wide.iter().flat_map(|&value| self.both_words(value)).collect();
            for (index, word) in wide.into_iter().enumerate() {
                self.function.tell_host(offset_of!(Exchange, wide) + index * size_of::<u64>(), word);
            }
            self.pass_fuel(snapshot.fuel);
            let number = self.constant(number);
            self.function.builder.def_var(self.function.exit_number, number);

            if let Some(&tail) = tails.get(&outer) {
                self.ins().jump(tail, &[]);
                continue;
            }
            let (tail, leave) = (self.cold_block(), self.function.leave);
            self.ins().jump(tail, &[]);
            self.switch_to(tail);
            self.store_saved(&outer);
            let frame = self.frame();
            self.function.tell_host(offset_of!(Exchange, frame), frame);
            self.ins().jump(leave, &[]);
            tails.insert(outer, tail);
        }
    }
}

impl Function<'_, '_> {
    pub(super) fn tell_host(&mut self, field: usize, word: ir::Value) {
        self.builder.ins().store(MemFlagsData::trusted(), word, self.exchange, field as i32);
    }

    pub(super) fn build_leave(&mut self) {
        self.builder.set_cold_block(self.leave);
        self.builder.switch_to_block(self.leave);
        if self.is_metered {
            let fuel = self.builder.use_var(self.fuel);
            self.tell_host(offset_of!(Exchange, fuel), fuel);
        }
        let number = self.builder.use_var(self.exit_number);
        self.builder.ins().return_(&[number]);
    }
}
