//! Describes a language's keywords and punctuation, so that one syntax tree can be printed back in
//! whichever language it came from. Each parser defines its `Notation`, and `print.rs` and
//! `outline.rs` read it.
//!
//! For example, `repetition: ["while ", " do ", " done"]` prints a loop as `while b do c done`.

use super::operator::{Operator, UnaryOperator};

/// How a language spells the tree. An array holds the texts around and between a node's parts.
pub struct Notation {
    pub(crate) operators: &'static [(&'static str, Operator)],
    pub(crate) not: &'static str,
    /// `and(a, b)` rather than `a and b`.
    pub(crate) logic_is_functional: bool,
    /// False, and then true. Both are empty in a language that has no words for them.
    pub(crate) truths: [&'static str; 2],
    /// Before and after a number.
    pub(crate) literal: [&'static str; 2],
    pub(crate) assign: &'static str,
    pub(crate) skip: &'static str,
    /// After each statement that has no statement in it.
    pub(crate) terminator: &'static str,
    /// Between two statements.
    pub(crate) separator: &'static str,
    /// Before and after the statements of a block.
    pub(crate) block: [&'static str; 2],
    /// Before the condition, before each of the two branches, and at the end.
    pub(crate) conditional: [&'static str; 4],
    /// Before the condition, before the body, and at the end.
    pub(crate) repetition: [&'static str; 3],
    /// Between the statements and the result.
    pub(crate) before_result: &'static str,
}

impl Notation {
    /// comm's spelling, from which the others differ in places.
    pub(crate) const BASIC: Self = Self {
        operators: &[],
        not: "not ",
        logic_is_functional: false,
        truths: ["false", "true"],
        literal: ["", ""],
        assign: " := ",
        skip: "skip",
        terminator: "",
        separator: " ; ",
        block: ["(", ")"],
        conditional: ["if ", " then ", " else ", " end"],
        repetition: ["while ", " do ", " done"],
        before_result: " ; ",
    };

    pub(crate) fn truth(&self, truth: bool) -> &'static str {
        self.truths[usize::from(truth)]
    }

    pub(crate) fn has_truths(&self) -> bool {
        !self.truth(true).is_empty()
    }

    /// The first of an operator's spellings, or `?` if the language has none.
    pub(crate) fn spelling(&self, operator: Operator) -> &'static str {
        self.operators
            .iter()
            .find(|(_, spelled)| *spelled == operator)
            .map_or("?", |(spelling, _)| spelling)
    }

    pub(crate) fn unary_spelling(&self, operator: UnaryOperator) -> &'static str {
        match operator {
            UnaryOperator::Negate => "-",
            UnaryOperator::Not => self.not.trim_end(),
            UnaryOperator::IsZero => "zero?",
            UnaryOperator::IsEven => "even?",
        }
    }
}
