//! What a parser remembers: how far it got, what would have fitted there, and what is still open.
//!
//! All the *rules*, the small parsers that make up a language's, share one [`State`]. A *position*
//! is an index into the tokens. A *construct* is something that nests, such as a loop or a pair of
//! parentheses, and its *opener* is its first token.

use super::failure::Failure;
use super::grammar::{Grammar, Tokens};
use super::text::Text;
use super::token::Token;
use crate::ast::Names;
use crate::diagnostic::{Diagnostic, Report};

/// How deep each kind of construct may nest.
pub(crate) const MAX_NESTING: usize = 1000;

/// The kinds are counted apart, so that `while … {` or `not (` is one level and not two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nesting {
    /// `if`, `while` and `for`.
    Control,
    /// Statements in braces or parentheses.
    Group,
    /// An expression in parentheses or brackets.
    Brackets,
    /// The operand of `not`, of `-` or of `?`.
    Operand,
}

const KINDS_OF_NESTING: usize = Nesting::Operand as usize + 1;

/// A construct whose closing word looks as if it were meant for another, by its spelling or its
/// indentation. If some construct is never closed, this may be the one that really lacks its end.
#[derive(Clone, Copy)]
pub(super) struct Mismatch {
    pub opener: Token,
    pub closer: Token,
}

pub(crate) struct State<'t> {
    pub tokens: &'t [Token],
    pub text: Text<'t>,
    pub names: Names,
    pub report: Report,
    pub(super) grammar: &'static Grammar,
    pub(super) failure: Failure,
    /// The position of the first token of each open construct, outermost first.
    pub(super) openers: Vec<usize>,
    /// How many constructs of each kind of [`Nesting`] are open.
    depths: [usize; KINDS_OF_NESTING],
    /// The greatest sum of those so far.
    pub(super) deepest: usize,
    /// The tokens that end each sequence being parsed, outermost first.
    pub(super) endings: Vec<&'static [&'static str]>,
    pub(super) first_mismatch: Option<Mismatch>,
    /// An error may have hidden an opening or closing word, so those can no longer be matched.
    pub(super) structure_is_in_doubt: bool,
    /// The position of the last failure that was reported.
    pub(super) last_reported: Option<usize>,
    /// Nothing more is parsed or reported.
    pub(super) is_halted: bool,
}

impl<'t> State<'t> {
    pub(super) fn new(lexed: &'t Tokens<'t>, report: Report) -> Self {
        Self {
            tokens: &lexed.tokens,
            text: lexed.text,
            names: Names::default(),
            report,
            grammar: lexed.grammar,
            failure: Failure::default(),
            openers: Vec::new(),
            depths: [0; KINDS_OF_NESTING],
            deepest: 0,
            endings: Vec::new(),
            first_mismatch: None,
            structure_is_in_doubt: false,
            last_reported: None,
            is_halted: false,
        }
    }

    pub fn text_of(&self, token: &Token) -> &'t str {
        token.text(self.text.whole)
    }

    /// Whether a rule may take the token at `position`: not if another has already failed past it.
    pub(super) fn may_take(&self, position: usize) -> bool {
        position >= self.failure.position && !self.is_halted
    }

    /// Notes that a rule wanted `expected` at `position`. Only the furthest failure is kept.
    pub(super) fn expect(&mut self, position: usize, expected: &'static str) {
        if position > self.failure.position {
            self.failure.position = position;
            self.failure.expected.clear();
        }
        if position == self.failure.position {
            self.failure.expected.push(expected);
            self.failure.opener = self
                .openers
                .iter()
                .copied()
                .rfind(|&opener| opener < position);
        }
    }

    /// Enters the construct that begins at `position`. If it is nested too deeply, this reports
    /// so and returns `false`.
    pub(super) fn enter(&mut self, nesting: Nesting, position: usize) -> bool {
        let limit = match nesting {
            Nesting::Group => MAX_NESTING + self.grammar.outer_braces,
            _ => MAX_NESTING,
        };
        if self.depths[nesting as usize] == limit {
            self.halt_at_nesting_limit(position);
            return false;
        }
        self.depths[nesting as usize] += 1;
        self.deepest = self.deepest.max(self.depth());
        true
    }

    fn halt_at_nesting_limit(&mut self, position: usize) {
        let span = self.tokens[position].span;
        let error = Diagnostic::error("the program is nested more than 1,000 levels deep")
            .label(span, "this is past the limit on nesting")
            .hint("compute the inner part first, and keep it in a variable");
        self.report.error(error);
        self.is_halted = true;
    }

    pub(super) fn depth(&self) -> usize {
        self.depths.iter().sum()
    }

    pub(super) fn leave(&mut self, nesting: Nesting) {
        self.depths[nesting as usize] -= 1;
    }
}
