//! The result of grading one student's program: a row of the gradebook. `score.rs` fills it in, and
//! `written.rs` prints it.
//!
//! The program is run on *cases*, sets of input values, and should answer as the *model*, the
//! teacher's solution, does. A *miss* is a failure to do so. If a proof was asked for, the row also
//! says whether the two agree on all inputs.

use comm_frontend::Phrase;
use serde::Serialize;

/// How one submission did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The name of its file.
    pub file: String,
    /// Whose it is, if the files were sorted by student.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub student: Option<Student>,
    /// The number of cases that it passed.
    pub passed: usize,
    /// The first thing that went wrong.
    pub failure: Option<Miss>,
    /// The warnings about its source, a line each.
    pub warnings: Vec<String>,
    /// If it passed the cases and a proof was asked for: `equivalent`, `different` or `unknown`. One
    /// that is different has its counterexample as its `failure`.
    pub verdict: Option<&'static str>,
    /// The reasons for the verdict.
    pub explanation: Option<String>,
    /// Whether its `failure` is a counterexample from the prover, which counts as one more case.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) has_extra_case: bool,
    /// What `verdict` and `explanation` were worded from.
    #[serde(skip)]
    pub(super) comparison: Option<Comparison>,
}

/// Who handed in a submission.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Student {
    /// As the download spells it.
    pub name: String,
    /// The number that the platform gives, which tells namesakes apart.
    pub id: Option<String>,
}

/// What went wrong.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Miss {
    /// `wrong_answer`, `error`, `fault`, `too_many_steps`, `too_much_output` or `limit`. For a
    /// proof also `other_program`, `other_triple`, `wrong_proof`, `doubtful_proof` or `undecided`.
    pub kind: &'static str,
    /// The same as `kind`, as an enum.
    #[serde(skip)]
    pub(super) cause: MissCause,
    /// The case, as in `a=4 b=6`. `None` if nothing ran.
    pub input: Option<String>,
    /// What the model gives.
    pub expected: Option<String>,
    /// What the submission gave, or what stopped it.
    pub happened: String,
    /// The line of the error or the fault.
    pub line: Option<usize>,
    /// The order of the threads' turns that leads to it, as `--schedule` takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schedule: Option<String>,
    /// The indices of the lines in which a wrong answer differs, if it has a line for each variable.
    #[serde(skip)]
    pub(super) differing_lines: Vec<usize>,
}

/// The ways to miss a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MissCause {
    WrongAnswer,
    /// The file could not be read, compiled or started.
    Error,
    Fault,
    TooManySteps,
    TooMuchOutput,
    /// Any other limit.
    Limit,
    /// A proof is of other commands than the model's.
    OtherProgram,
    /// It is of the model's commands, between other assertions.
    OtherTriple,
    WrongProof,
    /// Each step of a proof follows, but it may prove nothing.
    DoubtfulProof,
    /// A proof was neither accepted nor refuted.
    Undecided,
}

/// How a submission compares with the model on all inputs.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub equivalence: Equivalence,
    pub explanation: Option<Phrase>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Equivalence {
    Equivalent,
    Different,
    Unknown,
}

impl Row {
    /// The row of a file that could not be read.
    pub fn unreadable(file: &str, cause: String) -> Self {
        let mut row = Self::new(file);
        row.failure = Some(Miss::new(MissCause::Error, cause));
        row
    }

    /// The row of a file that has not been run yet.
    pub(super) fn new(file: &str) -> Self {
        Self {
            file: file.into(),
            student: None,
            passed: 0,
            failure: None,
            warnings: Vec::new(),
            verdict: None,
            explanation: None,
            has_extra_case: false,
            comparison: None,
        }
    }

    pub(super) fn set_comparison(&mut self, comparison: Comparison) {
        self.verdict = Some(match comparison.equivalence {
            Equivalence::Equivalent => "equivalent",
            Equivalence::Different => "different",
            Equivalence::Unknown => "unknown",
        });
        self.explanation = comparison.explanation.as_ref().map(Phrase::to_string);
        self.comparison = Some(comparison);
    }

    /// The number of cases that it was graded on, given the number that everyone was.
    pub(super) fn cases(&self, common: usize) -> usize {
        common + usize::from(self.has_extra_case)
    }

    /// Whether it passes every case, and is not shown to differ from the model on another.
    pub(super) fn is_right(&self) -> bool {
        self.failure.is_none()
    }
}

impl Student {
    /// A student who is known only by a folder has no `id`.
    pub fn new(name: &str, id: Option<&str>) -> Self {
        Self {
            name: name.into(),
            id: id.map(String::from),
        }
    }
}

impl Miss {
    /// A miss with no case and no place.
    pub(super) fn new(cause: MissCause, happened: String) -> Self {
        let kind = match cause {
            MissCause::WrongAnswer => "wrong_answer",
            MissCause::Error => "error",
            MissCause::Fault => "fault",
            MissCause::TooManySteps => "too_many_steps",
            MissCause::TooMuchOutput => "too_much_output",
            MissCause::Limit => "limit",
            MissCause::OtherProgram => "other_program",
            MissCause::OtherTriple => "other_triple",
            MissCause::WrongProof => "wrong_proof",
            MissCause::DoubtfulProof => "doubtful_proof",
            MissCause::Undecided => "undecided",
        };
        Self {
            kind,
            cause,
            input: None,
            expected: None,
            happened,
            line: None,
            schedule: None,
            differing_lines: Vec::new(),
        }
    }
}

impl Comparison {
    pub fn unexplained(equivalence: Equivalence) -> Self {
        Self {
            equivalence,
            explanation: None,
        }
    }
}
