//! Warns of names that were probably meant as others: look-alikes, misspellings, `true` used as a
//! variable, and a name that is missing from the declarations.

mod homoglyphs;
mod misspellings;
mod variables;

use crate::ast::{Declarations, Program};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{Diagnostic, Report, quoted};
use variables::{Variable, variables_of};

/// `inputs` are the names that get their values from outside.
pub(crate) fn check(program: &Program, inputs: &[String], report: &mut Report) {
    let variables = variables_of(program, inputs);
    homoglyphs::check(&variables, report);
    truths_as_variables(program, &variables, report);
    misspellings::check(program, &variables, report);
}

/// `x = true`, in a language in which `true` is a name like any other.
fn truths_as_variables(program: &Program, variables: &[Variable<'_>], report: &mut Report) {
    if program.rules.declarations != Declarations::Implicit {
        return;
    }
    for variable in variables {
        if is_truth(variable.spelling) && !variable.is_given && !variable.is_written {
            report.warn(|| Some(truth_warning(program, variable)));
        }
    }
}

fn truth_warning(program: &Program, variable: &Variable<'_>) -> Diagnostic {
    let name = quoted(variable.spelling);
    let label = if program.rules.starts_at_zero {
        "this reads as 0"
    } else {
        "this has no value"
    };
    let hint =
        "a variable holds only numbers: write `1` or `0`; for a variable, choose another name";
    Diagnostic::warning(format!("{name} is a variable here, and not a truth"))
        .label(variable.first_use, label)
        .hint(hint)
}

fn is_truth(spelling: &str) -> bool {
    spelling.eq_ignore_ascii_case("true") || spelling.eq_ignore_ascii_case("false")
}

/// Where declarations are optional, a program that has some was meant to have all.
pub(crate) fn undeclared(program: &Program, report: &mut Report) {
    if program.globals.is_empty() {
        return;
    }
    let mut is_declared = vec![false; program.names.count()];
    for global in &program.globals {
        is_declared[global.name.symbol.index()] = true;
    }
    if !is_declared.contains(&false) {
        return;
    }
    for variable in variables_of(program, &[]) {
        if !is_declared[variable.symbol.index()] && !is_truth(variable.spelling) {
            report.warn(|| Some(undeclared_warning(program, &variable)));
        }
    }
}

fn undeclared_warning(program: &Program, variable: &Variable<'_>) -> Diagnostic {
    let declared = program
        .globals
        .iter()
        .map(|global| &program.names[global.name.symbol]);
    let question =
        did_you_mean(variable.spelling, declared).unwrap_or_else(|| "is it misspelled?".into());
    let name = quoted(variable.spelling);
    Diagnostic::warning(format!(
        "{name} is not declared, though other variables are"
    ))
    .label(
        variable.first_use,
        "this is a variable of its own, which starts as 0",
    )
    .hint(format!("{question} If not, add it to an `int …;`"))
}
