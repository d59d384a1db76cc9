//! The relation `⟨c, η⟩ → ⟨c′, η′⟩`: the program itself is rewritten, a statement at a time.

use std::collections::VecDeque;
use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::{
    Block, Expression, ExpressionKind, Name, Program, Statement, StatementKind,
};
use comm_frontend::print::Printer;

use crate::rules::configuration::show_with;
use crate::rules::expression::Target;
use crate::rules::outcome::{Derived, print};
use crate::rules::store::Store;
use crate::{CallFrame, Configuration, Integer, Outcome, Setup, Show};

/// The most calls that a configuration shows.
const CALLS_SHOWN: usize = 12;

/// The name of a rule; `None` in a final configuration.
pub(crate) type Fired = Derived<Option<&'static str>>;

/// A sequence that is being run: a routine's body, or a block inside the one before it.
#[derive(Default)]
struct Layer {
    /// The `new`s at its start that have their values, each with its cell.
    bound: Vec<(Name, usize)>,
    code: VecDeque<Statement>,
    /// For a procedure's body: the call, and where its result goes.
    call: Option<(Statement, Option<Target>)>,
}

pub(crate) struct Rewriting<'r, 'p> {
    pub store: &'r mut Store<'p>,
    pub result: Option<Expression>,
    layers: Vec<Layer>,
    output: &'r mut dyn Write,
    printed: Option<String>,
}

pub(crate) fn trace(
    program: &Program,
    setup: &Setup,
    output: &mut dyn Write,
    show: &mut Show<'_>,
) -> Outcome {
    Store::run(program, setup, |store| {
        let layers = vec![Layer {
            code: program.body.iter().cloned().collect(),
            ..Layer::default()
        }];
        let mut rewriting = Rewriting {
            store,
            result: program.result.clone(),
            layers,
            output,
            printed: None,
        };
        let mut rule = Some("start");
        while let Some(fired) = rule {
            let entered = rewriting.enter_and_leave_blocks();
            let configuration = rewriting.configuration(fired);
            let step = entered.and_then(|()| rewriting.step());
            rule = show_with(
                show,
                &configuration,
                step.map_err(|stuck| Box::new(rewriting.store.with_calls(*stuck))),
            )?;
        }
        rewriting
            .result
            .iter()
            .try_for_each(|e| print(rewriting.output, &rewriting.store.value(e)?, e.span))
    })
}

impl Rewriting<'_, '_> {
    fn layer(&mut self) -> &mut Layer {
        self.layers
            .last_mut()
            .expect("the main program's layer stays")
    }

    /// The statements that come next.
    pub fn code(&mut self) -> &mut VecDeque<Statement> {
        &mut self.layer().code
    }

    /// Makes `block` come next. A `new` in it must not reach what follows, so then it stays a block.
    pub fn run_next(&mut self, block: Block, span: Span) {
        if block
            .iter()
            .any(|statement| matches!(statement.kind, StatementKind::New(..)))
        {
            self.code().push_front(Statement {
                kind: StatementKind::Block(block),
                span,
            });
        } else {
            block
                .into_iter()
                .rev()
                .for_each(|statement| self.code().push_front(statement));
        }
    }

    /// Finds the next statement. This is no step: the program reads the same before and after.
    fn enter_and_leave_blocks(&mut self) -> Derived {
        while !self.store.program.rules.steps_inside_expressions {
            let is_block = self.layers.len() > 1 && self.layer().call.is_none();
            match self.code().pop_front() {
                Some(Statement {
                    kind: StatementKind::Block(block),
                    ..
                }) => {
                    self.layers.push(Layer {
                        code: block.into(),
                        ..Layer::default()
                    });
                }
                Some(Statement {
                    kind:
                        StatementKind::New(
                            x,
                            e @ Expression {
                                kind: ExpressionKind::Integer(_),
                                ..
                            },
                        ),
                    ..
                }) => {
                    self.bind(x, &e)?;
                }
                Some(other) => {
                    self.code().push_front(other);
                    break;
                }
                None => {
                    let bindings =
                        self.store.bindings() - std::mem::take(&mut self.layer().bound).len();
                    self.store.unbind_to(bindings);
                    if !is_block {
                        break;
                    }
                    self.layers.pop();
                }
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Fired {
        if self.store.program.rules.steps_inside_expressions {
            return self.step_inside_expressions();
        }
        let Some(statement) = self.code().pop_front() else {
            return self.step_at_end();
        };
        let span = statement.span;
        self.store.arithmetic.count_step(span)?;
        let store = &mut *self.store;
        Ok(Some(match statement.kind {
            // (η, skip) → η
            StatementKind::Skip => "skip",
            // η | e ↪ n  ⟹  (η, x := e) → η[x ↦ n]
            StatementKind::Assign(x, e) => store
                .assign(&store.target(&x)?, store.value(&e)?, span)
                .map(|()| "assign")?,
            // η | e ↪ n  ⟹  (η, new x := e in c) → (η, new x := n in c), and c steps under it
            StatementKind::New(x, e) => self.bind(x, &e).map(|()| "new")?,
            StatementKind::Print(e) => {
                let n = store.value(&e)?;
                self.printed = Some(n.to_string());
                print(self.output, &n, span).map(|()| "print")?
            }
            // η | b ↪ true  ⟹  (η, if b then c₁ else c₂) → (η, c₁), and likewise c₂ for false
            StatementKind::If(b, c1, c2) => {
                let (rule, branch) = if store.holds(&b)? {
                    ("if-true", c1)
                } else {
                    ("if-false", c2.unwrap_or_default())
                };
                self.run_next(branch, span);
                rule
            }
            // η | b ↪ true  ⟹  (η, while b do c) → (η, c ; while b do c)
            StatementKind::While(ref b, ref c) if store.holds(b)? => {
                let c = c.clone();
                self.code().push_front(statement);
                self.run_next(c, span);
                "while-true"
            }
            // η | b ↪ false  ⟹  (η, while b do c) → η
            StatementKind::While(..) => "while-false",
            StatementKind::Call {
                ref target,
                procedure,
                ref arguments,
            } => {
                let target = target.as_ref().map(|x| store.target(x)).transpose()?;
                let f =
                    store.enter(procedure, store.values(arguments)?, procedure.span.to(span))?;
                self.layers.push(Layer {
                    bound: Vec::new(),
                    code: f.body.iter().cloned().collect(),
                    call: Some((statement, target)),
                });
                "call"
            }
            StatementKind::Return(e) => {
                let n = store.value(&e)?;
                self.return_with(n)?
            }
            StatementKind::Assert(b) => store.assert(&b, span).map(|()| "assert")?,
            StatementKind::Spawn { .. }
            | StatementKind::Join { .. }
            | StatementKind::Await(_)
            | StatementKind::Atomic(_) => unreachable!("threads have rules of their own"),
            StatementKind::Block(_) => unreachable!("a block is entered before the step"),
        }))
    }

    /// A procedure that reaches its end gives 0, and the main program goes on to its result.
    fn step_at_end(&mut self) -> Fired {
        if let Some((call, _)) = &self.layer().call {
            let span = call.span;
            self.store.arithmetic.count_step(span)?;
            return self.return_with(Integer::ZERO).map(Some);
        }
        let Some(e) = self
            .result
            .as_mut()
            .filter(|e| !matches!(e.kind, ExpressionKind::Integer(_)))
        else {
            return Ok(None);
        };
        self.store.arithmetic.count_step(e.span)?;
        e.kind = ExpressionKind::Integer(self.store.value(e)?);
        Ok(Some("result"))
    }

    fn bind(&mut self, name: Name, value: &Expression) -> Derived {
        let cell = self.store.bind(name, self.store.value(value)?)?;
        self.layer().bound.push((name, cell));
        Ok(())
    }

    fn return_with(&mut self, result: Integer) -> Derived<&'static str> {
        while let Some(layer) = self.layers.pop() {
            if let Some((call, target)) = layer.call {
                self.store.leave();
                return target
                    .map_or(Ok(()), |x| self.store.assign(&x, result, call.span))
                    .map(|()| "return");
            }
        }
        self.layers.push(Layer::default());
        Ok("return")
    }

    fn configuration(&mut self, rule: &'static str) -> Configuration {
        let mut printer = Printer::new(self.store.program);
        let mut layers = &self.layers[..];
        let (code, mut call) = self.innermost_routine(&mut layers);
        let program = printer
            .statements(&code)
            .result(self.result.as_ref())
            .finish();
        let mut calls = Vec::new();
        for frame in self.store.frames.iter().rev().take(CALLS_SHOWN) {
            let (code, outer_call) = self.innermost_routine(&mut layers);
            let caller = printer
                .statements(
                    std::mem::replace(&mut call, outer_call)
                        .into_iter()
                        .chain(&code),
                )
                .finish();
            let procedure = self.store.program.names[frame.procedure.name.symbol].to_owned();
            calls.push(CallFrame {
                procedure,
                locals: self.store.locals(frame),
                caller,
            });
        }
        let (state, depth) = (self.store.globals(), self.store.frames.len());
        let next = self
            .layers
            .last()
            .and_then(|layer| layer.code.front())
            .map(|it| (it.span, printer.short_statement(it).finish()));
        Configuration {
            rule,
            program,
            state,
            calls,
            depth,
            printed: self.printed.take(),
            next,
            bound: self.store.bound(),
        }
    }

    /// Takes the last routine's layers, and puts them back together. Also returns the routine's call.
    fn innermost_routine<'l>(&self, layers: &mut &'l [Layer]) -> (Block, Option<&'l Statement>) {
        let (mut inner, span) = (None, Span::default());
        while let Some(layer) = layers.split_off_last() {
            let bound = layer.bound.iter().map(|&(name, cell)| {
                let kind =
                    ExpressionKind::Integer(self.store.read(cell).cloned().unwrap_or_default());
                StatementKind::New(name, Expression { kind, span })
            });
            let begun = bound
                .chain(inner.take().map(StatementKind::Block))
                .map(|kind| Statement { kind, span });
            let code = begun.chain(layer.code.iter().cloned()).collect();
            if let Some((call, _)) = &layer.call {
                return (code, Some(call));
            }
            inner = Some(code);
        }
        (inner.unwrap_or_default(), None)
    }
}
