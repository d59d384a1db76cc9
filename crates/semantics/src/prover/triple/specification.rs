//! Turns a program with its assertions into a [`Problem`]: commands in the prover's small language,
//! in which no `assert` may fail.
//!
//! Each global `x` gets an input `x₀`, its first value, which nothing changes:
//!
//! ```text
//! { x > 0 } x := x + 1 { x > 1 }    becomes    x := x₀ ; assume x > 0 ; x := x + 1 ; assert x > 1
//! ```
//!
//! A *ghost* is a name that only the assertions have. It is *free*, and stands for any value,
//! unless an equation after the precondition *binds* it to one. A *hint* is a formula to try as a
//! loop's invariant.

use std::collections::{BTreeMap, HashMap};

use comm_frontend::ast::{self, Program};
use comm_frontend::{Diagnostic, Source, Span};
use comm_logic::{Atom, Formula, Substitution, Terms, Valuation};

use super::assertions::{Assertions, Meaning, precondition_of};
use super::marks::marked_body;
use crate::prover::commands::{
    Block, Command, Loop, Lowerer, Obligation, Obstacle, Problem, Variable,
};

pub(super) struct Specification<'s> {
    pub program: &'s Program,
    /// The program's body, with a `skip` that marks the place of each assertion.
    pub marked: ast::Block,
    pub problem: Problem,
    /// Each assertion, by the offset at which it begins.
    pub meanings: BTreeMap<u32, Meaning>,
    pub globals: Vec<Input>,
    /// The ghosts that nothing binds, and that so stand for any value.
    pub free_ghosts: Vec<Input>,
    pub precondition: Option<Span>,
    /// Whether the program must also end.
    pub is_total: bool,
    /// What was probably misread.
    pub warnings: Vec<Diagnostic>,
    /// What may have been misread, which matters only if the triple is not proved.
    pub doubts: Vec<Diagnostic>,
}

/// A variable, and the unknown that is its first value.
pub(super) struct Input {
    pub name: String,
    pub variable: Atom,
    pub first_value: Atom,
}

impl<'s> Specification<'s> {
    pub fn new(terms: &Terms<'_>, program: &'s Program, source: &Source) -> Result<Self, Obstacle> {
        let mut globals = Vec::new();
        let mut scope = HashMap::new();
        for global in &program.globals {
            let name = program.names[global.name.symbol].to_owned();
            let first_value = terms.fresh(&format!("{name}₀"));
            let variable = terms.fresh(&name);
            scope.insert(
                global.name.symbol,
                Variable {
                    atom: variable,
                    length: None,
                },
            );
            globals.push(Input {
                name,
                variable,
                first_value,
            });
        }

        let marked = marked_body(program);
        let mut assertions = Assertions::new(terms, program, source.text());
        let mut annotate =
            |span, in_scope: &dyn Fn(&str) -> Option<Atom>| assertions.commands_at(span, in_scope);
        let mut lowerer = Lowerer::new(terms, program, "", scope);
        lowerer.annotate = Some(&mut annotate);
        let body = lowerer.main(&marked)?;
        assertions.review_ghosts().map_err(Obstacle::Unreadable)?;
        let Assertions {
            ghosts,
            meanings,
            warnings,
            doubts,
            ..
        } = assertions;

        // A bound ghost needs a first value too, for the runs that pass by the branch in which it is bound.
        let mut ghost_inputs = Vec::new();
        for ghost in ghosts {
            let first_value = terms.fresh(&ghost.name);
            ghost_inputs.push(Input {
                name: ghost.name,
                variable: ghost.atom,
                first_value,
            });
        }

        let precondition = precondition_of(program);
        let assumed = match precondition {
            Some(span) => meanings[&span.start].formula().clone(),
            None => Formula::TRUE,
        };
        let is_total = claims_termination(program);
        let inputs: Vec<&Input> = globals.iter().chain(&ghost_inputs).collect();
        let problem = problem_of(terms, &inputs, &assumed, with_hints(body, is_total));

        let mut free_ghosts = ghost_inputs;
        for binding in meanings.values().flat_map(|meaning| &meaning.bindings) {
            free_ghosts.retain(|ghost| ghost.variable != binding.ghost);
        }
        Ok(Self {
            program,
            marked,
            problem,
            meanings,
            globals,
            free_ghosts,
            precondition,
            is_total,
            warnings,
            doubts,
        })
    }

    pub fn precondition_meaning(&self) -> Option<&Meaning> {
        self.meanings.get(&self.precondition?.start)
    }

    /// The last assertion, if it stands after the last command.
    pub fn postcondition(&self) -> Option<&Meaning> {
        let last = self.meanings.values().next_back()?;
        let is_followed = self
            .program
            .body
            .last()
            .is_some_and(|command| last.span.start < command.span.start);
        if is_followed || Some(last.span) == self.precondition {
            return None;
        }
        Some(last)
    }

    /// The values with which the variables and the ghosts begin, given those of the inputs.
    pub fn variables_at(&self, start: &Valuation) -> Valuation {
        let inputs = self.globals.iter().chain(&self.free_ghosts);
        inputs
            .map(|input| (input.variable, start[&input.first_value].clone()))
            .collect()
    }

    /// The same program with its first and its last assertion alone.
    pub fn bare_triple(&self) -> Problem {
        let last = self
            .meanings
            .values()
            .next_back()
            .map(|meaning| meaning.span);
        self.problem.rewritten(|command| match command {
            Command::Assert(_, Obligation::Assertion(span)) if Some(span) != last => Vec::new(),
            other => vec![other],
        })
    }

    /// The same program with one assertion to prove. Runs that fault or never end do not count.
    pub fn assertion_alone(&self, place: Span) -> Problem {
        self.problem.rewritten(|command| match command {
            Command::Assert(_, Obligation::Assertion(span)) if span != place => Vec::new(),
            Command::Assert(formula, Obligation::Safety(_)) => vec![Command::Assume(formula)],
            Command::Loop(inner) => vec![Command::Loop(Loop {
                must_end: false,
                ..inner
            })],
            other => vec![other],
        })
    }
}

/// Whether the first or the last assertion is in square brackets.
fn claims_termination(program: &Program) -> bool {
    match &program.assertions[..] {
        [] => false,
        [only] => only.is_total,
        [first, .., last] => first.is_total || last.is_total,
    }
}

/// The commands begin by giving each variable its first value.
fn problem_of(
    terms: &Terms<'_>,
    inputs: &[&Input],
    precondition: &Formula,
    body: Block,
) -> Problem {
    let mut first_values = Substitution::new();
    let mut commands = Vec::new();
    for input in inputs {
        first_values.insert(input.variable, input.first_value.into());
        commands.push(Command::Assign(input.variable, input.first_value.into()));
    }
    commands.extend(body);
    let unknowns = inputs.iter().map(|input| input.first_value).collect();
    Problem::new(
        unknowns,
        terms.substitute_in(precondition, &first_values),
        commands,
    )
}

/// Gives each loop the last assertion before it, as a hint, and tells it whether it must end.
fn with_hints(mut block: Block, is_total: bool) -> Block {
    let mut latest = Vec::new();
    for command in &mut block {
        match command {
            Command::Assume(formula) | Command::Assert(formula, Obligation::Assertion(_)) => {
                latest = formula.conjuncts().to_vec();
            }
            Command::If(_, then, otherwise) => {
                *then = with_hints(std::mem::take(then), is_total);
                *otherwise = with_hints(std::mem::take(otherwise), is_total);
            }
            Command::Loop(inner) => {
                inner.body = with_hints(std::mem::take(&mut inner.body), is_total);
                inner.hints = std::mem::take(&mut latest);
                inner.must_end = is_total;
            }
            _ => {}
        }
    }
    block
}
