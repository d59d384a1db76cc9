//! An attempt at *on-stack replacement*: a switch to machine code in the middle of a run.
//!
//! The step engine, the plain interpreter, runs until it comes to a loop or a procedure. On the way
//! it adds to the *profile*, which records the sizes of integers. That *region* of code is compiled
//! to fit the profile, and entered. Where the machine code exits, the step engine goes on to the
//! next entry.
//!
//! An attempt lasts while it has *credit*. Time in machine code earns it, and stepping and entering
//! spend it. So a hot loop keeps one attempt going for the whole run, and code that exits at once,
//! again and again, soon ends it.

use std::io::Write;
use std::time::{Duration, Instant};

use comm_vm::Fault;
use comm_vm::tier::Handle;

use super::budget::{TimeBudget, has_memory_to_compile};
use crate::jit::Jit;
use crate::options::{Options, Usage};
use crate::regions::{Region, RegionMap};

/// Credit is in nanoseconds. An attempt begins with this much, and can hold no more.
const FULL_CREDIT: i64 = 100_000;

/// What a profiled step is charged, and an entry to machine code.
const STEP_COST: i64 = 5;
const ENTRY_COST: i64 = 50;

/// An attempt has paid if it has earned more than this, which is far more than it risked.
const WORTHWHILE: i64 = 10 * FULL_CREDIT;

/// The regions that are run one after another between two looks at the clock and the interrupt flag.
const MOST_CHAINED: i64 = 64;

/// An entry is also charged the time since the last exit, its *approach*, so that a clock that is
/// slow to read does not pass for useful work. No more than this is charged, as a longer approach
/// has been paid for step by step.
const LONGEST_APPROACH: Duration = Duration::from_micros(10);

/// The steps to profile before each kind of region is compiled, so that the profile has seen the
/// code at work. They rise, so that a loop of the main program is preferred to a procedure that it
/// calls, and a procedure to a loop inside it.
const SAMPLE_FOR_MAIN_LOOP: u64 = 1000;
const SAMPLE_FOR_PROCEDURE: u64 = 2000;
const SAMPLE_FOR_PROCEDURE_LOOP: u64 = 4000;

/// An *eager* run is one that was told when to switch. It profiles no more steps than this.
const EAGER_SAMPLE: u64 = 50;

/// An eager run compiles this many instructions, however long that takes.
const EAGER_INSTRUCTIONS: usize = 12_000;

pub(super) enum Payoff {
    Paid,
    DidNotPay,
}

/// The compiler, and the account of the attempt under way.
pub(super) struct NativeTier<'a> {
    jit: Jit<'a>,
    regions: &'a RegionMap,
    is_eager: bool,
    budget: TimeBudget,
    /// The steps profiled since code was last compiled or thrown away.
    profiled: u64,
    /// What the attempt has left, and what it has gained in all.
    credit: i64,
    earned: i64,
}

/// A run of regions, each of which led straight to the next.
struct Chain {
    entries: i64,
    /// The last ran to its end, and did not stop before an instruction that it cannot do.
    has_left_region: bool,
}

impl<'a> NativeTier<'a> {
    /// Fails with the reason why this host cannot run machine code.
    pub fn start(
        regions: &'a RegionMap,
        machine: &Handle<'_>,
        options: &Options,
        run_started: Instant,
        usage: &mut Usage,
    ) -> Result<Self, String> {
        let is_eager = options.switch_after.is_some();
        let mut tier = Self {
            jit: Jit::new(regions, options, machine.limits())?,
            regions,
            is_eager,
            budget: TimeBudget {
                run_started,
                free_instructions: if is_eager { EAGER_INSTRUCTIONS } else { 0 },
            },
            profiled: 0,
            credit: FULL_CREDIT,
            earned: 0,
        };
        if is_eager {
            // The switch is to be here, loop or no loop, so the rest of the routine is compiled.
            let entry = machine.pc();
            let code = entry..machine.module().routine_at(entry).code.end;
            tier.compile(machine, Region::Code { code, entry }, usage);
        }
        Ok(tier)
    }

    /// Runs until the credit is spent, or the run ends.
    pub fn attempt(
        &mut self,
        machine: &mut Handle<'_>,
        output: &mut dyn Write,
        usage: &mut Usage,
    ) -> Result<Payoff, Fault> {
        let mut last_exit = Instant::now();
        let mut has_left_region = false;
        while self.credit > 0 && !machine.is_finished() {
            machine.poll_interrupt()?;
            if self.jit.wants_compiling(machine.pc()) {
                if has_left_region && let Some(part) = self.regions.part_from(machine.pc()) {
                    // Where one part of a long loop has ended, the next is hot too.
                    self.compile(machine, part, usage);
                } else if let Some(region) = self.sampled_region(machine) {
                    self.compile(machine, region, usage);
                }
            }
            has_left_region = false;
            if self.jit.has_entry(machine.pc()) {
                let entered = Instant::now();
                let chain = self.run_chain(machine, output, usage);
                let time = entered.elapsed();
                usage.native_time += time;
                self.account_for(&chain, entered - last_exit, time);
                last_exit = entered + time;
                has_left_region = chain.has_left_region;
            }
            if !has_left_region {
                self.step(machine, output)?;
            }
        }
        self.credit = FULL_CREDIT;
        if std::mem::take(&mut self.earned) > WORTHWHILE {
            Ok(Payoff::Paid)
        } else {
            Ok(Payoff::DidNotPay)
        }
    }

    fn step(&mut self, machine: &mut Handle<'_>, output: &mut dyn Write) -> Result<(), Fault> {
        self.jit.branches.observe(machine);
        machine.step_profiled(output)?;
        self.profiled += 1;
        self.credit -= STEP_COST;
        // A step on a big integer is slow, and the fast engine would have done it in place. So it
        // costs more for each 64-bit digit, or *limb*.
        if let Some(result) = machine.operands().last() {
            let limbs = result.bits() / u64::from(u64::BITS);
            self.credit -= limbs as i64;
        }
        Ok(())
    }

    /// Runs regions for as long as one leads to the next.
    fn run_chain(
        &mut self,
        machine: &mut Handle<'_>,
        output: &mut dyn Write,
        usage: &mut Usage,
    ) -> Chain {
        let steps_before = machine.steps();
        let mut entries = 0;
        let mut has_left_region = true;
        while has_left_region && entries < MOST_CHAINED && self.jit.has_entry(machine.pc()) {
            let address = machine.pc();
            if let Some(exit) = self.jit.enter(machine, output) {
                entries += 1;
                has_left_region = exit.has_left_region;
            } else {
                has_left_region = false;
            }
            let was_thrown_away = !self.jit.has_entry(address);
            if was_thrown_away {
                self.profiled = 0;
            }
        }
        usage.entries += entries as u64;
        usage.native_steps += machine.steps() - steps_before;
        Chain {
            entries,
            has_left_region,
        }
    }

    /// Credits the time that a chain took, less the cost of its entries and of the steps before it.
    fn account_for(&mut self, chain: &Chain, approach: Duration, time: Duration) {
        let mut gain = if chain.entries > 0 {
            time.as_nanos() as i64 - ENTRY_COST * chain.entries
        } else {
            // The code refused to run, so its time was no use.
            -ENTRY_COST
        };
        gain -= approach.min(LONGEST_APPROACH).as_nanos() as i64;
        self.credit = (self.credit + gain).min(FULL_CREDIT);
        self.earned += gain;
    }

    /// The loop or the procedure at the machine's address, if enough steps have been profiled for it.
    fn sampled_region(&self, machine: &Handle<'_>) -> Option<Region> {
        let address = machine.pc();
        if let Some(nest) = self.regions.nest_at(address) {
            let sample = match machine.module().procedure_at(address) {
                None => SAMPLE_FOR_MAIN_LOOP,
                Some(_) => SAMPLE_FOR_PROCEDURE_LOOP,
            };
            return self.has_profiled(sample).then_some(nest);
        }
        let procedure = self.regions.procedure_at(address)?;
        self.has_profiled(SAMPLE_FOR_PROCEDURE).then_some(procedure)
    }

    fn has_profiled(&self, sample: u64) -> bool {
        self.profiled >= sample || (self.is_eager && self.profiled >= EAGER_SAMPLE)
    }

    /// Compiles the region, unless it is too large for the time or the memory that there is.
    fn compile(&mut self, machine: &Handle<'_>, region: Region, usage: &mut Usage) {
        let Some(size) = self.jit.size_of(&region) else {
            return;
        };
        if !self.budget.grant(size, usage.compile_time) {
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
