//! How a graph begins: where its variables get their first values.
//!
//! The *root* is the graph that the *host*, the Rust code around it, enters in mid-run (*on-stack
//! replacement*). It finds its variables and operands in the machine's memory cells. An *entry
//! guard* says what the host has checked of one: that it is *small* (63 bits), for instance, or
//! *wide* (two words).
//!
//! A procedure's graph gets its arguments from its caller, and its locals start as 0. In both, a
//! *register* is a variable that is kept as a value of the graph, and not in its cell.

use std::ops::Range as Addresses;

use comm_isa::Instruction::{self, Add, GetLocal, Mod, Push, Sub};
use comm_vm::tier::routine_number;

use super::activation::Role;
use super::builder::{Builder, frame_array};
use super::operand::Operand;
use super::registers::{EntryGuard, Expectation, choose_for_procedure};
use crate::regions::routine_of;
use crate::ssa::{Op, Range, Saved, Speculation, SpeculationKind, Type, Value};

/// A procedure as it is entered.
#[derive(Clone)]
pub(super) struct Invocation {
    pub procedure: usize,
    /// Where its frame starts, in cells from the graph's.
    pub frame: u32,
    /// The arguments that go in registers. The others are in their cells.
    pub arguments: Vec<Value>,
    /// The return address and the distance to the caller's frame, as the interpreter's call would
    /// store them.
    pub links: Vec<Saved>,
}

impl Builder<'_, '_> {
    /// Builds the graph of code that the host enters at `entry`, once it has checked the guards.
    pub(super) fn build_root(
        &mut self,
        code: Addresses<usize>,
        entry: usize,
        guards: &[EntryGuard],
    ) {
        let routine = routine_number(self.module, code.start);
        self.begin_activation(Role::Root, routine, code, 0, Vec::new());
        let first_operand = self.module.routines()[routine].frame_cells;
        let mut wide_variables = 0;
        for &EntryGuard { cell, expectation } in guards {
            let value = match expectation {
                Expectation::Small(range) => match range.constant() {
                    Some(word) => self.graph.constant(word),
                    None => self.entered(cell, Some(range)),
                },
                Expectation::SmallOrUnset => self.entered(cell, None),
                Expectation::Wide { .. } => {
                    let value = self.emit(Op::EnteredWide(wide_variables), Type::Wide, &[]);
                    wide_variables += 1;
                    value
                }
            };
            if cell < first_operand {
                self.add_register(cell, value);
            } else {
                self.push(Operand::small(value));
            }
        }
        self.translate_from(entry);
    }

    /// The word that the host has left in a cell.
    fn entered(&mut self, cell: u32, range: Option<Range>) -> Value {
        let op = Op::Entered {
            cell,
            variable: self.next_variable,
            range,
        };
        self.emit_word(op, &[])
    }

    /// Builds a procedure's graph, whose parameters are the arguments that go in registers.
    /// Returns their cells.
    pub(super) fn build_procedure(&mut self, number: usize) -> Vec<u32> {
        let registers = choose_for_procedure(self.regions, self.feedback, number);
        let mut cells = Vec::new();
        let mut arguments = Vec::new();
        for cell in 0..self.module.procedures[number].parameters {
            if registers.contains(&cell) {
                cells.push(cell);
                arguments.push(self.graph.add_parameter(self.block, Type::Word));
            }
        }
        let invocation = Invocation {
            procedure: number,
            frame: 0,
            arguments,
            links: Vec::new(),
        };
        self.begin_procedure(Role::Called, &invocation);
        self.begin_segment(self.current().code.start);
        self.require_fuel(0);
        self.speculate_on_arguments(&cells, &invocation.arguments);
        self.translate_activation();
        cells
    }

    /// Guesses that a parameter `n` is *short*, 29 bits and a sign, and checks that once. Then no
    /// `n - 1` needs a check for overflow, and `n % d` can take a cheaper division. A guess that
    /// has failed before is not made again.
    fn speculate_on_arguments(&mut self, cells: &[u32], arguments: &[Value]) {
        let addresses = self.current().code.clone();
        let speculation = Speculation {
            address: addresses.start,
            kind: SpeculationKind::ShortArguments,
        };
        if self.feedback.failed_speculations.contains(&speculation) {
            return;
        }
        let code = &self.module.code[addresses];
        for (&cell, &argument) in cells.iter().zip(arguments) {
            if is_counter_or_dividend(cell, code) {
                self.speculate(Op::RequireWithin(Range::SHORT), argument, speculation);
            }
        }
    }

    /// Begins to translate a procedure, called or inlined, and gives each variable its first value.
    pub(super) fn begin_procedure(&mut self, role: Role, invocation: &Invocation) {
        let number = invocation.procedure;
        let mut code = self.regions.code_of(number);
        if let Role::BaseCase { .. } = role {
            let end = self.regions.base_case_end(number);
            code.end = end.expect("the procedure has a base case");
        }
        let links = invocation.links.clone();
        self.begin_activation(role, routine_of(number), code, invocation.frame, links);

        let registers = choose_for_procedure(self.regions, self.feedback, number);
        let procedure = &self.module.procedures[number];
        let zero = self.small_constant(0);
        let mut arguments = invocation.arguments.iter().copied();
        for variable in &procedure.variables {
            let cell = invocation.frame + variable.address;
            if registers.contains(&variable.address) {
                // The parameters come first, so the arguments run out where the locals begin.
                self.add_register(cell, arguments.next().unwrap_or(zero));
            } else if let Some(length) = variable.length {
                let count = self.small_constant(length.into());
                self.emit_word(Op::Fill(frame_array(cell)), &[zero, count, zero]);
            } else if variable.address >= procedure.parameters {
                self.store_frame_cell(cell, zero);
            }
        }
    }
}

/// Whether the code has `n + constant`, `n - constant` or `n % local`, for the `n` in this cell.
fn is_counter_or_dividend(cell: u32, code: &[Instruction]) -> bool {
    code.windows(3).any(|expression| match *expression {
        [GetLocal(read), Push(_), Add | Sub] | [GetLocal(read), GetLocal(_), Mod] => read == cell,
        _ => false,
    })
}
