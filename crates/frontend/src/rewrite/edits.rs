//! Replaces pieces of a program's text. A `Unit` is one program: a whole file, or a part of one.

use comm_isa::{Source, Span};

use crate::Unit;

/// New text for one span.
pub(super) struct Edit {
    pub span: Span,
    pub text: String,
}

/// The text of `part`, with the edits made. They lie inside it, in order, and do not overlap.
pub(super) fn edited(whole: &str, part: Span, edits: &[Edit]) -> String {
    let mut text = String::new();
    let mut copied_to = part.start as usize;
    for edit in edits {
        text += &whole[copied_to..edit.span.start as usize];
        text += &edit.text;
        copied_to = edit.span.end as usize;
    }
    text + &whole[copied_to..part.end as usize]
}

impl Unit {
    /// The unit with another text for its program. What comes before that in its file is kept, and
    /// what comes after is dropped, with the file's own warning, which may point there.
    pub(super) fn with_program_text(&self, text: &str) -> Self {
        let before = &self.source.text()[..self.part.start as usize];
        let whole = format!("{before}{text}");
        Self {
            source: Source::new(self.source.name(), &whole),
            part: Span::new(before.len(), whole.len()),
            warning: None,
            ..self.clone()
        }
    }
}
