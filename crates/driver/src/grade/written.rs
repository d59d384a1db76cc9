//! The rows of a class, as a table, as CSV and as JSON.

use comm_isa::printable;
use serde::Serialize;

use super::cases;
use super::model::Model;
use super::row::{Miss, Row};
use crate::{Status, json};

/// The rows of a class.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Gradebook {
    /// A success if every submission passes, and none is shown to differ from the model.
    pub status: Status,
    exit_code: u8,
    model: String,
    cases: Vec<String>,
    /// A row for each submission.
    pub submissions: Vec<Row>,
}

fn is_right(row: &Row) -> bool {
    row.failure.is_none() && row.verdict != Some("different")
}

impl Miss {
    fn described(&self) -> String {
        let place = self
            .line
            .map(|line| format!("line {line}: "))
            .unwrap_or_default();
        let Some(expected) = &self.expected else {
            return format!("{place}{}", self.happened);
        };
        let input = self
            .input
            .as_ref()
            .filter(|input| !input.is_empty())
            .map(|input| format!("{input}: "))
            .unwrap_or_default();
        let joining = if self.kind == "wrong_answer" {
            "got"
        } else {
            "but"
        };
        format!(
            "{input}expected {expected}, {joining} {place}{}",
            self.happened
        )
    }
}

/// A spreadsheet would take a cell that begins so for a formula.
fn as_text_cell(cell: String) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
        && comm_isa::parse_integer(&cell).is_none();
    if is_formula { format!("'{cell}") } else { cell }
}

impl Gradebook {
    /// `rows` are the model's own.
    pub fn new(model: &Model, rows: Vec<Row>) -> Self {
        let status = if rows.iter().all(is_right) {
            Status::Success
        } else {
            Status::Different
        };
        let cases = model
            .expected
            .iter()
            .map(|expected| cases::written(&expected.case))
            .collect();
        Self {
            status,
            exit_code: status as u8,
            model: model.outcome.source.name().into(),
            cases,
            submissions: rows,
        }
    }

    /// A line for each submission, and one under it for each warning.
    pub fn to_text(&self) -> String {
        let width = self
            .submissions
            .iter()
            .map(|row| printable(&row.file).chars().count())
            .max()
            .unwrap_or(0);
        let digits = self.cases.len().to_string().len();
        let mut text = String::new();
        for row in &self.submissions {
            let witness = || {
                row.explanation
                    .as_deref()
                    .unwrap_or_default()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .replace("From --set", "from")
                    .replace(" --set", "")
            };
            let result = match (&row.failure, row.verdict) {
                (Some(miss), _) => miss.described(),
                (None, Some("different")) => format!("passes, but is different {}", witness()),
                (None, Some("equivalent")) => "passes, and is equivalent".into(),
                (None, Some(_)) => "passes; whether it is equivalent is unknown".into(),
                (None, None) => "passes".into(),
            };
            text += &format!(
                "{:width$}  {:>digits$}/{}  {}\n",
                printable(&row.file),
                row.passed,
                self.cases.len(),
                printable(&result)
            );
            let indent = width + 2 * digits + 5;
            text.extend(
                row.warnings
                    .iter()
                    .map(|warning| format!("{:indent$}warning: {}\n", "", printable(warning))),
            );
        }
        let right = self.submissions.iter().filter(|row| is_right(row)).count();
        let inputs: Vec<&str> = self.cases[0]
            .split(' ')
            .filter_map(|setting| Some(setting.split_once('=')?.0))
            .collect();
        let inputs = if inputs.is_empty() {
            "no input".into()
        } else {
            inputs.join(", ")
        };
        let cases = if self.cases.len() == 1 {
            "1 case".into()
        } else {
            format!("{} cases", self.cases.len())
        };
        text + &format!(
            "{right} of {} are right, on {cases} with {inputs}.\n",
            self.submissions.len()
        )
    }

    /// A heading, and a line for each submission.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let heading = [
            "file", "passed", "cases", "result", "input", "expected", "happened", "line",
            "warnings", "proof",
        ]
        .map(String::from);
        let cells = |row: &Row| {
            let of_miss = |part: fn(&Miss) -> Option<String>| {
                row.failure.as_ref().and_then(part).unwrap_or_default()
            };
            [
                row.file.clone(),
                row.passed.to_string(),
                self.cases.len().to_string(),
                row.failure.as_ref().map_or("pass", |miss| miss.kind).into(),
                of_miss(|miss| miss.input.clone()),
                of_miss(|miss| miss.expected.clone()),
                of_miss(|miss| Some(miss.happened.clone())),
                of_miss(|miss| Some(miss.line?.to_string())),
                row.warnings.join("; "),
                row.verdict.unwrap_or_default().into(),
            ]
        };
        for record in std::iter::once(heading).chain(self.submissions.iter().map(cells)) {
            writer
                .write_record(record.map(|cell| as_text_cell(printable(&cell))))
                .expect("memory takes any write");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes any write")).into_owned()
    }

    /// One object on one line.
    pub fn to_json(&self) -> String {
        json::to_string(self) + "\n"
    }
}
