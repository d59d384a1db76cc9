//! Warnings for two programs that are proved equivalent, but only because nothing of them is compared.
//!
//! Two programs that print nothing have the same output, whatever they compute. So do two that always
//! fault at once, or never end. None of that is what a user means by "equivalent".

use comm_frontend::Diagnostic;
use comm_frontend::ast::Program;

use super::globals::Globals;
use crate::Subject;
use crate::rules::subject::Tree;

/// A warning, if neither program prints, and neither assigns to a variable that is observed.
pub(super) fn of_observation(subjects: [&Subject; 2], globals: &Globals<'_>) -> Option<Diagnostic> {
    for subject in subjects {
        let Tree::Imperative(program) = &subject.tree else {
            return None;
        };
        if !program.shows_state || assigns_what_is_observed(program, globals) {
            return None;
        }
    }
    // With everything observed, two programs that do nothing are plainly the same.
    if globals.all.iter().all(|global| global.is_observed) {
        return None;
    }
    let title = "nothing is compared: neither program prints, or assigns to a variable that counts";
    Some(Diagnostic::warning(title).hint("name the variables that hold the result with --observe"))
}

fn assigns_what_is_observed(program: &Program, globals: &Globals<'_>) -> bool {
    let mut targets = Vec::new();
    let in_procedures = program
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.body);
    for statement in in_procedures.chain(&program.body) {
        statement.walk(&mut |inner| targets.extend(inner.target().map(|place| place.name.symbol)));
    }
    let observed = globals.all.iter().filter(|global| global.is_observed);
    let mut symbols = observed.filter_map(|global| program.names.find(global.name));
    symbols.any(|symbol| targets.contains(&symbol))
}

pub(super) fn all_runs_fault() -> Diagnostic {
    Diagnostic::warning(
        "both programs fault from every start that was run, and two faults count as the same",
    )
    .hint("run one of them to see its fault")
}

pub(super) fn no_run_ends() -> Diagnostic {
    Diagnostic::warning(
        "neither program ended from any start that was run, and two endless runs count as the same",
    )
    .hint("look for a loop that does not end")
}
