//! `commc eval` and `steps`.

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
    // A setting that fits no global is refused here, before any output has begun.
    checked.setup(&options)?;
    // The position of a run by the rules is an offset in the source already.
    printer::name_line_on_interrupt(&mut options, &checked.outcome.source, |offset| {
        offset.try_into().ok()
    });
    Ok((checked, options))
}
