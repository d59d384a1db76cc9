//! Tries the strategies in their order on a conjecture, until one of them proves or refutes it.
//!
//! Some strategies run the program from chosen *starts*, the first values of its variables, in search
//! of a counterexample. The others attempt a proof. One that fails may leave *leads*, among them the
//! solver's *models*: values for which the claim may be false, which a later strategy tries as starts.
//!
//! The built-in solver is tried first, then z3 beside it if that is installed, and last of all longer runs.

use comm_logic::Valuation;

use super::attempt::Leads;
use super::commands::{Obligation, Problem};
use super::log::{Event, Log};
use super::solvers::Solvers;
use super::strategies::{LAST_RESORT, Strategy, WITH_ALL_SOLVERS, WITH_THE_FIRST_SOLVER};
use super::unrolling::{self, BRIEF_UNROLLING, LONG_UNROLLING};

/// A claim about programs: that a Hoare triple `{P} c {Q}` holds, or that two programs are equivalent.
///
/// The strategies that differ between the two kinds of claim are methods here. Each gives a verdict
/// if it reaches one.
pub(super) trait Conjecture {
    type Verdict;

    /// The claim as guarded commands. `None` if it has no such form, and can only be tried by runs.
    fn problem(&self) -> Option<&Problem>;

    /// Whether the strategy is worth trying, as things stand.
    fn has_use_for(&self, strategy: Strategy) -> bool;

    /// See [`Strategy::SmallStarts`].
    fn run_small_starts(&mut self) -> Option<Self::Verdict>;

    /// See [`Strategy::FurtherStarts`].
    fn run_further_starts(&mut self) -> Option<Self::Verdict>;

    /// See [`Strategy::SolverModels`].
    fn run_models(&mut self, models: &[Valuation]) -> Option<Self::Verdict>;

    /// See [`Strategy::LongerRuns`].
    fn run_longer(&mut self) -> Option<Self::Verdict>;

    /// See [`Strategy::EndlessRun`].
    fn find_endless_run(&mut self, solvers: Solvers<'_, '_>) -> Option<Self::Verdict>;

    /// See [`Strategy::Invariants`].
    fn prove_by_invariants(
        &self,
        solvers: Solvers<'_, '_>,
        log: &mut Log,
    ) -> Result<Self::Verdict, Leads>;

    /// The verdict, once the problem has been proved by *unrolling*: following each loop, round by
    /// round, to its end.
    fn proved_by_unrolling(&self) -> Self::Verdict;
}

/// No strategy has reached a verdict.
pub(super) struct Unsettled {
    /// What the latest attempt at a proof could not show.
    pub open: Option<Obligation>,
}

pub(super) fn settle<C: Conjecture>(
    conjecture: &mut C,
    solvers: Solvers<'_, '_>,
    log: &mut Log,
) -> Result<C::Verdict, Unsettled> {
    let mut search = Search {
        conjecture,
        log,
        leads: Leads::default(),
    };
    if let Some(verdict) = search.try_each(WITH_THE_FIRST_SOLVER, solvers) {
        return Ok(verdict);
    }
    if solvers.can_grow() {
        search.log.record(|| Event::OtherSolverJoins);
        if let Some(verdict) = search.try_each(WITH_ALL_SOLVERS, solvers.all()) {
            return Ok(verdict);
        }
    }
    if let Some(verdict) = search.try_each(LAST_RESORT, solvers) {
        return Ok(verdict);
    }
    Err(Unsettled {
        open: search.leads.open,
    })
}

struct Search<'s, C> {
    conjecture: &'s mut C,
    log: &'s mut Log,
    /// What the strategies so far have found out. A model is taken out when it is run.
    leads: Leads,
}

impl<C: Conjecture> Search<'_, C> {
    fn try_each(
        &mut self,
        strategies: &[Strategy],
        solvers: Solvers<'_, '_>,
    ) -> Option<C::Verdict> {
        for &strategy in strategies {
            if !self.is_applicable(strategy) {
                continue;
            }
            self.log.record(|| Event::Trying(strategy));
            match self.apply(strategy, solvers) {
                Ok(verdict) => return Some(verdict),
                Err(leads) => self.leads.add(leads),
            }
        }
        None
    }

    fn is_applicable(&self, strategy: Strategy) -> bool {
        match strategy {
            Strategy::SolverModels => !self.leads.models.is_empty(),
            _ => self.conjecture.has_use_for(strategy),
        }
    }

    /// Tries one strategy. `Err` means only that it has reached no verdict.
    fn apply(&mut self, strategy: Strategy, solvers: Solvers<'_, '_>) -> Result<C::Verdict, Leads> {
        let verdict = match strategy {
            Strategy::SmallStarts => self.conjecture.run_small_starts(),
            Strategy::FurtherStarts => self.conjecture.run_further_starts(),
            Strategy::SolverModels => {
                let models = std::mem::take(&mut self.leads.models);
                self.conjecture.run_models(&models)
            }
            Strategy::LongerRuns => self.conjecture.run_longer(),
            Strategy::EndlessRun => self.conjecture.find_endless_run(solvers),
            Strategy::BoundedModelChecking => {
                let models = unrolling::short_failures(self.problem()?, solvers);
                return Err(Leads { open: None, models });
            }
            Strategy::EarlyUnrolling | Strategy::BriefUnrolling => {
                unrolling::prove(self.problem()?, BRIEF_UNROLLING, solvers)?;
                Some(self.conjecture.proved_by_unrolling())
            }
            Strategy::LongUnrolling => {
                unrolling::prove(self.problem()?, LONG_UNROLLING, solvers)?;
                Some(self.conjecture.proved_by_unrolling())
            }
            Strategy::Invariants => Some(self.conjecture.prove_by_invariants(solvers, self.log)?),
        };
        verdict.ok_or_else(Leads::default)
    }

    fn problem(&self) -> Result<&Problem, Leads> {
        self.conjecture.problem().ok_or_else(Leads::default)
    }
}
