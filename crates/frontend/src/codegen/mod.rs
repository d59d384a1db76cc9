//! From a checked tree to instructions for a stack machine.
//!
//! The generator walks the tree once, and keeps two promises. The code of an expression leaves
//! one more value on the stack. The code of a statement leaves the stack as it found it.
//! So the code of a whole is the code of its parts, with a few instructions between them.
//! With `n` in cell 0, `while 0 < n do n := n - 1 done` becomes:
//!
//! ```text
//! test:  PUSH 0, READ 0, LT      0 < n
//!        JMPZ end
//!        READ 0, PUSH 1, SUB     n - 1
//!        SET 0
//!        JMP test
//! end:
//! ```
//!
//! A label such as `end` names a place whose address is not known yet. Each instruction is given
//! the span of the source that it comes from, so that a fault can point there.
//!
//! This file has statements and expressions. `variables.rs` finds each name its cell, `threads.rs`
//! has atomic blocks, `optimize/` shortens the code, and `code.rs` turns labels into addresses.

mod code;
mod generator;
mod optimize;
mod threads;
mod variables;

use code::Label;
use comm_isa::Instruction::{self, *};
use comm_isa::{Module, Source, SourceMap, Span};
use generator::{Generator, Region};

use crate::ast::{
    Expression, ExpressionKind, Link, Operator, Procedure, Program, Statement, StatementKind,
    UnaryOperator,
};
use crate::syntax::end_of;

/// Whether the code goes through the optimiser.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Optimization {
    On,
    Off,
}

/// Compiles a program that has passed the checks. The main program's code comes first.
pub(crate) fn generate(program: &Program, source: Source, optimization: Optimization) -> Module {
    let mut module = Module::default();
    module.wraps = program.rules.zoo;
    module.shows_state = program.shows_state;

    let mut generator = Generator::new(program);
    module.globals = generator.lay_out_globals();
    generator.main();
    for procedure in &program.procedures {
        module.procedures.push(generator.procedure(procedure));
    }
    if optimization == Optimization::On {
        optimize::optimize(&mut generator.code, program);
    }

    let mut source_map = SourceMap::new(source);
    source_map.bindings = generator.bindings;
    generator.code.assemble(&mut module, source_map);
    module
}

// Statements.
impl Generator<'_> {
    fn main(&mut self) {
        let program = self.program;
        self.block(&program.body);
        if let Some(result) = &program.result {
            self.expression(result);
            self.code.emit(Print, result.span);
        }
        // A run ends at the end of the code, but it must not go on into a procedure.
        if !program.procedures.is_empty() {
            let end = end_of_block(&program.body).unwrap_or_default();
            self.code.emit(Halt, end);
        }
    }

    fn procedure(&mut self, procedure: &Procedure) -> comm_isa::Procedure {
        let name = &self.program.names[procedure.name.symbol];
        // Its entry stays 0 until the code is assembled.
        let mut compiled = comm_isa::Procedure::new(name, 0);
        compiled.parameters = procedure.parameters as u32;
        compiled.variables = self.lay_out(&procedure.variables, Region::Frame);

        self.is_in_procedure = true;
        self.code.begin_procedure();
        self.block(&procedure.body);
        // A procedure that comes to its end returns 0.
        self.code.push(0, end_of(procedure.span));
        self.code.emit(Return, end_of(procedure.span));
        self.scope.unbind_to(0);
        compiled
    }

    fn block(&mut self, block: &[Statement]) {
        let outer_depth = self.scope.depth();
        let block_end = end_of_block(block).unwrap_or_default();
        for statement in block {
            self.statement(statement, block_end);
        }
        self.scope.unbind_to(outer_depth);
    }

    /// `block_end` is where the scope of a `new` ends.
    fn statement(&mut self, statement: &Statement, block_end: Span) {
        let span = statement.span;
        // Where there are threads, a marker tells the scheduler that a statement begins. A loop
        // emits its own, so that it is met before each test.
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
                let address = self.bind_new(*name, end_of(span).to(block_end));
                self.code.emit(Set(address), end_of(span));
            }
            StatementKind::Print(value) => {
                self.expression(value);
                self.code.emit(Print, span);
            }
            StatementKind::If(condition, then, otherwise) => {
                self.if_statement(condition, then, otherwise.as_deref());
            }
            StatementKind::While(condition, body) => self.while_loop(statement, condition, body),
            StatementKind::Block(body) => self.block(body),
            StatementKind::Assert(condition) => self.assertion(condition, span),
            StatementKind::Return(value) => self.return_statement(value, span),
            StatementKind::Call { procedure, .. } => {
                let number = self.procedure_number(*procedure);
                self.push_operands(statement);
                self.code.emit(Call(number), procedure.span.to(span));
                self.mark_step_of_result(statement);
                self.pop_result(statement);
            }
            StatementKind::Spawn { procedure, .. } => {
                let number = self.procedure_number(*procedure);
                self.push_operands(statement);
                self.code.emit(Spawn(number), span);
                self.pop_result(statement);
            }
            StatementKind::Join { .. } => {
                self.push_operands(statement);
                self.code.emit(Join, span);
                self.pop_result(statement);
            }
            // An `await` by itself is an atomic block that holds nothing else.
            StatementKind::Await(_) => self.atomic(std::slice::from_ref(statement), span),
            StatementKind::Atomic(body) => self.atomic(body, span),
        }
    }

    /// ```text
    ///             condition, JMPZ skip_then
    ///             then, JMP end
    /// skip_then:  otherwise
    /// end:
    /// ```
    fn if_statement(
        &mut self,
        condition: &Expression,
        then: &[Statement],
        otherwise: Option<&[Statement]>,
    ) {
        let skip_then = self.code.new_label();
        let end = self.code.new_label();
        self.jump_if(false, condition, skip_then);
        self.block(then);
        if otherwise.is_some() {
            let then_end = end_of_block(then).unwrap_or(end_of(condition.span));
            self.code.jump(end, then_end);
        }
        self.code.place_label(skip_then);
        if let Some(otherwise) = otherwise {
            self.block(otherwise);
        }
        self.code.place_label(end);
    }

    /// ```text
    /// test:  condition, JMPZ end
    ///        body, JMP test
    /// end:
    /// ```
    fn while_loop(&mut self, statement: &Statement, condition: &Expression, body: &[Statement]) {
        let test = self.code.new_label();
        let end = self.code.new_label();
        self.code.place_label(test);
        self.mark_step(statement);
        self.jump_if(false, condition, end);
        self.block(body);
        self.code.jump(test, end_of(statement.span));
        self.code.place_label(end);
    }

    fn assertion(&mut self, condition: &Expression, span: Span) {
        let holds = self.code.new_label();
        self.jump_if(true, condition, holds);
        self.code.emit(Fail, span);
        self.code.place_label(holds);
    }

    fn return_statement(&mut self, value: &Expression, span: Span) {
        self.expression(value);
        // It leaves each atomic block that it stands in.
        for _ in 0..self.atomic_depth {
            self.code.emit(Commit, span);
        }
        if self.is_in_procedure {
            self.code.emit(Return, span);
        } else if self.program.has_threads() {
            // The value stays on the stack, because another thread may join main and ask for it.
            self.code.emit(Halt, span);
        } else {
            self.code.emit_all(&[Pop, Halt], span);
        }
    }

    /// For `a[i] := call f(x, y)` and its like, pushes `i`, `x` and `y`.
    fn push_operands(&mut self, statement: &Statement) {
        for operand in statement.expressions() {
            self.expression(operand);
        }
    }

    /// Takes a statement's result off the stack, into its target if it has one.
    fn pop_result(&mut self, statement: &Statement) {
        match statement.target() {
            Some(target) => self.store(target, statement.span),
            None => self.code.emit(Pop, statement.span),
        }
    }
}

// Expressions. On the stack, true is 1 and false is 0.
impl Generator<'_> {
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
            // The value of `a and b` is that of `(a and b) ? true : false`.
            ExpressionKind::Chain(_, links) if self.short_circuits(links) => {
                let then = Expression::boolean(true, span);
                let otherwise = Expression::boolean(false, span);
                self.conditional(expression, &then, &otherwise, span);
            }
            // `a - b + c` is `a, b, SUB, c, ADD`.
            ExpressionKind::Chain(first, links) => {
                self.expression(first);
                for link in links {
                    self.expression(&link.operand);
                    self.code.emit_all(instructions(link.operator), link.span);
                }
            }
            ExpressionKind::Conditional(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.conditional(condition, then, otherwise, span);
            }
        }
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &Expression, span: Span) {
        match operator {
            // `-x` is `0 - x`.
            UnaryOperator::Negate => {
                self.code.push(0, span);
                self.expression(operand);
                self.code.emit(Sub, span);
            }
            UnaryOperator::Not | UnaryOperator::IsZero => {
                self.expression(operand);
                self.code.emit(Not, span);
            }
            UnaryOperator::IsEven => {
                self.expression(operand);
                self.code.push(2, span);
                self.code.emit_all(&[Mod, Not], span);
            }
        }
    }

    /// `condition ? then : otherwise` has the shape of an `if`, and each branch pushes a value.
    fn conditional(
        &mut self,
        condition: &Expression,
        then: &Expression,
        otherwise: &Expression,
        span: Span,
    ) {
        let skip_then = self.code.new_label();
        let end = self.code.new_label();
        self.jump_if(false, condition, skip_then);
        self.expression(then);
        self.code.jump(end, span);
        self.code.place_label(skip_then);
        self.expression(otherwise);
        self.code.place_label(end);
    }
}

// Conditions. Their code leaves nothing on the stack: the truth shows in where the run goes on.
impl Generator<'_> {
    /// Jumps to `target` if the condition has this `truth`, and otherwise goes on.
    fn jump_if(&mut self, truth: bool, condition: &Expression, target: Label) {
        match &condition.kind {
            // `not` needs no instruction, but `--plzoo` copies the compiler of the Programming
            // Languages Zoo, where comm comes from, and that emits one.
            ExpressionKind::Unary(UnaryOperator::Not, operand) if !self.program.rules.zoo => {
                self.jump_if(!truth, operand, target);
            }
            ExpressionKind::Chain(first, links) if self.short_circuits(links) => {
                self.jump_if_chain(truth, first, links, target);
            }
            _ => {
                self.expression(condition);
                // The machine can only jump on false.
                if truth {
                    self.code.emit(Not, condition.span);
                }
                self.code.jump_if_zero(target, condition.span);
            }
        }
    }

    /// Whether this is a chain of `and` or of `or` that stops as soon as its truth is known.
    /// In the Zoo, every operand is evaluated.
    fn short_circuits(&self, links: &[Link]) -> bool {
        matches!(links[0].operator, Operator::And | Operator::Or) && !self.program.rules.zoo
    }

    /// One true operand decides an `or`, and one false operand an `and`. To jump if false:
    ///
    /// ```text
    /// a and b:  if a is false, jump to target      a or b:  if a is true, jump to end
    ///           if b is false, jump to target               if b is false, jump to target
    ///     end:                                        end:
    /// ```
    fn jump_if_chain(&mut self, truth: bool, first: &Expression, links: &[Link], target: Label) {
        let deciding_truth = links[0].operator == Operator::Or;
        let end = self.code.new_label();
        let when_decided = if deciding_truth == truth { target } else { end };
        let mut operand = first;
        for link in links {
            self.jump_if(deciding_truth, operand, when_decided);
            operand = &link.operand;
        }
        // If no other has decided, the chain has the truth of its last operand.
        self.jump_if(truth, operand, target);
        self.code.place_label(end);
    }
}

/// The instructions that replace two operands by the operator's result.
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

/// The empty span after a block's last statement, if it has one.
fn end_of_block(block: &[Statement]) -> Option<Span> {
    block.last().map(|last| end_of(last.span))
}
