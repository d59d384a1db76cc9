//! Exchanges names throughout a program.
//!
//! To call the input `x` by the name `n`, it is not enough to write `n` for `x`: the program may
//! have an `n` of its own. So that becomes `x`, and `n := x + 1` turns into `x := n + 1`.

use super::edits::{Edit, edited};
use crate::Unit;
use crate::ast::normalized;
use crate::syntax::{NAME, tokenize};

impl Unit {
    /// The same program, in which each of the two names stands where the other stood.
    #[doc(hidden)]
    #[must_use]
    pub fn with_names_exchanged(&self, one: &str, other: &str) -> Self {
        let whole = self.source.text();
        let mut edits = Vec::new();
        for token in tokenize(whole, self.part, self.language.lexicon()) {
            if token.kind != NAME {
                continue;
            }
            let name = normalized(token.text(whole));
            let span = token.span;
            if name == one {
                let text = other.to_owned();
                edits.push(Edit { span, text });
            } else if name == other {
                let text = one.to_owned();
                edits.push(Edit { span, text });
            }
        }
        self.with_program_text(&edited(whole, self.part, &edits))
    }
}
