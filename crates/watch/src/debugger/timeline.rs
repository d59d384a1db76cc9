//! A machine with as much of its past as fits a fixed amount of memory.

use std::collections::VecDeque;
use std::io::Write;

use comm_isa::{Instruction, Integer};
use comm_vm::{Change, Fault, FaultKind, Machine};

/// Room for about half a million instructions.
const HISTORY_BYTES: usize = 48 << 20;

pub struct Timeline {
    machine: Machine,
    history: VecDeque<Change>,
    bytes: usize,
    depth: usize,
}

impl Timeline {
    pub fn new(machine: Machine) -> Self {
        Self { machine, history: VecDeque::new(), bytes: 0, depth: 0 }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The number of calls in progress.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn latest(&self) -> Option<&Change> {
        self.history.back()
    }

    pub fn step(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        self.machine.poll_interrupt()?;
        let change = self.machine.step_recorded(output)?;
        self.depth = self.depth.wrapping_add_signed(self.deepening(&change));
        self.bytes += change.bytes();
        while self.bytes > HISTORY_BYTES
            && let Some(oldest) = self.history.pop_front()
        {
            self.bytes -= oldest.bytes();
        }
        self.history.push_back(change);
        Ok(())
    }

    /// The past is forgotten, as it no longer leads here.
    pub fn set_cell(&mut self, index: usize, value: &Integer) -> Result<(), FaultKind> {
        self.machine.set_cell(index, value)?;
        self.history.clear();
        self.bytes = 0;
        Ok(())
    }

    /// Returns whether there was a step to take back.
    pub fn undo(&mut self) -> bool {
        let Some(change) = self.history.pop_back() else { return false };
        self.depth = self.depth.wrapping_add_signed(-self.deepening(&change));
        self.bytes -= change.bytes();
        self.machine.undo(change);
        true
    }

    fn deepening(&self, change: &Change) -> isize {
        match self.machine.module().code[change.address()] {
            Instruction::Call(_) => 1,
            Instruction::Return => -1,
            _ => 0,
        }
    }

    /// Whether the machine has just come to a line: a new one, or the same by a jump or a call.
    pub fn is_at_line(&self) -> bool {
        let (module, address) = (self.machine.module(), self.machine.pc());
        let (Some(map), Some(previous)) = (&module.source_map, self.latest().map(Change::address)) else {
            return true;
        };
        let has_jumped = matches!(
            module.code[previous],
            Instruction::Jump(_) | Instruction::Call(_) | Instruction::Return
        ) || address <= previous;
        // A bare jump is nothing that the author wrote.
        !matches!(module.code.get(address), Some(Instruction::Jump(_)))
            && (has_jumped || map.line_at(address) != map.line_at(previous))
    }
}
