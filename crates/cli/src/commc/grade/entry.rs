//! The files that were handed in, as a tree in which a zip is one more folder.

use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;

use comm_driver::{Kind, Language, Reading};
use zip::{CompressionMethod, ZipArchive};

use crate::host::files;

/// A zip in memory. Its clones share the bytes, so each thread can read with its own.
pub type Archive = ZipArchive<Cursor<Arc<[u8]>>>;

pub const ENCRYPTED: &str = "it is encrypted: zip it again without a password";

/// A file or a folder.
pub struct Entry {
    /// The last part of its path.
    pub name: String,
    /// As it is shown, such as `class.zip/ana/sum.comm`.
    pub path: String,
    pub content: Content,
}

pub enum Content {
    /// A folder or a zip, with its entries in order of name.
    Folder(Vec<Entry>),
    OnDisk(PathBuf),
    /// A file in a zip, which is unpacked only if it is read.
    Zipped {
        archive: Archive,
        index: usize,
    },
    /// A folder or a zip that cannot be listed, and why.
    Unopened(String),
}

impl Entry {
    /// What is directly inside. A file has nothing.
    pub fn children(&self) -> &[Entry] {
        match &self.content {
            Content::Folder(children) => children,
            _ => &[],
        }
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.content, Content::Folder(_))
    }

    /// Everything at any depth that is not a folder. For a file, that is itself.
    pub fn files(&self) -> Vec<&Entry> {
        if self.is_folder() {
            self.children().iter().flat_map(Entry::files).collect()
        } else {
            vec![self]
        }
    }

    /// Reads a program. Of one that is too large, just enough is read for the driver to refuse it.
    pub fn read_program(&self) -> Result<Vec<u8>, String> {
        // A file whose name shows no language is still read as source.
        let mut as_source = Reading::default();
        as_source.kind = Some(Kind::Source(Language::Comm));
        let source_limit = comm_driver::size_limit(&self.path, &[], &as_source);
        let own_limit = comm_driver::size_limit(&self.path, &[], &Reading::default());
        self.read(own_limit.max(source_limit))
    }

    /// Reads at most one byte more than `limit`, by which the caller can tell that there is more.
    pub fn read(&self, limit: usize) -> Result<Vec<u8>, String> {
        match &self.content {
            // A pipe or a device could keep the reader waiting.
            Content::OnDisk(path) if path.is_file() => files::read(path, |_| limit),
            Content::OnDisk(_) | Content::Folder(_) => {
                Err("this is not a file that can be read".into())
            }
            Content::Zipped { archive, index } => unpack(archive.clone(), *index, limit)
                .map_err(|cause| format!("the file cannot be unpacked, as {cause}")),
            Content::Unopened(cause) => Err(cause.clone()),
        }
    }
}

fn unpack(mut archive: Archive, index: usize, limit: usize) -> Result<Vec<u8>, &'static str> {
    const DAMAGED: &str = "it is damaged";
    let listed = archive.by_index_data(index).map_err(|_| DAMAGED)?;
    if listed.encrypted() {
        return Err(ENCRYPTED);
    }
    if listed.is_symlink() {
        return Err("it is a link to another file");
    }
    if ![CompressionMethod::Stored, CompressionMethod::Deflated].contains(&listed.compression()) {
        return Err(
            "its compression is not the usual deflate: unpack the zip, and name the folder",
        );
    }
    let stated_size = listed.size();
    let member = archive.by_index(index).map_err(|_| DAMAGED)?;
    // The limits on a zip count the stated sizes, so a file may not be larger than it states.
    let mut bytes = Vec::new();
    let mut reader = member.take(stated_size.min(limit as u64) + 1);
    reader.read_to_end(&mut bytes).map_err(|_| DAMAGED)?;
    if bytes.len() as u64 > stated_size {
        return Err(DAMAGED);
    }
    Ok(bytes)
}
