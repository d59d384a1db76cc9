//! Runs a start by the semantics. Only this refutes: it shares nothing with the prover but the formulas.
//!
//! Each assertion's mark becomes a few `print`s: of where it is, and of its variables.

use comm_frontend::Span;
use comm_frontend::ast::{
    Block, Expression, ExpressionKind, Name, Place, Program, Statement, StatementKind,
};
use comm_logic::{Terms, Valuation};

use super::specification::{Meant, Specification};
use crate::rules::big_step;
use crate::{Integer, Setup, Stuck};

const MOST_STEPS: u64 = 3_000_000;

/// Stands before a line that the program itself prints.
const OWN_LINE: i64 = -1;

pub(super) enum Failure<'s> {
    /// With the values of its names.
    Assertion(&'s Meant, Valuation),
    Fault(Stuck),
}

/// The first failure from the start. Assertions that `matters` refuses are passed over.
pub(super) fn failure<'s>(
    terms: &Terms<'_>,
    program: &Program,
    specification: &'s Specification,
    start: &Valuation,
    matters: &dyn Fn(Span) -> bool,
) -> Option<Failure<'s>> {
    let inputs = specification
        .globals
        .iter()
        .map(|(name, input)| (name.clone(), vec![start[input].clone()]));
    let setup = Setup {
        inputs: inputs.collect(),
        max_steps: Some(MOST_STEPS),
        max_effort: 10 * MOST_STEPS,
        max_bits: 1 << 17,
        ..Setup::default()
    };
    let mut printed = Vec::new();
    let body = printing(&specification.marked, program, specification);
    let stuck = big_step::evaluate_body(program, &body, &setup, &mut printed, &|| {
        terms.budget.is_late()
    })
    .stuck;

    let printed = String::from_utf8_lossy(&printed);
    let mut lines = printed.lines();
    let mut values: Valuation = specification
        .ghosts
        .iter()
        .map(|(_, input, ghost)| (*ghost, start[input].clone()))
        .collect();
    while let Some(place) = lines.next().filter(|_| !terms.budget.is_spent()) {
        let Some(meant) = place
            .parse()
            .ok()
            .map(|offset| &specification.assertions[&offset])
        else {
            lines.next();
            continue;
        };
        for (_, atom, _) in meant.names.iter().filter(|(.., is_variable)| *is_variable) {
            values.insert(*atom, lines.next()?.parse().ok()?);
        }
        for (ghost, value) in &meant.bindings {
            values.insert(*ghost, terms.value(value, &values)?);
        }
        match terms.holds(&meant.formula, &values) {
            holds if specification.precondition == Some(meant.span) => {
                holds.filter(|&holds| holds).map(drop)?
            }
            Some(false) if matters(meant.span) => return Some(Failure::Assertion(meant, values)),
            _ => {}
        }
    }
    stuck
        .filter(|stuck| stuck.reason.is_fault() && lines.next().is_none())
        .map(Failure::Fault)
}

fn printing(block: &[Statement], program: &Program, specification: &Specification) -> Block {
    let inner = |block: &Block| printing(block, program, specification);
    let mut printed = Vec::new();
    for Statement { kind, span } in block {
        let span = *span;
        let print = |kind| StatementKind::Print(Expression { kind, span });
        let number = |number: i64| print(ExpressionKind::Integer(Integer::from(number)));
        let kinds = match kind {
            StatementKind::Skip if let Some(meant) = specification.assertions.get(&span.start) => {
                let variables = meant
                    .names
                    .iter()
                    .filter(|(.., is_variable)| *is_variable)
                    .filter_map(|(name, ..)| program.names.find(name));
                let reads = variables.map(|symbol| {
                    print(ExpressionKind::Read(Place {
                        name: Name { symbol, span },
                        index: None,
                    }))
                });
                std::iter::once(number(span.start.into()))
                    .chain(reads)
                    .collect()
            }
            StatementKind::Print(_) => vec![number(OWN_LINE), kind.clone()],
            StatementKind::If(test, then, otherwise) => {
                vec![StatementKind::If(
                    test.clone(),
                    inner(then),
                    otherwise.as_ref().map(inner),
                )]
            }
            StatementKind::While(test, body) => {
                vec![StatementKind::While(test.clone(), inner(body))]
            }
            StatementKind::Block(body) => vec![StatementKind::Block(inner(body))],
            _ => vec![kind.clone()],
        };
        printed.extend(kinds.into_iter().map(|kind| Statement { kind, span }));
    }
    printed
}
