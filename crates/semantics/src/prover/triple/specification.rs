//! A program with its assertions, as a problem for the prover.

use std::collections::{BTreeMap, HashMap};

use comm_frontend::ast::{Assertion, Block, Program};
use comm_frontend::claim::{Claim, ClaimKind};
use comm_frontend::{Diagnostic, Source, Span, read_claim};
use comm_logic::{Atom, Formula, Polynomial, Substitution, Terms};

use super::marks::marked_body;
use crate::prover::proof::claims::{Meaning, Reader};
use crate::prover::proof::command::{self, Command, Duty, Problem, rewritten};
use crate::prover::proof::lower::{Lowerer, Obstacle, Variable};

pub(super) struct Specification {
    pub problem: Problem,
    pub marked: Block,
    /// By where each begins.
    pub assertions: BTreeMap<u32, Meant>,
    /// Each global's name, and the input that is its first value.
    pub globals: Vec<(String, Atom)>,
    /// The names that the program lacks and nothing binds, each with its input and its variable.
    pub ghosts: Vec<(String, Atom, Atom)>,
    pub precondition: Option<Span>,
    pub is_total: bool,
}

/// What one assertion means.
pub(super) struct Meant {
    pub span: Span,
    pub formula: Formula,
    /// Its names, each with whether it is a variable of the program.
    pub names: Vec<(String, Atom, bool)>,
    /// The ghosts that get their values here.
    pub bindings: Vec<(Atom, Polynomial)>,
}

struct Reading<'r, 'b> {
    terms: &'r Terms<'b>,
    program: &'r Program,
    text: &'r str,
    precondition: Option<Span>,
    ghosts: Vec<(String, Atom)>,
    assertions: BTreeMap<u32, Meant>,
}

impl Specification {
    pub fn new(terms: &Terms<'_>, program: &Program, source: &Source) -> Result<Self, Obstacle> {
        let precondition = precondition_of(program);
        let is_total = [program.assertions.first(), program.assertions.last()]
            .iter()
            .flatten()
            .any(|it| it.is_total);
        let mut copies = Substitution::new();
        let mut variables = HashMap::new();
        let mut globals = Vec::new();
        for global in &program.globals {
            let name = &program.names[global.name.symbol];
            let input = terms.fresh(&format!("{name}₀"));
            let atom = terms.fresh(name);
            variables.insert(global.name.symbol, Variable { atom, length: None });
            copies.insert(atom, input.into());
            globals.push((name.to_owned(), input));
        }

        let marked = marked_body(program);
        let mut reading = Reading {
            terms,
            program,
            text: source.text(),
            precondition,
            ghosts: Vec::new(),
            assertions: BTreeMap::new(),
        };
        let mut annotate =
            |span, in_scope: &dyn Fn(&str) -> Option<Atom>| reading.commands(span, in_scope);
        let mut lowerer = Lowerer::new(terms, program, "", variables);
        lowerer.annotate = Some(&mut annotate);
        let body = lowerer.main(&marked)?;

        let Reading {
            ghosts, assertions, ..
        } = reading;
        let is_bound = |ghost: Atom| {
            assertions
                .values()
                .flat_map(|it| &it.bindings)
                .any(|(bound, _)| *bound == ghost)
        };
        let mut free = Vec::new();
        for (name, atom) in ghosts {
            // One that is bound in a branch is arbitrary where that is not taken.
            let input = terms.fresh(&name);
            copies.insert(atom, input.into());
            free.extend((!is_bound(atom)).then_some((name, input, atom)));
        }
        let assumed = precondition.map_or(Formula::TRUE, |span| {
            terms.substitute_in(&assertions[&span.start].formula, &copies)
        });
        let inputs = copies.values().filter_map(Polynomial::as_atom).collect();
        let start = copies
            .into_iter()
            .map(|(variable, input)| Command::Assign(variable, input));
        let problem = Problem::new(
            inputs,
            assumed,
            start.chain(with_hints(body, is_total)).collect(),
        );
        Ok(Self {
            problem,
            marked,
            assertions,
            globals,
            ghosts: free,
            precondition,
            is_total,
        })
    }

    /// The same program with its first and its last assertion alone.
    pub fn bare_triple(&self) -> Problem {
        let last = self.assertions.values().next_back().map(|it| it.span);
        self.problem.with_body(rewritten(
            self.problem.body.clone(),
            &mut |command| match command {
                Command::Assert(_, Duty::Assertion(span)) if Some(span) != last => Vec::new(),
                other => vec![other],
            },
        ))
    }

    /// The same program with one assertion to prove. Runs that fault or never end do not count.
    pub fn assertion_alone(&self, place: Span) -> Problem {
        self.problem.with_body(rewritten(
            self.problem.body.clone(),
            &mut |command| match command {
                Command::Assert(_, Duty::Assertion(span)) if span != place => Vec::new(),
                Command::Assert(formula, Duty::Safety(_)) => vec![Command::Assume(formula)],
                Command::Loop(inner) => vec![Command::Loop(command::Loop {
                    must_end: false,
                    ..inner
                })],
                other => vec![other],
            },
        ))
    }
}

pub(super) fn precondition_of(program: &Program) -> Option<Span> {
    let is_first = |assertion: &&Assertion| {
        program
            .body
            .first()
            .is_none_or(|first| assertion.span.start < first.span.start)
    };
    program
        .assertions
        .first()
        .filter(is_first)
        .map(|it| it.span)
}

/// Gives each loop the last assertion before it, as a hint.
fn with_hints(block: command::Block, must_end: bool) -> command::Block {
    let mut latest = Vec::new();
    let hinted = |command| match command {
        Command::Assume(ref formula) | Command::Assert(ref formula, Duty::Assertion(_)) => {
            latest = formula.conjuncts().to_vec();
            command
        }
        Command::If(test, then, otherwise) => Command::If(
            test,
            with_hints(then, must_end),
            with_hints(otherwise, must_end),
        ),
        Command::Loop(inner) => Command::Loop(command::Loop {
            body: with_hints(inner.body, must_end),
            hints: std::mem::take(&mut latest),
            must_end,
            ..inner
        }),
        other => other,
    };
    block.into_iter().map(hinted).collect()
}

impl Reading<'_, '_> {
    /// The commands for a `skip`, which are none unless it marks an assertion.
    fn commands(
        &mut self,
        span: Span,
        in_scope: &dyn Fn(&str) -> Option<Atom>,
    ) -> Meaning<command::Block> {
        let Ok(at) = self
            .program
            .assertions
            .binary_search_by_key(&span, |it| it.span)
        else {
            return Ok(Vec::new());
        };
        let claim = read_claim(self.text, self.program.assertions[at].inside, &|name| {
            in_scope(name).is_some()
        })?;
        let known = self.ghosts.len();
        let names = self.names_in(&claim, in_scope)?;
        let atom_of = |name: &str| {
            names
                .iter()
                .find(|(other, ..)| other == name)
                .map(|&(_, atom, _)| atom)
        };
        let formula = Reader {
            terms: self.terms,
            text: self.text,
            names: &atom_of,
            index: None,
        }
        .formula(&claim)?;

        let is_precondition = self.precondition == Some(span);
        let mut unbound: Vec<Atom> = self.ghosts[known..]
            .iter()
            .map(|&(_, atom)| atom)
            .filter(|_| !is_precondition)
            .collect();
        let mut bindings = Vec::new();
        while let Some((ghost, value)) = self.binding(&formula, &unbound) {
            unbound.retain(|&other| other != ghost);
            bindings.push((ghost, value));
        }
        let mut commands: command::Block = bindings
            .iter()
            .map(|(ghost, value)| Command::Assign(*ghost, value.clone()))
            .collect();
        commands.push(if is_precondition {
            Command::Assume(formula.clone())
        } else {
            Command::Assert(formula.clone(), Duty::Assertion(span))
        });
        self.assertions.insert(
            span.start,
            Meant {
                span,
                formula,
                names,
                bindings,
            },
        );
        Ok(commands)
    }

    /// An equation that gives one of the ghosts in terms of what is known.
    fn binding(&self, formula: &Formula, unbound: &[Atom]) -> Option<(Atom, Polynomial)> {
        let mut equations = formula.conjuncts().iter().filter_map(|part| {
            if let Formula::Zero(p) = part {
                Some(p)
            } else {
                None
            }
        });
        equations.find_map(|p| {
            let mut solutions = unbound
                .iter()
                .filter_map(|&ghost| Some((ghost, p.solved_for(ghost)?)));
            solutions.find(|(_, value)| {
                self.terms
                    .names_in([value])
                    .iter()
                    .all(|name| !unbound.contains(name))
            })
        })
    }

    fn names_in(
        &mut self,
        claim: &Claim,
        in_scope: &dyn Fn(&str) -> Option<Atom>,
    ) -> Meaning<Vec<(String, Atom, bool)>> {
        let mut names: Vec<(String, Atom, bool)> = Vec::new();
        for part in claim.parts() {
            let ClaimKind::Name(name) = &part.kind else {
                continue;
            };
            if names.iter().all(|(earlier, ..)| earlier != name) {
                let atom =
                    in_scope(name).map_or_else(|| self.ghost(name, part.span, in_scope), Ok)?;
                names.push((name.clone(), atom, in_scope(name).is_some()));
            }
        }
        Ok(names)
    }

    /// A slip in a name would make a ghost, and an equation for a ghost is true at once. So the likely slips are errors.
    fn ghost(
        &mut self,
        name: &str,
        span: Span,
        in_scope: &dyn Fn(&str) -> Option<Atom>,
    ) -> Meaning<Atom> {
        let known = |name: &str| {
            self.ghosts
                .iter()
                .find(|(other, _)| other == name)
                .map(|&(_, atom)| atom)
        };
        if let Some(atom) = known(name) {
            return Ok(atom);
        }
        let is_late = self.precondition.is_none_or(|first| span.start > first.end);
        let letters: Vec<&str> = name.split_inclusive(|_| true).collect();
        if is_late && self.program.names.find(name).is_some() {
            let error = Diagnostic::error(format!("`{name}` is not in scope here"))
                .label(span, "its `new` does not reach this far");
            return Err(error.hint("move the assertion inside the `new`"));
        }
        if is_late
            && letters.len() > 1
            && letters
                .iter()
                .all(|letter| in_scope(letter).or(known(letter)).is_some())
        {
            let error = Diagnostic::error(format!("`{name}` is one name, which the program lacks"))
                .label(span, "here");
            return Err(error.hint(format!("for a product, write `{}`", letters.join("·"))));
        }
        self.ghosts.push((name.to_owned(), self.terms.fresh(name)));
        Ok(self.ghosts[self.ghosts.len() - 1].1)
    }
}
