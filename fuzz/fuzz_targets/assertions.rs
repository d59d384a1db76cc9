//! Any text as the assertions of a program, through to a verdict or a rendered diagnostic.

#![no_main]

use std::cell::Cell;

use comm_frontend::{Diagnostic, Language, Options, Source, Unit};
use comm_semantics::{Means, Question, Subject, assumption_warnings, prove};

/// The prover may look at the time this often before it is told that the time is up.
const PATIENCE: u32 = 12;

/// A byte from 128 on stands for one of these, so that the fuzzer need not find their spellings.
#[rustfmt::skip]
const WORDS: [&str; 40] = [
    " and ", " or ", " not ", "True", " even", " odd ", " is ", " in ", " div ", " mod ", "min(", "gcd(", "sqrt(",
    "floor(", " implies ", "J: ", "K ≡ ", " J ", " K ", "≤", "≠", "∧", "¬", "⇒", "⇔", "·", "²", "…", "√", "∛", "⌊", "⌋",
    "⌈", "⌉", "∤", "₀", " + … + ", " x ", " y ", "č",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut text = String::new();
    for &byte in bytes {
        match byte.checked_sub(128) {
            Some(number) => text.push_str(WORDS[usize::from(number) % WORDS.len()]),
            None => text.push(char::from(byte)),
        }
    }
    let looks = Cell::new(0);
    let is_time_up = || looks.replace(looks.get() + 1) > PATIENCE;
    let mut means = Means::default();
    means.is_time_up = &is_time_up;

    let (before, after) = text.split_once('\n').unwrap_or(("", &text));
    let source = Source::new(
        "fuzzed",
        &format!("{{ {before} }} y := x + 1 {{ {after} }}"),
    );
    let unit = Unit::new(source.clone(), Language::Comm);
    if let Ok(subject) = Subject::new(&unit, &Options::default()) {
        match prove(&subject.value, Question::Triple, &means) {
            Ok(proof) => render(&proof.warnings, &source),
            Err(error) => render(&[error], &source),
        }
    }
    looks.set(0);
    render(
        &assumption_warnings(&["x", "y"], after, &means),
        &Source::new("assumed", after),
    );
});

fn render(diagnostics: &[Diagnostic], source: &Source) {
    for diagnostic in diagnostics {
        let text = diagnostic.render(source, false);
        assert!(
            !text.contains(|character: char| character.is_control() && !"\n\t".contains(character))
        );
    }
}
