//! When to compile, when to enter machine code, and when to leave it alone.
//!
//! A run alternates between *stretches* on the fast engine, an optimised interpreter, and
//! [*attempts*](attempt), which compile the code at hand and run it for as long as that pays. Each
//! attempt that does not pay doubles the next stretch (*exponential back-off*), so a program that
//! machine code cannot help loses little:
//!
//! ```text
//! fast, 2M steps │ attempt fails │ fast, 4M steps │ attempt fails │ fast, 8M steps │ attempt pays…
//! ```

mod attempt;
mod budget;

use std::cell::OnceCell;
use std::io::Write;
use std::time::Instant;

use attempt::{NativeTier, Payoff};
use comm_vm::tier::{Handle, View};
use comm_vm::{Fault, Machine};

use crate::options::{Options, Usage};
use crate::regions::RegionMap;

/// Stretches on the fast engine, in steps. The shortest takes about as long as one compilation.
/// The longest bounds the wait of a program that machine code can help only later.
const SHORTEST_STRETCH: u64 = 1 << 21;
const LONGEST_STRETCH: u64 = 1 << 26;

/// A stretch that lasts to the end of the run.
const ENDLESS: u64 = u64::MAX;

pub(crate) fn run(
    machine: &mut Machine,
    options: &Options,
    output: &mut dyn Write,
    usage: &mut Usage,
) -> Result<(), Fault> {
    let started = Instant::now();
    let mut machine = Handle::new(machine);
    let warm_up = if machine.allows_fast_engines() {
        options.switch_after.unwrap_or(SHORTEST_STRETCH)
    } else {
        ENDLESS
    };
    // A *view* is a copy of the module that stops wherever the scheduler of threads has a say. A
    // program with threads has two, and each is compiled by itself.
    let region_maps: [OnceCell<RegionMap>; View::COUNT] = Default::default();
    let mut policies = region_maps.each_ref().map(|regions| Policy {
        options,
        started,
        regions,
        native: None,
        stretch: SHORTEST_STRETCH,
        steps_before_attempt: warm_up,
    });
    machine.run_on(
        &mut |machine, output| policies[machine.view().index()].run_turn(machine, output, usage),
        output,
    )
}

/// The policy for one view. It outlasts a thread's *turn*, the time for which that thread runs, so
/// the next turn goes on with the same stretch or attempt.
struct Policy<'a> {
    options: &'a Options,
    started: Instant,
    /// These two are made at the first attempt, so that a short run pays for neither.
    regions: &'a OnceCell<RegionMap>,
    native: Option<NativeTier<'a>>,
    /// The length of the present stretch, and what is left of it.
    stretch: u64,
    steps_before_attempt: u64,
}

impl Policy<'_> {
    fn run_turn(
        &mut self,
        machine: &mut Handle<'_>,
        output: &mut dyn Write,
        usage: &mut Usage,
    ) -> Result<(), Fault> {
        machine.update_profile();
        loop {
            self.finish_stretch(machine, output)?;
            if machine.is_finished() {
                return Ok(());
            }
            if self.native.is_none() {
                self.start_native_tier(machine, usage);
            }
            let Some(native) = &mut self.native else {
                self.steps_before_attempt = ENDLESS;
                continue;
            };
            self.stretch = match native.attempt(machine, output, usage)? {
                Payoff::Paid => SHORTEST_STRETCH,
                Payoff::DidNotPay => (2 * self.stretch).min(LONGEST_STRETCH),
            };
            self.steps_before_attempt = self.stretch;
        }
    }

    /// Runs the fast engine to the end of the stretch, unless the turn or the run ends first.
    fn finish_stretch(
        &mut self,
        machine: &mut Handle<'_>,
        output: &mut dyn Write,
    ) -> Result<(), Fault> {
        let before = machine.steps();
        let pause = before.saturating_add(self.steps_before_attempt);
        let result = machine.run_turn_fast(pause, output);
        let taken = machine.steps() - before;
        self.steps_before_attempt = self.steps_before_attempt.saturating_sub(taken);
        result
    }

    fn start_native_tier(&mut self, machine: &Handle<'_>, usage: &mut Usage) {
        let module = machine.viewed_module();
        let regions = self.regions.get_or_init(|| RegionMap::new(module));
        match NativeTier::start(regions, machine, self.options, self.started, usage) {
            Ok(native) => self.native = Some(native),
            Err(reason) => usage.unavailable = Some(reason),
        }
    }
}
