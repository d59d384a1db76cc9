//! The inputs on which programs are tried.

use comm_frontend::Diagnostic;
use comm_isa::Instruction::{Get, GetElement, Print, Read, Set, SetElement};
use comm_isa::{Integer, Variable, Verified};

use super::runner::Runner;
use crate::Setting;
use crate::settings::unquoted;

/// An array that is longer gets one value for all its elements.
const LONGEST_LIST: u32 = 1000;

/// The values that one run starts with.
pub type Case = Vec<Setting>;

/// Reads `a=4 b=6` or `a = 4, list = [1, 2]`.
///
/// # Errors
/// What is wrong with the first setting that cannot be read.
pub fn parse_case(text: &str) -> Result<Case, &'static str> {
    let is_separator = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let mut case = Vec::new();
    let mut rest = text.trim_matches(is_separator);
    while !rest.is_empty() {
        let value = rest.split_once('=').map_or("", |(_, value)| value.trim_start());
        let length = if value.starts_with('[') {
            value.find(']').map(|end| end + 1)
        } else {
            value.find(is_separator)
        };
        let (setting, later) = rest.split_at(rest.len() - value.len() + length.unwrap_or(value.len()));
        case.push(setting.parse()?);
        rest = later.trim_start_matches(is_separator);
    }
    Ok(case)
}

pub(super) fn written(case: &Case) -> String {
    let setting = |Setting { name, values }: &Setting| match &values[..] {
        [value] => format!("{name}={value}"),
        _ => format!("{name}=[{}]", values.iter().map(Integer::to_string).collect::<Vec<_>>().join(",")),
    };
    case.iter().map(setting).collect::<Vec<_>>().join(" ")
}

pub(super) fn mentions(assumption: &str, name: &str) -> bool {
    assumption.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == unquoted(name))
}

/// Up to `count` cases for the model's inputs, which meet the assumption.
pub(super) fn chosen(model: &Runner, assumption: &str, count: usize) -> Result<Vec<Case>, Diagnostic> {
    let mut inputs = model.globals();
    if let Runner::Machine(compiled) = model {
        let own = inputs_of(&compiled.module);
        inputs.retain(|(name, _)| mentions(assumption, name) || own.contains(name));
    }
    let cells = |length: Option<u32>| length.filter(|&length| length <= LONGEST_LIST).unwrap_or(1) as usize;
    // No assertion can name an element, so it is given a name that none can spell.
    let names: Vec<&str> = inputs
        .iter()
        .flat_map(|&(name, length)| vec![if length.is_some() { "[]" } else { name }; cells(length)])
        .collect();
    let case = |start: Vec<Integer>| {
        let mut values = start.into_iter();
        inputs
            .iter()
            .map(|&(name, length)| Setting::new(name, values.by_ref().take(cells(length)).collect()))
            .collect()
    };
    Ok(comm_semantics::starts(&names, assumption, count)?.into_iter().map(case).collect())
}

/// The globals that may be read before they are assigned. Where they start with a value, counters and sums are
/// among those. So then the ones that are never assigned are taken, or failing that, the ones that bear on others.
fn inputs_of(module: &Verified) -> Vec<&str> {
    let code = &module.code;
    let is_assigned = |global: &Variable| {
        code.iter().any(|it| matches!(*it, Set(cell) | SetElement(cell, _) if cell == global.address))
    };
    let reads = |global: &Variable| {
        let address = global.address;
        (0..code.len()).filter(
            move |&at| matches!(code[at], Get(cell) | Read(cell) | GetElement(cell, _) if cell == address),
        )
    };
    let bears_on_others = |global: &Variable| {
        let ends_statement = |&at: &usize| {
            matches!(code[at], Set(_) | SetElement(..) | Print) || code[at].target(at).is_some()
        };
        let mut uses = reads(global).filter_map(|read| (read..code.len()).find(ends_statement));
        uses.any(|at| code[at] != Set(global.address) && code[at] != Print)
    };
    let is_overwritten =
        |global: &Variable| !comm_frontend::overwritten_inputs(module, [&*global.name]).is_empty();
    let read: Vec<&Variable> = module
        .globals
        .iter()
        .filter(|global| reads(global).next().is_some() && !is_overwritten(global))
        .collect();
    let is_plain = |global: &Variable| global.initial.is_none() || !is_assigned(global);
    let tests: [&dyn Fn(&Variable) -> bool; 2] = [&is_plain, &bears_on_others];
    let best = tests.into_iter().find(|test| read.iter().any(|global| test(global)));
    read.into_iter()
        .filter(|global| best.is_none_or(|test| test(global)))
        .map(|global| &*global.name)
        .collect()
}
