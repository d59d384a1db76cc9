//! Runs a program by its *small-step* semantics, as `commc steps` does. A *configuration* `⟨c, η⟩`
//! is the program that remains with the state of its variables, and a step `→` rewrites its first
//! statement.
//!
//! ```text
//! ⟨if 0 < n then n := 0 else skip end ; print n, [n ↦ 1]⟩
//!   → ⟨n := 0 ; print n, [n ↦ 1]⟩ → ⟨print n, [n ↦ 0]⟩ → [n ↦ 0]
//! ```
//!
//! This is Plotkin's *structural operational semantics*. IMP has finer steps, which are in `reduce`.
//!
//! Each rule stands above its code as `premises  ⟹  conclusion`, where `η | e ↪ n` says that `e`
//! has the value `n`. The `Store` holds `η`, and the program is kept in *layers*, one for each
//! block or call that the run is inside. A `Derived` or a `Fired` is an error if the run cannot go
//! on.

use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::{Expression, ExpressionKind, Name, Program, Statement, StatementKind};
use comm_frontend::print::Printer;

use crate::rules::code::{Code, code_of, run_next};
use crate::rules::configuration::show_with;
use crate::rules::layers::{self, Binding, Call, Layer};
use crate::rules::outcome::{Derived, print};
use crate::rules::reduce;
use crate::rules::rule_names::{Fired, RuleName, START};
use crate::rules::store::Store;
use crate::{Configuration, Integer, Outcome, Setup, Show};

/// Runs the program, and shows each configuration.
pub(crate) fn trace(
    program: &Program,
    setup: &Setup,
    output: &mut dyn Write,
    show: &mut Show<'_>,
) -> Outcome {
    Store::run(program, setup, |store| {
        let mut rewriting = Rewriting {
            store,
            layers: vec![Layer::new(code_of(&program.body))],
            result: program.result.clone(),
            output,
            printed: None,
            entered: Vec::new(),
        };
        rewriting.run(show)
    })
}

struct Rewriting<'r, 'p> {
    store: &'r mut Store<'p>,
    /// Outermost first.
    layers: Vec<Layer>,
    /// The expression with which the program ends, if it has one.
    result: Option<Expression>,
    output: &'r mut dyn Write,
    /// What the latest step printed.
    printed: Option<String>,
    /// The `new`s of literals that were entered since that step.
    entered: Vec<(Span, String)>,
}

impl Rewriting<'_, '_> {
    fn run(&mut self, show: &mut Show<'_>) -> Derived {
        let mut latest_rule = Some(START);
        while let Some(rule) = latest_rule {
            let found = self.find_next_statement();
            let configuration = Configuration {
                rule,
                printed: self.printed.take(),
                entered: std::mem::take(&mut self.entered),
                ..layers::configuration(&self.layers, self.result.as_ref(), self.store)
            };
            let step = found.and_then(|()| self.step());
            let step = step.map_err(|stuck| Box::new(self.store.with_calls(*stuck)));
            latest_rule = show_with(show, &configuration, step)?;
        }
        if let Some(result) = &self.result {
            print(self.output, &self.store.value(result)?, result.span)?;
        }
        Ok(())
    }

    fn step(&mut self) -> Fired {
        if self.store.program.rules.steps_inside_expressions {
            // Such a language enters no blocks and makes no calls, so it has one layer.
            return reduce::step(self.store, &mut self.layers[0].code, self.result.as_mut());
        }
        match self.code().pop_front() {
            Some(statement) => self.step_statement(statement).map(Some),
            None => self.step_at_end(),
        }
    }

    fn step_statement(&mut self, statement: Statement) -> Derived<RuleName> {
        let span = statement.span;
        self.store.arithmetic.count_step(span)?;
        let rule = match statement.kind {
            // ⟨skip, η⟩ → η
            StatementKind::Skip => "skip",
            // η | e ↪ n  ⟹  ⟨x := e, η⟩ → η[x ↦ n]
            StatementKind::Assign(x, e) => {
                self.store.evaluate_and_assign(&x, &e, span)?;
                "assign"
            }
            // η | e ↪ n  ⟹  ⟨new x := e in c, η⟩ → ⟨new x := n in c, η⟩, and c steps under it
            StatementKind::New(x, e) => {
                self.bind(x, &e)?;
                "new"
            }
            // η | e ↪ n  ⟹  ⟨print e, η⟩ → η, showing n
            StatementKind::Print(e) => {
                let n = self.store.value(&e)?;
                self.printed = Some(n.to_string());
                print(self.output, &n, span)?;
                "print"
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
            // η | b ↪ true  ⟹  ⟨while b do c, η⟩ → ⟨c ; while b do c, η⟩
            StatementKind::While(ref b, ref c) if self.store.holds(b)? => {
                let body = c.clone();
                self.code().push_front(statement);
                run_next(self.code(), body, span);
                "while-true"
            }
            // η | b ↪ false  ⟹  ⟨while b do c, η⟩ → η
            StatementKind::While(..) => "while-false",
            // η | eᵢ ↪ nᵢ  ⟹  `x := call f(eᵢ)` goes on with f's body, in a frame of the nᵢ
            StatementKind::Call {
                ref target,
                procedure,
                ref arguments,
            } => {
                let target = match target {
                    Some(x) => Some(self.store.target(x)?),
                    None => None,
                };
                let values = self.store.values(arguments)?;
                let f = self
                    .store
                    .enter(procedure, values, procedure.span.to(span))?;
                let mut body = Layer::new(code_of(&f.body));
                body.call = Some(Call { statement, target });
                self.layers.push(body);
                "call"
            }
            // η | e ↪ n  ⟹  `return e` gives n to the call, and the rest of the body is not run
            StatementKind::Return(e) => {
                let n = self.store.value(&e)?;
                self.return_with(n)?;
                "return"
            }
            // η | b ↪ true  ⟹  ⟨assert b, η⟩ → η
            StatementKind::Assert(b) => {
                self.store.assert(&b, span)?;
                "assert"
            }
            StatementKind::Spawn { .. }
            | StatementKind::Join { .. }
            | StatementKind::Await(_)
            | StatementKind::Atomic(_) => {
                unreachable!("threads have rules of their own")
            }
            StatementKind::Block(_) => unreachable!("a block is entered before the step"),
        };
        Ok(rule)
    }

    fn step_at_end(&mut self) -> Fired {
        // A procedure that reaches its end gives 0.
        if let Some(call) = &self.layer().call {
            let span = call.statement.span;
            self.store.arithmetic.count_step(span)?;
            self.return_with(Integer::ZERO)?;
            return Ok(Some("return"));
        }
        match &mut self.result {
            // η | e ↪ n  ⟹  the program's result e becomes n
            Some(e) if !is_number(e) => {
                self.store.arithmetic.count_step(e.span)?;
                e.kind = ExpressionKind::Integer(self.store.value(e)?);
                Ok(Some("result"))
            }
            _ => Ok(None),
        }
    }

    /// Enters and leaves blocks, until a statement that takes a step comes next or the routine is at its
    /// end. This is no step: the program reads the same before and after.
    fn find_next_statement(&mut self) -> Derived {
        if self.store.program.rules.steps_inside_expressions {
            return Ok(());
        }
        loop {
            let Some(statement) = self.code().pop_front() else {
                self.unbind_layer();
                let is_block = self.layers.len() > 1 && self.layer().call.is_none();
                if !is_block {
                    return Ok(());
                }
                self.layers.pop();
                continue;
            };
            match statement.kind {
                StatementKind::Block(block) => self.layers.push(Layer::new(block.into())),
                StatementKind::New(x, ref e) if is_number(e) => {
                    self.bind(x, e)?;
                    let mut printer = Printer::new(self.store.program);
                    let text = printer.short_statement(&statement).finish();
                    self.entered.push((statement.span, text));
                }
                _ => {
                    self.code().push_front(statement);
                    return Ok(());
                }
            }
        }
    }

    fn bind(&mut self, name: Name, expression: &Expression) -> Derived {
        let value = self.store.value(expression)?;
        let cell = self.store.bind(name, value)?;
        self.layer().bound.push(Binding { name, cell });
        Ok(())
    }

    /// Ends the scope of the innermost layer's `new`s.
    fn unbind_layer(&mut self) {
        let ended = std::mem::take(&mut self.layer().bound);
        self.store.unbind_to(self.store.bindings() - ended.len());
    }

    fn return_with(&mut self, result: Integer) -> Derived {
        while let Some(layer) = self.layers.pop() {
            if let Some(call) = layer.call {
                self.store.leave();
                if let Some(target) = call.target {
                    self.store.assign(&target, result, call.statement.span)?;
                }
                return Ok(());
            }
        }
        // The main program has returned, and nothing remains of it.
        self.layers.push(Layer::new(Code::new()));
        Ok(())
    }

    fn layer(&mut self) -> &mut Layer {
        self.layers
            .last_mut()
            .expect("the main program's layer stays")
    }

    /// The statements that come next.
    fn code(&mut self) -> &mut Code {
        &mut self.layer().code
    }
}

fn is_number(expression: &Expression) -> bool {
    matches!(expression.kind, ExpressionKind::Integer(_))
}
