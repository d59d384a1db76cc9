//! Runs each program of a file in turn. Only a course file has more than one.

use std::io::Write;
use std::path::Path;

use comm_frontend::Options;
use comm_isa::printable;
use comm_semantics::Subject;

use crate::arguments::Reading;
use crate::input::{self, Program, Wanted};
use crate::report::Report;
use crate::settings::{self, Setting};
use crate::status::Status;
use crate::stdout::Stdout;

/// `run` gets the settings that concern its program, and finishes the report on it.
/// The first failure decides the status.
pub fn run_each(
    path: &Path,
    reading: &Reading,
    settings: &[Setting],
    wanted: Wanted,
    mut run: impl FnMut(&Program, &[Setting], &mut Report) -> Status,
) -> Status {
    let mut report = Report::new(reading.json);
    let programs = match input::load(path, reading, wanted, &mut report) {
        Ok(programs) => programs,
        Err(status) => return report.finish(Err(status)),
    };
    if let [(title, program)] = &programs[..] {
        report.member("program", || title.clone().into());
        return run(&program.given(settings), settings, &mut report);
    }

    let subjects: Vec<_> =
        programs.iter().map(|(_, program)| subject(program).filter(|_| !settings.is_empty())).collect();
    let globals: Vec<_> =
        subjects.iter().map(|subject| subject.as_ref().map(Subject::inputs).unwrap_or_default()).collect();
    let all = globals.concat();
    if let Some(stranger) = settings.iter().find(|setting| settings::find(&setting.name, &all).is_none()) {
        let result = report.fail(Status::Usage, settings::unknown(&stranger.name, &all));
        return report.finish(result);
    }

    let mut first_failure = None;
    for ((title, program), globals) in programs.iter().zip(&globals) {
        match report.is_json() {
            true => report.member("program", || title.clone().into()),
            false => {
                report.print(format_args!("== {} ==\n", printable(title.as_deref().unwrap_or_default())))
            }
        }
        let own: Vec<_> = settings
            .iter()
            .filter(|setting| settings::find(&setting.name, globals).is_some())
            .cloned()
            .collect();
        let status = run(&program.given(&own), &own, &mut report);
        first_failure = first_failure.or(Some(status).filter(|&status| status != Status::Success));
        if status == Status::Interrupted || Stdout.flush().is_err() {
            break;
        }
    }
    first_failure.unwrap_or(Status::Success)
}

fn subject(program: &Program) -> Option<Subject> {
    let Program::Source(unit) = program else { return None };
    Some(Subject::new(unit, &Options::default()).ok()?.value)
}
