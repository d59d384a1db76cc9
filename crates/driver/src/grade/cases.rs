//! The inputs on which programs are tried.

use comm_frontend::Diagnostic;
use comm_isa::Integer;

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
        let value = rest
            .split_once('=')
            .map_or("", |(_, value)| value.trim_start());
        let length = if value.starts_with('[') {
            value.find(']').map(|end| end + 1)
        } else {
            value.find(is_separator)
        };
        let (setting, later) =
            rest.split_at(rest.len() - value.len() + length.unwrap_or(value.len()));
        case.push(setting.parse()?);
        rest = later.trim_start_matches(is_separator);
    }
    Ok(case)
}

pub(super) fn written(case: &Case) -> String {
    let setting = |Setting { name, values }: &Setting| match &values[..] {
        [value] => format!("{name}={value}"),
        _ => format!(
            "{name}=[{}]",
            values
                .iter()
                .map(Integer::to_string)
                .collect::<Vec<_>>()
                .join(",")
        ),
    };
    case.iter().map(setting).collect::<Vec<_>>().join(" ")
}

pub(super) fn mentions(assumption: &str, name: &str) -> bool {
    assumption
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(|word| word == unquoted(name))
}

/// Up to `count` cases for the model's inputs, which meet the assumption.
pub(super) fn chosen(
    model: &Runner,
    assumption: &str,
    count: usize,
) -> Result<Vec<Case>, Diagnostic> {
    let mut inputs = model.globals();
    if let Runner::Machine(compiled) = model {
        let own = crate::inputs_of(&compiled.module);
        inputs.retain(|(name, _)| mentions(assumption, name) || own.contains(name));
    }
    let cells =
        |length: Option<u32>| length.filter(|&length| length <= LONGEST_LIST).unwrap_or(1) as usize;
    // No assertion can name an element, so it is given a name that none can spell.
    let names: Vec<&str> = inputs
        .iter()
        .flat_map(|&(name, length)| vec![if length.is_some() { "[]" } else { name }; cells(length)])
        .collect();
    let case = |start: Vec<Integer>| {
        let mut values = start.into_iter();
        inputs
            .iter()
            .map(|&(name, length)| {
                Setting::new(name, values.by_ref().take(cells(length)).collect())
            })
            .collect()
    };
    Ok(comm_semantics::starts(&names, assumption, count)?
        .into_iter()
        .map(case)
        .collect())
}
