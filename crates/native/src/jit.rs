//! Compiles regions, owns their machine code, and retires code that the run has outgrown.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::collections::HashMap;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use comm_vm::Machine;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, ExternalName};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc, default_libcall_names};

use crate::branches::BranchProfile;
use crate::construct::{DeoptHistory, Expectation, Graphs, Specialization, build};
use crate::dump::optimize_and_dump;
use crate::lower::{Layout, lower};
use crate::passes::optimize;
use crate::placement;
use crate::regions::{Region, RegionMap};
use crate::runtime::Exchange;
use crate::unit::{Exit, Refusal, Unit};

/// Address space for code.
const CODE_SPACE: usize = 16 << 20;

/// A guard that was moved may fail this often before the region is compiled without moving it.
const MOST_FAILED_SPECULATIONS: u32 = 3;

/// How often a nest is compiled for the very values that its variables have.
const MOST_SINGLE_USES: usize = 2;

struct Slot {
    unit: Unit,
    specialization: Specialization,
    /// [`Profile::changes`](comm_vm::tier::Profile::changes) when the unit's assumptions last held.
    checked_at: u64,
    failed_speculations: u32,
}

pub(crate) struct Jit<'s> {
    regions: &'s RegionMap,
    pub branches: BranchProfile,
    is_metered: bool,
    /// [`Limits::position`](comm_vm::Limits::position), which the code writes to.
    position: Option<Arc<AtomicUsize>>,
    module: ManuallyDrop<JITModule>,
    exchange: Box<UnsafeCell<Exchange>>,
    /// By the address at which a region is entered.
    slots: HashMap<usize, Slot>,
    /// By the address at which its code starts.
    history: HashMap<usize, DeoptHistory>,
    has_entry: Vec<bool>,
    sizes: HashMap<Region, Option<usize>>,
    has_failed: bool,
}

impl<'s> Jit<'s> {
    /// Fails with the reason why this host cannot run machine code.
    pub fn new(
        regions: &'s RegionMap,
        is_metered: bool,
        position: Option<Arc<AtomicUsize>>,
    ) -> Result<Self, String> {
        if !cfg!(target_pointer_width = "64") {
            return Err("the host is not a 64-bit processor".into());
        }
        let isa = cranelift_native::builder()?
            .finish(flags())
            .map_err(|error| error.to_string())?;
        let memory = executable_memory()
            .map_err(|error| format!("the host refuses executable memory: {error}"))?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(memory));
        Ok(Self {
            regions,
            branches: BranchProfile::new(&regions.module),
            is_metered,
            position,
            module: ManuallyDrop::new(JITModule::new(builder)),
            exchange: Box::default(),
            slots: HashMap::new(),
            history: HashMap::new(),
            has_entry: vec![false; regions.module.code.len() + 1],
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

    /// [`RegionMap::size_of`], remembered.
    pub fn size_of(&mut self, region: &Region) -> Option<usize> {
        *self
            .sizes
            .entry(region.clone())
            .or_insert_with(|| self.regions.size_of(region))
    }

    /// Compiles the region at the machine's address. Returns the number of routines in it.
    /// Their graphs are added to `dump`, if there is one.
    pub fn compile(
        &mut self,
        machine: &Machine,
        region: Region,
        dump: Option<&mut String>,
    ) -> Result<usize, String> {
        let history = self.history.entry(region.start(self.regions)).or_default();
        let mut graphs = build(
            self.regions,
            machine,
            &self.branches,
            &region,
            self.is_metered,
            history,
        );
        let failed = &history.failed_speculations;
        if let Some(text) = dump {
            optimize_and_dump(&mut graphs, failed, &self.regions.module, &region, text);
        } else {
            for graph in graphs.root.iter_mut().chain(graphs.procedures.values_mut()) {
                optimize(graph, failed);
            }
        }
        history.compilations += 1;
        let specialization = history.specialization;
        let (function, layout) = self
            .define(&region, &graphs)
            .inspect_err(|_| self.has_failed = true)?;
        let Graphs {
            root,
            procedures,
            expectations,
            arrays,
            assumptions,
            instructions,
        } = graphs;
        let longest_unchecked_run = instructions as u64 + 1;
        let unit = Unit {
            region,
            function,
            layout,
            expectations,
            arrays,
            assumptions,
            longest_unchecked_run,
        };
        let slot = Slot {
            unit,
            specialization,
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
        context.func.signature.returns.push(AbiParam::new(I64));
        let id = self
            .module
            .declare_anonymous_function(&context.func.signature)
            .map_err(|error| error.to_string())?;

        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let layout = lower(
            &mut builder,
            &self.regions.module,
            region,
            graphs,
            self.is_metered,
            self.exchange.get(),
            self.position.as_deref(),
        );
        builder.finalize(self.module.target_config());
        let function = self.install(id, &mut context)?;
        Ok((function, layout))
    }

    fn install(&mut self, id: FuncId, context: &mut Context) -> Result<*const u8, String> {
        context
            .compile(self.module.isa(), &mut Default::default())
            .map_err(|error| format!("{error:?}"))?;
        let code = context.compiled_code().expect("it was just compiled");
        // A library function is found by its name at run time, which fails in a static build.
        if code.buffer.relocs().iter().any(|it| {
            matches!(
                it.target,
                FinalizedRelocTarget::ExternalName(ExternalName::LibCall(_))
            )
        }) {
            return Err("the code needs a function of the C library".into());
        }
        // Other processors want their constants aligned.
        let padding = if cfg!(target_arch = "x86_64") {
            placement::padding(&code.bb_starts, &code.bb_edges)
        } else {
            0
        };
        let bytes = [&vec![0; padding as usize], code.code_buffer()].concat();
        let relocations = code
            .buffer
            .relocs()
            .iter()
            .map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id));
        let relocations: Vec<_> = relocations
            .map(|it| ModuleReloc {
                offset: it.offset + padding,
                ..it
            })
            .collect();
        self.module
            .define_function_bytes(id, placement::LINE.into(), &bytes, &relocations)
            .map_err(|error| error.to_string())?;
        self.module
            .finalize_definitions()
            .map_err(|error| error.to_string())?;
        Ok(self
            .module
            .get_finalized_function(id)
            .wrapping_add(padding as usize))
    }

    /// Runs the region at the address of the machine, unless its state rules that out.
    pub fn enter(&mut self, machine: &mut Machine, output: &mut dyn Write) -> Option<Exit> {
        let address = machine.pc();
        let slot = self.slots.get_mut(&address)?;
        let history = self
            .history
            .entry(slot.unit.region.start(self.regions))
            .or_default();
        let mut exit = None;
        let mut is_kept = slot.is_still_right(machine);
        if is_kept {
            // SAFETY: `self` keeps the code alive, and serves one machine. The assumptions were just checked.
            let outcome = unsafe { slot.unit.run(self.exchange.get(), machine, output) };
            exit = outcome.ok();
            is_kept = slot.learn(outcome, history);
        }
        if !is_kept {
            self.slots.remove(&address);
            self.has_entry[address] = false;
        }
        exit
    }
}

impl Slot {
    fn is_still_right(&mut self, machine: &mut Machine) -> bool {
        machine.update_profile();
        let profile = machine.profile();
        let checked_at = std::mem::replace(&mut self.checked_at, profile.changes());
        checked_at == profile.changes() || self.unit.assumptions.hold_in(profile)
    }

    /// Returns whether the code is worth keeping.
    fn learn(&mut self, outcome: Result<Exit, Refusal>, history: &mut DeoptHistory) -> bool {
        match outcome {
            Ok(Exit {
                speculation: Some(speculation),
                ..
            }) => {
                self.failed_speculations += 1;
                let is_kept = self.failed_speculations < MOST_FAILED_SPECULATIONS
                    && self.specialization != Specialization::Constants;
                if !is_kept {
                    history.failed_speculations.insert(speculation);
                }
                is_kept
            }
            // Such code can be entered only once.
            Ok(_) if self.specialization == Specialization::Constants => {
                if history.compilations >= MOST_SINGLE_USES {
                    history.specialization = Specialization::Ranges;
                }
                false
            }
            Ok(_) | Err(Refusal::Limit) => true,
            Err(Refusal::Unexpected(cell, Expectation::Wide { .. })) => {
                history.boxed.insert(cell);
                false
            }
            Err(Refusal::Unexpected(..) | Refusal::Elements) => {
                history.specialization = if self.specialization == Specialization::Constants {
                    Specialization::Ranges
                } else {
                    Specialization::Generic
                };
                self.specialization == Specialization::Generic
            }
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
    let verifies = if cfg!(debug_assertions) {
        "true"
    } else {
        "false"
    };
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_verifier", verifies),
        ("machine_code_cfg_info", "true"),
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
    unsafe {
        region::protect(
            page.as_ptr::<u8>(),
            page.len(),
            region::Protection::READ_EXECUTE,
        )?
    };
    ArenaMemoryProvider::new_with_size(CODE_SPACE)
}
