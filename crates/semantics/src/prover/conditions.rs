//! Finds the *verification conditions*: the formulas that a solver must show for a program to be
//! right. It does so by symbolic execution, which is running the commands on unknowns.
//!
//! The state maps each variable (an [`Atom`]) to a *term* (a [`Polynomial`]): an expression in the
//! inputs. After `x := x₀ + 1`, the command `assert x > 0` gives the *goal* `x₀ + 1 > 0`, to be
//! shown from what is known at that place. Both arms of a branch are run, and their values merged
//! into `if test then a else b`.
//!
//! A loop is either *unrolled*, one *round* of its body after another, or *cut*. Cutting forgets
//! all that the loop assigns, but for its *invariant*, a formula that holds before each test, and
//! runs the body once. That gives two *edges* on which the invariant must be shown: into the loop,
//! and back from its body. The invariants are filled in later, so one symbolic run serves for many
//! candidates.

use std::rc::Rc;

use comm_logic::{
    Atom, Formula, Function, Polynomial, Solver, Substitution, Terms, with_enough_stack,
};

use super::commands::{Call, Command, Loop, Obligation, Problem, assigned_in};

/// A recursion is unrolled no deeper than this, even if its depth does not depend on the inputs.
const DEEPEST_CALLS: usize = 10_000;

/// Each loop's invariant, by the loop's number, as a list of conjuncts.
pub(super) type Invariants = Vec<Vec<Formula>>;

/// What to do with loops and recursions. A round counts only if its test depends on the inputs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loops {
    /// Lets its invariant stand for any number of rounds.
    Cut,
    /// Gives up on a loop that may need more rounds.
    UnrolledFully { most_rounds: usize },
    /// Leaves out the runs that need more rounds. That can find a failure, but proves nothing.
    UnrolledPartly { most_rounds: usize },
}

#[derive(Default)]
pub(super) struct Conditions {
    pub goals: Vec<Goal>,
    pub edges: Vec<Edge>,
}

/// A formula that must follow from what is known at its place.
pub(super) struct Goal {
    pub context: Context,
    pub formula: Formula,
    pub obligation: Obligation,
}

/// A way to a loop's head, on which its invariant must be shown.
pub(super) struct Edge {
    pub loop_number: usize,
    pub context: Context,
    /// The state in which it arrives.
    pub state: Substitution,
    pub kind: EdgeKind,
}

pub(super) enum EdgeKind {
    /// From before the loop.
    Entry,
    /// From the end of a round that began in the state `head`, knowing `at_head` before its test.
    Back {
        head: Substitution,
        at_head: Context,
    },
}

/// What is known at a place.
#[derive(Clone)]
pub(super) struct Context {
    /// The path condition: the tests that lead there.
    guard: Formula,
    facts: Vec<Rc<GuardedFact>>,
}

/// A fact, which holds in the runs that passed the tests that led to it.
struct GuardedFact {
    guard: Formula,
    fact: Fact,
}

enum Fact {
    Holds(Formula),
    /// This loop's invariant, whatever that turns out to be, holds of this state.
    Invariant {
        loop_number: usize,
        state: Substitution,
    },
}

impl Context {
    /// All that is known, as one formula, if the loops have these invariants.
    pub fn premise(&self, invariants: &Invariants, terms: &Terms<'_>) -> Formula {
        let passed = self.guard.conjuncts();
        let mut parts = Vec::new();
        for guarded in &self.facts {
            let tests = guarded.guard.conjuncts();
            terms.budget.spend(1 + tests.len());
            let open_tests = tests.iter().filter(|test| !passed.contains(test));
            let condition = Formula::all(open_tests.cloned());
            let part = condition.implies(&guarded.fact.formula(invariants, terms));
            if part == Formula::FALSE {
                return part;
            }
            parts.push(part);
        }
        parts.push(self.guard.clone());
        Formula::all(parts)
    }
}

impl Fact {
    fn formula(&self, invariants: &Invariants, terms: &Terms<'_>) -> Formula {
        match self {
            Self::Holds(formula) => formula.clone(),
            Self::Invariant { loop_number, state } => {
                let invariant = Formula::all(invariants[*loop_number].iter().cloned());
                terms.substitute_in(&invariant, state)
            }
        }
    }
}

/// The conditions of a problem. `None` if the budget of work is spent, or a loop cannot be
/// unrolled.
pub(super) fn of(problem: &Problem, loops: Loops, solver: &Solver<'_, '_>) -> Option<Conditions> {
    let mut execution = Execution {
        problem,
        loops,
        solver,
        terms: solver.terms,
        state: Substitution::new(),
        context: Context {
            guard: Formula::TRUE,
            facts: Vec::new(),
        },
        conditions: Conditions::default(),
        calls: Vec::new(),
    };
    execution.learn(Fact::Holds(problem.precondition.clone()));
    execution.block(&problem.body).ok()?;
    Some(execution.conditions)
}

struct Execution<'e, 'b> {
    problem: &'e Problem,
    loops: Loops,
    solver: &'e Solver<'e, 'b>,
    terms: &'e Terms<'b>,
    state: Substitution,
    context: Context,
    conditions: Conditions,
    calls: Vec<CallInProgress>,
}

struct CallInProgress {
    /// The tests that led to it.
    guard: Formula,
    /// How many of the calls in progress, up to this one, depend on the inputs.
    rounds: usize,
}

/// A place where an unrolled loop may have ended: if `test` was false, the state was `state`.
struct Exit {
    test: Formula,
    state: Substitution,
}

struct GaveUp;

impl Execution<'_, '_> {
    fn value_of(&self, variable: Atom) -> Polynomial {
        self.term_now(&variable.into())
    }

    fn term_now(&self, term: &Polynomial) -> Polynomial {
        self.terms.substitute(term, &self.state)
    }

    fn formula_now(&self, formula: &Formula) -> Formula {
        self.terms.substitute_in(formula, &self.state)
    }

    fn learn(&mut self, fact: Fact) {
        if !matches!(fact, Fact::Holds(Formula::Truth(true))) {
            let guard = self.context.guard.clone();
            self.context
                .facts
                .push(Rc::new(GuardedFact { guard, fact }));
        }
    }

    /// Copying is counted against the budget, the limit on work, as a long run makes many copies.
    fn copy_state(&self) -> Substitution {
        self.terms.budget.spend(2 * self.state.len());
        self.state.clone()
    }

    fn copy_context(&self) -> Context {
        self.terms.budget.spend(self.context.facts.len());
        self.context.clone()
    }

    fn check_budget(&self) -> Result<(), GaveUp> {
        if self.terms.budget.is_spent() {
            Err(GaveUp)
        } else {
            Ok(())
        }
    }

    fn block(&mut self, block: &[Command]) -> Result<(), GaveUp> {
        self.terms.budget.spend(1);
        for command in block {
            self.check_budget()?;
            with_enough_stack(|| self.command(command))?;
        }
        self.check_budget()
    }

    fn command(&mut self, command: &Command) -> Result<(), GaveUp> {
        match command {
            Command::Assign(variable, value) => {
                self.state.insert(*variable, self.term_now(value));
            }
            Command::NormalizeArray(array) => {
                let normal = self.terms.sorted_array(&self.value_of(*array));
                self.state.insert(*array, normal);
            }
            Command::Assume(formula) => self.learn(Fact::Holds(self.formula_now(formula))),
            Command::Assert(formula, obligation) => self.assert(formula, *obligation),
            Command::If(test, then, otherwise) => self.branch(test, then, otherwise)?,
            Command::Loop(inner) if self.loops == Loops::Cut => self.cut(inner)?,
            Command::Loop(inner) => self.unroll(inner)?,
            Command::Call(call) if self.loops == Loops::Cut => self.summarise(call),
            Command::Call(call) => self.enter(call)?,
        }
        Ok(())
    }

    /// What has been asserted may be assumed from then on.
    fn assert(&mut self, formula: &Formula, obligation: Obligation) {
        let formula = self.formula_now(formula);
        if formula == Formula::TRUE {
            return;
        }
        let context = self.copy_context();
        self.conditions.goals.push(Goal {
            context,
            formula: formula.clone(),
            obligation,
        });
        self.learn(Fact::Holds(formula));
    }

    fn branch(
        &mut self,
        test: &Formula,
        then: &[Command],
        otherwise: &[Command],
    ) -> Result<(), GaveUp> {
        let test = self.formula_now(test);
        if let Formula::Truth(holds) = test {
            return self.block(if holds { then } else { otherwise });
        }
        let before = self.copy_state();
        self.block_under(&!&test, otherwise)?;
        let after_otherwise = std::mem::replace(&mut self.state, before);
        self.block_under(&test, then)?;
        self.merge(&test, after_otherwise);
        Ok(())
    }

    fn block_under(&mut self, test: &Formula, block: &[Command]) -> Result<(), GaveUp> {
        let inner = self.context.guard.and(test);
        let outer = std::mem::replace(&mut self.context.guard, inner);
        self.block(block)?;
        self.context.guard = outer;
        Ok(())
    }

    /// The state stays where the test holds, and is `otherwise` elsewhere. A variable that only one
    /// of them has is local to its branch.
    fn merge(&mut self, test: &Formula, otherwise: Substitution) {
        for (variable, other) in otherwise {
            let value = self.state.entry(variable).or_insert_with(|| other.clone());
            if *value != other {
                *value = self.terms.choice(test, value, &other);
            }
        }
    }

    /// Hoare's rule for `while`.
    fn cut(&mut self, inner: &Loop) -> Result<(), GaveUp> {
        let loop_number = inner.number;
        self.conditions.edges.push(Edge {
            loop_number,
            context: self.copy_context(),
            state: self.copy_state(),
            kind: EdgeKind::Entry,
        });

        // After any number of rounds, nothing is known of what the loop assigns but the invariant.
        for variable in assigned_in(&inner.body) {
            self.state.insert(variable, self.terms.fresh("v").into());
        }
        let head = self.copy_state();
        self.learn(Fact::Invariant {
            loop_number,
            state: self.copy_state(),
        });
        let at_head = self.copy_context();

        // Either one more round follows,
        let test = self.formula_now(&inner.test);
        self.context.guard = at_head.guard.and(&test);
        self.block(&inner.body)?;
        let context = std::mem::replace(&mut self.context, at_head.clone());
        let state = std::mem::replace(&mut self.state, head.clone());
        let kind = EdgeKind::Back { head, at_head };
        self.conditions.edges.push(Edge {
            loop_number,
            context,
            state,
            kind,
        });

        // or the loop ends.
        self.learn(Fact::Holds(!&test));
        Ok(())
    }

    fn unroll(&mut self, inner: &Loop) -> Result<(), GaveUp> {
        let outer_guard = self.context.guard.clone();
        let mut exits = Vec::new();
        loop {
            let test = self.formula_now(&inner.test);
            if test == Formula::FALSE {
                break;
            }
            if test != Formula::TRUE {
                if !self.takes_another_round(&test, exits.len())? {
                    break;
                }
                self.context.guard = self.context.guard.and(&test);
                exits.push(Exit {
                    test,
                    state: self.copy_state(),
                });
            }
            self.block(&inner.body)?;
        }
        self.context.guard = outer_guard;
        for exit in exits.into_iter().rev() {
            self.merge(&exit.test, exit.state);
        }
        Ok(())
    }

    /// Whether to unroll once more under this test, after so many rounds that depend on the inputs.
    fn takes_another_round(&mut self, test: &Formula, rounds: usize) -> Result<bool, GaveUp> {
        match self.loops {
            Loops::UnrolledPartly { most_rounds } if rounds >= most_rounds => {
                self.learn(Fact::Holds(!test));
                Ok(false)
            }
            Loops::UnrolledFully { most_rounds } => {
                let known = self.context.premise(&Invariants::new(), self.terms);
                if self.solver.proves(&known, &!test) {
                    Ok(false)
                } else if rounds >= most_rounds {
                    Err(GaveUp)
                } else {
                    Ok(true)
                }
            }
            _ => Ok(true),
        }
    }

    /// Unrolls a recursion by one call.
    fn enter(&mut self, call: &Call) -> Result<(), GaveUp> {
        let caller = self.calls.last();
        let mut rounds = caller.map_or(0, |caller| caller.rounds);
        let callers_guard = caller.map_or(Formula::TRUE, |caller| caller.guard.clone());
        if callers_guard != self.context.guard {
            if !self.takes_another_round(&Formula::TRUE, rounds)? {
                // No run that counts comes here, so any result will do.
                self.state.insert(call.result, Polynomial::of(0));
                return Ok(());
            }
            rounds += 1;
        }
        if self.calls.len() == DEEPEST_CALLS {
            return Err(GaveUp);
        }

        let routine = &self.problem.routines[call.routine];
        let arguments: Vec<Polynomial> = call
            .arguments
            .iter()
            .map(|term| self.term_now(term))
            .collect();
        let callers_locals = self.remove_all(&routine.locals);
        self.state
            .extend(routine.parameters.iter().copied().zip(arguments));
        self.calls.push(CallInProgress {
            guard: self.context.guard.clone(),
            rounds,
        });
        self.block(&routine.body)?;
        self.calls.pop();

        let result = self.value_of(routine.result);
        self.remove_all(&routine.locals);
        self.state.extend(callers_locals);
        self.state.insert(call.result, result);
        Ok(())
    }

    /// Takes these variables out of the state, and returns their values.
    fn remove_all(&mut self, variables: &[Atom]) -> Substitution {
        variables
            .iter()
            .filter_map(|variable| self.state.remove_entry(variable))
            .collect()
    }

    /// Stands in for a recursive call without entering it: each variable that the call changes
    /// becomes an unknown function of all that it sees. The output is among those variables, so two
    /// runs that agree on it have made the same calls, and both end or neither does.
    fn summarise(&mut self, call: &Call) {
        let mut seen: Vec<Polynomial> = call
            .arguments
            .iter()
            .map(|term| self.term_now(term))
            .collect();
        for &variable in &call.shared {
            seen.push(self.value_of(variable));
        }
        let mut changed = call.shared.clone();
        changed.push(call.result);

        // Function 0 is printing. After it, each summary has one function for each thing that changes.
        let summary = self.problem.routines[call.routine].summary;
        let first_function = 1 + summary * changed.len() as u32;
        for (function, variable) in (first_function..).zip(changed) {
            let value = self.terms.apply(Function::Opaque(function), seen.clone());
            self.state.insert(variable, value);
        }
    }
}
