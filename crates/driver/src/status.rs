//! How a command ends, and its exit code.

use serde::Serialize;

/// Each value is its exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// All went well, or the answer is yes.
    #[serde(rename = "ok")]
    Success = 0,
    /// The program was not accepted: a syntax error, a static error, a damaged .bc file, or a
    /// compile-time limit.
    Rejected = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Usage = 2,
    /// The program did what has no meaning, such as dividing by zero.
    Fault = 3,
    /// The run met a limit.
    Limit = 4,
    /// The answer is no: a claim is refuted, programs differ, or a submission fails.
    Different = 5,
    /// The prover found neither a proof nor a counterexample.
    Unknown = 6,
    /// Ctrl-C, as a shell reports it.
    Interrupted = 130,
    /// SIGTERM, likewise.
    #[serde(rename = "interrupted")]
    Terminated = 143,
}
