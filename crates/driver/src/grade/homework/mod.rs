//! What the kinds of homework that courses set need beyond a run on each case. The *model* is the
//! teacher's solution, and a *submission* is a student's.
//!
//! | File | The homework, or the slip |
//! | --- | --- |
//! | `procedures` | "Write the procedure f." |
//! | `proofs` | "Prove this triple." |
//! | `threads` | A program that must be right on every schedule. |
//! | `leftovers` | A submission differs only in variables that are no part of the result. |
//! | `names` | A submission has other names for its inputs. |

mod leftovers;
mod names;
mod procedures;
mod proofs;
mod threads;

pub(super) use leftovers::Leftovers;
pub use names::InputNames;
pub(super) use names::Renaming;
pub(super) use procedures::{OwnText, SetProcedures};
pub use proofs::SetTriple;
pub(super) use threads::{Behaviours, Trial};
