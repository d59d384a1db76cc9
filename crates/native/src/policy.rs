//! When to compile, when to enter machine code, and when to leave it alone.
//!
//! A run alternates between stretches on the fast engine and *attempts* at on-stack replacement. In one,
//! the step engine runs, adding to the profile, until it comes to a loop or a procedure, and machine code
//! takes over. An attempt lasts while it has credit: time in machine code earns it, and stepping and entering
//! spend it. Each attempt that earns nothing doubles the next stretch (exponential back-off), so a program
//! that machine code cannot help loses little.

use std::io::Write;
use std::time::{Duration, Instant};

use comm_vm::{Fault, Machine};

use crate::jit::Jit;
use crate::survey::{Region, Survey};
use crate::{Options, Usage};

/// Stretches on the fast engine, in steps. The shortest takes about as long as one compilation.
const SHORTEST_STRETCH: u64 = 1 << 21;
const LONGEST_STRETCH: u64 = 1 << 26;

/// Credit, in nanoseconds.
const FULL_CREDIT: i64 = 100_000;
const STEP_COST: i64 = 5;
const ENTRY_COST: i64 = 50;

/// The regions that are run one after another between two looks at the clock and the interrupt flag.
const MOST_CHAINED: i64 = 64;

/// An entry is also charged the time of the steps that led to it, so that a clock that is slow to read does
/// not pass for useful work. An approach longer than this was a search, and is paid for by its steps.
const LONGEST_APPROACH: Duration = Duration::from_micros(10);

/// The steps to profile before compiling anything, so that the profile has seen the code at work.
const SAMPLE: u64 = 1000;
const EAGER_SAMPLE: u64 = 50;

/// The steps to take in search of a loop of the main program, before settling for a procedure, and
/// twice as many before settling for a loop inside one.
const SEARCH: u64 = 2000;

/// Compiling may take this long, plus a quarter of the time that the run has taken.
const ALLOWANCE: Duration = Duration::from_millis(10);
const COMPILE_TIME_PER_INSTRUCTION: Duration = Duration::from_micros(8);

const COMPILE_BYTES: usize = 4 << 20;
const COMPILE_BYTES_PER_INSTRUCTION: usize = 16 << 10;

/// When asked to switch, it compiles this many instructions however long that takes.
const EAGER_INSTRUCTIONS: usize = 12_000;

pub(crate) fn run(
    machine: &mut Machine,
    options: &Options,
    output: &mut dyn Write,
    usage: &mut Usage,
) -> Result<(), Fault> {
    let started = Instant::now();
    machine.update_profile();
    let warm_up = if machine.allows_fast_engines() {
        options.switch_after.unwrap_or(SHORTEST_STRETCH)
    } else {
        u64::MAX
    };
    machine.run_fast_for(warm_up, output)?;
    if machine.is_finished() {
        return Ok(());
    }

    let limits = machine.limits();
    let is_metered = options.count_steps || limits.steps.is_some() || limits.interrupt.is_some();
    let survey = Survey::new(machine.module());
    let jit = match Jit::new(&survey, is_metered, limits.position.clone()) {
        Ok(jit) => jit,
        Err(reason) => {
            usage.unavailable = Some(reason);
            return machine.run_fast_for(u64::MAX, output);
        }
    };
    let is_eager = options.switch_after.is_some();
    let free_instructions = if is_eager { EAGER_INSTRUCTIONS } else { 0 };
    let mut tiers = Tiers { jit, survey: &survey, is_eager, started, profiled: 0, free_instructions, usage };
    if tiers.is_eager {
        tiers.compile(
            machine,
            Region::Code {
                code: machine.pc()..machine.module().routine_at(machine.pc()).code.end,
                entry: machine.pc(),
            },
        );
    }
    let mut stretch = SHORTEST_STRETCH;
    while !machine.is_finished() {
        let has_paid = tiers.attempt(machine, output)?;
        stretch = if has_paid { SHORTEST_STRETCH } else { (2 * stretch).min(LONGEST_STRETCH) };
        machine.run_fast_for(stretch, output)?;
    }
    Ok(())
}

struct Tiers<'a> {
    jit: Jit<'a>,
    survey: &'a Survey,
    is_eager: bool,
    started: Instant,
    /// The steps profiled since code was last compiled or retired.
    profiled: u64,
    /// The instructions that may still be compiled without regard to time.
    free_instructions: usize,
    usage: &'a mut Usage,
}

impl Tiers<'_> {
    /// Returns whether the attempt earned more than it began with.
    fn attempt(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<bool, Fault> {
        let mut credit = FULL_CREDIT;
        let mut earned = 0;
        let mut last_exit = Instant::now();
        let mut has_left_region = false;
        while credit > 0 && !machine.is_finished() {
            machine.poll_interrupt()?;
            if let Some(region) = self.worth_compiling(machine, std::mem::take(&mut has_left_region)) {
                self.compile(machine, region);
            }
            if self.jit.has_entry(machine.pc()) {
                let entered = Instant::now();
                let (entries, has_run_to_end) = self.run_machine_code(machine, output);
                has_left_region = has_run_to_end;
                let time = entered.elapsed();
                self.usage.native_time += time;

                let approach = (entered - last_exit).min(LONGEST_APPROACH);
                last_exit = entered + time;
                let worth = if entries > 0 { time.as_nanos() as i64 } else { 0 };
                let gain = worth - approach.as_nanos() as i64 - ENTRY_COST * entries.max(1);
                credit = (credit + gain).min(FULL_CREDIT);
                earned += gain;
                if has_left_region {
                    continue;
                }
            }
            self.jit.branches.observe(machine);
            machine.step_profiled(output)?;
            self.profiled += 1;
            credit -= STEP_COST + machine.operands().last().map_or(0, cost_of_size);
        }
        Ok(earned > 10 * FULL_CREDIT)
    }

    /// Runs regions for as long as one leads to the next. Returns how many, and whether the last ran to its end.
    fn run_machine_code(&mut self, machine: &mut Machine, output: &mut dyn Write) -> (i64, bool) {
        let steps = machine.steps();
        let mut entries = 0;
        let mut has_left_region = true;
        while has_left_region && entries < MOST_CHAINED && self.jit.has_entry(machine.pc()) {
            let address = machine.pc();
            let exit = self.jit.enter(machine, output);
            entries += i64::from(exit.is_some());
            has_left_region = exit.is_some_and(|exit| exit.has_left_region);
            if !self.jit.has_entry(address) {
                self.profiled = 0;
            }
        }
        self.usage.entries += entries as u64;
        self.usage.native_steps += machine.steps() - steps;
        (entries, has_left_region)
    }

    /// The loop or the procedure at the machine's address, if it is time to compile it.
    fn worth_compiling(&self, machine: &Machine, has_left_region: bool) -> Option<Region> {
        let address = machine.pc();
        let is_in_main = machine.module().procedure_at(address).is_none();
        let (region, search) = match self.survey.nest_at(address) {
            _ if !self.jit.wants_compiling(address) => return None,
            // Where one part has ended, the next is hot too.
            _ if has_left_region && let Some(part) = self.survey.part_from(address) => (part, 0),
            Some(nest) => (nest, if is_in_main { SAMPLE } else { 2 * SEARCH }),
            None => (Region::Procedure(self.survey.procedure_at(address)?), SEARCH),
        };
        (self.profiled >= if self.is_eager { search.min(EAGER_SAMPLE) } else { search }).then_some(region)
    }

    fn compile(&mut self, machine: &Machine, region: Region) {
        let Some(size) = self.jit.size_of(&region) else { return };
        let expected = self.usage.compile_time + COMPILE_TIME_PER_INSTRUCTION * size as u32;
        if let Some(left) = self.free_instructions.checked_sub(size) {
            self.free_instructions = left;
        } else if expected > ALLOWANCE + self.started.elapsed() / 4 {
            return;
        }
        if !has_memory_to_compile(size) {
            self.usage.unavailable = Some("there is too little memory to compile".into());
            return;
        }
        let began = Instant::now();
        match self.jit.compile(machine, region) {
            Ok(functions) => self.usage.functions += functions,
            Err(reason) => self.usage.unavailable = Some(reason),
        }
        self.usage.compile_time += began.elapsed();
        self.profiled = 0;
    }
}

/// Cranelift aborts where an allocation fails, so the most that it could need is asked for first.
fn has_memory_to_compile(instructions: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let is_granted =
        room.try_reserve_exact(COMPILE_BYTES + COMPILE_BYTES_PER_INSTRUCTION * instructions).is_ok();
    std::hint::black_box(room);
    is_granted
}

/// Stepping over big integers is slow, and misses the fast engine's updates in place.
fn cost_of_size(value: &comm_vm::Value) -> i64 {
    value.bits() as i64 / 64
}
