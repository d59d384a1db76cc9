//! Searches for cases that meet the rare *goals* of a program, such as taking the branch of
//! `if 3 * n + 1 = 2332`, which no random input does.
//!
//! It starts from the case that came closest, say `n = 400` at a *distance* of 1131. It moves one
//! input by 1, 2, 4, … for as long as the distance falls, and begins again at 1 when it overshoots,
//! until it stands on 777. Then it tries the next input. This is the alternating variable method of
//! Korel's "Automated Software Test Data Generation" (1990).

use comm_isa::Integer;
use comm_semantics::{Sample, Sampler};

use super::coverage::{Coverage, GoalKind, Trace, UNREACHED};
use super::space::{Space, sample_of};
use crate::grade::cases::Case;
use crate::{Compiled, Limits};

/// A goal at a distance of 2^n takes about n² runs, so this is enough for constants of ten digits.
const RUNS_PER_GOAL: usize = 600;

/// Starting a run takes about as long as this many steps.
const STEPS_PER_START: u64 = 100;

/// For each goal, the case that has come closest to it. Of equals, the first is kept.
pub(super) struct Frontier<'f> {
    coverage: &'f Coverage<'f>,
    pub closest: Vec<Option<Approach>>,
}

#[derive(Clone)]
pub(super) struct Approach {
    pub case: Case,
    pub distance: u64,
}

/// Cases that meet goals of the program which none of `known` meets, found in about `steps` steps.
pub(in crate::grade) fn rare_cases<'c>(
    program: &Compiled,
    known: impl Iterator<Item = &'c Case>,
    space: &Space,
    limits: Limits,
    steps: u64,
) -> Vec<Case> {
    let coverage = Coverage::new(program, limits);
    let mut frontier = Frontier::new(&coverage);
    for case in known {
        frontier.visit(case);
    }
    frontier.advance(space, steps)
}

impl<'f> Frontier<'f> {
    pub fn new(coverage: &'f Coverage<'f>) -> Self {
        let closest = vec![None; coverage.goals.len()];
        Self { coverage, closest }
    }

    /// Runs the program on a case, and notes the goals that it comes closer to than any before.
    pub fn visit(&mut self, case: &Case) -> Trace {
        let trace = self.coverage.trace(case);
        for (goal, &distance) in trace.distances.iter().enumerate() {
            if distance < self.distance_from(goal) {
                let case = case.clone();
                self.closest[goal] = Some(Approach { case, distance });
            }
        }
        trace
    }

    /// The closest cases, without repeats.
    pub fn cases(&self) -> Vec<Case> {
        let mut cases = Vec::new();
        for Approach { case, .. } in self.closest.iter().flatten() {
            if !cases.contains(case) {
                cases.push(case.clone());
            }
        }
        cases
    }

    fn distance_from(&self, goal: usize) -> u64 {
        match &self.closest[goal] {
            Some(approach) => approach.distance,
            None => UNREACHED,
        }
    }

    /// Climbs towards each goal that is not met, and returns the cases that meet some. A jump is
    /// left out, as the goals of the comparison before it lead both ways.
    pub fn advance(&mut self, space: &Space, steps: u64) -> Vec<Case> {
        let goals = 0..self.closest.len();
        let unmet: Vec<usize> = goals.filter(|&goal| self.distance_from(goal) > 0).collect();
        let sampler = space.sampler();
        for &goal in &unmet {
            if let GoalKind::Boundary(_) = self.coverage.goals[goal].kind {
                let mut climb = Climb {
                    frontier: self,
                    space,
                    sampler: &sampler,
                    goal,
                    runs_left: RUNS_PER_GOAL,
                    steps_left: steps / unmet.len() as u64,
                };
                climb.run();
            }
        }
        let mut found = Vec::new();
        for goal in unmet {
            if let Some(Approach { case, distance: 0 }) = &self.closest[goal]
                && !found.contains(case)
            {
                found.push(case.clone());
            }
        }
        found
    }
}

/// The search for one goal.
struct Climb<'c, 'f> {
    frontier: &'c mut Frontier<'f>,
    space: &'c Space,
    sampler: &'c Sampler,
    goal: usize,
    runs_left: usize,
    steps_left: u64,
}

/// One value of a case.
#[derive(Clone, Copy)]
struct Cell {
    input: usize,
    element: usize,
}

impl Climb<'_, '_> {
    fn run(&mut self) {
        let cells = self.cells();
        loop {
            let before = self.frontier.distance_from(self.goal);
            for &cell in &cells {
                while self.accelerate(cell, 1) || self.accelerate(cell, -1) {}
            }
            if self.frontier.distance_from(self.goal) == before {
                return;
            }
        }
    }

    fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for (input, values) in self.best_sample().iter().enumerate() {
            cells.extend((0..values.len()).map(|element| Cell { input, element }));
        }
        cells
    }

    /// It is empty if no case has reached the goal's instruction.
    fn best_sample(&self) -> Sample {
        let Some(Approach { case, .. }) = &self.frontier.closest[self.goal] else {
            return Sample::new();
        };
        sample_of(case)
    }

    /// Moves a cell in ever longer strides while that helps. Returns whether any did.
    fn accelerate(&mut self, cell: Cell, direction: i32) -> bool {
        let mut stride = Integer::from(direction);
        let mut has_helped = false;
        while self.try_move(cell, &stride) {
            has_helped = true;
            stride *= 2;
        }
        has_helped
    }

    /// Returns whether the move has brought the goal closer.
    fn try_move(&mut self, cell: Cell, stride: &Integer) -> bool {
        let before = self.frontier.distance_from(self.goal);
        if before == 0 || self.runs_left == 0 || self.steps_left == 0 {
            return false;
        }
        self.runs_left -= 1;
        let mut sample = self.best_sample();
        sample[cell.input][cell.element] += stride;
        let Some(sample) = self.sampler.repaired(sample) else {
            return false;
        };
        let trace = self.frontier.visit(&self.space.case(sample));
        self.steps_left = self
            .steps_left
            .saturating_sub(trace.steps + STEPS_PER_START);
        self.frontier.distance_from(self.goal) < before
    }
}
