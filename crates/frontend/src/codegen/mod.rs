//! From a checked tree to instructions: the textbook translation, an arm to a construct.

mod code;
mod generator;
mod optimize;
mod threads;

use code::{Code, Label};
use comm_isa::Instruction::{self, *};
use comm_isa::{Binding, Integer, Module, Source, SourceMap, Span, Variable};
use generator::{Generator, Home};

use crate::ast::{
    Declaration, Expression, ExpressionKind, Link, Name, Operator, Place, Procedure, Program,
    Shape, Statement, StatementKind, UnaryOperator,
};
use crate::syntax::end_of;
use crate::tree::scope::Scope;

pub(crate) fn generate(program: &Program, source: Source, optimizes: bool) -> Module {
    let mut module = Module::default();
    (module.wraps, module.shows_state) = (program.rules.zoo, program.shows_state);
    let mut generator = Generator {
        program,
        code: Code::default(),
        scope: Scope::new(&program.names),
        procedure_numbers: Scope::new(&program.names),
        first_free_cell: 0,
        is_in_procedure: false,
        atomic_depth: 0,
        bindings: Vec::new(),
    };
    for (number, procedure) in program.procedures.iter().enumerate() {
        generator
            .procedure_numbers
            .bind_global(procedure.name.symbol, number as u32);
    }
    module.globals = generator.lay_out(&program.globals);
    generator.first_free_cell = Variable::cells_in(&module.globals);
    generator.main();
    module.procedures = program
        .procedures
        .iter()
        .map(|procedure| generator.procedure(procedure))
        .collect();

    if optimizes {
        optimize::optimize(&mut generator.code, program.first_of_threads.is_some());
    }
    let mut map = SourceMap::new(source);
    map.bindings = generator.bindings;
    generator.code.assemble(&mut module, map);
    module
}

impl Generator<'_> {
    /// Gives each variable its cells, in the RAM or in the frame, and brings it into scope.
    fn lay_out(&mut self, declarations: &[Declaration]) -> Vec<Variable> {
        let mut layout = Vec::new();
        let is_local = self.is_in_procedure;
        let default = (is_local || self.program.rules.starts_at_zero).then_some(Integer::ZERO);
        for Declaration { name, shape } in declarations {
            let spelling = &self.program.names[name.symbol];
            let home = match *shape {
                Shape::Constant(ref value) => Home::Constant(value.clone()),
                Shape::Array(length) => Home::Array {
                    address: Variable::append(&mut layout, spelling, Some(length), default.clone()),
                    is_local,
                    length,
                },
                Shape::Scalar(ref initial) => {
                    let initial = initial.clone().or(default.clone());
                    let may_be_unset = initial.is_none();
                    Home::Cell {
                        address: Variable::append(&mut layout, spelling, None, initial),
                        is_local,
                        may_be_unset,
                    }
                }
            };
            match is_local {
                true => self.scope.bind_local(name.symbol, home),
                false => self.scope.bind_global(name.symbol, home),
            }
        }
        layout
    }

    fn main(&mut self) {
        self.block(&self.program.body);
        if let Some(result) = &self.program.result {
            self.expression(result);
            self.code.emit(Print, result.span);
        }
        if !self.program.procedures.is_empty() {
            self.code
                .emit(Halt, end_of_block(&self.program.body, Span::default()));
        }
    }

    fn procedure(&mut self, procedure: &Procedure) -> comm_isa::Procedure {
        self.is_in_procedure = true;
        let mut compiled = comm_isa::Procedure::new(&self.program.names[procedure.name.symbol], 0);
        compiled.parameters = procedure.parameters as u32;
        compiled.variables = self.lay_out(&procedure.variables);
        self.code.begin_procedure();
        self.block(&procedure.body);
        self.code.push(0, end_of(procedure.span));
        self.code.emit(Return, end_of(procedure.span));
        self.scope.unbind_to(0);
        compiled
    }

    fn block(&mut self, block: &[Statement]) {
        let depth = self.scope.depth();
        let end = end_of_block(block, Span::default());
        block
            .iter()
            .for_each(|statement| self.statement(statement, end));
        self.scope.unbind_to(depth);
    }

    fn statement(&mut self, statement: &Statement, block_end: Span) {
        let span = statement.span;
        if !matches!(statement.kind, StatementKind::While(..)) {
            self.mark_step(statement);
        }
        match &statement.kind {
            StatementKind::Skip => self.code.emit(Noop, span),
            StatementKind::Assign(place, value) => {
                self.index(place);
                self.expression(value);
                self.store(place, span);
            }
            StatementKind::New(name, value) => {
                self.expression(value);
                let address = self.first_free_cell + self.scope.depth() as u32;
                self.code.emit(Set(address), end_of(span));
                self.scope.bind_local(
                    name.symbol,
                    Home::Cell {
                        address,
                        is_local: false,
                        may_be_unset: false,
                    },
                );
                self.bindings.push(Binding::new(
                    &self.program.names[name.symbol],
                    address,
                    end_of(span).to(block_end),
                ));
            }
            StatementKind::Print(value) => {
                self.expression(value);
                self.code.emit(Print, span);
            }
            StatementKind::If(condition, then, otherwise) => {
                let (skip_then, end) = (self.code.label(), self.code.label());
                self.jump_if(false, condition, skip_then);
                self.block(then);
                if otherwise.is_some() {
                    self.code.jump(end, end_of_block(then, condition.span));
                }
                self.code.place(skip_then);
                self.block(otherwise.as_deref().unwrap_or_default());
                self.code.place(end);
            }
            StatementKind::While(condition, body) => {
                let (test, end) = (self.code.label(), self.code.label());
                self.code.place(test);
                self.mark_step(statement);
                self.jump_if(false, condition, end);
                self.block(body);
                self.code.jump(test, end_of(span));
                self.code.place(end);
            }
            StatementKind::Block(body) => self.block(body),
            StatementKind::Call { procedure, .. } => {
                statement
                    .expressions()
                    .for_each(|operand| self.expression(operand));
                self.code
                    .emit(Call(self.number_of(*procedure)), procedure.span.to(span));
                self.mark_step_of_result(statement);
                self.deliver(statement);
            }
            StatementKind::Return(value) => {
                self.expression(value);
                self.code.emit_all(&vec![Commit; self.atomic_depth], span);
                let ending: &[_] = match self.program.first_of_threads {
                    _ if self.is_in_procedure => &[Return],
                    // Another thread may join main, and ask for this.
                    Some(_) => &[Halt],
                    None => &[Pop, Halt],
                };
                self.code.emit_all(ending, span);
            }
            StatementKind::Assert(condition) => {
                let holds = self.code.label();
                self.jump_if(true, condition, holds);
                self.code.emit(Fail, span);
                self.code.place(holds);
            }
            StatementKind::Spawn { procedure, .. } => {
                statement
                    .expressions()
                    .for_each(|operand| self.expression(operand));
                self.code.emit(Spawn(self.number_of(*procedure)), span);
                self.deliver(statement);
            }
            StatementKind::Join { .. } => {
                statement
                    .expressions()
                    .for_each(|operand| self.expression(operand));
                self.code.emit(Join, span);
                self.deliver(statement);
            }
            StatementKind::Await(_) => self.atomic(std::slice::from_ref(statement), span),
            StatementKind::Atomic(body) => self.atomic(body, span),
        }
    }

    fn number_of(&self, procedure: Name) -> u32 {
        *self
            .procedure_numbers
            .get(procedure.symbol)
            .expect("the checks found the procedure")
    }

    /// Takes a statement's result off the stack, into its target if it has one.
    fn deliver(&mut self, statement: &Statement) {
        match statement.target() {
            Some(target) => self.store(target, statement.span),
            None => self.code.emit(Pop, statement.span),
        }
    }

    fn expression(&mut self, expression: &Expression) {
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Integer(value) => self.code.push(value.clone(), span),
            ExpressionKind::Boolean(truth) => self.code.push(*truth, span),
            ExpressionKind::Read(place) => {
                self.index(place);
                self.load(place, span);
            }
            ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExpressionKind::Chain(_, links) if self.short_circuit(links).is_some() => {
                self.choose(expression, span, |this, truth| this.code.push(truth, span));
            }
            ExpressionKind::Chain(first, links) => {
                self.expression(first);
                for link in links {
                    self.expression(&link.operand);
                    self.code.emit_all(instructions(link.operator), link.span);
                }
            }
            ExpressionKind::Conditional(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.choose(condition, span, |this, truth| {
                    this.expression(if truth { then } else { otherwise })
                });
            }
        }
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &Expression, span: Span) {
        if operator == UnaryOperator::Negate {
            self.code.push(0, span);
        }
        self.expression(operand);
        match operator {
            UnaryOperator::Negate => self.code.emit(Sub, span),
            UnaryOperator::Not | UnaryOperator::IsZero => self.code.emit(Not, span),
            UnaryOperator::IsEven => {
                self.code.push(2, span);
                self.code.emit_all(&[Mod, Not], span);
            }
        }
    }

    /// The value that `branch` pushes for the truth of `condition`.
    fn choose(&mut self, condition: &Expression, span: Span, branch: impl Fn(&mut Self, bool)) {
        let (otherwise, end) = (self.code.label(), self.code.label());
        self.jump_if(false, condition, otherwise);
        branch(self, true);
        self.code.jump(end, span);
        self.code.place(otherwise);
        branch(self, false);
        self.code.place(end);
    }

    /// For `and` and `or`, the truth of an operand that settles the whole chain.
    fn short_circuit(&self, links: &[Link]) -> Option<bool> {
        let operator = links[0].operator;
        (matches!(operator, Operator::And | Operator::Or) && !self.program.rules.zoo)
            .then_some(operator == Operator::Or)
    }

    /// Jumps to `target` if the condition has this `truth`, and otherwise goes on.
    fn jump_if(&mut self, truth: bool, condition: &Expression, target: Label) {
        match &condition.kind {
            ExpressionKind::Unary(UnaryOperator::Not, operand) if !self.program.rules.zoo => {
                return self.jump_if(!truth, operand, target);
            }
            ExpressionKind::Chain(first, links)
                if let Some(settling) = self.short_circuit(links) =>
            {
                let past = self.code.label();
                let mut operand = &**first;
                for link in links {
                    self.jump_if(
                        settling,
                        operand,
                        if settling == truth { target } else { past },
                    );
                    operand = &link.operand;
                }
                self.jump_if(truth, operand, target);
                return self.code.place(past);
            }
            _ => self.expression(condition),
        }
        if truth {
            self.code.emit(Not, condition.span);
        }
        self.code.jump_if_zero(target, condition.span);
    }

    fn home(&self, place: &Place) -> Home {
        self.scope
            .get(place.name.symbol)
            .expect("the checks found the variable")
            .clone()
    }

    fn index(&mut self, place: &Place) {
        place.index.iter().for_each(|index| self.expression(index));
    }

    fn load(&mut self, place: &Place, span: Span) {
        let instruction = match self.home(place) {
            Home::Constant(value) => return self.code.push(value, span),
            Home::Cell {
                address,
                is_local: true,
                ..
            } => GetLocal(address),
            Home::Cell {
                address,
                may_be_unset: true,
                ..
            } => Read(address),
            Home::Cell { address, .. } => Get(address),
            Home::Array {
                address,
                is_local: true,
                length,
            } => GetLocalElement(address, length),
            Home::Array {
                address, length, ..
            } => GetElement(address, length),
        };
        self.code.emit(instruction, span);
    }

    fn store(&mut self, place: &Place, span: Span) {
        let instruction = match self.home(place) {
            Home::Constant(_) => unreachable!("the checks refuse an assignment to a constant"),
            Home::Cell {
                address,
                is_local: true,
                ..
            } => SetLocal(address),
            Home::Cell { address, .. } => Set(address),
            Home::Array {
                address,
                is_local: true,
                length,
            } => SetLocalElement(address, length),
            Home::Array {
                address, length, ..
            } => SetElement(address, length),
        };
        self.code.emit(instruction, span);
    }
}

fn instructions(operator: Operator) -> &'static [Instruction] {
    match operator {
        Operator::Or => &[Or],
        Operator::And => &[And],
        Operator::Equal => &[Eq],
        Operator::NotEqual => &[Eq, Not],
        Operator::Less => &[Lt],
        Operator::LessOrEqual => &[Gt, Not],
        Operator::Greater => &[Gt],
        Operator::GreaterOrEqual => &[Lt, Not],
        Operator::Add => &[Add],
        Operator::Subtract => &[Sub],
        Operator::Multiply => &[Mul],
        Operator::Divide => &[Div],
        Operator::Remainder => &[Mod],
    }
}

fn end_of_block(block: &[Statement], if_empty: Span) -> Span {
    end_of(block.last().map_or(if_empty, |last| last.span))
}
