//! Writes a gradebook as the `results.json` that Gradescope expects of an autograder.
//!
//! Gradescope runs the autograder once for each student, so the gradebook has a single row. That
//! becomes one *test*, which the student sees with its score and its text.

use serde::Serialize;

use super::row::Row;
use super::written::{Gradebook, describe_result};
use crate::json;

#[derive(Serialize)]
struct Results {
    score: f64,
    tests: Vec<Test>,
}

#[derive(Serialize)]
struct Test {
    name: String,
    score: f64,
    max_score: f64,
    status: TestStatus,
    output: String,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum TestStatus {
    Passed,
    Failed,
}

impl Gradebook {
    /// Gradescope's `results.json`, with a test for each row. A right answer gets `points`, or
    /// without those a point for each case.
    pub fn to_gradescope(&self, points: Option<f64>) -> String {
        let cases = self.cases.len();
        let max_score = points.unwrap_or(cases as f64);
        let rows = self.submissions.iter();
        let tests: Vec<Test> = rows
            .map(|row| test(row, row.cases(cases), max_score))
            .collect();
        let score = tests.iter().map(|test| test.score).sum();
        json::to_string(&Results { score, tests }) + "\n"
    }
}

fn test(row: &Row, cases: usize, max_score: f64) -> Test {
    let status = if row.is_right() {
        TestStatus::Passed
    } else {
        TestStatus::Failed
    };
    let mut output = format!("{}/{cases}: {}", row.passed, describe_result(row));
    for warning in &row.warnings {
        output += &format!("\nwarning: {warning}");
    }
    let file_name = row.file.rsplit('/').find(|part| !part.is_empty());
    Test {
        name: file_name.unwrap_or(&row.file).into(),
        score: max_score * row.passed as f64 / cases as f64,
        max_score,
        status,
        output,
    }
}
