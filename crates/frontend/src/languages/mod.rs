//! One parser for each language. Nothing after these asks which one made the tree.
//!
//! Each language's folder has the same files: `tokens.rs` for its words and symbols, `parser.rs`
//! for its grammar, `errors.rs` for its advice, and `mod.rs`, which joins them.

mod borneo;
mod claims;
mod comm;
mod highlight;
mod imp;
mod lambda;
mod maude;
mod pipeline;
mod simple;
mod smallc;

use comm_isa::Span;

use crate::ast::{Program, with_stack};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::{Grammar, Lexicon, Text};

pub(crate) use borneo::{Extent, Heading, extents};
pub use claims::{Glossary, read_claim};
pub(crate) use comm::{parse_expression as parse_comm_expression, parse_zoo};
pub use highlight::Role;
pub(crate) use imp::{Macros, PROLOG, parse_in_maude as parse_imp_in_maude};
pub(crate) use lambda::parse as parse_lambda;
pub(crate) use maude::maude_word;
pub(crate) use simple::GRAMMAR as MAUDE;

/// A language that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The language of the Programming Languages Zoo.
    Comm,
    /// A language of procedures, defined in Maude.
    Borneo,
    /// Loops and a result expression, defined in Maude.
    Simple,
    /// IMP, written as Prolog terms.
    Imp,
    /// A small C with constants and arrays.
    SmallC,
    /// The lambda calculus with closures. It is evaluated, never compiled.
    Lambda,
}

pub(crate) type Parse = fn(Text<'_>, &mut Report) -> Option<Program>;

/// A row in the table of languages.
struct Entry {
    extension: &'static str,
    grammar: &'static Grammar,
    /// Both parsers are `None` for LAMBDA, whose tree is not a [`Program`].
    parse: Option<Parse>,
    parse_expression: Option<Parse>,
    /// A text that has one of these, and also parses, is taken to be in this language.
    marks: &'static [&'static str],
}

impl Language {
    /// Every language.
    pub const ALL: &[Self] = &[
        Self::Comm,
        Self::Borneo,
        Self::Simple,
        Self::Imp,
        Self::SmallC,
        Self::Lambda,
    ];

    fn entry(self) -> Entry {
        match self {
            Self::Comm => Entry {
                extension: "comm",
                grammar: &comm::GRAMMAR,
                parse: Some(comm::parse),
                parse_expression: Some(comm::parse_expression),
                marks: &[":=", "print", "done"],
            },
            Self::Borneo => Entry {
                extension: "borneo",
                grammar: &borneo::GRAMMAR,
                parse: Some(borneo::parse),
                parse_expression: Some(borneo::parse_expression),
                marks: &["main"],
            },
            Self::Simple => Entry {
                extension: "simple",
                grammar: &simple::GRAMMAR,
                parse: Some(simple::parse),
                parse_expression: Some(simple::parse_expression),
                marks: &["equals", "zero?", "even?"],
            },
            Self::Imp => Entry {
                extension: "imp",
                grammar: &imp::GRAMMAR,
                parse: Some(imp::parse),
                parse_expression: Some(imp::parse_expression),
                marks: &["},", "} ,", "=<", "while(", "if("],
            },
            Self::SmallC => Entry {
                extension: "smallc",
                grammar: &smallc::GRAMMAR,
                parse: Some(smallc::parse),
                parse_expression: Some(smallc::parse_expression),
                marks: &["var", "final", "array"],
            },
            Self::Lambda => Entry {
                extension: "lambda",
                grammar: &lambda::GRAMMAR,
                parse: None,
                parse_expression: None,
                marks: &["λ", "\\", "->", "$", "^"],
            },
        }
    }

    /// The name as its course writes it.
    pub fn name(self) -> &'static str {
        self.entry().grammar.phrases.name
    }

    /// The extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.entry().extension
    }

    /// The language of files with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|language| language.extension().eq_ignore_ascii_case(extension))
    }

    /// The pieces of a text that an editor colours, in order. The text need not be a program.
    pub fn highlight(self, text: &str) -> Vec<(Span, Role)> {
        let text = Text::all_of(text);
        let grammar = match self {
            Self::Lambda => lambda::grammar_of(text),
            _ => self.entry().grammar,
        };
        highlight::roles(text.whole, grammar)
    }

    /// One of its programs, written out again.
    #[doc(hidden)]
    pub fn print(self, program: &Program) -> String {
        let mut printer = Printer::new(program);
        with_stack(program.depth, || match self {
            Self::Borneo => borneo::print_program(&mut printer, program),
            Self::Imp => imp::print_program(&mut printer, program),
            Self::SmallC => smallc::print_program(&mut printer, program),
            _ => {
                printer
                    .statements(&program.body)
                    .result(program.result.as_ref());
            }
        });
        printer.finish()
    }

    pub(crate) fn lexicon(self) -> &'static Lexicon {
        &self.entry().grammar.lexicon
    }

    pub(crate) fn expression_parser(self) -> Option<Parse> {
        self.entry().parse_expression
    }

    pub(crate) fn parser(self) -> Option<Parse> {
        self.entry().parse
    }

    /// Whether the text is plainly a program of this language.
    pub(crate) fn recognises(self, text: Text<'_>) -> bool {
        let part = &text.whole[text.part.range()];
        if !self.entry().marks.iter().any(|mark| part.contains(mark)) {
            return false;
        }
        let report = &mut Report::default();
        match self.parser() {
            Some(parse) => parse(text, report).is_some(),
            None => parse_lambda(text, report).is_some(),
        }
    }
}

#[test]
fn every_hint_has_a_slip_that_it_mends() {
    let slips = include_str!("../../tests/slips.txt");
    for language in Language::ALL {
        for hint in language.entry().grammar.hints {
            assert!(slips.contains(hint.advice), "no slip for: {}", hint.advice);
        }
    }
}
