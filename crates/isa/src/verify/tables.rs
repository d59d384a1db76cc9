//! The verifier's checks of all but the instructions: variables, procedures, constants and the
//! source map. A module may come from any file, so none of these can be trusted.
//!
//! A *cell* holds one integer. A *layout* is a list of variables with their cells: the globals, or
//! the *frame* of a procedure, which is its parameters and then its locals.

use std::collections::HashSet;

use super::error::{Checked, refuse};
use crate::source::printable;
use crate::{Integer, Module, Procedure, SourceMap, Span, Variable, as_word};

/// The most cells that variables, a frame or a RAM may have. Any sum of two fits an `i32`.
pub const MAX_CELLS: u32 = (1 << 30) - 1;

/// The characters that mean something beside a name, in assembly text or in a printed state.
const NOT_IN_NAMES: [char; 4] = ['#', '[', ']', '='];

pub(super) fn check(module: &Module) -> Checked {
    if module.code.len() > MAX_CELLS as usize {
        return refuse("the code is too long");
    }
    check_layout(&module.globals)?;
    check_names(module.procedures.iter().map(|procedure| &*procedure.name))?;
    for procedure in &module.procedures {
        check_frame(procedure)?;
    }
    if module.wraps {
        check_all_are_words(module)?;
    }
    if let Some(map) = &module.source_map {
        check_source_map(map, module.code.len())?;
    }
    Ok(())
}

/// Variables lie one after another from cell 0, and none is empty.
fn check_layout(layout: &[Variable]) -> Checked {
    check_names(layout.iter().map(|variable| &*variable.name))?;
    let mut next = 0;
    for variable in layout {
        if variable.address != next || variable.length == Some(0) || variable.end() > MAX_CELLS {
            let name = &variable.name;
            return refuse(format!("`{name}` has an impossible address or size"));
        }
        next = variable.end();
    }
    Ok(())
}

fn check_frame(procedure: &Procedure) -> Checked {
    let name = &procedure.name;
    let variables = &procedure.variables;
    check_layout(variables)?;
    match variables.get(..procedure.parameters as usize) {
        Some(parameters) if parameters.iter().all(is_single_cell) => {}
        _ => return refuse(format!("the parameters of `{name}` are not single cells")),
    }
    for variable in variables {
        if variable.initial != Some(Integer::ZERO) {
            return refuse(format!("the locals of `{name}` do not start as 0"));
        }
    }
    Ok(())
}

fn is_single_cell(variable: &Variable) -> bool {
    variable.length.is_none()
}

/// In a module whose arithmetic wraps, each constant and initial value must be a *word*: it must
/// fit 63 bits.
fn check_all_are_words(module: &Module) -> Checked {
    let initials = module.globals.iter().flat_map(|global| &global.initial);
    for integer in module.constants.iter().chain(initials) {
        if as_word(integer).is_none() {
            return refuse("a constant does not fit the 63 bits at which this program wraps");
        }
    }
    Ok(())
}

fn check_names<'a>(names: impl Iterator<Item = &'a str>) -> Checked {
    let mut seen = HashSet::new();
    for name in names {
        check_name(name)?;
        if !seen.insert(name) {
            return refuse(format!("`{name}` is declared twice"));
        }
    }
    Ok(())
}

/// Names are printed without escaping, so each must be one word that cannot steer a terminal.
fn check_name(name: &str) -> Checked {
    let shown = printable(name);
    let is_one_word = !name.contains(char::is_whitespace) && !name.contains(NOT_IN_NAMES);
    if name.is_empty() || !is_one_word || shown != name {
        return refuse(format!("`{shown}` is not a name"));
    }
    Ok(())
}

fn check_source_map(map: &SourceMap, instructions: usize) -> Checked {
    let is_in_text = |span: &Span| map.source.text().get(span.range()).is_some();
    let fits = map.spans.len() == instructions
        && map.spans.iter().all(is_in_text)
        && map
            .bindings
            .iter()
            .all(|binding| is_in_text(&binding.scope));
    if !fits {
        return refuse("the source map does not fit the code and the text");
    }
    for binding in &map.bindings {
        check_name(&binding.name)?;
    }
    Ok(())
}
