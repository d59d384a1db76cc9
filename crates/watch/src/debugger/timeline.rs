//! A machine that the debugger can run backwards, as far as a fixed amount of memory allows.
//!
//! Each instruction leaves a `Change` with the values that it popped or overwrote, which is all that
//! it takes to undo it. When the history is full, its oldest changes are forgotten.

use std::collections::{HashMap, VecDeque};
use std::io::Write;

use comm_isa::{Instruction, Integer};
use comm_vm::{Change, Fault, FaultKind, Machine, SwitchError};

/// Room for about half a million instructions.
const HISTORY_BYTES: usize = 48 << 20;

pub struct Timeline {
    machine: Machine,
    /// Oldest first.
    history: VecDeque<Change>,
    /// The memory that the history holds.
    bytes: usize,
    /// By thread: the calls that it has made and that have not returned.
    /// A spawned thread ends with a return for which it made no call, and is then at -1.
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
        let depth = self.depths.get(&thread).copied().unwrap_or(0);
        usize::try_from(depth).ok()
    }

    /// What the instruction just run has changed.
    ///
    /// # Panics
    /// If the history is empty, which it never is after a step.
    pub fn latest(&self) -> &Change {
        self.history.back().expect("a step was taken")
    }

    pub fn step(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        self.machine.poll_interrupt()?;
        let change = self.machine.step_recorded(output)?;
        self.add_to_depth(change.thread(), self.calls_made_by(&change));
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

    pub fn switch_to_thread(&mut self, number: usize) -> Result<(), SwitchError> {
        self.machine.switch_to_thread(number)?;
        self.forget();
        Ok(())
    }

    /// Drops the history. Once the user has changed the machine by hand, undoing the recorded
    /// changes would give states that the run was never in.
    fn forget(&mut self) {
        self.history.clear();
        self.bytes = 0;
    }

    pub fn can_undo(&self) -> bool {
        !self.history.is_empty()
    }

    /// Takes back the latest instruction, if one is remembered.
    pub fn undo(&mut self) {
        if let Some(change) = self.history.pop_back() {
            self.add_to_depth(change.thread(), -self.calls_made_by(&change));
            self.bytes -= change.bytes();
            self.machine.undo(change);
        }
    }

    /// Goes back to when the machine last came to a line.
    pub fn undo_line(&mut self) {
        self.undo();
        while self.can_undo() && !self.is_at_line() {
            self.undo();
        }
    }

    /// What the instruction of this change adds to its thread's depth.
    fn calls_made_by(&self, change: &Change) -> isize {
        match self.machine.module().code[change.address()] {
            Instruction::Call(_) => 1,
            Instruction::Return => -1,
            _ => 0,
        }
    }

    fn add_to_depth(&mut self, thread: usize, calls: isize) {
        // Most instructions are spared the look-up.
        if calls != 0 {
            *self.depths.entry(thread).or_default() += calls;
        }
    }

    /// Whether the running thread has just come to a line: a new one, or the same by a jump or a call.
    pub fn is_at_line(&self) -> bool {
        let module = self.machine.module();
        let Some(map) = &module.source_map else {
            return true;
        };
        let Some(previous) = self.previous_address() else {
            return true;
        };
        let next = self.machine.pc();
        // The compiler adds such jumps, as at the end of a loop, so they are no place to stop.
        if let Some(Instruction::Jump(_)) = module.code.get(next) {
            return false;
        }
        let has_jumped = matches!(
            module.code[previous],
            Instruction::Jump(_) | Instruction::Call(_) | Instruction::Return
        );
        let has_gone_back = next <= previous;
        has_jumped || has_gone_back || map.line_at(next) != map.line_at(previous)
    }

    /// The address of the running thread's latest instruction, if that is remembered.
    fn previous_address(&self) -> Option<usize> {
        let thread = self.machine.thread();
        let latest = self
            .history
            .iter()
            .rfind(|change| change.thread() == thread);
        latest.map(Change::address)
    }
}
