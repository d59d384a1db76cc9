//! Proofs about programs: Hoare triples, and the equivalence of two programs.
//!
//! A *triple* `{ P } c { Q }` claims that if `c` starts where `P` holds, and ends, then `Q` holds.
//! A loop is proved by an *invariant*, a formula that holds whenever its test is reached. Take this
//! triple:
//!
//! ```text
//! { n ≥ 0 }  i := 0 ; s := 0 ; while i < n do i := i + 1 ; s := s + 2 done  { s = 2n }
//! ```
//!
//! 1. `formulas` reads the assertions, and `commands` turns the program into guarded commands.
//! 2. `starts` picks values for `n`, and the commands are run from each. A run that failed the
//!    assertion would refute the triple. None does.
//! 3. At the loop's head the runs show `i = 0, s = 0`, then `i = 1, s = 2`, and so on. From such
//!    states `invariants` guesses `s = 2i` and `i ≤ n`, among much that is true only by chance.
//! 4. `conditions` says what must hold for a guess to be an invariant, and a solver checks that.
//!    The guesses that pass, with `i ≥ n` from the loop's test, imply `s = 2n`: proved.
//!
//! `strategies` lists these steps, and the others that are tried, in their order. `triple` and
//! `equiv` each put their question in a form that the strategies can work on.
//!
//! No guess is trusted. Only conditions that a solver has shown to hold prove anything. Only a run
//! by the language's own rules refutes, or else a proof that a run which should end never does.

mod attempt;
mod commands;
mod conditions;
mod equiv;
mod formulas;
mod invariants;
mod log;
mod means;
mod settle;
#[cfg(test)]
mod sketches;
mod solvers;
mod starts;
mod strategies;
mod triple;
mod unrolling;

pub use equiv::{NamedValues, Observation, Run, Verdict, branch_starts, compare, compare_as};
pub use formulas::assumption_warnings;
pub use means::Means;
pub use starts::cases::starts;
pub use starts::sampler::{Sample, Sampler};
pub use triple::{Departure, Finding, Proof, Question, Side, departure, prove, states_a_triple};
