//! Finds and words what a set of test cases leaves untested in the *model*, the teacher's solution.
//! A pass says nothing about those parts, so the teacher is told.

use std::collections::BTreeSet;

use super::coverage::{Coverage, GoalKind};
use crate::grade::oracle::{Expected, Oracle};
use crate::grade::runner::Runner;

/// Watching a run is slow, so nothing is said of cases that take more steps than this in all.
const MOST_STEPS: u64 = 5_000_000;

/// A sentence names at most this many lines.
const MOST_LINES: usize = 5;

/// Places are lines of the model. Bytecode without its source has only line 0.
#[derive(Clone, Debug, Default)]
pub(in crate::grade) struct Gaps {
    /// Where a branch is never taken.
    branches: BTreeSet<usize>,
    /// Where the two sides of a comparison are never equal.
    boundaries: BTreeSet<usize>,
    /// The *mutants* that were tried: copies of the model with one slip each.
    pub(super) mutants: usize,
    /// Those of them that pass every case.
    pub(super) survivors: usize,
}

impl Gaps {
    pub fn of(oracle: &Oracle, cases: &[Expected]) -> Self {
        let mut gaps = Self::default();
        let Runner::Machine(model) = &oracle.runner else {
            return gaps;
        };
        let steps: u64 = cases.iter().map(|expected| expected.ran.steps()).sum();
        if steps > MOST_STEPS || model.module.has_threads() {
            return gaps;
        }
        let coverage = Coverage::new(model, oracle.limits(MOST_STEPS));
        let mut is_met = vec![false; coverage.goals.len()];
        for expected in cases {
            let trace = coverage.trace(&expected.case);
            if !trace.has_ended {
                return gaps;
            }
            trace.mark(&mut is_met);
        }
        let map = model.module.source_map.as_ref();
        for (goal, is_met) in coverage.goals.iter().zip(is_met) {
            let lines = match goal.kind {
                _ if is_met => continue,
                GoalKind::Jump | GoalKind::FallThrough => &mut gaps.branches,
                GoalKind::Boundary(0) => &mut gaps.boundaries,
                // Often no input can do it, as in `n mod 2 = 0` with -1 on the left.
                GoalKind::Boundary(_) => continue,
            };
            lines.insert(map.and_then(|map| map.line_at(goal.address)).unwrap_or(0));
        }
        gaps.boundaries.retain(|line| !gaps.branches.contains(line));
        gaps
    }

    /// The gaps of a longer list of cases.
    pub fn narrowed(&self, oracle: &Oracle, cases: &[Expected]) -> Self {
        Self {
            mutants: self.mutants,
            survivors: self.survivors,
            ..Self::of(oracle, cases)
        }
    }

    /// A sentence for each kind of gap that there is.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if !self.branches.is_empty() {
            let place = place(&self.branches);
            sentences.push(format!("The cases do not reach a branch {place}."));
        }
        if !self.boundaries.is_empty() {
            let place = place(&self.boundaries);
            sentences.push(format!(
                "The cases do not reach the boundary of a comparison {place}."
            ));
        }
        if self.survivors > 0 {
            sentences.push(format!(
                "Of {} slips tried in the model, {} changed no answer.",
                self.mutants, self.survivors
            ));
        }
        sentences
    }
}

/// `on lines 3, 7 of the model`
fn place(lines: &BTreeSet<usize>) -> String {
    if lines.contains(&0) {
        return "in the model".into();
    }
    let mut listed: Vec<String> = lines
        .iter()
        .take(MOST_LINES)
        .map(usize::to_string)
        .collect();
    if lines.len() > MOST_LINES {
        listed.push("…".into());
    }
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    format!("on {noun} {} of the model", listed.join(", "))
}
