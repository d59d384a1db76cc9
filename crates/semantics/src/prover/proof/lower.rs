//! From a program's tree to guarded commands.

use std::collections::HashMap;

use comm_frontend::ast::{
    Declaration, Expression, ExpressionKind, Name, Operator, Place, Procedure, Program, Shape,
    Statement, StatementKind, Symbol, UnaryOperator,
};
use comm_frontend::{Diagnostic, Span};
use comm_logic::{Atom, Formula, Function, Polynomial, Terms};

use super::claims::{arithmetic, comparison};
use super::command::{Block, Call, Command, Duty, Loop, Routine};

/// Procedures are written out to this many statements in all.
const MOST_STATEMENTS: usize = 200_000;
const DEEPEST_INLINING: usize = 100;

/// The text so far, with one more line.
const PRINTED: Function = Function::Opaque(0);

/// What an observer can see of a run beside its variables. Without this, a fault is what must not happen.
///
/// A run that has faulted goes on, with any values, and prints no more. So a fault changes no control flow.
#[derive(Clone, Copy)]
pub(crate) struct Observed {
    pub output: Atom,
    /// 1 or 0.
    pub has_faulted: Atom,
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub atom: Atom,
    pub length: Option<u32>,
}

pub(crate) enum Obstacle {
    TooLarge,
    Unreadable(Diagnostic),
}

/// Gives the commands for a `skip` that marks an assertion, given the variables in scope.
pub(crate) type Annotate<'a> =
    &'a mut dyn FnMut(Span, &dyn Fn(&str) -> Option<Atom>) -> Result<Block, Diagnostic>;

pub(crate) struct Lowerer<'l, 'b> {
    terms: &'l Terms<'b>,
    program: &'l Program,
    /// Put after each name, to tell this program's variables from another's.
    mark: &'l str,
    globals: HashMap<Symbol, Variable>,
    pub observed: Option<Observed>,
    pub annotate: Option<Annotate<'l>>,
    /// Each recursive procedure's number as a routine.
    pub routines: HashMap<Symbol, usize>,
    pub shared: Vec<Atom>,
    pub arrays: Vec<Atom>,
    frame: Frame,
    /// Every local that has been made.
    locals: Vec<Atom>,
    /// What the expressions of the statement at hand need, if they are not to fault.
    needs: Vec<(Formula, Span)>,
    statements: usize,
    inlining: usize,
}

struct Frame {
    scope: Vec<(Symbol, Variable)>,
    result: Atom,
    has_returned: Atom,
}

fn may_return(statements: &[Statement]) -> bool {
    let mut returns = false;
    statements.iter().for_each(|statement| {
        statement.walk(&mut |part| returns |= matches!(part.kind, StatementKind::Return(_)))
    });
    returns
}

impl<'l, 'b> Lowerer<'l, 'b> {
    pub fn new(
        terms: &'l Terms<'b>,
        program: &'l Program,
        mark: &'l str,
        globals: HashMap<Symbol, Variable>,
    ) -> Self {
        Self {
            terms,
            program,
            mark,
            globals,
            observed: None,
            annotate: None,
            routines: HashMap::new(),
            shared: Vec::new(),
            arrays: Vec::new(),
            frame: Frame {
                scope: Vec::new(),
                result: terms.fresh("result"),
                has_returned: terms.fresh("returned"),
            },
            locals: Vec::new(),
            needs: Vec::new(),
            statements: 0,
            inlining: 0,
        }
    }

    /// `body` is the program's, perhaps with marks in it.
    pub fn main(&mut self, body: &[Statement]) -> Result<Block, Obstacle> {
        let mut commands = Vec::new();
        for global in &self.program.globals {
            if let Shape::Constant(value) | Shape::Scalar(Some(value)) = &global.shape {
                commands.push(Command::Assign(
                    self.variable(global.name).atom,
                    Polynomial::of(value.clone()),
                ));
            }
        }
        commands.extend(self.body(body)?);
        self.program
            .result
            .iter()
            .for_each(|result| self.print(result, &mut commands));
        Ok(commands)
    }

    pub fn routine(&mut self, procedure: &Procedure, summary: u32) -> Result<Routine, Obstacle> {
        let first_local = self.locals.len();
        let frame = Frame {
            scope: Vec::new(),
            result: self.local("result"),
            has_returned: self.local("returned"),
        };
        let result = frame.result;
        let callers = std::mem::replace(&mut self.frame, frame);
        let mut body = vec![Command::Assign(result, Polynomial::of(0))];
        let mut parameters = Vec::new();
        for (at, Declaration { name, shape }) in procedure.variables.iter().enumerate() {
            let length = if let Shape::Array(length) = shape {
                Some(*length)
            } else {
                None
            };
            let atom = self.bind(*name, length);
            let zero = Polynomial::of(0);
            match length {
                _ if at < procedure.parameters => parameters.push(atom),
                Some(_) => body.push(Command::Assign(
                    atom,
                    self.terms.apply(Function::Filled, vec![zero]),
                )),
                None => body.push(Command::Assign(atom, zero)),
            }
        }
        body.extend(self.body(&procedure.body)?);
        self.frame = callers;
        Ok(Routine {
            parameters,
            result,
            locals: self.locals[first_local..].to_vec(),
            body,
            summary,
        })
    }

    fn body(&mut self, statements: &[Statement]) -> Result<Block, Obstacle> {
        let start = may_return(statements)
            .then(|| Command::Assign(self.frame.has_returned, Polynomial::of(0)));
        Ok(start.into_iter().chain(self.block(statements)?).collect())
    }

    fn local(&mut self, spelling: &str) -> Atom {
        self.locals
            .push(self.terms.fresh(&format!("{spelling}{}", self.mark)));
        self.locals[self.locals.len() - 1]
    }

    fn bind(&mut self, name: Name, length: Option<u32>) -> Atom {
        let atom = self.local(&self.program.names[name.symbol]);
        self.arrays.extend(length.map(|_| atom));
        self.frame
            .scope
            .push((name.symbol, Variable { atom, length }));
        atom
    }

    fn variable(&self, name: Name) -> Variable {
        find(&self.frame.scope, &self.globals, name.symbol).expect("the checks found the name")
    }

    fn is_running(&self) -> Formula {
        Formula::zero(&self.frame.has_returned.into())
    }

    /// After a statement that may return, each further one runs only if it has not.
    fn block(&mut self, statements: &[Statement]) -> Result<Block, Obstacle> {
        let scope = self.frame.scope.len();
        let mut segments = vec![Vec::new()];
        for statement in statements {
            self.statements += 1;
            if self.statements > MOST_STATEMENTS || self.terms.budget.is_spent() {
                return Err(Obstacle::TooLarge);
            }
            let last = segments.len() - 1;
            stacker::maybe_grow(256 << 10, 4 << 20, || {
                self.statement(statement, &mut segments[last])
            })?;
            if may_return(std::slice::from_ref(statement)) {
                segments.push(Vec::new());
            }
        }
        self.frame.scope.truncate(scope);
        let mut commands = segments.remove(0);
        let later = segments.into_iter().filter(|segment| !segment.is_empty());
        commands.extend(later.map(|segment| Command::If(self.is_running(), segment, Vec::new())));
        Ok(commands)
    }

    fn statement(&mut self, statement: &Statement, commands: &mut Block) -> Result<(), Obstacle> {
        match &statement.kind {
            StatementKind::Skip => {
                let in_scope = |name: &str| {
                    Some(
                        find(
                            &self.frame.scope,
                            &self.globals,
                            self.program.names.find(name)?,
                        )?
                        .atom,
                    )
                };
                if let Some(annotate) = &mut self.annotate {
                    commands
                        .extend(annotate(statement.span, &in_scope).map_err(Obstacle::Unreadable)?);
                }
            }
            StatementKind::Assign(place, value) => {
                let index = self.index(place, &Formula::TRUE);
                let value = self.value(value, &Formula::TRUE);
                self.assign(place, index, value, commands);
            }
            StatementKind::New(name, value) => {
                let value = self.checked_value(value, commands);
                commands.push(Command::Assign(self.bind(*name, None), value));
            }
            StatementKind::Print(value) => self.print(value, commands),
            StatementKind::Block(body) => commands.extend(self.block(body)?),
            StatementKind::If(test, then, otherwise) => {
                let test = self.truth(test, &Formula::TRUE);
                commands.extend(self.checks());
                commands.push(Command::If(
                    test,
                    self.block(then)?,
                    self.block(otherwise.as_deref().unwrap_or_default())?,
                ));
            }
            StatementKind::While(test, body) => {
                let running = if may_return(body) {
                    self.is_running()
                } else {
                    Formula::TRUE
                };
                let test = running.and(&self.truth(test, &running));
                let checks = self.checks();
                let body = [self.block(body)?, checks.clone()].concat();
                commands.extend(checks);
                commands.push(Command::Loop(Loop {
                    number: 0,
                    test,
                    body,
                    span: statement.span,
                    must_end: false,
                    hints: Vec::new(),
                }));
            }
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => self.call(target.as_ref(), *procedure, arguments, commands)?,
            StatementKind::Assert(test) => {
                let holds = self.truth(test, &Formula::TRUE);
                self.needs.push((holds, statement.span));
                commands.extend(self.checks());
            }
            StatementKind::Spawn { .. }
            | StatementKind::Join { .. }
            | StatementKind::Await(_)
            | StatementKind::Atomic(_) => unreachable!("no proof is attempted of threads"),
            StatementKind::Return(value) => {
                let value = self.checked_value(value, commands);
                commands.push(Command::Assign(self.frame.result, value));
                commands.push(Command::Assign(self.frame.has_returned, Polynomial::of(1)));
            }
        }
        Ok(())
    }

    /// The target's index is computed before the call, and checked after it.
    fn call(
        &mut self,
        target: Option<&Place>,
        name: Name,
        arguments: &[Expression],
        commands: &mut Block,
    ) -> Result<(), Obstacle> {
        let mut index = target.and_then(|place| self.index(place, &Formula::TRUE));
        if let Some(index) = &mut index {
            let kept = self.local("index");
            commands.extend(self.checks());
            commands.push(Command::Assign(kept, std::mem::replace(index, kept.into())));
        }
        let arguments: Vec<Polynomial> = arguments
            .iter()
            .map(|argument| self.checked_value(argument, commands))
            .collect();
        let result = if let Some(&routine) = self.routines.get(&name.symbol) {
            let result = self.local("result");
            commands.push(Command::Call(Call {
                routine,
                arguments,
                result,
                shared: self.shared.clone(),
            }));
            result
        } else {
            if self.inlining == DEEPEST_INLINING {
                return Err(Obstacle::TooLarge);
            }
            let procedure = self
                .program
                .procedures
                .iter()
                .find(|it| it.name.symbol == name.symbol);
            self.inlining += 1;
            let routine = self.routine(procedure.expect("the checks found it"), 0)?;
            self.inlining -= 1;
            commands.extend(
                routine
                    .parameters
                    .iter()
                    .zip(arguments)
                    .map(|(&parameter, argument)| Command::Assign(parameter, argument)),
            );
            commands.extend(routine.body);
            routine.result
        };
        if let Some(place) = target {
            self.assign(place, index, result.into(), commands);
        }
        Ok(())
    }

    fn assign(
        &mut self,
        place: &Place,
        index: Option<Polynomial>,
        mut value: Polynomial,
        commands: &mut Block,
    ) {
        let variable = self.variable(place.name);
        if let Some(index) = index {
            self.need_within(place, &index, &Formula::TRUE);
            value = self
                .terms
                .apply(Function::Store, vec![variable.atom.into(), index, value]);
        }
        commands.extend(self.checks());
        commands.push(Command::Assign(variable.atom, value));
    }

    fn print(&mut self, value: &Expression, commands: &mut Block) {
        let value = self.checked_value(value, commands);
        if let Some(Observed {
            output,
            has_faulted,
        }) = self.observed
        {
            let longer = self.terms.apply(PRINTED, vec![output.into(), value]);
            commands.push(Command::Assign(
                output,
                self.terms
                    .choice(&Formula::zero(&has_faulted.into()), &longer, &output.into()),
            ));
        }
    }

    fn checked_value(&mut self, expression: &Expression, commands: &mut Block) -> Polynomial {
        let value = self.value(expression, &Formula::TRUE);
        commands.extend(self.checks());
        value
    }

    fn checks(&mut self) -> Block {
        let needs = std::mem::take(&mut self.needs)
            .into_iter()
            .filter(|(need, _)| *need != Formula::TRUE);
        let check = |(need, span): (Formula, Span)| match self.observed {
            Some(Observed { has_faulted, .. }) => Command::Assign(
                has_faulted,
                self.terms
                    .choice(&need, &has_faulted.into(), &Polynomial::of(1)),
            ),
            None => Command::Assert(need, Duty::Safety(span)),
        };
        needs.map(check).collect()
    }

    fn index(&mut self, place: &Place, guard: &Formula) -> Option<Polynomial> {
        place.index.as_ref().map(|index| self.value(index, guard))
    }

    fn need_within(&mut self, place: &Place, index: &Polynomial, guard: &Formula) {
        let length = Polynomial::of(self.variable(place.name).length.unwrap_or(1));
        let is_within = Formula::at_least_zero(index).and(&Formula::less(index, &length));
        self.needs
            .push((guard.implies(&is_within), place.name.span));
    }

    /// `guard` says when the expression is evaluated at all.
    fn value(&mut self, expression: &Expression, guard: &Formula) -> Polynomial {
        match &expression.kind {
            ExpressionKind::Integer(value) => Polynomial::of(value.clone()),
            ExpressionKind::Read(place) => {
                let variable = self.variable(place.name).atom.into();
                let Some(index) = self.index(place, guard) else {
                    return variable;
                };
                self.need_within(place, &index, guard);
                self.terms.apply(Function::Select, vec![variable, index])
            }
            ExpressionKind::Unary(UnaryOperator::Negate, operand) => -&self.value(operand, guard),
            ExpressionKind::Conditional(parts) => {
                let test = self.truth(&parts[0], guard);
                let then = self.value(&parts[1], &guard.and(&test));
                let otherwise = self.value(&parts[2], &guard.and(&!&test));
                self.terms.choice(&test, &then, &otherwise)
            }
            ExpressionKind::Chain(first, links) if !expression.is_condition() => {
                let mut value = self.value(first, guard);
                for link in links {
                    let operand = self.value(&link.operand, guard);
                    if matches!(link.operator, Operator::Divide | Operator::Remainder) {
                        self.needs
                            .push((guard.implies(&!&Formula::zero(&operand)), link.span));
                    }
                    value = arithmetic(self.terms, link.operator, value, operand);
                }
                value
            }
            _ => {
                let truth = self.truth(expression, guard);
                self.as_number(&truth)
            }
        }
    }

    fn as_number(&self, truth: &Formula) -> Polynomial {
        self.terms
            .choice(truth, &Polynomial::of(1), &Polynomial::of(0))
    }

    fn truth(&mut self, expression: &Expression, guard: &Formula) -> Formula {
        match &expression.kind {
            _ if !expression.is_condition() => !&Formula::zero(&self.value(expression, guard)),
            ExpressionKind::Boolean(truth) => Formula::Truth(*truth),
            ExpressionKind::Unary(UnaryOperator::IsEven, operand) => {
                Formula::zero(&self.terms.apply(
                    Function::Remainder,
                    vec![self.value(operand, guard), Polynomial::of(2)],
                ))
            }
            ExpressionKind::Unary(_, operand) => !&self.truth(operand, guard),
            ExpressionKind::Chain(first, links)
                if matches!(links[0].operator, Operator::And | Operator::Or) =>
            {
                let mut truth = self.truth(first, guard);
                for link in links.iter().take_while(|_| !self.terms.budget.is_spent()) {
                    self.terms.budget.spend(truth.comparisons().len());
                    truth = match link.operator {
                        Operator::And => truth.and(&self.truth(&link.operand, &guard.and(&truth))),
                        _ => Formula::any([self.truth(&link.operand, &guard.and(&!&truth)), truth]),
                    };
                }
                truth
            }
            ExpressionKind::Chain(first, links) => {
                let mut left = self.value(first, guard);
                let mut truth = Formula::TRUE;
                for link in links {
                    truth = comparison(link.operator, &left, &self.value(&link.operand, guard));
                    left = self.as_number(&truth);
                }
                truth
            }
            _ => unreachable!("nothing else is a condition"),
        }
    }
}

fn find(
    scope: &[(Symbol, Variable)],
    globals: &HashMap<Symbol, Variable>,
    name: Symbol,
) -> Option<Variable> {
    let local = scope
        .iter()
        .rfind(|(symbol, _)| *symbol == name)
        .map(|(_, variable)| variable);
    local.or_else(|| globals.get(&name)).copied()
}
