//! Lexes an IMP program that stands in a file for Maude, a tool in which courses define languages.
//! There it has Maude's comments, and an equation (`eq`) may give statements a name.
//!
//! Such a name is a *macro*. After `eq halve = ( n = n / 2 ; ) .`, the parser is given
//! `{ n = n / 2 ; }` in place of `halve`. The braces have the place of the name, and the tokens
//! between them keep their own, so a message or a step points into the equation.

use std::cell::RefCell;
use std::collections::HashMap;

use comm_isa::Span;

use super::{parser, tokens};
use crate::diagnostic::{Diagnostic, Report, quoted};
use crate::languages::maude::{MAUDE_COMMENTS, maude_word};
use crate::languages::{MAUDE, pipeline};
use crate::syntax::{Grammar, Lexicon, NAME, NUMBER, Text, Token, Tokens, last_kind, parse_tokens};

/// For each name, where its statements are.
pub(crate) type Macros = HashMap<String, Span>;

/// Macros that each use the next twice double the program at every level. These bound that.
const MOST_COPIED_TOKENS: usize = 1 << 20;
const DEEPEST_EXPANSION: usize = 64;

/// A statement may begin after these.
const BEFORE_STATEMENT: &[&str] = &[";", "{", "}", ")", "else"];

pub(super) const LEXICON: Lexicon = Lexicon {
    comments: MAUDE_COMMENTS,
    special: |text| (MAUDE.lexicon.special)(text),
    ..tokens::LEXICON
};

/// Refines the tokens as for any IMP program, and marks the equation's parameters as numbers, so
/// that the parser puts their values in their places.
pub(super) fn refine(lexed: &mut Tokens<'_>, report: &mut Report) {
    tokens::refine(lexed, report);
    let text = lexed.text;
    for token in &mut lexed.tokens {
        let spelling = token.text(text.whole);
        if text
            .arguments
            .iter()
            .any(|(parameter, _)| parameter == spelling)
        {
            token.kind = NUMBER;
        }
    }
}

/// The program's tokens, with every macro expanded. `None` after an error.
pub(super) fn lex<'t>(
    text: Text<'t>,
    grammar: &'static Grammar,
    macros: &Macros,
    report: &mut Report,
) -> Option<Tokens<'t>> {
    let mut expander = Expander {
        text,
        grammar,
        macros,
        report,
        open: Vec::new(),
        expansions: HashMap::new(),
        copied_tokens: 0,
    };
    Some(Tokens {
        text,
        grammar,
        tokens: expander.expanded(text.part)?,
        assertions: Vec::new(),
    })
}

/// One use of a macro.
struct Use {
    /// The position of the `}` that its statements go before.
    position: usize,
    statements: Span,
}

struct Expander<'e> {
    text: Text<'e>,
    grammar: &'static Grammar,
    macros: &'e Macros,
    report: &'e mut Report,
    /// The macros that are being expanded, outermost first.
    open: Vec<Span>,
    /// The tokens of the macros that have been expanded, by the offset of their statements.
    expansions: HashMap<u32, Vec<Token>>,
    copied_tokens: usize,
}

impl Expander<'_> {
    /// The tokens of a part of the file, with every macro expanded. `None` after an error.
    fn expanded(&mut self, part: Span) -> Option<Vec<Token>> {
        let text = Text { part, ..self.text };
        let mut unexpanded = pipeline::lex(text, self.grammar, self.report);
        let (tokens, uses) = self.with_empty_blocks(&unexpanded.tokens);
        unexpanded.tokens = tokens;
        // Each part is parsed by itself first, so that a syntax error is told within one equation.
        parse_tokens(
            &unexpanded,
            parser::program(&RefCell::default()),
            self.report,
        )?;

        let mut expanded = Vec::new();
        let mut start = 0;
        for Use {
            position,
            statements,
        } in uses
        {
            expanded.extend(&unexpanded.tokens[start..position]);
            expanded.extend(self.expansion(statements, unexpanded.tokens[position].span)?);
            start = position;
        }
        expanded.extend(&unexpanded.tokens[start..]);
        Some(expanded)
    }

    /// The tokens with `{ }` in place of each macro, and where those are.
    fn with_empty_blocks(&self, written: &[Token]) -> (Vec<Token>, Vec<Use>) {
        let mut tokens = Vec::new();
        let mut uses = Vec::new();
        let mut position = 0;
        while position < written.len() {
            let token = written[position];
            let begins_statement =
                token.kind == NAME && BEFORE_STATEMENT.contains(&last_kind(&tokens));
            if begins_statement
                && let Some((name, statements)) = self.macro_at(&written[position..])
            {
                let span = token.span.to(name[name.len() - 1].span);
                tokens.push(Token {
                    kind: "{",
                    span,
                    ..token
                });
                uses.push(Use {
                    position: tokens.len(),
                    statements,
                });
                tokens.push(Token {
                    kind: "}",
                    span,
                    starts_line: false,
                });
                position += name.len();
            } else {
                tokens.push(token);
                position += 1;
            }
        }
        (tokens, uses)
    }

    /// The name of the macro that the tokens begin with, and where its statements are.
    fn macro_at<'t>(&self, tokens: &'t [Token]) -> Option<(&'t [Token], Span)> {
        let name = maude_word(tokens, self.text.whole);
        let span = name.first()?.span.to(name.last()?.span);
        let statements = self.macros.get(&self.text.whole[span.range()])?;
        let is_assigned = tokens.get(name.len())?.kind == "=";
        if is_assigned {
            None
        } else {
            Some((name, *statements))
        }
    }

    /// The tokens of the macro that has these statements, and is used at `name`.
    fn expansion(&mut self, statements: Span, name: Span) -> Option<&[Token]> {
        if !self.expansions.contains_key(&statements.start) {
            if self.open.contains(&statements) {
                return self.refuse(name, "is defined by itself, and so never ends");
            }
            if self.open.len() == DEEPEST_EXPANSION {
                return self.refuse(
                    name,
                    &format!("is used inside more than {DEEPEST_EXPANSION} other names"),
                );
            }
            self.open.push(statements);
            let mut tokens = self.expanded(statements)?;
            self.open.pop();
            // The last token only marks the end of the text.
            tokens.pop();
            self.expansions.insert(statements.start, tokens);
        }
        self.copied_tokens += self.expansions[&statements.start].len();
        if self.copied_tokens > MOST_COPIED_TOKENS {
            return self.refuse(
                name,
                &format!("makes the program longer than the limit of {MOST_COPIED_TOKENS} tokens"),
            );
        }
        Some(&self.expansions[&statements.start])
    }

    fn refuse<T>(&mut self, name: Span, problem: &str) -> Option<T> {
        let spelling = quoted(&self.text.whole[name.range()]);
        let error = Diagnostic::error(format!("{spelling} {problem}"));
        self.report.error(error.label(name, "used here"));
        None
    }
}
