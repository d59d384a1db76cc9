//! Puts the prover's log into words, for `commc prove --verbose`: each strategy that was tried,
//! each *guess* at a loop's invariant, and what became of it.
//!
//! A guess has an *origin*, which is why it was made, and is dropped for a *flaw*, such as being
//! false in a run. A flaw that the solver found comes with a *model*: values for the unknowns that
//! show it.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use comm_frontend::{Span, counted};
use comm_logic::{Formula, Valuation};

use super::explain::Explainer;
use crate::prover::attempt::Coverage;
use crate::prover::log::{Breadth, Counterexample, Event, Flaw, Origin};
use crate::prover::strategies::Strategy;

pub(super) fn lines(events: &[Event], explainer: Explainer<'_, '_>) -> Vec<String> {
    let mut narrator = Narrator {
        explainer,
        lines: Vec::new(),
        current_loop: None,
        told: HashSet::new(),
    };
    if !events.is_empty() {
        narrator.lines.push(String::new());
    }
    for event in events {
        narrator.tell(event);
    }
    narrator.lines
}

struct Narrator<'n, 'b> {
    explainer: Explainer<'n, 'b>,
    lines: Vec<String>,
    /// The loop that the latest lines are about.
    current_loop: Option<Span>,
    /// For each loop, the guesses that have been told as made, or as dropped for some kind of flaw.
    told: HashSet<(Option<Span>, Formula, Option<Discriminant<Flaw>>)>,
}

impl Narrator<'_, '_> {
    fn tell(&mut self, event: &Event) {
        let quoter = self.explainer.quoter;
        let line = match event {
            Event::Trying(strategy) => format!("Trying {}.", name_of(*strategy)),
            Event::OtherSolverJoins => "From here on, z3 is asked too.".into(),
            Event::Searching { breadth, coverage } => {
                format!("  {}:", kind_of_search(*breadth, *coverage))
            }
            Event::Sampled { span, states } => {
                self.current_loop = Some(*span);
                format!(
                    "    The loop {}, from {}:",
                    quoter.the_loop(*span),
                    counted(*states, "state")
                )
            }
            Event::Guessed { guess, origin } => {
                if !self.is_news(guess, None) {
                    return;
                }
                format!(
                    "      guessed  {}  ({})",
                    self.show(guess),
                    source_of(*origin)
                )
            }
            Event::Dropped { span, guess, flaw } => {
                self.turn_to(*span);
                if !self.is_news(guess, Some(flaw)) {
                    return;
                }
                format!(
                    "      dropped  {}  ({})",
                    self.show(guess),
                    self.why(guess, flaw)
                )
            }
            Event::Inductive { span, invariant } => {
                self.turn_to(*span);
                format!(
                    "      kept     {}",
                    self.show(&Formula::all(invariant.iter().cloned()))
                )
            }
            Event::Unproved(obligation) => {
                format!("    {}", self.explainer.what_is_open(Some(*obligation)))
            }
        };
        self.lines.push(line);
    }

    fn turn_to(&mut self, the_loop: Span) {
        if self.current_loop.replace(the_loop) != Some(the_loop) {
            let heading = format!("    The loop {}:", self.explainer.quoter.the_loop(the_loop));
            self.lines.push(heading);
        }
    }

    /// A later attempt repeats most of the guesses of an earlier one, and those are told only once.
    fn is_news(&mut self, guess: &Formula, flaw: Option<&Flaw>) -> bool {
        self.told
            .insert((self.current_loop, guess.clone(), flaw.map(discriminant)))
    }

    fn show(&self, formula: &Formula) -> String {
        self.explainer.quoter.terms.show_formula(formula)
    }

    fn why(&self, guess: &Formula, flaw: &Flaw) -> String {
        match flaw {
            Flaw::Unchanging => {
                "the loop leaves its variables alone, so it needs no invariant".into()
            }
            Flaw::OutOfScope => "it names a variable that is not in scope".into(),
            Flaw::FalseInRun(state) => self.with_values("false in a run", guess, state),
            Flaw::NotEstablished(example) => self.with_values(
                "it may be false as the loop begins",
                guess,
                &self.state_of(example),
            ),
            Flaw::NotPreserved(example) => {
                self.with_values("a round may make it false", guess, &self.state_of(example))
            }
            Flaw::Undecided => "the solver could not show it".into(),
            Flaw::Unneeded => "true, but the proof does without it".into(),
        }
    }

    /// The reason, and the values that the guess's names have in the state.
    fn with_values(&self, reason: &str, guess: &Formula, state: &Valuation) -> String {
        let quoter = self.explainer.quoter;
        let values = quoter.values(quoter.terms.names_in(guess.polynomials()), state);
        if values.is_empty() {
            reason.into()
        } else {
            format!("{reason}, given {values}")
        }
    }

    fn state_of(&self, example: &Counterexample) -> Valuation {
        // An input is in no state, and has its value from the model alone.
        let mut state = example.model.clone();
        for (&variable, term) in &example.state {
            if let Some(value) = self.explainer.quoter.terms.value(term, &example.model) {
                state.insert(variable, value);
            }
        }
        state
    }
}

fn name_of(strategy: Strategy) -> &'static str {
    match strategy {
        Strategy::SmallStarts => "runs from small starts",
        Strategy::FurtherStarts => "runs from more and larger starts",
        Strategy::SolverModels => "runs from the states that the solver points to",
        Strategy::LongerRuns => "longer runs",
        Strategy::EndlessRun => "to find a run that never ends",
        Strategy::BoundedModelChecking => "to find a start that fails within a few rounds",
        Strategy::EarlyUnrolling | Strategy::BriefUnrolling => "a proof without invariants",
        Strategy::LongUnrolling => "a longer proof without invariants",
        Strategy::Invariants => "a proof by invariants",
    }
}

fn kind_of_search(breadth: Breadth, coverage: Coverage) -> String {
    let guesses = match breadth {
        Breadth::Hints => "The hints alone",
        Breadth::Conjunctions => "Equations and bounds",
        Breadth::Implications => "Equations, bounds and implications",
    };
    match coverage {
        Coverage::Always => guesses.into(),
        Coverage::OnceEntered => format!("{guesses} that hold if the body runs at all"),
    }
}

fn source_of(origin: Origin) -> &'static str {
    match origin {
        Origin::Unreachable => "in case the loop is never reached",
        Origin::Hint => "written before the loop",
        Origin::Equation => "an equation that fits the runs",
        Origin::Assertion => "from an assertion",
        Origin::Congruence => "a remainder that fits the runs",
        Origin::LoopTest => "from the loop's test",
        Origin::Bound => "a bound that fits the runs",
        Origin::VariantOfAssertion => "an assertion with one name replaced",
        Origin::Blind => "the runs showed too little to go by",
        Origin::Implication => "it fits the states in which its condition holds",
    }
}
