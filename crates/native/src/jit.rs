//! Compiles regions, owns their machine code, and retires code that the run has outgrown.

#![allow(unsafe_code)]

use std::collections::HashMap;
use std::io::Write;
use std::mem::ManuallyDrop;

use comm_vm::Machine;
use cranelift_codegen::Context;
use cranelift_codegen::ir::AbiParam;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::build::{Expectation, Graphs, Lessons, build};
use crate::lower::{Layout, lower};
use crate::passes::optimize;
use crate::survey::{Region, Survey};
use crate::unit::{Exit, Refusal, Unit};

/// Address space for code.
const CODE_SPACE: usize = 16 << 20;

/// A guard that was moved may fail this often before the region is compiled without moving it.
const MOST_FAILED_SPECULATIONS: u32 = 3;

#[derive(Default)]
struct Slot {
    unit: Option<Unit>,
    lessons: Lessons,
    /// [`Profile::changes`](comm_vm::tier::Profile::changes) when the unit's assumptions last held.
    checked_at: u64,
    failed_speculations: u32,
}

pub(crate) struct Jit<'s> {
    survey: &'s Survey,
    is_metered: bool,
    module: ManuallyDrop<JITModule>,
    /// By the address at which a region begins.
    slots: HashMap<usize, Slot>,
    has_entry: Vec<bool>,
    sizes: HashMap<Region, Option<usize>>,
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
        Ok(Self {
            survey,
            is_metered,
            module: ManuallyDrop::new(JITModule::new(builder)),
            slots: HashMap::new(),
            has_entry: vec![false; survey.module.code.len() + 1],
            sizes: HashMap::new(),
            has_failed: false,
        })
    }

    pub fn has_entry(&self, address: usize) -> bool {
        self.has_entry[address]
    }

    pub fn wants_compiling(&self, address: usize) -> bool {
        !self.has_failed && !self.has_entry(address)
    }

    /// [`Survey::size_of`], remembered.
    pub fn size_of(&mut self, region: &Region) -> Option<usize> {
        *self.sizes.entry(region.clone()).or_insert_with(|| self.survey.size_of(region))
    }

    /// Compiles the region at the machine's address. Returns the number of routines in it.
    pub fn compile(&mut self, machine: &Machine, region: Region) -> Result<usize, String> {
        let mut lessons = self.slots.remove(&machine.pc()).unwrap_or_default().lessons;
        let mut graphs = build(self.survey, machine, &region, self.is_metered, &mut lessons);
        for graph in graphs.root.iter_mut().chain(graphs.procedures.values_mut()) {
            optimize(graph, &lessons.failed_speculations);
        }
        let (function, layout) = self.define(&region, &graphs).inspect_err(|_| self.has_failed = true)?;
        let Graphs { root, procedures, expectations, assumptions, instructions } = graphs;
        let longest_unchecked_run = instructions as u64 + 1;
        let unit = Unit { region, function, layout, expectations, assumptions, longest_unchecked_run };
        lessons.compilations += 1;
        let slot = Slot {
            unit: Some(unit),
            lessons,
            checked_at: machine.profile().changes(),
            failed_speculations: 0,
        };
        self.slots.insert(machine.pc(), slot);
        self.has_entry[machine.pc()] = true;
        Ok(usize::from(root.is_some()) + procedures.len())
    }

    fn define(&mut self, region: &Region, graphs: &Graphs) -> Result<(*const u8, Layout), String> {
        let mut context = Context::new();
        context.func.signature = self.module.make_signature();
        context.func.signature.params.push(AbiParam::new(I64));
        context.func.signature.returns.push(AbiParam::new(I64));
        let id = self
            .module
            .declare_anonymous_function(&context.func.signature)
            .map_err(|error| error.to_string())?;

        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let layout = lower(&mut builder, &self.survey.module, region, graphs, self.is_metered);
        builder.finalize(self.module.target_config());
        self.module.define_function(id, &mut context).map_err(|error| format!("{error:?}"))?;
        self.module.finalize_definitions().map_err(|error| error.to_string())?;
        Ok((self.module.get_finalized_function(id), layout))
    }

    /// Runs the region at the address of the surveyed module's machine, unless its state rules that out.
    pub fn enter(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Option<Exit> {
        let address = machine.pc();
        let slot = self.slots.get_mut(&address)?;
        let exit = slot.enter(machine, output);
        self.has_entry[address] = slot.unit.is_some();
        exit
    }
}

impl Slot {
    fn enter(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Option<Exit> {
        machine.update_profile();
        let profile = machine.profile();
        if std::mem::replace(&mut self.checked_at, profile.changes()) != profile.changes() {
            self.unit.take_if(|unit| !unit.assumptions.hold_in(profile));
        }
        // SAFETY: the `Jit` that owns this slot keeps the code alive, and serves one machine.
        match unsafe { self.unit.as_ref()?.run(machine, output) } {
            Ok(exit) => {
                exit.speculation.inspect(|&address| self.note_failed_speculation(address));
                return Some(exit);
            }
            Err(Refusal::Unexpected(cell, Expectation::Wide { .. })) => drop(self.lessons.boxed.insert(cell)),
            Err(Refusal::Unexpected(..)) if !self.lessons.guesses_fail => self.lessons.guesses_fail = true,
            Err(_) => return None,
        }
        self.unit = None;
        None
    }

    fn note_failed_speculation(&mut self, address: usize) {
        self.failed_speculations += 1;
        if self.failed_speculations >= MOST_FAILED_SPECULATIONS {
            self.lessons.failed_speculations.insert(address);
            self.unit = None;
        }
    }
}

impl Drop for Jit<'_> {
    fn drop(&mut self) {
        // SAFETY: the only pointers to the code are in `self.slots`, and none of it is running.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

/// The graphs are optimised already, so Cranelift only picks instructions and registers.
fn flags() -> settings::Flags {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_verifier", verifies),
        ("unwind_info", "false"),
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
