//! Reading a file within a limit, and writing one whole or not at all.
//!
//! The commands read their programs and write their results through here. A file is normally
//! written under a temporary name and then renamed, so that a failure leaves the old one whole. The
//! rest deals with what cannot be renamed over: streams, devices, and files in a read-only folder.
//! An error is a sentence for the user.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::stdout::Stdout;

/// Enough of a file to tell its kind, on which its limit depends.
const FIRST_BYTES: usize = 4096;

/// A longer chain of links is taken for a circle, as Linux does.
const MOST_LINKS: usize = 40;

const FOLDER: &str = "this is a folder (a directory), not a file";

/// `-` names standard input or standard output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads a file. `limit` sees its first bytes, and says how many it may have. At most one more is
/// read, by which the caller can tell that the file is too large.
pub fn read(path: &Path, limit: impl Fn(&[u8]) -> usize) -> Result<Vec<u8>, String> {
    read_within(path, limit).map_err(|error| match error.kind() {
        _ if path.is_dir() => FOLDER.into(),
        ErrorKind::NotFound => "there is no such file".into(),
        kind => format!("the file cannot be read: {kind}"),
    })
}

fn read_within(path: &Path, limit: impl Fn(&[u8]) -> usize) -> io::Result<Vec<u8>> {
    let mut reader: Box<dyn Read> = if is_standard_stream(path) {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path)?)
    };
    let mut bytes = Vec::new();
    reader
        .by_ref()
        .take(FIRST_BYTES as u64)
        .read_to_end(&mut bytes)?;
    if bytes.len() == FIRST_BYTES {
        let rest = limit(&bytes) + 1 - FIRST_BYTES;
        reader.take(rest as u64).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Writes `path`, unless that is `source`. A failure leaves the old file as it was.
pub fn write(path: &Path, bytes: &[u8], source: &Path) -> Result<(), String> {
    if !is_standard_stream(path) {
        if path.is_dir() {
            return Err(FOLDER.into());
        }
        if is_same_file(path, || handle_of_source(source)) {
            return Err("this is the input file, and is not written over".into());
        }
    }
    write_to(path, bytes).map_err(|error| match error.kind() {
        ErrorKind::NotFound => "the file cannot be written: its folder does not exist".into(),
        kind => format!("the file cannot be written: {kind}"),
    })
}

/// Only a plain file is opened, as a pipe would wait for its other end.
fn handle_of(path: &Path) -> Option<Handle> {
    if !path.is_file() {
        return None;
    }
    Handle::from_path(path).ok()
}

fn handle_of_source(source: &Path) -> Option<Handle> {
    if is_standard_stream(source) {
        Handle::stdin().ok()
    } else {
        handle_of(source)
    }
}

fn is_same_file(path: &Path, other: impl FnOnce() -> Option<Handle>) -> bool {
    handle_of(path).is_some_and(|handle| Some(handle) == other())
}

fn write_to(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A file that is open as one of our streams is written through that, after what it holds.
    if is_standard_stream(path) || is_same_file(path, || Handle::stdout().ok()) {
        // A failure of standard output is reported when it is flushed.
        return Stdout.write_all(bytes).or(Ok(()));
    }
    if is_same_file(path, || Handle::stderr().ok()) {
        return io::stderr().write_all(bytes);
    }
    let target = follow_links(path)?;
    match fs::metadata(&target) {
        // A device, a pipe or an open descriptor cannot be replaced.
        Ok(existing) if !existing.is_file() || is_descriptor(&target) => {
            File::options().append(true).open(path)?.write_all(bytes)
        }
        Ok(existing) => rewrite(&target, bytes, &existing),
        Err(_) => replace(&target, bytes, None),
    }
}

/// The name that a chain of links ends in, whether or not there is such a file yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = folder_of(&path).join(next),
            _ => return Ok(path),
        }
    }
    // The system has the right error for a circle of links.
    fs::metadata(&path)?;
    Ok(path)
}

/// Whether the path names an open file by its number, as `/dev/fd/3` does.
fn is_descriptor(path: &Path) -> bool {
    let Ok(folder) = fs::canonicalize(folder_of(path)) else {
        return false;
    };
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// Writes a file that exists. It is the file's own permissions that decide, and not its folder's.
fn rewrite(target: &Path, bytes: &[u8], existing: &Metadata) -> io::Result<()> {
    if existing.permissions().readonly() {
        return Err(ErrorKind::PermissionDenied.into());
    }
    // Opening it is the sure way to learn whether we may write it.
    drop(File::options().write(true).open(target)?);
    match replace(target, bytes, Some(existing)) {
        Err(error)
            if [ErrorKind::PermissionDenied, ErrorKind::ResourceBusy].contains(&error.kind()) =>
        {
            overwrite(target, bytes)
        }
        replaced => replaced,
    }
}

/// Makes a new file, and gives it the name in one move.
fn replace(target: &Path, bytes: &[u8], existing: Option<&Metadata>) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    // A temporary file is private by default; this one becomes an ordinary file, under the umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".comm").tempfile_in(folder_of(target))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    write_durably(file.as_file_mut(), bytes)?;
    file.persist(target)?;
    Ok(())
}

/// Where no new file can be made, writes into the old one, and puts its bytes back if that fails.
fn overwrite(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::read(target)?;
    let mut file = File::options().write(true).open(target)?;
    let written = fill(&mut file, bytes);
    if written.is_err() {
        let _ = fill(&mut file, &old);
    }
    written
}

/// Makes `bytes` the whole of the file. Its length is set even if the write fails.
fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    let written = write_durably(file, bytes);
    let cut = file.set_len(bytes.len() as u64);
    written.and(cut)
}

/// Without the sync, a crash after the rename could leave the name on an empty file.
fn write_durably(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_all()
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_is_not_done_until_it_is_synced() {
    // A pipe takes the bytes, and refuses the sync.
    let (_reader, writer) = io::pipe().unwrap();
    let mut pipe = File::from(std::os::fd::OwnedFd::from(writer));
    assert_eq!(
        write_durably(&mut pipe, b"code").unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}
