//! What is proved is held against runs. The search for a failing start is left out, so that it hides no wrong proof.

use fastrand::Rng;

use super::specification::Specification;
use crate::prover::invariants::{self, Attempt, Keep};
use crate::prover::log::Log;
use crate::prover::sketches::{Sketcher, cases, program_of, runs, subject};
use crate::prover::solvers::Solvers;
use crate::prover::unrolling::{self, BRIEF_UNROLLING};
use crate::{Finding, Means, Question, Reason, prove};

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

/// Each part is in comm's own syntax, so that a plain run can check it.
const TRUE_TRIPLES: [[&str; 3]; 3] = [
    [
        "x >= 0",
        "y := 0 ; z := 0 ; while y < x do y := y + 1 ; z := z + 2 done",
        "z = 2 * x",
    ],
    [
        "y <= z",
        "if x < y then x := y end ; if x > z then x := z end",
        "y <= x and x <= z",
    ],
    [
        "x > 0 and y > 0",
        "z := x ; while z >= y do z := z - y done",
        "z < y and z >= 0",
    ],
];

/// The text with one word replaced by another of its kind, in each possible way.
fn slips(text: &str) -> Vec<String> {
    const KINDS: [&[&str]; 5] = [
        &["x", "y", "z"],
        // With 2, a precondition could lie beyond the starts that are run.
        &["0", "1"],
        &["+", "-"],
        &["<", ">", "<=", "="],
        &["and", "or"],
    ];
    let words: Vec<&str> = text.split(' ').collect();
    let mut slips = Vec::new();
    for (position, word) in words.iter().enumerate() {
        let kind = KINDS
            .iter()
            .find(|kind| kind.contains(word))
            .copied()
            .unwrap_or_default();
        for other in kind.iter().filter(|other| *other != word) {
            let mut changed = words.clone();
            changed[position] = other;
            slips.push(changed.join(" "));
        }
    }
    slips
}

/// Whether runs from small starts show that the triple is false, or that it claims nothing.
fn is_false_or_empty(before: &str, program: &str, after: &str) -> bool {
    let printed = |text: String| -> Vec<Vec<u8>> {
        runs(&subject(&text)).map(|(output, _)| output).collect()
    };
    let checked = printed(format!(
        "if {before} then {program} ; if {after} then print 1 else print 0 end end"
    ));
    let without_program = printed(format!("if {after} then print 1 else print 0 end"));
    let is_false = checked.iter().any(|output| output == b"0\n");
    let never_gets_there = checked.iter().all(Vec::is_empty);
    let holds_anyway = without_program.iter().all(|output| output == b"1\n");
    is_false || never_gets_there || holds_anyway
}

#[test]
fn a_slip_that_makes_a_triple_false_or_empty_gets_no_plain_yes() {
    let mut tried = 0;
    for triple in TRUE_TRIPLES {
        for slip in slips(&triple.join(" | ")) {
            let [before, program, after] = slip.split(" | ").collect::<Vec<_>>()[..] else {
                unreachable!()
            };
            if !is_false_or_empty(before, program, after) {
                continue;
            }
            tried += 1;
            let text = format!("{{ {before} }}\n{program}\n{{ {after} }}");
            if let Ok(proof) = prove(&subject(&text), Question::Triple, &Means::default()) {
                assert!(
                    proof.finding != Finding::Proved || !proof.warnings.is_empty(),
                    "{text}"
                );
            }
        }
    }
    assert!(tried > 60, "only {tried} slips were false or empty");
}
