//! A row for each small step, and a column for each variable.

use std::collections::BTreeMap;
use std::io;

use comm_isa::Source;
use comm_semantics::{Configuration, Setup, Subject};

use super::latex;
use super::style::{Format, Notation};
use crate::text::clipped;

const PAGE_WIDTH: usize = 80;
const NARROWEST_STATEMENT: usize = 18;
const WIDEST_STATEMENT: usize = 60;
const WIDEST_VALUE: usize = 30;
const MOST_VARIABLES: usize = 40;

/// The columns before the variables'.
const FIXED: usize = 4;
const STATEMENT: usize = 3;

#[derive(Default)]
pub(super) struct Table {
    variables: Vec<String>,
    rows: Vec<Row>,
    pub is_cut: bool,
}

struct Row {
    line: Option<usize>,
    rule: &'static str,
    statement: String,
    /// After the step, by column.
    values: BTreeMap<usize, String>,
    printed: Option<String>,
}

impl Table {
    pub fn of(
        subject: &Subject,
        setup: &Setup,
        source: &Source,
        most: usize,
    ) -> (Self, comm_semantics::Outcome) {
        let mut table = Self::default();
        let mut due = (None, String::new());
        let end = subject.trace(setup, &mut io::sink(), &mut |configuration, stuck| {
            if table.rows.len() > most {
                table.is_cut = true;
                return Err(io::ErrorKind::QuotaExceeded.into());
            }
            let next = match &configuration.next {
                Some((span, statement)) => (Some(source.line_of(span.start)), statement.clone()),
                None => (None, configuration.program.clone()),
            };
            let (line, statement) = std::mem::replace(&mut due, next.clone());
            let values = table.values(configuration);
            table.rows.push(Row {
                line,
                rule: configuration.rule,
                statement,
                values,
                printed: configuration.printed.clone(),
            });
            if stuck.is_some_and(|stuck| stuck.reason.is_fault()) {
                table.rows.push(Row {
                    line: next.0,
                    rule: "stuck",
                    statement: next.1,
                    values: BTreeMap::new(),
                    printed: None,
                });
            } else if configuration.next.is_none() && stuck.is_none() {
                table.set_result(&configuration.program);
            }
            Ok(())
        });
        (table, end)
    }

    /// What is left of a program that has ended is its result.
    fn set_result(&mut self, remainder: &str) {
        if let (Some(row), true) = (
            self.rows.last_mut(),
            comm_isa::parse_integer(remainder).is_some(),
        ) {
            row.printed = Some(remainder.to_owned());
        }
    }

    /// A local takes the column of a global that it hides.
    fn values(&mut self, configuration: &Configuration) -> BTreeMap<usize, String> {
        let locals = configuration
            .calls
            .first()
            .into_iter()
            .flat_map(|call| &call.locals);
        let mut values = BTreeMap::new();
        for (name, contents) in configuration
            .state
            .iter()
            .chain(&configuration.bound)
            .chain(locals)
        {
            if !self.variables.contains(name) && self.variables.len() < MOST_VARIABLES {
                self.variables.push(name.clone());
            }
            let column = self.variables.iter().position(|other| other == name);
            values.extend(column.map(|column| {
                (
                    column,
                    clipped(&contents.to_string().replace(", ", ","), WIDEST_VALUE),
                )
            }));
        }
        values
    }

    /// The heading comes first.
    pub fn cells(&self, notation: Notation) -> Vec<Vec<String>> {
        let prints = self.rows.iter().any(|row| row.printed.is_some());
        let phrase = if notation.state == "ρ" { "e" } else { "c" };
        let names = self
            .variables
            .iter()
            .map(|name| format!("{}({name})", notation.state));
        let heading = ["", "line", "rule", phrase]
            .map(String::from)
            .into_iter()
            .chain(names)
            .chain(prints.then(|| "out".into()));
        let cells = |(step, row): (usize, &Row)| {
            let line = row.line.map(|line| line.to_string()).unwrap_or_default();
            let values = (0..self.variables.len())
                .map(|column| row.values.get(&column).cloned().unwrap_or_default());
            let printed =
                prints.then(|| clipped(row.printed.as_deref().unwrap_or_default(), WIDEST_VALUE));
            [
                step.to_string(),
                line,
                row.rule.into(),
                clipped(&row.statement, WIDEST_STATEMENT),
            ]
            .into_iter()
            .chain(values)
            .chain(printed)
            .collect()
        };
        std::iter::once(heading.collect())
            .chain(self.rows.iter().enumerate().map(cells))
            .collect()
    }

    pub fn written(&self, format: Format, notation: Notation) -> String {
        let mut cells = self.cells(notation);
        let mut widths: Vec<usize> = (0..cells[0].len())
            .map(|at| {
                cells
                    .iter()
                    .map(|row| row[at].chars().count())
                    .max()
                    .unwrap_or(0)
            })
            .collect();
        let others = widths.iter().map(|width| width + 2).sum::<usize>() - 2 - widths[STATEMENT];
        if format != Format::Markdown {
            widths[STATEMENT] =
                widths[STATEMENT].min(PAGE_WIDTH.saturating_sub(others).max(NARROWEST_STATEMENT));
            cells
                .iter_mut()
                .for_each(|row| row[STATEMENT] = clipped(&row[STATEMENT], widths[STATEMENT]));
        }
        let caption = "A row is a step from a configuration {}, with the state after it.";
        match format {
            Format::Text => {
                caption.replace("{}", notation.configuration) + "\n" + &as_text(&cells, &widths)
            }
            Format::Markdown => {
                caption.replace("{}", notation.configuration) + "\n\n" + &as_markdown(&cells)
            }
            Format::Latex => {
                let caption =
                    caption.replace("{}", &format!("${}$", latex::maths(notation.configuration)));
                latex::document(&format!(
                    "{caption}\n\n{}",
                    as_latex(&cells, others + widths[STATEMENT])
                ))
            }
        }
    }
}

fn is_right_aligned(column: usize) -> bool {
    !(2..FIXED).contains(&column)
}

fn as_text(cells: &[Vec<String>], widths: &[usize]) -> String {
    let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
        if is_right_aligned(column) {
            format!("{text:>width$}")
        } else {
            format!("{text:width$}")
        }
    };
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(widths)
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
            + "\n"
    };
    cells.iter().map(line).collect()
}

fn as_markdown(cells: &[Vec<String>]) -> String {
    let cell = |(column, text): (usize, &String)| {
        if column < STATEMENT || text.is_empty() {
            text.clone()
        } else {
            format!("`{}`", text.replace('|', "\\|"))
        }
    };
    let line = |row: &Vec<String>| {
        format!(
            "| {} |\n",
            row.iter()
                .enumerate()
                .map(cell)
                .collect::<Vec<_>>()
                .join(" | ")
        )
    };
    let rule: String = (0..cells[0].len())
        .map(|column| {
            if is_right_aligned(column) {
                " ---: |"
            } else {
                " --- |"
            }
        })
        .collect();
    format!(
        "{}|{rule}\n{}",
        line(&cells[0]),
        cells[1..].iter().map(line).collect::<String>()
    )
}

fn as_latex(cells: &[Vec<String>], width: usize) -> String {
    let cell = |(column, text): (usize, &String)| {
        if column < STATEMENT || text.is_empty() {
            text.clone()
        } else {
            latex::code(text)
        }
    };
    let line = |row: &Vec<String>| {
        row.iter()
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join(" & ")
            + " \\\\\n"
    };
    let columns: String = (0..cells[0].len())
        .map(|column| if is_right_aligned(column) { 'r' } else { 'l' })
        .collect();
    let size = if width > PAGE_WIDTH {
        "scriptsize"
    } else {
        "small"
    };
    let rows: String = cells[1..].iter().map(line).collect();
    // A repeated heading would line up with the rows only in a second run of pdflatex.
    format!(
        "{{\\{size}\n\\begin{{longtable}}{{{columns}}}\n{}\\hline\n{rows}\\end{{longtable}}}}\n",
        line(&cells[0])
    )
}
