//! Warns of indentation that shows another structure than the program has.
//!
//! ```text
//! while (i < n)
//!     s = s + i;
//!     i = i + 1;     this is laid out as if it were inside the `while`
//! ```
//!
//! This file walks the statements. `bodies` examines each `if` and loop, and `scopes` each
//! `new x := e in …` that hides an earlier variable.

mod bodies;
mod layout;
mod scopes;

use std::collections::HashMap;

use comm_isa::Span;

use super::walk;
use crate::ast::{Name, Program, Statement, StatementKind, Symbol};
use crate::diagnostic::Report;
use layout::Layout;

pub(crate) fn check(text: &str, program: &Program, report: &mut Report) {
    let mut checker = Checker {
        layout: Layout { text, program },
        report,
        assigned: HashMap::new(),
    };
    for body in walk::bodies(program) {
        checker.block(body);
    }
}

struct Checker<'a> {
    layout: Layout<'a>,
    report: &'a mut Report,
    /// The names that have been assigned or bound so far, each where that first was.
    assigned: HashMap<Symbol, Span>,
}

impl Checker<'_> {
    fn block(&mut self, block: &[Statement]) {
        for (index, statement) in block.iter().enumerate() {
            self.statement(statement, &block[index + 1..]);
        }
    }

    /// `rest` are the statements after this one in its block.
    fn statement(&mut self, statement: &Statement, rest: &[Statement]) {
        let layout = self.layout;
        let bodies = layout.written_bodies(statement);
        if !bodies.is_empty() {
            self.report
                .warn(|| bodies::misleading(layout, statement, &bodies, rest.first()));
            for body in bodies {
                self.block(body);
            }
            return;
        }
        match &statement.kind {
            StatementKind::Block(inner) | StatementKind::Atomic(inner) => self.block(inner),
            StatementKind::Assign(place, _) => self.note_assigned(place.name),
            StatementKind::New(name, _) => {
                if let Some(&hidden) = self.assigned.get(&name.symbol) {
                    self.report
                        .warn(|| scopes::outliving_new(layout, statement, *name, hidden, rest));
                }
                self.note_assigned(*name);
            }
            _ => {}
        }
    }

    fn note_assigned(&mut self, name: Name) {
        self.assigned.entry(name.symbol).or_insert(name.span);
    }
}
