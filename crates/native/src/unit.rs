//! A *compilation unit*: the machine code for a *region*, a loop or a procedure, and the only door
//! into it.
//!
//! To run it, the *host* (this Rust code) checks the *entry guards*, which say what the variables
//! must hold. It fills in the [`Exchange`], a struct that both sides share, and calls the function.
//! That returns the number of the exit that it took, having stored only what was in its registers.
//!
//! The host then *deoptimises*: it puts the machine where the step engine, the interpreter, would
//! be. From the exit's [`Site`] it writes each frame's constants and *links* (the way back to its
//! caller). It stores the *wide* variables, which were kept in two registers, and sets the address
//! and the steps.

#![allow(unsafe_code)]

use std::io::Write;

use comm_isa::LINK_CELLS;
use comm_vm::tier::{Allowance, Handle, Word, release};

use crate::construct::{Assumptions, EntryGuard, Expectation, ShortArray};
use crate::lower::{Layout, RETURNED, Site};
use crate::regions::Region;
use crate::runtime::{Exchange, Host, WIDE_LIMBS, assign_wide, halves};
use crate::ssa::Speculation;

/// The cells that are made ready for calls to come. The code exits each time that the RAM must grow.
const CELLS_AHEAD: usize = 1 << 14;

/// With an interrupt flag to watch, machine code comes back after this many steps.
const STEPS_BETWEEN_POLLS: u64 = 1 << 24;

pub(crate) struct Unit {
    pub region: Region,
    pub function: *const u8,
    pub layout: Layout,
    /// What the frame, the arrays and the profile must be like for the code to be right.
    pub entry_guards: Vec<EntryGuard>,
    pub arrays: Vec<ShortArray>,
    pub assumptions: Assumptions,
    /// More steps than the code takes between two looks at its *fuel*, the count of steps that it
    /// may still take.
    pub longest_unchecked_run: u64,
}

/// Why the code was not entered.
#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    /// A cell of the frame has failed this guard.
    Cell(EntryGuard),
    /// An array has an element outside the range that the code counts on.
    Array,
    /// The run is too near its limit on steps, on memory or on the size of integers.
    Limit,
}

/// How the code was left.
#[derive(Clone, Copy)]
pub(crate) struct Exit {
    /// It ran to its end, and did not stop before an instruction that it cannot do.
    pub has_left_region: bool,
    /// What has failed, if it left by a speculative guard.
    pub speculation: Option<Speculation>,
}

/// How far the code may go before it must exit.
struct Ration {
    /// The cells past the first frame's start at which a frame may still make a call.
    room: usize,
    fuel: u64,
}

impl Unit {
    /// Runs the code, unless the machine's state rules that out.
    ///
    /// # Safety
    /// The code's memory must be alive. The exchange and the machine must be those that it was compiled
    /// for. The machine must stand at the region's entry, with a current profile in which the assumptions hold.
    pub unsafe fn run(
        &self,
        exchange: *mut Exchange,
        machine: &mut Handle<'_>,
        output: &mut dyn Write,
    ) -> Result<Exit, Refusal> {
        self.check_entry(machine)?;
        // SAFETY: the exchange is not borrowed while the code runs. What the code assumes is the
        // caller's promise, or was checked by `check_entry` and `prepare`.
        unsafe {
            self.prepare(machine, &mut *exchange)?;
            let fuel = (*exchange).fuel;
            let exit_number = self.call(exchange, machine, output);

            let exchange = &mut *exchange;
            let steps = (fuel - exchange.fuel) as u64;
            for word in &mut exchange.scratch[..self.layout.scratch_cells] {
                release(std::mem::take(word));
            }
            if exit_number == RETURNED {
                Ok(finish_return(machine, exchange.result, steps))
            } else {
                let site = &self.layout.sites[exit_number as usize];
                Ok(self.deoptimize(machine, exchange, site, steps))
            }
        }
    }

    fn check_entry(&self, machine: &Handle<'_>) -> Result<(), Refusal> {
        let frame = &machine.cells()[machine.frame_start()..];
        for &guard in &self.entry_guards {
            if !guard.expectation.admits(&frame[guard.cell as usize]) {
                return Err(Refusal::Cell(guard));
            }
        }
        if !self.arrays.iter().all(|array| array.admits(machine)) {
            return Err(Refusal::Array);
        }
        Ok(())
    }

    /// The guards of the variables that are kept in two words, in the order of [`Exchange::wide`].
    fn wide_variables(&self) -> impl Iterator<Item = &EntryGuard> {
        let guards = self.entry_guards.iter();
        guards.filter(|guard| matches!(guard.expectation, Expectation::Wide { .. }))
    }

    /// Makes room in the RAM, and fills in the exchange.
    fn prepare(&self, machine: &mut Handle<'_>, exchange: &mut Exchange) -> Result<(), Refusal> {
        let frame = machine.frame_start();
        for (variable, words) in self.wide_variables().zip(&mut exchange.wide) {
            let value = &machine.cells()[frame + variable.cell as usize];
            *words = halves(value.two_words().expect("the cell was admitted"));
        }
        exchange.allowance = Allowance::under(machine.limits());
        if self.layout.handles_big && !exchange.allowance.covers(WIDE_LIMBS) {
            return Err(Refusal::Limit);
        }

        let call_reach = self.layout.call_reach as usize;
        let reach = call_reach.max(self.layout.reach as usize);
        if machine.reserve(frame + reach).is_err() {
            return Err(Refusal::Limit);
        }
        if self.makes_calls() {
            // If this fails, the code exits at a call, and the step engine finds the RAM full.
            let _ = machine.reserve(frame + call_reach + CELLS_AHEAD);
        }
        let ram = machine.words();
        exchange.ram = ram.start;
        exchange.frame = ram.start.wrapping_add(frame);

        let cells_from_frame = (ram.end.addr() - exchange.frame.addr()) / size_of::<Word>();
        let ration = self.ration(machine, cells_from_frame - call_reach)?;
        exchange.limit = exchange.frame.wrapping_add(ration.room);
        exchange.fuel = ration.fuel as i64;
        Ok(())
    }

    fn makes_calls(&self) -> bool {
        self.layout.call_reach > 0
    }

    /// Shares out the steps that are left, given the `room` for calls that the RAM has.
    ///
    /// A return does not look at the fuel. So after the fuel is spent, each open frame may still
    /// take up to `longest_unchecked_run` steps. That many are set aside for each frame, and calls
    /// are kept shallow enough that this takes about half of the steps left at most.
    fn ration(&self, machine: &Handle<'_>, room: usize) -> Result<Ration, Refusal> {
        let steps = machine.steps_left();
        // A frame has at least its links.
        let least_frame = u64::from(LINK_CELLS);
        let mut frames = 0;
        if self.makes_calls() {
            let by_room = room as u64 / least_frame + 1;
            let by_steps = steps / 2 / self.longest_unchecked_run;
            frames = by_room.min(by_steps.max(1));
        }
        let set_aside = (frames + 1) * self.longest_unchecked_run;
        let fuel = steps.checked_sub(set_aside).ok_or(Refusal::Limit)?;
        let most_fuel = if machine.limits().interrupt.is_some() {
            STEPS_BETWEEN_POLLS
        } else {
            i64::MAX as u64
        };
        let most_room = (frames * least_frame).saturating_sub(1);
        Ok(Ration {
            room: room.min(most_room as usize),
            fuel: fuel.min(most_fuel),
        })
    }

    /// Calls the function, and returns the number of its exit.
    ///
    /// # Safety
    /// As for [`Self::run`], and the entry must have been checked and prepared.
    unsafe fn call(
        &self,
        exchange: *mut Exchange,
        machine: &mut Handle<'_>,
        output: &mut dyn Write,
    ) -> i64 {
        let machine = machine.reborrow();
        let mut host = Host { machine, output };
        // SAFETY: the function has this signature, and the host outlives the call.
        unsafe {
            (*exchange).host = (&raw mut host).cast();
            let function = std::mem::transmute::<*const u8, extern "C" fn() -> i64>(self.function);
            function()
        }
    }

    /// Puts the machine where the step engine would be at the site.
    ///
    /// # Safety
    /// The code must just have left by that site, with `steps` charged to its fuel.
    unsafe fn deoptimize(
        &self,
        machine: &mut Handle<'_>,
        exchange: &Exchange,
        site: &Site,
        steps: u64,
    ) -> Exit {
        let entry_frame = machine.frame_start();
        // SAFETY: the code's stores and the site's table together make the step engine's cells.
        unsafe {
            self.complete_frames(machine, site, exchange.frame);
            self.write_back_wide(exchange);
            let frame = exchange.frame.offset_from_unsigned(exchange.ram) + site.frame as usize;
            machine.resume(site.address, frame, steps.wrapping_add_signed(site.steps));
        }
        let is_past_code = match &self.region {
            Region::Code { code, .. } => !code.contains(&site.address),
            Region::Procedure(_) => false,
        };
        Exit {
            has_left_region: is_past_code && machine.frame_start() == entry_frame,
            speculation: site.speculation,
        }
    }

    /// Writes the constants and the links that the code left out, in each frame that it made, from
    /// the innermost outward.
    ///
    /// # Safety
    /// The code must just have left by `exit`, in `frame`.
    unsafe fn complete_frames(&self, machine: &Handle<'_>, exit: &Site, mut frame: *mut Word) {
        let mut site = exit;
        loop {
            // SAFETY: a site's cells are within its graph's reach, and a link leads to the caller's frame.
            unsafe {
                for constant in &site.constants {
                    *frame.add(constant.cell as usize) = constant.word;
                }
                let Some(procedure) = site.procedure else {
                    return;
                };
                let link_cell = machine.module().procedures[procedure].cells();
                let Some(call) = Site::named_by(*frame.add(link_cell as usize)) else {
                    return;
                };
                site = &self.layout.sites[call];
                frame = frame.sub(site.frame as usize);
            }
        }
    }

    /// Stores each wide variable that the code assigns back in its cell, as an ordinary integer.
    ///
    /// # Safety
    /// The code must just have left by an exit.
    unsafe fn write_back_wide(&self, exchange: &Exchange) {
        for (variable, &[low, high]) in self.wide_variables().zip(&exchange.wide) {
            if let Expectation::Wide { is_assigned: true } = variable.expectation {
                // SAFETY: code with wide variables makes no calls, so it has stopped in its first
                // frame. The cell still owns the value that it had on entry.
                unsafe {
                    let cell = exchange.frame.add(variable.cell as usize);
                    assign_wide(cell, low, high, &Allowance::UNLIMITED);
                }
            }
        }
    }
}

/// Does what is left of `RET`: puts the result on the caller's stack, and goes back to the caller.
///
/// # Safety
/// The procedure that the host entered must just have freed its frame, and returned `result` with
/// a reference of its own.
unsafe fn finish_return(machine: &mut Handle<'_>, result: Word, steps: u64) -> Exit {
    let frame = machine.frame_start();
    let procedure = machine.module().procedure_at(machine.pc());
    let links = frame + procedure.expect("only a procedure returns").cells() as usize;
    let ram = machine.words().start;
    // SAFETY: the step engine wrote these links, and the code has left them alone.
    unsafe {
        let return_address = (*ram.add(links)).untag() as usize;
        let distance = (*ram.add(links + 1)).untag() as usize;
        *ram.add(frame) = result;
        machine.resume(return_address, frame - distance, steps);
    }
    Exit {
        has_left_region: true,
        speculation: None,
    }
}
