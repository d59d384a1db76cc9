//! Decides what gets a row of the gradebook: each file, or with `--task` each student.

use comm_driver::{Diagnostic, Row, Source, Student};

use super::entry::Entry;
use super::students::Roster;
use super::task::{HandedIn, Picked, Task};
use crate::arguments::Class;
use crate::host::stdout;

/// What one row is about.
pub struct Submission<'e> {
    student: Option<Student>,
    /// What the row is called if it has no file.
    place: &'e str,
    /// The file to grade, or why there is none.
    file: Result<Picked<'e>, String>,
}

impl Submission<'_> {
    /// The name and the bytes of its file, if it has one that can be read.
    pub fn read(&self) -> Option<(&str, Vec<u8>)> {
        let entry = self.file.as_ref().ok()?.entry;
        Some((&entry.path, entry.read_program().ok()?))
    }

    /// Reads the file, and has `grade` make a row of its name and its bytes.
    pub fn row(&self, grade: impl FnOnce(&str, &[u8]) -> Row) -> Row {
        let mut row = match &self.file {
            Ok(Picked { entry, warnings }) => {
                let mut row = match entry.read_program() {
                    Ok(bytes) => grade(&entry.path, &bytes),
                    Err(cause) => Row::unreadable(&entry.path, cause),
                };
                row.warnings.extend_from_slice(warnings);
                row
            }
            Err(cause) => Row::unreadable(self.place, cause.clone()),
        };
        row.student.clone_from(&self.student);
        row
    }
}

/// `named` has an entry for each path on the command line, of which there is at least one.
pub fn find<'e>(named: &'e [Entry], arguments: &Class) -> Vec<Submission<'e>> {
    let task = Task {
        name: arguments.task.as_deref(),
    };
    if arguments.gradescope {
        vec![of_one_student(named, &task)]
    } else if task.name.is_some() {
        of_each_student(named, &task)
    } else {
        named.iter().flat_map(Entry::files).map(of_file).collect()
    }
}

fn of_file(entry: &Entry) -> Submission<'_> {
    let warnings = Vec::new();
    Submission {
        student: None,
        place: &entry.path,
        file: Ok(Picked { entry, warnings }),
    }
}

fn of_one_student<'e>(named: &'e [Entry], task: &Task<'_>) -> Submission<'e> {
    let files = named.iter().flat_map(Entry::files);
    let files: Vec<HandedIn<'e>> = files.map(HandedIn::under_own_name).collect();
    Submission {
        student: None,
        place: &named[0].path,
        file: task.pick(&files),
    }
}

fn of_each_student<'e>(named: &'e [Entry], task: &Task<'_>) -> Vec<Submission<'e>> {
    let roster = Roster::new(named, task);
    for stray in roster.strays {
        warn(stray, "is no student's, and is skipped");
    }
    for folder in roster.possible_groups {
        warn(
            folder,
            "is taken for one student's: if it holds a group, grade it on its own",
        );
    }
    let mut submissions = Vec::new();
    for (student, work) in roster.students {
        submissions.push(Submission {
            student: Some(student),
            place: work.path,
            file: task.pick(&work.files),
        });
    }
    submissions
}

fn warn(entry: &Entry, remark: &str) {
    let warning = Diagnostic::warning(format!("`{}` {remark}", entry.path));
    stdout::note(&warning.render(&Source::new(&entry.path, ""), stdout::has_colour()));
}
