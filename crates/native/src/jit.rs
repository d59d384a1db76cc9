//! Owns the machine code, and is the only door into it.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::collections::HashMap;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::ops::Range;

use comm_vm::Machine;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::default_libcall_names;

use crate::survey::{INLINED_CELLS, Survey};
use crate::translate::{Assumptions, Compiler, Region};

/// Address space for code. One block keeps every call within reach of a 32-bit offset.
const CODE_SPACE: usize = 64 << 20;

/// The host stack that native calls leave free, for printing.
const STACK_RESERVE: usize = 1 << 20;

/// The cells that are made ready for calls to come.
const CELLS_AHEAD: usize = 1 << 14;

/// With an interrupt flag to watch, machine code comes back after this many steps.
const SLICE: u64 = 1 << 24;

/// A region is compiled again when its variables are not as it expects, but not for ever.
const MOST_COMPILATIONS: u8 = 3;

/// What machine code and its host tell each other. Code holds its address.
#[repr(C)]
pub(crate) struct Exchange {
    pub ram: *mut i64,
    /// No frame may reach past this cell. Code names a frame by its *room*: the cells up to here.
    pub limit: *mut i64,
    pub fuel: i64,
    pub exit_address: i64,
    pub exit_room: i64,
    /// Points to the [`Host`] of the current entry.
    host: *mut (),
}

struct Host<'a> {
    machine: &'a mut Machine,
    output: &'a mut dyn Write,
}

/// `PRINT`, for machine code. Returns 0 if the output failed.
pub(crate) unsafe extern "C" fn print(exchange: *const Exchange, word: i64) -> i64 {
    // SAFETY: code runs only inside `Jit::enter`, which keeps the host alive and does not touch it.
    let host = unsafe { &mut *(*exchange).host.cast::<Host<'_>>() };
    host.machine.print_small(word >> 1, host.output).into()
}

#[derive(Clone, Copy)]
pub(crate) struct Exit {
    /// The code ran to its end, and did not hand back an instruction that it cannot do.
    pub has_left_region: bool,
}

#[derive(Default)]
struct Slot {
    region: Option<Region>,
    compilations: u8,
}

pub(crate) struct Jit<'s> {
    survey: &'s Survey,
    module: ManuallyDrop<JITModule>,
    compiler: Compiler<'s>,
    exchange: Box<UnsafeCell<Exchange>>,
    /// By the address at which a region begins.
    slots: HashMap<usize, Slot>,
    has_entry: Vec<bool>,
    sizes: HashMap<Range<usize>, Option<usize>>,
    has_failed: bool,
}

impl<'s> Jit<'s> {
    /// Fails with the reason why this host cannot run machine code.
    pub fn new(survey: &'s Survey, is_metered: bool) -> Result<Self, String> {
        if !cfg!(target_pointer_width = "64") {
            return Err("the host is not a 64-bit processor".into());
        }
        let isa = cranelift_native::builder()?.finish(flags()).map_err(|error| error.to_string())?;
        let memory =
            executable_memory().map_err(|error| format!("the host refuses executable memory: {error}"))?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(memory));

        let null = std::ptr::null_mut();
        let exchange =
            Exchange { ram: null, limit: null, fuel: 0, exit_address: 0, exit_room: 0, host: null.cast() };
        let exchange = Box::new(UnsafeCell::new(exchange));
        let assumptions = Assumptions {
            exchange: exchange.get().expose_provenance() as i64,
            is_metered,
            nothing_is_big: true,
        };
        Ok(Self {
            survey,
            module: ManuallyDrop::new(JITModule::new(builder)),
            compiler: Compiler::new(survey, assumptions),
            exchange,
            slots: HashMap::new(),
            has_entry: vec![false; survey.module.code.len()],
            sizes: HashMap::new(),
            has_failed: false,
        })
    }

    pub fn has_entry(&self, address: usize) -> bool {
        self.has_entry[address]
    }

    pub fn wants_compiling(&self, address: usize) -> bool {
        !self.has_failed
            && !self.has_entry(address)
            && self.slots.get(&address).is_none_or(|slot| slot.compilations < MOST_COMPILATIONS)
    }

    /// [`Survey::size_of`], remembered.
    pub fn size_of(&mut self, region: &Range<usize>) -> Option<usize> {
        *self.sizes.entry(region.clone()).or_insert_with(|| self.survey.size_of(region))
    }

    /// Compiles the region at the machine's address. Returns the number of new functions.
    pub fn compile(&mut self, machine: &Machine, code: Range<usize>) -> Result<usize, String> {
        self.drop_code_that_is_outdated(machine);
        let start = code.start;
        let (region, functions) = self
            .compiler
            .compile(&mut self.module, machine, code, !self.slots.contains_key(&start))
            .inspect_err(|_| self.has_failed = true)?;
        let slot = self.slots.entry(start).or_default();
        (slot.region, slot.compilations, self.has_entry[start]) = (Some(region), slot.compilations + 1, true);
        Ok(functions)
    }

    /// The first big integer ends the use of code that checks no tags.
    fn drop_code_that_is_outdated(&mut self, machine: &Machine) {
        if self.compiler.assumptions.nothing_is_big && machine.may_hold_big_integers() {
            self.compiler = Compiler::new(
                self.survey,
                Assumptions { nothing_is_big: false, ..self.compiler.assumptions },
            );
            self.slots.drain().for_each(|(start, _)| self.has_entry[start] = false);
        }
    }

    /// Runs the region at the address of the surveyed module's machine, unless its state rules that out.
    pub fn enter(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Option<Exit> {
        self.drop_code_that_is_outdated(machine);
        let (address, frame) = (machine.pc(), machine.frame_start());
        let region = self.slots.get(&address)?.region.as_ref()?;
        let is_big = |value: &comm_vm::Value| value.small().is_none() && !value.is_unset();
        if !region
            .registers
            .iter()
            .all(|&(cell, known)| known.admits(&machine.cells()[frame + cell as usize]))
        {
            self.has_entry[address] = false;
            return None;
        }
        if machine.operands().iter().any(is_big) {
            return None;
        }
        let routine = self.survey.module.routine_at(address);
        let reach =
            routine.frame_cells + routine.max_depth + if region.has_calls { INLINED_CELLS } else { 0 };
        machine.reserve(frame + reach as usize).ok()?;
        if region.has_calls {
            // Each time that the RAM must grow, all native calls are unwound. A full RAM is found then.
            let _ = machine.reserve(frame + reach as usize + CELLS_AHEAD);
        }
        let slice = if machine.limits().interrupt.is_some() { SLICE } else { i64::MAX as u64 };
        let fuel = machine.steps_left().checked_sub(self.compiler.longest_unchecked_run())?.min(slice) as i64;

        let words = machine.words();
        let cells = (words.end.addr() - words.start.addr()) / size_of::<i64>();
        let host_stack = stacker::remaining_stack()?.checked_sub(STACK_RESERVE)?;
        let room = (cells - frame)
            .min(routine.frame_cells as usize + host_stack / self.compiler.host_bytes_per_cell());
        let mut host = Host { machine, output };
        let exchange = Exchange {
            ram: words.start,
            limit: words.start.wrapping_add(frame + room),
            fuel,
            exit_address: 0,
            exit_room: 0,
            host: (&raw mut host).cast(),
        };

        // SAFETY: `region.function` was compiled, with this signature, for this address of this
        // module, and its memory lives as long as `self`. What it assumes was checked above: its
        // registers are in range, its operands are not big, and its frames fit the RAM and the host's stack.
        // It leaves the cells as the step engine would have them at the exit that it reports.
        unsafe {
            *self.exchange.get() = exchange;
            std::mem::transmute::<*const u8, extern "C" fn(i64)>(region.function)(room as i64);
            let exit = &*self.exchange.get();
            let (exit_address, exit_frame) =
                (exit.exit_address as usize, (frame + room).wrapping_sub(exit.exit_room as usize));
            host.machine.resume(exit_address, exit_frame, (fuel - exit.fuel) as u64);
            Some(Exit { has_left_region: exit_frame == frame && !region.code.contains(&exit_address) })
        }
    }
}

impl Drop for Jit<'_> {
    fn drop(&mut self) {
        // SAFETY: the only pointers to the code are in `self.slots`, and none of it is running.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

fn flags() -> settings::Flags {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verifies),
        ("unwind_info", "false"),
        ("use_colocated_libcalls", "false"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    settings::Flags::new(flags)
}

/// Cranelift panics if a page cannot be made executable, so that is tried here first.
fn executable_memory() -> Result<ArenaMemoryProvider, region::Error> {
    let page = region::alloc(1, region::Protection::READ_WRITE)?;
    // SAFETY: the page is ours, and nothing points into it.
    unsafe { region::protect(page.as_ptr::<u8>(), page.len(), region::Protection::READ_EXECUTE)? };
    ArenaMemoryProvider::new_with_size(CODE_SPACE)
}
