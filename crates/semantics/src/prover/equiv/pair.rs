//! States that two programs are equivalent as a [`Problem`], commands whose assertions must not
//! fail, and tries to prove it:
//!
//! ```text
//! x′ := x ; x″ := x ;   the product of the two programs ;   assert output′ = output″ ∧ x′ = x″
//! ```
//!
//! Recursive procedures are matched in pairs. Each pair is proved to agree on the assumption that the
//! calls inside it do, which is Godlin and Strichman's *regression verification* (2009).
//!
//! Each program is a *side*, with its own copy of each variable. Their *product* interleaves them,
//! and an *alignment* says how their loops are paired in it. A *harness* is the commands before and
//! after the product. A *routine* is a recursive procedure, and a *hint* is a formula to try as a
//! loop's invariant. A proof that fails leaves [`Leads`]: what was not shown, and values worth a
//! run.

use std::collections::{BTreeMap, BTreeSet};

use comm_frontend::ast::Program;
use comm_logic::{Atom, Formula, Function, Polynomial, Terms, Valuation};

use super::globals::Globals;
use super::procedures::{globals_used, matched_recursions};
use super::product::{Alignment, Product, must_agree};
use super::side::{Faults, Plan, SUFFIXES, Side};
use crate::prover::attempt::Leads;
use crate::prover::commands::{Block, Command, Loop, Problem, assigned_in, loops_in, rewritten};
use crate::prover::invariants::{self, Attempt, Keep};
use crate::prover::log::Log;
use crate::prover::solvers::Solvers;

/// Finding the recursive ones takes time in the square of their number.
const MOST_PROCEDURES: usize = 2000;

const WORK_ON_A_PRODUCT: u64 = 1_000_000;

/// Inlining makes many variables of one name. Up to so many on each side are all tried with each other.
const MOST_NAMESAKES: usize = 6;

/// If each side has as many, and more than this, they are paired in their order instead.
const FEW_NAMESAKES: usize = 3;

/// The ways to relate two programs' loops, likeliest and cheapest first.
const ALIGNMENTS: [(Alignment, Attempt); 10] = [
    (Alignment::Strict, Attempt::HINTS),
    (Alignment::Strict, Attempt::PLAIN),
    (Alignment::Loose, Attempt::HINTS),
    (Alignment::Ahead(0), Attempt::HINTS),
    (Alignment::Ahead(1), Attempt::HINTS),
    (Alignment::Apart, Attempt::ENTERED),
    (Alignment::Loose, Attempt::ENTERED),
    (Alignment::Ahead(0), Attempt::ENTERED),
    (Alignment::Ahead(1), Attempt::ENTERED),
    (Alignment::Apart, Attempt::CONDITIONAL),
];

pub(super) struct Pair<'p, 'b> {
    /// The problem with the plainest product, which is the one to unroll.
    pub one_after_the_other: Problem,
    terms: &'p Terms<'b>,
    programs: [&'p Program; 2],
    globals: &'p Globals<'p>,
    sides: [Side; 2],
    whole: Harness,
}

/// A problem with a gap in its commands, for a product.
struct Harness {
    /// All of it but its commands.
    problem: Problem,
    before: Block,
    after: Block,
}

impl Harness {
    fn around(&self, product: Block) -> Problem {
        self.problem
            .with_body([self.before.clone(), product, self.after.clone()].concat())
    }
}

impl<'p, 'b> Pair<'p, 'b> {
    /// `None` if they are too large.
    pub fn new(
        terms: &'p Terms<'b>,
        programs: [&'p Program; 2],
        globals: &'p Globals<'p>,
    ) -> Option<Self> {
        if programs
            .iter()
            .any(|program| program.procedures.len() > MOST_PROCEDURES)
        {
            return None;
        }
        let recursions = matched_recursions(programs);
        let shared = programs.into_iter().flat_map(globals_used).collect();
        let plan = Plan {
            terms,
            globals,
            shared,
            faults: Faults::Observed,
        };
        let a = plan.side(0, programs[0], &recursions[0], 0)?;
        let b = plan.side(1, programs[1], &recursions[1], a.routines.len())?;

        let whole = Harness {
            problem: empty_problem(globals, [&a, &b]),
            before: [&a.start[..], &b.start].concat(),
            after: final_checks(terms, globals, &a, &b),
        };
        let one_after_the_other = whole.around([&a.body[..], &b.body].concat());
        Some(Self {
            one_after_the_other,
            terms,
            programs,
            globals,
            sides: [a, b],
            whole,
        })
    }

    pub fn has_loops_or_recursion(&self) -> bool {
        self.one_after_the_other.has_loops() || !self.one_after_the_other.routines.is_empty()
    }

    /// Says how it was proved.
    pub fn prove_by_invariants(&self, solvers: Solvers<'_, '_>) -> Result<String, Leads> {
        let [a, b] = &self.sides;
        if !self.routines_match_up() {
            return Err(Leads::default());
        }
        for number in 0..a.routines.len() {
            let bodies = [&a.routines[number].body, &b.routines[number].body];
            self.align(bodies, &self.harness_for_routines(number), solvers)?;
        }
        let bodies = [&a.body, &b.body];
        let alignment = self.align(bodies, &self.whole, solvers)?;

        let mut proof = match (alignment, count_with_loops(bodies)) {
            (_, 0) => "Run on unknowns, both give the same results.",
            (Alignment::Strict, _) => {
                "Their loops go round together, and keep an invariant that relates their variables."
            }
            (Alignment::Loose | Alignment::Ahead(_), _) => {
                "Their loops go round together for as long as both go on, and what is left of either ends."
            }
            (Alignment::Apart, _) => {
                "Each loop ends, and the loops' invariants give both programs the same results."
            }
        }
        .to_owned();
        if !a.routines.is_empty() {
            proof.push_str(
                " Their recursive procedures agree, given that the calls inside them do.",
            );
        }
        Ok(proof)
    }

    /// Proves that one of the programs neither ends nor faults from these values of the scalars.
    pub fn never_ends(&self, number: usize, start: &Valuation, solvers: Solvers<'_, '_>) -> bool {
        if !self.sides[number].routines.is_empty() {
            return false;
        }
        let plan = Plan {
            terms: self.terms,
            globals: self.globals,
            shared: BTreeSet::new(),
            faults: Faults::Forbidden,
        };
        let Some(side) = plan.side(number, self.programs[number], &[], 0) else {
            return false;
        };
        let mut problem = Problem::new(Vec::new(), Formula::TRUE, [side.start, side.body].concat());
        problem.opaque.extend(side.arrays);
        invariants::never_ends(&problem, start, Keep::All, solvers).is_some()
    }

    fn routines_match_up(&self) -> bool {
        let [a, b] = self.sides.each_ref().map(|side| &side.routines);
        a.len() == b.len()
            && a.iter()
                .zip(b)
                .all(|(a, b)| a.parameters.len() == b.parameters.len())
    }

    /// From the same arguments and globals, two matching routines give the same result and globals.
    fn harness_for_routines(&self, number: usize) -> Harness {
        let [a, b] = &self.sides;
        let [a_routine, b_routine] = [&a.routines[number], &b.routines[number]];
        let mut problem = self.whole.problem.clone();
        problem.inputs.clear();
        problem.precondition = Formula::TRUE;

        let mut before = Vec::new();
        let parameters = a_routine.parameters.iter().zip(&b_routine.parameters);
        for (&in_a, &in_b) in parameters.chain(a.shared.iter().zip(&b.shared)) {
            let input = self.terms.fresh("input");
            problem.inputs.push(input);
            if problem.opaque.contains(&in_a) {
                problem.opaque.insert(input);
            }
            before.push(Command::Assign(in_a, input.into()));
            before.push(Command::Assign(in_b, input.into()));
        }

        let mut equalities = Vec::new();
        for (&in_a, &in_b) in a.shared.iter().zip(&b.shared) {
            equalities.push(equal(in_a, in_b));
        }
        equalities.push(equal(a_routine.result, b_routine.result));
        Harness {
            problem,
            before,
            after: vec![must_agree(Formula::all(equalities))],
        }
    }

    /// The first alignment under which the product of the bodies passes the harness.
    fn align(
        &self,
        bodies: [&Block; 2],
        harness: &Harness,
        solvers: Solvers<'_, '_>,
    ) -> Result<Alignment, Leads> {
        let hints = self.namesakes_are_equal(bodies);
        let [a, b] = bodies.map(|body| with_hints(body, &hints));
        let agreement = agreement_so_far(self.globals, &self.sides[0], &self.sides[1]);
        let mut alignments = ALIGNMENTS.to_vec();
        match count_with_loops(bodies) {
            0 => alignments.truncate(1),
            1 => alignments.retain(|(alignment, _)| *alignment == Alignment::Apart),
            _ => {}
        }

        let mut leads = Leads::default();
        for (alignment, attempt) in alignments {
            if self.terms.budget.is_late() {
                break;
            }
            let weaver = Product {
                terms: self.terms,
                alignment,
                agreement: &agreement,
            };
            let Some(product) = self
                .terms
                .budget
                .within(WORK_ON_A_PRODUCT, || weaver.of(&a, &b))
            else {
                continue;
            };
            let problem = harness.around(product);
            match invariants::prove(&problem, attempt, Keep::All, solvers, &mut Log::discarded()) {
                Ok(_) => return Ok(alignment),
                Err(more) => leads.add(more),
            }
        }
        Err(leads)
    }

    /// The likeliest invariant of two programs: that variables of one name are equal.
    fn namesakes_are_equal(&self, bodies: [&Block; 2]) -> Vec<Formula> {
        let mut by_name: BTreeMap<String, [BTreeSet<Atom>; 2]> = BTreeMap::new();
        for (number, side) in self.sides.iter().enumerate() {
            let mut variables = assigned_in(bodies[number]);
            variables.extend(assigned_in(&side.start));
            for routine in &side.routines {
                variables.extend(&routine.parameters);
            }
            for variable in variables {
                let name = self
                    .terms
                    .show(&variable.into())
                    .replace(SUFFIXES[number], "");
                by_name.entry(name).or_default()[number].insert(variable);
            }
        }

        let mut equalities = Vec::new();
        for [in_a, in_b] in by_name.values() {
            if in_a.len() == in_b.len() && in_a.len() > FEW_NAMESAKES {
                equalities.extend(in_a.iter().zip(in_b).map(|(&a, &b)| equal(a, b)));
                continue;
            }
            for &a in in_a.iter().take(MOST_NAMESAKES) {
                for &b in in_b.iter().take(MOST_NAMESAKES) {
                    equalities.push(equal(a, b));
                }
            }
        }
        equalities
    }
}

fn equal(a: Atom, b: Atom) -> Formula {
    Formula::equal(&a.into(), &b.into())
}

fn count_with_loops(bodies: [&Block; 2]) -> usize {
    bodies
        .iter()
        .filter(|body| !loops_in(body).is_empty())
        .count()
}

fn with_hints(body: &Block, hints: &[Formula]) -> Block {
    rewritten(body.clone(), &mut |command| match command {
        Command::Loop(inner) => vec![Command::Loop(Loop {
            hints: hints.to_vec(),
            ..inner
        })],
        other => vec![other],
    })
}

fn empty_problem(globals: &Globals<'_>, sides: [&Side; 2]) -> Problem {
    let mut problem = Problem::new(Vec::new(), globals.assumption.clone(), Vec::new());
    for global in &globals.all {
        problem.inputs.push(global.input);
        if global.length.is_some() {
            problem.opaque.insert(global.input);
        }
    }
    for side in sides {
        problem.routines.extend_from_slice(&side.routines);
        problem.opaque.extend(&side.arrays);
        problem
            .opaque
            .extend([side.observed.output, side.observed.has_faulted]);
    }
    problem
}

fn agreement_so_far(globals: &Globals<'_>, a: &Side, b: &Side) -> Formula {
    let fault_alike = equal(a.observed.has_faulted, b.observed.has_faulted);
    if globals.ignores_output {
        return fault_alike;
    }
    fault_alike.and(&equal(a.observed.output, b.observed.output))
}

/// After a fault, the variables do not count. After a model's, nothing does.
fn final_checks(terms: &Terms<'_>, globals: &Globals<'_>, a: &Side, b: &Side) -> Block {
    let mut agreement = agreement_so_far(globals, a, b);
    let mut has_not_faulted = Formula::zero(&a.observed.has_faulted.into());
    if globals.is_second_a_model {
        has_not_faulted = Formula::zero(&b.observed.has_faulted.into());
        agreement = has_not_faulted.implies(&agreement);
    }
    let mut checks = vec![must_agree(agreement)];
    // Nothing is known of it, so it stands for every index.
    let index = Polynomial::from(terms.fresh("i"));
    for (position, global) in globals.all.iter().enumerate() {
        if !global.is_observed {
            continue;
        }
        let copies = [a.variables[position], b.variables[position]];
        let mut is_same = equal(copies[0], copies[1]);
        if let Some(length) = global.length {
            checks.extend(copies.map(Command::NormalizeArray));
            let [in_a, in_b] = copies
                .map(|array| terms.apply(Function::Select, vec![array.into(), index.clone()]));
            let is_in_bounds =
                Formula::at_least_zero(&index).and(&Formula::less(&index, &Polynomial::of(length)));
            let same_elements = is_in_bounds.implies(&Formula::equal(&in_a, &in_b));
            is_same = Formula::any([is_same, same_elements]);
        }
        checks.push(must_agree(has_not_faulted.implies(&is_same)));
    }
    checks
}
