//! Grades the procedures that a student was asked to write, for `commc grade --procedure`.
//!
//! The frontend puts the *harness*, the `main` of the teacher's solution, after the student's text.
//! The student has never seen the harness, so this file keeps its lines out of all messages.

use std::collections::BTreeSet;

use comm_frontend::{Diagnostic, Harness, Severity};
use comm_isa::{Instruction, Span};

use crate::grade::row::Miss;
use crate::grade::runner::Runner;
use crate::{Outcome, Program, Staged, Status};

/// The procedures that were set, with the harness that calls them.
pub(in crate::grade) struct SetProcedures {
    harness: Harness,
    names: Vec<String>,
}

/// How much of a program with a harness is the student's.
#[derive(Clone, Copy)]
pub(in crate::grade) struct OwnText {
    lines: usize,
    /// The end of the student's last token.
    end: u32,
}

impl SetProcedures {
    pub fn new(model: &Program, names: &[String]) -> Staged<Self> {
        let names: Vec<String> = names
            .iter()
            .map(|name| comm_frontend::ast::normalized(name.trim()).into_owned())
            .collect();
        match Harness::new(&model.unit(&[])?, &names) {
            Ok(harness) => Ok(Self { harness, names }),
            Err(error) => Err(model.outcome.failed(Status::Usage, error)),
        }
    }

    /// The submission's procedures, under the harness.
    pub fn splice(&self, submission: &Program) -> Staged<(Program, OwnText)> {
        let spliced = self
            .harness
            .splice(&submission.unit(&[])?)
            .map_err(|error| submission.outcome.failed(Status::Rejected, error))?;
        let source = spliced.unit.source();
        let own = &source.text()[..spliced.harness_start as usize];
        let end = own.trim_end().len() as u32;
        let lines = source.line_of(end);
        Ok((submission.with_unit(spliced.unit), OwnText { lines, end }))
    }

    /// A procedure that reads `main`'s variable in place of its parameter may pass every case.
    pub fn warnings_on_globals(&self, submission: &Runner, model: &Runner) -> Vec<String> {
        let allowed = self.globals_used(model);
        let mut warnings = Vec::new();
        for name in self.globals_used(submission).difference(&allowed) {
            warnings.push(format!(
                "it uses `{name}`, a variable of the model's `main` that the model's procedures do not use"
            ));
        }
        warnings
    }

    /// The globals that the set procedures read or write, or those that they call.
    fn globals_used<'r>(&self, program: &'r Runner) -> BTreeSet<&'r str> {
        let mut used = BTreeSet::new();
        let Runner::Machine(compiled) = program else {
            return used;
        };
        let module = &compiled.module;
        let mut unvisited: Vec<usize> = (0..module.procedures.len()).collect();
        unvisited.retain(|&index| self.names.contains(&module.procedures[index].name));
        let mut visited = BTreeSet::new();
        while let Some(procedure) = unvisited.pop() {
            if !visited.insert(procedure) {
                continue;
            }
            // The first routine is `main`.
            let addresses = module.routines()[procedure + 1].code.clone();
            for &instruction in &module.code[addresses] {
                if let Instruction::Call(callee) | Instruction::Spawn(callee) = instruction {
                    unvisited.push(callee as usize);
                }
                if let Some(address) = instruction.global()
                    && let Some(global) = module
                        .globals
                        .iter()
                        .find(|global| global.address == address)
                {
                    used.insert(global.name.as_str());
                }
            }
        }
        used
    }
}

impl OwnText {
    /// Drops the warnings that concern the harness alone, and points all else at the student's text.
    pub fn confine_messages(self, outcome: &mut Outcome) {
        outcome.messages.retain(|message| {
            message.diagnostic.severity == Severity::Error
                || !self.is_about_harness(&message.diagnostic)
        });
        for message in &mut outcome.messages {
            let diagnostic = &mut message.diagnostic;
            if self.is_about_harness(diagnostic) {
                // The harness has no error of its own, so the student has left something open.
                let end = self.end as usize;
                diagnostic.labels[0].span = Span::new(end, end);
            }
            let labels = &mut diagnostic.labels;
            labels.retain(|label| label.span.start <= self.end);
        }
    }

    /// A fault in the harness, such as an `assert` that the student's result fails, has no line.
    pub fn confine_miss(self, miss: &mut Miss) {
        if miss.line.is_some_and(|line| line > self.lines) {
            miss.line = None;
            miss.happened.insert_str(0, "in the model's part: ");
        }
    }

    fn is_about_harness(self, diagnostic: &Diagnostic) -> bool {
        let labels = &diagnostic.labels;
        !labels.is_empty() && labels.iter().all(|label| label.span.start > self.end)
    }
}
