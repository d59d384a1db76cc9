//! The steps of one thread.

use std::collections::{BTreeMap, VecDeque};
use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::{
    Block, Expression, ExpressionKind, Name, Place, Program, Statement, StatementKind,
};

use super::reads::read_first;
use crate::rules::outcome::{Derived, print};
use crate::rules::store::{Stack, Store};
use crate::{Integer, Reason};

const MOST_THREADS: usize = 1000;

/// What remains of one call, or of main.
#[derive(Clone)]
pub(super) struct Routine {
    pub code: VecDeque<Statement>,
    /// Where its result goes, with the index evaluated.
    pub target: Option<Place>,
    pub span: Span,
}

#[derive(Clone)]
pub(super) struct Thread<'p> {
    /// Outermost first.
    pub routines: Vec<Routine>,
    pub stack: Stack<'p>,
}

/// A configuration, but for the globals.
#[derive(Clone)]
pub(super) struct Pool<'p> {
    /// By number.
    pub alive: BTreeMap<usize, Thread<'p>>,
    /// For each thread that there has been, what it returned, once it has.
    pub results: Vec<Option<Integer>>,
}

impl Pool<'_> {
    pub fn new(program: &Program) -> Self {
        let main = Routine {
            code: program.body.iter().cloned().collect(),
            target: None,
            span: Span::default(),
        };
        Self {
            alive: [(
                0,
                Thread {
                    routines: vec![main],
                    stack: Stack::default(),
                },
            )]
            .into(),
            results: vec![None],
        }
    }
}

/// The name of the rule that fired; `None` if the thread must wait.
pub(super) type Fired = Derived<Option<&'static str>>;

/// Lets the thread with this number take a step. After a fault, its calls stay in the store.
pub(super) fn step<'p>(
    store: &mut Store<'p>,
    pool: &mut Pool<'p>,
    number: usize,
    atomic_statements: bool,
    output: &mut dyn Write,
) -> Fired {
    let Thread { routines, stack } = pool
        .alive
        .remove(&number)
        .expect("only a living thread steps");
    store.exchange(stack);
    let mut stepping = Stepping {
        store,
        pool,
        number,
        routines,
        output,
        atomic_statements,
        is_atomic: false,
    };
    let fired = stepping.step()?;
    let routines = stepping.routines;
    let stack = store.exchange(Stack::default());
    if !routines.is_empty() {
        pool.alive.insert(number, Thread { routines, stack });
    }
    Ok(fired)
}

struct Stepping<'s, 'p> {
    store: &'s mut Store<'p>,
    pool: &'s mut Pool<'p>,
    number: usize,
    routines: Vec<Routine>,
    output: &'s mut dyn Write,
    atomic_statements: bool,
    is_atomic: bool,
}

fn literal(value: Integer, span: Span) -> Expression {
    Expression {
        kind: ExpressionKind::Integer(value),
        span,
    }
}

impl Stepping<'_, '_> {
    fn code(&mut self) -> &mut VecDeque<Statement> {
        &mut self
            .routines
            .last_mut()
            .expect("the thread has not ended")
            .code
    }

    fn run_next(&mut self, block: Block) {
        block
            .into_iter()
            .rev()
            .for_each(|statement| self.code().push_front(statement));
    }

    fn step(&mut self) -> Fired {
        let Some(mut statement) = self.code().pop_front() else {
            return Ok(Some(self.return_with(Integer::ZERO)));
        };
        let span = statement.span;
        if self.must_wait(&statement)? {
            self.code().push_front(statement);
            return if self.is_atomic {
                Err(Reason::WaitInAtomic.at(span))
            } else {
                Ok(None)
            };
        }
        self.store.arithmetic.count_step(span)?;
        // A `join` reads its operand before it waits, so that is a step even where statements are whole.
        let reads_apart =
            !self.atomic_statements || matches!(statement.kind, StatementKind::Join { .. });
        if reads_apart && !self.is_atomic && read_first(self.store, &mut statement)? {
            while self.atomic_statements && read_first(self.store, &mut statement)? {}
            self.code().push_front(statement);
            return Ok(Some("read"));
        }

        let store = &mut *self.store;
        Ok(Some(match statement.kind {
            StatementKind::Skip => "skip",
            // ⟨x := n, η⟩ → η[x ↦ n]
            StatementKind::Assign(x, e) => store
                .assign(&store.target(&x)?, store.value(&e)?, span)
                .map(|()| "assign")?,
            StatementKind::Print(e) => {
                print(self.output, &store.value(&e)?, span).map(|()| "print")?
            }
            StatementKind::Assert(b) => store.assert(&b, span).map(|()| "assert")?,
            StatementKind::Block(c) => {
                self.run_next(c);
                "block"
            }
            StatementKind::If(b, c1, _) if store.holds(&b)? => {
                self.run_next(c1);
                "if-true"
            }
            StatementKind::If(_, _, c2) => {
                self.run_next(c2.unwrap_or_default());
                "if-false"
            }
            // ⟨while b do c, η⟩ → ⟨if b then c ; while b do c, η⟩
            StatementKind::While(ref b, ref c) => {
                let test = b.clone();
                let round = c.iter().cloned().chain([statement.clone()]).collect();
                self.code().push_front(Statement {
                    kind: StatementKind::If(test, round, None),
                    span,
                });
                "while"
            }
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => {
                let target = self.evaluated(target)?;
                let arguments = self.store.values(&arguments)?;
                let code = self.enter(procedure, arguments, span)?;
                self.routines.push(Routine { code, target, span });
                "call"
            }
            StatementKind::Return(e) => {
                let n = store.value(&e)?;
                self.return_with(n)
            }
            // ⟨x := spawn f(nᵢ) ; c, η⟩ → ⟨x := k ; c ∥ f(nᵢ), η⟩, where k is the next number
            StatementKind::Spawn {
                target,
                procedure,
                arguments,
            } => {
                let target = self.evaluated(target)?;
                let k = self.spawn(procedure, &arguments, span)?;
                self.give(target, k.into(), span);
                "spawn"
            }
            // thread k has returned n  ⟹  ⟨x := join k, η⟩ → ⟨x := n, η⟩
            StatementKind::Join { target, thread } => {
                let target = self.evaluated(target)?;
                let k = self.store.value(&thread)?;
                let result = usize::try_from(&k)
                    .ok()
                    .and_then(|k| self.pool.results.get(k)?.clone());
                if self.is_atomic {
                    return Err(Reason::WaitInAtomic.at(span));
                }
                self.give(
                    target,
                    result.ok_or_else(|| Reason::NoSuchThread(k).at(span))?,
                    span,
                );
                "join"
            }
            // η | b ↪ true  ⟹  ⟨await b, η⟩ → η
            StatementKind::Await(_) => "await",
            // ⟨c, η⟩ →* η′ with no other thread  ⟹  ⟨atomic { c }, η⟩ → η′
            StatementKind::Atomic(c) => self.run_atomically(c).map(|()| "atomic")?,
            StatementKind::New(..) => unreachable!("a language with threads has no `new`"),
        }))
    }

    fn must_wait(&self, statement: &Statement) -> Derived<bool> {
        match &statement.kind {
            StatementKind::Await(b) => Ok(!self.store.holds(b)?),
            StatementKind::Atomic(c) if !self.is_atomic => match c.first() {
                Some(Statement {
                    kind: StatementKind::Await(b),
                    ..
                }) => Ok(!self.store.holds(b)?),
                _ => Ok(false),
            },
            StatementKind::Join { thread, .. }
                if !read_first(self.store, &mut statement.clone())? =>
            {
                let k = usize::try_from(self.store.value(thread)?);
                Ok(k.is_ok_and(|k| self.pool.results.get(k) == Some(&None)))
            }
            _ => Ok(false),
        }
    }

    /// Ends when the block is used up, or a `return` leaves it.
    fn run_atomically(&mut self, block: Block) -> Derived {
        let end = (self.routines.len(), self.code().len());
        self.run_next(block);
        if !std::mem::replace(&mut self.is_atomic, true) {
            while self
                .routines
                .last()
                .is_some_and(|routine| (self.routines.len(), routine.code.len()) > end)
            {
                self.step()?;
            }
            self.is_atomic = false;
        }
        Ok(())
    }

    fn evaluated(&self, mut target: Option<Place>) -> Derived<Option<Place>> {
        if let Some(Place {
            index: Some(index), ..
        }) = &mut target
        {
            **index = literal(self.store.value(index)?, index.span);
        }
        Ok(target)
    }

    fn enter(
        &mut self,
        procedure: Name,
        arguments: Vec<Integer>,
        call: Span,
    ) -> Derived<VecDeque<Statement>> {
        Ok(self
            .store
            .enter(procedure, arguments, procedure.span.to(call))?
            .body
            .iter()
            .cloned()
            .collect())
    }

    fn spawn(&mut self, procedure: Name, arguments: &[Expression], span: Span) -> Derived<usize> {
        let arguments = self.store.values(arguments)?;
        if 1 + self.pool.alive.len() == MOST_THREADS {
            return Err(Reason::ThreadLimit(MOST_THREADS).at(span));
        }
        let own = self.store.exchange(Stack::default());
        let code = self.enter(procedure, arguments, span)?;
        let stack = self.store.exchange(own);
        let number = self.pool.results.len();
        self.pool.results.push(None);
        self.pool.alive.insert(
            number,
            Thread {
                routines: vec![Routine {
                    code,
                    target: None,
                    span,
                }],
                stack,
            },
        );
        Ok(number)
    }

    /// A whole statement assigns at once, unless that is a fault, which is always a step of its own.
    fn give(&mut self, target: Option<Place>, value: Integer, span: Span) {
        let Some(x) = target else { return };
        let store = &mut *self.store;
        let is_done = self.atomic_statements
            && store
                .target(&x)
                .and_then(|x| store.assign(&x, value.clone(), span))
                .is_ok();
        if !is_done {
            self.assign_next(x, value, span);
        }
    }

    fn assign_next(&mut self, x: Place, value: Integer, span: Span) {
        self.code().push_front(Statement {
            kind: StatementKind::Assign(x, literal(value, span)),
            span,
        });
    }

    fn return_with(&mut self, result: Integer) -> &'static str {
        let Routine { target, span, .. } = self.routines.pop().expect("the thread has not ended");
        if !self.store.frames.is_empty() {
            self.store.leave();
        }
        if self.routines.is_empty() {
            self.pool.results[self.number] = Some(result);
            return "end";
        }
        if let Some(x) = target {
            self.assign_next(x, result, span);
        }
        "return"
    }
}
