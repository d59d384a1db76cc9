//! Puts a parser's failure into the language's own words.

use comm_isa::printable;

use super::expression::OPERATOR;
use super::habits::{self, Habit};
use super::lexer::UNKNOWN;
use super::sequence::CLOSING;
use super::{END, NAME, NUMBER, STRING, State, Token, UNCLOSED, end_of, touches};
use crate::Diagnostic;
use crate::diagnostic::suggest::closest;
use crate::diagnostic::{one_of, quoted};

/// Keywords that no statement begins with, and so are not what its first word was meant as.
const INSIDE_EXPRESSIONS: &[&str] = &[
    "and", "or", "not", "mod", "div", "equals", "true", "false", "tt", "ff", "in",
];

struct Explanation {
    pub diagnostic: Diagnostic,
    /// It is about a closing word that is missing or out of place.
    pub is_structural: bool,
    /// It is about a word that was meant as a keyword.
    pub blames_a_word: bool,
    /// What follows cannot be read.
    pub halts: bool,
}

impl State<'_> {
    /// Reports the failure, unless it only follows from an earlier error. `item` is the first
    /// token of the statement that failed.
    pub(super) fn report_failure(&mut self, item: Option<usize>) {
        let position = self.failure.position;
        if self.is_halted || self.last_reported.replace(position) == Some(position) {
            return;
        }
        let explanation = explain(self, item);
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

fn explain(state: &State<'_>, item: Option<usize>) -> Explanation {
    let failed = Failed {
        state,
        item,
        at: state.failure.position,
        found: state.tokens[state.failure.position],
    };
    if let Some(Habit { diagnostic, halts }) = habits::recognise(state, item) {
        return Explanation {
            diagnostic,
            is_structural: false,
            blames_a_word: true,
            halts,
        };
    }
    if let Some(diagnostic) = failed.mistaken_word() {
        return Explanation {
            diagnostic,
            is_structural: false,
            blames_a_word: true,
            halts: false,
        };
    }
    let awaits_operand = state
        .failure
        .expected
        .iter()
        .all(|expected| [super::EXPRESSION, NAME, NUMBER].contains(expected));
    let is_structural = CLOSING.contains(&failed.found.kind) && !awaits_operand;
    let diagnostic = match failed.found.kind {
        UNCLOSED => {
            let what = if state.text_of(&failed.found).starts_with(['{', '[']) {
                "assertion"
            } else {
                "comment"
            };
            Diagnostic::error(format!("this {what} is never closed"))
                .label(failed.found.span, "it begins here")
        }
        _ => failed.never_closed().unwrap_or_else(|| failed.unexpected()),
    };
    Explanation {
        diagnostic,
        is_structural,
        blames_a_word: failed.found.kind == UNCLOSED,
        halts: false,
    }
}

struct Failed<'s, 't> {
    state: &'s State<'t>,
    item: Option<usize>,
    at: usize,
    found: Token,
}

impl Failed<'_, '_> {
    fn expects(&self, kind: &str) -> bool {
        self.state.failure.expected.contains(&kind)
    }

    fn previous(&self) -> Option<Token> {
        self.at
            .checked_sub(1)
            .map(|previous| self.state.tokens[previous])
    }

    fn quote(&self, token: Token) -> String {
        quoted(self.state.text_of(&token))
    }

    fn hint_for(&self, token: Token) -> Option<String> {
        let text = if token.kind == NAME || token.kind == UNKNOWN {
            self.state.text_of(&token)
        } else {
            token.kind
        };
        self.state
            .grammar
            .hints
            .iter()
            .find(|(words, _)| words.contains(&text))
            .map(|(_, hint)| (*hint).to_owned())
    }

    /// A name that was meant as a keyword. One that begins a statement is taken for a variable, so
    /// the parser fails only at the token after it.
    fn mistaken_word(&self) -> Option<Diagnostic> {
        let keywords = || self.state.grammar.keywords();
        let began_statement = self.item.is_some_and(|item| item + 1 == self.at)
            || self.expects(self.state.grammar.assign);
        let suspects = [(self.previous(), began_statement), (Some(self.found), true)];
        suspects.into_iter().find_map(|(token, is_out_of_place)| {
            let token = token.filter(|token| token.kind == NAME)?;
            let (word, quoted) = (self.state.text_of(&token), self.quote(token));
            let not_a_keyword = || {
                let here = if keywords().any(|keyword| keyword == word) {
                    " here"
                } else {
                    ""
                };
                Diagnostic::error(format!("{quoted} is not a keyword{here}"))
                    .label(token.span, "this is read as a variable")
            };
            if let Some(keyword) =
                keywords().find(|keyword| keyword.eq_ignore_ascii_case(word) && *keyword != word)
            {
                return Some(
                    not_a_keyword().hint(format!("keywords are in lower case: write `{keyword}`")),
                );
            }
            let fitting = keywords().filter(|keyword| {
                if token.span == self.found.span {
                    self.expects(keyword)
                } else {
                    !INSIDE_EXPRESSIONS.contains(keyword)
                }
            });
            let meant =
                || closest(word, fitting).map(|keyword| format!("did you mean `{keyword}`?"));
            Some(
                not_a_keyword().hint(
                    self.hint_for(token)
                        .or_else(meant)
                        .filter(|_| is_out_of_place)?,
                ),
            )
        })
    }

    /// The closing token that would fit here, and the token that it would close.
    fn open_construct(&self) -> Option<(&'static str, Token)> {
        let closer = ["done", "end", "od", "fi", "}", ")", "]"]
            .into_iter()
            .find(|closer| self.expects(closer))?;
        Some((closer, self.state.tokens[self.state.failure.opener?]))
    }

    fn never_closed(&self) -> Option<Diagnostic> {
        let (closer, opener) = self.open_construct().filter(|_| self.found.kind == END)?;
        let diagnostic = Diagnostic::error(format!("this {} is never closed", self.quote(opener)))
            .label(opener.span, "it begins here")
            .label(
                self.found.span,
                format!("the program ends without its `{closer}`"),
            )
            .hint(format!("add `{closer}` where it should end"));
        let inner = self
            .state
            .odd_pair
            .map(|(inner, taken)| (self.state.tokens[inner], self.state.tokens[taken]));
        Some(match inner.filter(|(inner, _)| inner.span > opener.span) {
            None => diagnostic,
            Some((inner, taken)) => diagnostic
                .label(
                    inner.span,
                    format!(
                        "this {} may be the one that lacks its end",
                        self.quote(inner)
                    ),
                )
                .label(
                    taken.span,
                    format!(
                        "this {} closes the inner {}",
                        self.quote(taken),
                        self.quote(inner)
                    ),
                )
                .hint(format!(
                    "close the inner {} before that {}",
                    self.quote(inner),
                    self.quote(taken)
                )),
        })
    }

    fn unexpected(&self) -> Diagnostic {
        let expected = self.expected();
        let is_on_a_later_line = self.found.starts_line
            && self.found.kind != UNKNOWN
            && self.item != Some(self.at)
            && self.is_after_line_break();
        let previous = self.previous().filter(|_| is_on_a_later_line);
        let found = match previous {
            Some(_) if self.found.kind != END => {
                format!("the next line begins with {}", self.describe_found())
            }
            _ => format!("found {}", self.describe_found()),
        };
        let diagnostic = Diagnostic::error(format!("expected {expected}, but {found}"));
        let mut diagnostic = match previous {
            // What is missing belongs at the end of the line before.
            Some(previous) => {
                diagnostic.label(end_of(previous.span), format!("{expected} would fit here"))
            }
            None => diagnostic.label(self.found.span, "this does not fit here"),
        };
        if let Some((closer, opener)) = self.open_construct() {
            diagnostic = diagnostic.label(
                opener.span,
                format!("this {} still waits for its `{closer}`", self.quote(opener)),
            );
        }
        let is_left_open = self.found.kind == END && self.open_construct().is_none();
        if let Some(opener) = self
            .state
            .failure
            .opener
            .filter(|_| is_left_open)
            .map(|at| self.state.tokens[at])
        {
            diagnostic = diagnostic.label(
                opener.span,
                format!("this {} is still open", self.quote(opener)),
            );
        }
        diagnostic.or_hint(self.hint())
    }

    /// An assertion parts commands as a line break does, but is none.
    fn is_after_line_break(&self) -> bool {
        let gap = |previous: Token| {
            &self.state.text.whole[previous.span.end as usize..self.found.span.start as usize]
        };
        self.found.kind == END
            || self
                .previous()
                .is_some_and(|previous| gap(previous).contains('\n'))
    }

    fn expected(&self) -> String {
        let mut expected: Vec<&str> = Vec::new();
        for &kind in &self.state.failure.expected {
            if !expected.contains(&kind) {
                expected.push(kind);
            }
        }
        // What the construct needs comes first; that an operator would fit is seldom the point.
        expected.sort_by_key(|&kind| (kind == OPERATOR, kind == END));
        let spelled = expected.iter().map(|kind| {
            if kind.contains(' ') {
                (*kind).to_owned()
            } else {
                format!("`{kind}`")
            }
        });
        one_of(&spelled.collect::<Vec<_>>())
    }

    fn describe_found(&self) -> String {
        let text = self.state.text_of(&self.found);
        match (self.found.kind, text.chars().next()) {
            (END | STRING, _) => self.found.kind.to_owned(),
            (NAME, _) => format!("the name {}", quoted(text)),
            (NUMBER, _) => format!("the number {}", quoted(text)),
            (UNKNOWN, Some(first)) if !first.is_ascii_graphic() => {
                format!(
                    "the character {} (U+{:04X})",
                    quoted(&printable(text)),
                    first as u32
                )
            }
            _ => quoted(text),
        }
    }

    fn hint(&self) -> Option<String> {
        let (kind, text) = (self.found.kind, self.state.text_of(&self.found));
        let next = self.state.tokens.get(self.at + 1);
        let touches_number = self
            .previous()
            .is_some_and(|it| it.kind == NUMBER && it.span.end == self.found.span.start);
        let is_keyword = self.state.grammar.lexicon.keywords.contains(&kind);
        let digits_follow = next
            .filter(|next| next.kind == NUMBER && touches(&self.found, next))
            .map(|next| next.span.range().len());
        let hint = if touches_number
            && matches!((text, digits_follow), (".", Some(_)) | (",", Some(3)))
        {
            "numbers are whole, and are written without separators".to_owned()
        } else if touches_number && [NAME, "("].contains(&kind) {
            "a product needs its `*`, as in `2 * x`".to_owned()
        } else if is_keyword
            && (self.expects(NAME)
                || next.is_some_and(|next| next.kind == self.state.grammar.assign))
        {
            format!("`{text}` is a keyword, so it cannot be a name")
        } else if let Some(hint) = self.hint_for(self.found) {
            hint
        } else if self.expects(";") && (kind == NAME || is_keyword) && !CLOSING.contains(&kind) {
            "is a `;` missing?".to_owned()
        } else if CLOSING.contains(&kind)
            && kind != END
            && self.state.failure.opener.is_none()
            && !self.expects(super::EXPRESSION)
        {
            format!("nothing is open that `{text}` could belong to")
        } else {
            return None;
        };
        Some(hint)
    }
}
