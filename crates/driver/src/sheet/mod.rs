//! A run, set out for a homework sheet: a table of its small steps, or the tree of its big ones.

mod latex;
mod style;
mod table;
mod tree;

use comm_frontend::{Diagnostic, Limit, Phrase, Remedy};
use style::Notation;
pub use style::{Format, Sheet};

use crate::{Checked, Outcome, RunOptions, Staged, Status};

/// A derivation leaves out most rounds of a loop, so only this stops an endless one.
const STEPS_OF_A_TREE: u64 = 1_000_000;

fn too_large(what: &str, sheet: &Sheet) -> Diagnostic {
    Diagnostic::error(format!("{what} has more than {} rows", sheet.max_rows))
        .advise(Phrase::from("choose smaller inputs, or ") + Remedy::RaiseLimit(Limit::Rows))
}

impl Checked {
    /// Runs by the small-step rules. The outcome's text is a table with a row for each step.
    ///
    /// # Errors
    /// If a setting fits no global.
    pub fn table(&self, options: &RunOptions, sheet: &Sheet) -> Staged<Outcome> {
        let (table, mut outcome) = self.tabulate(options, sheet)?;
        outcome.text = Some(table.written(sheet.format, Notation::of(self.subject.language())));
        Ok(outcome)
    }

    /// The same table as rows of cells, with the heading first.
    ///
    /// # Errors
    /// If a setting fits no global.
    pub fn table_cells(
        &self,
        options: &RunOptions,
        sheet: &Sheet,
    ) -> Staged<(Vec<Vec<String>>, Outcome)> {
        let (table, outcome) = self.tabulate(options, sheet)?;
        Ok((table.cells(Notation::of(self.subject.language())), outcome))
    }

    fn tabulate(&self, options: &RunOptions, sheet: &Sheet) -> Staged<(table::Table, Outcome)> {
        let (table, end) = table::Table::of(
            &self.subject,
            &self.setup(options)?,
            &self.outcome.source,
            sheet.max_rows,
        );
        let mut outcome = self.conclude(&end, options);
        if table.is_cut {
            outcome = Outcome {
                fault: None,
                ..*outcome.failed(Status::Limit, too_large("the table", sheet))
            };
        }
        Ok((table, outcome))
    }

    /// Runs by the big-step rules. The outcome's text is the derivation.
    ///
    /// # Errors
    /// If a setting fits no global, the language has no such rules, or the derivation is too large.
    pub fn tree(&self, options: &RunOptions, sheet: &Sheet) -> Staged<Outcome> {
        let mut setup = self.setup(options)?;
        setup.max_steps.get_or_insert(STEPS_OF_A_TREE);
        let Some(derivation) = self.subject.derive(&setup, sheet.max_rows) else {
            let error = match self.subject.first_of_threads() {
                Some(place) => {
                    Diagnostic::error("threads have no derivation: they have only rules for steps")
                        .label(place, "here")
                }
                None => Diagnostic::error(
                    "LAMBDA has no derivation: its notes give it only rules for steps",
                ),
            };
            return Err(self
                .outcome
                .failed(Status::Usage, error.advise(Remedy::ShowTable)));
        };
        let roots = derivation.roots.ok_or_else(|| {
            self.outcome
                .failed(Status::Limit, too_large("the derivation", sheet))
        })?;
        let text = tree::written(&roots, sheet.format, Notation::of(self.subject.language()));
        Ok(Outcome {
            text: Some(text),
            ..self.conclude(&derivation.outcome, options)
        })
    }
}
