//! The attempts at a problem, each within its own budget.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use comm_frontend::Span;
use comm_logic::{Answer, Atom, Formula, Polynomial, Solver, Terms, Valuation};

use super::command::{Command, Duty, Loop, Problem, assigned_in, rewritten};
use super::conditions::{self, Conditions, Goal, Invariants, Loops};
pub(crate) use super::guess::Breadth;
use super::means::Means;
use super::ranking::{self, Ranking};
use super::runs::{self, Samples, Starts};
use super::templates::Site;
use super::{guess, houdini, liveness};

/// Work, in units of about a tenth of a microsecond.
const SMALL_QUESTION: u64 = 100_000;
const LARGE_QUESTION: u64 = 2_000_000;
const SAMPLING: u64 = 1_500_000;
const GUESSING: u64 = 10_000_000;
const CHECKING: u64 = 12_000_000;
const TRIMMING: u64 = 8_000_000;
pub(crate) const BRIEF_UNROLLING: u64 = 300_000;
pub(crate) const LONG_UNROLLING: u64 = 30_000_000;

/// Milliseconds for the other solver.
const SHORT_WAIT: u32 = 250;
const LONG_WAIT: u32 = 1500;

const SAMPLED_STARTS: usize = 140;
const SAMPLED_STEPS: u64 = 2500;
const MOST_UNROLLED: usize = 64;
const MOST_VARIABLES: usize = 12;

/// Why the loops are right. There are none in it if they were unrolled.
#[derive(Default)]
pub(crate) struct Certificate {
    pub loops: Vec<LoopProof>,
    /// The invariants need not hold where a loop ends at once.
    pub needs_entry: bool,
}

pub(crate) struct LoopProof {
    pub span: Span,
    pub invariant: Vec<Formula>,
    pub ranking: Option<Ranking>,
}

#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub breadth: Breadth,
    /// Look for invariants that hold only if the loop's body runs at all.
    pub needs_entry: bool,
}

impl Attempt {
    pub const HINTS: Self = Self {
        breadth: Breadth::Hints,
        needs_entry: false,
    };
    pub const PLAIN: Self = Self {
        breadth: Breadth::Conjunctions,
        needs_entry: false,
    };
    pub const ENTERED: Self = Self {
        breadth: Breadth::Conjunctions,
        needs_entry: true,
    };
    pub const CONDITIONAL: Self = Self {
        breadth: Breadth::Implications,
        needs_entry: true,
    };
}

pub(crate) struct Prover<'p, 'b> {
    pub terms: &'p Terms<'b>,
    means: Means<'p>,
    asks_other: Cell<bool>,
    /// Whether to cut a proof down to the invariants that it needs.
    pub trims: Cell<bool>,
    /// What the attempt that came furthest could not show.
    pub open: Cell<Option<Duty>>,
    /// Inputs that the solvers have pointed to.
    pub suspects: RefCell<Vec<Valuation>>,
}

impl<'p, 'b> Prover<'p, 'b> {
    pub fn new(terms: &'p Terms<'b>, means: Means<'p>) -> Self {
        Self {
            terms,
            means,
            asks_other: Cell::new(!means.uses_builtin),
            trims: Cell::new(false),
            open: Cell::new(None),
            suspects: RefCell::default(),
        }
    }

    /// From now on, asks the other solver too. Returns whether that changes anything.
    pub fn call_in_other_solver(&self) -> bool {
        !self.asks_other.replace(true)
            && self
                .means
                .other_solver
                .is_some_and(|other| other.absence().is_none())
    }

    fn solver(&self, work: u64, milliseconds: u32) -> Solver<'_, 'b> {
        let other = self
            .means
            .other_solver
            .filter(|_| self.asks_other.get())
            .map(|other| (other, milliseconds));
        Solver {
            terms: self.terms,
            work: if self.means.uses_builtin { work } else { 0 },
            other,
        }
    }

    fn quick(&self) -> Solver<'_, 'b> {
        self.solver(SMALL_QUESTION, SHORT_WAIT)
    }

    pub fn patient(&self) -> Solver<'_, 'b> {
        self.solver(LARGE_QUESTION, LONG_WAIT)
    }

    fn meets(&self, goal: &Goal, invariants: &Invariants) -> bool {
        match self
            .patient()
            .counterexample(&goal.context.premise(invariants, self.terms), &goal.formula)
        {
            Answer::Impossible => return true,
            Answer::Possible(values) | Answer::Unknown(values) => {
                self.suspects.borrow_mut().push(values)
            }
        }
        self.open.set(Some(goal.duty));
        false
    }

    /// Proves a problem whose loops and recursions have a bound that is known without an invariant.
    pub fn by_unrolling(&self, problem: &Problem, work: u64) -> Option<Certificate> {
        let unroll = || {
            conditions::of(
                problem,
                Loops::UnrolledFully(MOST_UNROLLED),
                &Solver {
                    other: None,
                    ..self.quick()
                },
            )
        };
        let conditions = self.terms.budget.within(work, unroll)?;
        self.terms
            .budget
            .within(work.max(CHECKING), || {
                conditions
                    .goals
                    .iter()
                    .all(|goal| self.meets(goal, &Vec::new()))
            })
            .then(Certificate::default)
    }

    /// Adds to the suspects the inputs that fail within a few rounds (bounded model checking).
    pub fn suspect_short_runs(&self, problem: &Problem) {
        let open = self.open.get();
        for rounds in [1, 3, 6] {
            self.terms.budget.within(LARGE_QUESTION, || {
                let goals = conditions::of(problem, Loops::UnrolledPartly(rounds), &self.quick())
                    .unwrap_or_default()
                    .goals;
                goals
                    .iter()
                    .take_while(|_| !self.terms.budget.is_spent())
                    .find(|goal| !self.meets(goal, &Vec::new()))
                    .is_some()
            });
        }
        self.open.set(open);
    }

    pub fn by_invariants(&self, problem: &Problem, attempt: Attempt) -> Option<Certificate> {
        let terms = self.terms;
        let problem = &prepared(terms, problem, attempt.needs_entry);
        let conditions = terms.budget.within(CHECKING, || {
            conditions::of(problem, Loops::Cut, &self.quick())
        })?;
        let samples = terms.budget.within(SAMPLING, || self.samples(problem));
        let sites = sites(terms, problem, &samples);
        let constants = runs::constants(terms, problem);
        let guess = |(site, samples): (&Site<'_, '_>, &Samples)| {
            terms
                .budget
                .within(GUESSING / sites.len() as u64 + SAMPLING, || {
                    guess::invariants(site, &samples.heads, &constants, attempt.breadth)
                })
        };
        let guesses = sites
            .iter()
            .zip(&samples)
            .take_while(|_| !terms.budget.is_late())
            .map(guess)
            .collect::<Vec<_>>();
        if guesses.len() < sites.len() {
            return None;
        }
        let invariants = terms.budget.within(CHECKING, || {
            houdini::inductive(guesses, &conditions, &self.quick())
        })?;
        if !terms.budget.within(CHECKING, || {
            conditions
                .goals
                .iter()
                .all(|goal| self.meets(goal, &invariants))
        }) {
            return None;
        }
        let mut rankings = Vec::new();
        for (site, samples) in sites.iter().zip(&samples) {
            rankings.push(if site.the_loop.must_end {
                Some(self.ranking(site, samples, &conditions, &invariants)?)
            } else {
                None
            });
        }
        let goals: Vec<&Goal> = conditions
            .goals
            .iter()
            .chain(rankings.iter().flatten().map(|(_, goal)| goal))
            .collect();
        let invariants = self.trimmed(problem, invariants, &conditions, &goals);
        let proofs = sites.iter().zip(invariants).zip(rankings);
        let loops = proofs.map(|((site, invariant), ranking)| LoopProof {
            span: site.the_loop.span,
            invariant,
            ranking: ranking.map(|(it, _)| it),
        });
        Some(Certificate {
            loops: loops.collect(),
            needs_entry: attempt.needs_entry,
        })
    }

    fn samples(&self, problem: &Problem) -> Vec<Samples> {
        let mut starts = Starts::new(self.terms, problem);
        let mut all = starts.small(30);
        all.extend(starts.random(SAMPLED_STARTS));
        if all.is_empty()
            && let Answer::Possible(values) = self.quick().solve(&problem.precondition)
        {
            all.extend(starts.completed(&values));
        }
        let all = super::templates::distinct(all);
        runs::samples(
            self.terms,
            problem,
            &all,
            SAMPLED_STEPS * (1 + 20 / all.len().max(1) as u64),
        )
    }

    fn ranking(
        &self,
        site: &Site<'_, '_>,
        samples: &Samples,
        conditions: &Conditions,
        invariants: &Invariants,
    ) -> Option<(Ranking, Goal)> {
        let edge = conditions
            .edges
            .iter()
            .find(|edge| edge.number == site.the_loop.number && edge.head.is_some())?;
        let found = self.terms.budget.within(CHECKING, || {
            ranking::find(site, &samples.rounds, edge, invariants, &self.quick())
        });
        if found.is_none() {
            self.open.set(Some(Duty::Termination(site.the_loop.span)));
        }
        found
    }

    fn trimmed(
        &self,
        problem: &Problem,
        invariants: Invariants,
        conditions: &Conditions,
        goals: &[&Goal],
    ) -> Invariants {
        let hints: Vec<&Formula> = problem
            .loops()
            .into_iter()
            .flat_map(|it| &it.hints)
            .collect();
        // What the author wrote comes first, and what names a starting value last.
        let cost = |formula: &Formula| {
            let names = self.terms.names_in(formula.polynomials());
            let size: usize = formula
                .polynomials()
                .map(|p| p.term_count() + p.degree() + p.constant_term().to_string().len())
                .sum();
            if hints.contains(&formula) {
                0
            } else {
                size + 8 * names
                    .iter()
                    .filter(|name| problem.inputs.contains(name))
                    .count()
            }
        };
        let trim = || houdini::needed(&invariants, conditions, goals, &self.quick(), &cost);
        self.trims
            .get()
            .then(|| self.terms.budget.within(TRIMMING, trim))
            .flatten()
            .unwrap_or(invariants)
    }

    /// Proves that from this start the problem's commands neither end nor fail a check of safety.
    pub fn never_ends(&self, problem: &Problem, start: &Valuation) -> Option<Certificate> {
        let mut body = rewritten(problem.body.clone(), &mut |command| match command {
            Command::Assert(_, Duty::Assertion(_)) | Command::Assume(_) => Vec::new(),
            Command::Loop(inner) => vec![Command::Loop(Loop {
                must_end: false,
                hints: Vec::new(),
                ..inner
            })],
            other => vec![other],
        });
        body.push(Command::Assert(Formula::FALSE, Duty::Divergence));
        let values = start
            .iter()
            .map(|(&input, value)| Command::Assign(input, Polynomial::of(value.clone())));
        let closed = Problem {
            inputs: Vec::new(),
            precondition: Formula::TRUE,
            ..problem.clone()
        }
        .with_body(values.chain(body).collect());
        let open = self.open.get();
        let certificate = self.by_invariants(&closed, Attempt::PLAIN);
        self.open.set(open);
        certificate
    }
}

/// Puts each loop under its own test if `needs_entry`. An inner loop that changes what an outer one tests
/// gets a copy of that from before it, as the outer one's ranking may need to compare the two.
fn prepared(terms: &Terms<'_>, problem: &Problem, needs_entry: bool) -> Problem {
    let body = rewritten(problem.body.clone(), &mut |command| {
        let Command::Loop(mut outer) = command else {
            return vec![command];
        };
        let tested = terms.names_in(outer.test.polynomials());
        outer.body = rewritten(outer.body, &mut |command| {
            let Command::Loop(mut inner) = command else {
                return vec![command];
            };
            let mut commands = Vec::new();
            for &variable in assigned_in(&inner.body)
                .intersection(&tested)
                .filter(|_| outer.must_end)
            {
                let copy = terms.fresh(&format!("{}₁", terms.show(&variable.into())));
                commands.push(Command::Assign(copy, variable.into()));
                inner.hints.extend([
                    Formula::at_most(&copy.into(), &variable.into()),
                    Formula::at_most(&variable.into(), &copy.into()),
                ]);
            }
            commands.push(Command::Loop(inner));
            commands
        });
        if needs_entry {
            vec![Command::If(
                outer.test.clone(),
                vec![Command::Loop(outer)],
                Vec::new(),
            )]
        } else {
            vec![Command::Loop(outer)]
        }
    });
    problem.with_body(body)
}

fn sites<'s, 'b>(
    terms: &'s Terms<'b>,
    problem: &'s Problem,
    samples: &[Samples],
) -> Vec<Site<'s, 'b>> {
    let (live_at_start, live_at_heads) = liveness::analyse(terms, &problem.body);
    let site = |the_loop: &'s Loop| {
        let heads = &samples[the_loop.number].heads;
        let assigned = assigned_in(&the_loop.body);
        let live = live_at_heads[&the_loop.number]
            .iter()
            .filter(|it| !problem.inputs.contains(it));
        let inputs = problem
            .inputs
            .iter()
            .filter(|input| live_at_start.contains(input));
        let is_number = |variable: &Atom| {
            !problem.opaque.contains(variable)
                && heads
                    .first()
                    .is_none_or(|_| heads.iter().any(|head| head.contains_key(variable)))
        };
        let (mut changing, mut fixed): (Vec<Atom>, Vec<Atom>) = live
            .chain(inputs)
            .copied()
            .filter(is_number)
            .partition(|it| assigned.contains(it));
        // Of variables that stay equal, one is enough.
        let mut columns = BTreeSet::new();
        fixed.retain(|variable| {
            heads.is_empty()
                || columns.insert(
                    heads
                        .iter()
                        .map(|head| head.get(variable))
                        .collect::<Vec<_>>(),
                )
        });
        changing.truncate(MOST_VARIABLES);
        fixed.truncate(MOST_VARIABLES);
        Site {
            terms,
            problem,
            the_loop,
            fixed,
            changing,
        }
    };
    problem.loops().into_iter().map(site).collect()
}
