//! The orders in which a λ-term can be reduced. A *redex* is a part that can be rewritten, such as
//! `(λx. e) a`. The orders differ in which redex comes next, and in where they stop looking.

/// Which redex of a λ-term is reduced next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The leftmost outermost, wherever it is. This finds the normal form if there is one.
    Normal,
    /// The leftmost outermost, but none under a `λ` or in an argument. The Zoo's `:lazy :shallow`.
    Name,
    /// An argument before its call, and nothing under a `λ`. The Zoo's `:eager :shallow`.
    Value,
    /// As by name, but also under a `λ`. The Zoo's `:lazy :deep`.
    Head,
    /// As by value, but also under a `λ`. The Zoo's `:eager :deep`.
    Applicative,
}

impl Strategy {
    /// Whether an argument is reduced before its call.
    pub(crate) fn is_eager(self) -> bool {
        matches!(self, Self::Value | Self::Applicative)
    }

    /// Whether the body of a `λ` is reduced.
    pub(crate) fn is_deep(self) -> bool {
        matches!(self, Self::Normal | Self::Head | Self::Applicative)
    }

    /// Whether no redex at all is left at the end.
    pub(crate) fn is_complete(self) -> bool {
        matches!(self, Self::Normal | Self::Applicative)
    }
}
