//! Compares two λ-terms by their *normal forms*, which are what they come to when nothing in them
//! can be reduced. Runs alone cannot compare two functions.
//!
//! A *pure* term has no integers or truths. Two pure terms with different normal forms can be
//! given arguments that tell them apart (Böhm's theorem), unless they differ only by *η*, as `f`
//! and `λx. f x` do. With integers that is not so: `λx. x + x` and `λx. 2 * x` do the same.

use std::io;

use super::runner::QUICK_STEPS;
use super::verdict::{Run, Verdict};
use crate::{NormalForm, Setup, State, Subject};

/// A longer normal form is not quoted.
const LONGEST_QUOTED: usize = 200;

pub(super) struct NormalForms {
    forms: [NormalForm; 2],
    /// One of the terms, with no inputs, soon comes to its end by value, and the other does not.
    only_one_ends: bool,
}

impl NormalForms {
    /// Fails, with the reason, unless both are λ-terms whose normal forms are found within the limits.
    pub fn of(subjects: [&Subject; 2], limits: &Setup) -> Result<Self, &'static str> {
        let mut setup = Setup {
            inputs: Vec::new(),
            strategy: None,
            ..limits.clone()
        };
        let first = normal_form(subjects[0], &setup)?;
        let second = normal_form(subjects[1], &setup)?;
        setup.max_steps = Some(QUICK_STEPS);
        Ok(Self {
            forms: [first, second],
            only_one_ends: ends(subjects[0], &setup) != ends(subjects[1], &setup),
        })
    }

    pub fn are_of_pure_terms(&self) -> bool {
        self.forms.iter().all(|form| form.is_from_pure_term)
    }

    /// The yes, if they are the same.
    pub fn agreement(&self) -> Option<Verdict> {
        let [first, second] = &self.forms;
        if first != second {
            return None;
        }
        let mut proof = String::from("They have the same normal form");
        if first.text.len() <= LONGEST_QUOTED && !first.text.contains('\n') {
            proof += &format!(", `{}`", first.text);
        }
        proof.push('.');
        if self.only_one_ends {
            proof += &format!(
                " That is by normal order: as they are run, only one ends within {QUICK_STEPS} steps."
            );
        }
        Some(Verdict::equivalent(proof))
    }

    /// The no, if Böhm's theorem gives it.
    pub fn difference(&self) -> Option<Verdict> {
        if !self.are_of_pure_terms() || self.are_equal_by_eta() {
            return None;
        }
        let runs = self.forms.each_ref().map(|form| Run {
            output: form.text.lines().map(str::to_owned).collect(),
            state: State::new(),
            stuck: None,
            never_ends: false,
            is_normal_form: true,
        });
        Some(Verdict::Different {
            start: State::new(),
            runs: Box::new(runs),
        })
    }

    pub fn why_unproved(&self) -> &'static str {
        if self.are_equal_by_eta() {
            "their normal forms differ, though only by η, as `f` and `λx. f x` do"
        } else if self.forms.iter().any(|form| form.computes_integers) {
            "their normal forms differ, but they may still give the same integers"
        } else if self.are_of_pure_terms() {
            // Without an assumption, `difference` has given the verdict.
            "their normal forms differ, but the assumption may make them equal"
        } else {
            "their normal forms differ, but that counts as a difference only for terms without integers, truths or operations on them"
        }
    }

    fn are_equal_by_eta(&self) -> bool {
        self.forms[0].eta_canonical == self.forms[1].eta_canonical
    }
}

fn normal_form(subject: &Subject, setup: &Setup) -> Result<NormalForm, &'static str> {
    match subject.normal_form(setup) {
        Some(Ok(form)) => Ok(form),
        Some(Err(_)) => Err("no normal form was found for one of them"),
        None => Err("a file with only definitions has no term to compare"),
    }
}

fn ends(subject: &Subject, setup: &Setup) -> bool {
    let stuck = subject.evaluate(setup, &mut io::sink()).stuck;
    stuck.is_none_or(|stuck| stuck.reason.is_fault())
}
