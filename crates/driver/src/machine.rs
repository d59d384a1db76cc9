//! Takes a loaded program through the virtual machine: compiles it, makes a machine with its inputs
//! set, runs that, and sums up the run. `commvm` and the playground call these steps.
//!
//! The summary is an [`Outcome`], with the status, the messages, the last state, and any *fault*
//! (run-time error). A step that cannot go on returns one early, as the error of [`Staged`]. A
//! *setting* is a global's starting value. A *recording* keeps a run's first steps, for a web page
//! that replays them.

use std::io::Write;

use comm_frontend::{
    CommandLine, Control, Diagnostic, Limit, Phrase, PromptEntry, Remedy, Wording,
};
use comm_isa::assembly::Listing;
use comm_isa::{Source, Verified};
use comm_vm::{Fault, Machine, SetError};
use comm_watch::Recording;

use crate::globals::Globals;
use crate::program::Content;
use crate::{
    Counts, EngineUsage, FaultReport, Outcome, Program, RunOptions, Setting, Staged, State, Status,
    engines, settings,
};

/// A program that can be run on the machine, any number of times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// Its code.
    pub module: Verified,
    /// The warnings from loading and compiling. The outcome of each run begins with this.
    pub outcome: Outcome,
}

/// What an entry at the comm prompt compiles to.
pub struct PromptCode {
    /// The entry as a program of its own.
    pub compiled: Compiled,
    /// The entry is a condition, whose truth the code prints as 1 or 0.
    pub is_condition: bool,
}

impl Program {
    /// Compiles and runs, writing a line to `output` for each `print` and for the result.
    pub fn run(&self, options: &RunOptions, output: &mut dyn Write) -> Outcome {
        match self.compile(&options.settings) {
            Ok(compiled) => compiled.run(options, output),
            Err(outcome) => *outcome,
        }
    }

    /// Compiles. The settings that it will be run with decide some warnings.
    ///
    /// # Errors
    /// If the program is rejected.
    pub fn compile(&self, settings: &[Setting]) -> Staged<Compiled> {
        let mut outcome = self.outcome.clone();
        let module = match &self.content {
            Content::Compiled(module) => module.clone(),
            Content::Source(_) | Content::Missing(_) => {
                outcome.accept(self.unit(settings)?.compile(&self.options))?
            }
        };
        outcome.add(self.warning_of_guess(&Globals::of_module(&module)));
        outcome.add(settings::overwritten(&module, settings));
        Ok(Compiled { module, outcome })
    }
}

impl Compiled {
    /// Compiles an entry at the comm prompt, or gives `None` if it is unfinished.
    #[doc(hidden)]
    pub fn prompt_entry(text: &str) -> Option<Staged<PromptCode>> {
        let source = Source::new("prompt", text);
        let unit = comm_frontend::Unit::new(source.clone(), comm_frontend::Language::Comm);
        let PromptEntry::Complete {
            module,
            is_condition,
        } = unit.prompt_entry()
        else {
            return None;
        };
        let mut outcome = Outcome::new(source);
        match outcome.accept(module) {
            Ok(module) => Some(Ok(PromptCode {
                compiled: Self { module, outcome },
                is_condition,
            })),
            Err(rejected) => Some(Err(rejected)),
        }
    }

    /// The outcome of compiling alone, with the count of instructions.
    pub fn counted(&self) -> Outcome {
        let counts = Counts {
            steps: None,
            instructions: Some(self.module.code.len()),
        };
        Outcome {
            counts: Some(counts),
            ..self.outcome.clone()
        }
    }

    /// The instructions under their source lines, as assembly text.
    pub fn annotated_listing(&self) -> String {
        Listing::new(&self.module)
            .annotated()
            .to_string()
            .trim_start()
            .to_owned()
    }

    /// Runs, writing a line to `output` for each `print` and for the result.
    pub fn run(&self, options: &RunOptions, output: &mut dyn Write) -> Outcome {
        match self.start(options) {
            Ok(mut machine) => self.resume(&mut machine, options, output),
            Err(outcome) => *outcome,
        }
    }

    /// A machine before its first instruction, with its inputs set.
    ///
    /// # Errors
    /// If a setting names no global or has the wrong number of values, or if the globals do not fit the limits.
    pub fn start(&self, options: &RunOptions) -> Staged<Machine> {
        let inputs = settings::resolve(&options.settings, &Globals::of_module(&self.module));
        let inputs = inputs.map_err(|error| self.outcome.failed(Status::Usage, error))?;
        let mut machine = Machine::new(&self.module, options.limits.clone()).map_err(|fault| {
            let mut outcome = Box::new(self.outcome.clone());
            outcome.stop_at(FaultReport::of_machine(&fault, None, &self.outcome.source));
            outcome
        })?;
        machine.set_scheduling(&options.scheduling);
        for (name, values) in inputs {
            if let Err(cause) = machine.set(&name, &values) {
                return Err(self.refusal_of_input(name, &cause));
            }
        }
        Ok(machine)
    }

    fn refusal_of_input(&self, name: String, cause: &SetError) -> Box<Outcome> {
        let title = Phrase::from(Control::NamedInput { name }) + format!(": {cause}");
        let error = Diagnostic::phrased_error(title);
        if let SetError::Limit(_) = cause {
            let error = error.advise(Remedy::RaiseLimit(Limit::Bits));
            return self.outcome.failed(Status::Limit, error);
        }
        self.outcome.failed(Status::Usage, error)
    }

    /// Runs one of this program's machines to its end.
    pub fn resume(
        &self,
        machine: &mut Machine,
        options: &RunOptions,
        output: &mut dyn Write,
    ) -> Outcome {
        let run = engines::run(machine, options, output);
        Outcome {
            engines: Some(run.usage),
            ssa: run.ssa,
            ..self.conclude(machine, run.result, options)
        }
    }

    /// The outcome of a run that the caller has stepped through.
    pub fn conclude(
        &self,
        machine: &Machine,
        result: Result<(), Fault>,
        options: &RunOptions,
    ) -> Outcome {
        let mut outcome = self.outcome.clone();
        outcome.counts = Some(Counts {
            steps: Some(machine.steps()),
            instructions: Some(self.module.code.len()),
        });
        outcome.engines = Some(EngineUsage::only("step"));
        outcome.shows_state = options.shows_state || self.module.shows_state;
        if outcome.shows_state || options.keeps_state {
            outcome.state = Some(State::of_machine(machine));
        }
        if let Err(fault) = result {
            outcome.stop_at(FaultReport::of_machine(
                &fault,
                Some(machine),
                &self.outcome.source,
            ));
        }
        outcome
    }

    /// Runs a new machine for as long as a page has room, and returns the page that replays that.
    /// Unless the recording is cut, [`Self::finish_recorded`] has nothing left to run.
    pub fn record(&self, machine: &mut Machine, output: &mut dyn Write) -> (Recording, String) {
        self.record_worded(machine, output, &CommandLine)
    }

    /// The same, with a fault on the page told in a front end's own words.
    #[doc(hidden)]
    pub fn record_worded(
        &self,
        machine: &mut Machine,
        output: &mut dyn Write,
        wording: &dyn Wording,
    ) -> (Recording, String) {
        let recording = Recording::of(machine, output);
        let source = &self.outcome.source;
        let fault = recording.fault().map(|fault| {
            let report = FaultReport::of_machine(fault, Some(machine), source);
            report.diagnostic.worded(wording)
        });
        let page = recording.page(source.name(), fault.as_ref());
        (recording, page)
    }

    /// Runs on from the end of a recording, for the output and the outcome.
    pub fn finish_recorded(
        &self,
        machine: &mut Machine,
        recording: &Recording,
        options: &RunOptions,
        output: &mut dyn Write,
    ) -> Outcome {
        let result = match recording.fault() {
            Some(fault) => Err(fault.clone()),
            None => machine.run(comm_vm::Engine::Fast, output),
        };
        Outcome {
            engines: None,
            ..self.conclude(machine, result, options)
        }
    }
}
