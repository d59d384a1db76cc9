//! From verified instructions to Cranelift's functions.
//!
//! A *region* (a loop, a call, or the rest of a routine) becomes a function that the host enters,
//! and each procedure that it calls becomes one too. Variables and operands are SSA values. They
//! reach the machine's cells only at an exit, which [`exits`] builds.

mod arithmetic;
mod calls;
mod compiler;
mod control;
mod division;
mod exits;
mod memory;
mod ranges;
mod select;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use arithmetic::{Operand, Word};
use comm_isa::{Instruction, Routine};
pub(crate) use compiler::{Assumptions, Compiler, Region};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_jit::JITModule;
use exits::{Segment, Stub};
use ranges::Known;

use crate::survey::Survey;

/// What earlier attempts at a function have shown must be assumed at its loops.
#[derive(Default)]
struct Widenings {
    /// By the activation's number and the loop's address, for each register.
    at: HashMap<(usize, usize), Vec<Known>>,
    /// This attempt assumed too much somewhere.
    are_outdated: bool,
    /// There have been enough attempts, and this one assumes nothing at any jump's target.
    assume_nothing: bool,
}

/// Builds one function.
struct Translator<'f, 's> {
    compiler: &'f mut Compiler<'s>,
    module: &'f mut JITModule,
    builder: FunctionBuilder<'f>,
    survey: &'s Survey,
    assumptions: Assumptions,
    /// The address of the first cell.
    ram: Value,
    fuel: Variable,
    /// The number of instructions translated so far.
    translated: usize,
    /// The function's own routine, then each that is being inlined into it.
    activations: Vec<Activation<'s>>,
    activation_count: usize,
    widenings: &'f mut Widenings,
}

/// One routine's part in a function.
struct Activation<'s> {
    number: usize,
    role: Role,
    routine: &'s Routine,
    code: Range<usize>,
    /// The cells from its frame to the limit.
    room: Variable,
    registers: Vec<Register>,
    /// For each register, at this point of the code.
    known: Vec<Known>,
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
    cell: u32,
    variable: Variable,
    /// Its cell may differ from it.
    is_dirty: bool,
}

/// An address that jumps go to.
#[derive(Clone)]
struct Target {
    block: Block,
    known: Vec<Known>,
    is_translated: bool,
}

impl<'f, 's> Translator<'f, 's> {
    fn new(
        compiler: &'f mut Compiler<'s>,
        module: &'f mut JITModule,
        mut builder: FunctionBuilder<'f>,
        widenings: &'f mut Widenings,
    ) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let (placeholder, fuel) = (builder.block_params(entry)[0], builder.declare_var(I64));
        let (survey, assumptions, activations) = (compiler.survey, compiler.assumptions, Vec::new());
        let mut translator = Self {
            compiler,
            module,
            builder,
            survey,
            assumptions,
            ram: placeholder,
            fuel,
            translated: 0,
            activations,
            activation_count: 0,
            widenings,
        };
        translator.ram = translator.fixed_field(std::mem::offset_of!(crate::jit::Exchange, ram));
        translator.load_fuel();
        translator
    }

    /// Returns what the registers must hold on entry, which takes in all that is `expected`.
    fn region(&mut self, code: Range<usize>, expected: &[(u32, Known)]) -> Vec<(u32, Known)> {
        let module = &self.survey.module;
        let routine = module.routine_at(code.start);
        self.activate(Role::Region, routine, code.clone(), self.parameters()[0]);
        for &(cell, known) in expected {
            let value = self.load_frame_cell(cell);
            let is_assigned = |it: &Instruction| matches!(*it, Instruction::Set(at) | Instruction::SetLocal(at) if at == cell);
            self.add_register(cell, value, known, module.code[code.clone()].iter().any(is_assigned));
        }
        for slot in 0..module.depth_at(code.start).unwrap_or(0) {
            let value = self.load_frame_cell(routine.frame_cells + slot);
            self.push_any(value);
        }
        let first =
            self.finish_activation().targets.remove(&code.start).expect("a region begins at a target");
        expected.iter().map(|(cell, _)| *cell).zip(first.known).collect()
    }

    fn procedure(&mut self, number: usize) {
        let arguments: Vec<_> =
            self.parameters()[1..].iter().map(|&it| Word::within(it, ranges::Range::ANY)).collect();
        self.activate_procedure(Role::Called, number, self.parameters()[0], &arguments);
        self.finish_activation();
    }

    /// The room, and then any arguments. Only the entry block may ask.
    fn parameters(&self) -> &[Value] {
        self.builder.block_params(self.builder.current_block().expect("the entry block is open"))
    }

    fn activate(&mut self, role: Role, routine: &'s Routine, code: Range<usize>, first_room: Value) {
        let room = self.builder.declare_var(I64);
        self.builder.def_var(room, first_room);
        self.activation_count += 1;
        let activation = Activation {
            number: self.activation_count,
            role,
            routine,
            code,
            room,
            registers: Vec::new(),
            known: Vec::new(),
            stack: Vec::new(),
            segment: Segment::default(),
            targets: BTreeMap::new(),
            stubs: Vec::new(),
            leave: self.cold_block(),
        };
        self.activations.push(activation);
    }

    fn add_register(&mut self, cell: u32, value: Value, known: Known, is_dirty: bool) {
        let variable = self.builder.declare_var(I64);
        self.builder.def_var(variable, value);
        self.now().registers.push(Register { cell, variable, is_dirty });
        self.now().known.push(known);
    }

    fn finish_activation(&mut self) -> Activation<'s> {
        self.translate_reachable_code();
        self.build_exits();
        self.activations.pop().expect("an activation was begun")
    }

    /// The routine that is being translated.
    fn now(&mut self) -> &mut Activation<'s> {
        self.activations.last_mut().expect("code is translated inside an activation")
    }

    fn push_any(&mut self, value: Value) {
        self.now().stack.push(Word::within(value, ranges::Range::ANY).into());
    }

    fn pop(&mut self) -> Operand {
        self.now().stack.pop().expect("the verifier counted the operands")
    }

    fn room(&mut self) -> Value {
        let room = self.now().room;
        self.builder.use_var(room)
    }

    fn constant(&mut self, word: i64) -> Value {
        self.builder.ins().iconst(I64, word)
    }
}
