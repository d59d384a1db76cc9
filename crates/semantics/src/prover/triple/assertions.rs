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
use comm_logic::{Atom, Formula, Substitution, Terms};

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
        let mut meaning = self.read(span, written[position].inside, in_scope)?;
        if self.precondition == Some(span) {
            self.add_first_values(&mut meaning, in_scope);
        }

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
                continue;
            }
            let conjuncts = self.conjuncts_with(ghost);
            let is_apart = !conjuncts.iter().any(|conjunct| self.has_variable(conjunct));
            let is_lookalike = review.lookalike(ghost).is_some();
            // People write `x = X` even where `X` is not needed.
            let is_saved_value = matches!(conjuncts[..], [Formula::Zero(_), ..]) && !is_apart;
            if ghost.use_count > 1 && is_apart && is_lookalike {
                // `{ X > 0 } x := x - 5 { X > 0 }` is proved by the slip that it has twice.
                self.warnings.push(review.of_free(ghost));
            } else if ghost.use_count == 1 && (is_apart || (is_lookalike && !is_saved_value)) {
                // One such slip only makes the proof harder, so it is told only if the proof fails.
                self.doubts.push(review.of_free(ghost));
            }
        }
        Ok(())
    }

    /// The comparisons, or the larger parts of assertions, in which the ghost is used.
    fn conjuncts_with(&self, ghost: &Ghost) -> Vec<&Formula> {
        let mut found = Vec::new();
        for meaning in self.meanings.values() {
            if meaning
                .mentions
                .iter()
                .all(|mention| mention.atom != ghost.atom)
            {
                continue;
            }
            for conjunct in meaning.formula().conjuncts() {
                if self
                    .terms
                    .names_in(conjunct.polynomials())
                    .contains(&ghost.atom)
                {
                    found.push(conjunct);
                }
            }
        }
        found
    }

    fn has_variable(&self, formula: &Formula) -> bool {
        let mut names = self.terms.names_in(formula.polynomials());
        for ghost in &self.ghosts {
            names.remove(&ghost.atom);
        }
        !names.is_empty()
    }

    /// Makes `x₀` the first value of `x`, as it is in the invariants that we print, by adding `x = x₀` to the precondition.
    fn add_first_values(&mut self, precondition: &mut Meaning, in_scope: InScope<'_>) {
        let mut first_values = Substitution::new();
        for global in &self.program.globals {
            let name = &self.program.names[global.name.symbol];
            let first_value = format!("{name}₀");
            let is_taken = self.program.names.find(&first_value).is_some()
                || self.ghosts.iter().any(|ghost| ghost.name == first_value);
            if is_taken || !self.glossary.uses_without_equating(&first_value, name) {
                continue;
            }
            let Some(variable) = in_scope(name) else {
                continue;
            };
            let ghost = self.use_ghost(&first_value, precondition.span);
            first_values.insert(variable, ghost.into());
            precondition.mentions.push(Mention {
                name: first_value,
                atom: ghost,
                is_ghost: true,
            });
            if precondition
                .mentions
                .iter()
                .all(|mention| mention.atom != variable)
            {
                precondition.mentions.push(Mention {
                    name: name.to_owned(),
                    atom: variable,
                    is_ghost: false,
                });
            }
        }
        if first_values.is_empty() {
            return;
        }
        // An outline keeps what is known of unassigned names, so `x ≥ 5` is also said as `x₀ ≥ 5`.
        let of_first_values = self
            .terms
            .substitute_in(precondition.formula(), &first_values);
        precondition.reading.add_conjunct(of_first_values);
        for (variable, first_value) in first_values {
            precondition
                .reading
                .add_conjunct(Formula::equal(&variable.into(), &first_value));
        }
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
        self.warnings.append(&mut reading.warnings);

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
