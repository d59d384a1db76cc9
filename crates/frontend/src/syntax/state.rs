//! What a parser remembers: how far it got, what would have fitted there, and what is still open.

use super::lexer::Token;
use super::scene::Failure;
use super::{Grammar, Text};
use crate::Diagnostic;
use crate::ast::Names;
use crate::diagnostic::Report;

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

pub(crate) struct State<'t> {
    pub tokens: &'t [Token],
    pub text: Text<'t>,
    pub names: Names,
    pub report: Report,
    pub(super) grammar: &'static Grammar,
    pub(super) failure: Failure,
    pub(super) openers: Vec<usize>,
    depths: [usize; 4],
    /// The greatest sum of those so far.
    pub(super) deepest: usize,
    /// The tokens that end each sequence being parsed, outermost first.
    pub(super) endings: Vec<&'static [&'static str]>,
    /// The first construct whose closing word looked as if it were another's: opener and closer.
    pub(super) odd_pair: Option<(usize, usize)>,
    /// An error may have hidden an opening or closing word, so those can no longer be matched.
    pub(super) structure_is_in_doubt: bool,
    pub(super) last_reported: Option<usize>,
    /// Nothing more is parsed or reported.
    pub(super) is_halted: bool,
}

impl<'t> State<'t> {
    pub(super) fn new(
        tokens: &'t [Token],
        text: Text<'t>,
        grammar: &'static Grammar,
        report: Report,
    ) -> Self {
        Self {
            tokens,
            text,
            names: Names::default(),
            report,
            grammar,
            failure: Failure::default(),
            openers: Vec::new(),
            depths: [0; 4],
            deepest: 0,
            endings: Vec::new(),
            odd_pair: None,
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
                .rev()
                .copied()
                .find(|&opener| opener < position);
        }
    }

    /// Enters the construct that begins at `position`, unless it is nested too deeply.
    pub(super) fn enter(&mut self, nesting: Nesting, position: usize) -> bool {
        let allowance = if nesting == Nesting::Group {
            self.grammar.outer_braces
        } else {
            0
        };
        if self.depths[nesting as usize] == MAX_NESTING + allowance {
            self.report.error(
                Diagnostic::error("the program is nested more than 1,000 levels deep")
                    .label(
                        self.tokens[position].span,
                        "this is past the limit on nesting",
                    )
                    .hint("compute the inner part first, and keep it in a variable"),
            );
            self.is_halted = true;
            return false;
        }
        self.depths[nesting as usize] += 1;
        self.deepest = self.deepest.max(self.depth());
        true
    }

    pub(super) fn depth(&self) -> usize {
        self.depths.iter().sum()
    }

    pub(super) fn leave(&mut self, nesting: Nesting) {
        self.depths[nesting as usize] -= 1;
    }
}
