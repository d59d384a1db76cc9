//! A run, kept as the changes that each step made.

use std::collections::HashMap;
use std::io::Write;

use comm_isa::{Instruction, Verified};
use comm_vm::{Fault, Machine, Value};

use crate::show::brief;

/// The most steps that a recording holds, and the most cells that they may push between them.
const MOST_STEPS: usize = 200_000;
const MOST_CELLS: usize = 2_000_000;

/// Stands for a cell or a value where a step has none.
const NONE: i64 = -1;

/// The first steps of a run.
pub struct Recording {
    pub(crate) module: Verified,
    pub(crate) ram: u32,
    /// The texts of values. Cells and steps refer to them by number.
    pub(crate) values: Vec<String>,
    numbers: HashMap<String, usize>,
    /// The RAM at the start, as runs of equal cells: `[value, count]`.
    pub(crate) first_cells: Vec<[i64; 2]>,
    /// Each is `[address, cells kept, cell written, value written or printed, cells pushed…]`.
    pub(crate) steps: Vec<Vec<i64>>,
    pub(crate) last_address: usize,
    /// Each is `[steps so far, the thread that takes over, where the one before stands, whether that waits]`.
    pub(crate) turns: Vec<[usize; 4]>,
    /// By number, from 1: the procedure that a thread runs, and the cells of its first frame.
    pub(crate) spawned: Vec<(u32, Vec<i64>)>,
    fault: Option<Fault>,
}

impl Recording {
    /// Runs a new machine until it ends or the recording is full.
    pub fn of(machine: &mut Machine, output: &mut dyn Write) -> Self {
        let mut recording = Self {
            module: machine.module().clone(),
            ram: machine.limits().ram,
            values: Vec::new(),
            numbers: HashMap::new(),
            first_cells: Vec::new(),
            steps: Vec::new(),
            last_address: 0,
            turns: Vec::new(),
            spawned: Vec::new(),
            fault: None,
        };
        let runs = machine.cells().chunk_by(|a, b| a == b);
        recording.first_cells = runs
            .map(|run| [recording.number(&run[0]), run.len() as i64])
            .collect();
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

    fn run(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<(), Fault> {
        let mut cells = 0;
        while !machine.is_finished() && self.steps.len() < MOST_STEPS && cells < MOST_CELLS {
            let mut value = match (
                machine.module().code[machine.pc()],
                machine.operands().last(),
            ) {
                (Instruction::Print, Some(printed)) => self.number(printed),
                _ => NONE,
            };
            let change = machine.step_in_turn(output)?;
            let mut written = NONE;
            if let Some((cell, _)) = change.overwritten() {
                written = cell as i64;
                value = self.number(&machine.cells()[cell]);
            }
            let mut step = vec![
                change.address() as i64,
                change.first_pushed() as i64,
                written,
                value,
            ];
            let pushed = &machine.cells()[change.first_pushed()..];
            // Writing a huge integer in decimal takes as long as many cells do.
            cells += pushed
                .iter()
                .map(|value| 1 + value.bits().div_ceil(64) as usize / 8)
                .sum::<usize>();
            step.extend(pushed.iter().map(|value| self.number(value)));
            self.steps.push(step);
            if let Instruction::Spawn(procedure) = machine.module().code[change.address()] {
                cells += self.note_spawned(procedure, machine);
            }
            self.pass_turn(machine);
        }
        Ok(())
    }

    /// Returns the number of its cells.
    fn note_spawned(&mut self, procedure: u32, machine: &Machine) -> usize {
        let newest = machine
            .thread_views()
            .pop()
            .map_or(&[][..], |thread| thread.stack);
        let cells = newest.iter().map(|value| self.number(value)).collect();
        self.spawned.push((procedure, cells));
        newest.len()
    }

    fn pass_turn(&mut self, machine: &mut Machine) {
        let thread = machine.thread();
        let address = machine.pc();
        if machine.pass_turn() && machine.thread() != thread {
            self.turns.push([
                self.steps.len(),
                machine.thread(),
                address,
                machine.is_waiting(thread).into(),
            ]);
        }
    }

    fn number(&mut self, value: &Value) -> i64 {
        let number = self.numbers.entry(brief(value)).or_insert_with_key(|text| {
            self.values.push(text.clone());
            self.values.len() - 1
        });
        *number as i64
    }
}
