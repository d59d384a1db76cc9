//! What a file's name tells: whether it is litter, and whose it is in a platform's download.

use comm_driver::Student;

/// What systems leave in folders, in small letters. Hidden names, such as `.DS_Store`, need no listing.
const SYSTEM_NAMES: [&str; 6] = [
    "__macosx",
    "desktop.ini",
    "thumbs.db",
    "ehthumbs.db",
    "$recycle.bin",
    "icon\r",
];

/// How editors end the names of backups, and how Windows marks a downloaded file.
const LITTER_ENDINGS: [&str; 8] = [
    "~",
    ".bak",
    ".orig",
    ".swp",
    ".swo",
    ".tmp",
    ".save",
    ":zone.identifier",
];

/// Whether a system or an editor left this, and nobody meant to hand it in. What a platform has
/// named is kept, as it may be the only trace of a student.
pub fn is_litter(name: &str) -> bool {
    let is_hidden = name.starts_with('.');
    if !is_hidden && on_platform(name).is_some() {
        return false;
    }
    let name = name.to_lowercase();
    let is_office_lock = name.starts_with("~$");
    let is_emacs_autosave = name.starts_with('#') && name.ends_with('#');
    is_hidden
        || is_office_lock
        || is_emacs_autosave
        || SYSTEM_NAMES.contains(&name.as_str())
        || LITTER_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

pub fn is_zip(name: &str) -> bool {
    without_zip(name) != name
}

/// `ana` for `ana.zip`.
pub fn without_zip(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("zip") => stem,
        _ => name,
    }
}

/// A name that a platform has made, taken apart.
pub struct PlatformName<'n> {
    pub platform: Platform,
    pub student: Student,
    /// What the student called the file. It is empty for Moodle's folders.
    pub own_name: &'n str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Platform {
    Moodle,
    Canvas,
}

pub fn on_platform(name: &str) -> Option<PlatformName<'_>> {
    on_moodle(name).or_else(|| on_canvas(name))
}

/// The folder `Ana Novak_123_assignsubmission_file_`, with or without its last `_`, or the file
/// `Ana Novak_123_assignsubmission_file_sum.comm`. Typed answers have `onlinetext` for `file`.
fn on_moodle(name: &str) -> Option<PlatformName<'_>> {
    let (owner, rest) = name.split_once("_assignsubmission_")?;
    let (student, id) = owner.rsplit_once('_')?;
    if !is_number(id) {
        return None;
    }
    let (_plugin, own_name) = rest.split_once('_').unwrap_or((rest, ""));
    Some(PlatformName {
        platform: Platform::Moodle,
        student: Student::new(student, Some(id)),
        own_name,
    })
}

/// `novakana_123_456_sum.comm` or `novakana_LATE_123_456_sum.comm`, where 123 is the student's
/// number and 456 the file's. A typed answer is `novakana_123_text.html`.
fn on_canvas(name: &str) -> Option<PlatformName<'_>> {
    let words: Vec<&str> = name.split('_').collect();
    let id_position = words.iter().skip(1).position(|word| is_number(word))? + 1;
    let own_name = match words[id_position + 1..] {
        [typed @ ("text.html" | "link.html")] => typed,
        [file_number, _, ..] if is_number(file_number) && name.contains('.') => {
            name.splitn(id_position + 3, '_').last()?
        }
        _ => return None,
    };
    let student = match &words[..id_position] {
        [student @ .., late] if !student.is_empty() && late.eq_ignore_ascii_case("late") => student,
        student => student,
    };
    Some(PlatformName {
        platform: Platform::Canvas,
        student: Student::new(&student.join("_"), Some(words[id_position])),
        own_name,
    })
}

pub fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
