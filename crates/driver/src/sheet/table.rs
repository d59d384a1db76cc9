//! A row for each small step, and a column for each variable.
//!
//! ```text
//!    line  rule    c           η(x)
//! 0        start
//! 1     1  assign  x := 6         6
//! ```
//!
//! A row shows the statement that a step was about, and the state after it. The first comes from
//! the configuration before the step, and the second from the one after.

use std::collections::BTreeMap;
use std::io;

use comm_isa::Source;
use comm_semantics::{Configuration, Contents, Setup, Stuck, Subject};

use super::style::Notation;
use crate::text::clipped;

/// Longer statements and values are clipped, and later variables get no column, so that a row stays legible.
const WIDEST_STATEMENT: usize = 60;
const WIDEST_VALUE: usize = 30;
const MOST_VARIABLES: usize = 40;

/// The step's number and the line come first. The variables and the output follow the statement.
pub(super) const RULE_COLUMN: usize = 2;
pub(super) const STATEMENT_COLUMN: usize = 3;

#[derive(Default)]
pub(super) struct Table {
    /// In the order of their columns.
    variables: Vec<String>,
    rows: Vec<Row>,
    /// What the next row will be about.
    upcoming: Statement,
    /// The run has more steps than there may be rows.
    pub is_cut: bool,
}

struct Row {
    rule: &'static str,
    statement: Statement,
    /// After the step, by each variable's index.
    values: BTreeMap<usize, String>,
    printed: Option<String>,
}

#[derive(Clone, Default)]
struct Statement {
    line: Option<usize>,
    text: String,
}

impl Table {
    /// Runs the program, for at most `most_rows` steps after the start.
    pub fn of(
        subject: &Subject,
        setup: &Setup,
        source: &Source,
        most_rows: usize,
    ) -> (Self, comm_semantics::Outcome) {
        let mut table = Self::default();
        let end = subject.trace(setup, &mut io::sink(), &mut |configuration, stuck| {
            if table.rows.len() > most_rows {
                table.is_cut = true;
                return Err(io::ErrorKind::QuotaExceeded.into());
            }
            table.add(configuration, stuck, source);
            Ok(())
        });
        (table, end)
    }

    /// Adds the row of the step that led to `configuration`, and another if a fault follows.
    fn add(&mut self, configuration: &Configuration, stuck: Option<&Stuck>, source: &Source) {
        let next = next_statement(configuration, source);
        let mut row = Row {
            rule: configuration.rule,
            statement: std::mem::replace(&mut self.upcoming, next),
            values: self.values(configuration),
            printed: configuration.printed.clone(),
        };
        if stuck.is_none()
            && let Some(result) = &configuration.result
        {
            row.printed = Some(result.to_string());
        }
        self.rows.push(row);

        if stuck.is_some_and(|stuck| stuck.reason.is_fault()) {
            self.rows.push(Row {
                rule: "stuck",
                statement: self.upcoming.clone(),
                values: BTreeMap::new(),
                printed: None,
            });
        }
    }

    /// A local takes the column of a global that it hides.
    fn values(&mut self, configuration: &Configuration) -> BTreeMap<usize, String> {
        let mut scopes = vec![&configuration.state, &configuration.bound];
        if let Some(innermost_call) = configuration.calls.first() {
            scopes.push(&innermost_call.locals);
        }
        let mut values = BTreeMap::new();
        for (name, contents) in scopes.into_iter().flatten() {
            if let Some(index) = self.index_of(name) {
                values.insert(index, clipped(&without_spaces(contents), WIDEST_VALUE));
            }
        }
        values
    }

    /// A new variable gets the next column, while there is room.
    fn index_of(&mut self, name: &str) -> Option<usize> {
        if let Some(index) = self.variables.iter().position(|known| known == name) {
            return Some(index);
        }
        if self.variables.len() == MOST_VARIABLES {
            return None;
        }
        self.variables.push(name.to_owned());
        Some(self.variables.len() - 1)
    }

    /// The heading comes first.
    pub fn cells(&self, notation: Notation) -> Vec<Vec<String>> {
        let prints = self.rows.iter().any(|row| row.printed.is_some());
        let mut heading = ["", "line", "rule", notation.phrase]
            .map(String::from)
            .to_vec();
        for name in &self.variables {
            heading.push(format!("{}({name})", notation.state));
        }
        if prints {
            heading.push("out".into());
        }

        let mut lines = vec![heading];
        for (step, row) in self.rows.iter().enumerate() {
            let line = row.statement.line.map(|line| line.to_string());
            let mut cells = vec![
                step.to_string(),
                line.unwrap_or_default(),
                row.rule.into(),
                clipped(&row.statement.text, WIDEST_STATEMENT),
            ];
            for index in 0..self.variables.len() {
                cells.push(row.values.get(&index).cloned().unwrap_or_default());
            }
            if prints {
                let printed = row.printed.as_deref().unwrap_or_default();
                cells.push(clipped(printed, WIDEST_VALUE));
            }
            lines.push(cells);
        }
        lines
    }
}

/// Where no statement is next, as in LAMBDA, a step is about the whole of what remains.
fn next_statement(configuration: &Configuration, source: &Source) -> Statement {
    match &configuration.next {
        Some((span, text)) => Statement {
            line: Some(source.line_of(span.start)),
            text: text.clone(),
        },
        None => Statement {
            line: None,
            text: configuration.program.clone(),
        },
    }
}

/// `[1,2,3]`, which takes less of a column than `[1, 2, 3]`.
fn without_spaces(contents: &Contents) -> String {
    let mut text = contents.to_string();
    text.retain(|character| character != ' ');
    text
}
