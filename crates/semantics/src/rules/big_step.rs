//! Runs a program by its *big-step* semantics, as `commc eval` does. `⟨c, η⟩ ⇓ η′` says that the
//! command `c`, begun in the state `η`, ends in the state `η′`, and `η | e ↪ n` that the expression
//! `e` has the value `n`. Each rule stands above its match arm, as `premises  ⟹  conclusion`.
//!
//! The premises that remain to be shown go on an *agenda* and not on Rust's stack, since they nest
//! as deep as a loop is long. The `Store` holds `η`, and a `Derived` is an error if no rule applies
//! or a limit is met.

use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::{Expression, Program, Statement, StatementKind};

use crate::rules::expression::Target;
use crate::rules::outcome::{Derived, print, reserve};
use crate::rules::store::Store;
use crate::{Integer, Outcome, Reason, Setup};

/// Reading a clock costs many steps' time, so it is done only this often.
const STEPS_BETWEEN_LOOKS: u64 = 1024;

/// The most goals that one rule adds.
const MOST_PREMISES: usize = 5;

/// Something that remains to be derived. The agenda's last goal comes first.
enum Goal<'p> {
    Commands(&'p [Statement]),
    /// The end of a `new`'s scope: this many bindings remain.
    Unbind(usize),
    /// The end of a procedure's body, and where its result goes.
    Return(Option<Box<Target>>, Span),
    /// The end of a statement, for an observer.
    End,
}

/// Is told of each use of a rule. A loop's next round is inside the one before, and the scope of a
/// `new` is inside the `new`.
pub(crate) trait Observer {
    /// An error ends the run.
    fn begin(&mut self, statement: &Statement, store: &Store<'_>) -> Derived;
    fn end(&mut self, _store: &Store<'_>) {}
    /// The limit on steps ends the run, just as this statement would begin.
    fn stop_at(&mut self, _statement: &Statement, _store: &Store<'_>) {}
    /// The program's result has been evaluated.
    fn result(&mut self, _result: &Expression, _store: &Store<'_>) {}
}

/// Who looks on at a run.
pub(crate) struct Watch<'w> {
    pub observer: Option<&'w mut dyn Observer>,
    /// Once it says yes, the run stops as at its limit on steps.
    pub is_time_up: &'w dyn Fn() -> bool,
}

pub(crate) fn evaluate(program: &Program, setup: &Setup, output: &mut dyn Write) -> Outcome {
    let watch = Watch {
        observer: None,
        is_time_up: &|| false,
    };
    evaluate_body(program, &program.body, setup, output, watch)
}

pub(crate) fn evaluate_observed(
    program: &Program,
    setup: &Setup,
    observer: &mut dyn Observer,
) -> Outcome {
    let watch = Watch {
        observer: Some(observer),
        is_time_up: &|| false,
    };
    evaluate_body(program, &program.body, setup, &mut std::io::sink(), watch)
}

/// Runs `body` in place of the program's own.
pub(crate) fn evaluate_body(
    program: &Program,
    body: &[Statement],
    setup: &Setup,
    output: &mut dyn Write,
    watch: Watch<'_>,
) -> Outcome {
    Store::run(program, setup, |store| {
        let agenda = vec![Goal::Commands(body)];
        Run {
            store,
            output,
            agenda,
            watch,
        }
        .finish()
    })
}

struct Run<'r, 'p, 'w> {
    store: &'r mut Store<'p>,
    output: &'r mut dyn Write,
    agenda: Vec<Goal<'p>>,
    watch: Watch<'w>,
}

impl<'p> Run<'_, 'p, '_> {
    fn finish(mut self) -> Derived {
        while let Some(goal) = self.agenda.pop() {
            self.derive(goal)?;
            let steps = self.store.arithmetic.steps;
            if (steps + 1).is_multiple_of(STEPS_BETWEEN_LOOKS) && (self.watch.is_time_up)() {
                return Err(Reason::StepLimit(steps).at(Span::default()));
            }
        }
        // ⟨c, η⟩ ⇓ η′,  η′ | e ↪ n  ⟹  the program (c, e) gives n
        if let Some(e) = &self.store.program.result {
            print(self.output, &self.store.value(e)?, e.span)?;
            if let Some(observer) = &mut self.watch.observer {
                observer.result(e, self.store);
            }
        }
        Ok(())
    }

    fn derive(&mut self, goal: Goal<'p>) -> Derived {
        match goal {
            Goal::Commands([]) => {}
            // ⟨c₁, η⟩ ⇓ η′,  ⟨c₂, η′⟩ ⇓ η″  ⟹  ⟨c₁ ; c₂, η⟩ ⇓ η″
            Goal::Commands([c1, c2 @ ..]) => {
                self.prepare(c1, c2)?;
                self.command(c1)?;
            }
            Goal::Unbind(bindings) => self.store.unbind_to(bindings),
            Goal::End => {
                if let Some(observer) = &mut self.watch.observer {
                    observer.end(self.store);
                }
            }
            // A procedure that reaches its end gives 0.
            Goal::Return(target, span) => self.finish_call(target, Integer::ZERO, span)?,
        }
        Ok(())
    }

    /// Counts the command's step, and puts on the agenda what comes after it.
    fn prepare(&mut self, command: &'p Statement, rest: &'p [Statement]) -> Derived {
        if let Err(limit) = self.store.arithmetic.count_step(command.span) {
            if let Some(observer) = &mut self.watch.observer {
                observer.stop_at(command, self.store);
            }
            return Err(limit);
        }
        reserve(&mut self.agenda, MOST_PREMISES, command.span)?;
        if matches!(command.kind, StatementKind::New(..)) {
            // The scope of a `new` is the rest of its block, so it ends only after that.
            self.announce(command)?;
            self.agenda.push(Goal::Unbind(self.store.bindings()));
            self.push_commands(rest);
        } else {
            self.push_commands(rest);
            self.announce(command)?;
        }
        Ok(())
    }

    fn push_commands(&mut self, commands: &'p [Statement]) {
        if !commands.is_empty() {
            self.agenda.push(Goal::Commands(commands));
        }
    }

    /// Tells an observer that the command begins, and puts its end on the agenda.
    fn announce(&mut self, command: &Statement) -> Derived {
        if let Some(observer) = &mut self.watch.observer {
            observer.begin(command, self.store)?;
            self.agenda.push(Goal::End);
        }
        Ok(())
    }

    fn command(&mut self, command: &'p Statement) -> Derived {
        let store = &mut *self.store;
        let span = command.span;
        match &command.kind {
            // ⟨skip, η⟩ ⇓ η
            StatementKind::Skip => {}
            // η | e ↪ n  ⟹  ⟨x := e, η⟩ ⇓ η[x ↦ n]
            StatementKind::Assign(x, e) => {
                store.assign(&store.target(x)?, store.value(e)?, span)?
            }
            // η | e ↪ n,  ⟨c, η with a fresh x ↦ n⟩ ⇓ η′  ⟹  ⟨new x := e in c, η⟩ ⇓ η′ without it
            StatementKind::New(x, e) => {
                store.bind(*x, store.value(e)?)?;
            }
            // η | e ↪ n  ⟹  ⟨print e, η⟩ ⇓ η, showing n
            StatementKind::Print(e) => print(self.output, &store.value(e)?, span)?,
            // ⟨c, η⟩ ⇓ η′  ⟹  ⟨{ c }, η⟩ ⇓ η′
            StatementKind::Block(c) => self.agenda.push(Goal::Commands(c)),
            // η | b ↪ true,  ⟨c₁, η⟩ ⇓ η′  ⟹  ⟨if b then c₁ else c₂, η⟩ ⇓ η′
            StatementKind::If(b, c1, _) if store.holds(b)? => self.agenda.push(Goal::Commands(c1)),
            // η | b ↪ false,  ⟨c₂, η⟩ ⇓ η′  ⟹  ⟨if b then c₁ else c₂, η⟩ ⇓ η′
            StatementKind::If(_, _, c2) => self.agenda.extend(c2.as_deref().map(Goal::Commands)),
            // η | b ↪ true,  ⟨c, η⟩ ⇓ η′,  ⟨while b do c, η′⟩ ⇓ η″  ⟹  ⟨while b do c, η⟩ ⇓ η″
            StatementKind::While(b, c) if store.holds(b)? => {
                self.agenda.extend([
                    Goal::Commands(std::slice::from_ref(command)),
                    Goal::Commands(c),
                ]);
            }
            // η | b ↪ false  ⟹  ⟨while b do c, η⟩ ⇓ η
            StatementKind::While(..) => {}
            // η | eᵢ ↪ nᵢ,  f's body returns n from a frame of the nᵢ  ⟹  ⟨x := call f(eᵢ), η⟩ ⇓ η′[x ↦ n]
            StatementKind::Call {
                target,
                procedure,
                arguments,
            } => {
                let target = match target {
                    Some(x) => Some(Box::new(store.target(x)?)),
                    None => None,
                };
                let f = store.enter(
                    *procedure,
                    store.values(arguments)?,
                    procedure.span.to(span),
                )?;
                self.agenda
                    .extend([Goal::Return(target, span), Goal::Commands(&f.body)]);
            }
            StatementKind::Assert(b) => store.assert(b, span)?,
            StatementKind::Spawn { .. }
            | StatementKind::Join { .. }
            | StatementKind::Await(_)
            | StatementKind::Atomic(_) => unreachable!("threads have only small steps"),
            // η | e ↪ n  ⟹  `return e` returns n, and the rest of the body is not run
            StatementKind::Return(e) => {
                let n = store.value(e)?;
                while let Some(goal) = self.agenda.pop() {
                    match goal {
                        Goal::Return(target, span) => return self.finish_call(target, n, span),
                        Goal::End => self.derive(goal)?,
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn finish_call(&mut self, target: Option<Box<Target>>, result: Integer, span: Span) -> Derived {
        self.store.leave();
        match target {
            Some(x) => self.store.assign(&x, result, span),
            None => Ok(()),
        }
    }
}
