//! Sets out a run as a *sheet*, in the form that homework in semantics asks for.
//! `commc steps --table` gives a row for each *small step*, which rewrites the program a little.
//! `commc eval --tree` gives the *derivation*, the tree of the *big-step* rules that lead straight
//! to the result.
//!
//! The sheet is returned as the text of an `Outcome`, the report on the run. `table` and `grid`
//! make the table, and `tree` writes the derivation. `reduction` is the table of a λ-term's steps.

mod columns;
mod fractions;
mod grid;
mod judgement;
mod latex;
mod letters;
mod longtable;
mod reduction;
mod style;
mod table;
mod tree;

use columns::MOST_VARIABLES;
use comm_frontend::{Diagnostic, Limit, Phrase, Remedy};
use reduction::Reduction;
use style::Notation;
pub use style::{Format, Sheet};
use table::Table;

use crate::{Checked, Outcome, RunOptions, Staged, Status};

/// The default limit on steps. A derivation leaves out most rounds of a loop, so an endless loop
/// would never reach the limit on rows.
const STEPS_OF_A_TREE: u64 = 1_000_000;

fn too_large(what: &str, sheet: &Sheet) -> Diagnostic {
    Diagnostic::error(format!("{what} has more than {} rows", sheet.max_rows))
        .advise(Phrase::from("choose smaller inputs, or ") + Remedy::RaiseLimit(Limit::Rows))
}

/// The table stopped the run, so that is no fault of the program's.
fn stop_at_last_row(outcome: &mut Outcome, sheet: &Sheet) {
    outcome.fault = None;
    outcome.status = Status::Limit;
    outcome.add([too_large("the table", sheet)]);
}

impl Checked {
    /// Runs by the small-step rules. The outcome's text is a table with a row for each step.
    ///
    /// # Errors
    /// If a starting value in `options` names no global, or is a list of the wrong length.
    pub fn table(&self, options: &RunOptions, sheet: &Sheet) -> Staged<Outcome> {
        if self.is_reduced(options) {
            let (reduction, mut outcome) = self.tabulate_reduction(options, sheet)?;
            outcome.text = Some(reduction.written(sheet.format));
            return Ok(outcome);
        }
        let (table, mut outcome) = self.tabulate(options, sheet)?;
        outcome.text = Some(grid::written(
            table.cells(self.notation()),
            sheet.format,
            self.notation(),
        ));
        Ok(outcome)
    }

    /// The same table as rows of cells, with the heading first.
    ///
    /// # Errors
    /// If a starting value in `options` names no global, or is a list of the wrong length.
    pub fn table_cells(
        &self,
        options: &RunOptions,
        sheet: &Sheet,
    ) -> Staged<(Vec<Vec<String>>, Outcome)> {
        if self.is_reduced(options) {
            let (reduction, outcome) = self.tabulate_reduction(options, sheet)?;
            return Ok((reduction.cells(), outcome));
        }
        let (table, outcome) = self.tabulate(options, sheet)?;
        Ok((table.cells(self.notation()), outcome))
    }

    fn tabulate(&self, options: &RunOptions, sheet: &Sheet) -> Staged<(Table, Outcome)> {
        let setup = self.setup(options)?;
        let (table, end) = Table::of(&self.subject, &setup, &self.outcome.source, sheet.max_rows);
        let mut outcome = self.conclude(&end, options);
        if table.is_cut {
            stop_at_last_row(&mut outcome, sheet);
        }
        if table.lacks_columns() {
            let title = format!("the table shows only the first {MOST_VARIABLES} variables");
            outcome.add([Diagnostic::warning(title)]);
        }
        Ok((table, outcome))
    }

    fn tabulate_reduction(
        &self,
        options: &RunOptions,
        sheet: &Sheet,
    ) -> Staged<(Reduction, Outcome)> {
        let (reduction, end) = Reduction::of(&self.subject, &self.setup(options)?, sheet.max_rows);
        let mut outcome = self.conclude(&end, options);
        if reduction.is_cut {
            stop_at_last_row(&mut outcome, sheet);
        }
        Ok((reduction, outcome))
    }

    /// Runs by the big-step rules. The outcome's text is the derivation.
    ///
    /// # Errors
    /// If a starting value in `options` names no global or is a list of the wrong length, if the
    /// program has no big-step rules, or if the derivation is too large.
    pub fn tree(&self, options: &RunOptions, sheet: &Sheet) -> Staged<Outcome> {
        let mut setup = self.setup(options)?;
        setup.max_steps.get_or_insert(STEPS_OF_A_TREE);
        let Some(derivation) = self.subject.derive(&setup, sheet.max_rows) else {
            return Err(self
                .outcome
                .failed(Status::Usage, self.lack_of_derivation()));
        };
        let Some(roots) = derivation.roots else {
            let error = too_large("the derivation", sheet);
            return Err(self.outcome.failed(Status::Limit, error));
        };
        let mut outcome = self.conclude(&derivation.outcome, options);
        outcome.text = Some(tree::written(&roots, sheet.format, self.notation()));
        Ok(outcome)
    }

    fn lack_of_derivation(&self) -> Diagnostic {
        let error = match self.subject.first_of_threads() {
            Some(place) => {
                Diagnostic::error("threads have no derivation: they have only rules for steps")
                    .label(place, "here")
            }
            None => Diagnostic::error(
                "LAMBDA has no derivation: its notes give it only rules for steps",
            ),
        };
        error.advise(Remedy::ShowTable)
    }

    fn notation(&self) -> Notation {
        Notation::of(self.subject.language())
    }
}
