//! What a solver says of a formula.

use crate::Valuation;

pub enum Answer {
    /// No values make the formula true: it is *unsatisfiable*.
    Impossible,
    /// These values of the names make it true. They were tried.
    Possible(Valuation),
    /// Neither was shown. The values are worth trying.
    Unknown(Valuation),
}
