//! Runs a program on unknowns. Every value is a polynomial in them.

use std::collections::{HashMap, HashSet};

use comm_frontend::ast::{
    Expression, ExpressionKind, Name, Operator, Place, Program, Shape, Statement, StatementKind, Symbol,
    UnaryOperator,
};
use comm_frontend::print::Printer;

use super::polynomial::Polynomial;
use super::proof::{Halt, Prover, Unknown};
use crate::store::{Cells, Layout};

const DEEPEST_CALLS: usize = 10_000;

/// Something that an observer of the run can see, or that may end it.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Event {
    Print(Polynomial),
    /// The run faults here if this is 0.
    Divide(Polynomial),
    /// A loop that was not unrolled: it may print, fault or never end.
    Loop(Polynomial),
}

/// A run to its end.
pub(super) struct Behaviour {
    /// Each with the truth under which it happens.
    pub events: Vec<(Polynomial, Event)>,
    /// The globals by name; `None` after a fault.
    pub state: Option<HashMap<String, Vec<Polynomial>>>,
}

type Executed<T = ()> = Result<T, Halt>;

/// `start` gives a global's first cells, unless its declaration does.
pub(super) fn execute(
    program: &Program,
    prover: &mut Prover,
    start: &HashMap<&str, Vec<Polynomial>>,
) -> Executed<Behaviour> {
    let layout = Layout::new(&program.globals);
    let mut cells = Vec::new();
    for global in &program.globals {
        match &global.shape {
            Shape::Constant(value) | Shape::Scalar(Some(value)) => cells.push(Polynomial::of(value.clone())),
            _ => cells.extend_from_slice(&start[&program.names[global.name.symbol]]),
        }
    }
    prover.spend(cells.len() as u64)?;
    let globals = layout.places;
    let mut run = Execution {
        program,
        prover,
        cells,
        globals,
        locals: Vec::new(),
        depth: 0,
        guard: Polynomial::of(1),
        events: Vec::new(),
    };
    let state = match run.program() {
        Ok(()) => Some(run.state()),
        Err(Halt::Fault) => None,
        Err(halt) => return Err(halt),
    };
    Ok(Behaviour { events: run.events, state })
}

struct Execution<'e> {
    program: &'e Program,
    prover: &'e mut Prover,
    cells: Vec<Polynomial>,
    globals: HashMap<Symbol, Cells>,
    /// The running procedure's variables, or the `new`s in force; the innermost last.
    locals: Vec<(Symbol, Cells)>,
    depth: usize,
    /// The truth under which the code being run is reached.
    guard: Polynomial,
    events: Vec<(Polynomial, Event)>,
}

impl Execution<'_> {
    fn program(&mut self) -> Executed {
        match self.block(&self.program.body) {
            Ok(()) | Err(Halt::Return(_)) => {
                self.program.result.iter().try_for_each(|result| self.print(result))
            }
            halted => halted,
        }
    }

    fn state(&self) -> HashMap<String, Vec<Polynomial>> {
        let variables =
            self.program.globals.iter().filter(|global| !matches!(global.shape, Shape::Constant(_)));
        variables
            .map(|it| {
                (self.program.names[it.name.symbol].to_owned(), self.contents(self.globals[&it.name.symbol]))
            })
            .collect()
    }

    fn contents(&self, cells: Cells) -> Vec<Polynomial> {
        self.cells[cells.start..cells.start + cells.length].to_vec()
    }

    fn block(&mut self, block: &[Statement]) -> Executed {
        let (cells, locals) = (self.cells.len(), self.locals.len());
        let executed = stacker::maybe_grow(8 << 20, 32 << 20, || {
            block.iter().try_for_each(|statement| self.statement(statement))
        });
        self.cells.truncate(cells);
        self.locals.truncate(locals);
        executed
    }

    fn statement(&mut self, statement: &Statement) -> Executed {
        self.prover.spend(1)?;
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(place, value) => self.assign(Some(place), |run| run.value(value))?,
            StatementKind::New(name, value) => {
                let value = self.value(value)?;
                self.locals.push((name.symbol, Cells { start: self.cells.len(), length: 1 }));
                self.cells.push(value);
            }
            StatementKind::Print(value) => self.print(value)?,
            StatementKind::Block(body) => self.block(body)?,
            StatementKind::If(condition, then, otherwise) => {
                let (truth, otherwise) = (self.truth(condition)?, otherwise.as_deref().unwrap_or_default());
                self.branch(truth, |run, holds| {
                    run.block(if holds { then } else { otherwise }).map(|()| Polynomial::default())
                })?;
            }
            StatementKind::While(condition, body) => loop {
                match self.truth(condition)?.as_constant() {
                    Some(truth) if truth.is_zero() => break,
                    Some(_) => self.block(body)?,
                    None => return self.summarise(statement),
                }
            },
            StatementKind::Call { target, procedure, arguments } => {
                self.assign(target.as_ref(), |run| run.call(*procedure, arguments))?
            }
            StatementKind::Return(value) => return Err(Halt::Return(self.value(value)?)),
        }
        Ok(())
    }

    fn print(&mut self, expression: &Expression) -> Executed {
        let value = self.value(expression)?;
        self.record(Event::Print(value))
    }

    fn record(&mut self, event: Event) -> Executed {
        self.events.push((self.guard.clone(), event));
        self.prover.spend(10 + self.guard.size())
    }

    /// The index comes first, then the value, then the bounds check.
    fn assign(
        &mut self,
        place: Option<&Place>,
        value: impl FnOnce(&mut Self) -> Executed<Polynomial>,
    ) -> Executed {
        let index =
            place.and_then(|place| place.index.as_ref()).map(|index| self.value(index)).transpose()?;
        let value = value(self)?;
        if let Some(place) = place {
            let cell = self.cell(place.name, index)?;
            self.cells[cell] = value;
        }
        Ok(())
    }

    fn call(&mut self, name: Name, arguments: &[Expression]) -> Executed<Polynomial> {
        let procedure = self
            .program
            .procedures
            .iter()
            .find(|it| it.name.symbol == name.symbol)
            .expect("the checks found it");
        let arguments: Vec<_> =
            arguments.iter().map(|argument| self.value(argument)).collect::<Executed<_>>()?;
        let (layout, start) = (Layout::new(&procedure.variables), self.cells.len());
        self.prover.spend((10 + layout.size + self.program.procedures.len() / 16) as u64)?;
        if self.depth == DEEPEST_CALLS {
            return Err(Halt::GaveUp("a recursion goes too deep"));
        }
        self.cells.extend(arguments);
        self.cells.resize(start + layout.size, Polynomial::default());
        let frame = layout
            .places
            .into_iter()
            .map(|(symbol, cells)| (symbol, Cells { start: start + cells.start, ..cells }));
        let callers = std::mem::replace(&mut self.locals, frame.collect());
        self.depth += 1;
        let executed = self.block(&procedure.body);
        (self.locals, self.depth) = (callers, self.depth - 1);
        self.cells.truncate(start);
        match executed {
            Ok(()) => Ok(Polynomial::default()),
            Err(Halt::Return(value)) => Ok(value),
            Err(halt) => Err(halt),
        }
    }

    /// A loop's effect is a function of its text and of the variables in it, whatever function it is.
    fn summarise(&mut self, statement: &Statement) -> Executed {
        let names = mentions(statement).ok_or(Halt::GaveUp("a loop's condition depends on the inputs"))?;
        // A name that means nothing here is bound inside the loop, and has no cells outside it.
        let variables: Vec<Cells> =
            names.into_iter().map(|name| self.find(name).unwrap_or(Cells { start: 0, length: 0 })).collect();
        let text = Printer::new(self.program).statements([statement]).finish();
        self.prover
            .spend((text.len() + 8 * variables.iter().map(|cells| cells.length).sum::<usize>()) as u64)?;
        let run = self
            .prover
            .unknown(Unknown::Loop(text, variables.iter().map(|&cells| self.contents(cells)).collect()));
        for (index, cell) in
            variables.iter().flat_map(|cells| cells.start..cells.start + cells.length).enumerate()
        {
            self.cells[cell] = self.prover.unknown(Unknown::AfterLoop(run.clone(), index));
        }
        self.record(Event::Loop(run))
    }

    /// Runs the arm that `truth` picks. If that is not known, runs both and merges what they did.
    fn branch(
        &mut self,
        truth: Polynomial,
        arm: impl Fn(&mut Self, bool) -> Executed<Polynomial>,
    ) -> Executed<Polynomial> {
        if let Some(known) = truth.as_constant() {
            return arm(self, !known.is_zero());
        }
        self.prover.spend(self.cells.iter().map(Polynomial::size).sum())?;
        let (guard, mut other_cells) = (self.guard.clone(), self.cells.clone());
        let mut values = Vec::new();
        for (holds, condition) in [(false, truth.clone().complement()), (true, truth.clone())] {
            std::mem::swap(&mut self.cells, &mut other_cells);
            self.guard = self.prover.multiply(&guard, &condition)?;
            values.push(arm(self, holds).map_err(|halt| match halt {
                Halt::GaveUp(_) => halt,
                _ => Halt::GaveUp("a branch on the inputs returns or faults"),
            })?);
        }
        self.guard = guard;
        for (cell, otherwise) in other_cells.into_iter().enumerate() {
            self.cells[cell] = self.prover.choose(&truth, &self.cells[cell], otherwise)?;
        }
        self.prover.choose(&truth, &values[1], values[0].clone())
    }

    /// 1 or 0.
    fn truth(&mut self, condition: &Expression) -> Executed<Polynomial> {
        let value = self.value(condition)?;
        if condition.is_condition() { Ok(value) } else { Ok(self.prover.is_zero(&value)?.complement()) }
    }

    fn value(&mut self, expression: &Expression) -> Executed<Polynomial> {
        let value = match &expression.kind {
            ExpressionKind::Integer(value) => Polynomial::of(value.clone()),
            ExpressionKind::Boolean(truth) => Polynomial::of(*truth),
            ExpressionKind::Read(place) => {
                let index = place.index.as_ref().map(|index| self.value(index)).transpose()?;
                let cell = self.cell(place.name, index)?;
                self.cells[cell].clone()
            }
            ExpressionKind::Unary(UnaryOperator::Negate, operand) => -self.value(operand)?,
            ExpressionKind::Unary(UnaryOperator::Not | UnaryOperator::IsZero, operand) => {
                self.truth(operand)?.complement()
            }
            ExpressionKind::Unary(UnaryOperator::IsEven, operand) => {
                let value = self.value(operand)?;
                let remainder = self.apply(Operator::Remainder, value, Polynomial::of(2))?;
                self.prover.is_zero(&remainder)?
            }
            ExpressionKind::Chain(first, links)
                if matches!(links[0].operator, Operator::And | Operator::Or) =>
            {
                links.iter().try_fold(self.truth(first)?, |left, link| {
                    let settling = link.operator == Operator::Or;
                    self.branch(left, |run, holds| {
                        if holds == settling { Ok(Polynomial::of(holds)) } else { run.truth(&link.operand) }
                    })
                })?
            }
            ExpressionKind::Chain(first, links) => {
                links.iter().try_fold(self.value(first)?, |left, link| {
                    let right = self.value(&link.operand)?;
                    self.apply(link.operator, left, right)
                })?
            }
            ExpressionKind::Conditional(parts) => {
                let truth = self.truth(&parts[0])?;
                self.branch(truth, |run, holds| run.value(if holds { &parts[1] } else { &parts[2] }))?
            }
        };
        self.prover.spend(value.size()).map(|()| value)
    }

    fn apply(&mut self, operator: Operator, x: Polynomial, y: Polynomial) -> Executed<Polynomial> {
        Ok(match operator {
            Operator::Add => x + y,
            Operator::Subtract => x - y,
            Operator::Multiply => self.prover.multiply(&x, &y)?,
            Operator::Divide | Operator::Remainder => {
                match self.prover.is_zero(&y)?.as_constant() {
                    Some(is_zero) if is_zero.is_one() => return Err(Halt::Fault),
                    Some(_) => {}
                    None => self.record(Event::Divide(y.clone()))?,
                }
                let quotient = self.prover.divide(&x, &y)?;
                if operator == Operator::Divide {
                    quotient
                } else {
                    x - self.prover.multiply(&quotient, &y)?
                }
            }
            Operator::Equal => self.prover.is_zero(&(x - y))?,
            Operator::NotEqual => self.prover.is_zero(&(x - y))?.complement(),
            Operator::Less => self.prover.is_negative(&(x - y))?,
            Operator::GreaterOrEqual => self.prover.is_negative(&(x - y))?.complement(),
            Operator::Greater => self.prover.is_negative(&(y - x))?,
            Operator::LessOrEqual => self.prover.is_negative(&(y - x))?.complement(),
            Operator::And | Operator::Or => unreachable!("these branch, and are not applied"),
        })
    }

    fn find(&self, name: Symbol) -> Option<Cells> {
        let local = self.locals.iter().rev().find(|(symbol, _)| *symbol == name);
        local.map(|(_, cells)| cells).or_else(|| self.globals.get(&name)).copied()
    }

    fn cell(&mut self, name: Name, index: Option<Polynomial>) -> Executed<usize> {
        self.prover.spend(self.locals.len() as u64 / 64)?;
        let cells = self.find(name.symbol).expect("the checks found the name");
        let Some(index) = index else { return Ok(cells.start) };
        if let Some(index) = index.as_constant() {
            return usize::try_from(index)
                .ok()
                .filter(|&index| index < cells.length)
                .map(|index| cells.start + index)
                .ok_or(Halt::Fault);
        }
        for candidate in 0..cells.length {
            match self.prover.is_zero(&(index.clone() - Polynomial::of(candidate)))?.as_constant() {
                Some(is_equal) if is_equal.is_one() => return Ok(cells.start + candidate),
                Some(_) => {}
                None => return Err(Halt::GaveUp("an index depends on the inputs")),
            }
        }
        Err(Halt::Fault)
    }
}

/// The names that a loop mentions, once each; `None` if it calls or returns.
fn mentions(statement: &Statement) -> Option<Vec<Symbol>> {
    let (mut names, mut is_closed) = (Vec::new(), true);
    statement.walk(&mut |part| {
        is_closed &= !matches!(part.kind, StatementKind::Call { .. } | StatementKind::Return(_));
        if let StatementKind::Assign(place, _) = &part.kind {
            names.push(place.name.symbol);
        }
        for expression in part.expressions() {
            expression.walk(&mut |inner| {
                if let ExpressionKind::Read(place) = &inner.kind {
                    names.push(place.name.symbol);
                }
            });
        }
    });
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(*name));
    is_closed.then_some(names)
}
