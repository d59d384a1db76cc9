//! Writes the results of `commc grade` as text or as JSON.
//!
//! Each `Row` tells how one *submission*, a student's program, did on the *cases*, the test inputs.
//! A *miss* is its first failure to answer as the *model*, the teacher's solution, does.

use comm_frontend::counted;
use comm_isa::printable;
use serde::Serialize;

use super::cases;
use super::homework::SetTriple;
use super::model::Model;
use super::row::{Equivalence, Miss, MissCause, Row};
use crate::{Outcome, Status, json};

/// The rows of a class.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Gradebook {
    /// A success if every submission passes, and none is shown to differ from the model.
    pub status: Status,
    exit_code: u8,
    model: String,
    pub(super) cases: Vec<String>,
    #[serde(skip)]
    basis: Basis,
    /// What the cases leave untested in the model, a sentence each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    untested: Vec<String>,
    /// A row for each submission.
    pub submissions: Vec<Row>,
}

/// What the submissions were graded on.
#[derive(Clone, Debug)]
enum Basis {
    /// `inputs` are the names that the first case gives values to.
    Cases {
        inputs: Vec<String>,
    },
    Proofs,
}

impl Gradebook {
    /// `rows` must have been graded against this model.
    pub fn new(model: &Model, rows: Vec<Row>) -> Self {
        let cases = model
            .expected
            .iter()
            .map(|expected| cases::written(&expected.case))
            .collect();
        let first_case = &model.expected[0].case;
        let inputs = first_case.iter().map(|setting| setting.name.clone());
        let basis = Basis::Cases {
            inputs: inputs.collect(),
        };
        let mut book = Self::of_rows(&model.outcome, cases, basis, rows);
        book.untested = model.gaps.sentences();
        book
    }

    /// `rows` must have been graded against this triple. Its one case is `proof`.
    pub fn of_proofs(triple: &SetTriple, rows: Vec<Row>) -> Self {
        Self::of_rows(triple.outcome(), vec!["proof".into()], Basis::Proofs, rows)
    }

    fn of_rows(model: &Outcome, cases: Vec<String>, basis: Basis, rows: Vec<Row>) -> Self {
        let status = if rows.iter().all(Row::is_right) {
            Status::Success
        } else {
            Status::Different
        };
        Self {
            status,
            exit_code: status as u8,
            model: model.source.name().into(),
            cases,
            basis,
            untested: Vec::new(),
            submissions: rows,
        }
    }

    /// A line for each submission, and one under it for each warning.
    pub fn to_text(&self) -> String {
        let name_widths = self
            .submissions
            .iter()
            .map(|row| label(row).chars().count());
        let width = name_widths.max().unwrap_or(0);
        let digits = self.cases.len().to_string().len();
        let mut text = String::new();
        for row in &self.submissions {
            let label = label(row);
            let cases = row.cases(self.cases.len());
            let score = format!("{label:width$}  {:>digits$}/{cases}  ", row.passed);
            let result = printable(&describe_result(row));
            text += &format!("{score}{result}{}\n", advice_on_limit(row));
            let indent = " ".repeat(score.chars().count());
            for warning in &row.warnings {
                text += &format!("{indent}warning: {}\n", printable(warning));
            }
        }
        text + &self.summary()
    }

    /// `3 of 5 are right, on 20 cases with a, b.`, and what those leave untested.
    fn summary(&self) -> String {
        let right = self.submissions.iter().filter(|row| row.is_right()).count();
        let all = self.submissions.len();
        let cases = counted(self.cases.len(), "case");
        let basis = match &self.basis {
            Basis::Cases { inputs } if inputs.is_empty() => format!("on {cases} with no input"),
            Basis::Cases { inputs } => format!("on {cases} with {}", inputs.join(", ")),
            Basis::Proofs => "as proofs of the model's triple".into(),
        };
        let mut sentences = vec![format!("{right} of {all} are right, {basis}.")];
        sentences.extend_from_slice(&self.untested);
        sentences.join(" ") + "\n"
    }

    /// One object on one line.
    pub fn to_json(&self) -> String {
        json::to_string(self) + "\n"
    }
}

/// The student, as in `Ana Novak (123)`, or else the file.
fn label(row: &Row) -> String {
    let Some(student) = &row.student else {
        return printable(&row.file);
    };
    match &student.id {
        Some(id) => printable(&format!("{} ({id})", student.name)),
        None => printable(&student.name),
    }
}

/// It is for the teacher, and so is no part of what Gradescope shows a student.
fn advice_on_limit(row: &Row) -> &'static str {
    match &row.failure {
        Some(miss) if miss.cause == MissCause::TooManySteps => " (see --max-steps)",
        _ => "",
    }
}

pub(super) fn describe_result(row: &Row) -> String {
    let equivalence = row.comparison.as_ref().map(|found| found.equivalence);
    match (&row.failure, equivalence) {
        (Some(miss), None) => describe_miss(miss),
        (Some(miss), Some(_)) => format!("fails, as it is different from {}", describe_miss(miss)),
        (None, None) => "passes".into(),
        (None, Some(Equivalence::Equivalent)) => "passes, and is equivalent".into(),
        (None, Some(_)) => "passes; whether it is equivalent is unknown".into(),
    }
}

/// `a=4 b=0: expected 4, but line 3: division by zero`
fn describe_miss(miss: &Miss) -> String {
    let mut text = String::new();
    if let Some(expected) = &miss.expected {
        if let Some(input) = &miss.input
            && !input.is_empty()
        {
            text += &format!("{input}: ");
        }
        let joining = if miss.cause == MissCause::WrongAnswer {
            "got"
        } else {
            "but"
        };
        text += &format!("expected {expected}, {joining} ");
    }
    if let Some(line) = miss.line {
        text += &format!("line {line}: ");
    }
    text + &miss.happened
}
