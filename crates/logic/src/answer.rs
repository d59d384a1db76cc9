//! What a solver says when it is asked whether a formula about integers can be true.
//!
//! A [`Valuation`] gives a value to each of the formula's *names*, which are its variables.

use crate::Valuation;

pub enum Answer {
    /// No values make the formula true: it is *unsatisfiable*.
    Impossible,
    /// These values of the names make it true, which was checked by evaluating it.
    Possible(Valuation),
    /// Neither was shown. The values are where the solver gave up, and may be worth trying in a
    /// run.
    Unknown(Valuation),
}
