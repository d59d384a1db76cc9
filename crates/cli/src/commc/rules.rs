//! Does `commc eval` and `commc steps`, which run a program by the rules of its language's
//! semantics, without compiling it. `eval` prints the result. `steps` prints each *configuration*:
//! the program that remains, with its variables. With `--tree` or `--table`, the run is set out as
//! a *sheet*, in the form that homework asks for.
//!
//! A `Checked` is a program that has passed the static checks, and a *setting* is a `--set x=5`.
//! Each run ends in an `Outcome`, the report to print, which is also the error of `Staged`.

use comm_driver::{
    Checked, Outcome, Program, RunOptions, Setting, Sheet, Staged, Status, StepFormat,
};

use crate::arguments::{Evaluation, Layout};
use crate::host::stdout::{Stdout, with_status_line};
use crate::input;
use crate::printer::{self, Printer};

pub fn evaluate(arguments: &Evaluation) -> Status {
    run_each(arguments, |checked, options| {
        Printer::show(arguments.reading.json, |printer| {
            printer.begin(&checked.outcome);
            with_status_line(|| checked.evaluate(options, printer))
        })
    })
}

/// Once the run has begun, standard output is the configurations alone, and all else is told as text.
pub fn steps(arguments: &Evaluation) -> Status {
    let format = if arguments.reading.json {
        StepFormat::Json
    } else {
        StepFormat::Text
    };
    run_each(arguments, |checked, options| {
        Printer::show_text(|printer| {
            printer.begin(&checked.outcome);
            checked.steps(options, format, &mut Stdout)
        })
    })
}

/// [`Checked::table`] or [`Checked::tree`].
type SetOut = fn(&Checked, &RunOptions, &Sheet) -> Staged<Outcome>;

pub fn on_sheet(arguments: &Evaluation, layout: &Layout, set_out: SetOut) -> Status {
    run_each(arguments, |checked, options| {
        Printer::show(arguments.reading.json, |printer| {
            printer.begin(&checked.outcome);
            with_status_line(|| set_out(checked, options, &layout.for_driver()))
        })
    })
}

/// Checks each program of the file, and hands it to `run`.
fn run_each(arguments: &Evaluation, run: impl Fn(&Checked, &RunOptions) -> Status) -> Status {
    let Evaluation {
        file,
        reading,
        running,
        ..
    } = arguments;
    let programs = input::read(file, reading.for_driver(), comm_driver::load);
    input::run_each(
        programs,
        &running.settings,
        reading.json,
        |program, settings| match prepare(program, settings, arguments) {
            Ok((checked, options)) => run(&checked, &options),
            Err(failure) => Printer::new(reading.json).finish(&failure),
        },
    )
}

fn prepare(
    program: &Program,
    settings: Vec<Setting>,
    arguments: &Evaluation,
) -> Staged<(Checked, RunOptions)> {
    let checked = program.check(&settings)?;
    let mut options = arguments.running.for_driver(settings);
    arguments.reducing.apply_to(&mut options);
    // A setting may name no global, or give it the wrong number of values. That is found out here,
    // so that the error comes before any output.
    checked.setup(&options)?;
    // The rules report where they are as an offset in the source, so it needs no translating.
    printer::name_line_on_interrupt(&mut options, &checked.outcome.source, |offset| {
        offset.try_into().ok()
    });
    Ok((checked, options))
}
