//! Compiles an expression that is typed to the debugger, about a program that is running.
//!
//! The expression's variables belong to that program, so its own code cannot read them. Each read
//! is replaced by an *input*: a global that starts without a value. An index is compiled by itself.
//!
//! ```text
//! 2 * a[i + 1]    part 0:  value := input0 + 1    where input0 is i
//!                 part 1:  value := 2 * input0    where input0 is a, at the value of part 0
//! ```
//!
//! A run faults at an input that has no value, and can go on once it is given one. So only the
//! variables that a run comes to are looked up, and `i < n and a[i] = 0` is safe for any `i`.

use std::mem;

use comm_isa::{Integer, Source, Span, Verified, as_word};

use crate::ast::{
    Declaration, Expression, ExpressionKind, Name, Place, Program, Rules, Statement, StatementKind,
    with_stack,
};
use crate::codegen::{self, Optimization};
use crate::{Language, Unit};

/// A compiled expression.
pub struct Query {
    /// Each index comes before the part that uses it, so the whole expression is the last.
    pub parts: Vec<Part>,
    /// Whether its value stands for `true` or `false`.
    pub is_condition: bool,
    /// The most levels of nesting in its text.
    pub depth: usize,
}

/// The code of the whole expression, or of one index in it.
pub struct Part {
    /// Its globals are the inputs, and then [`Part::VALUE`].
    pub module: Verified,
    /// What each input stands for, by its address.
    pub inputs: Vec<Input>,
}

impl Part {
    /// The global in which a run leaves the value.
    pub const VALUE: &str = "value";
}

/// A value that a part has to be given.
pub enum Input {
    /// A variable of the running program.
    Variable {
        /// Its name.
        name: String,
    },
    /// An element of one of that program's arrays.
    Element {
        /// The array's name.
        array: String,
        /// The number of the part that computes the index.
        index: usize,
    },
    /// A number too large for a word. Code that wraps may hold no such constant, but the machine
    /// wraps a value that it is given.
    Literal(Integer),
}

/// How a query calculates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    /// With integers of any size.
    Exact,
    /// At 63 bits, as the Zoo does.
    Wrapping,
}

impl Query {
    /// The part that computes the whole expression.
    pub fn whole(&self) -> &Part {
        self.parts.last().expect("there is always that one")
    }

    /// Returns `None` unless all of `text` is one expression of `language`. Types are not checked,
    /// so any number will do as a condition.
    pub fn compile(text: &str, language: Language, arithmetic: Arithmetic) -> Option<Self> {
        let unit = Unit::new(Source::new("expression", text), language);
        let mut parsed = unit.bare_expression()?;
        with_stack(parsed.depth, || {
            let whole = parsed.result.take()?;
            // What one language takes for a comment may be an operator in another.
            let text = unit.source().text();
            if text[whole.span.range()] != *text.trim() {
                return None;
            }
            let is_condition = whole.is_condition() && !parsed.rules.integer_conditions;
            let mut compiler = Compiler {
                parsed: &parsed,
                source: unit.source(),
                arithmetic,
                parts: Vec::new(),
            };
            compiler.add_part(whole);
            Some(Self {
                parts: compiler.parts,
                is_condition,
                depth: parsed.depth,
            })
        })
    }
}

struct Compiler<'c> {
    /// An empty program with the expression's names and its language's rules.
    parsed: &'c Program,
    source: &'c Source,
    arithmetic: Arithmetic,
    parts: Vec<Part>,
}

/// A part whose code is not generated yet.
struct Draft {
    program: Program,
    inputs: Vec<Input>,
}

impl Compiler<'_> {
    /// Compiles `value := expression`, and returns the number of that part.
    fn add_part(&mut self, mut expression: Expression) -> usize {
        let rules = Rules {
            starts_at_zero: false,
            ..self.parsed.rules
        };
        let mut draft = Draft {
            program: Program::new(rules, self.parsed.notation, Vec::new()),
            inputs: Vec::new(),
        };
        draft.program.depth = self.parsed.depth;
        self.replace_reads(&mut expression, &mut draft);

        let span = expression.span;
        let kind = StatementKind::Assign(draft.add_global(Part::VALUE, span), expression);
        draft.program.body.push(Statement { kind, span });
        let mut module = codegen::generate(&draft.program, self.source.clone(), Optimization::Off);
        module.wraps = self.arithmetic == Arithmetic::Wrapping;
        self.parts.push(Part {
            module: Verified::new(module).expect("the code of an expression is valid"),
            inputs: draft.inputs,
        });
        self.parts.len() - 1
    }

    fn replace_reads(&mut self, expression: &mut Expression, draft: &mut Draft) {
        let span = expression.span;
        match &mut expression.kind {
            ExpressionKind::Read(place) => {
                let name = self.parsed.names[place.name.symbol].to_owned();
                let input = match place.index.take() {
                    None => Input::Variable { name },
                    Some(index) => Input::Element {
                        array: name,
                        index: self.add_part(*index),
                    },
                };
                expression.kind = draft.read_input(input, span);
            }
            ExpressionKind::Integer(value) if as_word(value).is_none() => {
                expression.kind = draft.read_input(Input::Literal(mem::take(value)), span);
            }
            ExpressionKind::Integer(_) | ExpressionKind::Boolean(_) => {}
            ExpressionKind::Unary(_, operand) => self.replace_reads(operand, draft),
            ExpressionKind::Chain(first, links) => {
                self.replace_reads(first, draft);
                for link in links {
                    self.replace_reads(&mut link.operand, draft);
                }
            }
            ExpressionKind::Conditional(parts) => {
                for part in parts.iter_mut() {
                    self.replace_reads(part, draft);
                }
            }
        }
    }
}

impl Draft {
    /// Adds an input, and returns an expression that reads it.
    fn read_input(&mut self, input: Input, span: Span) -> ExpressionKind {
        let global = self.add_global(&format!("input{}", self.inputs.len()), span);
        self.inputs.push(input);
        ExpressionKind::Read(global)
    }

    fn add_global(&mut self, spelling: &str, span: Span) -> Place {
        let symbol = self.program.names.intern(spelling);
        let name = Name { symbol, span };
        self.program.globals.push(Declaration::scalar(name));
        Place { name, index: None }
    }
}
