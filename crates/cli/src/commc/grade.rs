//! `commc grade`: finds the files, and grades them on all cores.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use comm_driver::{Diagnostic, Gradebook, Grading, Model, Reading, Row, Staged, Status};

use super::proving::with_means;
use crate::arguments::Class;
use crate::host::{files, stdout};
use crate::input;
use crate::printer::{self, Printer};

const LARGEST_CASES_FILE: usize = 16 << 20;
const WORKER_STACK: usize = 8 << 20;

pub fn grade(arguments: &Class) -> Status {
    let (model, submissions) = match prepare(arguments) {
        Ok(prepared) => prepared,
        Err(mut failure) => {
            failure.status = Status::Usage;
            return Printer::new(arguments.reading.json).finish(&failure);
        }
    };
    model
        .outcome()
        .messages
        .iter()
        .for_each(|warning| stdout::note(&warning.render(stdout::has_colour())));
    let book = Gradebook::new(
        &model,
        in_parallel(&submissions, |path| row(&model, path, arguments)),
    );
    stdout::print(match arguments {
        Class { csv: true, .. } => book.to_csv(),
        _ if arguments.reading.json => book.to_json(),
        _ => book.to_text(),
    });
    printer::flushed(book.status)
}

fn prepare(arguments: &Class) -> Staged<(Model, Vec<PathBuf>)> {
    let program = input::read(
        &arguments.model,
        arguments.reading.for_driver(true),
        comm_driver::load_one,
    )?;
    let mut grading = Grading::default();
    grading.cases.clone_from(&arguments.case);
    grading.observation = arguments.observing.for_driver();
    grading.max_steps = arguments.max_steps;
    grading.max_bits = arguments.max_bits;
    grading.ram = arguments.ram;
    if let Some(path) = &arguments.cases {
        let name = path.to_string_lossy();
        let bytes = files::read(path, |_| LARGEST_CASES_FILE)
            .map_err(|cause| input::unreadable(&name, cause))?;
        if bytes.len() > LARGEST_CASES_FILE {
            return Err(input::unreadable(
                &name,
                "a file of cases may have at most 16 MiB".into(),
            ));
        }
        grading.spreadsheet = Some((name.into(), bytes));
    }
    let model = Model::new(&program, &grading)?;
    let mut submissions = Vec::new();
    for path in &arguments.submissions {
        if path.symlink_metadata().is_err() {
            return Err(input::unreadable(
                &path.to_string_lossy(),
                "there is no such file or folder".into(),
            ));
        }
        collect(path, path.is_dir(), &mut submissions);
    }
    if submissions.is_empty() {
        return Err(model.outcome().failed(
            Status::Usage,
            Diagnostic::error("there is no file to grade"),
        ));
    }
    Ok((model, submissions))
}

/// In order of name. A link to a folder, or a folder that cannot be listed, is kept as a file, and gets its row.
fn collect(path: &Path, is_folder: bool, found: &mut Vec<PathBuf>) {
    let Some(entries) = is_folder.then(|| path.read_dir().ok()).flatten() else {
        return found.push(path.to_owned());
    };
    let mut entries: Vec<_> = entries
        .flatten()
        .map(|entry| (entry.path(), entry.file_type().is_ok_and(|it| it.is_dir())))
        .collect();
    entries.sort();
    entries
        .iter()
        .for_each(|(path, is_folder)| collect(path, *is_folder, found));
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
    let next = AtomicUsize::new(0);
    let rows = Mutex::new(Vec::new());
    let began = Instant::now();
    let work = || loop {
        let at = next.fetch_add(1, Ordering::Relaxed);
        let Some(row) = paths.get(at).map(|path| grade(path)) else {
            break;
        };
        let mut rows = rows.lock().expect("no worker panics");
        rows.push((at, row));
        stdout::show_progress(rows.len(), paths.len(), began);
    };
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(paths.len())
        {
            // Where no thread can be had, this one does all the work.
            let _ = std::thread::Builder::new()
                .stack_size(WORKER_STACK)
                .spawn_scoped(scope, work);
        }
        work();
    });
    let mut rows = rows.into_inner().expect("no worker panics");
    rows.sort_by_key(|&(at, _)| at);
    rows.into_iter().map(|(_, row)| row).collect()
}
