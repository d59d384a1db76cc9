//! What the six parsers are made of: one lexer, combinators built on chumsky, and one way to
//! explain a syntax error and carry on after it.
//!
//! No parser goes back over a token that it has taken, so parsing time is linear, and the first
//! token that nothing accepts is the place of the error.
//!
//! A text goes through `lexer`, then through rules made from `combinators`, `expression` and
//! `sequence`. These record what they expected in a `failure`, which `explain` puts into words.
//!
//! Each rule has its production above it. There, `"x"` is a token, `a?` is optional, `a*` is any
//! number of `a`, `a+` is at least one, and `a | b` is either.

mod combinators;
mod explain;
mod expression;
mod failure;
mod grammar;
mod lexer;
mod nodes;
mod parse;
mod sequence;
mod similar_languages;
mod stack;
mod state;
mod text;
mod token;

pub(crate) use combinators::*;
pub(crate) use expression::*;
pub(crate) use failure::ErrorContext;
pub(crate) use grammar::{Grammar, Hint, Phrases, Tokens};
pub(crate) use lexer::{Comment, Lexeme, Lexicon, balanced, quotation, tokenize};
pub(crate) use nodes::*;
pub(crate) use parse::{Parsed, parse_tokens};
pub(crate) use sequence::{Sequence, close};
pub(crate) use similar_languages::similar_language_hint;
pub use stack::switch_stacks_with;
pub(crate) use state::{MAX_NESTING, Nesting, State};
pub(crate) use text::Text;
pub(crate) use token::*;
