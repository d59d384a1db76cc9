//! A region's machine code, and the only door into it.

#![allow(unsafe_code)]

use std::io::Write;

use comm_isa::LINK_CELLS;
use comm_vm::Machine;
use comm_vm::tier::{Allowance, release, words};

use crate::construct::{Assumptions, Expectation, ShortArray};
use crate::lower::{Layout, RETURNED, Site};
use crate::regions::Region;
use crate::runtime::{Exchange, Host, joined};
use crate::ssa::Speculation;

/// The cells that are made ready for calls to come.
const CELLS_AHEAD: usize = 1 << 14;

/// With an interrupt flag to watch, machine code comes back after this many steps.
const SLICE: u64 = 1 << 24;

pub(crate) struct Unit {
    pub region: Region,
    pub function: *const u8,
    pub layout: Layout,
    pub expectations: Vec<(u32, Expectation)>,
    pub arrays: Vec<ShortArray>,
    pub assumptions: Assumptions,
    /// More steps than the code takes between two looks at its fuel.
    pub longest_unchecked_run: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    /// This cell of the frame is not as the code expects.
    Unexpected(u32, Expectation),
    /// Nor is an array.
    Elements,
    /// A limit is too near.
    Limit,
}

#[derive(Clone, Copy)]
pub(crate) struct Exit {
    /// The code ran to its end, and did not stop before an instruction that it cannot do.
    pub has_left_region: bool,
    /// Where a guard that had been moved failed.
    pub speculation: Option<Speculation>,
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
        machine: &mut Machine,
        output: &mut dyn Write,
    ) -> Result<Exit, Refusal> {
        let frame = machine.frame_start();
        // SAFETY: the function has this signature. What it assumes is the caller's promise, or is
        // checked by `prepare`. With its site's table, it leaves the cells as the step engine would.
        unsafe {
            self.prepare(machine, &mut *exchange)?;
            let Exchange { ram, fuel, .. } = *exchange;
            let mut host = Host { machine, output };
            (*exchange).host = (&raw mut host).cast();
            let number = std::mem::transmute::<*const u8, extern "C" fn() -> i64>(self.function)();

            let exchange = &mut *exchange;
            exchange.scratch[..self.layout.scratch_cells]
                .iter_mut()
                .for_each(|word| release(std::mem::take(word)));
            let machine = host.machine;
            let steps = (fuel - exchange.fuel) as u64;
            if number == RETURNED {
                self.finish_return(machine, exchange.result, steps);
                return Ok(Exit {
                    has_left_region: true,
                    speculation: None,
                });
            }
            let site = &self.layout.sites[number as usize];
            self.complete_frames(machine, site, exchange.frame);
            self.write_back_wide(exchange);
            let exit_frame = exchange.frame.offset_from_unsigned(ram) + site.frame as usize;
            machine.resume(
                site.address,
                exit_frame,
                steps.wrapping_add_signed(site.steps),
            );
            let has_left_region = exit_frame == frame
                && matches!(&self.region, Region::Code { code, .. } if !code.contains(&site.address));
            Ok(Exit {
                has_left_region,
                speculation: site.speculation,
            })
        }
    }

    fn wide_variables(&self) -> impl Iterator<Item = (usize, bool)> {
        self.expectations
            .iter()
            .filter_map(|&(cell, expectation)| match expectation {
                Expectation::Wide { is_assigned } => Some((cell as usize, is_assigned)),
                Expectation::Word(_) => None,
            })
    }

    fn prepare(&self, machine: &mut Machine, exchange: &mut Exchange) -> Result<(), Refusal> {
        let frame = machine.frame_start();
        let cells = &machine.cells()[frame..];
        if let Some(&(cell, expectation)) = self
            .expectations
            .iter()
            .find(|(cell, it)| !it.admits(&cells[*cell as usize]))
        {
            return Err(Refusal::Unexpected(cell, expectation));
        }
        if !self.arrays.iter().all(|array| array.admits(machine)) {
            return Err(Refusal::Elements);
        }
        for ((cell, _), words) in self.wide_variables().zip(&mut exchange.wide) {
            let integer = cells[cell].two_words().expect("the cell was admitted");
            *words = [integer as u64, (integer >> 64) as u64];
        }
        exchange.allowance = Allowance::under(machine.limits());
        if self.layout.handles_big && !exchange.allowance.covers(2) {
            return Err(Refusal::Limit);
        }
        let call_reach = self.layout.call_reach as usize;
        machine
            .reserve(frame + call_reach.max(self.layout.reach as usize))
            .or(Err(Refusal::Limit))?;
        if call_reach > 0 {
            // The code exits each time that the RAM must grow. A full RAM is found then.
            let _ = machine.reserve(frame + call_reach + CELLS_AHEAD);
        }
        let words = machine.words();
        exchange.ram = words.start;
        exchange.frame = words.start.wrapping_add(frame);
        let room = (words.end.addr() - exchange.frame.addr()) / size_of::<i64>() - call_reach;
        let (room, fuel) = self.share_steps(machine, room).ok_or(Refusal::Limit)?;
        exchange.limit = exchange.frame.wrapping_add(room);
        exchange.fuel = fuel as i64;
        Ok(())
    }

    /// The cells that calls may take, and the fuel. A return does not look at the fuel, so steps are
    /// set aside for an unchecked run in each frame that there is room for: up to half of those left.
    fn share_steps(&self, machine: &Machine, room: usize) -> Option<(usize, u64)> {
        let steps = machine.steps_left();
        let frames = if self.layout.call_reach == 0 {
            0
        } else {
            room as u64 / u64::from(LINK_CELLS) + 1
        };
        let frames = frames.min((steps / 2 / self.longest_unchecked_run).max(1));
        let fuel = steps.checked_sub((frames + 1) * self.longest_unchecked_run)?;
        let slice = if machine.limits().interrupt.is_some() {
            SLICE
        } else {
            i64::MAX as u64
        };
        Some((
            room.min((frames * u64::from(LINK_CELLS)).saturating_sub(1) as usize),
            fuel.min(slice),
        ))
    }

    /// Writes the constants and the links that the code left out, in each frame that it made.
    unsafe fn complete_frames(&self, machine: &Machine, exit: &Site, mut frame: *mut i64) {
        let mut site = exit;
        loop {
            // SAFETY: a site's cells are within its graph's reach, and a link leads to the caller's frame.
            unsafe {
                site.constants
                    .iter()
                    .for_each(|&(cell, word)| *frame.add(cell as usize) = word);
                let Some(procedure) = site.procedure else {
                    return;
                };
                let link = *frame.add(machine.module().procedures[procedure].cells() as usize);
                let Some(caller) = Site::named_by(link) else {
                    return;
                };
                site = &self.layout.sites[caller];
                frame = frame.sub(site.frame as usize);
            }
        }
    }

    /// Code with wide variables makes no calls, so it has stopped in its first frame.
    unsafe fn write_back_wide(&self, exchange: &Exchange) {
        for ((cell, is_assigned), &halves) in self.wide_variables().zip(&exchange.wide) {
            if is_assigned {
                // SAFETY: the cell still owns the value that it had on entry.
                unsafe {
                    words::assign_two_words(
                        exchange.frame.add(cell),
                        joined(halves),
                        false,
                        &Allowance::UNLIMITED,
                    )
                };
            }
        }
    }

    /// Does what is left of `RET`: the code has freed the frame, and the result owns its reference.
    unsafe fn finish_return(&self, machine: &mut Machine, result: i64, steps: u64) {
        let frame = machine.frame_start();
        let procedure = machine
            .module()
            .procedure_at(machine.pc())
            .expect("only a procedure returns");
        let links = frame + procedure.cells() as usize;
        let ram = machine.words().start;
        // SAFETY: the step engine wrote these links, and the code has left them alone.
        unsafe {
            let (return_address, distance) = (*ram.add(links) >> 1, *ram.add(links + 1) >> 1);
            *ram.add(frame) = result;
            machine.resume(return_address as usize, frame - distance as usize, steps);
        }
    }
}
