//! The small steps of the language IMP, which are finer than the others': an expression is reduced
//! one operation at a time, from the left. `small_step.rs` calls `step`, which returns the name of
//! the rule that it used. `⟨s, σ⟩` is a statement with the state of its variables, `→` is one step,
//! and each rule stands above its code as `premises  ⟹  conclusion`.
//!
//! ```text
//! ⟨x = x + 1, [x ↦ 4]⟩ → ⟨x = 4 + 1, [x ↦ 4]⟩ → ⟨x = 5, [x ↦ 4]⟩ → ⟨skip, [x ↦ 5]⟩
//! ```

use comm_frontend::ast::{
    Block, Expression, ExpressionKind, Link, Operator, Statement, StatementKind,
};

use crate::rules::code::{Code, is_value, run_next};
use crate::rules::outcome::Derived;
use crate::rules::rule_names::{Fired, RuleName, rule_of};
use crate::rules::store::Store;

/// One step of the program `(code, result)`.
pub(crate) fn step(
    store: &mut Store<'_>,
    code: &mut Code,
    result: Option<&mut Expression>,
) -> Fired {
    if !is_skip(code) {
        return step_statement(store, code).map(Some);
    }
    match result {
        // ⟨a, σ⟩ → ⟨a′, σ⟩  ⟹  ⟨(skip, a), σ⟩ → ⟨(skip, a′), σ⟩
        Some(a) if !is_value(a) => {
            store.arithmetic.count_step(a.span)?;
            reduce(store, a).map(Some)
        }
        _ => Ok(None),
    }
}

fn is_skip(code: &Code) -> bool {
    match code.front() {
        Some(first) => code.len() == 1 && matches!(first.kind, StatementKind::Skip),
        None => true,
    }
}

fn step_statement(store: &mut Store<'_>, code: &mut Code) -> Derived<RuleName> {
    let mut statement = code.pop_front().expect("there is more than `skip`");
    let span = statement.span;
    store.arithmetic.count_step(span)?;
    let skip = Statement {
        kind: StatementKind::Skip,
        span,
    };
    // Each rule gives its name, and what the statement becomes.
    let (rule, rewritten): (RuleName, Block) = match statement.kind {
        // ⟨skip ; s, σ⟩ → ⟨s, σ⟩
        StatementKind::Skip => ("sequence", Vec::new()),
        // ⟨{}, σ⟩ → ⟨skip, σ⟩
        StatementKind::Block(s) if s.is_empty() => ("block", vec![skip]),
        // ⟨{s}, σ⟩ → ⟨s, σ⟩
        StatementKind::Block(s) => ("block", s),
        // ⟨a, σ⟩ → ⟨a′, σ⟩  ⟹  ⟨x = a, σ⟩ → ⟨x = a′, σ⟩, and likewise the condition of an `if`
        StatementKind::Assign(_, ref mut a) | StatementKind::If(ref mut a, ..) if !is_value(a) => {
            let rule = reduce(store, a)?;
            (rule, vec![statement])
        }
        // ⟨x = i, σ⟩ → ⟨skip, σ[i/x]⟩
        StatementKind::Assign(x, i) => {
            store.evaluate_and_assign(&x, &i, span)?;
            ("assign", vec![skip])
        }
        // ⟨if(true, s₁, s₂), σ⟩ → ⟨s₁, σ⟩
        StatementKind::If(b, s1, _) if store.holds(&b)? => ("if-true", s1),
        // ⟨if(false, s₁, s₂), σ⟩ → ⟨s₂, σ⟩
        StatementKind::If(_, _, s2) => ("if-false", s2.unwrap_or_else(|| vec![skip])),
        // ⟨while(b, s), σ⟩ → ⟨if(b, s ; while(b, s), skip), σ⟩
        StatementKind::While(ref b, ref s) => {
            let condition = b.clone();
            let mut round = s.clone();
            round.push(statement);
            let kind = StatementKind::If(condition, round, Some(vec![skip]));
            ("while", vec![Statement { kind, span }])
        }
        _ => unreachable!("a language that steps inside expressions has no other statements"),
    };
    run_next(code, rewritten, span);
    Ok(rule)
}

/// Does the leftmost operation whose operands are values.
fn reduce(store: &Store<'_>, expression: &mut Expression) -> Derived<RuleName> {
    match &mut expression.kind {
        // ⟨a, σ⟩ → ⟨a′, σ⟩  ⟹  ⟨a + a₂, σ⟩ → ⟨a′ + a₂, σ⟩, and likewise any first operand
        ExpressionKind::Unary(_, a) | ExpressionKind::Chain(a, _) if !is_value(a) => {
            reduce(store, a)
        }
        ExpressionKind::Chain(first, links) => {
            let rule = reduce_first_link(store, first, links)?;
            if links.is_empty() {
                *expression = (**first).clone();
            }
            Ok(rule)
        }
        // ⟨x, σ⟩ → ⟨σ(x), σ⟩
        ExpressionKind::Read(_) => {
            *expression = evaluated(store, expression)?;
            Ok("variable")
        }
        // ⟨not(true), σ⟩ → ⟨false, σ⟩
        _ => {
            *expression = evaluated(store, expression)?;
            Ok("not")
        }
    }
}

/// A step of the chain `first op operand …`, in which `first` is a value.
fn reduce_first_link(
    store: &Store<'_>,
    first: &mut Expression,
    links: &mut Vec<Link>,
) -> Derived<RuleName> {
    let operator = links[0].operator;
    match operator {
        // ⟨and(false, b), σ⟩ → ⟨false, σ⟩    ⟨and(true, b), σ⟩ → ⟨b, σ⟩
        Operator::And => {
            let b = links.remove(0).operand;
            if store.holds(first)? {
                *first = b;
            }
        }
        // ⟨or(true, b), σ⟩ → ⟨true, σ⟩    ⟨or(false, b), σ⟩ → ⟨b, σ⟩
        Operator::Or => {
            let b = links.remove(0).operand;
            if !store.holds(first)? {
                *first = b;
            }
        }
        // ⟨a, σ⟩ → ⟨a′, σ⟩  ⟹  ⟨i + a, σ⟩ → ⟨i + a′, σ⟩
        _ if !is_value(&links[0].operand) => return reduce(store, &mut links[0].operand),
        // ⟨i₁ + i₂, σ⟩ → ⟨i, σ⟩ where i = i₁ + i₂
        _ => {
            let link = links.remove(0);
            let span = link.span;
            let kind = ExpressionKind::Chain(Box::new(first.clone()), vec![link]);
            *first = evaluated(store, &Expression { kind, span })?;
        }
    }
    Ok(rule_of(operator))
}

/// The expression's value, as a literal.
fn evaluated(store: &Store<'_>, expression: &Expression) -> Derived<Expression> {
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
