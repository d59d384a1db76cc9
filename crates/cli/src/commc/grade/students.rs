//! Sorts a download's files by student, for `--task`.
//!
//! Moodle and Canvas put the student's name into the name of each file or folder. Otherwise each
//! folder or zip in the class's folder is one student's. A *wrapper* is a folder that only holds the
//! class's, as `hw1` does in `hw1.zip/hw1/ana/sum.comm`.

use std::collections::BTreeMap;

use comm_driver::Student;

use super::entry::{Content, Entry};
use super::names::{self, Platform, PlatformName};
use super::task::{HandedIn, Sort, Task, sort_of};

/// Who handed in what.
#[derive(Default)]
pub struct Roster<'e> {
    pub students: BTreeMap<Student, Work<'e>>,
    /// The files that are no student's.
    pub strays: Vec<&'e Entry>,
}

/// What one student handed in.
pub struct Work<'e> {
    /// The path of the student's first folder or file.
    pub path: &'e str,
    pub files: Vec<HandedIn<'e>>,
}

impl<'e> Roster<'e> {
    /// `named` has an entry for each path on the command line.
    pub fn new(named: &'e [Entry], task: &Task<'_>) -> Self {
        let mut roster = Self::default();
        for entry in named {
            if let Some(name) = platform_name(entry) {
                roster.add_from_platform(entry, name);
            } else if !is_class(entry, task) {
                roster.add(Student::new(names::without_zip(&entry.path), None), entry);
            } else if named.len() == 1 {
                roster.add_class(entry, "");
            } else {
                // Two classes may each have a folder `ana`.
                let prefix = format!("{}/", entry.path.trim_end_matches('/'));
                roster.add_class(entry, &prefix);
            }
        }
        roster
    }

    /// `prefix` goes before the names of students who are known only by their folders.
    fn add_class(&mut self, class: &'e Entry, prefix: &str) {
        let wrapped = wrapped_class(class);
        for entry in class.children() {
            let is_work = matches!(entry.content, Content::Folder(_) | Content::Unopened(_));
            let is_wrapped = wrapped.is_some() && entry.is_folder();
            if let Some(name) = platform_name(entry) {
                self.add_from_platform(entry, name);
            } else if is_wrapped || is_download(entry) {
                self.add_class(entry, prefix);
            } else if is_work || is_program(entry) {
                let name = format!("{prefix}{}", names::without_zip(&entry.name));
                self.add(Student::new(&name, None), entry);
            } else {
                self.strays.push(entry);
            }
        }
    }

    fn add_from_platform(&mut self, entry: &'e Entry, name: PlatformName<'e>) {
        if entry.is_folder() {
            return self.add(name.student, entry);
        }
        let work = self.work_of(name.student, entry);
        if !names::is_litter(name.own_name) {
            work.files.push(HandedIn {
                entry,
                name: name.own_name,
                renamed_by: Some(name.platform),
            });
        }
    }

    fn add(&mut self, student: Student, entry: &'e Entry) {
        let files = entry.files().into_iter().map(HandedIn::under_own_name);
        self.work_of(student, entry).files.extend(files);
    }

    fn work_of(&mut self, student: Student, entry: &'e Entry) -> &mut Work<'e> {
        self.students.entry(student).or_insert_with(|| Work {
            path: &entry.path,
            files: Vec::new(),
        })
    }
}

fn platform_name(entry: &Entry) -> Option<PlatformName<'_>> {
    names::on_platform(&entry.name)
}

fn is_program(entry: &Entry) -> bool {
    let is_plain_text = entry.name.to_lowercase().ends_with(".txt") || !entry.name.contains('.');
    sort_of(&entry.name) == Sort::Source && !is_plain_text
}

/// Whether a folder that the command line names is a class's, and not one student's.
fn is_class(folder: &Entry, task: &Task<'_>) -> bool {
    let children = folder.children();
    if children.iter().any(|child| platform_name(child).is_some()) {
        return true;
    }
    let mut has_folders = false;
    let mut has_own_answer = false;
    for child in children {
        let mut files = child.files().into_iter().map(HandedIn::under_own_name);
        let has_answer = files.any(|file| task.fits(&file));
        if child.is_folder() && has_answer {
            return true;
        }
        has_folders |= child.is_folder();
        has_own_answer |= has_answer;
    }
    has_folders && !has_own_answer
}

/// Whether a platform has named what is in a folder. A student's own `sheet_1_2_notes.pdf` looks
/// like Canvas's work, so there most of the names must agree.
fn is_download(folder: &Entry) -> bool {
    let mut from_canvas = 0;
    for name in folder.children().iter().filter_map(platform_name) {
        match name.platform {
            Platform::Moodle => return true,
            Platform::Canvas => from_canvas += 1,
        }
    }
    2 * from_canvas > folder.children().len()
}

/// If the folder is a wrapper, the one folder in it.
fn wrapped_class(folder: &Entry) -> Option<&Entry> {
    let [only] = subfolders(folder)[..] else {
        return None;
    };
    let holds_students = subfolders(only).len() > 1 || is_download(only);
    if holds_students || wrapped_class(only).is_some() {
        Some(only)
    } else {
        None
    }
}

fn subfolders(folder: &Entry) -> Vec<&Entry> {
    let children = folder.children().iter();
    children.filter(|child| child.is_folder()).collect()
}
