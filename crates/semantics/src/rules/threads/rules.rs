//! Takes one small step of one thread, which the caller has chosen from the `Pool` of all threads.
//! A thread is a stack of *routines*, the code that remains of each of its calls.
//!
//! The globals that a statement reads are first put in its text, a step each: see `reads`. Then the
//! statement's own rule fires. A thread that must wait has no step.
//!
//! Each rule stands above its code as `premises  ⟹  conclusion`. `⟨c, η⟩` is code with the state,
//! which the `Store` holds, `η | e ↪ n` says that `e` has the value `n`, and `∥` parts threads. A
//! step returns `Fired`: the name of its rule, or an error such as a division by zero (a *fault*).

use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::{Block, Expression, Name, Place, Statement, StatementKind};

use super::pool::{Pool, Routine, Thread, ThreadNumber};
use super::reads::read_first;
use crate::rules::code::{Code, code_of, literal, run_next};
use crate::rules::outcome::{Derived, print};
use crate::rules::rule_names::{Fired, RuleName};
use crate::rules::store::{Stack, Store};
use crate::{Integer, Reason};

/// The most threads that are alive at once. The machine has the same limit.
const MOST_THREADS: usize = 1000;

/// What a thread does in one step, with no other thread in between.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Granularity {
    /// One read of a global, or the rest of a statement.
    Reads,
    /// A whole statement.
    Statements,
}

/// Lets a thread take a step. `None` if it must wait. After a fault, its calls stay in the store.
pub(super) fn step<'p>(
    store: &mut Store<'p>,
    pool: &mut Pool<'p>,
    number: ThreadNumber,
    granularity: Granularity,
    output: &mut dyn Write,
) -> Fired {
    let Thread { routines, stack } = pool
        .alive
        .remove(&number)
        .expect("only a living thread steps");
    store.exchange(stack);
    let mut running = RunningThread {
        store,
        pool,
        number,
        routines,
        output,
        granularity,
        is_in_atomic: false,
    };
    let fired = running.step()?;
    let routines = running.routines;
    let stack = store.exchange(Stack::default());
    if !routines.is_empty() {
        pool.alive.insert(number, Thread { routines, stack });
    }
    Ok(fired)
}

/// For the length of its step, a thread is out of the pool, and its stack is in the store.
struct RunningThread<'s, 'p> {
    store: &'s mut Store<'p>,
    pool: &'s mut Pool<'p>,
    number: ThreadNumber,
    routines: Vec<Routine>,
    output: &'s mut dyn Write,
    granularity: Granularity,
    is_in_atomic: bool,
}

impl RunningThread<'_, '_> {
    fn step(&mut self) -> Fired {
        // A routine that reaches its end gives 0.
        let Some(mut statement) = self.code().pop_front() else {
            return Ok(Some(self.return_with(Integer::ZERO)));
        };
        let span = statement.span;
        if self.must_wait(&statement)? {
            self.code().push_front(statement);
            if self.is_in_atomic {
                return Err(Reason::WaitInAtomic.at(span));
            }
            return Ok(None);
        }
        self.store.arithmetic.count_step(span)?;
        if self.read_globals(&mut statement)? {
            self.code().push_front(statement);
            return Ok(Some("read"));
        }
        self.step_statement(statement).map(Some)
    }

    fn must_wait(&self, statement: &Statement) -> Derived<bool> {
        match &statement.kind {
            StatementKind::Await(b) => Ok(!self.store.holds(b)?),
            // An `await` at the start of an atomic block guards the whole block.
            StatementKind::Atomic(c) if !self.is_in_atomic => {
                match c.first().map(|first| &first.kind) {
                    Some(StatementKind::Await(b)) => Ok(!self.store.holds(b)?),
                    _ => Ok(false),
                }
            }
            // A `join` reads its globals before it waits.
            StatementKind::Join { thread, .. } => {
                let has_global_to_read = read_first(self.store, &mut statement.clone())?;
                Ok(!has_global_to_read && self.pool.is_unfinished(&self.store.value(thread)?))
            }
            _ => Ok(false),
        }
    }

    /// Makes the reads that are a step of their own. Returns whether there were any.
    fn read_globals(&self, statement: &mut Statement) -> Derived<bool> {
        if self.is_in_atomic {
            return Ok(false);
        }
        match (self.granularity, &statement.kind) {
            (Granularity::Reads, _) => read_first(self.store, statement),
            // A `join` may wait after its reads, so they are a step even where statements are whole.
            (Granularity::Statements, StatementKind::Join { .. }) => {
                let mut has_read = false;
                while read_first(self.store, statement)? {
                    has_read = true;
                }
                Ok(has_read)
            }
            (Granularity::Statements, _) => Ok(false),
        }
    }

    fn step_statement(&mut self, statement: Statement) -> Derived<RuleName> {
        let span = statement.span;
        let rule = match statement.kind {
            // ⟨skip, η⟩ → η
            StatementKind::Skip => "skip",
            // η | e ↪ n  ⟹  ⟨x := e, η⟩ → η[x ↦ n]
            StatementKind::Assign(x, e) => {
                self.store.evaluate_and_assign(&x, &e, span)?;
                "assign"
            }
            // η | e ↪ n  ⟹  ⟨print e, η⟩ → η, showing n
            StatementKind::Print(e) => {
                print(self.output, &self.store.value(&e)?, span)?;
                "print"
            }
            // η | b ↪ true  ⟹  ⟨assert b, η⟩ → η
            StatementKind::Assert(b) => {
                self.store.assert(&b, span)?;
                "assert"
            }
            // ⟨{ c }, η⟩ → ⟨c, η⟩
            StatementKind::Block(c) => {
                run_next(self.code(), c, span);
                "block"
            }
            // η | b ↪ true  ⟹  ⟨if b then c₁ else c₂, η⟩ → ⟨c₁, η⟩
            StatementKind::If(b, c1, _) if self.store.holds(&b)? => {
                run_next(self.code(), c1, span);
                "if-true"
            }
            // η | b ↪ false  ⟹  ⟨if b then c₁ else c₂, η⟩ → ⟨c₂, η⟩
            StatementKind::If(_, _, c2) => {
                run_next(self.code(), c2.unwrap_or_default(), span);
                "if-false"
            }
            // ⟨while b do c, η⟩ → ⟨if b then c ; while b do c, η⟩
            StatementKind::While(ref b, ref c) => {
                let condition = b.clone();
                let mut round = c.clone();
                round.push(statement);
                let kind = StatementKind::If(condition, round, None);
                self.code().push_front(Statement { kind, span });
                "while"
            }
            // η | eᵢ ↪ nᵢ  ⟹  `x := call f(eᵢ)` goes on with f's body, in a frame of the nᵢ
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => {
                let target = self.with_index_evaluated(target)?;
                let values = self.store.values(&arguments)?;
                let code = self.enter(procedure, values, span)?;
                self.routines.push(Routine { code, target, span });
                "call"
            }
            // η | e ↪ n  ⟹  `return e` goes on with `x := n` in the caller, or ends the thread
            StatementKind::Return(e) => {
                let n = self.store.value(&e)?;
                self.return_with(n)
            }
            // ⟨x := spawn f(nᵢ) ; c, η⟩ → ⟨x := k ; c ∥ f(nᵢ), η⟩, where k is the next number
            StatementKind::Spawn {
                target,
                procedure,
                arguments,
            } => {
                let target = self.with_index_evaluated(target)?;
                let k = self.spawn(procedure, &arguments, span)?;
                self.deliver(target, k.into(), span);
                "spawn"
            }
            // thread k has returned n  ⟹  ⟨x := join k, η⟩ → ⟨x := n, η⟩
            StatementKind::Join { target, thread } => {
                let target = self.with_index_evaluated(target)?;
                let n = self.join(&thread, span)?;
                self.deliver(target, n, span);
                "join"
            }
            // η | b ↪ true  ⟹  ⟨await b, η⟩ → η
            StatementKind::Await(_) => "await",
            // ⟨c, η⟩ →* η′ with no other thread  ⟹  ⟨atomic { c }, η⟩ → η′
            StatementKind::Atomic(c) => {
                self.run_atomically(c, span)?;
                "atomic"
            }
            StatementKind::New(..) => unreachable!("a language with threads has no `new`"),
        };
        Ok(rule)
    }

    /// Ends when the block is used up, or a `return` leaves it.
    fn run_atomically(&mut self, block: Block, span: Span) -> Derived {
        let after_block = self.remaining();
        run_next(self.code(), block, span);
        // A nested block is run by the loop of the one around it.
        if self.is_in_atomic {
            return Ok(());
        }
        self.is_in_atomic = true;
        while self.remaining() > after_block {
            self.step()?;
        }
        self.is_in_atomic = false;
        Ok(())
    }

    fn remaining(&self) -> Remaining {
        let statements = self.routines.last().map_or(0, |routine| routine.code.len());
        Remaining {
            routines: self.routines.len(),
            statements,
        }
    }

    fn with_index_evaluated(&self, mut target: Option<Place>) -> Derived<Option<Place>> {
        if let Some(place) = &mut target
            && let Some(index) = &mut place.index
        {
            **index = literal(self.store.value(index)?, index.span);
        }
        Ok(target)
    }

    /// Makes the procedure's frame, and returns its body.
    fn enter(&mut self, name: Name, arguments: Vec<Integer>, call: Span) -> Derived<Code> {
        let procedure = self.store.enter(name, arguments, name.span.to(call))?;
        Ok(code_of(&procedure.body))
    }

    fn spawn(
        &mut self,
        procedure: Name,
        arguments: &[Expression],
        span: Span,
    ) -> Derived<ThreadNumber> {
        let arguments = self.store.values(arguments)?;
        let alive_with_this_one = self.pool.alive.len() + 1;
        if alive_with_this_one == MOST_THREADS {
            return Err(Reason::ThreadLimit(MOST_THREADS).at(span));
        }
        // The frame is made on an empty stack, which becomes the new thread's.
        let own_stack = self.store.exchange(Stack::default());
        let code = self.enter(procedure, arguments, span)?;
        let new_stack = self.store.exchange(own_stack);
        Ok(self.pool.start(code, new_stack, span))
    }

    /// What the thread returned.
    fn join(&self, thread: &Expression, span: Span) -> Derived<Integer> {
        let number = self.store.value(thread)?;
        if self.is_in_atomic {
            return Err(Reason::WaitInAtomic.at(span));
        }
        match self.pool.result_of(&number) {
            Some(result) => Ok(result.clone()),
            None => Err(Reason::NoSuchThread(number).at(span)),
        }
    }

    /// Gives the value of a `spawn` or a `join` to its target. A whole statement assigns at once, unless
    /// that is a fault, which is always a step of its own.
    fn deliver(&mut self, target: Option<Place>, value: Integer, span: Span) {
        let Some(place) = target else { return };
        if self.granularity == Granularity::Statements
            && let Ok(target) = self.store.target(&place)
            && self.store.assign(&target, value.clone(), span).is_ok()
        {
            return;
        }
        self.assign_next(place, value, span);
    }

    fn assign_next(&mut self, place: Place, value: Integer, span: Span) {
        let kind = StatementKind::Assign(place, literal(value, span));
        self.code().push_front(Statement { kind, span });
    }

    fn return_with(&mut self, result: Integer) -> RuleName {
        let routine = self.routines.pop().expect("the thread has not ended");
        // The main program has no frame.
        if !self.store.frames.is_empty() {
            self.store.leave();
        }
        if self.routines.is_empty() {
            self.pool.results[self.number] = Some(result);
            return "end";
        }
        if let Some(place) = routine.target {
            self.assign_next(place, result, routine.span);
        }
        "return"
    }

    /// The statements that come next.
    fn code(&mut self) -> &mut Code {
        let routine = self.routines.last_mut().expect("the thread has not ended");
        &mut routine.code
    }
}

/// How much of a thread remains: compared by its routines, and then by the innermost one's statements.
#[derive(PartialEq, PartialOrd)]
struct Remaining {
    routines: usize,
    statements: usize,
}
