//! Which functions to make for a region, and what they may assume.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use comm_isa::Instruction;
use comm_vm::Machine;
use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use super::ranges::{self, Known};
use super::{Translator, Widenings};
use crate::survey::{MOST_REGISTERS, Survey};

/// The attempts at a function that may widen its ranges. Most need three.
const MOST_ATTEMPTS: usize = 8;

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
    /// The frame's cells that it keeps in registers, each with what it must hold on entry.
    pub registers: Vec<(u32, Known)>,
    pub has_calls: bool,
}

pub(crate) struct Compiler<'s> {
    pub assumptions: Assumptions,
    pub(super) survey: &'s Survey,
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
    /// If it `guesses`, the code expects its variables to stay much as they are: positive, or small.
    pub fn compile(
        &mut self,
        module: &mut JITModule,
        machine: &Machine,
        code: Range<usize>,
        guesses: bool,
    ) -> Compiled<(Region, usize)> {
        let expect = |cell: u32| match machine.cells()[machine.frame_start() + cell as usize].small() {
            Some(small) if guesses => Known::set_within(ranges::Range::around(small << 1)),
            Some(_) => Known::set_within(ranges::Range::ANY),
            None => Known::NOTHING,
        };
        let expected: Vec<_> =
            self.choose_registers(machine, &code).into_iter().map(|cell| (cell, expect(cell))).collect();
        let mut registers = Vec::new();
        let mut signature = module.make_signature();
        signature.params.push(AbiParam::new(I64));
        let id = module.declare_anonymous_function(&signature).map_err(|error| error.to_string())?;
        self.define(module, id, signature, |translator| {
            registers = translator.region(code.clone(), &expected)
        })?;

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

    pub(super) fn function_of(&mut self, module: &mut JITModule, procedure: usize) -> FuncId {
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
        mut body: impl FnMut(&mut Translator<'_, 's>),
    ) -> Compiled<usize> {
        let argument_bytes = signature.params.len() * size_of::<i64>();
        let (target, mut context, mut widenings) =
            (module.target_config(), Context::new(), Widenings::default());
        for attempt in 1.. {
            (widenings.are_outdated, widenings.assume_nothing) = (false, attempt > MOST_ATTEMPTS);
            context.clear();
            context.func.signature = signature.clone();
            let mut scratch = FunctionBuilderContext::new();
            let mut translator = Translator::new(
                self,
                module,
                FunctionBuilder::new(&mut context.func, &mut scratch),
                &mut widenings,
            );
            body(&mut translator);
            let Translator { mut builder, translated, widenings, .. } = translator;
            if !widenings.are_outdated {
                builder.seal_all_blocks();
                builder.finalize(target);
                self.longest_function = self.longest_function.max(translated);
                break;
            }
        }

        module.define_function(id, &mut context).map_err(|error| format!("{error:?}"))?;
        let layout = context
            .compiled_code()
            .and_then(|code| code.buffer.frame_layout())
            .ok_or("the frame's size is unknown")?;
        Ok(layout.frame_to_fp_offset as usize + argument_bytes + 2 * size_of::<usize>())
    }
}
