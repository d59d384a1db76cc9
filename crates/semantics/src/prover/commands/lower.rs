//! From a program's statements to guarded commands, the small language that proofs are about.
//!
//! In a [`Command`], a variable is an [`Atom`] of the logic, a number or an array is a [`Polynomial`],
//! and a test is a [`Formula`]. The [`Translator`] makes these from expressions, and collects what
//! must be true for them not to fault, which becomes a check before the command.
//!
//! Guarded commands have no scopes and no jumps. So each local gets a name of its own, a procedure
//! that is not recursive is inlined, and `return` sets a flag that the statements after it test:
//!
//! ```text
//! the program                       its commands
//! if n < 0 then return 0 ; fi       if n < 0 then result := 0 ; returned := 1 end ;
//! return n ;                        if returned = 0 then result := n ; returned := 1 end
//! ```
//!
//! A recursive procedure cannot be inlined. It is lowered once, to a [`Routine`] that calls refer to.

use std::collections::{HashMap, HashSet};

use comm_frontend::ast::{
    Expression, Name, Place, Procedure, Program, Shape, Statement, StatementKind, Symbol,
};
use comm_frontend::{Diagnostic, Span};
use comm_logic::{Atom, Formula, Function, Polynomial, Terms, with_enough_stack};

use super::command::{Block, Call, Command, Loop, Obligation, Routine};
use super::expressions::{SafetyCondition, Translator, Variable};

/// Inlining can double a program at each level of calls, so both its size and its depth are bounded.
const MOST_STATEMENTS: usize = 200_000;
const DEEPEST_INLINING: usize = 100;

/// The guard of an expression that is evaluated whenever its statement is run.
const ALWAYS: &Formula = &Formula::TRUE;

/// A routine's `summary` picks the unknown functions that stand for a call of it. No call refers to
/// a routine that is inlined, so any number would do.
const UNUSED_SUMMARY: u32 = 0;

/// `PRINTED(output, value)` is the output with one more line. Nothing more is known of the function,
/// so two outputs can be proved equal only if the same values were printed in the same order.
const PRINTED: Function = Function::Opaque(0);

/// Two more variables, by which a proof of equivalence compares what two programs print and
/// whether they fault.
///
/// A run that has faulted goes on, with any values, and prints no more. So a fault changes no control flow.
#[derive(Clone, Copy)]
pub(crate) struct Observed {
    pub output: Atom,
    /// 1 or 0.
    pub has_faulted: Atom,
}

/// Why a program could not be lowered.
pub(crate) enum Obstacle {
    TooLarge,
    /// One of its assertions has this error.
    Unreadable(Diagnostic),
}

/// Assertions are not in the tree, so the caller puts a `skip` where each one stands. This gives
/// the commands for the `skip` at a span. Its second argument finds a variable in scope there by name.
type Annotate<'a> =
    &'a mut dyn FnMut(Span, &dyn Fn(&str) -> Option<Atom>) -> Result<Block, Diagnostic>;

/// Lowers one program. The public fields are options, to be set before [`Self::main`].
pub(crate) struct Lowerer<'l, 'b> {
    /// With this, output and faults are recorded. Without it, a fault is what must not happen.
    pub observed: Option<Observed>,
    pub annotate: Option<Annotate<'l>>,
    /// For each recursive procedure, the number of its routine.
    pub routines: HashMap<Symbol, usize>,
    /// The variables that a routine may read and write beside its own.
    pub shared: Vec<Atom>,
    /// The globals that keep the value they start with, though their declarations give another.
    pub overridden: HashSet<Symbol>,

    terms: &'l Terms<'b>,
    program: &'l Program,
    /// Put after each name, to tell this program's variables from another's.
    suffix: &'l str,
    translator: Translator<'l, 'b>,
    frame: Frame,
    /// Every local that has been made, and those of them that are arrays.
    locals: Vec<Atom>,
    local_arrays: Vec<Atom>,
    statement_count: usize,
    inlining_depth: usize,
}

/// The two variables by which a procedure returns.
#[derive(Clone, Copy)]
struct Frame {
    result: Atom,
    has_returned: Atom,
}

impl<'l, 'b> Lowerer<'l, 'b> {
    pub fn new(
        terms: &'l Terms<'b>,
        program: &'l Program,
        suffix: &'l str,
        globals: HashMap<Symbol, Variable>,
    ) -> Self {
        Self {
            observed: None,
            annotate: None,
            routines: HashMap::new(),
            shared: Vec::new(),
            overridden: HashSet::new(),
            terms,
            program,
            suffix,
            translator: Translator {
                terms,
                globals,
                locals: Vec::new(),
                conditions: Vec::new(),
            },
            frame: Frame {
                result: terms.fresh("result"),
                has_returned: terms.fresh("returned"),
            },
            locals: Vec::new(),
            local_arrays: Vec::new(),
            statement_count: 0,
            inlining_depth: 0,
        }
    }

    /// Lowers the main program. `body` is its statements, perhaps with a `skip` for each assertion.
    pub fn main(&mut self, body: &[Statement]) -> Result<Block, Obstacle> {
        let mut commands = Vec::new();
        for global in &self.program.globals {
            if let Shape::Constant(value) | Shape::Scalar(Some(value)) = &global.shape
                && !self.overridden.contains(&global.name.symbol)
            {
                let variable = self.translator.variable(global.name).atom;
                commands.push(Command::Assign(variable, Polynomial::of(value.clone())));
            }
        }
        commands.extend(self.body(body)?);
        if let Some(result) = &self.program.result {
            self.print(result, &mut commands);
        }
        Ok(commands)
    }

    /// Lowers a procedure. [`Routine::summary`] says what `summary` is for.
    pub fn routine(&mut self, procedure: &Procedure, summary: u32) -> Result<Routine, Obstacle> {
        let first_local = self.locals.len();
        let frame = Frame {
            result: self.new_local("result"),
            has_returned: self.new_local("returned"),
        };
        let callers_frame = std::mem::replace(&mut self.frame, frame);
        let callers_scope = std::mem::take(&mut self.translator.locals);

        // The result and each local start at 0.
        let mut body = vec![Command::Assign(frame.result, Polynomial::of(0))];
        let mut parameters = Vec::new();
        for (position, declaration) in procedure.variables.iter().enumerate() {
            let length = match declaration.shape {
                Shape::Array(length) => Some(length),
                _ => None,
            };
            let variable = self.bind(declaration.name, length);
            let zero = Polynomial::of(0);
            if position < procedure.parameters {
                parameters.push(variable);
            } else if length.is_some() {
                let zeros = self.terms.apply(Function::Filled, vec![zero]);
                body.push(Command::Assign(variable, zeros));
            } else {
                body.push(Command::Assign(variable, zero));
            }
        }
        body.extend(self.body(&procedure.body)?);

        self.frame = callers_frame;
        self.translator.locals = callers_scope;
        let locals = self.locals[first_local..].to_vec();
        Ok(Routine {
            parameters,
            result: frame.result,
            locals,
            body,
            summary,
        })
    }

    /// The locals that have been made for arrays.
    pub fn local_arrays(&self) -> &[Atom] {
        &self.local_arrays
    }

    fn new_local(&mut self, spelling: &str) -> Atom {
        let local = self.terms.fresh(&format!("{spelling}{}", self.suffix));
        self.locals.push(local);
        local
    }

    /// Brings a new local into scope. It is an array if it has a `length`.
    fn bind(&mut self, name: Name, length: Option<u32>) -> Atom {
        let atom = self.new_local(&self.program.names[name.symbol]);
        if length.is_some() {
            self.local_arrays.push(atom);
        }
        self.translator
            .locals
            .push((name.symbol, Variable { atom, length }));
        atom
    }

    fn has_not_returned(&self) -> Formula {
        Formula::zero(&self.frame.has_returned.into())
    }

    /// The body of the main program or of a procedure, which starts by clearing the flag.
    fn body(&mut self, statements: &[Statement]) -> Result<Block, Obstacle> {
        let mut commands = Vec::new();
        if statements.iter().any(may_return) {
            commands.push(Command::Assign(self.frame.has_returned, Polynomial::of(0)));
        }
        commands.extend(self.block(statements)?);
        Ok(commands)
    }

    /// After a statement that may return, the further ones run only if it has not.
    fn block(&mut self, statements: &[Statement]) -> Result<Block, Obstacle> {
        let outer_scope = self.translator.locals.len();
        let mut commands = Vec::new();
        // Each stretch but the last ends with a statement that may return.
        for (position, stretch) in statements.split_inclusive(may_return).enumerate() {
            let lowered = self.sequence(stretch)?;
            if position == 0 {
                commands = lowered;
            } else if !lowered.is_empty() {
                commands.push(Command::If(self.has_not_returned(), lowered, Vec::new()));
            }
        }
        self.translator.locals.truncate(outer_scope);
        Ok(commands)
    }

    fn sequence(&mut self, statements: &[Statement]) -> Result<Block, Obstacle> {
        let mut commands = Vec::new();
        for statement in statements {
            self.statement_count += 1;
            if self.statement_count > MOST_STATEMENTS || self.terms.budget.is_spent() {
                return Err(Obstacle::TooLarge);
            }
            with_enough_stack(|| self.statement(statement, &mut commands))?;
        }
        Ok(commands)
    }

    fn statement(&mut self, statement: &Statement, commands: &mut Block) -> Result<(), Obstacle> {
        match &statement.kind {
            StatementKind::Skip => commands.extend(self.annotation(statement.span)?),
            StatementKind::Assign(place, value) => {
                let index = self.translator.index(place, ALWAYS);
                let value = self.translator.value(value, ALWAYS);
                self.assign(place, index, value, commands);
            }
            StatementKind::New(name, value) => {
                let value = self.checked_value(value, commands);
                commands.push(Command::Assign(self.bind(*name, None), value));
            }
            StatementKind::Print(value) => self.print(value, commands),
            StatementKind::Block(body) => commands.extend(self.block(body)?),
            StatementKind::If(test, then, otherwise) => {
                let test = self.translator.truth(test, ALWAYS);
                commands.extend(self.safety_checks());
                let then = self.block(then)?;
                let otherwise = self.block(otherwise.as_deref().unwrap_or_default())?;
                commands.push(Command::If(test, then, otherwise));
            }
            StatementKind::While(test, body) => {
                self.while_loop(test, body, statement.span, commands)?
            }
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => {
                self.call(target.as_ref(), *procedure, arguments, commands)?;
            }
            StatementKind::Assert(test) => {
                let holds = self.translator.truth(test, ALWAYS);
                self.translator.require(holds, statement.span);
                commands.extend(self.safety_checks());
            }
            StatementKind::Return(value) => {
                let value = self.checked_value(value, commands);
                commands.push(Command::Assign(self.frame.result, value));
                commands.push(Command::Assign(self.frame.has_returned, Polynomial::of(1)));
            }
            StatementKind::Spawn { .. }
            | StatementKind::Join { .. }
            | StatementKind::Await(_)
            | StatementKind::Atomic(_) => unreachable!("no proof is attempted of threads"),
        }
        Ok(())
    }

    fn annotation(&mut self, span: Span) -> Result<Block, Obstacle> {
        let Some(annotate) = &mut self.annotate else {
            return Ok(Vec::new());
        };
        let in_scope = |name: &str| {
            let symbol = self.program.names.find(name)?;
            Some(self.translator.find(symbol)?.atom)
        };
        annotate(span, &in_scope).map_err(Obstacle::Unreadable)
    }

    /// The test is evaluated before the loop and after each round, so its checks stand in both places.
    fn while_loop(
        &mut self,
        test: &Expression,
        body: &[Statement],
        span: Span,
        commands: &mut Block,
    ) -> Result<(), Obstacle> {
        let mut guard = Formula::TRUE;
        if body.iter().any(may_return) {
            guard = self.has_not_returned();
        }
        let test = guard.and(&self.translator.truth(test, &guard));
        let checks = self.safety_checks();
        let mut body = self.block(body)?;
        body.extend(checks.clone());
        commands.extend(checks);
        // The number, `must_end` and the hints are filled in once the whole program is lowered.
        commands.push(Command::Loop(Loop {
            number: 0,
            test,
            body,
            span,
            must_end: false,
            hints: Vec::new(),
        }));
        Ok(())
    }

    fn call(
        &mut self,
        target: Option<&Place>,
        callee: Name,
        arguments: &[Expression],
        commands: &mut Block,
    ) -> Result<(), Obstacle> {
        // The target's index is computed before the call, which may change its variables.
        let mut saved_index = None;
        if let Some(place) = target
            && let Some(index) = self.translator.index(place, ALWAYS)
        {
            let saved = self.new_local("index");
            commands.extend(self.safety_checks());
            commands.push(Command::Assign(saved, index));
            saved_index = Some(saved.into());
        }

        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.checked_value(argument, commands));
        }
        let result = if let Some(&routine) = self.routines.get(&callee.symbol) {
            let result = self.new_local("result");
            let shared = self.shared.clone();
            commands.push(Command::Call(Call {
                routine,
                arguments: values,
                result,
                shared,
            }));
            result
        } else {
            self.inline(callee, values, commands)?
        };

        if let Some(place) = target {
            self.assign(place, saved_index, result.into(), commands);
        }
        Ok(())
    }

    /// Returns the variable that holds the result.
    fn inline(
        &mut self,
        callee: Name,
        arguments: Vec<Polynomial>,
        commands: &mut Block,
    ) -> Result<Atom, Obstacle> {
        if self.inlining_depth == DEEPEST_INLINING {
            return Err(Obstacle::TooLarge);
        }
        let mut procedures = self.program.procedures.iter();
        let procedure = procedures
            .find(|procedure| procedure.name.symbol == callee.symbol)
            .expect("the checks found the procedure");
        self.inlining_depth += 1;
        let routine = self.routine(procedure, UNUSED_SUMMARY)?;
        self.inlining_depth -= 1;
        for (&parameter, argument) in routine.parameters.iter().zip(arguments) {
            commands.push(Command::Assign(parameter, argument));
        }
        commands.extend(routine.body);
        Ok(routine.result)
    }

    /// `a[i] := v` assigns to all of `a` the array that differs from it at `i`.
    fn assign(
        &mut self,
        place: &Place,
        index: Option<Polynomial>,
        mut value: Polynomial,
        commands: &mut Block,
    ) {
        let variable = self.translator.variable(place.name).atom;
        if let Some(index) = index {
            self.translator.require_in_bounds(place, &index, ALWAYS);
            value = self
                .terms
                .apply(Function::Store, vec![variable.into(), index, value]);
        }
        commands.extend(self.safety_checks());
        commands.push(Command::Assign(variable, value));
    }

    fn print(&mut self, value: &Expression, commands: &mut Block) {
        let value = self.checked_value(value, commands);
        if let Some(Observed {
            output,
            has_faulted,
        }) = self.observed
        {
            let longer = self.terms.apply(PRINTED, vec![output.into(), value]);
            let still_prints = Formula::zero(&has_faulted.into());
            let printed = self.terms.choice(&still_prints, &longer, &output.into());
            commands.push(Command::Assign(output, printed));
        }
    }

    fn checked_value(&mut self, expression: &Expression, commands: &mut Block) -> Polynomial {
        let value = self.translator.value(expression, ALWAYS);
        commands.extend(self.safety_checks());
        value
    }

    /// The commands that check the expressions which have been translated since this was last called.
    fn safety_checks(&mut self) -> Block {
        let mut checks = Vec::new();
        for SafetyCondition { formula, span } in std::mem::take(&mut self.translator.conditions) {
            if formula == Formula::TRUE {
                continue;
            }
            if let Some(Observed { has_faulted, .. }) = self.observed {
                let flag = self
                    .terms
                    .choice(&formula, &has_faulted.into(), &Polynomial::of(1));
                checks.push(Command::Assign(has_faulted, flag));
            } else {
                checks.push(Command::Assert(formula, Obligation::Safety(span)));
            }
        }
        checks
    }
}

fn may_return(statement: &Statement) -> bool {
    let mut has_return = false;
    statement.walk(&mut |inner| has_return |= matches!(inner.kind, StatementKind::Return(_)));
    has_return
}
