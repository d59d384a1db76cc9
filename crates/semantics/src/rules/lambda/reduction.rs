//! Evaluates a program in LAMBDA, the lambda calculus with integers, one rule at a time.
//! `ρ ⊢ e → e′` says that the term `e` steps to `e′` in the *environment* `ρ`, which gives
//! variables their values. A *closure* is a function with the environment in which it was made.
//!
//! The *focus* is the part of the term that is being worked on, and the *contexts* are the terms
//! around it, each with a hole: in `(1 + 2) * 4`, the focus `1` has `□ + 2` and `□ * 4`. The focus
//! *descends* into a term until it is a value, and then *ascends* into its context. A step returns
//! `Fired`: the name of its rule, or an error if the run is *stuck* and cannot go on.

use std::io::Write;
use std::rc::Rc;

use comm_frontend::Span;
use comm_frontend::ast::{Operator, Precedence, Symbol};
use comm_frontend::lambda::{LambdaProgram, Term, TermId};

use super::context::{Context, Focus};
use super::read_back::read_back;
use super::show::OpenTerm;
use super::value::{Closure, Environment, Heap, Value, bindings};
use crate::rules::arithmetic::{Arithmetic, MOST_CALLS, Numbers};
use crate::rules::configuration::show_with;
use crate::rules::outcome::{Derived, given_state, print};
use crate::rules::rule_names::{Fired, RuleName, START, rule_of};
use crate::{Configuration, Integer, Outcome, Reason, Setup, Show, State, Stuck};

struct Reduction<'p> {
    program: &'p LambdaProgram,
    arithmetic: Arithmetic<'p>,
    heap: Heap,
    focus: Focus,
    /// The focus's environment.
    environment: Environment,
    /// Outermost first.
    contexts: Vec<Context>,
    /// How many of the contexts are the bodies of functions.
    calls: usize,
    /// The latest term to have been the focus.
    span: Span,
}

/// Runs the program and prints its value. A `show` is given the whole term at the start and after
/// each step.
pub(crate) fn run(
    program: &LambdaProgram,
    root: TermId,
    setup: &Setup,
    output: &mut dyn Write,
    show: Option<&mut Show<'_>>,
) -> Outcome {
    let state = given_state(&program.inputs(), &setup.inputs_by_name());
    let mut reduction = Reduction {
        program,
        arithmetic: Arithmetic::new(setup, Numbers::Unbounded),
        heap: Heap::default(),
        focus: Focus::Term(root),
        environment: None,
        contexts: Vec::new(),
        calls: 0,
        span: program.terms.span(root),
    };
    let ending = reduction.run(setup, &state, output, show);
    let is_at_closure = matches!(reduction.focus, Focus::Value(Value::Closure(_)));
    Outcome {
        state,
        gives_function: ending.is_ok() && is_at_closure,
        stuck: ending.err().map(|stuck| *stuck),
        steps: reduction.arithmetic.steps,
    }
}

impl Reduction<'_> {
    fn run(
        &mut self,
        setup: &Setup,
        inputs: &State,
        output: &mut dyn Write,
        show: Option<&mut Show<'_>>,
    ) -> Derived {
        self.bind_inputs(inputs)?;
        match show {
            Some(show) => self.trace(inputs, show)?,
            None => while self.step()?.is_some() {},
        }
        if setup.numbers_bound_names
            && let Focus::Value(value) = &self.focus
            && let Some(term) = read_back(self.program, value)
        {
            return print(output, &term, self.span);
        }
        print(output, &self.text(), self.span)
    }

    fn bind_inputs(&mut self, inputs: &State) -> Derived {
        for (name, contents) in inputs {
            if let Some(name) = self.program.names.find(name)
                && let Some(n) = &contents.cells[0]
            {
                let value = self.number(n, self.span)?;
                self.environment = self.heap.extend(&self.environment, name, value);
            }
        }
        Ok(())
    }

    fn trace(&mut self, inputs: &State, show: &mut Show<'_>) -> Derived {
        let mut latest_rule = Some(START);
        while let Some(rule) = latest_rule {
            let configuration = Configuration {
                rule,
                program: self.text(),
                state: inputs.clone(),
                result: self.final_integer(),
                ..Default::default()
            };
            latest_rule = show_with(show, &configuration, self.step())?;
        }
        Ok(())
    }

    /// The whole term, if it is an integer.
    fn final_integer(&self) -> Option<Integer> {
        if !self.contexts.is_empty() {
            return None;
        }
        match &self.focus {
            Focus::Value(Value::Integer(number)) => Some(number.value.clone()),
            Focus::Term(term) => match &self.program.terms[*term] {
                Term::Integer(value) => Some(value.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    fn text(&self) -> String {
        let term = OpenTerm {
            program: self.program,
            contexts: &self.contexts,
            focus: &self.focus,
        };
        term.show()
    }

    /// Moves the focus until a rule fires. `None` if the whole term is a value.
    fn step(&mut self) -> Fired {
        loop {
            let rule = match self.focus {
                Focus::Term(term) => self.descend(term)?,
                Focus::Function(x, e) => Some(self.close(x, e)),
                Focus::Value(ref value) => match self.contexts.pop() {
                    Some(context) => self.ascend(value.clone(), context)?,
                    None => return Ok(None),
                },
            };
            if rule.is_some() {
                self.arithmetic.count_step(self.span)?;
                if self.heap.is_full(size_of_val(&self.contexts[..])) {
                    return Err(Reason::MemoryLimit.at(self.span));
                }
                return Ok(rule);
            }
        }
    }

    /// The focus is `term`. `None` if it only moves, and no rule fires.
    fn descend(&mut self, term: TermId) -> Fired {
        let span = self.program.terms.span(term);
        self.span = span;
        match self.program.terms[term] {
            Term::Integer(ref n) => self.focus = Focus::Value(self.number(n, span)?),
            Term::Truth(truth) => self.focus = Focus::Value(Value::Truth(truth)),
            // ρ(x) = v  ⟹  ρ ⊢ x → v
            Term::Variable(x) => {
                self.focus = Focus::Value(self.look_up(x, span)?);
                return Ok(Some("variable"));
            }
            Term::Function(x, e) => return Ok(Some(self.close(x, e))),
            // ρ ⊢ let x = e₁ in e₂ → (λx. e₂) e₁
            Term::Let(x, e1, e2) => {
                self.focus = Focus::Function(x, e2);
                self.contexts.push(Context::Function { argument: e1, span });
                return Ok(Some("let"));
            }
            // ρ ⊢ e → e′  ⟹  ρ ⊢ if(e, e₁, e₂) → if(e′, e₁, e₂)
            Term::If(e, then, otherwise) => self.focus_on(
                e,
                Context::Condition {
                    then,
                    otherwise,
                    span,
                },
            ),
            // ρ ⊢ e₁ → e₁′  ⟹  ρ ⊢ e₁ e₂ → e₁′ e₂
            Term::Apply(e1, e2) => self.focus_on(e1, Context::Function { argument: e2, span }),
            // ρ ⊢ e₁ → e₁′  ⟹  ρ ⊢ e₁ op e₂ → e₁′ op e₂
            Term::Arithmetic(operator, e1, right) => self.focus_on(
                e1,
                Context::Left {
                    operator,
                    right,
                    span,
                },
            ),
        }
        Ok(None)
    }

    /// The hole of `context` holds the value `v`. `None` if the focus only moves, and no rule fires.
    fn ascend(&mut self, v: Value, context: Context) -> Fired {
        match context {
            // ρ ⊢ e₂ → e₂′  ⟹  ρ ⊢ v e₂ → v e₂′
            Context::Function { argument, span } => {
                self.focus_on(argument, Context::Argument { function: v, span })
            }
            // ρₑ[v/x] ⊢ e → e′  ⟹  ρ ⊢ closure(x, e, ρₑ) v → closure(x, e′, ρₑ) v
            Context::Argument { function, span } => self.enter(function, v, span)?,
            // ρ ⊢ closure(x, v, ρₑ) v′ → v
            Context::Body { outer, .. } => {
                self.environment = outer;
                self.calls -= 1;
                return Ok(Some("apply"));
            }
            Context::Condition {
                then,
                otherwise,
                span,
            } => match v {
                // ρ ⊢ if(true, e₁, e₂) → e₁
                Value::Truth(true) => {
                    self.focus = Focus::Term(then);
                    return Ok(Some("if-true"));
                }
                // ρ ⊢ if(false, e₁, e₂) → e₂
                Value::Truth(false) => {
                    self.focus = Focus::Term(otherwise);
                    return Ok(Some("if-false"));
                }
                _ => return Err(Reason::NotATruth.at(span)),
            },
            // ρ ⊢ e₂ → e₂′  ⟹  ρ ⊢ v op e₂ → v op e₂′
            Context::Left {
                operator,
                right,
                span,
            } => self.focus_on(
                right,
                Context::Right {
                    operator,
                    left: v,
                    span,
                },
            ),
            // ρ ⊢ n₁ op n₂ → n where n = n₁ op n₂
            Context::Right {
                operator,
                left,
                span,
            } => {
                self.focus = Focus::Value(self.operate(operator, left, v, span)?);
                return Ok(Some(rule_of(operator)));
            }
        }
        Ok(None)
    }

    /// Moves the focus to `term`, which stands in the hole of `context`.
    fn focus_on(&mut self, term: TermId, context: Context) {
        self.focus = Focus::Term(term);
        self.contexts.push(context);
    }

    /// ρ ⊢ λx. e → closure(x, e, ρ)
    fn close(&mut self, x: Symbol, e: TermId) -> RuleName {
        let closure = Closure {
            parameter: x,
            body: e,
            environment: self.environment.clone(),
        };
        self.focus = Focus::Value(Value::Closure(Rc::new(closure)));
        "closure"
    }

    /// Moves the focus to the function's body, in the closure's environment with the argument added.
    fn enter(&mut self, function: Value, argument: Value, span: Span) -> Derived {
        let closure = match function {
            Value::Closure(closure) => closure,
            Value::Truth(_) => return Err(Reason::MisusedTruth.at(span)),
            Value::Integer(_) => return Err(Reason::NotAFunction.at(span)),
        };
        if self.calls == MOST_CALLS {
            return Err(Reason::StackLimit.at(span));
        }
        self.calls += 1;
        let inner = self
            .heap
            .extend(&closure.environment, closure.parameter, argument.clone());
        let outer = std::mem::replace(&mut self.environment, inner);
        self.focus_on(
            closure.body,
            Context::Body {
                closure,
                argument,
                outer,
            },
        );
        Ok(())
    }

    fn operate(&self, operator: Operator, left: Value, right: Value, span: Span) -> Derived<Value> {
        let n = match (left, right) {
            (Value::Integer(n1), Value::Integer(n2)) => {
                self.arithmetic
                    .apply(operator, n1.value.clone(), &n2.value, span)?
            }
            (Value::Truth(_), _) | (_, Value::Truth(_)) => {
                return Err(Reason::MisusedTruth.at(span));
            }
            _ => return Err(Reason::NotANumber.at(span)),
        };
        if operator.precedence() == Precedence::Comparison {
            Ok(Value::Truth(!n.is_zero()))
        } else {
            Ok(self.heap.integer(n))
        }
    }

    fn number(&self, n: &Integer, span: Span) -> Derived<Value> {
        let n = self.arithmetic.admit(n.clone(), span)?;
        Ok(self.heap.integer(n))
    }

    fn look_up(&self, x: Symbol, span: Span) -> Derived<Value> {
        match bindings(&self.environment).find(|(name, _)| *name == x) {
            Some((_, value)) => Ok(value.clone()),
            None => Err(self.free_variable(x, span)),
        }
    }

    fn free_variable(&self, x: Symbol, span: Span) -> Box<Stuck> {
        let bound: Vec<&str> = bindings(&self.environment)
            .map(|(name, _)| &self.program.names[name])
            .collect();
        let mut stuck = Reason::Unset(self.program.names[x].to_owned()).at(span);
        stuck.advise(self.program.advice_on_free(x, span, &bound));
        stuck
    }
}
