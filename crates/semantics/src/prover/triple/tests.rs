//! What is proved is held against runs. The search for a failing start is left out, so that it hides no wrong proof.

use fastrand::Rng;

use super::specification::Specification;
use crate::prover::invariants::{self, Attempt, Keep};
use crate::prover::log::Log;
use crate::prover::sketches::{Sketcher, cases, program_of, runs, subject};
use crate::prover::solvers::Solvers;
use crate::prover::unrolling::{self, BRIEF_UNROLLING};
use crate::{Means, Reason};

const ALARM: &str = "123456789";

fn is_proved(triple: &str) -> bool {
    let subject = subject(triple);
    let terms = Means::default().terms();
    let Ok(specification) = Specification::new(&terms, program_of(&subject), &subject.source)
    else {
        panic!("{triple}")
    };
    let solvers = Solvers::first(&terms, Means::default());
    let problem = &specification.problem;
    if unrolling::prove(problem, BRIEF_UNROLLING / 10, solvers).is_ok() {
        return true;
    }
    let succeeds = |attempt| {
        invariants::prove(problem, attempt, Keep::All, solvers, &mut Log::discarded()).is_ok()
    };
    terms.budget.within(600_000, || {
        succeeds(Attempt::PLAIN) || succeeds(Attempt::ENTERED)
    })
}

#[test]
fn what_is_proved_holds_in_every_small_run() {
    let mut proved = 0;
    for seed in cases(260) {
        let mut sketcher = Sketcher(Rng::with_seed(seed));
        let before = sketcher.claim();
        let program = format!("{} ; print x + y + z", sketcher.commands(2));
        let after = match seed % 3 {
            0 => "true".into(),
            1 => sketcher.mutated(&before),
            _ => format!("{} or {}", sketcher.claim(), sketcher.claim()),
        };
        // A division by a variable has a value in an assertion, but may fault in the program that checks it.
        if ["/ ", "% "].iter().any(|sign| {
            ["x", "y", "z", "0"]
                .iter()
                .any(|it| after.contains(&format!("{sign}{it}")))
        }) {
            continue;
        }
        let is_total = seed % 2 == 0;
        let [open, close] = if is_total { ["[", "]"] } else { ["{", "}"] };
        let triple = format!("{open} {before} {close}\n{program}\n{open} {after} {close}");
        if !is_proved(&triple) {
            continue;
        }
        proved += 1;
        for (output, outcome) in runs(&subject(&format!(
            "if {before} then {program} ; if not ({after}) then print {ALARM} end end"
        ))) {
            let is_wrong = |reason: Reason| {
                reason.is_fault() || (is_total && matches!(reason, Reason::StepLimit(_)))
            };
            assert!(
                !output.ends_with(format!("{ALARM}\n").as_bytes())
                    && !outcome.stuck.is_some_and(|it| is_wrong(it.reason)),
                "{triple}"
            );
        }
    }
    assert!(proved > 40, "only {proved} were proved");
}

/// Each holds in every run that is short enough to be sampled.
#[test]
fn guesses_that_fit_the_runs_are_not_trusted() {
    for triple in [
        "{ true } i := 0 ; s := 0 ; while i < n do if i * i < 7777777 * 7777777 then s := s + 1 end ; i := i + 1 done { s = i }",
        "{ true } s := 0 ; if n * n = 98765 * 98765 then s := 1 end ; while n > 0 do n := n - 1 done { s = 0 }",
        "[ true ] i := 0 ; while i < n do if i != 7654321 then i := i + 1 end done [ true ]",
    ] {
        assert!(!is_proved(triple), "{triple}");
    }
}
