//! One attempt at a proof by loop invariants.
//!
//! 1. Find the *goals*, the formulas that must be shown, with each loop's invariant left open.
//! 2. Run the program, and keep *samples* of the states at each loop.
//! 3. *Guess* formulas from those and from the *site*: the loop's variables, tests and assertions.
//! 4. Keep the guesses that are *inductive*: true as the loop begins, and kept true by each round.
//! 5. Show the goals, and for a loop that must end, find a *ranking*: a quantity that decreases.
//! 6. If the invariants will be read, leave out the parts that are not needed.
//!
//! Success gives a [`Certificate`], with the invariants and rankings. Failure gives [`Leads`]: what
//! was not shown, and values for which it may be false.
//!
//! Each stage has its own budget of work, so that one that goes astray leaves time for other strategies.

use comm_frontend::Span;
use comm_logic::{Formula, Polynomial, Terms, Valuation};

use super::samples::{self, Samples};
use super::site::Site;
use super::{guess, houdini, minimize, ranking};
use crate::prover::attempt::{
    Certificate, Coverage, Leads, LoopProof, Saved, WORK_ON_A_STAGE, discharge_all,
};
use crate::prover::commands::{
    Block, Command, Loop, Obligation, Problem, assigned_in, liveness, rewritten,
};
use crate::prover::conditions::{self, Conditions, Invariants, Loops};
use crate::prover::log::{Breadth, Event, Flaw, Log};
use crate::prover::solvers::Solvers;

const WORK_ON_SAMPLES: u64 = 1_500_000;
const WORK_ON_MINIMIZING: u64 = 8_000_000;

/// The loops share the first amount, and each has the second to itself.
const SHARED_WORK_ON_GUESSES: u64 = 10_000_000;
const OWN_WORK_ON_GUESSES: u64 = 1_500_000;

/// What kind of invariants to look for. `breadth` says how much is guessed, from only the *hints*
/// that come with a loop up to implications. `coverage` says whether they must hold if its body
/// never runs.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    breadth: Breadth,
    coverage: Coverage,
}

impl Attempt {
    pub const HINTS: Self = Self {
        breadth: Breadth::Hints,
        coverage: Coverage::Always,
    };
    pub const PLAIN: Self = Self {
        breadth: Breadth::Conjunctions,
        coverage: Coverage::Always,
    };
    pub const ENTERED: Self = Self {
        breadth: Breadth::Conjunctions,
        coverage: Coverage::OnceEntered,
    };
    pub const CONDITIONAL: Self = Self {
        breadth: Breadth::Implications,
        coverage: Coverage::OnceEntered,
    };
}

/// Which invariants the certificate has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    /// All that were found, which is quicker if nobody will read them.
    All,
    Needed,
}

pub(crate) fn prove(
    problem: &Problem,
    attempt: Attempt,
    keep: Keep,
    solvers: Solvers<'_, '_>,
    log: &mut Log,
) -> Result<Certificate, Leads> {
    let Attempt { breadth, coverage } = attempt;
    log.record(|| Event::Searching { breadth, coverage });
    let terms = solvers.terms;
    let mut saved = Vec::new();
    let problem = &prepared(terms, problem, coverage, &mut saved);
    let conditions = terms.budget.within(WORK_ON_A_STAGE, || {
        conditions::of(problem, Loops::Cut, &solvers.quick())
    });
    let conditions = conditions.ok_or_else(Leads::default)?;
    let samples = terms
        .budget
        .within(WORK_ON_SAMPLES, || samples::collect(problem, solvers));

    let liveness = liveness::analyse(terms, &problem.body);
    let mut sites = Vec::new();
    for (the_loop, samples) in problem.loops().into_iter().zip(&samples) {
        sites.push(Site::new(
            terms,
            problem,
            the_loop,
            &liveness,
            &samples.heads,
        ));
    }

    let mut search = Search {
        problem,
        conditions,
        samples,
        sites,
        solvers,
        log,
        leans_on_convention: false,
    };
    let result = search.run(breadth, keep);
    let leans_on_convention = search.leans_on_convention;
    if let Err(Leads {
        open: Some(obligation),
        ..
    }) = result
    {
        log.record(|| Event::Unproved(obligation));
    }
    Ok(Certificate {
        loops: result?,
        coverage,
        saved,
        leans_on_convention,
    })
}

/// The lists go by the loops' numbers.
struct Search<'s, 'b> {
    problem: &'s Problem,
    conditions: Conditions,
    samples: Vec<Samples>,
    sites: Vec<Site<'s, 'b>>,
    solvers: Solvers<'s, 'b>,
    log: &'s mut Log,
    leans_on_convention: bool,
}

impl Search<'_, '_> {
    fn run(&mut self, breadth: Breadth, keep: Keep) -> Result<Vec<LoopProof>, Leads> {
        let budget = &self.solvers.terms.budget;
        let guesses = self.guesses(breadth).ok_or_else(Leads::default)?;
        let mut invariants = self.inductive(guesses).ok_or_else(Leads::default)?;
        for (site, invariant) in self.sites.iter().zip(&invariants) {
            self.log.record(|| Event::Inductive {
                span: site.the_loop.span,
                invariant: invariant.clone(),
            });
        }
        budget.within(WORK_ON_A_STAGE, || {
            discharge_all(&self.conditions.goals, &invariants, self.solvers)
        })?;
        let mut loops = self.terminations(&invariants)?;
        if keep == Keep::Needed {
            invariants = self.minimized(invariants);
        }
        for (proof, invariant) in loops.iter_mut().zip(invariants) {
            proof.invariant = invariant;
        }
        Ok(loops)
    }

    /// `None` if the time is up.
    fn guesses(&mut self, breadth: Breadth) -> Option<Invariants> {
        let terms = self.solvers.terms;
        let constants = self.problem.constants(terms);
        let mut guesses = Vec::new();
        for (site, samples) in self.sites.iter().zip(&self.samples) {
            if terms.budget.is_late() {
                return None;
            }
            let work = SHARED_WORK_ON_GUESSES / self.sites.len() as u64 + OWN_WORK_ON_GUESSES;
            guesses.push(terms.budget.within(work, || {
                guess::invariants(site, &samples.heads, &constants, breadth, self.log)
            }));
        }
        Some(guesses)
    }

    fn inductive(&mut self, guesses: Invariants) -> Option<Invariants> {
        let spans: Vec<Span> = self.sites.iter().map(|site| site.the_loop.span).collect();
        let solver = self.solvers.quick();
        solver.terms.budget.within(WORK_ON_A_STAGE, || {
            houdini::inductive(guesses, &self.conditions.edges, &spans, &solver, self.log)
        })
    }

    /// Each loop's proof, as yet without its invariant. That a ranking falls becomes one more goal.
    fn terminations(&mut self, invariants: &Invariants) -> Result<Vec<LoopProof>, Leads> {
        let solver = self.solvers.quick();
        let mut proofs = Vec::new();
        for (site, samples) in self.sites.iter().zip(&self.samples) {
            let span = site.the_loop.span;
            let mut proof = LoopProof {
                span,
                invariant: Vec::new(),
                ranking: None,
            };
            if site.the_loop.must_end {
                let found = solver.terms.budget.within(WORK_ON_A_STAGE, || {
                    ranking::find(
                        site,
                        &samples.rounds,
                        &self.conditions.edges,
                        invariants,
                        &solver,
                    )
                });
                let Some(termination) = found else {
                    return Err(Leads {
                        open: Some(Obligation::Termination(span)),
                        models: Vec::new(),
                    });
                };
                proof.ranking = Some(termination.ranking);
                self.conditions.goals.push(termination.goal);
            }
            proofs.push(proof);
        }
        Ok(proofs)
    }

    /// If this runs out of work, the invariants stay as they are: long, but a proof.
    fn minimized(&mut self, invariants: Invariants) -> Invariants {
        let solver = self.solvers.quick();
        let Conditions { goals, edges } = &self.conditions;
        let needed = solver.terms.budget.within(WORK_ON_MINIMIZING, || {
            minimize::needed(self.problem, &invariants, edges, goals, &solver)
        });
        let Some(needed) = needed else {
            return invariants;
        };
        self.leans_on_convention = needed.leans_on_convention;
        let needed = needed.invariants;
        for (number, invariant) in invariants.into_iter().enumerate() {
            let span = self.sites[number].the_loop.span;
            for guess in invariant {
                if !needed[number].contains(&guess) {
                    self.log.record(|| Event::Dropped {
                        span,
                        guess,
                        flaw: Flaw::Unneeded,
                    });
                }
            }
        }
        needed
    }
}

/// Proves that from these values of the inputs the problem's commands neither end nor fault: that
/// is, that `assert false` after them is never reached.
pub(crate) fn never_ends(
    problem: &Problem,
    start: &Valuation,
    keep: Keep,
    solvers: Solvers<'_, '_>,
) -> Option<Certificate> {
    let mut body = Vec::new();
    for (&input, value) in start {
        body.push(Command::Assign(input, Polynomial::of(value.clone())));
    }
    body.extend(rewritten(
        problem.body.clone(),
        &mut |command| match command {
            Command::Assert(_, Obligation::Assertion(_)) | Command::Assume(_) => Vec::new(),
            Command::Loop(inner) => vec![Command::Loop(Loop {
                must_end: false,
                hints: Vec::new(),
                ..inner
            })],
            other => vec![other],
        },
    ));
    body.push(Command::Assert(Formula::FALSE, Obligation::Divergence));

    let mut divergence = problem.with_body(body);
    divergence.inputs.clear();
    divergence.precondition = Formula::TRUE;
    prove(
        &divergence,
        Attempt::PLAIN,
        keep,
        solvers,
        &mut Log::discarded(),
    )
    .ok()
}

/// The same problem, in a form that is easier to find invariants for.
fn prepared(
    terms: &Terms<'_>,
    problem: &Problem,
    coverage: Coverage,
    saved: &mut Vec<Saved>,
) -> Problem {
    problem.rewritten(|command| {
        let Command::Loop(mut outer) = command else {
            return vec![command];
        };
        if outer.must_end {
            outer.body = with_saved_tests(terms, &outer.test, outer.body, saved);
        }
        match coverage {
            Coverage::Always => vec![Command::Loop(outer)],
            Coverage::OnceEntered => {
                vec![Command::If(
                    outer.test.clone(),
                    vec![Command::Loop(outer)],
                    Vec::new(),
                )]
            }
        }
    })
}

/// If an inner loop changes the `i` that an outer one tests, the outer one's ranking needs to know which
/// way it moves. So `i₁ := i` is put before the inner loop, with the hints `i₁ ≤ i` and `i ≤ i₁`.
fn with_saved_tests(
    terms: &Terms<'_>,
    outer_test: &Formula,
    outer_body: Block,
    saved: &mut Vec<Saved>,
) -> Block {
    let tested = terms.names_in(outer_test.polynomials());
    rewritten(outer_body, &mut |command| {
        let Command::Loop(mut inner) = command else {
            return vec![command];
        };
        let mut commands = Vec::new();
        for &variable in assigned_in(&inner.body).intersection(&tested) {
            let now = Polynomial::from(variable);
            let copy = terms.fresh(&format!("{}₁", terms.show(&now)));
            inner.hints.push(Formula::at_most(&copy.into(), &now));
            inner.hints.push(Formula::at_most(&now, &copy.into()));
            commands.push(Command::Assign(copy, now));
            saved.push(Saved { copy, variable });
        }
        commands.push(Command::Loop(inner));
        commands
    })
}
