//! The syntax tree that the five imperative languages share. Each parser builds it, *the checks*
//! (of names and types) complete it, and the code generator and the semantics walk it. A `Span` is
//! the stretch of source that a node comes from.
//!
//! Sequences and chains of operators are lists, so a tree is only as deep as its text is nested.
//! The parsers limit that, and a pass that runs under [`with_stack`] may simply recurse.

#![allow(missing_docs)]

use std::{mem, slice};

use comm_isa::{Integer, Span};

use super::notation::Notation;

pub use super::names::{Name, Names, Symbol, normalized};
pub use super::operator::{Operator, Precedence, UnaryOperator};

/// What any pass may take of the stack, and what it may add for each level of nesting.
const STACK_BYTES: usize = 3 << 20;
const STACK_BYTES_PER_LEVEL: usize = 24 << 10;

/// A new stack is this much larger than is needed, so that a pass within a pass needs no other.
const SPARE_STACK_BYTES: usize = 1 << 20;

/// Runs `pass` on a stack that has room for a tree of this [`depth`](Program::depth).
pub fn with_stack<T>(depth: usize, pass: impl FnOnce() -> T) -> T {
    let needed = STACK_BYTES + STACK_BYTES_PER_LEVEL * depth;
    stacker::maybe_grow(needed, needed + SPARE_STACK_BYTES, pass)
}

/// A parsed program in any of the imperative languages.
pub struct Program {
    pub names: Names,
    pub rules: Rules,
    pub notation: &'static Notation,
    /// After the checks, every global once, in order of first appearance.
    pub globals: Vec<Declaration>,
    pub procedures: Vec<Procedure>,
    pub body: Block,
    /// The expression whose value is the program's result.
    pub result: Option<Expression>,
    /// In the order of the text. A run skips them.
    pub assertions: Vec<Assertion>,
    /// The most levels of nesting at any place in its text.
    pub depth: usize,
    /// Set by the checks: there is neither a result nor a `print`.
    pub shows_state: bool,
    /// Set by the checks: the first `spawn`, `join`, `await` or `atomic`.
    pub first_of_threads: Option<Span>,
}

impl Program {
    pub(crate) fn new(rules: Rules, notation: &'static Notation, body: Block) -> Self {
        Self {
            names: Names::default(),
            rules,
            notation,
            globals: Vec::new(),
            procedures: Vec::new(),
            body,
            result: None,
            assertions: Vec::new(),
            depth: 0,
            shows_state: false,
            first_of_threads: None,
        }
    }

    /// Known only after the checks.
    pub fn has_threads(&self) -> bool {
        self.first_of_threads.is_some()
    }
}

/// Dropping a tree recurses as any other pass does, so it needs the same room.
impl Drop for Program {
    fn drop(&mut self) {
        let trees = (
            mem::take(&mut self.body),
            mem::take(&mut self.procedures),
            self.result.take(),
        );
        with_stack(self.depth, || drop(trees));
    }
}

/// What a Hoare proof claims at one place between commands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    /// Its place, with its braces or brackets.
    pub span: Span,
    /// Its place without them.
    pub inside: Span,
    pub text: Box<str>,
    /// It is written `[ P ]`, which also claims that the program ends.
    pub is_total: bool,
    /// The next token that is no assertion: the start of a command, a `;`, or what closes its block.
    pub precedes: Span,
}

/// All in which the languages differ once they are parsed.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub declarations: Declarations,
    /// Reading a variable that was never given a value gives 0, and is not a fault.
    pub starts_at_zero: bool,
    /// Any number is a condition, and a comparison is a number.
    pub integer_conditions: bool,
    /// As in the Programming Languages Zoo, where comm comes from: integers wrap at 63 bits, and
    /// `and` and `or` evaluate both sides.
    pub zoo: bool,
    /// In the semantics, a small step does one operation of an expression, and not a whole
    /// statement.
    pub steps_inside_expressions: bool,
}

/// Whether, and how often, a language wants a name declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declarations {
    /// A name that nothing binds is a global.
    Implicit,
    /// Every name is declared, and only once in its scope.
    Unique,
    /// Every name is declared, and a later declaration shadows an earlier one.
    Shadowing,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub shape: Shape,
}

impl Declaration {
    /// A plain variable that is given no value to start with.
    pub(crate) fn scalar(name: Name) -> Self {
        let shape = Shape::Scalar(None);
        Self { name, shape }
    }
}

/// What a name is declared to be.
#[derive(Clone, Debug)]
pub enum Shape {
    /// With the value that it starts with, if the declaration gives one.
    Scalar(Option<Integer>),
    /// With its length.
    Array(u32),
    Constant(Integer),
}

#[derive(Debug)]
pub struct Procedure {
    pub name: Name,
    /// How many of `variables`, from the first, are parameters.
    pub parameters: usize,
    pub variables: Vec<Declaration>,
    pub body: Block,
    pub span: Span,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    Assign(Place, Expression),
    /// Binds the name for the rest of the block.
    New(Name, Expression),
    Print(Expression),
    /// The condition, the `then` branch, and the `else` branch if there is one.
    If(Expression, Block, Option<Block>),
    While(Expression, Block),
    Block(Block),
    Call {
        target: Option<Place>,
        procedure: Name,
        arguments: Vec<Expression>,
    },
    Return(Expression),
    Assert(Expression),
    Spawn {
        target: Option<Place>,
        procedure: Name,
        arguments: Vec<Expression>,
    },
    Join {
        target: Option<Place>,
        thread: Expression,
    },
    Await(Expression),
    Atomic(Block),
}

/// A variable, or an element of an array.
#[derive(Clone, Debug)]
pub struct Place {
    pub name: Name,
    pub index: Option<Box<Expression>>,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Integer(Integer),
    Boolean(bool),
    Read(Place),
    Unary(UnaryOperator, Box<Expression>),
    /// Operators of one precedence, applied from the left. There is at least one.
    Chain(Box<Expression>, Vec<Link>),
    /// `condition ? then : otherwise`
    Conditional(Box<[Expression; 3]>),
}

/// One operator of a chain, with its right operand. `a - b + c` has the links `- b` and `+ c`.
#[derive(Clone, Debug)]
pub struct Link {
    pub operator: Operator,
    pub operand: Expression,
    /// From the operator to the end of its operand.
    pub span: Span,
}

impl Statement {
    /// Visits this statement, and each inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.kind {
            StatementKind::If(_, then, otherwise) => {
                walk_block(then, visit);
                if let Some(otherwise) = otherwise {
                    walk_block(otherwise, visit);
                }
            }
            StatementKind::While(_, body)
            | StatementKind::Block(body)
            | StatementKind::Atomic(body) => walk_block(body, visit),
            _ => {}
        }
    }

    /// Its own expressions in the order of evaluation, without those of the statements inside it.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        use StatementKind::*;
        let values = match &self.kind {
            Skip | Block(_) | Atomic(_) => &[][..],
            Assign(_, value)
            | New(_, value)
            | Print(value)
            | Return(value)
            | Join { thread: value, .. } => slice::from_ref(value),
            If(test, ..) | While(test, _) | Assert(test) | Await(test) => slice::from_ref(test),
            Call { arguments, .. } | Spawn { arguments, .. } => arguments,
        };
        let index = self.target().and_then(|place| place.index.as_deref());
        index.into_iter().chain(values)
    }

    /// What it assigns to.
    pub fn target(&self) -> Option<&Place> {
        use StatementKind::*;
        match &self.kind {
            Assign(place, _) => Some(place),
            Call { target, .. } | Spawn { target, .. } | Join { target, .. } => target.as_ref(),
            _ => None,
        }
    }

    /// Whether only a program with threads has such a statement.
    pub(crate) fn is_of_threads(&self) -> bool {
        use StatementKind::*;
        matches!(self.kind, Spawn { .. } | Join { .. } | Await(_) | Atomic(_))
    }
}

fn walk_block(block: &[Statement], visit: &mut impl FnMut(&Statement)) {
    for statement in block {
        statement.walk(visit);
    }
}

impl Expression {
    pub(crate) fn boolean(truth: bool, span: Span) -> Self {
        let kind = ExpressionKind::Boolean(truth);
        Self { kind, span }
    }

    /// Visits this expression, and each inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.kind {
            ExpressionKind::Integer(_) | ExpressionKind::Boolean(_) => {}
            ExpressionKind::Read(place) => {
                if let Some(index) = &place.index {
                    index.walk(visit);
                }
            }
            ExpressionKind::Unary(_, operand) => operand.walk(visit),
            ExpressionKind::Chain(first, links) => {
                first.walk(visit);
                for link in links {
                    link.operand.walk(visit);
                }
            }
            ExpressionKind::Conditional(parts) => {
                for part in parts.iter() {
                    part.walk(visit);
                }
            }
        }
    }

    /// Whether it gives a truth rather than a number.
    pub fn is_condition(&self) -> bool {
        match &self.kind {
            ExpressionKind::Boolean(_) => true,
            ExpressionKind::Unary(operator, _) => *operator != UnaryOperator::Negate,
            ExpressionKind::Chain(_, links) => {
                links[0].operator.precedence() <= Precedence::Comparison
            }
            _ => false,
        }
    }
}
