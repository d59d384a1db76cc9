//! Random comm programs over `x`, `y` and `z`, called *sketches*, for the tests of the prover.
//!
//! A test compares the prover's verdict on a sketch with what happens when it is run from each
//! small *start*: each way to give the three variables values from -2 to 2.

use comm_frontend::ast::Program;
use comm_frontend::{Language, Options, Source, Unit};
use fastrand::Rng;

use crate::rules::subject::Tree;
use crate::{Outcome, Setup, Subject};

/// The steps after which a run is taken never to end.
const MOST_STEPS: u64 = 1500;

pub fn cases(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROPTEST_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

pub fn subject(text: &str) -> Subject {
    let unit = Unit::new(Source::new("sketch", text), Language::Comm);
    Subject::new(&unit, &Options::default())
        .unwrap_or_else(|error| panic!("{text}: {error}"))
        .value
}

pub fn program_of(subject: &Subject) -> &Program {
    match &subject.tree {
        Tree::Imperative(program) => program,
        Tree::Lambda(_) => panic!("a sketch is in comm"),
    }
}

/// What it prints, and how it ends, from each small start.
pub fn runs(subject: &Subject) -> impl Iterator<Item = (Vec<u8>, Outcome)> {
    (0..125).map(|number| {
        let inputs = [("x", 1), ("y", 5), ("z", 25)]
            .map(|(name, place)| (name.into(), vec![(number / place % 5 - 2).into()]));
        let setup = Setup {
            inputs: inputs.into(),
            max_steps: Some(MOST_STEPS),
            max_bits: 4000,
            ..Setup::default()
        };
        let mut output = Vec::new();
        let outcome = subject.evaluate(&setup, &mut output);
        (output, outcome)
    })
}

pub struct Sketcher(pub Rng);

impl Sketcher {
    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.0.usize(..words.len())]
    }

    fn operand(&mut self) -> &'static str {
        self.pick(&["x", "y", "z", "x", "y", "0", "1", "2"])
    }

    fn number(&mut self) -> String {
        match self.0.u8(..3) {
            0 => self.operand().into(),
            _ => format!(
                "{} {} {}",
                self.operand(),
                self.pick(&["+", "-", "+", "-", "*", "/", "%"]),
                self.operand()
            ),
        }
    }

    /// Its divisions are by 2, so that it means the same in a program and in an assertion.
    pub fn claim(&mut self) -> String {
        let left = format!(
            "{}{}",
            self.pick(&["x", "y", "z"]),
            self.pick(&["", "", "", " % 2", " / 2 * 2", " + y", " * x"])
        );
        format!(
            "{left} {} {}",
            self.pick(&["<=", ">=", "<=", ">=", "=", "!="]),
            self.operand()
        )
    }

    fn test(&mut self) -> String {
        match self.0.u8(..4) {
            0 => format!(
                "{} {} {} < {}",
                self.claim(),
                self.pick(&["and", "or"]),
                self.number(),
                self.operand()
            ),
            _ => self.claim(),
        }
    }

    pub fn commands(&mut self, depth: u32) -> String {
        (0..self.0.u8(1..=2))
            .map(|_| self.command(depth))
            .collect::<Vec<_>>()
            .join(" ; ")
    }

    fn command(&mut self, depth: u32) -> String {
        let variable = self.pick(&["x", "y", "z"]);
        match self.0.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => format!("print {}", self.number()),
            1..=3 => format!("{variable} := {}", self.number()),
            4 | 5 => {
                format!(
                    "if {} then {} else {} end",
                    self.test(),
                    self.commands(depth - 1),
                    self.commands(0)
                )
            }
            6 => format!(
                "( new {variable} := {} in {} )",
                self.number(),
                self.commands(depth - 1)
            ),
            _ => {
                let test = self.pick(&["> 0", "> 0", "!= 0", ">= y"]);
                format!(
                    "while {variable} {test} do {} ; {variable} := {variable} - 1 done",
                    self.commands(depth - 1)
                )
            }
        }
    }

    /// The text with one word changed.
    pub fn mutated(&mut self, text: &str) -> String {
        const KINDS: [&[&str]; 4] = [
            &["x", "y", "z"],
            &["0", "1", "2"],
            &["+", "-", "*", "/", "%"],
            &["<", ">", "<=", ">=", "=", "!="],
        ];
        let mut words: Vec<&str> = text.split(' ').collect();
        loop {
            let at = self.0.usize(..words.len());
            if let Some(kind) = KINDS.iter().find(|kind| kind.contains(&words[at])) {
                words[at] = self.pick(kind);
                return words.join(" ");
            }
        }
    }
}
