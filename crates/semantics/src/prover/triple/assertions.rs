//! Reads a program's assertions, each in the scope of its place, into formulas and into commands
//! for the prover: `assume` for the precondition, and `assert` for the others.
//!
//! Each assertion has a *mark* in the tree, a `skip` with its span. The translation of the program
//! calls `commands_at` as it meets one. A name that is no variable there is a *ghost*. A ghost
//! stands for any value, unless an equation after the precondition *binds* it: `{ z = b - i }`
//! works as `z := b - i`. Variables and ghosts alike are [`Atom`]s, names in the solver's logic.

use std::collections::BTreeMap;

use comm_frontend::ast::Program;
use comm_frontend::claim::{Claim, ClaimKind};
use comm_frontend::{Diagnostic, Glossary, Span, read_claim};
use comm_logic::{Atom, Formula, Terms};

use super::ghosts::{self, Binding, Ghost, Review};
use crate::prover::commands::{Block, Command, Obligation};
use crate::prover::formulas::{self, Reading};

/// Finds a variable of the program that is in scope at some place.
type InScope<'s> = &'s dyn Fn(&str) -> Option<Atom>;

/// What one assertion means.
pub(super) struct Meaning {
    pub span: Span,
    pub reading: Reading,
    /// Its names, each once.
    pub mentions: Vec<Mention>,
    /// The ghosts that get their values here.
    pub bindings: Vec<Binding>,
}

impl Meaning {
    pub fn formula(&self) -> &Formula {
        &self.reading.truth.holds
    }

    /// Whether it is made of `true` and `false` alone.
    pub fn is_literal(&self) -> bool {
        self.reading
            .conjuncts
            .iter()
            .all(|conjunct| conjunct.is_literal)
    }
}

pub(super) struct Mention {
    pub name: String,
    pub atom: Atom,
    pub is_ghost: bool,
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
    glossary: Glossary,
    precondition: Option<Span>,
    /// In the order in which they were first met.
    pub ghosts: Vec<Ghost>,
    /// Those that have been read, by the offset at which each begins.
    pub meanings: BTreeMap<u32, Meaning>,
    /// What was probably misread.
    pub warnings: Vec<Diagnostic>,
    /// What may have been misread, which matters only if the reading is not proved.
    pub doubts: Vec<Diagnostic>,
}

impl<'a, 'b> Assertions<'a, 'b> {
    pub fn new(terms: &'a Terms<'b>, program: &'a Program, text: &'a str) -> Self {
        Self {
            terms,
            program,
            text,
            glossary: Glossary::of(
                text,
                program.assertions.iter().map(|assertion| assertion.inside),
            ),
            precondition: precondition_of(program),
            ghosts: Vec::new(),
            meanings: BTreeMap::new(),
            warnings: Vec::new(),
            doubts: Vec::new(),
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
        let formula = meaning.formula().clone();
        if self.precondition == Some(span) {
            commands.push(Command::Assume(formula));
        } else {
            commands.push(Command::Assert(formula, Obligation::Assertion(span)));
        }
        self.meanings.insert(span.start, meaning);
        Ok(commands)
    }

    /// Once all have been read, it is known which ghosts are used again.
    pub fn review_ghosts(&mut self) -> Result<(), Diagnostic> {
        let review = Review {
            terms: self.terms,
            program: self.program,
            ghosts: &self.ghosts,
        };
        let mut values = BTreeMap::new();
        for binding in self.meanings.values().flat_map(|meaning| &meaning.bindings) {
            values.insert(binding.ghost, &binding.value);
        }
        for ghost in &self.ghosts {
            if let Some(value) = values.get(&ghost.atom) {
                self.warnings.extend(review.of_binding(ghost, value)?);
            } else if self.is_stray(ghost, &review) {
                // A ghost that stands for any value can only make the proof harder, so this is told
                // only if the proof fails.
                self.doubts.extend(review.of_free(ghost));
            }
        }
        Ok(())
    }

    /// The comparison, or the larger part of an assertion, in which the ghost is first used.
    fn conjunct_of(&self, ghost: &Ghost) -> Option<&Formula> {
        let conjuncts = self
            .meanings
            .values()
            .flat_map(|meaning| &meaning.reading.conjuncts);
        let mut formulas = conjuncts.map(|conjunct| &conjunct.formula);
        formulas.find(|formula| {
            self.terms
                .names_in(formula.polynomials())
                .contains(&ghost.atom)
        })
    }

    /// Whether a ghost that nothing binds is likely to be a misspelt variable.
    fn is_stray(&self, ghost: &Ghost, review: &Review<'_, '_>) -> bool {
        let Some(conjunct) = self.conjunct_of(ghost) else {
            return false;
        };
        let mut variables = self.terms.names_in(conjunct.polynomials());
        for other in &self.ghosts {
            variables.remove(&other.atom);
        }
        // It is suspect in a conjunct without any variable, such as `N > 0`, or if it is spelled
        // like a variable. An equation is let pass, as people write `x = X` even where `X` is not
        // needed.
        variables.is_empty()
            || (review.lookalike(ghost).is_some() && !matches!(conjunct, Formula::Zero(_)))
    }

    /// `inside` is the assertion without its braces.
    fn read(
        &mut self,
        span: Span,
        inside: Span,
        in_scope: InScope<'_>,
    ) -> Result<Meaning, Diagnostic> {
        let is_variable = |name: &str| in_scope(name).is_some();
        let claim = read_claim(self.text, inside, &self.glossary, &is_variable)?;
        self.warnings.extend(claim.warnings);

        let is_precondition = self.precondition == Some(span);
        let earlier_ghosts = self.ghosts.len();
        let mentions = self.mentions(&claim.value, in_scope);
        let atom_of = |name: &str| {
            let mention = mentions.iter().find(|mention| mention.name == name)?;
            Some(mention.atom)
        };
        let mut reading =
            formulas::read(self.terms, self.text, &claim.value, &atom_of, &is_variable)?;
        self.doubts.append(&mut reading.doubts);

        let mut bindings = Vec::new();
        if !is_precondition {
            let (known, new) = self.ghosts.split_at(earlier_ghosts);
            let is_known =
                |name: &str| is_variable(name) || known.iter().any(|ghost| ghost.name == name);
            for ghost in new {
                ghosts::refuse_likely_slip(self.program, &ghost.name, ghost.first_use, &is_known)?;
            }
            let unbound = new.iter().map(|ghost| ghost.atom).collect();
            bindings = ghosts::bindings_in(self.terms, &reading.truth.holds, unbound);
        }
        Ok(Meaning {
            span,
            reading,
            mentions,
            bindings,
        })
    }

    fn mentions(&mut self, claim: &Claim, in_scope: InScope<'_>) -> Vec<Mention> {
        let mut mentions: Vec<Mention> = Vec::new();
        for part in claim.parts() {
            let ClaimKind::Name(name) = &part.kind else {
                continue;
            };
            let variable = in_scope(name);
            let atom = variable.unwrap_or_else(|| self.use_ghost(name, part.span));
            if mentions.iter().all(|mention| mention.name != *name) {
                mentions.push(Mention {
                    name: name.clone(),
                    atom,
                    is_ghost: variable.is_none(),
                });
            }
        }
        mentions
    }

    /// Makes the ghost, if this is its first use.
    fn use_ghost(&mut self, name: &str, span: Span) -> Atom {
        if let Some(ghost) = self.ghosts.iter_mut().find(|ghost| ghost.name == name) {
            ghost.use_count += 1;
            return ghost.atom;
        }
        let atom = self.terms.fresh(name);
        self.ghosts.push(Ghost {
            name: name.to_owned(),
            atom,
            first_use: span,
            use_count: 1,
        });
        atom
    }
}
