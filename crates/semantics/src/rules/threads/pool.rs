//! The *pool* of a program's threads, in a run by the small-step rules: the code and the calls that
//! remain of each living thread, and what those that have ended returned.
//!
//! With the globals, it makes a *configuration*, a whole snapshot of the run. `rules.rs` steps one
//! thread in it. If threads remain and all must wait, the run is `Stuck` in a *deadlock*.

use std::collections::BTreeMap;

use comm_frontend::Span;
use comm_frontend::ast::{Place, Program, Statement, StatementKind};

use crate::rules::code::{Code, code_of};
use crate::rules::store::Stack;
use crate::{Integer, Reason, Stuck};

/// Threads are numbered in the order of their start.
pub(super) type ThreadNumber = usize;

/// What remains of one call, or of the main program.
#[derive(Clone)]
pub(super) struct Routine {
    pub code: Code,
    /// Where its result goes, with the index evaluated.
    pub target: Option<Place>,
    /// The place of the call.
    pub span: Span,
}

#[derive(Clone)]
pub(super) struct Thread<'p> {
    /// Outermost first.
    pub routines: Vec<Routine>,
    pub stack: Stack<'p>,
}

impl Thread<'_> {
    /// `None` at the end of a routine.
    pub fn next_statement(&self) -> Option<&Statement> {
        self.routines.last()?.code.front()
    }

    /// For a thread that waits, the place of its `await` or `join`.
    fn place_of_wait(&self) -> Option<Span> {
        let statement = self.next_statement()?;
        match &statement.kind {
            StatementKind::Atomic(block) => Some(block.first()?.span),
            _ => Some(statement.span),
        }
    }
}

/// A configuration, but for the globals.
#[derive(Clone)]
pub(super) struct Pool<'p> {
    pub alive: BTreeMap<ThreadNumber, Thread<'p>>,
    /// For each thread that there has been, what it returned, once it has.
    pub results: Vec<Option<Integer>>,
}

impl<'p> Pool<'p> {
    /// With the main program as thread 0.
    pub fn new(program: &Program) -> Self {
        let mut pool = Self {
            alive: BTreeMap::new(),
            results: Vec::new(),
        };
        pool.start(code_of(&program.body), Stack::default(), Span::default());
        pool
    }

    pub fn start(&mut self, code: Code, stack: Stack<'p>, span: Span) -> ThreadNumber {
        let number = self.results.len();
        let routines = vec![Routine {
            code,
            target: None,
            span,
        }];
        self.alive.insert(number, Thread { routines, stack });
        self.results.push(None);
        number
    }

    /// What the thread with this number returned, if there was one and it has ended.
    pub fn result_of(&self, number: &Integer) -> Option<&Integer> {
        let number = usize::try_from(number).ok()?;
        self.results.get(number)?.as_ref()
    }

    /// Whether a thread with this number has started and not ended.
    pub fn is_unfinished(&self, number: &Integer) -> bool {
        usize::try_from(number).is_ok_and(|number| self.results.get(number) == Some(&None))
    }

    /// The deadlock to report, once the caller has found that no thread can step. `None` if all
    /// have ended.
    pub fn deadlock(&self) -> Option<Box<Stuck>> {
        let mut waits = Vec::new();
        for (&number, thread) in &self.alive {
            if let Some(span) = thread.place_of_wait() {
                waits.push((number, span));
            }
        }
        let (_, first_span) = *waits.first()?;
        Some(Reason::Deadlock(waits).at(first_span))
    }
}
