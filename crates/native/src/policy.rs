//! When to compile, when to enter machine code, and when to leave it alone.
//!
//! A run alternates between stretches on the fast engine and *visits*, in which the step engine
//! walks to a loop or a procedure, adding to the profile, and machine code takes over. A visit lasts
//! while it has credit: time in machine code earns it, and walking and entering spend it. Each visit
//! that earns nothing doubles the next stretch, so a program that machine code cannot help loses little.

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

/// An entry is also charged the time of the walk to it, so that a clock that is slow to read does
/// not pass for useful work. A walk longer than this was a search, and is paid for by its steps.
const LONGEST_WALK: Duration = Duration::from_micros(10);

/// The steps to walk before compiling anything, so that the profile has seen the code at work.
const SAMPLE: u64 = 1000;
const EAGER_SAMPLE: u64 = 50;

/// The steps to walk in search of a whole loop nest, before settling for a procedure, and twice as
/// many before settling for a loop inside another or inside a procedure.
const SEARCH: u64 = 2000;

/// Compiling may take this long, plus a quarter of the time that the run has taken.
const ALLOWANCE: Duration = Duration::from_millis(10);
const EAGER_ALLOWANCE: Duration = Duration::from_millis(100);
const COMPILE_TIME_PER_INSTRUCTION: Duration = Duration::from_micros(8);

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
    let jit = match Jit::new(&survey, is_metered) {
        Ok(jit) => jit,
        Err(reason) => {
            usage.unavailable = Some(reason);
            return machine.run_fast_for(u64::MAX, output);
        }
    };
    let mut tiers =
        Tiers { jit, survey: &survey, is_eager: options.switch_after.is_some(), started, walked: 0, usage };
    if tiers.is_eager {
        tiers
            .compile(machine, Region::Code(machine.pc()..machine.module().routine_at(machine.pc()).code.end));
    }
    let mut stretch = SHORTEST_STRETCH;
    while !machine.is_finished() {
        let has_paid = tiers.visit(machine, output)?;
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
    /// The steps walked since code was last compiled or retired.
    walked: u64,
    usage: &'a mut Usage,
}

impl Tiers<'_> {
    /// Returns whether the visit earned more than it began with.
    fn visit(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Result<bool, Fault> {
        let (mut credit, mut earned, mut last_exit) = (FULL_CREDIT, 0, Instant::now());
        while credit > 0 && !machine.is_finished() {
            machine.poll_interrupt()?;
            if let Some(region) = self.worth_compiling(machine) {
                self.compile(machine, region);
            }
            if self.jit.has_entry(machine.pc()) {
                let (entered, steps, address) = (Instant::now(), machine.steps(), machine.pc());
                let exit = self.jit.enter(machine, output);
                if !self.jit.has_entry(address) {
                    self.walked = 0;
                }
                let time = entered.elapsed();
                self.usage.entries += u64::from(exit.is_some());
                self.usage.native_time += time;
                self.usage.native_steps += machine.steps() - steps;
                let walk = (entered - std::mem::replace(&mut last_exit, entered + time)).min(LONGEST_WALK);
                let [worth, cost] =
                    [exit.map_or(Duration::ZERO, |_| time), walk].map(|it| it.as_nanos() as i64);
                let gain = worth - cost - ENTRY_COST;
                (credit, earned) = ((credit + gain).min(FULL_CREDIT), earned + gain);
                if exit.is_some_and(|exit| exit.has_left_region) {
                    continue;
                }
            }
            machine.step_profiled(output)?;
            self.walked += 1;
            credit -= STEP_COST + machine.operands().last().map_or(0, cost_of_size);
        }
        Ok(earned > 10 * FULL_CREDIT)
    }

    /// The loop or the procedure at the machine's address, if it is time to compile it.
    fn worth_compiling(&self, machine: &Machine) -> Option<Region> {
        let address = machine.pc();
        let (region, search) = match self.survey.loop_at(address) {
            Some(found) if found.is_outermost => (Region::Code(address..found.end), SAMPLE),
            Some(found) => (Region::Code(address..found.end), 2 * SEARCH),
            None => (Region::Procedure(self.survey.procedure_at(address)?), SEARCH),
        };
        let search = if self.is_eager { EAGER_SAMPLE } else { search };
        (self.walked >= search && self.jit.wants_compiling(address)).then_some(region)
    }

    fn compile(&mut self, machine: &Machine, region: Region) {
        let Some(size) = self.jit.size_of(&region) else { return };
        let allowance = if self.is_eager { EAGER_ALLOWANCE } else { ALLOWANCE };
        if self.usage.compile_time + COMPILE_TIME_PER_INSTRUCTION * size as u32
            > allowance + self.started.elapsed() / 4
        {
            return;
        }
        let began = Instant::now();
        match self.jit.compile(machine, region) {
            Ok(functions) => self.usage.functions += functions,
            Err(reason) => self.usage.unavailable = Some(reason),
        }
        self.usage.compile_time += began.elapsed();
        self.walked = 0;
    }
}

/// A walk over big integers is slow, and misses the fast engine's updates in place.
fn cost_of_size(value: &comm_vm::Value) -> i64 {
    value.bits() as i64 / 64
}
