//! Puts a *mark* for each assertion among the statements: a `skip` with the assertion's own span.
//! Whatever walks or runs the tree then comes to the assertion at the right moment.
//!
//! The parser keeps assertions in a list beside the tree, so that nothing else has to know of them.
//! Their places in the text say where in the tree they belong.

use comm_frontend::ast::{Assertion, Block, Program, Statement, StatementKind};

pub(super) fn marked_body(program: &Program) -> Block {
    let mut marker = Marker {
        waiting: &program.assertions,
    };
    marker.block(&program.body, Bound::None)
}

struct Marker<'m> {
    /// The assertions that have no mark yet, in the order of the text.
    waiting: &'m [Assertion],
}

/// How far the assertions reach that get their marks at some place.
#[derive(Clone, Copy)]
enum Bound {
    None,
    /// Those that begin before this offset.
    Before(u32),
    /// Those that come before the `else` whose first statement begins at this offset.
    BeforeElse(u32),
}

impl Bound {
    fn admits(self, assertion: &Assertion) -> bool {
        match self {
            Self::None => true,
            Self::Before(offset) => assertion.span.start < offset,
            // `precedes` is the token after the assertion: the `else` for one that ends the first
            // branch, and the first statement for one that begins the second.
            Self::BeforeElse(offset) => assertion.precedes.start < offset,
        }
    }
}

impl Marker<'_> {
    fn block(&mut self, block: &[Statement], end: Bound) -> Block {
        let mut marked = Vec::new();
        for statement in block {
            self.add_marks(Bound::Before(statement.span.start), &mut marked);
            marked.push(self.statement(statement));
        }
        self.add_marks(end, &mut marked);
        marked
    }

    fn add_marks(&mut self, bound: Bound, marked: &mut Block) {
        while let [assertion, later @ ..] = self.waiting
            && bound.admits(assertion)
        {
            marked.push(Statement {
                kind: StatementKind::Skip,
                span: assertion.span,
            });
            self.waiting = later;
        }
    }

    fn statement(&mut self, statement: &Statement) -> Statement {
        let end = Bound::Before(statement.span.end);
        let kind = match &statement.kind {
            StatementKind::Block(body) => StatementKind::Block(self.block(body, end)),
            StatementKind::While(test, body) => {
                StatementKind::While(test.clone(), self.block(body, end))
            }
            StatementKind::If(test, then, None) => {
                StatementKind::If(test.clone(), self.block(then, end), None)
            }
            StatementKind::If(test, then, Some(otherwise)) => {
                let then = self.block(then, Bound::BeforeElse(otherwise[0].span.start));
                let otherwise = self.block(otherwise, end);
                StatementKind::If(test.clone(), then, Some(otherwise))
            }
            other => other.clone(),
        };
        Statement {
            kind,
            span: statement.span,
        }
    }
}
