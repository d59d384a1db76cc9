//! Assembly text, the form of a compiled program that people read and write.
//!
//! It is the listing that the original comm of the Programming Languages Zoo prints, one
//! instruction a line. *Directives*, which begin with a dot, declare what that does not have:
//!
//! ```text
//! .state          # the result is the final state
//! .var x ?        # a global that starts unset
//! .var a[10] 0    # an array of zeros
//! 000 CALL f      # addresses are optional
//! 001 SET 0
//! 002 HALT
//! .proc f         # then a `.param n` or a `.local t` for each cell of its frame
//! 003 PUSH 7
//! 004 RET
//! ```

mod parse;
mod print;

pub use parse::{AssemblyError, parse};
pub use print::Listing;
