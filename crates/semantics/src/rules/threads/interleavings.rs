//! Finds all the ways in which a program with threads can end, by *depth-first search* of its
//! *configurations*: what remains of each thread (the `Pool`), with the globals. Tests compare the
//! result with the machine's own search. A run ends when no thread can step, or at a *fault*, a
//! run-time error.
//!
//! From `x := 1 ∥ x := 2`, either thread may step, so both successors are searched, and the endings
//! are `[x ↦ 2]` and `[x ↦ 1]`. A configuration that was met before is not searched again.

use std::collections::HashSet;

use comm_frontend::Span;
use comm_frontend::ast::Program;
use comm_frontend::print::Printer;

use super::pool::{Pool, Routine, ThreadNumber};
use super::rules::{Granularity, step};
use crate::rules::outcome::Derived;
use crate::rules::store::{Stack, Store};
use crate::{Integer, Outcome, Reason, Setup, Stuck};

/// Each ending with its output. A limit, or more than `most` configurations, gives `None`.
pub(crate) fn all_endings(
    program: &Program,
    setup: &Setup,
    granularity: Granularity,
    most: usize,
) -> Option<Vec<(String, Outcome)>> {
    let mut endings = Vec::new();
    let outcome = Store::run(program, setup, |store| {
        let start = Node {
            pool: Pool::new(program),
            globals: store.cells().to_vec(),
            output: Vec::new(),
        };
        let mut search = Search {
            store,
            granularity,
            seen: HashSet::new(),
            agenda: vec![start],
            endings: &mut endings,
        };
        search.run(most)
    });
    outcome.stuck.is_none().then_some(endings)
}

/// A configuration, and what was printed on the way to it.
struct Node<'p> {
    pool: Pool<'p>,
    globals: Vec<Option<Integer>>,
    output: Vec<u8>,
}

struct Search<'s, 'p> {
    store: &'s mut Store<'p>,
    granularity: Granularity,
    seen: HashSet<NodeKey>,
    /// The nodes whose successors are still to be found.
    agenda: Vec<Node<'p>>,
    endings: &'s mut Vec<(String, Outcome)>,
}

impl<'p> Search<'_, 'p> {
    fn run(&mut self, most: usize) -> Derived {
        while let Some(node) = self.agenda.pop() {
            let mut can_step = false;
            for &number in node.pool.alive.keys() {
                can_step |= self.try_thread(&node, number)?;
            }
            if !can_step {
                self.store.restore(&node.globals, std::iter::empty());
                self.record_ending(&node.output, node.pool.deadlock());
            }
            if self.seen.len() > most {
                return Err(Reason::MemoryLimit.at(Span::default()));
            }
        }
        Ok(())
    }

    /// Follows one thread's step. Returns false if the thread must wait.
    fn try_thread(&mut self, node: &Node<'p>, number: ThreadNumber) -> Derived<bool> {
        let mut pool = node.pool.clone();
        let mut output = node.output.clone();
        let stacks = node.pool.alive.values().map(|thread| &thread.stack);
        self.store.restore(&node.globals, stacks);
        let fired = step(self.store, &mut pool, number, self.granularity, &mut output);
        // After a fault, the thread's calls are still in the store.
        self.store.exchange(Stack::default());
        match fired {
            Ok(None) => return Ok(false),
            Ok(Some(_)) => {
                let globals = self.store.cells().to_vec();
                self.add_if_new(Node {
                    pool,
                    globals,
                    output,
                });
            }
            Err(fault) if fault.reason.is_fault() => self.record_ending(&output, Some(fault)),
            Err(limit) => return Err(limit),
        }
        Ok(true)
    }

    fn add_if_new(&mut self, node: Node<'p>) {
        if self.seen.insert(NodeKey::of(&node, self.store.program)) {
            self.agenda.push(node);
        }
    }

    /// Records an ending whose globals are those that the store has at present.
    fn record_ending(&mut self, output: &[u8], stuck: Option<Box<Stuck>>) {
        let outcome = Outcome {
            state: self.store.globals(),
            stuck: stuck.map(|stuck| *stuck),
            steps: 0,
            gives_function: false,
        };
        let output = String::from_utf8_lossy(output).into_owned();
        self.endings.push((output, outcome));
    }
}

/// What tells one node from another.
#[derive(PartialEq, Eq, Hash)]
struct NodeKey {
    threads: Vec<ThreadKey>,
    results: Vec<Option<Integer>>,
    globals: Vec<Option<Integer>>,
    output: Vec<u8>,
}

#[derive(PartialEq, Eq, Hash)]
struct ThreadKey {
    number: ThreadNumber,
    cells: Vec<Option<Integer>>,
    routines: Vec<RoutineKey>,
}

#[derive(PartialEq, Eq, Hash)]
struct RoutineKey {
    /// The offsets in the source of the call, and of the statements that remain.
    call: u32,
    statements: Vec<u32>,
    /// Steps put values in the target's index and in the first statement, and nowhere else. This is
    /// the text of those two.
    rewritten: String,
}

impl NodeKey {
    fn of(node: &Node<'_>, program: &Program) -> Self {
        let mut threads = Vec::new();
        for (&number, thread) in &node.pool.alive {
            let routines = thread
                .routines
                .iter()
                .map(|routine| RoutineKey::of(routine, program))
                .collect();
            threads.push(ThreadKey {
                number,
                cells: thread.stack.cells.clone(),
                routines,
            });
        }
        Self {
            threads,
            results: node.pool.results.clone(),
            globals: node.globals.clone(),
            output: node.output.clone(),
        }
    }
}

impl RoutineKey {
    fn of(routine: &Routine, program: &Program) -> Self {
        let mut printer = Printer::new(program);
        if let Some(target) = &routine.target
            && let Some(index) = &target.index
        {
            printer.expression(index);
        }
        if let Some(first) = routine.code.front() {
            printer.short_statement(first);
        }
        Self {
            call: routine.span.start,
            statements: routine
                .code
                .iter()
                .map(|statement| statement.span.start)
                .collect(),
            rewritten: printer.finish(),
        }
    }
}
