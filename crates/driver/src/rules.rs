//! Runs a program by the *rules* of its language's semantics, on its syntax tree, as `commc eval`
//! does. *Big-step* rules take a statement straight to its final state.
//!
//! `comm-semantics` does the running. This file turns the options, with their *settings* (starting
//! values of globals), into its `Setup`, and its result into an [`Outcome`], the report that the
//! commands print. A run that stops early is *stuck*. A failure before the run is an outcome too,
//! as the error of [`Staged`].

use std::io::Write;

use comm_frontend::{Control, Diagnostic, Language, Phrase};
use comm_isa::Span;
use comm_semantics::{Reason, Setup, Stuck, Subject};

use crate::globals::Globals;
use crate::{
    Counts, FaultReport, Outcome, Program, RunOptions, Setting, Staged, State, Status, settings,
};

/// A program that is parsed and checked, and can be run by its language's rules.
#[non_exhaustive]
pub struct Checked {
    /// Its tree.
    pub subject: Subject,
    /// The warnings from loading and checking. The outcome of each run begins with this.
    pub outcome: Outcome,
}

impl Program {
    /// Parses and checks. The settings that it will be run with decide some warnings.
    ///
    /// # Errors
    /// If the program is rejected, or is not source.
    pub fn check(&self, settings: &[Setting]) -> Staged<Checked> {
        let mut outcome = self.outcome.clone();
        let unit = self.unit(settings)?;
        let subject = outcome.accept(Subject::new(&unit, &self.options))?;
        outcome.add(self.warning_of_guess(&Globals::of_subject(&subject)));
        // The search for overwritten inputs works on compiled code.
        if !settings.is_empty()
            && let Ok(module) = unit.compile(&self.options)
        {
            outcome.add(settings::overwritten(&module.value, settings));
        }
        Ok(Checked { subject, outcome })
    }
}

/// A setup with the options' limits, and no inputs.
pub(crate) fn limits_of(options: &RunOptions) -> Setup {
    let mut setup = Setup::default();
    setup.max_steps = options.limits.steps;
    setup.max_bits = options.limits.bits;
    setup.position = options.limits.position.clone();
    setup.strategy = options.strategy;
    setup.max_size = options.max_size;
    setup.max_memory = options.max_memory;
    setup
}

impl Checked {
    /// Runs by the big-step rules, writing a line to `output` for each `print` and for the result.
    ///
    /// # Errors
    /// If a setting names no global or has the wrong number of values.
    pub fn evaluate(&self, options: &RunOptions, output: &mut dyn Write) -> Staged<Outcome> {
        let end = self.subject.evaluate(&self.setup(options)?, output);
        let mut outcome = self.conclude(&end, options);
        outcome.shows_state |= self.subject.shows_state();
        Ok(outcome)
    }

    /// What the rules start with.
    ///
    /// # Errors
    /// If a setting names no global or has the wrong number of values, or if a strategy is given
    /// for another language than LAMBDA.
    pub fn setup(&self, options: &RunOptions) -> Staged<Setup> {
        let language = self.subject.language();
        if options.strategy.is_some() && language != Language::Lambda {
            let title = format!(
                "only LAMBDA has a choice of order, and this is {}",
                language.name()
            );
            return Err(self.outcome.failed(Status::Usage, Diagnostic::error(title)));
        }
        let mut setup = limits_of(options);
        let inputs = settings::resolve(&options.settings, &Globals::of_subject(&self.subject));
        setup.inputs = inputs.map_err(|error| self.outcome.failed(Status::Usage, error))?;
        Ok(setup)
    }

    /// The outcome of a run that came to this end.
    pub(crate) fn conclude(&self, end: &comm_semantics::Outcome, options: &RunOptions) -> Outcome {
        let mut outcome = self.outcome.clone();
        outcome.counts = Some(Counts {
            steps: Some(end.steps),
            instructions: None,
        });
        outcome.state = Some(State::of_rules(&end.state));
        outcome.shows_state = options.shows_state;
        outcome.add(self.subject.first_of_threads().map(warning_of_one_schedule));
        if let Some(stuck) = &end.stuck {
            let mut fault = FaultReport::of_rules(stuck, &end.state, &self.outcome.source);
            if let Some(advice) = self.advice_on_order(stuck, options) {
                fault.diagnostic = fault.diagnostic.advise(advice);
            }
            outcome.stop_at(fault);
        }
        outcome
    }

    /// Whether its steps are those of a λ-term's reduction, each with a redex.
    pub(crate) fn is_reduced(&self, options: &RunOptions) -> bool {
        options.strategy.is_some() || self.subject.is_zoo_lambda()
    }

    /// Advice for a λ-term that seems endless only because it is evaluated by value.
    fn advice_on_order(&self, stuck: &Stuck, options: &RunOptions) -> Option<Phrase> {
        if stuck.reason.is_fault()
            || matches!(stuck.reason, Reason::Output(_) | Reason::BitLimit(_))
        {
            return None;
        }
        self.subject.advice_on_order(&self.setup(options).ok()?)
    }
}

fn warning_of_one_schedule(first_thread: Span) -> Diagnostic {
    Diagnostic::warning(
        "this was one schedule of the threads' small steps, a rule for each in turn",
    )
    .label(
        first_thread,
        "the machine's schedule, or any other, may end otherwise",
    )
    .advise(Phrase::from(Control::Explorer) + " lists every outcome")
}
