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
    /// Syntax, a static error, a damaged .bc, or a compile-time limit.
    Rejected = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Usage = 2,
    /// The program did what has no meaning, such as dividing by zero.
    Fault = 3,
    /// The run met a limit.
    Limit = 4,
    /// The answer is no.
    Different = 5,
    /// There is no answer.
    Unknown = 6,
    /// Ctrl-C, as a shell reports it.
    Interrupted = 130,
    /// SIGTERM, likewise.
    #[serde(rename = "interrupted")]
    Terminated = 143,
}
