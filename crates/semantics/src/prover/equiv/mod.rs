//! Whether two programs give the same results, and end, from the same starting states.
//!
//! "Yes" takes a proof about their `product`, and "no" a starting state on which both were run, which
//! `search` looks for. With neither, the answer is "unknown".

pub(crate) mod globals;
mod pair;
mod product;
mod search;
mod side;
#[cfg(test)]
mod tests;
mod verdict;

use comm_frontend::Diagnostic;
use comm_frontend::ast::{Program, with_stack};
use comm_logic::{Answer, Formula};
use pair::Pair;
use search::Search;
pub use verdict::{Observation, Run, Verdict};

use crate::prover::proof::prover::{BRIEF_UNROLLING, LONG_UNROLLING, Prover};
use crate::rules::subject::Tree;
use crate::{Means, Setup, Subject};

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
        let reason = "Programs with threads are not compared, as each has many runs: `commvm --explore` lists their outcomes.";
        return Ok(Verdict::Unknown {
            tried: vec![reason.into()],
        });
    }
    let terms = means.terms();
    let mut globals = match globals::of(subjects, &terms) {
        Ok(globals) => globals,
        Err(reason) => {
            return Ok(Verdict::Unknown {
                tried: vec![reason],
            });
        }
    };
    globals::observe(&mut globals, observation)?;
    let scalars: Vec<_> = globals
        .iter()
        .filter(|global| global.length.is_none())
        .map(|global| (global.name, global.input))
        .collect();
    let assumption = globals::assumption(
        observation.assumption.as_deref().unwrap_or_default(),
        &scalars,
        &terms,
    )?;

    Ok(with_stack(
        2 * (subjects[0].depth() + subjects[1].depth()),
        || {
            let prover = Prover::new(&terms, *means);
            if assumption != Formula::TRUE
                && matches!(prover.patient().solve(&assumption), Answer::Impossible)
            {
                return Verdict::Equivalent {
                    proof: "No start meets the assumption, so there is nothing to compare.".into(),
                };
            }
            let mut search = Search::new(subjects, &globals, &terms, &assumption, setup);
            if let Some(verdict) = search.small_values() {
                return verdict;
            }
            let pair = match programs_of(subjects) {
                Ok([a, b])
                    if std::ptr::eq(a.notation, b.notation) && a.outline() == b.outline() =>
                {
                    return Verdict::Equivalent {
                        proof: "They are the same program, but for layout and comments.".into(),
                    };
                }
                Ok([a, b]) if a.rules.zoo || b.rules.zoo => {
                    Err("arithmetic that wraps is not run symbolically")
                }
                programs => programs.and_then(|programs| {
                    Pair::new(&terms, programs, &globals, &assumption)
                        .ok_or("the programs are too large")
                }),
            };
            let verdict = match &pair {
                Ok(pair) => settle(pair, &prover, &mut search),
                Err(_) => search.further().or_else(|| search.longer_runs()),
            };
            verdict.unwrap_or_else(|| {
                let reason = match pair {
                    Ok(pair) if pair.has_loops() => {
                        "no invariants were found that relate their loops and calls"
                    }
                    Ok(_) => "the solver could not show that their results are equal",
                    Err(reason) => reason,
                };
                Verdict::Unknown {
                    tried: [
                        vec![format!("No proof: {reason}.")],
                        search.summary(),
                        means.shortcomings(),
                    ]
                    .concat(),
                }
            })
        },
    ))
}

fn programs_of(subjects: [&Subject; 2]) -> Result<[&Program; 2], &'static str> {
    match subjects.map(|subject| &subject.tree) {
        [Tree::Imperative(a), Tree::Imperative(b)] => Ok([a, b]),
        _ => Err("LAMBDA is not run symbolically"),
    }
}

/// Cheapest first.
fn settle(
    pair: &Pair<'_, '_>,
    prover: &Prover<'_, '_>,
    search: &mut Search<'_, '_>,
) -> Option<Verdict> {
    let problem = pair.one_after_the_other();
    let equivalent = |proof: String| Verdict::Equivalent { proof };
    let unrolled = |work| {
        prover
            .by_unrolling(&problem, work)
            .map(|_| equivalent("Run on unknowns, both give the same results.".into()))
    };
    let by_invariants = || {
        pair.has_loops()
            .then(|| pair.prove_by_invariants(prover))?
            .map(equivalent)
    };
    let suspects = |search: &mut Search<'_, '_>| {
        prover.suspect_short_runs(&problem);
        search.suspects(&prover.suspects.take())
    };
    let endless = |search: &Search<'_, '_>| {
        search.endless(|side, start| pair.never_ends(side, start, prover))
    };
    (unrolled(BRIEF_UNROLLING).or_else(|| endless(search)))
        .or_else(|| search.suspects(&prover.suspects.take()))
        .or_else(by_invariants)
        .or_else(|| suspects(search))
        .or_else(|| search.further())
        .or_else(|| unrolled(LONG_UNROLLING))
        .or_else(|| endless(search))
        .or_else(|| {
            prover.call_in_other_solver().then(|| {
                unrolled(BRIEF_UNROLLING)
                    .or_else(|| suspects(search))
                    .or_else(by_invariants)
            })?
        })
        .or_else(|| search.longer_runs())
}
