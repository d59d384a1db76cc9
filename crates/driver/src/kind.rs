//! Tells from a file's extension what it holds: source in one of the languages, assembly, bytecode,
//! or a *course file*, which is Maude or Prolog with programs inside. `load.rs` chooses by this how
//! to read the file, and how large it may be.

use std::path::{Path, PathBuf};

use comm_frontend::{CourseFormat, Language, MAX_SOURCE_BYTES};

/// More than the bytecode or the listing that the largest source compiles to.
const MAX_COMPILED_BYTES: usize = 1 << 30;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// One program.
    Source(Language),
    /// Maude or Prolog, with programs inside.
    Course(CourseFormat),
    /// The machine's instructions as text.
    Assembly,
    /// A .bc file.
    Bytecode,
}

const OTHER_KINDS: [(&str, Kind); 4] = [
    ("maude", Kind::Course(CourseFormat::Maude)),
    ("pl", Kind::Course(CourseFormat::Prolog)),
    ("asm", Kind::Assembly),
    ("bc", Kind::Bytecode),
];

impl Kind {
    /// The extensions, which are also the values of `--lang`.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Language::ALL
            .iter()
            .map(|language| language.extension())
            .chain(OTHER_KINDS.map(|(name, _)| name))
    }

    /// The kind with this extension, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        if let Some(language) = Language::from_extension(name) {
            return Some(Self::Source(language));
        }
        let (_, kind) = OTHER_KINDS
            .into_iter()
            .find(|(other, _)| other.eq_ignore_ascii_case(name))?;
        Some(kind)
    }

    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    pub(crate) fn is_compiled(self) -> bool {
        matches!(self, Self::Assembly | Self::Bytecode)
    }

    pub(crate) fn size_limit(self) -> usize {
        if self.is_compiled() {
            MAX_COMPILED_BYTES
        } else {
            MAX_SOURCE_BYTES
        }
    }
}

/// `sum.comm` for `sum.comm.txt`, as Notepad saves it. Any other path is unchanged.
pub fn without_txt(path: &Path) -> PathBuf {
    let inner = path.with_extension("");
    let ends_in_txt = path
        .extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("txt"));
    if ends_in_txt && Kind::of_path(&inner).is_some() {
        inner
    } else {
        path.to_owned()
    }
}
