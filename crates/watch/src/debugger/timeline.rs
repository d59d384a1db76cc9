//! A machine with as much of its past as fits a fixed amount of memory.

use std::collections::{HashMap, VecDeque};
use std::io::Write;

use comm_isa::{Instruction, Integer};
use comm_vm::{Change, Fault, FaultKind, Machine};

/// Room for about half a million instructions.
const HISTORY_BYTES: usize = 48 << 20;

pub struct Timeline {
    machine: Machine,
    history: VecDeque<Change>,
    bytes: usize,
    /// By thread: the calls that it has made and that have not returned.
    depths: HashMap<usize, isize>,
}

impl Timeline {
    pub fn new(machine: Machine) -> Self {
        Self {
            machine,
            history: VecDeque::new(),
            bytes: 0,
            depths: HashMap::new(),
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The number of calls in progress in the running thread.
    pub fn depth(&self) -> usize {
        self.depth_of(self.machine.thread()).unwrap_or(0)
    }

    /// `None` once the thread has returned from its first frame.
    pub fn depth_of(&self, thread: usize) -> Option<usize> {
        self.depths
            .get(&thread)
            .map_or(Some(0), |&depth| depth.try_into().ok())
    }

    pub fn latest(&self) -> Option<&Change> {
        self.history.back()
    }

    pub fn step(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        self.machine.poll_interrupt()?;
        let change = self.machine.step_recorded(output)?;
        self.deepen(&change, 1);
        self.bytes += change.bytes();
        while self.bytes > HISTORY_BYTES
            && let Some(oldest) = self.history.pop_front()
        {
            self.bytes -= oldest.bytes();
        }
        self.history.push_back(change);
        Ok(())
    }

    pub fn set_cell(&mut self, index: usize, value: &Integer) -> Result<(), FaultKind> {
        self.machine.set_cell(index, value)?;
        self.forget();
        Ok(())
    }

    pub fn switch_to_thread(&mut self, number: usize) -> Result<(), &'static str> {
        self.machine.switch_to_thread(number)?;
        self.forget();
        Ok(())
    }

    /// The past no longer leads here.
    fn forget(&mut self) {
        self.history.clear();
        self.bytes = 0;
    }

    /// Returns whether there was a step to take back.
    pub fn undo(&mut self) -> bool {
        let Some(change) = self.history.pop_back() else {
            return false;
        };
        self.deepen(&change, -1);
        self.bytes -= change.bytes();
        self.machine.undo(change);
        true
    }

    fn deepen(&mut self, change: &Change, direction: isize) {
        let calls = match self.machine.module().code[change.address()] {
            Instruction::Call(_) => 1,
            Instruction::Return => -1,
            _ => return,
        };
        *self.depths.entry(change.thread()).or_default() += direction * calls;
    }

    /// Whether the running thread has just come to a line: a new one, or the same by a jump or a call.
    pub fn is_at_line(&self) -> bool {
        let (module, address) = (self.machine.module(), self.machine.pc());
        let own_latest = self
            .history
            .iter()
            .rfind(|change| change.thread() == self.machine.thread());
        let (Some(map), Some(previous)) = (&module.source_map, own_latest.map(Change::address))
        else {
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
