//! One parser for each language. Nothing after these asks which one made the tree.

mod assertions;
mod borneo;
mod claims;
mod comm;
mod highlight;
mod imp;
mod lambda;
mod neighbours;
mod simple;
mod smallc;
mod thread_words;

use comm_isa::Span;

use crate::ast::{Program, with_stack};
use crate::diagnostic::Report;
use crate::print::Printer;
use crate::syntax::Text;

pub use claims::read_claim;
pub(crate) use comm::{parse_expression as parse_comm_expression, parse_zoo};
pub use highlight::Role;
pub(crate) use imp::PROLOG;
pub(crate) use lambda::parse as parse_lambda;
pub(crate) use neighbours::neighbour;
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

struct Entry {
    name: &'static str,
    extension: &'static str,
    /// `None` for the language that has a tree of its own.
    parse: Option<Parse>,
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
        let entry = |name, extension, parse, marks| Entry {
            name,
            extension,
            parse,
            marks,
        };
        match self {
            Self::Comm => entry(
                "comm",
                "comm",
                Some(comm::parse as Parse),
                &[":=", "print", "done"][..],
            ),
            Self::Borneo => entry("BORNEO", "borneo", Some(borneo::parse), &["main"]),
            Self::Simple => entry(
                "Simple",
                "simple",
                Some(simple::parse),
                &["equals", "zero?", "even?"],
            ),
            Self::Imp => entry(
                "IMP",
                "imp",
                Some(imp::parse),
                &["},", "} ,", "=<", "while(", "if("],
            ),
            Self::SmallC => entry(
                "SmallC",
                "smallc",
                Some(smallc::parse),
                &["var", "final", "array"],
            ),
            Self::Lambda => entry("LAMBDA", "lambda", None, &["λ", "\\", "->", "$"]),
        }
    }

    /// The name as its course writes it.
    pub fn name(self) -> &'static str {
        self.entry().name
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
        let grammar = match self {
            Self::Comm => &comm::GRAMMAR,
            Self::Borneo => &borneo::GRAMMAR,
            Self::Simple => &simple::GRAMMAR,
            Self::Imp => &imp::GRAMMAR,
            Self::SmallC => &smallc::GRAMMAR,
            Self::Lambda => &lambda::GRAMMAR,
        };
        highlight::roles(text, grammar)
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

    pub(crate) fn expression_parser(self) -> Option<Parse> {
        Some(match self {
            Self::Comm => comm::parse_expression,
            Self::Borneo => borneo::parse_expression,
            Self::Simple => simple::parse_expression,
            Self::Imp => imp::parse_expression,
            Self::SmallC => smallc::parse_expression,
            Self::Lambda => return None,
        })
    }

    pub(crate) fn parser(self) -> Option<Parse> {
        self.entry().parse
    }

    /// Whether the text is plainly a program of this language.
    pub(crate) fn recognises(self, text: Text<'_>) -> bool {
        let report = &mut Report::default();
        self.entry()
            .marks
            .iter()
            .any(|mark| text.whole[text.part.range()].contains(mark))
            && match self.parser() {
                Some(parse) => parse(text, report).is_some(),
                None => parse_lambda(text, report).is_some(),
            }
    }
}

#[test]
fn every_hint_has_a_slip_that_it_mends() {
    let slips = include_str!("../../tests/slips.txt");
    let grammars = [
        &comm::GRAMMAR,
        &borneo::GRAMMAR,
        &simple::GRAMMAR,
        &imp::GRAMMAR,
        &smallc::GRAMMAR,
        &lambda::GRAMMAR,
    ];
    let hints = grammars
        .iter()
        .flat_map(|grammar| grammar.hints)
        .map(|(_, hint)| *hint);
    assert_eq!(
        hints
            .filter(|hint| !slips.contains(hint))
            .collect::<Vec<_>>(),
        [""; 0]
    );
}
