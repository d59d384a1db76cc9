//! Sorts a download's files by student, for `--task`.
//!
//! Moodle and Canvas put the student's name into the name of each file or folder. Otherwise each
//! folder or zip in the class's folder is one student's. A *wrapper* is a folder that only holds the
//! class's, as `hw1` does in `hw1.zip/hw1/ana/sum.comm`. A *group* is a folder that holds a part of
//! the class, as `mon` and `tue` do in `class/mon/ana/sum.comm` and `class/tue/bor/sum.comm`.

use std::collections::BTreeMap;

use comm_driver::Student;

use super::entry::{Content, Entry};
use super::names::{self, Platform, PlatformName};
use super::task::{HandedIn, Sort, Task, sort_of};

/// What students call the folders inside their own, leaving numbers aside.
const PARTS_OF_WORK: [&str; 24] = [
    "assignment",
    "backup",
    "bin",
    "build",
    "code",
    "doc",
    "docs",
    "draft",
    "ex",
    "exercise",
    "final",
    "homework",
    "hw",
    "lib",
    "new",
    "old",
    "part",
    "problem",
    "solution",
    "src",
    "task",
    "test",
    "tests",
    "v",
];

/// Who handed in what.
#[derive(Default)]
pub struct Roster<'e> {
    pub students: BTreeMap<Student, Work<'e>>,
    /// The files that are no student's.
    pub strays: Vec<&'e Entry>,
    /// The folders that are taken for one student's, but may be groups.
    pub possible_groups: Vec<&'e Entry>,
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
                roster.add_class(entry, "", task);
            } else {
                // Two classes may each have a folder `ana`.
                let prefix = format!("{}/", entry.path.trim_end_matches('/'));
                roster.add_class(entry, &prefix, task);
            }
        }
        roster
    }

    /// `prefix` goes before the names of students who are known only by their folders.
    fn add_class(&mut self, class: &'e Entry, prefix: &str, task: &Task<'_>) {
        let wrapped = wrapped_class(class);
        let has_groups = has_groups(class, task);
        for entry in class.children() {
            let is_work = matches!(entry.content, Content::Folder(_) | Content::Unopened(_));
            let is_wrapped = wrapped.is_some() && entry.is_folder();
            if let Some(name) = platform_name(entry) {
                self.add_from_platform(entry, name);
            } else if is_wrapped || is_download(entry) {
                self.add_class(entry, prefix, task);
            } else if has_groups && is_work && !subfolders(entry).is_empty() {
                self.add_group(entry, prefix);
            } else if is_work || is_program(entry) {
                if count_students(entry, task) > 1 {
                    self.possible_groups.push(entry);
                }
                let name = format!("{prefix}{}", names::without_zip(&entry.name));
                self.add(Student::new(&name, None), entry);
            } else {
                self.strays.push(entry);
            }
        }
    }

    fn add_group(&mut self, group: &'e Entry, prefix: &str) {
        let group_name = names::without_zip(&group.name);
        for entry in group.children() {
            if matches!(entry.content, Content::Folder(_) | Content::Unopened(_)) {
                let name = format!("{prefix}{group_name}/{}", names::without_zip(&entry.name));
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

/// Whether the folders in a class's are groups: each holds only students' folders, and some several.
fn has_groups(class: &Entry, task: &Task<'_>) -> bool {
    let groups = subfolders(class);
    for group in &groups {
        for entry in group.children() {
            let is_own_work = if entry.is_folder() {
                is_part_of_work(entry, task) || is_in_all(entry, &groups)
            } else {
                is_program(entry) || task.fits(&HandedIn::under_own_name(entry))
            };
            if is_own_work {
                return false;
            }
        }
    }
    groups.iter().any(|group| count_students(group, task) > 1)
}

/// A name that is in each folder was set for the homework, and is no student's.
fn is_in_all(entry: &Entry, folders: &[&Entry]) -> bool {
    let has_namesake = |folder: &&Entry| {
        folder
            .children()
            .iter()
            .any(|child| child.name == entry.name)
    };
    folders.iter().all(has_namesake)
}

fn is_part_of_work(folder: &Entry, task: &Task<'_>) -> bool {
    let word = letters_of(names::without_zip(&folder.name));
    let is_named_as_task =
        !word.is_empty() && task.name.is_some_and(|name| letters_of(name) == word);
    is_named_as_task || PARTS_OF_WORK.contains(&word.as_str())
}

fn letters_of(name: &str) -> String {
    name.to_lowercase().matches(char::is_alphabetic).collect()
}

/// How many of the folders in this one have source files, and could be students' by their names.
fn count_students(folder: &Entry, task: &Task<'_>) -> usize {
    let mut count = 0;
    for inner in subfolders(folder) {
        let has_source = inner
            .files()
            .iter()
            .any(|file| sort_of(&file.name) == Sort::Source);
        count += usize::from(has_source && !is_part_of_work(inner, task));
    }
    count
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
