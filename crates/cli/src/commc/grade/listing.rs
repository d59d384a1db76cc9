//! Lists the folders and zips that the command line names, as trees of entries.
//!
//! Nothing is unpacked onto the disk. A zip that is named on the command line is a *download*, and
//! if it cannot be opened, nothing is graded. A zip found inside a folder or a download is a
//! student's own. If that cannot be opened, it stays in the tree with the reason, and gets a row.
//! *Litter* is what systems and editors leave beside a person's files, and is left out.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use comm_driver::{Diagnostic, Source, Staged};
use unicode_normalization::UnicodeNormalization;

use super::entry::{Archive, Content, ENCRYPTED, Entry};
use super::names;
use crate::host::stdout;
use crate::input;

/// Round bounds on the memory and the time that zips can take.
#[derive(Clone, Copy)]
struct Limits {
    /// On a zip's own size, and on the sum of its files' sizes.
    mebibytes: usize,
    files: usize,
}

/// It also bounds all the students' zips together.
const DOWNLOAD: Limits = Limits {
    mebibytes: 512,
    files: 50_000,
};
const STUDENTS_ZIP: Limits = Limits {
    mebibytes: 64,
    files: 5_000,
};

/// A zip can hold itself, so zips are opened only this many deep.
const DEEPEST_ZIP: usize = 3;

/// It bounds our recursion. What is left of a longer path in a zip counts as the file's name.
const DEEPEST_FOLDER: usize = 32;

/// An entry for each path. The `excluded` files are the teacher's, and are left out of folders.
pub fn list(paths: &[PathBuf], excluded: &[&Path]) -> Staged<Vec<Entry>> {
    let mut lister = Lister {
        excluded: excluded
            .iter()
            .flat_map(|path| path.canonicalize())
            .collect(),
        students_zips: Usage::default(),
    };
    let mut entries = Vec::new();
    for path in paths {
        let entry = lister.named(path);
        entries.push(entry.map_err(|cause| input::unreadable(&path.to_string_lossy(), cause))?);
    }
    Ok(entries)
}

struct Lister {
    excluded: Vec<PathBuf>,
    students_zips: Usage,
}

/// What zips hold.
#[derive(Default)]
struct Usage {
    bytes: u64,
    files: usize,
}

/// A file or a folder as a zip lists it.
struct Member {
    /// The parts of its path.
    parts: Vec<String>,
    /// Its place in the zip. A folder needs none.
    index: Option<usize>,
}

impl Lister {
    fn named(&mut self, path: &Path) -> Result<Entry, String> {
        if path.symlink_metadata().is_err() {
            return Err("there is no such file or folder".into());
        }
        let mut entry = on_disk(path);
        if path.is_dir() {
            entry.content = self.folder(path);
        } else if names::is_zip(&entry.name) {
            let (archive, _) = open(&entry, DOWNLOAD)
                .map_err(|cause| format!("the zip cannot be read, as {cause}"))?;
            entry.content = self.zip(&archive, &entry.path, 1);
        }
        // Which students came too late to be opened would depend on their names, so none is graded.
        if let Err(cause) = DOWNLOAD.check(&self.students_zips) {
            return Err(format!("the zips in it cannot all be read, as {cause}"));
        }
        Ok(entry)
    }

    /// A link to a folder is not followed. It is kept as a file, and gets its row.
    fn folder(&mut self, folder: &Path) -> Content {
        let listing = match folder.read_dir() {
            Ok(listing) => listing,
            Err(error) => {
                return Content::Unopened(format!("the folder cannot be read: {}", error.kind()));
            }
        };
        let mut children = Vec::new();
        for found in listing.flatten() {
            let path = found.path();
            let mut child = on_disk(&path);
            if names::is_litter(&child.name) || self.is_excluded(&path) {
                continue;
            }
            if found.file_type().is_ok_and(|kind| kind.is_dir()) {
                child.content = self.folder(&path);
            } else {
                self.open_if_zip(&mut child, 0);
            }
            children.push(child);
        }
        children.sort_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
        Content::Folder(children)
    }

    fn is_excluded(&self, path: &Path) -> bool {
        let mut excluded = self.excluded.iter();
        excluded.any(|own| {
            own.file_name() == path.file_name()
                && path.canonicalize().is_ok_and(|full| full == *own)
        })
    }

    /// Makes a folder of a student's zip, which lies inside `depth` others.
    fn open_if_zip(&mut self, entry: &mut Entry, depth: usize) {
        if !names::is_zip(&entry.name) || DOWNLOAD.check(&self.students_zips).is_err() {
            return;
        }
        let opened = if depth < DEEPEST_ZIP {
            open(entry, STUDENTS_ZIP)
        } else {
            Err(format!("it lies inside {DEEPEST_ZIP} others"))
        };
        entry.content = match opened {
            Ok((archive, usage)) => {
                self.students_zips.bytes += usage.bytes;
                self.students_zips.files += usage.files;
                self.zip(&archive, &entry.path, depth + 1)
            }
            Err(cause) => Content::Unopened(format!("the zip cannot be read, as {cause}")),
        };
    }

    fn zip(&mut self, archive: &Archive, path: &str, depth: usize) -> Content {
        if archive.has_duplicate_names() {
            let title = format!("`{path}` has files of the same path, of which the last is read");
            let warning = Diagnostic::warning(title);
            stdout::note(&warning.render(&Source::new(path, ""), stdout::has_colour()));
        }
        let mut members = members(archive);
        members.sort_by(|a, b| a.parts.cmp(&b.parts));
        let mut children = nest(archive, &members, path, 0);
        self.open_zips_among(&mut children, depth);
        Content::Folder(children)
    }

    fn open_zips_among(&mut self, entries: &mut [Entry], depth: usize) {
        for entry in entries {
            match &mut entry.content {
                Content::Folder(children) => self.open_zips_among(children, depth),
                _ => self.open_if_zip(entry, depth),
            }
        }
    }
}

impl Limits {
    fn bytes(self) -> usize {
        self.mebibytes << 20
    }

    fn check(self, usage: &Usage) -> Result<(), String> {
        let excess = if usage.files > self.files {
            format!("{} files", self.files)
        } else if usage.bytes > self.bytes() as u64 {
            format!("{} MiB", self.mebibytes)
        } else {
            return Ok(());
        };
        Err(format!(
            "it holds more than the limit of {excess}: unpack it, and name the folder"
        ))
    }
}

fn on_disk(path: &Path) -> Entry {
    let name = path.file_name().unwrap_or(path.as_os_str());
    Entry {
        // macOS keeps a letter and its accent apart, where other systems join them.
        name: name.to_string_lossy().nfc().collect(),
        path: path.to_string_lossy().into(),
        content: Content::OnDisk(path.to_owned()),
    }
}

/// Reads a zip and its list of files, and unpacks none of them.
fn open(entry: &Entry, limits: Limits) -> Result<(Archive, Usage), String> {
    const DAMAGED: &str = "it is damaged, cut short, or no zip at all";
    let bytes = entry.read(limits.bytes())?;
    let packed_size = bytes.len() as u64;
    let mut usage = Usage {
        bytes: packed_size,
        files: 0,
    };
    limits.check(&usage)?;

    let archive = Archive::new(Cursor::new(bytes.into())).map_err(|_| DAMAGED)?;
    let mut unpacked_size: u64 = 0;
    let mut encrypted_files = 0;
    let mut plain_files = 0;
    for index in 0..archive.len() {
        let member = archive.by_index_data(index).map_err(|_| DAMAGED)?;
        unpacked_size = unpacked_size.saturating_add(member.size());
        if member.encrypted() {
            encrypted_files += 1;
        } else if !member.is_dir() {
            plain_files += 1;
        }
    }
    if encrypted_files > 0 && plain_files == 0 {
        return Err(ENCRYPTED.into());
    }
    usage.bytes = packed_size.max(unpacked_size);
    usage.files = archive.len();
    limits.check(&usage)?;
    Ok((archive, usage))
}

/// What a zip lists, without the litter. A name that is not UTF-8 is read as code page 437.
fn members(archive: &Archive) -> Vec<Member> {
    // Some programs for Windows write its own separator.
    const SEPARATORS: [char; 2] = ['/', '\\'];
    let mut members = Vec::new();
    for (index, path) in archive.file_names().enumerate() {
        let path = path.unwrap_or_else(|_| format!("file {index}").into());
        let mut parts: Vec<String> = Vec::new();
        let mut is_file = !path.ends_with(SEPARATORS);
        for part in path.splitn(DEEPEST_FOLDER, SEPARATORS) {
            if matches!(part, "" | "." | "..") {
                continue;
            }
            // The folders around litter are kept, as one may be all that a student has.
            if names::is_litter(part) {
                is_file = false;
                break;
            }
            parts.push(part.nfc().collect());
        }
        if !parts.is_empty() {
            let index = is_file.then_some(index);
            members.push(Member { parts, index });
        }
    }
    members
}

/// The entries of one folder of a zip. The `members` are sorted, and their first `level` parts are
/// that folder's path.
fn nest(archive: &Archive, members: &[Member], folder: &str, level: usize) -> Vec<Entry> {
    let mut entries = Vec::new();
    for namesakes in members.chunk_by(|a, b| a.parts[level] == b.parts[level]) {
        let name = &namesakes[0].parts[level];
        let path = format!("{folder}/{name}");
        let inner_start = namesakes.partition_point(|member| member.parts.len() == level + 1);
        let (ending_here, inner) = namesakes.split_at(inner_start);

        let mut contents = Vec::new();
        for index in ending_here.iter().filter_map(|member| member.index) {
            let archive = archive.clone();
            contents.push(Content::Zipped { archive, index });
        }
        if contents.is_empty() || !inner.is_empty() {
            contents.push(Content::Folder(nest(archive, inner, &path, level + 1)));
        }
        entries.extend(contents.into_iter().map(|content| Entry {
            name: name.clone(),
            path: path.clone(),
            content,
        }));
    }
    entries
}
