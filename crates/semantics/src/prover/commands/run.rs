//! Runs *guarded commands*, the prover's small language, on numbers.
//!
//! A run begins from a *start*, which gives each input a value. It may find an assertion that
//! fails. An [`Observer`] may also note the states at each loop's *head*, where its test is
//! evaluated, from which invariants are guessed. A *round* is one pass through a loop's body.

use comm_frontend::Span;
use comm_logic::{Formula, Terms, Valuation};

use super::command::{Command, Loop, Obligation};
use super::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Passed,
    Failed(Obligation),
    /// It used up its steps, or its numbers grew too large.
    Unfinished,
    /// It met a recursive call, which is not run here, or an assumption that is false.
    Abandoned,
}

/// Is told of the rounds of each loop, and of the assertions that a run comes to.
pub(crate) trait Observer {
    /// The run is at the head of a loop. `round` counts from 0, and is `None` if the loop ends here.
    /// Returns whether to be told how this round ends.
    fn at_head(&mut self, loop_number: usize, round: Option<usize>, state: &Valuation) -> bool;

    fn after_round(&mut self, _loop_number: usize, _before: Valuation, _after: &Valuation) {}

    /// The test of the loop is false, after so many rounds.
    fn at_exit(&mut self, _loop_number: usize, _rounds: usize) {}

    fn at_assertion(&mut self, _place: Span) {}
}

/// Runs the problem's commands from `start`, for at most `steps` of them.
pub(crate) fn run(
    terms: &Terms<'_>,
    problem: &Problem,
    start: &Valuation,
    steps: u64,
    observer: Option<&mut dyn Observer>,
) -> End {
    let mut run = Run {
        terms,
        state: start.clone(),
        steps_left: steps,
        observer,
    };
    match run.block(&problem.body) {
        Ok(()) => End::Passed,
        Err(early_end) => early_end,
    }
}

struct Run<'r, 'b, 'o> {
    terms: &'r Terms<'b>,
    /// A variable whose value cannot be computed, such as an array, is left out.
    state: Valuation,
    steps_left: u64,
    observer: Option<&'o mut dyn Observer>,
}

impl Run<'_, '_, '_> {
    fn block(&mut self, block: &[Command]) -> Result<(), End> {
        for command in block {
            self.count_step()?;
            self.command(command)?;
        }
        Ok(())
    }

    fn command(&mut self, command: &Command) -> Result<(), End> {
        match command {
            Command::Assign(variable, value) => {
                if let Some(value) = self.terms.value(value, &self.state) {
                    self.state.insert(*variable, value);
                } else {
                    self.state.remove(variable);
                }
            }
            Command::Assume(formula) => {
                if self.truth(formula) != Some(true) {
                    return Err(End::Abandoned);
                }
            }
            Command::Assert(formula, obligation) => {
                if let Obligation::Assertion(place) = obligation
                    && let Some(observer) = &mut self.observer
                {
                    observer.at_assertion(*place);
                }
                if self.truth(formula) == Some(false) {
                    return Err(End::Failed(*obligation));
                }
            }
            Command::If(test, then, otherwise) => match self.truth(test) {
                Some(true) => self.block(then)?,
                Some(false) => self.block(otherwise)?,
                None => return Err(End::Unfinished),
            },
            Command::Loop(inner) => self.repeat(inner)?,
            Command::Call(_) => return Err(End::Abandoned),
            Command::NormalizeArray(_) => {}
        }
        Ok(())
    }

    fn repeat(&mut self, inner: &Loop) -> Result<(), End> {
        for round in 0.. {
            self.count_step()?;
            let test = self.truth(&inner.test);
            if test != Some(true) {
                self.observe_head(inner, None);
                if test.is_none() {
                    return Err(End::Unfinished);
                }
                if let Some(observer) = &mut self.observer {
                    observer.at_exit(inner.number, round);
                }
                break;
            }
            let before = self.observe_head(inner, Some(round));
            self.block(&inner.body)?;
            if let Some(before) = before
                && let Some(observer) = &mut self.observer
            {
                observer.after_round(inner.number, before, &self.state);
            }
        }
        Ok(())
    }

    /// Returns the state, if the observer wants to be told how this round ends.
    fn observe_head(&mut self, inner: &Loop, round: Option<usize>) -> Option<Valuation> {
        let observer = self.observer.as_mut()?;
        let is_wanted = observer.at_head(inner.number, round, &self.state);
        is_wanted.then(|| self.state.clone())
    }

    /// `None` if it cannot be computed.
    fn truth(&self, formula: &Formula) -> Option<bool> {
        self.terms.holds(formula, &self.state)
    }

    fn count_step(&mut self) -> Result<(), End> {
        if self.steps_left == 0 || self.terms.budget.is_spent() {
            return Err(End::Unfinished);
        }
        self.steps_left -= 1;
        Ok(())
    }
}
