//! Puts the assertions among the statements, each as a `skip` with the assertion's own span.

use comm_frontend::ast::{Assertion, Block, Program, Statement, StatementKind};

pub(super) fn marked_body(program: &Program) -> Block {
    Marker {
        waiting: &program.assertions,
    }
    .block(&program.body, &|_| true)
}

struct Marker<'m> {
    waiting: &'m [Assertion],
}

impl Marker<'_> {
    fn marks(&mut self, is_due: &dyn Fn(&Assertion) -> bool) -> Block {
        let (due, later) = self
            .waiting
            .split_at(self.waiting.iter().take_while(|it| is_due(it)).count());
        self.waiting = later;
        due.iter()
            .map(|assertion| Statement {
                kind: StatementKind::Skip,
                span: assertion.span,
            })
            .collect()
    }

    /// `is_inside` tells which assertions after its last statement are still the block's.
    fn block(&mut self, block: &[Statement], is_inside: &dyn Fn(&Assertion) -> bool) -> Block {
        let mut marked = Vec::new();
        for statement in block {
            marked.extend(self.marks(&|it| it.span.start < statement.span.start));
            marked.push(Statement {
                kind: self.kind(statement),
                span: statement.span,
            });
        }
        marked.extend(self.marks(is_inside));
        marked
    }

    fn kind(&mut self, statement: &Statement) -> StatementKind {
        let is_inside = &|it: &Assertion| it.span.start < statement.span.end;
        match &statement.kind {
            StatementKind::Block(body) => StatementKind::Block(self.block(body, is_inside)),
            StatementKind::While(test, body) => {
                StatementKind::While(test.clone(), self.block(body, is_inside))
            }
            StatementKind::If(test, then, None) => {
                StatementKind::If(test.clone(), self.block(then, is_inside), None)
            }
            StatementKind::If(test, then, Some(otherwise)) => {
                let then = self.block(then, &|it| it.precedes.start < otherwise[0].span.start);
                StatementKind::If(test.clone(), then, Some(self.block(otherwise, is_inside)))
            }
            other => other.clone(),
        }
    }
}
