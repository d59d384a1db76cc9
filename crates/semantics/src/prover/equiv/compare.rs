//! The comparison of two programs, from the user's question to the verdict.

use comm_frontend::ast::with_stack;
use comm_frontend::{Control, Diagnostic, Phrase};
use comm_logic::{Answer, Formula, Terms, Valuation};

use super::forms::NormalForms;
use super::globals::Globals;
use super::pair::Pair;
use super::runner::Runner;
use super::search::Search;
use super::vacuity;
use super::verdict::{Observation, Verdict};
use crate::prover::attempt::Leads;
use crate::prover::commands::Problem;
use crate::prover::log::Log;
use crate::prover::means::Means;
use crate::prover::settle::{Conjecture, settle};
use crate::prover::solvers::Solvers;
use crate::prover::strategies::Strategy;
use crate::rules::subject::Tree;
use crate::{Setup, Subject};

/// Compares two programs, which may be in different languages, with the built-in solver.
/// `setup.max_steps` bounds each run of the search, and `setup.inputs` is not used.
pub fn compare(a: &Subject, b: &Subject, setup: &Setup) -> Verdict {
    compare_as([a, b], &Observation::default(), setup, &Means::default())
        .expect("the default observation names nothing")
}

/// As [`compare`], with a choice of what counts and of the means.
///
/// # Errors
/// If the observation names what neither program has, or its assumption cannot be read. A place is in that text.
pub fn compare_as(
    subjects: [&Subject; 2],
    observation: &Observation,
    setup: &Setup,
    means: &Means<'_>,
) -> Result<Verdict, Diagnostic> {
    if subjects
        .iter()
        .any(|subject| subject.first_of_threads().is_some())
    {
        let reason =
            Phrase::from("Programs with threads are not compared, as each has many runs: ")
                + Control::Explorer
                + " lists their outcomes.";
        return Ok(Verdict::unknown(vec![reason]));
    }
    let terms = means.terms();
    let mut globals = match Globals::of(subjects, &terms) {
        Ok(globals) => globals,
        Err(reason) => return Ok(Verdict::unknown(vec![reason.into()])),
    };
    globals.apply(observation, &terms)?;

    // A product may nest the loops of one program inside those of the other, each under a test.
    let depth = 2 * (subjects[0].depth() + subjects[1].depth());
    Ok(with_stack(depth, || {
        decide(subjects, &globals, setup, &terms, means)
    }))
}

fn decide(
    subjects: [&Subject; 2],
    globals: &Globals<'_>,
    setup: &Setup,
    terms: &Terms<'_>,
    means: &Means<'_>,
) -> Verdict {
    let solvers = Solvers::first(terms, *means);
    let assumption = &globals.assumption;
    if *assumption != Formula::TRUE
        && matches!(solvers.patient().solve(assumption), Answer::Impossible)
    {
        return Verdict::equivalent(
            "No start meets the assumption, so there is nothing to compare.",
        );
    }
    let form = Form::of(subjects, globals, terms, setup);
    // The free variables of pure terms are no integers, so runs have nothing to say of them.
    if let Form::Normal(forms) = &form
        && forms.are_of_pure_terms()
        && let Some(verdict) = forms.agreement()
    {
        return verdict;
    }
    let mut equivalence = Equivalence {
        search: Search::new(Runner {
            subjects,
            globals,
            terms,
            setup,
        }),
        form,
        has_assumption: *assumption != Formula::TRUE,
    };
    match settle(&mut equivalence, solvers, &mut Log::discarded()) {
        Ok(mut verdict) => {
            if let Verdict::Equivalent { warnings, .. } = &mut verdict {
                warnings.extend(vacuity::of_observation(subjects, globals));
                warnings.extend(equivalence.warning_of_runs(solvers));
            }
            verdict
        }
        Err(_) => {
            let mut tried = vec![format!("No proof: {}.", equivalence.form.why_unproved()).into()];
            tried.extend(equivalence.search.summary().into_iter().map(Phrase::from));
            tried.extend(means.shortcomings());
            Verdict::unknown(tried)
        }
    }
}

/// What a proof has to work on.
enum Form<'f, 'b> {
    SameTree,
    /// Two λ-terms.
    Normal(Box<NormalForms>),
    Symbolic(Box<Pair<'f, 'b>>),
    /// The programs can only be run, for this reason.
    RunsOnly(&'static str),
}

impl<'f, 'b> Form<'f, 'b> {
    fn of(
        subjects: [&'f Subject; 2],
        globals: &'f Globals<'f>,
        terms: &'f Terms<'b>,
        setup: &Setup,
    ) -> Self {
        let [Tree::Imperative(a), Tree::Imperative(b)] = subjects.map(|subject| &subject.tree)
        else {
            return Self::of_lambda(subjects, setup);
        };
        let is_one_language = std::ptr::eq(a.notation, b.notation);
        if is_one_language && a.outline() == b.outline() {
            return Self::SameTree;
        }
        if a.rules.zoo || b.rules.zoo {
            return Self::RunsOnly("arithmetic that wraps is not run symbolically");
        }
        match Pair::new(terms, [a, b], globals) {
            Some(pair) => Self::Symbolic(Box::new(pair)),
            None => Self::RunsOnly("the programs are too large"),
        }
    }

    fn of_lambda(subjects: [&Subject; 2], setup: &Setup) -> Self {
        if subjects[0].language() != subjects[1].language() {
            return Self::RunsOnly("LAMBDA is not run symbolically");
        }
        match NormalForms::of(subjects, setup) {
            Ok(forms) => Self::Normal(Box::new(forms)),
            Err(reason) => Self::RunsOnly(reason),
        }
    }

    fn pair(&self) -> Option<&Pair<'f, 'b>> {
        match self {
            Self::Symbolic(pair) => Some(pair),
            Self::SameTree | Self::Normal(_) | Self::RunsOnly(_) => None,
        }
    }

    fn why_unproved(&self) -> &'static str {
        match self {
            Self::RunsOnly(reason) => reason,
            Self::Normal(forms) => forms.why_unproved(),
            Self::Symbolic(pair) if pair.has_loops_or_recursion() => {
                "no invariants were found that relate their loops and calls"
            }
            Self::Symbolic(_) | Self::SameTree => {
                "the solver could not show that their results are equal"
            }
        }
    }
}

struct Equivalence<'e, 'b> {
    search: Search<'e, 'b>,
    form: Form<'e, 'b>,
    has_assumption: bool,
}

impl Equivalence<'_, '_> {
    /// It comes after the runs, since by value a term may fault in an argument that its normal form has dropped.
    fn verdict_by_normal_forms(&self) -> Option<Verdict> {
        let Form::Normal(forms) = &self.form else {
            return None;
        };
        // An assumption may make two free variables equal.
        if self.has_assumption {
            return forms.agreement();
        }
        forms.agreement().or_else(|| forms.difference())
    }
}

impl Equivalence<'_, '_> {
    /// A warning, if the programs agree only in having no result.
    fn warning_of_runs(&self, solvers: Solvers<'_, '_>) -> Option<Diagnostic> {
        if self.search.has_seen_only_faults() {
            return Some(vacuity::all_runs_fault());
        }
        // Runs that were cut short may merely be long.
        let start = self.search.start_if_none_ended()?;
        self.form
            .pair()?
            .never_ends(0, start, solvers)
            .then(vacuity::no_run_ends)
    }
}

impl Conjecture for Equivalence<'_, '_> {
    type Verdict = Verdict;

    fn problem(&self) -> Option<&Problem> {
        Some(&self.form.pair()?.one_after_the_other)
    }

    fn has_use_for(&self, strategy: Strategy) -> bool {
        match strategy {
            // It was tried early, as nobody is shown the invariants of a product.
            Strategy::BriefUnrolling => false,
            Strategy::Invariants => self.form.pair().is_some_and(Pair::has_loops_or_recursion),
            _ => true,
        }
    }

    fn run_small_starts(&mut self) -> Option<Verdict> {
        let verdict = self.search.small_starts();
        if verdict.is_none() && matches!(self.form, Form::SameTree) {
            return Some(Verdict::equivalent(
                "They are the same program, but for layout and comments.",
            ));
        }
        verdict
    }

    fn run_further_starts(&mut self) -> Option<Verdict> {
        self.search
            .further_starts()
            .or_else(|| self.verdict_by_normal_forms())
    }

    fn run_models(&mut self, models: &[Valuation]) -> Option<Verdict> {
        self.search.around_models(models)
    }

    fn run_longer(&mut self) -> Option<Verdict> {
        self.search.longer_runs()
    }

    fn find_endless_run(&mut self, solvers: Solvers<'_, '_>) -> Option<Verdict> {
        let pair = self.form.pair()?;
        self.search
            .endless_run(|side, start| pair.never_ends(side, start, solvers))
    }

    fn prove_by_invariants(&self, solvers: Solvers<'_, '_>, _: &mut Log) -> Result<Verdict, Leads> {
        let pair = self.form.pair().ok_or_else(Leads::default)?;
        Ok(Verdict::equivalent(pair.prove_by_invariants(solvers)?))
    }

    fn proved_by_unrolling(&self) -> Verdict {
        Verdict::equivalent("Run on unknowns, both give the same results.")
    }
}
