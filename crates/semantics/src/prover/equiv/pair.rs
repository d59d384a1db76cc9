//! That two programs are equivalent, as problems for the prover.

use std::collections::{BTreeMap, BTreeSet};

use comm_frontend::ast::Program;
use comm_logic::{Atom, Formula, Function, Polynomial, Terms, Valuation};

use super::globals::Global;
use super::product::{Alignment, Product};
use super::side::{MARKS, Plan, Side, globals_in_procedures, recursive_procedures};
use crate::prover::proof::command::{
    Block, Command, Duty, Loop, Problem, assigned_in, loops_in, rewritten,
};
use crate::prover::proof::prover::{Attempt, Prover};

const MOST_PROCEDURES: usize = 2000;

/// The ways to relate two programs' loops, likeliest and cheapest first.
const STRATEGIES: [(Alignment, Attempt); 10] = [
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
    terms: &'p Terms<'b>,
    programs: [&'p Program; 2],
    globals: &'p [Global<'p>],
    sides: [Side; 2],
    /// With no commands.
    frame: Problem,
    /// An index that stands for every one.
    index: Atom,
}

fn equal([a, b]: [Atom; 2]) -> Formula {
    Formula::equal(&a.into(), &b.into())
}

impl<'p, 'b> Pair<'p, 'b> {
    /// `None` if they are too large.
    pub fn new(
        terms: &'p Terms<'b>,
        programs: [&'p Program; 2],
        globals: &'p [Global<'p>],
        assumption: &Formula,
    ) -> Option<Self> {
        if programs
            .iter()
            .any(|program| program.procedures.len() > MOST_PROCEDURES)
        {
            return None;
        }
        let [first, mut second] = programs.map(recursive_procedures);
        // Procedures match by name, and otherwise by order.
        let place_in_first = |name: &str| {
            first
                .iter()
                .position(|it| &programs[0].names[it.name.symbol] == name)
        };
        if second
            .iter()
            .all(|it| place_in_first(&programs[1].names[it.name.symbol]).is_some())
        {
            second.sort_by_key(|it| place_in_first(&programs[1].names[it.name.symbol]));
        }
        let shared = programs
            .into_iter()
            .flat_map(globals_in_procedures)
            .collect();
        let plan = Plan {
            terms,
            globals,
            shared: &shared,
            observes_faults: true,
        };
        let sides = [
            plan.side(programs[0], MARKS[0], &first, 0)?,
            plan.side(programs[1], MARKS[1], &second, first.len())?,
        ];

        let mut frame = Problem::new(
            globals.iter().map(|global| global.input).collect(),
            assumption.clone(),
            Vec::new(),
        );
        frame.routines = [&sides[0].routines[..], &sides[1].routines].concat();
        frame.opaque = globals
            .iter()
            .filter(|global| global.length.is_some())
            .map(|global| global.input)
            .collect();
        frame.opaque.extend(sides.iter().flat_map(|side| {
            side.arrays
                .iter()
                .copied()
                .chain([side.observed.output, side.observed.has_faulted])
        }));
        Some(Self {
            terms,
            programs,
            globals,
            sides,
            frame,
            index: terms.fresh("i"),
        })
    }

    fn both(&self, of: impl Fn(&Side) -> Atom) -> [Atom; 2] {
        [of(&self.sides[0]), of(&self.sides[1])]
    }

    fn agreement_so_far(&self) -> Formula {
        equal(self.both(|side| side.observed.has_faulted))
            .and(&equal(self.both(|side| side.observed.output)))
    }

    /// After a fault, the variables do not count.
    fn final_checks(&self) -> Block {
        let mut checks = vec![Command::Assert(self.agreement_so_far(), Duty::Agreement)];
        let is_whole = Formula::zero(&self.sides[0].observed.has_faulted.into());
        for (at, global) in self
            .globals
            .iter()
            .enumerate()
            .filter(|(_, global)| global.is_observed)
        {
            let copies = self.both(|side| side.variables[at]);
            let mut is_same = equal(copies);
            if let Some(length) = global.length {
                checks.extend(copies.map(Command::Sort));
                let index = Polynomial::from(self.index);
                let [a, b] = copies.map(|array| {
                    self.terms
                        .apply(Function::Select, vec![array.into(), index.clone()])
                });
                let is_within = Formula::at_least_zero(&index)
                    .and(&Formula::less(&index, &Polynomial::of(length)));
                is_same = Formula::any([is_same, is_within.implies(&Formula::equal(&a, &b))]);
            }
            checks.push(Command::Assert(is_whole.implies(&is_same), Duty::Agreement));
        }
        checks
    }

    fn whole(&self, product: Block) -> Problem {
        self.frame.with_body(
            [
                self.sides[0].start.clone(),
                self.sides[1].start.clone(),
                product,
                self.final_checks(),
            ]
            .concat(),
        )
    }

    pub fn one_after_the_other(&self) -> Problem {
        self.whole([&self.sides[0].body[..], &self.sides[1].body].concat())
    }

    pub fn has_loops(&self) -> bool {
        !self.frame.routines.is_empty()
            || self
                .sides
                .iter()
                .any(|side| !loops_in(&side.body).is_empty())
    }

    /// Says how it was proved, if it was.
    pub fn prove_by_invariants(&self, prover: &Prover<'_, '_>) -> Option<String> {
        let [first, second] = [&self.sides[0].routines, &self.sides[1].routines];
        let match_up = first.len() == second.len()
            && first
                .iter()
                .zip(second)
                .all(|(a, b)| a.parameters.len() == b.parameters.len());
        if !match_up || !(0..first.len()).all(|number| self.prove_routines(number, prover)) {
            return None;
        }
        let alignment = self.align(
            prover,
            [&self.sides[0].body, &self.sides[1].body],
            &|product| self.whole(product),
        )?;
        let loops = match alignment {
            _ if self
                .sides
                .iter()
                .all(|side| loops_in(&side.body).is_empty()) =>
            {
                "Run on unknowns, both give the same results."
            }
            Alignment::Strict
                if self
                    .sides
                    .iter()
                    .all(|side| !loops_in(&side.body).is_empty()) =>
            {
                "Their loops go round together, and keep an invariant that relates their variables."
            }
            Alignment::Loose | Alignment::Ahead(_) => {
                "Their loops go round together for as long as both go on, and what is left of either ends."
            }
            _ => "Each loop ends, and the loops' invariants give both programs the same results.",
        };
        let recursion = if first.is_empty() {
            ""
        } else {
            " Their recursive procedures agree, given that the calls inside them do."
        };
        Some(format!("{loops}{recursion}"))
    }

    /// From the same arguments and globals, two matching routines give the same result and globals.
    fn prove_routines(&self, number: usize, prover: &Prover<'_, '_>) -> bool {
        let routines = [
            &self.sides[0].routines[number],
            &self.sides[1].routines[number],
        ];
        let shared = || {
            self.sides[0]
                .shared
                .iter()
                .zip(&self.sides[1].shared)
                .map(|(&a, &b)| [a, b])
        };
        let parameters = routines[0]
            .parameters
            .iter()
            .zip(&routines[1].parameters)
            .map(|(&a, &b)| [a, b]);
        let mut frame = Problem {
            inputs: Vec::new(),
            precondition: Formula::TRUE,
            ..self.frame.clone()
        };
        let mut start = Vec::new();
        for copies in parameters.chain(shared()) {
            let input = self.terms.fresh("input");
            frame.inputs.push(input);
            frame
                .opaque
                .extend(self.frame.opaque.contains(&copies[0]).then_some(input));
            start.extend(copies.map(|copy| Command::Assign(copy, input.into())));
        }
        let results = shared().chain([routines.map(|routine| routine.result)]);
        let check = vec![Command::Assert(
            Formula::all(results.map(equal)),
            Duty::Agreement,
        )];
        let problem = |product| frame.with_body([start.clone(), product, check.clone()].concat());
        self.align(prover, routines.map(|routine| &routine.body), &problem)
            .is_some()
    }

    fn align(
        &self,
        prover: &Prover<'_, '_>,
        bodies: [&Block; 2],
        problem: &dyn Fn(Block) -> Problem,
    ) -> Option<Alignment> {
        let hints = self.namesakes(bodies);
        let [a, b] = bodies.map(|body| {
            rewritten(body.clone(), &mut |command| match command {
                Command::Loop(inner) => vec![Command::Loop(Loop {
                    hints: hints.clone(),
                    ..inner
                })],
                other => vec![other],
            })
        });
        let looping = [&a, &b]
            .iter()
            .filter(|body| !loops_in(body).is_empty())
            .count();
        let is_useful = |(at, (alignment, _)): &(usize, (Alignment, Attempt))| match looping {
            0 => *at == 0,
            1 => *alignment == Alignment::Apart,
            _ => true,
        };
        let agreement = &self.agreement_so_far();
        let strategies = STRATEGIES
            .into_iter()
            .enumerate()
            .filter(is_useful)
            .map(|(_, strategy)| strategy);
        strategies
            .take_while(|_| !self.terms.budget.is_late())
            .find_map(|(alignment, attempt)| {
                let product = self.terms.budget.within(1_000_000, || {
                    Product {
                        terms: self.terms,
                        alignment,
                        agreement,
                    }
                    .of(&a, &b)
                })?;
                prover
                    .by_invariants(&problem(product), attempt)
                    .map(|_| alignment)
            })
    }

    /// That variables of one name are equal.
    fn namesakes(&self, bodies: [&Block; 2]) -> Vec<Formula> {
        let mut by_name: BTreeMap<String, [BTreeSet<Atom>; 2]> = BTreeMap::new();
        for (at, side) in self.sides.iter().enumerate() {
            let parameters = side
                .routines
                .iter()
                .flat_map(|routine| routine.parameters.iter().copied());
            for variable in assigned_in(bodies[at])
                .into_iter()
                .chain(assigned_in(&side.start))
                .chain(parameters)
            {
                by_name
                    .entry(self.terms.show(&variable.into()).replace(MARKS[at], ""))
                    .or_default()[at]
                    .insert(variable);
            }
        }
        let pairs = |[a, b]: &[BTreeSet<Atom>; 2]| -> Vec<Formula> {
            if a.len() == b.len() && a.len() > 3 {
                return a.iter().zip(b).map(|(&a, &b)| equal([a, b])).collect();
            }
            a.iter()
                .take(6)
                .flat_map(|&a| b.iter().take(6).map(move |&b| equal([a, b])))
                .collect()
        };
        by_name.values().flat_map(pairs).collect()
    }

    /// Proves that one of the programs neither ends nor faults from these values of the scalars.
    pub fn never_ends(&self, at: usize, start: &Valuation, prover: &Prover<'_, '_>) -> bool {
        let plan = Plan {
            terms: self.terms,
            globals: self.globals,
            shared: &BTreeSet::new(),
            observes_faults: false,
        };
        let side = self.sides[at]
            .routines
            .is_empty()
            .then(|| plan.side(self.programs[at], "", &[], 0))
            .flatten();
        side.is_some_and(|side| {
            let problem = Problem {
                opaque: side.arrays.into_iter().collect(),
                ..Problem::new(Vec::new(), Formula::TRUE, [side.start, side.body].concat())
            };
            prover.never_ends(&problem, start).is_some()
        })
    }
}
