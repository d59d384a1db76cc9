//! LAMBDA's rules, `ρ ⊢ e → e′`, by value and from the left.
//!
//! The term is kept open at the place where the next rule fires: a focus, inside a list of contexts.

mod show;
mod value;

use std::collections::HashMap;
use std::io::Write;
use std::rc::Rc;

use comm_frontend::Span;
use comm_frontend::ast::{Operator, Precedence, Symbol};
use comm_frontend::lambda::{LambdaProgram, Term, TermId};
use value::{Closure, Environment, Heap, Value};

use crate::rules::arithmetic::{Arithmetic, MOST_CALLS};
use crate::rules::configuration::show_with;
use crate::rules::outcome::{Derived, print};
use crate::rules::reduce::rule_of;
use crate::rules::small_step::Fired;
use crate::{Configuration, Contents, Outcome, Reason, Setup, Show, State, Stuck};

enum Focus {
    Term(TermId),
    /// The `λx. e` that a `let` has become.
    Function(Symbol, TermId),
    Value(Value),
}

/// A term with a hole `□`.
enum Context {
    /// `□ e`
    Function { argument: TermId, span: Span },
    /// `v □`
    Argument { function: Value, span: Span },
    /// `closure(x, □, ρₑ) v`, in the environment `outer`
    Body {
        closure: Rc<Closure>,
        argument: Value,
        outer: Environment,
    },
    /// `if(□, e, e)`
    Condition {
        then: TermId,
        otherwise: TermId,
        span: Span,
    },
    /// `□ op e`
    Left {
        operator: Operator,
        right: TermId,
        span: Span,
    },
    /// `v op □`
    Right {
        operator: Operator,
        left: Value,
        span: Span,
    },
}

struct Reduction<'p> {
    program: &'p LambdaProgram,
    arithmetic: Arithmetic<'p>,
    heap: Heap,
    focus: Focus,
    /// The focus's environment.
    environment: Environment,
    /// Outermost first.
    contexts: Vec<Context>,
    calls: usize,
    /// The latest term to have been the focus.
    span: Span,
}

pub(crate) fn run(
    program: &LambdaProgram,
    setup: &Setup,
    output: &mut dyn Write,
    show: Option<&mut Show<'_>>,
) -> Outcome {
    let given: HashMap<&str, _> = setup
        .inputs
        .iter()
        .map(|(name, values)| (&**name, values.first().cloned()))
        .collect();
    let input = |name: &str| {
        (
            name.to_owned(),
            Contents {
                cells: vec![given.get(name).cloned().flatten()],
                is_array: false,
            },
        )
    };
    let state: State = free_variables(program).into_iter().map(input).collect();
    let mut reduction = Reduction {
        program,
        arithmetic: Arithmetic::new(setup, false),
        heap: Heap::default(),
        focus: Focus::Term(program.root),
        environment: None,
        contexts: Vec::new(),
        calls: 0,
        span: program.terms.span(program.root),
    };
    let stuck = reduction
        .run(&state, output, show)
        .err()
        .map(|stuck| *stuck);
    Outcome {
        state,
        stuck,
        steps: reduction.arithmetic.steps,
    }
}

impl Reduction<'_> {
    fn run(
        &mut self,
        state: &State,
        output: &mut dyn Write,
        mut show: Option<&mut Show<'_>>,
    ) -> Derived {
        for (name, contents) in state {
            if let (Some(name), Some(value)) = (self.program.names.find(name), &contents.cells[0]) {
                let value = self
                    .heap
                    .integer(self.arithmetic.admit(value.clone(), self.span)?);
                self.environment = self.heap.extend(&self.environment, name, value);
            }
        }
        let mut rule = Some("start");
        while let Some(fired) = rule {
            rule = match &mut show {
                None => self.step()?,
                Some(show) => {
                    let configuration = Configuration {
                        rule: fired,
                        program: self.show(),
                        state: state.clone(),
                        ..Default::default()
                    };
                    show_with(show, &configuration, self.step())?
                }
            };
        }
        print(output, &self.show(), self.span)
    }

    /// Moves the focus until a rule fires.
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
                return if self.heap.is_full(size_of_val(&self.contexts[..])) {
                    Err(Reason::MemoryLimit.at(self.span))
                } else {
                    Ok(rule)
                };
            }
        }
    }

    fn descend(&mut self, term: TermId) -> Fired {
        let span = self.program.terms.span(term);
        self.span = span;
        let (focus, context, rule) = match self.program.terms[term] {
            Term::Integer(ref n) => (
                Focus::Value(self.heap.integer(self.arithmetic.admit(n.clone(), span)?)),
                None,
                None,
            ),
            // ρ(x) = v  ⟹  ρ ⊢ x → v
            Term::Variable(x) => {
                match value::bindings(&self.environment).find(|(name, _)| *name == x) {
                    Some((_, v)) => (Focus::Value(v.clone()), None, Some("variable")),
                    None => return Err(self.free_variable(x, span)),
                }
            }
            Term::Truth(truth) => (Focus::Value(Value::Truth(truth)), None, None),
            Term::If(e, then, otherwise) => (
                Focus::Term(e),
                Some(Context::Condition {
                    then,
                    otherwise,
                    span,
                }),
                None,
            ),
            Term::Function(x, e) => return Ok(Some(self.close(x, e))),
            // ρ ⊢ let x = e₁ in e₂ → (λx. e₂) e₁
            Term::Let(x, e1, e2) => (
                Focus::Function(x, e2),
                Some(Context::Function { argument: e1, span }),
                Some("let"),
            ),
            // ρ ⊢ e₁ → e₁′  ⟹  ρ ⊢ e₁ e₂ → e₁′ e₂
            Term::Apply(e1, e2) => (
                Focus::Term(e1),
                Some(Context::Function { argument: e2, span }),
                None,
            ),
            Term::Arithmetic(operator, e1, right) => (
                Focus::Term(e1),
                Some(Context::Left {
                    operator,
                    right,
                    span,
                }),
                None,
            ),
        };
        self.focus = focus;
        self.contexts.extend(context);
        Ok(rule)
    }

    fn free_variable(&self, x: Symbol, span: Span) -> Box<Stuck> {
        let bound: Vec<&str> = value::bindings(&self.environment)
            .map(|(name, _)| &self.program.names[name])
            .collect();
        let mut stuck = Reason::Unset(self.program.names[x].to_owned()).at(span);
        stuck.advise(self.program.advice_on_free(x, span, &bound));
        stuck
    }

    /// ρ ⊢ λx. e → closure(x, e, ρ)
    fn close(&mut self, x: Symbol, e: TermId) -> &'static str {
        self.focus = Focus::Value(Value::Closure(Rc::new(Closure {
            parameter: x,
            body: e,
            environment: self.environment.clone(),
        })));
        "closure"
    }

    /// The hole of `context` holds the value `v`.
    fn ascend(&mut self, v: Value, context: Context) -> Fired {
        match context {
            // ρ ⊢ e₂ → e₂′  ⟹  ρ ⊢ v e₂ → v e₂′
            Context::Function { argument, span } => {
                self.focus = Focus::Term(argument);
                self.contexts.push(Context::Argument { function: v, span });
            }
            // ρₑ[v/x] ⊢ e → e′  ⟹  ρ ⊢ closure(x, e, ρₑ) v → closure(x, e′, ρₑ) v
            Context::Argument {
                function: Value::Closure(closure),
                span,
            } => {
                if self.calls == MOST_CALLS {
                    return Err(Reason::StackLimit.at(span));
                }
                let inner = self
                    .heap
                    .extend(&closure.environment, closure.parameter, v.clone());
                let outer = std::mem::replace(&mut self.environment, inner);
                (self.focus, self.calls) = (Focus::Term(closure.body), self.calls + 1);
                self.contexts.push(Context::Body {
                    closure,
                    argument: v,
                    outer,
                });
            }
            Context::Argument {
                function: Value::Truth(_),
                span,
            } => {
                return Err(Reason::MisusedTruth.at(span));
            }
            Context::Argument { span, .. } => return Err(Reason::NotAFunction.at(span)),
            // ρ ⊢ closure(x, v, ρₑ) v′ → v
            Context::Body { outer, .. } => {
                (self.environment, self.calls) = (outer, self.calls - 1);
                return Ok(Some("apply"));
            }
            // ρ ⊢ if(true, e₁, e₂) → e₁    ρ ⊢ if(false, e₁, e₂) → e₂
            Context::Condition {
                then,
                otherwise,
                span,
            } => {
                let Value::Truth(truth) = v else {
                    return Err(Reason::NotATruth.at(span));
                };
                self.focus = Focus::Term(if truth { then } else { otherwise });
                return Ok(Some(if truth { "if-true" } else { "if-false" }));
            }
            Context::Left {
                operator,
                right,
                span,
            } => {
                self.focus = Focus::Term(right);
                self.contexts.push(Context::Right {
                    operator,
                    left: v,
                    span,
                });
            }
            // ρ ⊢ n₁ op n₂ → n where n = n₁ op n₂
            Context::Right {
                operator,
                left,
                span,
            } => {
                let (n1, n2) = match (left, v) {
                    (Value::Integer(n1), Value::Integer(n2)) => (n1, n2),
                    (Value::Truth(_), _) | (_, Value::Truth(_)) => {
                        return Err(Reason::MisusedTruth.at(span));
                    }
                    _ => return Err(Reason::NotANumber.at(span)),
                };
                let n = self
                    .arithmetic
                    .apply(operator, n1.value.clone(), &n2.value, span)?;
                let compares = operator.precedence() == Precedence::Comparison;
                self.focus = Focus::Value(if compares {
                    Value::Truth(!n.is_zero())
                } else {
                    self.heap.integer(n)
                });
                return Ok(Some(rule_of(operator)));
            }
        }
        Ok(None)
    }
}

/// In order of first appearance.
pub(crate) fn free_variables(program: &LambdaProgram) -> Vec<&str> {
    enum Visit {
        Term(TermId),
        Bind(Symbol),
        Unbind(Symbol),
    }
    let mut free = Vec::new();
    let mut binders = vec![0; program.names.count()];
    let mut visits = vec![Visit::Term(program.root)];
    while let Some(visit) = visits.pop() {
        match visit {
            Visit::Bind(x) => binders[x.index()] += 1,
            Visit::Unbind(x) => binders[x.index()] -= 1,
            Visit::Term(term) => match program.terms[term] {
                // From here on it counts as bound, and so is listed once.
                Term::Variable(x) if binders[x.index()] == 0 => {
                    free.push(&program.names[x]);
                    binders[x.index()] = 1;
                }
                Term::Variable(_) | Term::Integer(_) | Term::Truth(_) => {}
                Term::If(e1, e2, e3) => visits.extend([e3, e2, e1].map(Visit::Term)),
                Term::Function(x, e) => {
                    visits.extend([Visit::Unbind(x), Visit::Term(e), Visit::Bind(x)])
                }
                Term::Let(x, e1, e2) => visits.extend([
                    Visit::Unbind(x),
                    Visit::Term(e2),
                    Visit::Bind(x),
                    Visit::Term(e1),
                ]),
                Term::Apply(e1, e2) | Term::Arithmetic(_, e1, e2) => {
                    visits.extend([Visit::Term(e2), Visit::Term(e1)])
                }
            },
        }
    }
    free
}
