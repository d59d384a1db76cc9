//! What a comparison must know of a program's procedures: which are recursive, and which globals they use.
//!
//! A proof of equivalence inlines the other procedures. A recursive one is instead matched with one
//! of the other program, and the two are shown to do the same to their results and to those
//! globals.

use std::collections::{BTreeSet, HashMap};

use comm_frontend::ast::{ExpressionKind, Procedure, Program, Statement, StatementKind, Symbol};

/// For each procedure, those that it calls.
type CallGraph = HashMap<Symbol, Vec<Symbol>>;

/// The recursive procedures of each program, those that correspond at the same positions.
/// They match by name if all of the second program's have a namesake, and otherwise by their order.
pub(super) fn matched_recursions([a, b]: [&Program; 2]) -> [Vec<&Procedure>; 2] {
    let first = recursive(a);
    let mut second = recursive(b);
    let names: Vec<&str> = first
        .iter()
        .map(|procedure| &a.names[procedure.name.symbol])
        .collect();
    let position_of_namesake = |procedure: &&Procedure| {
        let wanted = &b.names[procedure.name.symbol];
        names.iter().position(|&name| name == wanted)
    };
    if second
        .iter()
        .all(|procedure| position_of_namesake(procedure).is_some())
    {
        second.sort_by_key(position_of_namesake);
    }
    [first, second]
}

pub(super) fn recursive(program: &Program) -> Vec<&Procedure> {
    let mut calls = CallGraph::new();
    for procedure in &program.procedures {
        calls.insert(procedure.name.symbol, callees(procedure));
    }
    let procedures = program.procedures.iter();
    procedures
        .filter(|procedure| reaches_itself(procedure.name.symbol, &calls))
        .collect()
}

fn callees(caller: &Procedure) -> Vec<Symbol> {
    let mut callees = Vec::new();
    for statement in &caller.body {
        statement.walk(&mut |inner| {
            if let StatementKind::Call { procedure, .. } = &inner.kind {
                callees.push(procedure.symbol);
            }
        });
    }
    callees
}

fn reaches_itself(procedure: Symbol, calls: &CallGraph) -> bool {
    let mut reached = BTreeSet::new();
    let mut waiting = calls[&procedure].clone();
    while let Some(callee) = waiting.pop() {
        if reached.insert(callee) {
            waiting.extend(&calls[&callee]);
        }
    }
    reached.contains(&procedure)
}

/// The names that procedures use without declaring them.
pub(super) fn globals_used(program: &Program) -> BTreeSet<&str> {
    let mut globals = BTreeSet::new();
    for procedure in &program.procedures {
        let mut used = BTreeSet::new();
        for statement in &procedure.body {
            statement.walk(&mut |inner| add_variables(inner, &mut used));
        }
        for own in &procedure.variables {
            used.remove(&own.name.symbol);
        }
        globals.extend(used.into_iter().map(|symbol| &program.names[symbol]));
    }
    globals
}

/// What the statement itself reads and writes, without the statements inside it.
fn add_variables(statement: &Statement, used: &mut BTreeSet<Symbol>) {
    if let Some(target) = statement.target() {
        used.insert(target.name.symbol);
    }
    for expression in statement.expressions() {
        expression.walk(&mut |inner| {
            if let ExpressionKind::Read(place) = &inner.kind {
                used.insert(place.name.symbol);
            }
        });
    }
}
