//! Does `commc grade`: finds the students' files, grades them on all cores, and prints the results.
//!
//! The *model* is the teacher's solution, and a *case* is a value for each of its inputs. The
//! driver runs a *submission* on every case and sums it up in a `Row`. A step that fails before the
//! grading returns, as the error of `Staged`, the report to print.

mod entry;
mod listing;
mod names;
mod output;
mod parallel;
mod students;
mod submission;
mod task;
mod workbook;

use std::path::Path;
use std::time::Instant;

use comm_driver::{
    Gradebook, Grading, InputNames, Model, Outcome, Program, Row, SetTriple, Staged, Status,
};

use self::entry::Entry;
use self::output::Output;
use self::parallel::in_parallel;
use self::submission::Submission;
use super::proving::with_means;
use crate::arguments::Class;
use crate::host::files;
use crate::input;
use crate::printer::{self, Printer};

/// A file of cases may be as large as a source file may.
const LARGEST_CASES_FILE: usize = 16 << 20;

pub fn grade(arguments: &Class) -> Status {
    match grade_class(arguments) {
        Ok(status) => printer::flushed(status),
        // What goes wrong outside a row is the teacher's to mend.
        Err(mut failure) => {
            failure.status = Status::Usage;
            Printer::new(arguments.reading.json).finish(&failure)
        }
    }
}

fn grade_class(arguments: &Class) -> Staged<Status> {
    let output = Output::new(arguments)?;
    let mut reading = arguments.reading.for_driver();
    reading.options.optimize = true;
    let program = input::read(&arguments.model, reading, comm_driver::load_one)?;
    let book = if arguments.outline {
        grade_proofs(&program, arguments)?
    } else {
        grade_programs(&program, arguments, &output)?
    };
    output.write(&book)?;
    Ok(book.status)
}

fn grade_programs(program: &Program, arguments: &Class, output: &Output<'_>) -> Staged<Gradebook> {
    let mut model = Model::new(program, &grading(arguments)?)?;
    let named = list_files(arguments)?;
    let submissions = submission::find(&named, arguments);
    begin(model.outcome(), &named, &submissions)?;
    if model.has_chosen_cases() {
        add_counterexamples(&mut model, &submissions);
    }
    output.write_cases(&model)?;
    let rows = in_parallel(&submissions, |submission| {
        submission.row(|name, bytes| row(&model, name, bytes, arguments))
    });
    Ok(Gradebook::new(&model, rows))
}

/// The model, and then each proof, has the whole timeout.
fn grade_proofs(program: &Program, arguments: &Class) -> Staged<Gradebook> {
    let solving = &arguments.solving;
    let triple = with_means(solving, Instant::now(), |means| {
        SetTriple::new(program, means)
    })?;
    let named = list_files(arguments)?;
    let submissions = submission::find(&named, arguments);
    begin(triple.outcome(), &named, &submissions)?;
    let rows = in_parallel(&submissions, |submission| {
        submission.row(|name, bytes| {
            with_means(solving, Instant::now(), |means| {
                triple.grade(name, bytes, means)
            })
        })
    });
    Ok(Gradebook::of_proofs(&triple, rows))
}

/// Shows the warnings about the model, unless there is nothing to grade.
fn begin(model: &Outcome, named: &[Entry], submissions: &[Submission<'_>]) -> Staged<()> {
    if submissions.is_empty() {
        let cause = "there is no file to grade in it".into();
        return Err(input::unreadable(&named[0].path, cause));
    }
    for warning in &model.messages {
        printer::show_message(warning);
    }
    Ok(())
}

/// The first of two rounds: an input on which one submission is wrong becomes a case for all.
fn add_counterexamples(model: &mut Model, submissions: &[Submission<'_>]) {
    let found = in_parallel(submissions, |submission| {
        let (name, bytes) = submission.read()?;
        model.counterexample(name, &bytes)
    });
    model.add_cases(found.into_iter().flatten().collect());
}

fn grading(arguments: &Class) -> Staged<Grading> {
    let mut grading = Grading::default();
    grading.cases.clone_from(&arguments.case);
    grading.observation = arguments.observing.for_driver();
    grading.max_steps = arguments.max_steps;
    grading.max_bits = arguments.max_bits;
    grading.ram = arguments.ram;
    grading.max_states = arguments.max_states;
    grading.procedures.clone_from(&arguments.procedure);
    grading.compares_normal_forms = arguments.normal;
    if arguments.any_names {
        grading.input_names = InputNames::Any;
    }
    if let Some(path) = &arguments.cases {
        let name = path.to_string_lossy();
        let bytes = read_cases(path).map_err(|cause| input::unreadable(&name, cause))?;
        grading.spreadsheet = Some((name.into(), bytes));
    }
    Ok(grading)
}

fn read_cases(path: &Path) -> Result<Vec<u8>, String> {
    let bytes = files::read(path, |_| LARGEST_CASES_FILE)?;
    if bytes.len() > LARGEST_CASES_FILE {
        return Err("a file of cases may have at most 16 MiB".into());
    }
    Ok(bytes)
}

/// The teacher's own files may lie in the class's folder, and are no student's.
fn list_files(arguments: &Class) -> Staged<Vec<Entry>> {
    let mut excluded: Vec<&Path> = Vec::new();
    excluded.extend(arguments.cases.as_deref());
    excluded.extend(arguments.write_cases.as_deref());
    excluded.extend(arguments.output.as_deref());
    listing::list(&arguments.submissions, &excluded)
}

fn row(model: &Model, name: &str, bytes: &[u8], arguments: &Class) -> Row {
    if !arguments.prove {
        return model.grade(name, bytes, None);
    }
    with_means(&arguments.solving, Instant::now(), |means| {
        model.grade(name, bytes, Some(means))
    })
}
