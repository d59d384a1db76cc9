//! The error with which the verifier refuses a module (a compiled program) that is not safe to run,
//! and two short ways for its checks to return one.

use std::fmt;

/// Why a module may not run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyError {
    /// The cause.
    pub message: String,
    /// The instruction at fault, if it is one.
    pub address: Option<usize>,
}

pub(super) type Checked<T = ()> = Result<T, VerifyError>;

/// Refuses the module for something outside its code.
pub(super) fn refuse<T>(message: impl Into<String>) -> Checked<T> {
    Err(VerifyError {
        message: message.into(),
        address: None,
    })
}

/// Refuses the module for the instruction at `address`.
pub(super) fn refuse_at<T>(address: usize, message: impl Into<String>) -> Checked<T> {
    Err(VerifyError {
        message: message.into(),
        address: Some(address),
    })
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(address) = self.address {
            write!(f, "at address {address}, ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for VerifyError {}
