//! `commvm`: from a program to a machine, and through its run.

pub mod engines;
mod prompt;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

use comm_frontend::Diagnostic;
use comm_isa::Verified;
use comm_isa::assembly::Listing;
use comm_vm::{Fault, Limits, Machine, SetError, Value};
use serde_json::json;

use crate::arguments::{Commvm, Engine};
use crate::input::{Program, Wanted};
use crate::report::Report;
use crate::settings::{self, Setting};
use crate::status::{Reported, Status};
use crate::stdout::with_status_line;
use crate::trouble::Trouble;
use crate::watch::{debugger, page, profile::Profile, trace};
use crate::{batch, files, signals};

pub fn main(arguments: &Commvm) -> Status {
    signals::handle();
    let Some(file) = &arguments.file else {
        let mut report = Report::new(arguments.reading.json);
        let result = without_file(arguments, &mut report);
        return report.finish(result);
    };
    let wanted = if arguments.debug || arguments.html.is_some() { Wanted::One } else { Wanted::All };
    batch::run_each(
        file,
        &arguments.reading,
        &arguments.running.settings,
        wanted,
        |program, settings, report| {
            let result = run(program, file, settings, arguments, report);
            report.finish(result)
        },
    )
}

fn without_file(arguments: &Commvm, report: &mut Report) -> Reported {
    if let Some(printed) = arguments.manuals.print::<Commvm>() {
        return printed.or(Err(Status::Usage));
    }
    let reading = &arguments.reading;
    if !io::stdin().is_terminal()
        || reading.json
        || reading.plzoo
        || reading.lang.is_some()
        || reading.program.is_some()
    {
        let error = Diagnostic::error("no FILE was given, and the prompt is for plain comm on a terminal");
        return report.fail(Status::Usage, error.hint("name a file, or - for standard input; see --help"));
    }
    prompt::run(arguments, report);
    Ok(())
}

fn run(
    program: &Program,
    file: &Path,
    settings: &[Setting],
    arguments: &Commvm,
    report: &mut Report,
) -> Reported {
    let module = program.module(&arguments.reading.options(arguments.optimization.level > 0), report)?;
    settings::overwritten(&module, settings).iter().for_each(|warning| report.diagnose(warning));
    if arguments.code {
        report.text("listing", format_args!("{}\n", Listing::new(&module).plain()));
    }
    if arguments.debug && files::is_standard_stream(file) {
        let error = Diagnostic::error(
            "--debug reads its commands from standard input, so the program must be a file",
        );
        return report.fail(Status::Usage, error);
    }
    if arguments.debug {
        return debugger::run(
            &|report| start(&module, settings, arguments, report),
            arguments.running.state,
            report,
        );
    }
    let mut machine = start(&module, settings, arguments, report)?;
    report.begin_run();
    let began = Instant::now();
    let mut details = String::new();
    let outcome = if let Some(path) = &arguments.html {
        let (html, outcome) = page::record(&mut machine, report);
        files::write(path, html.as_bytes(), file)
            .or_else(|cause| report.fail_at(&path.to_string_lossy(), cause))?;
        outcome.and_then(|()| engines::run(&mut machine, Engine::Fast, true, report).0)
    } else if arguments.trace || (arguments.stats && arguments.engine == Engine::Step) {
        let mut profile = Profile::new(&module);
        let outcome = match arguments.trace {
            true => trace::run(&mut machine, &mut profile, report),
            false => with_status_line(|| profile.run(&mut machine, report)),
        };
        details = format!("engine        step\n{}", profile.summary());
        outcome
    } else {
        let counts_steps = arguments.stats || report.is_json();
        let outcome;
        (outcome, details) =
            with_status_line(|| engines::run(&mut machine, arguments.engine, counts_steps, report));
        outcome
    };

    let seconds = began.elapsed().as_secs_f64();
    report.member("counts", || json!({ "steps": machine.steps(), "instructions": module.code.len() }));
    report.state(outcome.is_ok() && (arguments.running.state || module.shows_state), variables(&machine));
    let result = outcome.or_else(|fault| report_fault(&fault, &machine, report));
    if arguments.stats {
        let (instructions, steps) = (module.code.len(), machine.steps());
        report.note(&format!(
            "instructions  {instructions}\nsteps         {steps}\ntime          {seconds:.6} s\n{details}"
        ));
    }
    result
}

fn limits(arguments: &Commvm) -> Limits {
    let mut limits = Limits::default();
    limits.steps =
        arguments.running.bounds.max_steps.or(arguments.html.as_ref().map(|_| page::DEFAULT_STEP_LIMIT));
    limits.bits = arguments.running.bounds.max_bits;
    limits.ram = arguments.ram.unwrap_or(limits.ram);
    // These have something to do after Ctrl-C: a trace to flush, or a prompt to show again.
    limits.interrupt =
        (arguments.trace || arguments.debug || arguments.file.is_none()).then(signals::interrupt_flag);
    limits
}

fn new_machine(module: &Verified, arguments: &Commvm, report: &mut Report) -> Reported<Machine> {
    Machine::new(module, limits(arguments))
        .or_else(|fault| report.trouble(&Trouble::of_machine(&fault, None, &report.source)))
}

/// A machine before its first instruction, with its inputs set.
fn start(
    module: &Verified,
    settings: &[Setting],
    arguments: &Commvm,
    report: &mut Report,
) -> Reported<Machine> {
    let globals: Vec<_> = module.globals.iter().map(|global| (&*global.name, global.length)).collect();
    let inputs = settings::resolve(settings, &globals);
    let inputs = inputs.or_else(|error| report.fail(Status::Usage, error))?;
    let mut machine = new_machine(module, arguments, report)?;
    for (name, values) in inputs {
        machine.set(&name, &values).or_else(|error| {
            let is_limit = matches!(error, SetError::Limit(_));
            let error = Diagnostic::error(format!("--set {name}: {error}"))
                .or_hint(is_limit.then(|| "raise the limit with --max-bits".into()));
            report.fail(if is_limit { Status::Limit } else { Status::Usage }, error)
        })?;
    }
    Ok(machine)
}

pub fn report_fault(fault: &Fault, machine: &Machine, report: &mut Report) -> Reported {
    report.trouble(&Trouble::of_machine(fault, Some(machine), &report.source))
}

pub fn variables(
    machine: &Machine,
) -> impl Iterator<Item = (&str, bool, impl Iterator<Item = Option<&Value>>)> {
    machine.state().map(|(global, cells)| {
        (
            &*global.name,
            global.length.is_some(),
            cells.iter().map(|cell| Some(cell).filter(|cell| !cell.is_unset())),
        )
    })
}
