//! Side exits. One stores the values that are in registers, and leaves the constants to a table.

use std::collections::HashMap;
use std::mem::offset_of;

use comm_vm::tier::Operation;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData};

use super::site::Site;
use super::state::{Function, Lowering, Overwritten, UnbuiltExit};
use crate::runtime::Exchange;
use crate::ssa::{Node, Saved, Snapshot, SnapshotId};

impl Lowering<'_, '_, '_> {
    pub(super) fn exit(&mut self, snapshot: SnapshotId) -> Block {
        if let Some(&block) = self.exits.get(&snapshot) {
            return block;
        }
        let block = self.own_exit(snapshot, None);
        self.exits.insert(snapshot, block);
        block
    }

    pub(super) fn own_exit(
        &mut self,
        snapshot: SnapshotId,
        overwritten: Option<Overwritten>,
    ) -> Block {
        let block = self.cold_block();
        self.unbuilt_exits.push(UnbuiltExit {
            block,
            snapshot,
            depth: self.depth,
            overwritten,
        });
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
        let Snapshot {
            address,
            steps,
            speculation,
            ..
        } = *snapshot;
        let sites = &mut self.function.layout.sites;
        sites.push(Site {
            procedure: self.procedure,
            address,
            frame,
            constants,
            steps,
            speculation,
        });
        (sites.len() as i64 - 1, stored)
    }

    pub(super) fn store_saved(&mut self, cells: &[Saved]) {
        for saved in cells {
            let word = self.word(saved.value);
            self.store_frame_cell(saved.cell, word);
        }
    }

    fn recover(
        &mut self,
        Overwritten {
            operation,
            result,
            other,
            ..
        }: Overwritten,
    ) -> ir::Value {
        let other = self.word(other);
        if operation == Operation::Add {
            self.ins().isub(result, other)
        } else {
            self.ins().iadd(result, other)
        }
    }

    /// The exits of one loop share the code that stores what the loop does not change.
    pub(super) fn build_exits(&mut self) {
        let mut tails: HashMap<Vec<Saved>, Block> = HashMap::new();
        for UnbuiltExit {
            block,
            snapshot,
            depth,
            overwritten,
        } in std::mem::take(&mut self.unbuilt_exits)
        {
            self.switch_to(block);
            let snapshot = &self.graph[snapshot];
            let (number, stored) = self.add_site(snapshot, snapshot.frame);
            let is_overwritten =
                |saved: &Saved| overwritten.is_some_and(|it| it.operand == saved.value);
            let is_own =
                |saved: &&Saved| self.depths[saved.value.0] >= depth || is_overwritten(saved);
            let (own, outer): (Vec<Saved>, Vec<Saved>) = stored.iter().partition(is_own);
            for saved in own {
                let word = match overwritten {
                    Some(overwritten) if is_overwritten(&saved) => self.recover(overwritten),
                    _ => self.word(saved.value),
                };
                self.store_frame_cell(saved.cell, word);
            }
            let wide: Vec<_> = snapshot
                .wide
                .iter()
                .flat_map(|&value| self.both_words(value))
                .collect();
            for (index, word) in wide.into_iter().enumerate() {
                self.function
                    .tell_host(offset_of!(Exchange, wide) + index * size_of::<u64>(), word);
            }
            self.pass_fuel(snapshot.fuel);
            let number = self.constant(number);
            self.function
                .builder
                .def_var(self.function.exit_number, number);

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
        let exchange = self.builder.ins().iconst(I64, self.exchange);
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), word, exchange, field as i32);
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
