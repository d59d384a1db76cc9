//! How one submission did.

use serde::Serialize;

/// How one submission did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The name of its file.
    pub file: String,
    /// The number of cases that it passed.
    pub passed: usize,
    /// The first thing that went wrong.
    pub failure: Option<Miss>,
    /// What was said of its text, a line each.
    pub warnings: Vec<String>,
    /// If it passed and a proof was asked for: `equivalent`, `different` or `unknown`.
    pub verdict: Option<&'static str>,
    /// The grounds of that.
    pub explanation: Option<String>,
}

/// What went wrong.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Miss {
    /// `wrong_answer`, `error`, `fault`, `too_many_steps`, `too_much_output` or `limit`.
    pub kind: &'static str,
    /// The case, as in `a=4 b=6`. `None` if nothing ran.
    pub input: Option<String>,
    /// What the model gives.
    pub expected: Option<String>,
    /// What the submission gave, or what stopped it.
    pub happened: String,
    /// The line of the error or the fault.
    pub line: Option<usize>,
}
