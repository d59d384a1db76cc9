//! What is proved is held against runs. The search for a difference is left out, so that it hides no wrong proof.

use comm_logic::Formula;
use fastrand::Rng;

use super::pair::Pair;
use super::{globals, programs_of};
use crate::prover::proof::prover::{BRIEF_UNROLLING, Prover};
use crate::prover::sketches::{Sketcher, cases, runs, subject};
use crate::{Means, Outcome, Subject};

fn is_proved(subjects: [&Subject; 2]) -> bool {
    let terms = Means::default().terms();
    let globals = globals::of(subjects, &terms).unwrap();
    let pair = Pair::new(
        &terms,
        programs_of(subjects).unwrap(),
        &globals,
        &Formula::TRUE,
    )
    .unwrap();
    let prover = Prover::new(&terms, Means::default());
    let by_invariants = || pair.prove_by_invariants(&prover).is_some();
    prover
        .by_unrolling(&pair.one_after_the_other(), BRIEF_UNROLLING / 10)
        .is_some()
        || terms.budget.within(600_000, by_invariants)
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
