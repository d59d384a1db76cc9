//! Picks, among one student's files, the answer to the task that `--task` names.
//!
//! A name *fits* if it has the task's letters and digits: `Task 1.comm.txt` fits `task1`. So does a
//! *numbered copy*, which is `task1 (2).comm` from a browser and `task1-2.comm` from Canvas. Where
//! no file fits, or several that differ, nothing is picked, and the student's row says so.

use comm_driver::Kind;
use unicode_normalization::UnicodeNormalization;

use super::entry::{Content, Entry};
use super::names::{self, Platform};

/// A message lists at most this many files, so that it stays a line.
const MOST_LISTED: usize = 5;

/// A file of one student's.
#[derive(Clone, Copy)]
pub struct HandedIn<'e> {
    pub entry: &'e Entry,
    /// What the student called it.
    pub name: &'e str,
    /// The platform that has renamed it, if any has.
    pub renamed_by: Option<Platform>,
}

/// The file to grade.
pub struct Picked<'e> {
    pub entry: &'e Entry,
    /// What the teacher should know about the choice.
    pub warnings: Vec<String>,
}

/// Without a name, every file fits.
pub struct Task<'t> {
    pub name: Option<&'t str>,
}

/// What an extension says of a file. Only files of the first sort that a student has are
/// considered, so `sum.comm` is not in doubt for the `sum.bc` or the `sum.pdf` beside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    Source,
    Compiled,
    Other,
}

impl<'e> HandedIn<'e> {
    pub fn under_own_name(entry: &'e Entry) -> Self {
        Self {
            entry,
            name: &entry.name,
            renamed_by: None,
        }
    }

    /// The name's stem without the number of a copy, if it ends in one.
    fn original_stem(&self) -> Option<&str> {
        let (stem, _) = split_extensions(self.name);
        let (original, number) = match stem.strip_suffix(')') {
            Some(unclosed) => unclosed.rsplit_once('(')?,
            None if self.renamed_by == Some(Platform::Canvas) => stem.rsplit_once('-')?,
            None => return None,
        };
        // Canvas numbers `sum.comm.txt` as `sum.comm-1.txt`.
        names::is_number(number).then_some(split_extensions(original).0)
    }
}

impl Task<'_> {
    pub fn fits(&self, file: &HandedIn<'_>) -> bool {
        self.is_named_by(file.name)
            || file
                .original_stem()
                .is_some_and(|stem| self.is_named_by(stem))
    }

    fn is_named_by(&self, file_name: &str) -> bool {
        self.name
            .is_none_or(|task| spelling(task) == spelling(file_name))
    }

    /// The one file that fits, or why there is none.
    pub fn pick<'e>(&self, files: &[HandedIn<'e>]) -> Result<Picked<'e>, String> {
        let (unopened, files): (Vec<HandedIn<'e>>, Vec<HandedIn<'e>>) = files
            .iter()
            .partition(|file| matches!(file.entry.content, Content::Unopened(_)));
        let mut remarks = Vec::new();
        for file in unopened {
            if let Content::Unopened(cause) = &file.entry.content {
                remarks.push(format!("{}: {cause}", file.name));
            }
        }

        let fitting = self.best_fitting(&files);
        let Some(first) = fitting.first() else {
            if !files.is_empty() || remarks.is_empty() {
                remarks.insert(0, self.none_fits(&files));
            }
            return Err(remarks.join("; "));
        };
        if !are_identical(&fitting) {
            return Err(self.several_fit(&fitting));
        }
        if fitting.len() > 1 {
            remarks.push(format!(
                "these are the same, and count once: {}",
                listed(&fitting)
            ));
        } else if let Some(task) = self.name
            && !self.is_named_by(first.name)
        {
            remarks.push(format!("`{}` is taken for `{task}`", first.name));
        }
        Ok(Picked {
            entry: first.entry,
            warnings: remarks,
        })
    }

    fn best_fitting<'e>(&self, files: &[HandedIn<'e>]) -> Vec<HandedIn<'e>> {
        let mut fitting = files.to_vec();
        fitting.retain(|file| self.fits(file));
        let best_sort = fitting.iter().map(|file| sort_of(file.name)).min();
        fitting.retain(|file| Some(sort_of(file.name)) == best_sort);
        fitting
    }

    fn none_fits(&self, files: &[HandedIn<'_>]) -> String {
        match self.name {
            Some(task) if !files.is_empty() => {
                format!("no file fits `{task}`, among {}", listed(files))
            }
            _ => "no file was handed in".into(),
        }
    }

    fn several_fit(&self, files: &[HandedIn<'_>]) -> String {
        let which = match self.name {
            Some(task) => format!("fit `{task}`"),
            None => "could be the answer".into(),
        };
        format!(
            "several files {which}, so none is graded: {}",
            listed(files)
        )
    }
}

pub fn sort_of(name: &str) -> Sort {
    split_extensions(name).1
}

/// `sum` and `Source` for `sum.comm.txt`. A name with no extension may be source too.
fn split_extensions(name: &str) -> (&str, Sort) {
    let Some((stem, extension)) = name.rsplit_once('.') else {
        return (name, Sort::Source);
    };
    let sort = match Kind::named(extension) {
        Some(Kind::Bytecode | Kind::Assembly) => Sort::Compiled,
        Some(_) => Sort::Source,
        None if extension.eq_ignore_ascii_case("txt") => Sort::Source,
        // The end of `task1.2` or of `1. task` is no extension.
        None if !extension.starts_with(char::is_alphabetic) => return (name, Sort::Source),
        None => Sort::Other,
    };
    match stem.rsplit_once('.') {
        Some((inner_stem, inner)) if Kind::named(inner).is_some() => (inner_stem, sort),
        _ => (stem, sort),
    }
}

/// A stem's letters, made small, and its digits. Two numbers stay apart, as task 1.1 is not task 11.
fn spelling(name: &str) -> String {
    let (stem, _) = split_extensions(name);
    let stem: String = stem.to_lowercase().nfc().collect();
    let mut spelling = String::new();
    for word in stem.split(|character: char| !character.is_alphanumeric()) {
        if spelling.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            spelling.push('.');
        }
        spelling += word;
    }
    spelling
}

fn are_identical(files: &[HandedIn<'_>]) -> bool {
    let [first, others @ ..] = files else {
        return true;
    };
    if others.is_empty() {
        return true;
    }
    let bytes = first.entry.read_program();
    bytes.is_ok()
        && others
            .iter()
            .all(|other| other.entry.read_program() == bytes)
}

/// Files of one name are told apart by their paths.
fn listed(files: &[HandedIn<'_>]) -> String {
    let mut shown = Vec::new();
    for file in files.iter().take(MOST_LISTED) {
        let namesakes = files.iter().filter(|other| other.name == file.name).count();
        shown.push(if namesakes > 1 {
            &file.entry.path
        } else {
            file.name
        });
    }
    if files.len() > MOST_LISTED {
        shown.push("…");
    }
    shown.join(", ")
}
