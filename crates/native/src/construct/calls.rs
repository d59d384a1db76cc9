//! Calls and returns. A frame takes the cells that the step engine would give it, inlined or not,
//! so the RAM fills at the same call and an exit has somewhere to write.

use comm_isa::Instruction::{Add, GetLocal, Mod, Push, Sub};
use comm_vm::tier::Place;

use super::builder::{Builder, Role};
use super::control::Next;
use super::operand::{Form, Operand};
use super::registers::{MOST_REGISTERS, by_use};
use crate::ssa::{Cell, End, Op, Range, Saved, Space, Speculation, SpeculationKind, Type, Value};

/// Calls are inlined this deep, until a graph has this many instructions.
const INLINE_DEPTH: usize = 2;
const INLINING_BUDGET: usize = 500;

impl Builder<'_, '_> {
    /// Builds a procedure's graph, whose parameters are the arguments that go in registers. Returns their cells.
    pub(super) fn procedure(&mut self, number: usize) -> Vec<u32> {
        let registers = self.registers_of(number);
        let parameters = 0..self.module.procedures[number].parameters;
        let passed: Vec<u32> = parameters.filter(|cell| registers.contains(cell)).collect();
        let arguments: Vec<Value> = passed
            .iter()
            .map(|_| self.graph.add_parameter(self.block, Type::Word))
            .collect();
        self.activate_procedure(Role::Called, number, 0, &arguments, Vec::new());
        self.begin_segment(self.now().code.start);
        self.require_fuel(0);
        self.bound_parameters(number, &passed, &arguments);
        self.translate_activation();
        passed
    }

    /// With one guard on a parameter `n`, no `n - 1` needs one, and `n % d` takes a short division.
    fn bound_parameters(&mut self, number: usize, cells: &[u32], arguments: &[Value]) {
        let code = &self.module.code[self.regions.code_of(number)];
        let speculation = Speculation {
            address: self.now().code.start,
            kind: SpeculationKind::ShortArguments,
        };
        if self.feedback.failed_speculations.contains(&speculation) {
            return;
        }
        for (&cell, &argument) in cells.iter().zip(arguments) {
            let is_counter =
                |run: &[_]| matches!(*run, [GetLocal(read), Push(_), Add | Sub] if read == cell);
            let is_dividend =
                |run: &[_]| matches!(*run, [GetLocal(read), GetLocal(_), Mod] if read == cell);
            if code
                .windows(3)
                .any(|run| is_counter(run) || is_dividend(run))
            {
                self.speculate(Op::RequireWithin(Range::SHORT), argument, speculation);
            }
        }
    }

    /// The cells of a procedure's frame that are SSA values: its most used small variables, and then any others.
    fn registers_of(&mut self, number: usize) -> Vec<u32> {
        let mut cells = by_use(self.regions, &self.regions.code_of(number));
        let singles = self.module.procedures[number]
            .variables
            .iter()
            .filter(|variable| variable.length.is_none());
        let unused: Vec<u32> = singles
            .map(|variable| variable.address)
            .filter(|cell| !cells.contains(cell))
            .collect();
        cells.extend(unused);
        cells.retain(|&cell| {
            self.feedback.is_small(Place::Variable {
                routine: number + 1,
                cell,
            })
        });
        cells.truncate(MOST_REGISTERS);
        cells
    }

    /// Begins a procedure. Its locals start as 0, and its parameters in memory have their values.
    fn activate_procedure(
        &mut self,
        role: Role,
        number: usize,
        frame: u32,
        arguments: &[Value],
        links: Vec<Saved>,
    ) {
        let registers = self.registers_of(number);
        let procedure = &self.module.procedures[number];
        let mut code = self.regions.code_of(number);
        if let Role::Inlined { calls: Some(_), .. } = role {
            code.end = self
                .regions
                .base_case_end(number)
                .expect("the procedure has a base case");
        }
        self.activate(role, number + 1, code, frame, links);
        let zero = self.graph.constant(0);
        let mut arguments = arguments.iter().copied();
        for variable in &procedure.variables {
            let offset = frame + variable.address;
            if registers.contains(&variable.address) {
                self.add_register(offset, arguments.next().unwrap_or(zero));
            } else if let Some(length) = variable.length {
                let count = self.graph.constant(i64::from(length) << 1);
                self.word(
                    Op::Fill(Cell {
                        space: Space::Frame,
                        offset,
                        is_array: true,
                    }),
                    &[zero, count, zero],
                );
            } else if variable.address >= procedure.parameters {
                self.word(Op::Store(Cell::single(Space::Frame, offset)), &[zero]);
            }
        }
    }

    pub(super) fn call(&mut self, address: usize, number: usize) -> Next {
        let procedure = &self.module.procedures[number];
        let first_argument = self.stack.len() - procedure.parameters as usize;
        let frame = self.stack_cell(first_argument);
        let is_inlined = self.activations.len() <= INLINE_DEPTH
            && self.translated < INLINING_BUDGET
            && self.regions.is_inlinable(number);
        if !is_inlined {
            self.guard(Op::RequireRoom, Type::Word, &[]);
        }
        let arguments = self.pass_arguments(number, first_argument);

        let distance = frame - self.now().frame;
        let links = [address as i64 + 1, distance.into()]
            .into_iter()
            .zip(frame + procedure.cells()..);
        let links = links.map(|(link, cell)| Saved {
            cell,
            value: self.graph.constant(link << 1),
            variable: None,
        });
        let links = links.collect();
        let result = if is_inlined {
            self.inline(number, frame, &arguments, links)
        } else if self.translated < 2 * INLINING_BUDGET
            && self.regions.base_case_end(number).is_some()
        {
            self.inline_base_case(number, frame, &arguments, links)
        } else {
            self.call_graph(number, frame, &arguments, links)
        };

        if self.feedback.is_small(Place::Result(number + 1)) {
            self.push(Operand::small(result));
        } else {
            self.word(Op::Store(Cell::single(Space::Frame, frame)), &[result]);
            self.push(Operand::new(result, Form::Stacked));
        }
        self.begin_segment(address + 1);
        Next::At(address + 1)
    }

    /// Ends the segment. Returns the arguments that go in registers; the others are then in their cells.
    fn pass_arguments(&mut self, number: usize, first: usize) -> Vec<Value> {
        let registers = self.registers_of(number);
        let cells = 0..(self.stack.len() - first) as u32;
        let is_boxed: Vec<bool> = cells
            .map(|cell| {
                !self.feedback.is_small(Place::Variable {
                    routine: number + 1,
                    cell,
                })
            })
            .collect();
        self.settle_operands(|position, operand| match position.checked_sub(first) {
            Some(parameter) => is_boxed[parameter],
            None => !operand.is_small(),
        });
        let frame = self.stack_cell(first);
        let mut in_registers = Vec::new();
        for (argument, cell) in self.stack.split_off(first).into_iter().zip(0..) {
            if registers.contains(&cell) {
                in_registers.push(argument.value);
            } else if argument.is_small() {
                self.word(
                    Op::Store(Cell::single(Space::Frame, frame + cell)),
                    &[argument.value],
                );
            }
        }
        in_registers
    }

    fn inline(
        &mut self,
        number: usize,
        frame: u32,
        arguments: &[Value],
        links: Vec<Saved>,
    ) -> Value {
        let returns = self.graph.add_block();
        self.activate_procedure(
            Role::Inlined {
                returns,
                calls: None,
            },
            number,
            frame,
            arguments,
            links,
        );
        self.translate_activation();
        self.receive_state(returns);
        self.graph.add_parameter(returns, Type::Word)
    }

    /// Half of a recursion's calls are its leaves, so the callee's first test is made here. It changes
    /// nothing, and so the call can start afresh if the test fails.
    fn inline_base_case(
        &mut self,
        number: usize,
        frame: u32,
        arguments: &[Value],
        links: Vec<Saved>,
    ) -> Value {
        let (returns, calls) = (self.graph.add_block(), self.graph.add_block());
        let before = (self.fuel, self.registers.clone(), self.stack.clone());
        self.activate_procedure(
            Role::Inlined {
                returns,
                calls: Some(calls),
            },
            number,
            frame,
            arguments,
            links.clone(),
        );
        self.translate_activation();

        self.block = calls;
        (self.fuel, self.registers, self.stack) = before;
        let result = self.call_graph(number, frame, arguments, links);
        let mut state = self.state(self.registers.len(), self.stack.len());
        state.push(result);
        self.end_block(End::Jump(returns, state));
        self.receive_state(returns);
        self.graph.add_parameter(returns, Type::Word)
    }

    fn call_graph(
        &mut self,
        procedure: usize,
        frame: u32,
        arguments: &[Value],
        links: Vec<Saved>,
    ) -> Value {
        self.called.push(procedure);
        let mut snapshot = self.snapshot(self.segment.address, &self.stack);
        snapshot.cells.extend(links);
        let snapshot = self.graph.add_snapshot(snapshot);
        let inputs = [&[self.fuel], arguments].concat();
        let result = self.graph.append(
            self.block,
            Op::Call { procedure, frame },
            Type::Word,
            &inputs,
            Some(snapshot),
        );

        self.receive_fuel();
        for index in 0..self.registers.len() {
            let register = self.registers[index];
            let reload = Op::Reload {
                cell: register.cell,
                variable: Some(register.variable),
            };
            self.registers[index].value = self.word(reload, &[register.value]);
        }
        for position in 0..self.stack.len() {
            let (cell, operand) = (self.stack_cell(position), self.stack[position]);
            self.stack[position].value = if operand.is_in_its_cell() {
                self.word(Op::Load(Cell::single(Space::Frame, cell)), &[])
            } else {
                self.word(
                    Op::Reload {
                        cell,
                        variable: None,
                    },
                    &[operand.value],
                )
            };
        }
        result
    }

    pub(super) fn return_to_caller(&mut self) {
        let routine = self.now().routine;
        let operand = self.pop();
        let result = if self.feedback.is_small(Place::Result(routine)) {
            self.small_from(operand)
        } else {
            let operand = self.word_from(operand, self.stack.len());
            self.take(operand, self.stack.len())
        };
        self.end_segment();
        for variable in &self.module.procedures[routine - 1].variables {
            if !self.feedback.is_small(Place::Variable {
                routine,
                cell: variable.address,
            }) {
                let offset = self.now().frame + variable.address;
                match variable.length {
                    None => self.free_cell(offset),
                    Some(length) => {
                        self.word(
                            Op::FreeArray(
                                Cell {
                                    space: Space::Frame,
                                    offset,
                                    is_array: true,
                                },
                                length,
                            ),
                            &[],
                        );
                    }
                }
            }
        }
        let Role::Inlined { returns, .. } = self.now().role else {
            return self.end_block(End::Return {
                result,
                fuel: self.fuel,
            });
        };
        let mut arguments = self.state(self.now().first_register, self.now().first_operand);
        arguments.push(result);
        self.end_block(End::Jump(returns, arguments));
    }
}
