//! Reads a program's assertions, each in the scope of its place.
//!
//! A name that the program lacks is a *ghost*, or logical variable. In the precondition it stands for
//! any value, as `X` does in `{ x = X }`. One that is first met later, in an equation, is *bound* by
//! it: `{ b - i = z }` works as the assignment `z := b - i`, so that a later assertion can look back.

use std::collections::BTreeMap;

use comm_frontend::ast::Program;
use comm_frontend::claim::{Claim, ClaimKind};
use comm_frontend::{Diagnostic, Span, read_claim};
use comm_logic::{Atom, Formula, Polynomial, Terms};

use crate::prover::commands::{Block, Command, Obligation};
use crate::prover::formulas::Reader;

/// Finds a variable of the program that is in scope at some place.
type InScope<'s> = &'s dyn Fn(&str) -> Option<Atom>;

/// What one assertion means.
pub(super) struct Meaning {
    pub span: Span,
    pub formula: Formula,
    /// Its names, each once.
    pub mentions: Vec<Mention>,
    /// The ghosts that get their values here.
    pub bindings: Vec<Binding>,
}

pub(super) struct Mention {
    pub name: String,
    pub atom: Atom,
    pub is_ghost: bool,
}

pub(super) struct Binding {
    pub ghost: Atom,
    pub value: Polynomial,
}

pub(super) struct Ghost {
    pub name: String,
    pub atom: Atom,
}

/// The first assertion, if it stands before the first command.
pub(super) fn precondition_of(program: &Program) -> Option<Span> {
    let assertion = program.assertions.first()?.span;
    match program.body.first() {
        Some(command) if command.span.start <= assertion.start => None,
        _ => Some(assertion),
    }
}

pub(super) struct Assertions<'a, 'b> {
    terms: &'a Terms<'b>,
    program: &'a Program,
    text: &'a str,
    precondition: Option<Span>,
    /// In the order in which they were first met.
    pub ghosts: Vec<Ghost>,
    /// Those that have been read, by the offset at which each begins.
    pub meanings: BTreeMap<u32, Meaning>,
}

impl<'a, 'b> Assertions<'a, 'b> {
    pub fn new(terms: &'a Terms<'b>, program: &'a Program, text: &'a str) -> Self {
        let precondition = precondition_of(program);
        Self {
            terms,
            program,
            text,
            precondition,
            ghosts: Vec::new(),
            meanings: BTreeMap::new(),
        }
    }

    /// The commands for the `skip` at `span`, which are none unless it marks an assertion.
    pub fn commands_at(&mut self, span: Span, in_scope: InScope<'_>) -> Result<Block, Diagnostic> {
        let written = &self.program.assertions;
        let Ok(position) = written.binary_search_by_key(&span, |assertion| assertion.span) else {
            return Ok(Vec::new());
        };
        let meaning = self.read(span, written[position].inside, in_scope)?;

        let mut commands = Vec::new();
        for binding in &meaning.bindings {
            commands.push(Command::Assign(binding.ghost, binding.value.clone()));
        }
        let formula = meaning.formula.clone();
        if self.precondition == Some(span) {
            commands.push(Command::Assume(formula));
        } else {
            commands.push(Command::Assert(formula, Obligation::Assertion(span)));
        }
        self.meanings.insert(span.start, meaning);
        Ok(commands)
    }

    fn read(
        &mut self,
        span: Span,
        inside: Span,
        in_scope: InScope<'_>,
    ) -> Result<Meaning, Diagnostic> {
        let claim = read_claim(self.text, inside, &|name| in_scope(name).is_some())?;
        let earlier_ghosts = self.ghosts.len();
        let mentions = self.mentions(&claim, in_scope)?;
        let atom_of = |name: &str| {
            let mention = mentions.iter().find(|mention| mention.name == name)?;
            Some(mention.atom)
        };
        let formula = Reader::new(self.terms, self.text, &atom_of).formula(&claim)?;

        let mut bindings = Vec::new();
        if self.precondition != Some(span) {
            let mut unbound: Vec<Atom> = self.ghosts[earlier_ghosts..]
                .iter()
                .map(|ghost| ghost.atom)
                .collect();
            while let Some(binding) = self.binding_in(&formula, &unbound) {
                unbound.retain(|&ghost| ghost != binding.ghost);
                bindings.push(binding);
            }
        }
        Ok(Meaning {
            span,
            formula,
            mentions,
            bindings,
        })
    }

    /// An equation that gives one of the unbound ghosts in terms of what is known.
    fn binding_in(&self, formula: &Formula, unbound: &[Atom]) -> Option<Binding> {
        for conjunct in formula.conjuncts() {
            let Formula::Zero(equation) = conjunct else {
                continue;
            };
            for &ghost in unbound {
                let Some(value) = equation.solved_for(ghost) else {
                    continue;
                };
                let names = self.terms.names_in([&value]);
                if !unbound.iter().any(|other| names.contains(other)) {
                    return Some(Binding { ghost, value });
                }
            }
        }
        None
    }

    fn mentions(
        &mut self,
        claim: &Claim,
        in_scope: InScope<'_>,
    ) -> Result<Vec<Mention>, Diagnostic> {
        let mut mentions: Vec<Mention> = Vec::new();
        for part in claim.parts() {
            let ClaimKind::Name(name) = &part.kind else {
                continue;
            };
            if mentions.iter().any(|mention| mention.name == *name) {
                continue;
            }
            let variable = in_scope(name);
            let atom = match variable.or(self.known_ghost(name)) {
                Some(atom) => atom,
                None => self.new_ghost(name, part.span, in_scope)?,
            };
            mentions.push(Mention {
                name: name.clone(),
                atom,
                is_ghost: variable.is_none(),
            });
        }
        Ok(mentions)
    }

    fn known_ghost(&self, name: &str) -> Option<Atom> {
        let ghost = self.ghosts.iter().find(|ghost| ghost.name == name)?;
        Some(ghost.atom)
    }

    fn new_ghost(
        &mut self,
        name: &str,
        span: Span,
        in_scope: InScope<'_>,
    ) -> Result<Atom, Diagnostic> {
        let is_in_precondition = self
            .precondition
            .is_some_and(|first| span.start <= first.end);
        if !is_in_precondition {
            self.refuse_likely_slip(name, span, in_scope)?;
        }
        let atom = self.terms.fresh(name);
        self.ghosts.push(Ghost {
            name: name.to_owned(),
            atom,
        });
        Ok(atom)
    }

    /// A slip in a name would make a ghost, and an equation that binds a ghost is true at once.
    fn refuse_likely_slip(
        &self,
        name: &str,
        span: Span,
        in_scope: InScope<'_>,
    ) -> Result<(), Diagnostic> {
        if self.program.names.find(name).is_some() {
            return Err(Diagnostic::error(format!("`{name}` is not in scope here"))
                .label(span, "its `new` does not reach this far")
                .hint("move the assertion inside the `new`"));
        }
        let letters: Vec<String> = name.chars().map(String::from).collect();
        let is_known =
            |letter: &String| in_scope(letter).is_some() || self.known_ghost(letter).is_some();
        if letters.len() > 1 && letters.iter().all(is_known) {
            return Err(Diagnostic::error(format!(
                "`{name}` is one name, which the program lacks"
            ))
            .label(span, "here")
            .hint(format!("for a product, write `{}`", letters.join("·"))));
        }
        Ok(())
    }
}
