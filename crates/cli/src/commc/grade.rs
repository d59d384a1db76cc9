//! Does `commc grade`: finds the students' files, grades them on all cores, and prints the results.
//!
//! The *model* is the teacher's solution, and a *case* is a value for each of its inputs. The
//! driver runs a *submission* on every case and sums it up in a `Row`. A step that fails before the
//! grading returns, as the error of `Staged`, the report to print.

use std::collections::BTreeMap;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use comm_driver::{Diagnostic, Gradebook, Grading, Model, Reading, Row, Staged, Status};

use super::proving::with_means;
use crate::arguments::Class;
use crate::host::{files, stdout};
use crate::input;
use crate::printer::{self, Printer};

/// A file of cases may be as large as a source file may.
const LARGEST_CASES_FILE: usize = 16 << 20;

/// A worker's stack is as large as the main thread's usually is, so that a submission fares alike
/// on any thread.
const WORKER_STACK: usize = 8 << 20;

pub fn grade(arguments: &Class) -> Status {
    // Whatever goes wrong before the grading is the teacher's to mend.
    let (model, submissions) = match prepare(arguments) {
        Ok(prepared) => prepared,
        Err(mut failure) => {
            failure.status = Status::Usage;
            return Printer::new(arguments.reading.json).finish(&failure);
        }
    };
    for warning in &model.outcome().messages {
        printer::show_message(warning);
    }
    let rows = in_parallel(&submissions, |path| row(&model, path, arguments));
    let book = Gradebook::new(&model, rows);
    if arguments.csv {
        stdout::print(book.to_csv());
    } else if arguments.reading.json {
        stdout::print(book.to_json());
    } else {
        stdout::print(book.to_text());
    }
    printer::flushed(book.status)
}

/// Runs the model, and finds the submissions.
fn prepare(arguments: &Class) -> Staged<(Model, Vec<PathBuf>)> {
    let mut reading = arguments.reading.for_driver();
    reading.options.optimize = true;
    let program = input::read(&arguments.model, reading, comm_driver::load_one)?;
    let model = Model::new(&program, &grading(arguments)?)?;
    let submissions = find_submissions(&arguments.submissions)?;
    if submissions.is_empty() {
        let error = Diagnostic::error("there is no file to grade");
        return Err(model.outcome().failed(Status::Usage, error));
    }
    Ok((model, submissions))
}

fn grading(arguments: &Class) -> Staged<Grading> {
    let mut grading = Grading::default();
    grading.cases.clone_from(&arguments.case);
    grading.observation = arguments.observing.for_driver();
    grading.max_steps = arguments.max_steps;
    grading.max_bits = arguments.max_bits;
    grading.ram = arguments.ram;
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

fn find_submissions(paths: &[PathBuf]) -> Staged<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        if path.symlink_metadata().is_err() {
            let cause = "there is no such file or folder".into();
            return Err(input::unreadable(&path.to_string_lossy(), cause));
        }
        if path.is_dir() {
            add_folder(path, &mut found);
        } else {
            found.push(path.clone());
        }
    }
    Ok(found)
}

/// Adds the files under a folder, in order of name. A link to a folder, or a folder that cannot be
/// listed, is kept as a file, and gets its row.
fn add_folder(folder: &Path, found: &mut Vec<PathBuf>) {
    let Ok(entries) = folder.read_dir() else {
        found.push(folder.to_owned());
        return;
    };
    let mut entries: Vec<DirEntry> = entries.flatten().collect();
    entries.sort_by_cached_key(DirEntry::file_name);
    for entry in entries {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            add_folder(&entry.path(), found);
        } else {
            found.push(entry.path());
        }
    }
}

fn row(model: &Model, path: &Path, arguments: &Class) -> Row {
    let name = path.to_string_lossy();
    // A pipe or a device could keep the reader waiting.
    let bytes = if path.is_file() {
        files::read(path, |start| {
            comm_driver::size_limit(&name, start, &Reading::default())
        })
    } else {
        Err("this is not a file that can be read".into())
    };
    match bytes {
        Ok(bytes) if arguments.prove => with_means(&arguments.solving, Instant::now(), |means| {
            model.grade(&name, &bytes, Some(means))
        }),
        Ok(bytes) => model.grade(&name, &bytes, None),
        Err(cause) => Row::unreadable(&name, cause),
    }
}

/// The rows are in the order of the paths, whichever thread made them.
fn in_parallel(paths: &[PathBuf], grade: impl Fn(&Path) -> Row + Sync) -> Vec<Row> {
    let next_index = AtomicUsize::new(0);
    let rows_by_index = Mutex::new(BTreeMap::new());
    let began = Instant::now();
    // Each thread takes the next path that no other has taken, until there is none.
    let work = || loop {
        let index = next_index.fetch_add(1, Ordering::Relaxed);
        let Some(path) = paths.get(index) else { break };
        let row = grade(path);
        let mut rows = rows_by_index.lock().expect("no worker panics");
        rows.insert(index, row);
        stdout::show_progress(rows.len(), paths.len(), began);
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        for _ in 1..cores.min(paths.len()) {
            // Where no thread can be had, this one does all the work.
            let _ = thread::Builder::new()
                .stack_size(WORKER_STACK)
                .spawn_scoped(scope, work);
        }
        work();
    });
    let rows = rows_by_index.into_inner().expect("no worker panics");
    rows.into_values().collect()
}
