//! Verification conditions, by running the commands on unknowns.
//!
//! Both arms of a branch are run, and their values merged. A loop is either *unrolled*, or *cut*: what it
//! assigns becomes unknown, but for its invariant. The invariants are filled in later, so one run serves many guesses.

use std::rc::Rc;

use comm_logic::{Atom, Formula, Function, Polynomial, Solver, Substitution, Terms};

use super::command::{Call, Command, Duty, Loop, Problem, assigned_in};

const DEEPEST_CALLS: usize = 10_000;

/// Each loop's invariant, by its number, as a list of conjuncts.
pub(super) type Invariants = Vec<Vec<Formula>>;

#[derive(Clone, Copy)]
pub(super) enum Loops {
    Cut,
    /// Gives up on a loop that may need more than this many rounds that depend on the inputs.
    UnrolledFully(usize),
    /// Leaves out the runs that need more. That can find a failure, but proves nothing.
    UnrolledPartly(usize),
}

enum Fact {
    Holds(Formula),
    Invariant(usize, Substitution),
}

/// What is known at a place: the tests that lead there, and facts, each under the tests that led to it.
#[derive(Clone)]
pub(super) struct Context {
    guard: Formula,
    facts: Vec<Rc<(Formula, Fact)>>,
}

pub(super) struct Goal {
    pub context: Context,
    pub formula: Formula,
    pub duty: Duty,
}

/// A way to a loop's head, on which its invariant must be shown.
pub(super) struct Edge {
    pub number: usize,
    pub context: Context,
    pub state: Substitution,
    /// For the way back from its body, the state with which the round began.
    pub head: Option<Substitution>,
}

#[derive(Default)]
pub(super) struct Conditions {
    pub goals: Vec<Goal>,
    pub edges: Vec<Edge>,
}

impl Context {
    pub fn premise(&self, invariants: &Invariants, terms: &Terms<'_>) -> Formula {
        let known = self.guard.conjuncts();
        let facts = self.facts.iter().map(|fact| {
            let (guard, fact) = &**fact;
            terms.budget.spend(1 + guard.conjuncts().len());
            let open = guard
                .conjuncts()
                .iter()
                .filter(|test| !known.contains(test));
            Formula::all(open.cloned()).implies(&match fact {
                Fact::Holds(formula) => formula.clone(),
                Fact::Invariant(number, state) => {
                    terms.substitute_in(&Formula::all(invariants[*number].iter().cloned()), state)
                }
            })
        });
        Formula::all(facts.chain([self.guard.clone()]))
    }
}

/// `None` if the budget is spent, or a loop cannot be unrolled.
pub(super) fn of(problem: &Problem, loops: Loops, solver: &Solver<'_, '_>) -> Option<Conditions> {
    let mut run = Run {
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
    run.learn(Fact::Holds(problem.precondition.clone()));
    run.block(&problem.body)?;
    Some(run.conditions)
}

struct Run<'r, 'b> {
    problem: &'r Problem,
    loops: Loops,
    solver: &'r Solver<'r, 'b>,
    terms: &'r Terms<'b>,
    state: Substitution,
    context: Context,
    conditions: Conditions,
    /// For each call in progress, its guard, and how many of the calls so far depend on the inputs.
    calls: Vec<(Formula, usize)>,
}

impl Run<'_, '_> {
    fn value_of(&self, variable: Atom) -> Polynomial {
        self.terms.substitute(&variable.into(), &self.state)
    }

    fn learn(&mut self, fact: Fact) {
        if !matches!(fact, Fact::Holds(Formula::Truth(true))) {
            self.context
                .facts
                .push(Rc::new((self.context.guard.clone(), fact)));
        }
    }

    fn snapshot(&self) -> Substitution {
        self.terms.budget.spend(2 * self.state.len());
        self.state.clone()
    }

    fn context(&self) -> Context {
        self.terms.budget.spend(self.context.facts.len());
        self.context.clone()
    }

    fn block(&mut self, block: &[Command]) -> Option<()> {
        self.terms.budget.spend(1);
        let run = || block.iter().try_for_each(|command| self.command(command));
        stacker::maybe_grow(256 << 10, 4 << 20, run)?;
        (!self.terms.budget.is_spent()).then_some(())
    }

    fn command(&mut self, command: &Command) -> Option<()> {
        if self.terms.budget.is_spent() {
            return None;
        }
        match command {
            Command::Assign(variable, value) => drop(
                self.state
                    .insert(*variable, self.terms.substitute(value, &self.state)),
            ),
            Command::Sort(array) => drop(
                self.state
                    .insert(*array, self.terms.sorted_array(&self.value_of(*array))),
            ),
            Command::Assume(formula) => {
                self.learn(Fact::Holds(self.terms.substitute_in(formula, &self.state)))
            }
            Command::Assert(formula, duty) => {
                let formula = self.terms.substitute_in(formula, &self.state);
                if formula != Formula::TRUE {
                    self.conditions.goals.push(Goal {
                        context: self.context(),
                        formula: formula.clone(),
                        duty: *duty,
                    });
                    self.learn(Fact::Holds(formula));
                }
            }
            Command::If(test, then, otherwise) => self.branch(
                &self.terms.substitute_in(test, &self.state),
                then,
                otherwise,
            )?,
            Command::Loop(inner) if matches!(self.loops, Loops::Cut) => self.cut(inner)?,
            Command::Loop(inner) => self.unroll(inner)?,
            Command::Call(call) if matches!(self.loops, Loops::Cut) => self.summarise(call),
            Command::Call(call) => self.enter(call)?,
        }
        Some(())
    }

    fn guarded(&mut self, test: &Formula, block: &[Command]) -> Option<()> {
        let inner = self.context.guard.and(test);
        let outer = std::mem::replace(&mut self.context.guard, inner);
        self.block(block)?;
        self.context.guard = outer;
        Some(())
    }

    fn branch(&mut self, test: &Formula, then: &[Command], otherwise: &[Command]) -> Option<()> {
        if let Formula::Truth(holds) = test {
            return self.block(if *holds { then } else { otherwise });
        }
        let mut other = self.snapshot();
        self.guarded(&!test, otherwise)?;
        std::mem::swap(&mut self.state, &mut other);
        self.guarded(test, then)?;
        self.merge(test, other);
        Some(())
    }

    /// The state stays where the test holds, and is `otherwise` elsewhere. A variable that only one has is local to it.
    fn merge(&mut self, test: &Formula, otherwise: Substitution) {
        for (variable, other) in otherwise {
            let value = self.state.entry(variable).or_insert_with(|| other.clone());
            if *value != other {
                *value = self.terms.choice(test, value, &other);
            }
        }
    }

    fn cut(&mut self, inner: &Loop) -> Option<()> {
        let number = inner.number;
        self.conditions.edges.push(Edge {
            number,
            context: self.context(),
            state: self.snapshot(),
            head: None,
        });
        for variable in assigned_in(&inner.body) {
            self.state.insert(variable, self.terms.fresh("v").into());
        }
        let head = self.snapshot();
        self.learn(Fact::Invariant(number, self.snapshot()));
        let outside = self.context();
        let test = self.terms.substitute_in(&inner.test, &head);
        self.context.guard = outside.guard.and(&test);
        self.block(&inner.body)?;
        let context = std::mem::replace(&mut self.context, outside);
        let state = std::mem::replace(&mut self.state, head.clone());
        self.conditions.edges.push(Edge {
            number,
            context,
            state,
            head: Some(head),
        });
        self.learn(Fact::Holds(!&test));
        Some(())
    }

    /// Whether to go on under the test, after `taken` such steps that depend on the inputs. `None` gives up.
    fn goes_on(&mut self, test: &Formula, taken: usize) -> Option<bool> {
        match self.loops {
            Loops::UnrolledPartly(most) if taken >= most => {
                self.learn(Fact::Holds(!test));
                Some(false)
            }
            Loops::UnrolledFully(_)
                if self
                    .solver
                    .proves(&self.context.premise(&Vec::new(), self.terms), &!test) =>
            {
                Some(false)
            }
            Loops::UnrolledFully(most) if taken >= most => None,
            _ => Some(true),
        }
    }

    fn unroll(&mut self, inner: &Loop) -> Option<()> {
        let outer = self.context.guard.clone();
        // Each test that may have ended the loop, and the state then.
        let mut exits = Vec::new();
        loop {
            let test = self.terms.substitute_in(&inner.test, &self.state);
            if test == Formula::FALSE
                || (test != Formula::TRUE && !self.goes_on(&test, exits.len())?)
            {
                break;
            }
            if test != Formula::TRUE {
                self.context.guard = self.context.guard.and(&test);
                exits.push((test, self.snapshot()));
            }
            self.block(&inner.body)?;
        }
        self.context.guard = outer;
        exits
            .into_iter()
            .rev()
            .for_each(|(test, state)| self.merge(&test, state));
        Some(())
    }

    fn enter(&mut self, call: &Call) -> Option<()> {
        let routine = &self.problem.routines[call.routine];
        let (callers_guard, mut taken) = self.calls.last().cloned().unwrap_or((Formula::TRUE, 0));
        if callers_guard != self.context.guard {
            if !self.goes_on(&Formula::TRUE, taken)? {
                self.state.insert(call.result, Polynomial::of(0));
                return Some(());
            }
            taken += 1;
        }
        if self.calls.len() == DEEPEST_CALLS {
            return None;
        }
        let arguments: Vec<Polynomial> = call
            .arguments
            .iter()
            .map(|it| self.terms.substitute(it, &self.state))
            .collect();
        let callers: Vec<(Atom, Polynomial)> = routine
            .locals
            .iter()
            .filter_map(|local| self.state.remove_entry(local))
            .collect();
        self.state
            .extend(routine.parameters.iter().copied().zip(arguments));
        self.calls.push((self.context.guard.clone(), taken));
        self.block(&routine.body)?;
        self.calls.pop();
        let result = self.value_of(routine.result);
        routine
            .locals
            .iter()
            .for_each(|local| drop(self.state.remove(local)));
        self.state.extend(callers);
        self.state.insert(call.result, result);
        Some(())
    }

    /// Each thing that the call changes is some function of all that it sees. As the output is among
    /// them, two runs that agree on that have made the same calls, and so both end or neither does.
    fn summarise(&mut self, call: &Call) {
        let shared = call
            .shared
            .iter()
            .map(|&variable| Polynomial::from(variable));
        let seen: Vec<Polynomial> = call
            .arguments
            .iter()
            .cloned()
            .chain(shared)
            .map(|it| self.terms.substitute(&it, &self.state))
            .collect();
        let first =
            1 + self.problem.routines[call.routine].summary * (1 + call.shared.len() as u32);
        for (number, &changed) in (first..).zip(call.shared.iter().chain([&call.result])) {
            self.state.insert(
                changed,
                self.terms.apply(Function::Opaque(number), seen.clone()),
            );
        }
    }
}
