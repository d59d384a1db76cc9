//! The ways to settle a question about programs, and the order in which they are tried.
//!
//! A *start* gives the program's inputs their values. Running from starts can refute a claim, but
//! only a solver can prove it: by *unrolling* each loop, round by round, or by an *invariant* that
//! holds in every round. When a proof fails, the solver gives a *model*: values for which the claim
//! may be false.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Run from small starting states.
    SmallStarts,
    /// Run from more and larger ones.
    FurtherStarts,
    /// Run from the states that the solver has pointed to in failed proofs.
    SolverModels,
    /// Give more steps to the runs that were cut short.
    LongerRuns,
    /// Prove that a run which was cut short would never have ended.
    EndlessRun,
    /// Ask the solver for states from which a few rounds go wrong.
    BoundedModelChecking,
    /// Follow each loop to its end, round by round, with symbols in place of the inputs. This is
    /// skipped if the user is to be shown the loop's invariant.
    EarlyUnrolling,
    /// Unroll as [`Self::EarlyUnrolling`] does, whether or not an invariant is to be shown.
    BriefUnrolling,
    /// Unroll with a hundred times as much work allowed.
    LongUnrolling,
    /// Guess invariants, and check them.
    Invariants,
}

/// The cheapest come first, and a search for a counterexample comes before a proof of like cost.
pub(super) const WITH_THE_FIRST_SOLVER: &[Strategy] = &[
    // Most wrong programs are wrong on tiny inputs, and a run needs no solver.
    Strategy::SmallStarts,
    // This settles every program without loops, or gives a model that does.
    Strategy::EarlyUnrolling,
    Strategy::SolverModels,
    // Before the invariants, which would be sought in vain for a loop that does not end.
    Strategy::EndlessRun,
    // The one proof for a loop whose length depends on the inputs.
    Strategy::Invariants,
    // A short loop may have no invariant that can be guessed.
    Strategy::BriefUnrolling,
    // The proofs have failed, so the claim is likely to be false on inputs that chance did not hit.
    Strategy::BoundedModelChecking,
    Strategy::SolverModels,
    Strategy::FurtherStarts,
    // The further starts may have shown more runs that do not end.
    Strategy::EndlessRun,
    Strategy::LongUnrolling,
];

/// The strategies that ask a solver are tried again with z3 beside the built-in one. z3 is slower to
/// ask, and stronger.
pub(super) const WITH_ALL_SOLVERS: &[Strategy] = &[
    Strategy::EarlyUnrolling,
    Strategy::BoundedModelChecking,
    Strategy::SolverModels,
    Strategy::Invariants,
    Strategy::SolverModels,
    Strategy::LongUnrolling,
];

/// This may take all the time that is left.
pub(super) const LAST_RESORT: &[Strategy] = &[Strategy::LongerRuns];
