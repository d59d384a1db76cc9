//! Reading a file within a limit, and writing one whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::stdout::Stdout;

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads at most one byte more than `limit` of the file's first bytes allows.
pub fn read(path: &Path, limit: impl Fn(&[u8]) -> usize) -> Result<Vec<u8>, String> {
    let attempt = || {
        let mut reader: Box<dyn Read> =
            if is_standard_stream(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut bytes = Vec::new();
        reader.by_ref().take(4096).read_to_end(&mut bytes)?;
        if bytes.len() == 4096 {
            reader.take((limit(&bytes) + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    attempt().map_err(|error: io::Error| match error.kind() {
        _ if path.is_dir() => "this is a folder (a directory), not a file".into(),
        io::ErrorKind::NotFound => "there is no such file".into(),
        kind => format!("the file cannot be read: {kind}"),
    })
}

/// Replaces `path` in one move, so that a failure leaves the old file as it was.
pub fn write(path: &Path, bytes: &[u8], source: &Path) -> Result<(), String> {
    if is_standard_stream(path) {
        // A failure of standard output is reported when it is flushed.
        return Stdout.write_all(bytes).or(Ok(()));
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if !is_standard_stream(source) && fs::canonicalize(source).is_ok_and(|source| source == target) {
        return Err("this is the input file, and is not written over".into());
    }
    let existing = fs::metadata(&target).ok();
    let written = match &existing {
        Some(existing) if existing.is_dir() => {
            return Err("this is a folder (a directory), not a file".into());
        }
        // A device or a pipe cannot be replaced.
        Some(existing) if !existing.is_file() => fs::write(path, bytes),
        _ => replace(&target, bytes, existing),
    };
    written.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "the file cannot be written: its folder does not exist".into(),
        kind => format!("the file cannot be written: {kind}"),
    })
}

fn replace(target: &Path, bytes: &[u8], existing: Option<fs::Metadata>) -> io::Result<()> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    // A temporary file is private by default; this one becomes an ordinary file, under the umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".comm").tempfile_in(folder)?;
    file.write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(target).map(drop).map_err(|error| error.error)
}
