//! Runs a program by its small-step rules, and collects the cells of `commc steps --table`: a row
//! for each step, and a column for each variable. After each step the rules report a
//! *configuration*, the program that remains with its state, and whether it is *stuck*, unable to
//! go on.
//!
//! ```text
//!    line  rule    c           η(x)
//! 0        start
//! 1     1  assign  x := 6         6
//! ```
//!
//! A row shows the statement that a step was about, and the state after it. The first comes from
//! the configuration before the step, and the second from the one after.
//!
//! A `new` of a literal takes no step. It has a row all the same, without a number, so that its
//! variable does not seem to come from the step before.

use std::collections::BTreeMap;
use std::io;

use comm_frontend::Span;
use comm_isa::Source;
use comm_semantics::{CallFrame, Configuration, Contents, Setup, Stuck, Subject};

use super::columns::{Columns, Scope};
use super::style::Notation;
use crate::text::clipped;

/// Longer statements and values are clipped, so that a row stays legible.
const WIDEST_STATEMENT: usize = 60;
const WIDEST_VALUE: usize = 30;

/// The step's number and the line come first. The variables and the output follow the statement.
const RULE_COLUMN: usize = 2;
pub(super) const STATEMENT_COLUMN: usize = 3;

/// Words are aligned to the left, and numbers to the right.
pub(super) fn holds_words(column: usize) -> bool {
    column == RULE_COLUMN || column == STATEMENT_COLUMN
}

/// The cells from the statement on hold the program's own text.
pub(super) fn holds_code(column: usize) -> bool {
    column >= STATEMENT_COLUMN
}

#[derive(Default)]
pub(super) struct Table {
    columns: Columns,
    /// The calls in progress, outermost first. A configuration has only the innermost of them.
    calls: Vec<Call>,
    steps: usize,
    rows: Vec<Row>,
    /// What the next row will be about.
    upcoming: Statement,
    /// The run has more steps than there may be rows.
    pub is_cut: bool,
}

struct Call {
    procedure: String,
    /// Its locals. They stay as they are while it waits for a call of its own.
    values: Values,
}

/// The text of each variable that exists, by its column.
type Values = BTreeMap<usize, String>;

struct Row {
    /// `None` for a `new` that takes no step.
    step: Option<usize>,
    rule: &'static str,
    statement: Statement,
    /// After the step.
    values: Values,
    printed: Option<String>,
}

#[derive(Clone, Default)]
struct Statement {
    line: Option<usize>,
    text: String,
}

impl Statement {
    fn at(span: Span, text: &str, source: &Source) -> Self {
        Self {
            line: Some(source.line_of(span.start)),
            text: text.to_owned(),
        }
    }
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
            if table.steps > most_rows {
                table.is_cut = true;
                return Err(io::ErrorKind::QuotaExceeded.into());
            }
            table.add(configuration, stuck, source);
            Ok(())
        });
        (table, end)
    }

    /// Adds the row of the step that led to `configuration`, and those of what follows without a step.
    fn add(&mut self, configuration: &Configuration, stuck: Option<&Stuck>, source: &Source) {
        let mut printed = configuration.printed.clone();
        if stuck.is_none()
            && let Some(result) = &configuration.result
        {
            printed = Some(result.to_string());
        }
        self.follow_calls(configuration);
        let entered = configuration.entered.len();
        let mut bindings = configuration.bound.len().saturating_sub(entered);
        let next = next_statement(configuration, source);
        let row = Row {
            step: Some(self.steps),
            rule: configuration.rule,
            statement: std::mem::replace(&mut self.upcoming, next),
            values: self.values(configuration, bindings),
            printed,
        };
        self.rows.push(row);
        self.steps += 1;

        for (span, text) in &configuration.entered {
            bindings += 1;
            let row = Row {
                step: None,
                rule: "new",
                statement: Statement::at(*span, text, source),
                values: self.values(configuration, bindings),
                printed: None,
            };
            self.rows.push(row);
        }

        if stuck.is_some_and(|stuck| stuck.reason.is_fault()) {
            self.rows.push(Row {
                step: Some(self.steps),
                rule: "stuck",
                statement: self.upcoming.clone(),
                values: Values::new(),
                printed: None,
            });
        }
    }

    /// A step begins or ends at most one call, and changes the locals of none but the innermost.
    fn follow_calls(&mut self, configuration: &Configuration) {
        self.calls.truncate(configuration.depth.saturating_sub(1));
        let Some(CallFrame {
            procedure, locals, ..
        }) = configuration.calls.first()
        else {
            return;
        };
        let outer_calls = self.calls.iter();
        let scope = Scope::Call {
            procedure: procedure.clone(),
            level: 1 + outer_calls
                .filter(|call| call.procedure == *procedure)
                .count(),
        };
        let mut values = Values::new();
        for (name, contents) in locals {
            values.extend(self.cell(name, &scope, contents));
        }
        self.calls.push(Call {
            procedure: procedure.clone(),
            values,
        });
    }

    /// The globals, the locals of all calls, and the variables of this many of the outermost `new`s.
    fn values(&mut self, configuration: &Configuration, bindings: usize) -> Values {
        let mut values = Values::new();
        for (name, contents) in &configuration.state {
            values.extend(self.cell(name, &Scope::Global, contents));
        }
        let bound = configuration.bound.iter().zip(&configuration.bound_at);
        for ((name, contents), &place) in bound.take(bindings) {
            values.extend(self.cell(name, &Scope::New(place), contents));
        }
        for call in &self.calls {
            values.extend(call.values.clone());
        }
        values
    }

    /// A variable's column and its text, if there is room for it.
    fn cell(&mut self, name: &str, scope: &Scope, contents: &Contents) -> Option<(usize, String)> {
        let column = self.columns.index_of(name, scope)?;
        Some((column, clipped(&without_spaces(contents), WIDEST_VALUE)))
    }

    /// Whether the run has more variables than there may be columns.
    pub fn lacks_columns(&self) -> bool {
        self.columns.is_cut
    }

    /// The heading comes first.
    pub fn cells(&self, notation: Notation) -> Vec<Vec<String>> {
        let prints = self.rows.iter().any(|row| row.printed.is_some());
        let mut heading = ["", "line", "rule", notation.phrase]
            .map(String::from)
            .to_vec();
        heading.extend(self.columns.headings(notation));
        if prints {
            heading.push("out".into());
        }

        let mut lines = vec![heading];
        for row in &self.rows {
            let step = row.step.map(|step| step.to_string());
            let line = row.statement.line.map(|line| line.to_string());
            let mut cells = vec![
                step.unwrap_or_default(),
                line.unwrap_or_default(),
                row.rule.into(),
                clipped(&row.statement.text, WIDEST_STATEMENT),
            ];
            for index in 0..self.columns.count() {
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
        Some((span, text)) => Statement::at(*span, text, source),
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
