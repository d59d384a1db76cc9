//! From a file's bytes to a verified module.
//!
//! [`decode`] makes text of the bytes. A [`Unit`] is one program in that text. Its language's
//! parser builds the tree that all languages share, which is checked and then compiled.
//!
//! The folders are the stages: `load`, `syntax` and `languages`, `tree`, `check` and `warn`, `codegen`.
//! To run a program as well, `comm-driver` is the shorter way.
//!
//! ```
//! use comm_frontend::{Language, Options, Source, Unit};
//!
//! let unit = Unit::new(Source::new("double.comm", "print 2 * n"), Language::Comm);
//! let module = unit.compile(&Options::default())?.value;
//! assert_eq!(module.globals[0].name, "n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod check;
mod codegen;
mod diagnostic;
mod languages;
mod load;
#[doc(hidden)]
pub mod query;
mod rewrite;
mod syntax;
mod tree;
mod unit;
mod warn;

// The trees and their printer are shared with the semantics. They are not a stable interface.
#[doc(hidden)]
pub use tree::{ast, claim, lambda, print};

#[doc(hidden)]
pub use comm_isa::printable;
pub use comm_isa::{Source, Span, Verified};
pub use diagnostic::{Accepted, Diagnostic, Label, Rejected, Severity};
#[doc(hidden)]
pub use diagnostic::{
    command_line::CommandLine,
    counted,
    phrase::Phrase,
    remedy::{Control, InputValue, Limit, Remedy, Wording},
    suggest::closest,
};
#[doc(hidden)]
pub use languages::{Glossary, read_claim};
pub use languages::{Language, Role};
pub use load::{CourseFile, CourseFormat, Decoded, MAX_SOURCE_BYTES, decode, document_error};
#[doc(hidden)]
pub use rewrite::{Harness, Spliced};
#[doc(hidden)]
pub use syntax::switch_stacks_with;
#[doc(hidden)]
pub use unit::PromptEntry;
pub use unit::{Options, Unit};
pub use warn::overwritten_inputs;
