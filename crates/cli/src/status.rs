//! Exit codes.

use std::process::ExitCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    /// Syntax, a static error, a damaged .bc, or a compile-time limit.
    Rejected = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Usage = 2,
    Fault = 3,
    Limit = 4,
    Different = 5,
    Unknown = 6,
    /// As a shell reports Ctrl-C.
    Interrupted = 130,
}

/// A result, or the status of a failure that has been reported already.
pub type Reported<T = ()> = Result<T, Status>;

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Success => "ok",
            Self::Rejected => "rejected",
            Self::Usage => "usage",
            Self::Fault => "fault",
            Self::Limit => "limit",
            Self::Different => "different",
            Self::Unknown => "unknown",
            Self::Interrupted => "interrupted",
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}
