//! Reads, writes and invents the cases on which submissions are graded.
//!
//! A *case* is the input of one run, such as `a=4 b=6`, and each `a=4` in it is a *setting*. Where
//! cases are not given, they are chosen for the inputs of the *model*, the teacher's solution. They
//! meet the *assumption*, a condition on the inputs such as `a > 0`.

use comm_frontend::Diagnostic;
use comm_isa::Integer;

use super::runner::Runner;
use crate::Setting;
use crate::globals::{Global, unquoted};

/// An array that is longer gets one value for all its elements.
const LONGEST_LIST: usize = 1000;

/// The values that one run starts with.
pub type Case = Vec<Setting>;

/// Reads `a=4 b=6` or `a = 4, list = [1, 2]`.
///
/// # Errors
/// What is wrong with the first setting that cannot be read.
pub fn parse_case(text: &str) -> Result<Case, &'static str> {
    let mut case = Vec::new();
    let mut rest = text.trim_matches(is_separator);
    while !rest.is_empty() {
        let (setting, later) = rest.split_at(end_of_first_setting(rest));
        case.push(setting.parse()?);
        rest = later.trim_start_matches(is_separator);
    }
    Ok(case)
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ',' || character == ';'
}

/// A list ends at its bracket, and a number at a separator. What is malformed takes the whole text.
fn end_of_first_setting(text: &str) -> usize {
    let Some((_name, value)) = text.split_once('=') else {
        return text.len();
    };
    let value = value.trim_start();
    let value_start = text.len() - value.len();
    let value_length = if value.starts_with('[') {
        value.find(']').map(|bracket| bracket + 1)
    } else {
        value.find(is_separator)
    };
    value_start + value_length.unwrap_or(value.len())
}

/// `a=4 list=[1,2]`.
pub(super) fn written(case: &Case) -> String {
    let settings: Vec<String> = case.iter().map(written_setting).collect();
    settings.join(" ")
}

fn written_setting(Setting { name, values }: &Setting) -> String {
    if let [value] = &values[..] {
        return format!("{name}={value}");
    }
    let values: Vec<String> = values.iter().map(Integer::to_string).collect();
    format!("{name}=[{}]", values.join(","))
}

/// Whether the name stands in the assumption as a whole word.
fn mentions(assumption: &str, name: &str) -> bool {
    assumption
        .split(|character: char| !character.is_alphanumeric() && character != '_')
        .any(|word| word == unquoted(name))
}

/// Up to `count` cases for the model's inputs, which meet the assumption.
pub(super) fn chosen(
    model: &Runner,
    assumption: &str,
    count: usize,
) -> Result<Vec<Case>, Diagnostic> {
    let mut inputs = model.globals().all;
    if let Runner::Machine(compiled) = model {
        let expected = crate::inputs_of(&compiled.module);
        inputs.retain(|input| mentions(assumption, input.name) || expected.contains(&input.name));
    }
    // A name for each value that a case needs.
    let mut names = Vec::new();
    for input in &inputs {
        // The assumption cannot speak of an array's elements, so they get a name that it cannot
        // contain.
        let name = if input.length.is_some() {
            "[]"
        } else {
            input.name
        };
        names.extend(std::iter::repeat_n(name, values_needed(input)));
    }
    let starts = comm_semantics::starts(&names, assumption, count)?;
    let cases = starts.into_iter().map(|values| deal_out(values, &inputs));
    Ok(cases.collect())
}

fn values_needed(input: &Global<'_>) -> usize {
    if input.cells() <= LONGEST_LIST {
        input.cells()
    } else {
        1
    }
}

/// Gives each input in turn as many of the values as it needs.
fn deal_out(values: Vec<Integer>, inputs: &[Global<'_>]) -> Case {
    let mut values = values.into_iter();
    let mut case = Vec::new();
    for input in inputs {
        let own = values.by_ref().take(values_needed(input));
        case.push(Setting::new(input.name, own.collect()));
    }
    case
}
