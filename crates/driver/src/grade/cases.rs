//! Reads, writes and orders the cases on which submissions are graded.
//!
//! A *case* is the input of one run, such as `a=4 b=6`, and each `a=4` in it is a *setting*.

use comm_isa::Integer;

use crate::Setting;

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

fn written_setting(setting: &Setting) -> String {
    format!("{}={}", setting.name, written_values(setting))
}

/// `4` or `[1,2]`.
fn written_values(Setting { values, .. }: &Setting) -> String {
    if let [value] = &values[..] {
        return value.to_string();
    }
    let values: Vec<String> = values.iter().map(Integer::to_string).collect();
    format!("[{}]", values.join(","))
}

/// A column for each of `inputs` and a row for each case, as `spreadsheet.rs` reads them.
pub(super) fn to_csv<'c>(inputs: &[&str], cases: impl Iterator<Item = &'c Case>) -> String {
    let mut text = inputs.join(",") + "\n";
    for case in cases {
        let mut cells = Vec::new();
        for &input in inputs {
            let setting = case.iter().find(|setting| setting.name == input);
            let values = setting.map(written_values).unwrap_or_default();
            if values.contains(',') {
                cells.push(format!("\"{values}\""));
            } else {
                cells.push(values);
            }
        }
        text += &(cells.join(",") + "\n");
    }
    text
}

/// What cases are sorted by. Only cases with the same values have the same size.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Size {
    /// The sum of the magnitudes, in which a negative value counts a little more than its opposite.
    total: Integer,
    values: Vec<Integer>,
}

pub(super) fn size(case: &Case) -> Size {
    let mut total = Integer::ZERO;
    let mut values = Vec::new();
    for value in case.iter().flat_map(|setting| &setting.values) {
        total += 2 * magnitude(value) + Integer::from(*value < Integer::ZERO);
        values.push(value.clone());
    }
    Size { total, values }
}

pub(super) fn magnitude(value: &Integer) -> Integer {
    value * value.signum()
}
