//! What is proved is held against runs. The search for a difference is left out, so that it hides no wrong proof.

use fastrand::Rng;

use super::globals::Globals;
use super::pair::Pair;
use crate::prover::sketches::{Sketcher, cases, program_of, runs, subject};
use crate::prover::solvers::Solvers;
use crate::prover::unrolling::{self, BRIEF_UNROLLING};
use crate::{Means, Outcome, Subject};

fn is_proved(subjects: [&Subject; 2]) -> bool {
    let terms = Means::default().terms();
    let globals = Globals::of(subjects, &terms).unwrap();
    let pair = Pair::new(&terms, subjects.map(program_of), &globals).unwrap();
    let solvers = Solvers::first(&terms, Means::default());
    if unrolling::prove(&pair.one_after_the_other, BRIEF_UNROLLING / 10, solvers).is_ok() {
        return true;
    }
    terms
        .budget
        .within(600_000, || pair.prove_by_invariants(solvers).is_ok())
}

#[test]
fn what_is_proved_equivalent_agrees_in_every_small_run() {
    let mut proved = 0;
    for seed in cases(150) {
        let mut sketcher = Sketcher(Rng::with_seed(seed));
        let first = sketcher.commands(2);
        let texts = [sketcher.mutated(&first), first]
            .map(|text| format!("x := x ; y := y ; z := z ; {text}"));
        let [a, b] = [0, 1].map(|side| subject(&texts[side]));
        if !is_proved([&a, &b]) {
            continue;
        }
        proved += 1;
        let seen = |(output, Outcome { state, stuck, .. }): (Vec<u8>, Outcome)| match stuck {
            Some(stuck) if !stuck.reason.is_fault() => None,
            Some(_) => Some((output, None)),
            None => Some((output, Some(state))),
        };
        assert!(runs(&a).map(seen).eq(runs(&b).map(seen)), "{texts:#?}");
    }
    assert!(proved > 30, "only {proved} were proved");
}

#[test]
fn a_loop_that_may_not_end_is_not_equivalent_to_its_result() {
    assert!(!is_proved([
        &subject("while x != 0 do x := x - 1 done"),
        &subject("x := 0")
    ]));
    assert!(!is_proved([
        &subject("print 1 ; while true do skip done"),
        &subject("print 2 ; while true do skip done")
    ]));
}
