//! From verified instructions to Cranelift's functions.
//!
//! A *region* (a loop, a call, or the rest of a routine) becomes a function that the host enters,
//! and each procedure that it calls becomes one too. Variables and operands are SSA values. They
//! reach the machine's cells only at an exit, which [`exits`] builds.

mod arithmetic;
mod calls;
mod control;
mod exits;
mod memory;
mod select;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use comm_isa::{Instruction, Routine};
use comm_vm::Machine;
use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, Signature, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use crate::survey::{MOST_REGISTERS, Survey};
use arithmetic::Operand;
use exits::{Segment, Stub};

/// What all the code of one [`Compiler`] takes for granted.
#[derive(Clone, Copy)]
pub(crate) struct Assumptions {
    /// The address of the [`Exchange`](crate::jit::Exchange).
    pub exchange: i64,
    /// Steps are counted, and the code leaves when its fuel runs out.
    pub is_metered: bool,
    /// No cell holds a big integer, so only an unset one needs a check.
    pub nothing_is_big: bool,
}

pub(crate) struct Region {
    pub code: Range<usize>,
    pub function: *const u8,
    /// The frame's cells that it keeps in registers. None may be big when it is entered.
    pub registers: Vec<u32>,
    pub has_calls: bool,
}

pub(crate) struct Compiler<'s> {
    pub assumptions: Assumptions,
    survey: &'s Survey,
    procedures: HashMap<usize, FuncId>,
    /// Procedures that are called but not yet translated.
    wanted: Vec<usize>,
    longest_function: usize,
    host_bytes_per_cell: usize,
}

type Compiled<T> = Result<T, String>;

impl<'s> Compiler<'s> {
    pub fn new(survey: &'s Survey, assumptions: Assumptions) -> Self {
        Self {
            assumptions,
            survey,
            procedures: HashMap::new(),
            wanted: Vec::new(),
            longest_function: 0,
            host_bytes_per_cell: 1,
        }
    }

    /// More steps than code takes between two looks at its fuel.
    pub fn longest_unchecked_run(&self) -> u64 {
        self.longest_function as u64 + 1
    }

    /// No chain of calls takes more host stack than this for each cell of its frames.
    pub fn host_bytes_per_cell(&self) -> usize {
        self.host_bytes_per_cell
    }

    /// Compiles a region for the machine's present state. Also returns the number of new functions.
    pub fn compile(
        &mut self,
        module: &mut JITModule,
        machine: &Machine,
        code: Range<usize>,
    ) -> Compiled<(Region, usize)> {
        let registers = self.choose_registers(machine, &code);
        let is_set = |cell: u32| !machine.cells()[machine.frame_start() + cell as usize].is_unset();
        let mut signature = module.make_signature();
        signature.params.push(AbiParam::new(I64));
        let id = module.declare_anonymous_function(&signature).map_err(|error| error.to_string())?;
        self.define(module, id, signature, |translator| translator.region(code.clone(), &registers, is_set))?;

        let mut functions = 1;
        while let Some(number) = self.wanted.pop() {
            let signature = self.signature_of(module, number);
            let host_bytes = self.define(module, self.procedures[&number], signature, |translator| {
                translator.procedure(number)
            })?;
            let cells = self.survey.module.routines()[number + 1].frame_cells as usize;
            self.host_bytes_per_cell = self.host_bytes_per_cell.max(host_bytes.div_ceil(cells));
            functions += 1;
        }
        module.finalize_definitions().map_err(|error| error.to_string())?;
        let has_calls =
            machine.module().code[code.clone()].iter().any(|it| matches!(it, Instruction::Call(_)));
        Ok((Region { code, function: module.get_finalized_function(id), registers, has_calls }, functions))
    }

    /// The region's most used variables, but for those that are big now or that a callee uses.
    fn choose_registers(&self, machine: &Machine, code: &Range<usize>) -> Vec<u32> {
        use Instruction::*;
        let module = &self.survey.module;
        let is_in_main = module.routine_at(code.start).procedure.is_none();
        let mut uses: BTreeMap<u32, usize> = BTreeMap::new();
        for instruction in &module.code[code.clone()] {
            match *instruction {
                Get(cell) | Read(cell) | Set(cell) if is_in_main => *uses.entry(cell).or_default() += 1,
                GetLocal(cell) | SetLocal(cell) => *uses.entry(cell).or_default() += 1,
                _ => {}
            }
        }
        for callee in self.survey.callees(code).into_iter().filter(|_| is_in_main) {
            for instruction in &module.code[self.survey.code_of(callee)] {
                if let Get(cell) | Read(cell) | Set(cell) = instruction {
                    uses.remove(cell);
                }
            }
        }
        let frame = &machine.cells()[machine.frame_start()..];
        let fits = |&cell: &u32| frame[cell as usize].small().is_some() || frame[cell as usize].is_unset();
        let mut registers: Vec<u32> = uses.keys().copied().filter(fits).collect();
        registers.sort_by_key(|cell| std::cmp::Reverse(uses[cell]));
        registers.truncate(MOST_REGISTERS);
        registers
    }

    /// `(room, arguments…) -> result`
    fn signature_of(&self, module: &JITModule, procedure: usize) -> Signature {
        let mut signature = module.make_signature();
        signature.params =
            vec![AbiParam::new(I64); 1 + self.survey.module.procedures[procedure].parameters as usize];
        signature.returns.push(AbiParam::new(I64));
        signature
    }

    fn function_of(&mut self, module: &mut JITModule, procedure: usize) -> FuncId {
        if !self.procedures.contains_key(&procedure) {
            let id = module.declare_anonymous_function(&self.signature_of(module, procedure));
            self.procedures.insert(procedure, id.expect("a function without a name clashes with none"));
            self.wanted.push(procedure);
        }
        self.procedures[&procedure]
    }

    /// Returns the host stack that one call of the function takes.
    fn define(
        &mut self,
        module: &mut JITModule,
        id: FuncId,
        signature: Signature,
        body: impl FnOnce(&mut Translator<'_, 's>),
    ) -> Compiled<usize> {
        let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
        let argument_bytes = signature.params.len() * size_of::<i64>();
        context.func.signature = signature;
        let target = module.target_config();
        let mut translator =
            Translator::new(self, module, FunctionBuilder::new(&mut context.func, &mut scratch));
        body(&mut translator);
        let Translator { mut builder, translated, .. } = translator;
        builder.seal_all_blocks();
        builder.finalize(target);
        self.longest_function = self.longest_function.max(translated);

        module.define_function(id, &mut context).map_err(|error| format!("{error:?}"))?;
        let layout = context
            .compiled_code()
            .and_then(|code| code.buffer.frame_layout())
            .ok_or("the frame's size is unknown")?;
        Ok(layout.frame_to_fp_offset as usize + argument_bytes + 2 * size_of::<usize>())
    }
}

/// Builds one function.
struct Translator<'f, 's> {
    compiler: &'f mut Compiler<'s>,
    module: &'f mut JITModule,
    builder: FunctionBuilder<'f>,
    survey: &'s Survey,
    assumptions: Assumptions,
    /// The cells from the function's frame to the limit.
    room: Value,
    fuel: Variable,
    /// The number of instructions translated so far.
    translated: usize,
    /// The function's own routine, then each that is being inlined into it.
    activations: Vec<Activation<'s>>,
}

/// One routine's part in a function.
struct Activation<'s> {
    role: Role,
    routine: &'s Routine,
    code: Range<usize>,
    /// The cells from the function's frame to this one.
    offset: i64,
    /// By cell of the frame.
    registers: BTreeMap<u32, Register>,
    /// A bit for each register that may still be unset here.
    maybe_unset: u64,
    stack: Vec<Operand>,
    segment: Segment,
    targets: BTreeMap<usize, Target>,
    stubs: Vec<Stub>,
    /// Writes the registers to the frame, and passes the exit on.
    leave: Block,
}

#[derive(Clone, Copy)]
enum Role {
    Region,
    Called,
    /// `RET` goes to `returns`, and an exit goes on to `unwinds`.
    Inlined {
        returns: Block,
        unwinds: Block,
    },
}

#[derive(Clone, Copy)]
struct Register {
    variable: Variable,
    bit: u64,
    /// Its cell may differ from it.
    is_dirty: bool,
}

/// An address that jumps go to.
#[derive(Clone, Copy)]
struct Target {
    block: Block,
    maybe_unset: u64,
    is_translated: bool,
}

impl<'f, 's> Translator<'f, 's> {
    fn new(
        compiler: &'f mut Compiler<'s>,
        module: &'f mut JITModule,
        mut builder: FunctionBuilder<'f>,
    ) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let (room, fuel) = (builder.block_params(entry)[0], builder.declare_var(I64));
        let (survey, assumptions) = (compiler.survey, compiler.assumptions);
        let mut translator = Self {
            compiler,
            module,
            builder,
            survey,
            assumptions,
            room,
            fuel,
            translated: 0,
            activations: Vec::new(),
        };
        translator.load_fuel();
        translator
    }

    fn region(&mut self, code: Range<usize>, registers: &[u32], is_set: impl Fn(u32) -> bool) {
        let module = &self.survey.module;
        let routine = module.routine_at(code.start);
        self.activate(Role::Region, routine, code.clone(), 0);
        for &cell in registers {
            let value = self.load_frame_cell(cell);
            let is_assigned = |it: &Instruction| matches!(*it, Instruction::Set(at) | Instruction::SetLocal(at) if at == cell);
            let register = self.add_register(cell, value, module.code[code.clone()].iter().any(is_assigned));
            self.now().maybe_unset |= if is_set(cell) { 0 } else { register.bit };
        }
        for slot in 0..module.depth_at(code.start).unwrap_or(0) {
            let value = self.load_frame_cell(routine.frame_cells + slot);
            self.push(value);
        }
        self.finish_activation();
    }

    fn procedure(&mut self, number: usize) {
        let entry = self.builder.current_block().expect("the entry block is open");
        let arguments = self.builder.block_params(entry)[1..].to_vec();
        self.activate_procedure(Role::Called, number, 0, &arguments);
        self.finish_activation();
    }

    fn activate(&mut self, role: Role, routine: &'s Routine, code: Range<usize>, offset: i64) {
        let leave = self.cold_block();
        let (registers, targets, segment) = (BTreeMap::new(), BTreeMap::new(), Segment::default());
        let (stack, stubs) = (Vec::new(), Vec::new());
        self.activations.push(Activation {
            role,
            routine,
            code,
            offset,
            registers,
            maybe_unset: 0,
            stack,
            segment,
            targets,
            stubs,
            leave,
        });
    }

    fn add_register(&mut self, cell: u32, value: Value, is_dirty: bool) -> Register {
        let register = Register {
            variable: self.builder.declare_var(I64),
            bit: 1 << self.now().registers.len(),
            is_dirty,
        };
        self.builder.def_var(register.variable, value);
        self.now().registers.insert(cell, register);
        register
    }

    fn finish_activation(&mut self) {
        self.translate_reachable_code();
        self.build_exits();
        self.activations.pop();
    }

    /// The routine that is being translated.
    fn now(&mut self) -> &mut Activation<'s> {
        self.activations.last_mut().expect("code is translated inside an activation")
    }

    fn push(&mut self, value: Value) {
        self.now().stack.push(Operand::Word(value));
    }

    fn pop(&mut self) -> Operand {
        self.now().stack.pop().expect("the verifier counted the operands")
    }

    fn pop_word(&mut self) -> Value {
        let operand = self.pop();
        self.word(operand)
    }

    fn constant(&mut self, word: i64) -> Value {
        self.builder.ins().iconst(I64, word)
    }
}
