//! Translates calls and returns into the graph. A call goes the first of three ways that applies:
//!
//! 1. A short procedure is *inlined*: its code is translated in place of the call.
//! 2. Of one that begins `if n < 2 then return n`, only that *base case* is inlined.
//! 3. Otherwise a node calls the procedure's own graph.
//!
//! A frame starts at the first argument on the stack. Inlined or not, it takes the memory cells
//! that the step engine (the interpreter) would give it. So the RAM fills at the same call, and an
//! *exit*, which hands the run back to that engine, has somewhere to write.
//!
//! A variable that is always *small* (63 bits) can be a *register*, a value of the graph. One that
//! may be larger is *boxed*: it stays in its cell. *Fuel* is the count of steps left.

use comm_vm::tier::Place;

use super::activation::Role;
use super::builder::{Builder, Next, frame_array};
use super::entry::Invocation;
use super::operand::{Form, Operand};
use super::registers::choose_for_procedure;
use crate::regions::routine_of;
use crate::ssa::{BlockId, End, Op, Saved, Type, Value};

/// Calls are inlined this deep. A third level was measured, and did not pay.
const INLINE_DEPTH: usize = 2;

/// Calls are inlined until a graph has this many instructions, which bounds the time to compile it.
const INLINING_BUDGET: usize = 500;

/// A base case is much shorter than a procedure, so those are inlined for longer.
const BASE_CASE_BUDGET: usize = 2 * INLINING_BUDGET;

impl Builder<'_, '_> {
    /// Translates the call, at `address`, of the procedure with this number.
    pub(super) fn translate_call(&mut self, number: usize, address: usize) -> Next {
        let is_inlined = self.activations.len() <= INLINE_DEPTH
            && self.translated < INLINING_BUDGET
            && self.regions.is_inlinable(number);
        if !is_inlined {
            self.guard(Op::RequireRoom, Type::Word, &[]);
        }
        let parameters = self.module.procedures[number].parameters as usize;
        let first_argument = self.stack.len() - parameters;
        let frame = self.stack_cell(first_argument);
        let invocation = Invocation {
            procedure: number,
            frame,
            arguments: self.pass_arguments(number, first_argument),
            links: self.links(number, frame, address + 1),
        };
        let result = if is_inlined {
            self.inline(&invocation)
        } else if self.translated < BASE_CASE_BUDGET && self.regions.base_case_end(number).is_some()
        {
            self.inline_base_case(&invocation)
        } else {
            self.call_graph(&invocation)
        };

        if self.feedback.is_small(Place::Result(routine_of(number))) {
            self.push(Operand::small(result));
        } else {
            self.store_frame_cell(frame, result);
            self.push(Operand::new(result, Form::Spilled));
        }
        self.begin_segment(address + 1);
        Next::At(address + 1)
    }

    /// Pops the arguments, and ends the segment, the run of code that an exit would repeat. Returns
    /// the arguments that go in registers; the others are then in their cells.
    fn pass_arguments(&mut self, number: usize, first_argument: usize) -> Vec<Value> {
        let registers = choose_for_procedure(self.regions, self.feedback, number);
        let mut is_boxed = Vec::new();
        for cell in 0..self.module.procedures[number].parameters {
            is_boxed.push(!self.feedback.is_small_variable(routine_of(number), cell));
        }
        self.settle_operands(|position, operand| {
            if position >= first_argument {
                is_boxed[position - first_argument]
            } else {
                !operand.is_small()
            }
        });

        let frame = self.stack_cell(first_argument);
        let arguments = self.stack.split_off(first_argument);
        let mut in_registers = Vec::new();
        for (cell, argument) in (0..).zip(arguments) {
            if registers.contains(&cell) {
                in_registers.push(argument.value);
            } else if argument.is_small() {
                self.store_frame_cell(frame + cell, argument.value);
            }
        }
        in_registers
    }

    /// The two cells after a callee's variables: the return address, and the distance back to the
    /// caller's frame. Machine code needs neither, so they are only written at an exit.
    fn links(&mut self, number: usize, frame: u32, return_address: usize) -> Vec<Saved> {
        let first_link = frame + self.module.procedures[number].cells();
        let distance = frame - self.current().frame;
        vec![
            self.link(first_link, return_address as i64),
            self.link(first_link + 1, distance.into()),
        ]
    }

    fn link(&mut self, cell: u32, integer: i64) -> Saved {
        Saved {
            cell,
            value: self.small_constant(integer),
            variable: None,
        }
    }

    fn inline(&mut self, invocation: &Invocation) -> Value {
        let returns = self.graph.add_block();
        self.begin_procedure(Role::Inlined { returns }, invocation);
        self.translate_activation();
        self.receive_result(returns)
    }

    /// About half of the calls in a branching recursion end in the base case, so its test is made
    /// here. The test changes nothing, and so the real call can start afresh if it fails.
    fn inline_base_case(&mut self, invocation: &Invocation) -> Value {
        let returns = self.graph.add_block();
        let real_call = self.graph.add_block();
        let fuel_before = self.fuel;
        let registers_before = self.registers.clone();
        let stack_before = self.stack.clone();
        self.begin_procedure(Role::BaseCase { returns, real_call }, invocation);
        self.translate_activation();

        self.block = real_call;
        self.fuel = fuel_before;
        self.registers = registers_before;
        self.stack = stack_before;
        let result = self.call_graph(invocation);
        let mut arguments = self.whole_state();
        arguments.push(result);
        self.end_block(End::Jump(returns, arguments));
        self.receive_result(returns)
    }

    /// Goes on in the block where an inlined call's returns meet. Its parameters are the caller's
    /// fuel, registers and operands, and then the result.
    fn receive_result(&mut self, returns: BlockId) -> Value {
        self.receive_state(returns);
        self.graph.add_parameter(returns, Type::Word)
    }

    fn call_graph(&mut self, invocation: &Invocation) -> Value {
        self.callees.push(invocation.procedure);
        let mut snapshot = self.snapshot(self.segment.address, &self.stack);
        snapshot.cells.extend(&invocation.links);
        let snapshot = self.graph.add_snapshot(snapshot);
        let call = Op::Call {
            procedure: invocation.procedure,
            frame: invocation.frame,
        };
        let mut inputs = vec![self.fuel];
        inputs.extend(&invocation.arguments);
        let result = self
            .graph
            .append(self.block, call, Type::Word, &inputs, Some(snapshot));
        self.receive_fuel();
        self.reload_state();
        result
    }

    /// No value lives across a call. The call stores them all in their cells, and they are read back.
    fn reload_state(&mut self) {
        for index in 0..self.registers.len() {
            let register = self.registers[index];
            let reload = Op::Reload {
                cell: register.cell,
                variable: Some(register.variable),
            };
            self.registers[index].value = self.emit_word(reload, &[register.value]);
        }
        for position in 0..self.stack.len() {
            let cell = self.stack_cell(position);
            let operand = self.stack[position];
            self.stack[position].value = if operand.is_spilled() {
                self.load_frame_cell(cell)
            } else {
                let variable = None;
                self.emit_word(Op::Reload { cell, variable }, &[operand.value])
            };
        }
    }

    pub(super) fn translate_return(&mut self) {
        let result = self.pop_result();
        self.end_segment();
        self.free_boxed_variables();
        match self.current().role {
            Role::Inlined { returns } | Role::BaseCase { returns, .. } => {
                let mut arguments = self.state_of_callers();
                arguments.push(result);
                self.end_block(End::Jump(returns, arguments));
            }
            Role::Called => {
                let fuel = self.fuel;
                self.end_block(End::Return { result, fuel });
            }
            Role::Root => unreachable!("the root's return is an exit"),
        }
    }

    /// The word to return. If it may be big, it has a reference of its own.
    fn pop_result(&mut self) -> Value {
        let operand = self.pop();
        let position = self.stack.len();
        let place = Place::Result(self.current().routine);
        if self.feedback.is_small(place) {
            self.convert_to_small(operand)
        } else {
            let operand = self.convert_to_word(operand, position);
            self.take_ownership(operand, position)
        }
    }

    fn free_boxed_variables(&mut self) {
        let routine = self.current().routine;
        let number = self.module.routines()[routine].procedure;
        let procedure = &self.module.procedures[number.expect("only a procedure returns")];
        for variable in &procedure.variables {
            if self.feedback.is_small_variable(routine, variable.address) {
                continue;
            }
            let cell = self.current().frame + variable.address;
            if let Some(length) = variable.length {
                self.emit_word(Op::FreeArray(frame_array(cell), length), &[]);
            } else {
                self.free_cell(cell);
            }
        }
    }
}
