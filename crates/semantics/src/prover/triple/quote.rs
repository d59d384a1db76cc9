//! Quotes assertions, loops and values for the explanation of a proof, each short enough for part
//! of one line. The prover knows a variable as an [`Atom`], whose spelling is kept in [`Terms`].

use comm_frontend::{Source, Span};
use comm_logic::{Atom, Integer, Terms, Valuation};

/// Of a longer assertion, or a longer value, only the beginning is quoted.
const LONGEST_QUOTE: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Quoter<'q, 'b> {
    pub terms: &'q Terms<'b>,
    pub source: &'q Source,
}

impl Quoter<'_, '_> {
    pub fn line(&self, span: Span) -> usize {
        self.source.line_of(span.start)
    }

    /// `{ x > 0 } on line 3`
    pub fn assertion(&self, span: Span) -> String {
        format!("{} on line {}", self.text(span), self.line(span))
    }

    /// `` `while i < n` on line 3 ``. The test is given as two loops may share a line.
    pub fn the_loop(&self, span: Span) -> String {
        let text = self.text(span);
        let head = text
            .split_once(" do ")
            .map_or(&text[..], |(head, _body)| head);
        format!("`{head}` on line {}", self.line(span))
    }

    pub fn name(&self, name: Atom) -> String {
        self.terms.show(&name.into())
    }

    /// `x = 1, y = 2`, for those of the names that have values.
    pub fn values(&self, names: impl IntoIterator<Item = Atom>, values: &Valuation) -> String {
        let mut equations = Vec::new();
        for name in names {
            if let Some(value) = values.get(&name) {
                equations.push(equation(&self.name(name), value));
            }
        }
        equations.join(", ")
    }

    fn text(&self, span: Span) -> String {
        let words: Vec<&str> = self.source.text()[span.range()]
            .split_whitespace()
            .collect();
        clipped(&words.join(" "))
    }
}

pub(super) fn equation(name: &str, value: &Integer) -> String {
    format!("{name} = {}", clipped(&value.to_string()))
}

/// A control character could move a terminal's cursor, so it becomes a space.
fn clipped(text: &str) -> String {
    let mut clipped = String::new();
    for (count, character) in text.chars().enumerate() {
        if count == LONGEST_QUOTE {
            clipped.push('…');
            break;
        }
        clipped.push(if character.is_control() {
            ' '
        } else {
            character
        });
    }
    clipped
}
