//! What the prover is asked, whether the user asked about a triple or about two programs.
//!
//! Either question becomes a [`Problem`]: a program in *guarded commands*, the prover's small
//! language, whose `Assert` commands must never fail. Variables and inputs are [`Atom`]s, which are
//! names in the solver's logic, and expressions are [`Polynomial`]s.

use std::collections::BTreeSet;

use comm_logic::{Atom, Formula, Integer, Polynomial, Terms};

use super::command::{Block, Command, Loop, Routine, flattened, loops_in, rewritten};

/// Commands in which no `Assert` may fail, from any inputs that meet the precondition.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// The first values of the variables. Nothing assigns to these.
    pub inputs: Vec<Atom>,
    pub precondition: Formula,
    pub body: Block,
    pub routines: Vec<Routine>,
    /// Variables that stand for arrays and output, of which only equality matters.
    pub opaque: BTreeSet<Atom>,
}

impl Problem {
    pub fn new(inputs: Vec<Atom>, precondition: Formula, body: Block) -> Self {
        Self {
            inputs,
            precondition,
            body: with_numbered_loops(body),
            routines: Vec::new(),
            opaque: BTreeSet::new(),
        }
    }

    /// The same problem with other commands.
    pub fn with_body(&self, body: Block) -> Self {
        Self {
            inputs: self.inputs.clone(),
            precondition: self.precondition.clone(),
            body: with_numbered_loops(body),
            routines: self.routines.clone(),
            opaque: self.opaque.clone(),
        }
    }

    /// The same problem, with each command replaced by what `change` makes of it.
    pub fn rewritten(&self, mut change: impl FnMut(Command) -> Block) -> Self {
        self.with_body(rewritten(self.body.clone(), &mut change))
    }

    /// Its loops, by their numbers.
    pub fn loops(&self) -> Vec<&Loop> {
        let mut loops = loops_in(&self.body);
        loops.sort_by_key(|inner| inner.number);
        loops
    }

    pub fn has_loops(&self) -> bool {
        !loops_in(&self.body).is_empty()
    }

    /// The numbers that it mentions, without their signs. Bugs and bounds tend to lie near them.
    pub fn constants(&self, terms: &Terms<'_>) -> BTreeSet<Integer> {
        let mut outermost: Vec<&Polynomial> = self.precondition.polynomials().collect();
        for command in flattened(&self.body) {
            match command {
                Command::Assign(_, value) => outermost.push(value),
                Command::Assume(test)
                | Command::Assert(test, _)
                | Command::If(test, ..)
                | Command::Loop(Loop { test, .. }) => outermost.extend(test.polynomials()),
                Command::Call(_) | Command::NormalizeArray(_) => {}
            }
        }

        let mut constants = BTreeSet::new();
        for polynomial in &outermost {
            add_coefficients(polynomial, &mut constants);
        }
        for atom in terms.atoms_in(outermost) {
            for argument in terms.kind(atom).parts() {
                add_coefficients(argument, &mut constants);
            }
        }
        constants
    }
}

fn add_coefficients(polynomial: &Polynomial, constants: &mut BTreeSet<Integer>) {
    for (_, coefficient) in polynomial.terms() {
        constants.insert(coefficient * coefficient.signum());
    }
}

/// An inner loop gets a lower number than the loop around it.
fn with_numbered_loops(body: Block) -> Block {
    let mut count = 0;
    rewritten(body, &mut |mut command| {
        if let Command::Loop(inner) = &mut command {
            inner.number = count;
            count += 1;
        }
        vec![command]
    })
}
