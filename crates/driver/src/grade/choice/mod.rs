//! Chooses test cases for the *model*, the teacher's solution, where the teacher gives none.
//!
//! Take a test for primes, with the loop `while d * d ≤ n do if n mod d = 0 then …`.
//!
//! 1. `inputs` finds that `n` is its input.
//! 2. `pool` runs it on some thousands of *candidates* for `n`, some of them from the
//!    solver, and lists them smallest first.
//! 3. `coverage` watches those runs. `n = 4` is the first to take the branch, and the first to meet
//!    `d * d ≤ n` at its boundary, so it is kept.
//! 4. `climb` searches for inputs that do what no candidate has done.
//! 5. `mutants` makes copies of the model with one slip each. The copy with `d := d + 2` answers as
//!    the model does on all cases so far. `n = 9` is the first candidate to tell them apart, so it
//!    is kept too.
//!
//! `selection` takes these steps, and `gaps` tells what the cases that it kept leave untested.

mod climb;
mod coverage;
mod gaps;
mod inputs;
mod mutants;
mod pool;
mod selection;
mod space;

pub(super) use climb::rare_cases;
pub(super) use coverage::watch;
pub(super) use gaps::Gaps;
pub(super) use inputs::input_space;
pub(super) use pool::{CANDIDATE_STEPS, Pool, work_of};
pub(super) use selection::select;
