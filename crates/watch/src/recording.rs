//! Records a run as the changes that each instruction made, for the web page of `commvm --html` to
//! replay. The machine's *cells*, each of which holds one value, are its variables and then its
//! stack.
//!
//! Whoever replays it need not know what an instruction means. With 9, 2 and 3 on the stack, an `ADD`
//! is kept as "the cells up to the 9 stay, and a 5 is pushed". The text of each value is kept
//! once, and steps refer to it by number.

use std::collections::HashMap;
use std::io::Write;

use comm_isa::{Instruction, Verified};
use comm_vm::{Fault, Machine, Value};

use crate::show::brief;

/// The most steps that a recording holds, and the most cells that they may push between them.
/// These bound the size of its page.
const MOST_STEPS: usize = 200_000;
const MOST_CELLS: usize = 2_000_000;

/// Writing a huge integer in decimal is slow, so it counts as one more cell for each so many words.
const WORDS_PER_CELL: usize = 8;

/// An index into a recording's `values`.
pub(crate) type ValueNumber = usize;

/// The first steps of a run.
pub struct Recording {
    pub(crate) module: Verified,
    /// The size of the RAM, in cells.
    pub(crate) ram: u32,
    /// The text of each value that occurs.
    pub(crate) values: Vec<String>,
    value_numbers: HashMap<String, ValueNumber>,
    /// The variables at the start.
    pub(crate) first_cells: Vec<EqualCells>,
    pub(crate) steps: Vec<Step>,
    /// Where the machine stands after the last step.
    pub(crate) last_address: usize,
    pub(crate) turns: Vec<Turn>,
    /// The threads other than main, in order of their numbers.
    pub(crate) spawned: Vec<Spawned>,
    /// What has been used of `MOST_CELLS`.
    cells_pushed: usize,
    fault: Option<Fault>,
}

/// Neighbouring cells with one value, as a new array has.
pub(crate) struct EqualCells {
    pub value: ValueNumber,
    pub count: usize,
}

/// What one instruction did.
pub(crate) struct Step {
    pub address: usize,
    /// How many of the machine's cells stayed. Those after them were popped.
    pub cells_kept: usize,
    pub pushed: Vec<ValueNumber>,
    pub effect: Effect,
}

/// What an instruction did besides its work on the stack.
pub(crate) enum Effect {
    None,
    Wrote { cell: usize, value: ValueNumber },
    Printed(ValueNumber),
}

/// A change of the running thread.
pub(crate) struct Turn {
    pub steps_so_far: usize,
    pub next_thread: usize,
    /// Where the thread that gives up the turn stands.
    pub left_at: usize,
    /// Whether that thread waits for another.
    pub left_waiting: bool,
}

/// A thread as it starts.
pub(crate) struct Spawned {
    pub procedure: u32,
    pub first_frame: Vec<ValueNumber>,
}

impl Recording {
    /// Runs a new machine until it ends or the recording is full.
    pub fn of(machine: &mut Machine, output: &mut dyn Write) -> Self {
        let mut recording = Self {
            module: machine.module().clone(),
            ram: machine.limits().ram,
            values: Vec::new(),
            value_numbers: HashMap::new(),
            first_cells: Vec::new(),
            steps: Vec::new(),
            last_address: 0,
            turns: Vec::new(),
            spawned: Vec::new(),
            cells_pushed: 0,
            fault: None,
        };
        recording.record_first_cells(machine);
        recording.fault = recording.run(machine, output).err();
        recording.last_address = machine.pc();
        recording
    }

    /// The number of steps that it holds.
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// The fault that it ends in, if any.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// Whether the run goes on past its end.
    pub fn is_cut(&self) -> bool {
        self.fault.is_none() && self.last_address < self.module.code.len()
    }

    fn record_first_cells(&mut self, machine: &Machine) {
        for equal in machine.cells().chunk_by(|left, right| left == right) {
            let value = self.number(&equal[0]);
            let count = equal.len();
            self.first_cells.push(EqualCells { value, count });
        }
    }

    fn run(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<(), Fault> {
        while !machine.is_finished() && !self.is_full() {
            self.record_step(machine, output)?;
            self.pass_turn(machine);
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.steps.len() >= MOST_STEPS || self.cells_pushed >= MOST_CELLS
    }

    fn record_step(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<(), Fault> {
        let instruction = machine.module().code[machine.pc()];
        let mut effect = Effect::None;
        if instruction == Instruction::Print
            && let Some(printed) = machine.operands().last()
        {
            effect = Effect::Printed(self.number(printed));
        }
        let change = machine.step_in_turn(output)?;
        if let Some((cell, _old)) = change.overwritten() {
            let value = self.number(&machine.cells()[cell]);
            effect = Effect::Wrote { cell, value };
        }

        let pushed = &machine.cells()[change.first_pushed()..];
        self.cells_pushed += pushed.iter().map(cost_in_cells).sum::<usize>();
        let step = Step {
            address: change.address(),
            cells_kept: change.first_pushed(),
            pushed: self.numbers(pushed),
            effect,
        };
        self.steps.push(step);
        if let Instruction::Spawn(procedure) = instruction {
            self.record_newest_thread(procedure, machine);
        }
        Ok(())
    }

    fn record_newest_thread(&mut self, procedure: u32, machine: &Machine) {
        let first_frame = match machine.thread_views().last() {
            Some(newest) => self.numbers(newest.stack),
            None => Vec::new(),
        };
        self.cells_pushed += first_frame.len();
        self.spawned.push(Spawned {
            procedure,
            first_frame,
        });
    }

    /// Lets the scheduler choose who runs next, and records it if that is another thread.
    fn pass_turn(&mut self, machine: &mut Machine) {
        let thread = machine.thread();
        let address = machine.pc();
        if machine.pass_turn() && machine.thread() != thread {
            self.turns.push(Turn {
                steps_so_far: self.steps.len(),
                next_thread: machine.thread(),
                left_at: address,
                left_waiting: machine.is_waiting(thread),
            });
        }
    }

    fn numbers(&mut self, values: &[Value]) -> Vec<ValueNumber> {
        values.iter().map(|value| self.number(value)).collect()
    }

    /// The number of a value's text, which is added if it is new.
    fn number(&mut self, value: &Value) -> ValueNumber {
        let text = brief(value);
        if let Some(&known) = self.value_numbers.get(&text) {
            return known;
        }
        let number = self.values.len();
        self.values.push(text.clone());
        self.value_numbers.insert(text, number);
        number
    }
}

fn cost_in_cells(value: &Value) -> usize {
    let words = value.bits().div_ceil(u64::BITS.into()) as usize;
    1 + words / WORDS_PER_CELL
}
