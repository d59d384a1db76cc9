//! IMP's finer steps: an expression is reduced one operation at a time, from the left.

use comm_frontend::ast::{Expression, ExpressionKind, Link, Operator, Statement, StatementKind};

use crate::rules::outcome::Derived;
use crate::rules::small_step::{Fired, Rewriting};
use crate::rules::store::Store;

impl Rewriting<'_, '_> {
    pub(crate) fn step_inside_expressions(&mut self) -> Fired {
        // ⟨(skip, a), σ⟩ → ⟨(skip, a′), σ⟩
        if self.code().len() <= 1
            && self
                .code()
                .iter()
                .all(|statement| matches!(statement.kind, StatementKind::Skip))
        {
            let Some(a) = self.result.as_mut().filter(|a| !is_value(a)) else {
                return Ok(None);
            };
            self.store.arithmetic.count_step(a.span)?;
            return reduce(self.store, a).map(Some);
        }
        let Statement { mut kind, span } =
            self.code().pop_front().expect("there is more than `skip`");
        self.store.arithmetic.count_step(span)?;
        let statement = |kind| Statement { kind, span };
        let skip = || vec![statement(StatementKind::Skip)];
        let (rule, next) = match kind {
            // ⟨skip ; s, σ⟩ → ⟨s, σ⟩
            StatementKind::Skip => ("sequence", Vec::new()),
            // ⟨{s}, σ⟩ → ⟨s, σ⟩
            StatementKind::Block(s) => ("block", if s.is_empty() { skip() } else { s }),
            // ⟨a, σ⟩ → ⟨a′, σ⟩  ⟹  ⟨x = a, σ⟩ → ⟨x = a′, σ⟩, and likewise the condition of an `if`
            StatementKind::Assign(_, ref mut a) | StatementKind::If(ref mut a, ..)
                if !is_value(a) =>
            {
                (reduce(self.store, a)?, vec![statement(kind)])
            }
            // ⟨x = i, σ⟩ → ⟨skip, σ[i/x]⟩
            StatementKind::Assign(x, i) => {
                self.store
                    .assign(&self.store.target(&x)?, self.store.value(&i)?, span)?;
                ("assign", skip())
            }
            // ⟨if(true, s₁, s₂), σ⟩ → ⟨s₁, σ⟩
            StatementKind::If(b, s1, _) if self.store.holds(&b)? => ("if-true", s1),
            // ⟨if(false, s₁, s₂), σ⟩ → ⟨s₂, σ⟩
            StatementKind::If(_, _, s2) => ("if-false", s2.unwrap_or_else(skip)),
            // ⟨while(b, s), σ⟩ → ⟨if(b, s ; while(b, s), skip), σ⟩
            StatementKind::While(ref b, ref s) => {
                let (b, mut again) = (b.clone(), s.clone());
                again.push(statement(kind));
                (
                    "while",
                    vec![statement(StatementKind::If(b, again, Some(skip())))],
                )
            }
            _ => unreachable!("a language that steps inside expressions has no other statements"),
        };
        self.run_next(next, span);
        Ok(Some(rule))
    }
}

fn is_value(expression: &Expression) -> bool {
    matches!(
        expression.kind,
        ExpressionKind::Integer(_) | ExpressionKind::Boolean(_)
    )
}

/// Does the leftmost operation whose operands are values, and returns the name of its rule.
fn reduce(store: &Store<'_>, expression: &mut Expression) -> Derived<&'static str> {
    let (rule, reduced) = match &mut expression.kind {
        ExpressionKind::Unary(_, a) | ExpressionKind::Chain(a, _) if !is_value(a) => {
            return reduce(store, a);
        }
        // ⟨and(false, b), σ⟩ → ⟨false, σ⟩ and ⟨and(true, b), σ⟩ → ⟨b, σ⟩; `or` is their mirror image
        ExpressionKind::Chain(first, links)
            if matches!(links[0].operator, Operator::And | Operator::Or) =>
        {
            let Link {
                operator, operand, ..
            } = links.remove(0);
            let is_settled = store.holds(first)? == (operator == Operator::Or);
            if !is_settled {
                **first = operand;
            }
            if !links.is_empty() {
                return Ok(rule_of(operator));
            }
            (rule_of(operator), (**first).clone())
        }
        ExpressionKind::Chain(_, links) if !is_value(&links[0].operand) => {
            return reduce(store, &mut links[0].operand);
        }
        // ⟨i₁ + i₂, σ⟩ → ⟨i, σ⟩ where i = i₁ + i₂
        ExpressionKind::Chain(first, links) => {
            let link = links.remove(0);
            let rule = rule_of(link.operator);
            let operation = Expression {
                span: link.span,
                kind: ExpressionKind::Chain(first.clone(), vec![link]),
            };
            **first = as_value(store, &operation)?;
            if !links.is_empty() {
                return Ok(rule);
            }
            (rule, (**first).clone())
        }
        // ⟨x, σ⟩ → ⟨σ(x), σ⟩
        ExpressionKind::Read(_) => ("variable", as_value(store, expression)?),
        // ⟨not(true), σ⟩ → ⟨false, σ⟩
        _ => ("not", as_value(store, expression)?),
    };
    *expression = reduced;
    Ok(rule)
}

fn as_value(store: &Store<'_>, expression: &Expression) -> Derived<Expression> {
    let value = store.value(expression)?;
    let kind = if expression.is_condition() {
        ExpressionKind::Boolean(!value.is_zero())
    } else {
        ExpressionKind::Integer(value)
    };
    Ok(Expression {
        kind,
        span: expression.span,
    })
}

pub(crate) fn rule_of(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
        Operator::Remainder => "remainder",
        Operator::And => "and",
        Operator::Or => "or",
        _ => "compare",
    }
}
