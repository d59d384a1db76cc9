//! Drives Cranelift, the library that generates machine code, and owns the memory that holds the
//! code.
//!
//! [`Backend::compile`] is given the optimised graphs of a *region*, the piece of the program that
//! is compiled. It *lowers* them, or rewrites them as one function of Cranelift's instructions, has
//! that compiled, and copies the bytes to executable memory. A *relocation* is a place in those
//! bytes where an address has to be filled in. The *host* is the computer that all this runs on.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, ExternalName};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc, default_libcall_names};

use crate::construct::Graphs;
use crate::lower::{Environment, Layout, lower};
use crate::placement;
use crate::regions::Region;

/// The address space that is set aside for one run's code.
const CODE_SPACE: usize = 16 << 20;

pub(super) struct Backend {
    /// Dropping a `JITModule` leaks its code, so `drop` takes it out and frees it.
    module: ManuallyDrop<JITModule>,
}

/// A function that can be called for as long as its backend lives.
pub(super) struct MachineCode {
    pub function: *const u8,
    pub layout: Layout,
}

impl Backend {
    /// Fails with the reason why this host cannot run machine code.
    pub fn new() -> Result<Self, String> {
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
            module: ManuallyDrop::new(JITModule::new(builder)),
        })
    }

    /// Makes one function of a region's optimised graphs.
    pub fn compile(
        &mut self,
        environment: &Environment<'_>,
        region: &Region,
        graphs: &Graphs,
    ) -> Result<MachineCode, String> {
        let mut context = Context::new();
        context.func.signature = self.module.make_signature();
        context.func.signature.returns.push(AbiParam::new(I64));
        let id = self
            .module
            .declare_anonymous_function(&context.func.signature)
            .map_err(|error| error.to_string())?;

        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let layout = lower(&mut builder, environment, region, graphs);
        builder.finalize(self.module.target_config());
        context
            .compile(self.module.isa(), &mut Default::default())
            .map_err(|error| format!("{error:?}"))?;
        let function = self.install(id, &context)?;
        Ok(MachineCode { function, layout })
    }

    /// Copies compiled code into executable memory, and returns its address.
    fn install(&mut self, id: FuncId, context: &Context) -> Result<*const u8, String> {
        let code = context.compiled_code().expect("it was just compiled");
        // Padding in front keeps short loops within cache lines. Processors other than x86-64 want
        // their constants aligned, so their code gets none.
        let padding = if cfg!(target_arch = "x86_64") {
            placement::padding(&code.bb_starts, &code.bb_edges)
        } else {
            0
        };
        let mut bytes = vec![0; padding as usize];
        bytes.extend(code.code_buffer());

        let mut relocations = Vec::new();
        for relocation in code.buffer.relocs() {
            if calls_library(relocation) {
                return Err("the code needs a function of the C library".into());
            }
            let mut moved = ModuleReloc::from_mach_reloc(relocation, &context.func, id);
            moved.offset += padding;
            relocations.push(moved);
        }
        self.module
            .define_function_bytes(id, placement::LINE.into(), &bytes, &relocations)
            .map_err(|error| error.to_string())?;
        self.module
            .finalize_definitions()
            .map_err(|error| error.to_string())?;
        let start = self.module.get_finalized_function(id);
        Ok(start.wrapping_add(padding as usize))
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        // SAFETY: the only pointers to the code are in the `Jit` that owns this backend and is being
        // dropped, and none of the code is running.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

/// Whether the code calls a library function. That would be found by its name at run time, which
/// fails in a static build.
fn calls_library(relocation: &FinalizedMachReloc) -> bool {
    matches!(
        relocation.target,
        FinalizedRelocTarget::ExternalName(ExternalName::LibCall(_))
    )
}

fn flags() -> settings::Flags {
    let verifies = cfg!(debug_assertions).to_string();
    let mut flags = settings::builder();
    for (name, value) in [
        // The graphs are optimised already, so Cranelift only picks instructions and registers.
        ("opt_level", "none"),
        ("enable_verifier", &verifies),
        // Placement needs to know where the blocks are.
        ("machine_code_cfg_info", "true"),
        // Nothing unwinds through the code.
        ("unwind_info", "false"),
        // A large frame must not step over the stack's guard page, nor call a library to see to that.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    settings::Flags::new(flags)
}

/// Cranelift panics if a page cannot be made executable, so that is tried here first.
fn executable_memory() -> Result<ArenaMemoryProvider, region::Error> {
    use region::Protection;

    let page = region::alloc(1, Protection::READ_WRITE)?;
    // SAFETY: the page is ours, and nothing points into it.
    unsafe { region::protect(page.as_ptr::<u8>(), page.len(), Protection::READ_EXECUTE)? };
    ArenaMemoryProvider::new_with_size(CODE_SPACE)
}
