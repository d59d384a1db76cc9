//! `commc prove` and `equiv`.

use std::time::{Duration, Instant};

use comm_driver::{Means, Question, Status};

use crate::arguments::{Comparison, Proving, Solver, Solving};
use crate::host::stdout::with_status_line;
use crate::host::z3::Z3;
use crate::input;
use crate::printer::Printer;

/// Gives `work` the solvers, for the time that is allowed from `began` on.
pub fn with_means<T>(solving: &Solving, began: Instant, work: impl FnOnce(&Means<'_>) -> T) -> T {
    let timeout = Duration::from_secs_f64(solving.timeout);
    let deadline = began + timeout;
    let is_time_up = || Instant::now() >= deadline;
    let z3 = Z3::new(began, timeout);
    let mut means = Means::default();
    means.is_time_up = &is_time_up;
    means.uses_builtin = solving.solver != Solver::Z3;
    if solving.solver != Solver::Builtin {
        means.other_solver = Some(&z3);
    }
    work(&means)
}

pub fn prove(arguments: &Proving) -> Status {
    let began = Instant::now();
    let question = if arguments.outline {
        Question::Outline
    } else {
        Question::Triple
    };
    Printer::show(arguments.reading.json, |printer| {
        let checked = input::read(
            &arguments.file,
            arguments.reading.for_driver(),
            comm_driver::load_one,
        )?
        .check(&[])?;
        printer.begin(&checked.outcome);
        with_status_line(|| {
            with_means(&arguments.solving, began, |means| {
                let mut means = *means;
                means.is_verbose = arguments.verbose;
                checked.prove(question, &means)
            })
        })
    })
}

pub fn compare(arguments: &Comparison) -> Status {
    let began = Instant::now();
    let check =
        |path| input::read(path, arguments.reading.for_driver(), comm_driver::load_one)?.check(&[]);
    let mut observation = arguments.observing.for_driver();
    if arguments.output_only {
        observation.variables.get_or_insert_default();
    }
    Printer::show(arguments.reading.json, |printer| {
        let a = check(&arguments.a)?;
        let b = check(&arguments.b).map_err(|mut failure| {
            failure
                .messages
                .splice(..0, a.outcome.messages.iter().cloned());
            failure
        })?;
        printer.begin(&a.outcome);
        let options = arguments.bounds.for_driver();
        Ok(with_status_line(|| {
            with_means(&arguments.solving, began, |means| {
                comm_driver::compare([&a, &b], &observation, &options, means)
            })
        }))
    })
}
