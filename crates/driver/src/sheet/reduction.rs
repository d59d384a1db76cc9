//! Sets out the reduction of a λ-term as a table: a row for each step, with its rule and the term
//! that it gives. In each term the *redex*, the part that the next step rewrites, is marked.
//!
//! The terms are the point of this table, so they are never clipped. LaTeX breaks them into lines.

use std::io;
use std::ops::Range;

use comm_semantics::{Configuration, Outcome, Setup, Stuck, Subject};

use super::latex;
use super::style::Format;
use crate::text::with_redex_marked;

const CAPTION: &str = "A row is a step, with the term after it.";
const RULE_HEADING: &str = "rule";

pub(super) struct Reduction {
    rows: Vec<Row>,
    /// There were more steps than rows are allowed.
    pub is_cut: bool,
}

struct Row {
    /// A file may have several terms, and each counts from 0.
    number: usize,
    rule: &'static str,
    term: String,
    redex: Option<Range<usize>>,
}

impl Reduction {
    pub fn of(subject: &Subject, setup: &Setup, max_rows: usize) -> (Self, Outcome) {
        let mut reduction = Self {
            rows: Vec::new(),
            is_cut: false,
        };
        let mut add_row = |configuration: &Configuration, _: Option<&Stuck>| {
            if reduction.rows.len() > max_rows {
                reduction.is_cut = true;
                return Err(io::ErrorKind::QuotaExceeded.into());
            }
            reduction.add(configuration);
            Ok(())
        };
        let end = subject.trace(setup, &mut io::sink(), &mut add_row);
        (reduction, end)
    }

    fn add(&mut self, configuration: &Configuration) {
        let number = match self.rows.last() {
            Some(previous) if previous.redex.is_some() => previous.number + 1,
            _ => 0,
        };
        self.rows.push(Row {
            number,
            rule: configuration.rule,
            term: configuration.program.clone(),
            redex: configuration.redex.clone(),
        });
    }

    /// The heading comes first.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let mut cells = vec![["", RULE_HEADING, "term"].map(String::from).to_vec()];
        for row in &self.rows {
            cells.push(vec![
                row.number.to_string(),
                row.rule.into(),
                row.marked_term(),
            ]);
        }
        cells
    }

    pub fn written(&self, format: Format) -> String {
        match format {
            Format::Text => format!("{CAPTION} The next redex is in ⟦ ⟧.\n{}", self.as_text()),
            Format::Markdown => format!(
                "{CAPTION} The next redex is in ⟦ ⟧.\n\n{}",
                self.as_markdown()
            ),
            Format::Latex => latex::document(&format!(
                "{CAPTION} The next redex is underlined.\n\n{}",
                self.as_latex()
            )),
        }
    }

    fn as_text(&self) -> String {
        let mut digits = 0;
        let mut rule_width = RULE_HEADING.len();
        for row in &self.rows {
            digits = digits.max(row.number.to_string().len());
            rule_width = rule_width.max(row.rule.len());
        }
        let mut text = format!("{:digits$}  {RULE_HEADING:rule_width$}  term\n", "");
        for row in &self.rows {
            text += &format!(
                "{:digits$}  {:rule_width$}  {}\n",
                row.number,
                row.rule,
                row.marked_term()
            );
        }
        text
    }

    fn as_markdown(&self) -> String {
        let mut text = format!("|  | {RULE_HEADING} | term |\n| ---: | --- | --- |\n");
        for row in &self.rows {
            let term = row.marked_term().replace('|', "\\|");
            text += &format!("| {} | {} | `{term}` |\n", row.number, row.rule);
        }
        text
    }

    /// Each row is a paragraph, since a cell of a table cannot run on to the next page.
    fn as_latex(&self) -> String {
        let mut text = String::from("\\medskip\\small\\raggedright\n");
        for row in &self.rows {
            text += &format!(
                "\\hangindent=8em\\makebox[2em][r]{{{}}}\\quad\\makebox[5em][l]{{{}}}%\n",
                row.number, row.rule
            );
            let redex = row.redex.clone().unwrap_or_default();
            text += &words(&row.term[..redex.start], "mbox");
            text += &words(&row.term[redex.clone()], "underline");
            text += &words(&row.term[redex.end..], "mbox");
            text += "\\par\n";
        }
        text
    }
}

impl Row {
    fn marked_term(&self) -> String {
        with_redex_marked(&self.term, self.redex.as_ref())
    }
}

/// An underline cannot be broken, so each word gets the `command` by itself. The strut keeps
/// their lines level.
fn words(code: &str, command: &str) -> String {
    let mut text = String::new();
    for word in code.split_inclusive(' ') {
        text += &format!("\\{command}{{\\strut{}}}\\allowbreak\n", latex::code(word));
    }
    text
}
