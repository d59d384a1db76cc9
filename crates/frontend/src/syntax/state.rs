//! What a parser remembers: how far it got, what would have fitted there, and what is still open.

use super::lexer::{END, Token};
use super::{Grammar, Text, explain};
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

/// The furthest token at which a rule failed.
#[derive(Default)]
pub(super) struct Failure {
    pub position: usize,
    /// Kinds of token, and descriptions such as "an expression".
    pub expected: Vec<&'static str>,
    /// The token that began the innermost construct around it.
    pub opener: Option<usize>,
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
    /// The tokens that end each sequence being parsed, outermost first.
    pub(super) endings: Vec<&'static [&'static str]>,
    /// The first construct whose closing word looked as if it were another's: opener and closer.
    pub(super) odd_pair: Option<(usize, usize)>,
    /// An error may have hidden an opening or closing word, so those can no longer be matched.
    pub(super) structure_is_in_doubt: bool,
    last_reported: Option<usize>,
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
            self.failure.opener = self.openers.iter().rev().copied().find(|&opener| opener < position);
        }
    }

    /// Enters the construct that begins at `position`, unless it is nested too deeply.
    pub(super) fn enter(&mut self, nesting: Nesting, position: usize) -> bool {
        let allowance = if nesting == Nesting::Group { self.grammar.outer_braces } else { 0 };
        if self.depths[nesting as usize] == MAX_NESTING + allowance {
            self.report.error(
                Diagnostic::error("the program is nested more than 1,000 levels deep")
                    .label(self.tokens[position].span, "this is past the limit on nesting")
                    .hint("compute the inner part first, and keep it in a variable"),
            );
            self.is_halted = true;
            return false;
        }
        self.depths[nesting as usize] += 1;
        true
    }

    pub(super) fn leave(&mut self, nesting: Nesting) {
        self.depths[nesting as usize] -= 1;
    }

    /// Reports the failure, unless it only follows from an earlier error. `item` is the first
    /// token of the statement that failed.
    pub(super) fn report_failure(&mut self, item: Option<usize>) {
        let position = self.failure.position;
        if self.is_halted || self.last_reported.replace(position) == Some(position) {
            return;
        }
        let explanation = explain::explain(self, item);
        let is_at_end = self.tokens[position].kind == END;
        if !(explanation.is_structural && self.structure_is_in_doubt) {
            self.report.is_unfinished =
                self.report.errors.is_empty() && is_at_end && !explanation.blames_a_word;
            self.report.error(explanation.diagnostic);
        }
        if explanation.halts {
            self.report.warnings.clear();
        }
        self.structure_is_in_doubt |= explanation.is_structural || explanation.blames_a_word;
        self.is_halted = self.report.is_full() || is_at_end || explanation.halts;
    }
}
