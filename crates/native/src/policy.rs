//! When to compile, when to enter machine code, and when to leave it alone.
//!
//! A run alternates between stretches on the fast engine and *attempts* at on-stack replacement. In one,
//! the step engine runs, adding to the profile, until it comes to a loop or a procedure, and machine code
//! takes over. An attempt lasts while it has credit: time in machine code earns it, and stepping and entering
//! spend it. Each attempt that earns nothing doubles the next stretch (exponential back-off), so a program
//! that machine code cannot help loses little.

use std::cell::OnceCell;
use std::io::Write;
use std::time::{Duration, Instant};

use comm_vm::{Fault, Machine};

use crate::jit::Jit;
use crate::regions::{Region, RegionMap};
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
    let warm_up = if machine.allows_fast_engines() {
        options.switch_after.unwrap_or(SHORTEST_STRETCH)
    } else {
        u64::MAX
    };
    // Threads have two views of the module, and each has its own code.
    let region_maps = [OnceCell::new(), OnceCell::new()];
    let mut policies = region_maps.each_ref().map(|regions| Policy {
        options,
        started,
        regions,
        tiers: None,
        stretch: SHORTEST_STRETCH,
        steps_before_attempt: warm_up,
    });
    machine.run_on(
        &mut |machine, output| policies[machine.tuned_view().0].run(machine, output, usage),
        output,
    )
}

/// It outlasts a thread's turn, and the next takes up its stretch or its attempt.
struct Policy<'a> {
    options: &'a Options,
    started: Instant,
    regions: &'a OnceCell<RegionMap>,
    tiers: Option<Tiers<'a>>,
    stretch: u64,
    steps_before_attempt: u64,
}

impl<'a> Policy<'a> {
    fn run(
        &mut self,
        machine: &mut Machine,
        output: &mut dyn Write,
        usage: &mut Usage,
    ) -> Result<(), Fault> {
        machine.update_profile();
        loop {
            let before = machine.steps();
            let result =
                machine.run_turn_fast(before.saturating_add(self.steps_before_attempt), output);
            self.steps_before_attempt = self
                .steps_before_attempt
                .saturating_sub(machine.steps() - before);
            if result.is_err() || machine.is_finished() {
                return result;
            }
            if self.tiers.is_none() {
                self.tiers = self.start_tiers(machine, usage);
            }
            let Some(tiers) = &mut self.tiers else {
                self.steps_before_attempt = u64::MAX;
                continue;
            };
            let has_paid = tiers.attempt(machine, output, usage)?;
            self.stretch = if has_paid {
                SHORTEST_STRETCH
            } else {
                (2 * self.stretch).min(LONGEST_STRETCH)
            };
            self.steps_before_attempt = self.stretch;
        }
    }

    fn start_tiers(&self, machine: &Machine, usage: &mut Usage) -> Option<Tiers<'a>> {
        let limits = machine.limits();
        let is_metered =
            self.options.count_steps || limits.steps.is_some() || limits.interrupt.is_some();
        let regions = self
            .regions
            .get_or_init(|| RegionMap::new(machine.tuned_view().1));
        let jit = Jit::new(regions, is_metered, limits.position.clone())
            .map_err(|reason| usage.unavailable = Some(reason))
            .ok()?;
        let is_eager = self.options.switch_after.is_some();
        let free_instructions = if is_eager { EAGER_INSTRUCTIONS } else { 0 };
        let mut tiers = Tiers {
            jit,
            regions,
            is_eager,
            started: self.started,
            profiled: 0,
            free_instructions,
            credit: FULL_CREDIT,
            earned: 0,
        };
        if is_eager {
            let code = machine.pc()..machine.module().routine_at(machine.pc()).code.end;
            tiers.compile(
                machine,
                Region::Code {
                    code,
                    entry: machine.pc(),
                },
                usage,
            );
        }
        Some(tiers)
    }
}

struct Tiers<'a> {
    jit: Jit<'a>,
    regions: &'a RegionMap,
    is_eager: bool,
    started: Instant,
    /// The steps profiled since code was last compiled or retired.
    profiled: u64,
    /// The instructions that may still be compiled without regard to time.
    free_instructions: usize,
    /// What the attempt under way has left, and what it has gained in all.
    credit: i64,
    earned: i64,
}

impl Tiers<'_> {
    /// Returns whether the attempt earned more than it began with.
    fn attempt(
        &mut self,
        machine: &mut Machine,
        output: &mut dyn Write,
        usage: &mut Usage,
    ) -> Result<bool, Fault> {
        let mut last_exit = Instant::now();
        let mut has_left_region = false;
        while self.credit > 0 && !machine.is_finished() {
            machine.poll_interrupt()?;
            if let Some(region) =
                self.worth_compiling(machine, std::mem::take(&mut has_left_region))
            {
                self.compile(machine, region, usage);
            }
            if self.jit.has_entry(machine.pc()) {
                let entered = Instant::now();
                let (entries, has_run_to_end) = self.run_machine_code(machine, output, usage);
                has_left_region = has_run_to_end;
                let time = entered.elapsed();
                usage.native_time += time;

                let approach = (entered - last_exit).min(LONGEST_APPROACH);
                last_exit = entered + time;
                let worth = if entries > 0 {
                    time.as_nanos() as i64
                } else {
                    0
                };
                let gain = worth - approach.as_nanos() as i64 - ENTRY_COST * entries.max(1);
                self.credit = (self.credit + gain).min(FULL_CREDIT);
                self.earned += gain;
                if has_left_region {
                    continue;
                }
            }
            self.jit.branches.observe(machine);
            machine.step_profiled(output)?;
            self.profiled += 1;
            self.credit -= STEP_COST + machine.operands().last().map_or(0, cost_of_size);
        }
        self.credit = FULL_CREDIT;
        Ok(std::mem::take(&mut self.earned) > 10 * FULL_CREDIT)
    }

    /// Runs regions for as long as one leads to the next. Returns how many, and whether the last ran to its end.
    fn run_machine_code(
        &mut self,
        machine: &mut Machine,
        output: &mut dyn Write,
        usage: &mut Usage,
    ) -> (i64, bool) {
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
        usage.entries += entries as u64;
        usage.native_steps += machine.steps() - steps;
        (entries, has_left_region)
    }

    /// The loop or the procedure at the machine's address, if it is time to compile it.
    fn worth_compiling(&self, machine: &Machine, has_left_region: bool) -> Option<Region> {
        let address = machine.pc();
        let is_in_main = machine.module().procedure_at(address).is_none();
        let (region, search) = match self.regions.nest_at(address) {
            _ if !self.jit.wants_compiling(address) => return None,
            // Where one part has ended, the next is hot too.
            _ if has_left_region && let Some(part) = self.regions.part_from(address) => (part, 0),
            Some(nest) => (nest, if is_in_main { SAMPLE } else { 2 * SEARCH }),
            None => (
                Region::Procedure(self.regions.procedure_at(address)?),
                SEARCH,
            ),
        };
        (self.profiled
            >= if self.is_eager {
                search.min(EAGER_SAMPLE)
            } else {
                search
            })
        .then_some(region)
    }

    fn compile(&mut self, machine: &Machine, region: Region, usage: &mut Usage) {
        let Some(size) = self.jit.size_of(&region) else {
            return;
        };
        let expected = usage.compile_time + COMPILE_TIME_PER_INSTRUCTION * size as u32;
        if let Some(left) = self.free_instructions.checked_sub(size) {
            self.free_instructions = left;
        } else if expected > ALLOWANCE + self.started.elapsed() / 4 {
            return;
        }
        if !has_memory_to_compile(size) {
            usage.unavailable = Some("there is too little memory to compile".into());
            return;
        }
        let began = Instant::now();
        match self.jit.compile(machine, region, usage.ssa.as_mut()) {
            Ok(functions) => usage.functions += functions,
            Err(reason) => usage.unavailable = Some(reason),
        }
        usage.compile_time += began.elapsed();
        self.profiled = 0;
    }
}

/// Cranelift aborts where an allocation fails, so the most that it could need is asked for first.
fn has_memory_to_compile(instructions: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let is_granted = room
        .try_reserve_exact(COMPILE_BYTES + COMPILE_BYTES_PER_INSTRUCTION * instructions)
        .is_ok();
    std::hint::black_box(room);
    is_granted
}

/// Stepping over big integers is slow, and misses the fast engine's updates in place.
fn cost_of_size(value: &comm_vm::Value) -> i64 {
    value.bits() as i64 / 64
}
