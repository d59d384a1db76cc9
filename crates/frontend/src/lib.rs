//! From a file's bytes to a verified module.
//!
//! [`decode`] makes text of the bytes. A [`Unit`] is one program in that text. Its language's
//! parser builds the tree that all languages share, which is checked and then compiled.
//!
//! ```
//! use comm_frontend::{Language, Options, Source, Unit};
//! use comm_vm::{Engine, Limits, Machine};
//!
//! let source = Source::new("power.comm", "p := 1 ; while 0 < n do p := 2 * p ; n := n - 1 done");
//! let module = Unit::new(source, Language::Comm).compile(&Options::default())?.value;
//! let mut limits = Limits::default();
//! limits.steps = Some(10_000);
//! let mut machine = Machine::new(&module, limits)?;
//! machine.set("n", &[100.into()])?;
//! machine.run(Engine::Fast, &mut std::io::stdout())?;
//! assert_eq!(machine.global("p").unwrap().to_string(), "1267650600228229401496703205376");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod check;
mod codegen;
mod course;
mod decode;
mod diagnostic;
mod languages;
mod optimize;
mod outline;
mod render;
mod scope;
mod suggest;
mod syntax;
mod unit;
mod warn;

// The trees and their printer are shared with the semantics. They are not a stable interface.
#[doc(hidden)]
pub mod ast;
#[doc(hidden)]
pub mod lambda;
#[doc(hidden)]
pub mod print;

pub use comm_isa::{Source, Span, Verified};
pub use course::{CourseFile, CourseFormat};
pub use decode::{Decoded, MAX_SOURCE_BYTES, decode, document_error};
pub use diagnostic::{Accepted, Diagnostic, Label, Rejected, Severity};
pub use languages::Language;
#[doc(hidden)]
pub use suggest::closest;
#[doc(hidden)]
pub use unit::PromptEntry;
pub use unit::{Options, Unit};
pub use warn::overwritten_inputs;
