//! Puts the verdict on a Hoare triple into words: the proof, or the run that refutes it.
//!
//! A proof comes as a [`Certificate`]. It has each loop's invariant and, if the loop must end, its
//! *ranking*: a quantity that decreases in each round. A refutation comes as a *start*, the inputs'
//! values from which the program goes wrong. A *ghost* is a name that only the assertions have, and
//! an [`Obligation`] is *open* if it could not be proved.

use std::collections::HashMap;

use comm_frontend::{Phrase, Span};
use comm_logic::{Atom, Formula, Valuation};

use super::quote::{Quoter, equation};
use super::replay::Failure;
use super::specification::Specification;
use super::verdict::{Finding, Proof};
use crate::prover::attempt::{Certificate, Coverage, LoopProof};
use crate::prover::commands::Obligation;
use crate::{Contents, State};

#[derive(Clone, Copy)]
pub(super) struct Explainer<'e, 'b> {
    pub quoter: Quoter<'e, 'b>,
    pub specification: &'e Specification<'e>,
}

impl Explainer<'_, '_> {
    pub fn proved(&self, certificate: &Certificate) -> Proof {
        let mut proof = Proof::new(Finding::Proved, None);
        let mut loops: Vec<&LoopProof> = certificate.loops.iter().collect();
        loops.sort_by_key(|of_loop| of_loop.span);
        for of_loop in &loops {
            proof.say_all(self.loop_proof(of_loop, certificate.coverage));
        }
        proof.say_all(self.legend(&loops, certificate));
        if !self.specification.problem.has_loops() {
            proof.say("Each assertion follows from the precondition, and nothing can fault.");
        } else if loops.is_empty() {
            proof.say("No invariant is needed: the rounds are few enough to follow one by one.");
        }
        proof.say_all(self.bindings());
        proof
    }

    pub fn vacuous(&self) -> Proof {
        let mut proof = Proof::new(Finding::Proved, None);
        proof.say("No start meets the precondition, so there is nothing that could go wrong.");
        proof
    }

    fn loop_proof(&self, of_loop: &LoopProof, coverage: Coverage) -> Vec<String> {
        let terms = self.quoter.terms;
        let proviso = match coverage {
            Coverage::Always => "",
            Coverage::OnceEntered => ", if its body runs at all",
        };
        let mut lines = vec![
            format!("The loop {}{proviso}:", self.quoter.the_loop(of_loop.span)),
            format!("  invariant  {}", self.invariant(of_loop)),
        ];
        match of_loop.ranking.as_deref() {
            // A constant is the ranking of a body that never runs.
            Some([only]) if only.as_constant().is_none() => {
                lines.push(format!("  decreases  {}", terms.show(only)));
            }
            Some([first, second]) => {
                lines.push(format!(
                    "  decreases  {}, or else {}",
                    terms.show(first),
                    terms.show(second)
                ));
            }
            _ => {}
        }
        lines
    }

    fn invariant(&self, of_loop: &LoopProof) -> String {
        let conjunction = Formula::all(of_loop.invariant.iter().cloned());
        self.quoter.terms.show_formula(&conjunction)
    }

    /// What the subscripts in the invariants mean. One example of each is enough.
    fn legend(&self, loops: &[&LoopProof], certificate: &Certificate) -> Vec<String> {
        let terms = self.quoter.terms;
        let mut shown = Vec::new();
        for of_loop in loops {
            for conjunct in &of_loop.invariant {
                shown.extend(terms.names_in(conjunct.polynomials()));
            }
            shown.extend(terms.names_in(of_loop.ranking.iter().flatten()));
        }

        let mut lines = Vec::new();
        let globals = &self.specification.globals;
        if let Some(global) = first_shown(&shown, globals, |global| global.first_value) {
            lines.extend(self.gloss(global.first_value, global.variable, "the program"));
        }
        if let Some(saved) = first_shown(&shown, &certificate.saved, |saved| saved.copy) {
            lines.extend(self.gloss(saved.copy, saved.variable, "the inner loop"));
        }
        lines.extend(self.hidden_variable(&shown));
        lines
    }

    /// An invariant may need a variable that a `new` hides, and then has two of one name.
    fn hidden_variable(&self, shown: &[Atom]) -> Option<String> {
        let mut spelled = HashMap::new();
        for &atom in shown {
            let name = self.quoter.name(atom);
            if spelled
                .insert(name.clone(), atom)
                .is_some_and(|other| other != atom)
            {
                return Some(format!(
                    "Two variables are called {name} here, as a `new` hides one. Rename it to tell them apart."
                ));
            }
        }
        None
    }

    /// A sentence that says what a name such as `x₀` means. `None` if the author has used the same
    /// notation, and so knows it.
    fn gloss(&self, copy: Atom, variable: Atom, what_begins: &str) -> Option<String> {
        let copy = self.quoter.name(copy);
        if self.quoter.source.text().contains(&copy) {
            return None;
        }
        let variable = self.quoter.name(variable);
        Some(format!(
            "{copy} is the value of {variable} as {what_begins} begins."
        ))
    }

    pub fn bindings(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for meaning in self.specification.meanings.values() {
            for binding in &meaning.bindings {
                let ghost = self.quoter.name(binding.ghost);
                let line = self.quoter.line(meaning.span);
                let value = self.quoter.terms.show(&binding.value);
                lines.push(format!(
                    "The program has no {ghost}, so line {line} only gives that name to {value}."
                ));
            }
        }
        lines
    }

    /// The refutation by a run from `start`. Of the program's inputs, only the `varied` ones, for
    /// which values were drawn, are shown.
    pub fn failed(&self, start: &Valuation, varied: &[Atom], failure: &Failure<'_>) -> Proof {
        match failure {
            Failure::Fault(stuck) => {
                let line = self.quoter.line(stuck.span);
                let what = format!("the program faults on line {line}: {}", stuck.reason);
                self.refuted(start, varied, stuck.span, &what)
            }
            Failure::Assertion(meaning, values) => {
                let mut what = format!("{} is false", self.quoter.assertion(meaning.span));
                let names = meaning.mentions.iter().map(|mention| mention.atom);
                let values = self.quoter.values(names, values);
                if !values.is_empty() {
                    what = format!("{what}: {values}");
                }
                self.refuted(start, varied, meaning.span, &what)
            }
        }
    }

    /// `certificate` proves that the end of the program is never reached.
    pub fn endless(&self, start: &Valuation, varied: &[Atom], certificate: &Certificate) -> Proof {
        let Some(culprit) = endless_loop(certificate) else {
            return self.refuted(start, varied, Span::default(), "the program never ends");
        };
        let why = if culprit.invariant.is_empty() {
            "its test stays true".into()
        } else {
            format!("it keeps {}", self.invariant(culprit))
        };
        let what = format!(
            "the loop {} never ends: {why}",
            self.quoter.the_loop(culprit.span)
        );
        self.refuted(start, varied, culprit.span, &what)
    }

    fn refuted(&self, start: &Valuation, varied: &[Atom], place: Span, what: &str) -> Proof {
        let mut state = State::new();
        for global in &self.specification.globals {
            if varied.contains(&global.first_value) {
                let cells = vec![Some(start[&global.first_value].clone())];
                state.push((
                    global.name.clone(),
                    Contents {
                        cells,
                        is_array: false,
                    },
                ));
            }
        }
        let ghosts = self
            .specification
            .free_ghosts
            .iter()
            .map(|ghost| ghost.first_value);
        let ghosts = self.quoter.values(ghosts, start);

        let mut proof = Proof::new(Finding::Refuted, Some(place));
        if state.is_empty() && ghosts.is_empty() {
            proof.say("From any start");
        } else if state.is_empty() {
            proof.say(format!("From any start, with {ghosts}"));
        } else {
            let settings = state
                .iter()
                .map(|(name, contents)| contents.as_setting(name));
            proof.say(Phrase::from("From ") + Phrase::joined(settings, " "));
            if !ghosts.is_empty() {
                proof.say(format!("  with {ghosts},"));
            }
        }
        proof.say(format!("  {what}"));
        proof.start = Some(state);
        proof
    }

    pub fn what_is_open(&self, open: Option<Obligation>) -> String {
        let quoter = self.quoter;
        match open {
            Some(Obligation::Termination(span)) => {
                format!(
                    "No quantity was found that decreases in the loop {}.",
                    quoter.the_loop(span)
                )
            }
            Some(Obligation::Safety(span)) => {
                format!(
                    "It is open whether the divisor on line {} can be 0.",
                    quoter.line(span)
                )
            }
            Some(Obligation::Assertion(span)) => {
                format!("It is open whether {} holds.", quoter.assertion(span))
            }
            Some(Obligation::Agreement | Obligation::Divergence) | None => {
                "No attempt at a proof came to an end.".into()
            }
        }
    }

    /// `the run from n = 5`
    pub fn the_run(&self, start: &Valuation, varied: &[Atom]) -> String {
        let mut values = Vec::new();
        for input in self
            .specification
            .globals
            .iter()
            .chain(&self.specification.free_ghosts)
        {
            if varied.contains(&input.first_value) {
                values.push(equation(&input.name, &start[&input.first_value]));
            }
        }
        if values.is_empty() {
            "the run".into()
        } else {
            format!("the run from {}", values.join(", "))
        }
    }
}

/// The item whose atom comes first among those that are shown.
fn first_shown<'i, T>(
    shown: &[Atom],
    items: &'i [T],
    atom_of: impl Fn(&T) -> Atom,
) -> Option<&'i T> {
    for &atom in shown {
        if let Some(item) = items.iter().find(|item| atom_of(item) == atom) {
            return Some(item);
        }
    }
    None
}

/// The loop to blame is the last that is reached and needs an invariant, or else the first that is reached.
pub(super) fn endless_loop(certificate: &Certificate) -> Option<&LoopProof> {
    let mut reached: Vec<&LoopProof> = certificate.loops.iter().collect();
    reached.retain(|of_loop| !of_loop.invariant.contains(&Formula::FALSE));
    let with_invariants = reached
        .iter()
        .filter(|of_loop| !of_loop.invariant.is_empty());
    let last = with_invariants.max_by_key(|of_loop| (of_loop.span.end, of_loop.span.start));
    last.or(reached.first()).copied()
}
