//! Emits *side exits*: the code that runs when a *guard*, a check such as that for overflow, fails.
//! It hands the run back to the *host*, the Rust program around it, whose interpreter goes on.
//!
//! An exit's *snapshot* says what each cell of memory must hold by then. A value in a register is
//! stored. A constant goes into the table of *sites*, which has an entry for each exit and call,
//! and the host stores it from there. The exits of one loop share a *tail*, which stores what the
//! loop does not change:
//!
//! ```text
//! exit 0: store i, store s, number := 0 ─┐
//! exit 1: store i, store s, number := 1 ─┴─ tail: store n ── epilogue: return the number
//! ```

use std::collections::HashMap;
use std::mem::offset_of;

use comm_vm::tier::{Operation, Word};
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::layout::{ConstantCell, Site};
use super::state::{Function, Lowering, Overwritten, PendingExit};
use crate::runtime::Exchange;
use crate::ssa::{Node, Saved, Snapshot, SnapshotId, Value};

/// A site that has just been numbered.
pub(super) struct NewSite {
    pub number: usize,
    /// The cells that the code itself has to store there.
    pub to_store: Vec<Saved>,
}

impl Lowering<'_, '_, '_> {
    /// Takes the guard's exit unless the condition is 0.
    pub(super) fn exit_if(&mut self, condition: ir::Value, guard: &Node) {
        let exit = self.shared_exit(guard.exit.expect("a guard has an exit"));
        self.divert_if(condition, exit);
    }

    /// The exit for all guards with this snapshot.
    pub(super) fn shared_exit(&mut self, snapshot: SnapshotId) -> Block {
        if let Some(&block) = self.exits.get(&snapshot) {
            return block;
        }
        let block = self.new_exit(snapshot, None);
        self.exits.insert(snapshot, block);
        block
    }

    pub(super) fn new_exit(
        &mut self,
        snapshot: SnapshotId,
        overwritten: Option<Overwritten>,
    ) -> Block {
        let block = self.cold_block();
        self.pending_exits.push(PendingExit {
            block,
            snapshot,
            loop_depth: self.loop_depth,
            overwritten,
        });
        block
    }

    pub(super) fn add_site(&mut self, snapshot: &Snapshot, frame: u32) -> NewSite {
        let mut constants = Vec::new();
        let mut to_store = Vec::new();
        for saved in &snapshot.cells {
            if let Some(bits) = self.graph.as_constant(saved.value) {
                constants.push(ConstantCell {
                    cell: saved.cell,
                    word: Word::from_bits(bits),
                });
            } else if !self.graph.is_in_its_cell(saved) {
                to_store.push(*saved);
            }
        }
        let sites = &mut self.function.layout.sites;
        let number = sites.len();
        sites.push(Site {
            procedure: self.routine.procedure(),
            address: snapshot.address,
            frame,
            constants,
            steps: snapshot.steps,
            speculation: snapshot.speculation,
        });
        NewSite { number, to_store }
    }

    pub(super) fn store_saved(&mut self, cells: &[Saved]) {
        for saved in cells {
            let word = self.word(saved.value);
            self.store_frame_cell(saved.cell, word);
        }
    }

    /// Fills the blocks of all the exits that the graph's guards have asked for.
    pub(super) fn build_exits(&mut self) {
        let mut tails: HashMap<Vec<Saved>, Block> = HashMap::new();
        for exit in std::mem::take(&mut self.pending_exits) {
            let invariants = self.build_exit(&exit);
            if let Some(&tail) = tails.get(&invariants) {
                self.ins().jump(tail, &[]);
            } else {
                let tail = self.build_tail(&invariants);
                tails.insert(invariants, tail);
            }
        }
    }

    /// Emits an exit up to its tail. Returns the cells that are left for the tail to store.
    fn build_exit(&mut self, exit: &PendingExit) -> Vec<Saved> {
        self.switch_to(exit.block);
        let snapshot = &self.graph[exit.snapshot];
        let site = self.add_site(snapshot, snapshot.frame);
        let mut invariants = Vec::new();
        for saved in site.to_store {
            if let Some(overwritten) = exit.overwritten
                && overwritten.operand == saved.value
            {
                let word = self.recover(overwritten);
                self.store_frame_cell(saved.cell, word);
            } else if self.loop_depths[saved.value.0] >= exit.loop_depth {
                self.store_saved(&[saved]);
            } else {
                invariants.push(saved);
            }
        }
        self.store_wide_variables(&snapshot.wide);
        self.pass_fuel(snapshot.fuel);
        let number = self.constant(site.number as i64);
        let function = &mut self.function;
        function.builder.def_var(function.exit_number, number);
        invariants
    }

    /// Gets back an operand that a sum or a difference has overwritten, by undoing it. That is
    /// exact even though it has overflowed, as words wrap.
    fn recover(&mut self, overwritten: Overwritten) -> ir::Value {
        let other = self.word(overwritten.other);
        if overwritten.operation == Operation::Add {
            self.ins().isub(overwritten.result, other)
        } else {
            self.ins().iadd(overwritten.result, other)
        }
    }

    /// A *wide* variable is two words, which do not fit a cell. They go to the [`Exchange`], a
    /// struct that the host shares, and the host makes an ordinary integer of them.
    fn store_wide_variables(&mut self, variables: &[Value]) {
        for (index, word) in self.words_of_all(variables).into_iter().enumerate() {
            let field = offset_of!(Exchange, wide) + index * size_of::<u64>();
            self.function.write_exchange(field, word);
        }
    }

    /// Ends the exit that is being filled with a jump to a new tail.
    fn build_tail(&mut self, invariants: &[Saved]) -> Block {
        let tail = self.cold_block();
        self.ins().jump(tail, &[]);
        self.switch_to(tail);
        self.store_saved(invariants);
        let frame = self.frame();
        self.function
            .write_exchange(offset_of!(Exchange, frame), frame);
        let epilogue = self.function.epilogue;
        self.ins().jump(epilogue, &[]);
        tail
    }
}

impl Function<'_, '_> {
    /// Fills the one block that returns to the host.
    pub(super) fn build_epilogue(&mut self) {
        self.builder.set_cold_block(self.epilogue);
        self.builder.switch_to_block(self.epilogue);
        if self.environment.is_metered {
            let fuel = self.builder.use_var(self.fuel);
            self.write_exchange(offset_of!(Exchange, fuel), fuel);
        }
        let number = self.builder.use_var(self.exit_number);
        self.builder.ins().return_(&[number]);
    }
}
