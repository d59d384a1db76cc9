//! From a file's bytes to the text of its programs.

mod course;
mod decode;
mod encoding;

pub use course::{CourseFile, CourseFormat};
pub use decode::{Decoded, MAX_SOURCE_BYTES, decode, document_error};
