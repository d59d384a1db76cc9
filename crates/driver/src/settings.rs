//! `--set x=N`.

use std::str::FromStr;

use comm_frontend::{Control, Diagnostic, Phrase};
use comm_isa::{Integer, Verified, parse_integer};

/// The value that a global starts with. It parses from `x=5` or `a=[1,2,3]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The global's name.
    pub name: String,
    /// One integer for all its cells, or one for each element of an array.
    pub values: Vec<Integer>,
}

impl Setting {
    /// The name may have its accents typed either way.
    pub fn new(name: &str, values: Vec<Integer>) -> Self {
        Self {
            name: comm_frontend::ast::normalized(name.trim()).into_owned(),
            values,
        }
    }
}

impl FromStr for Setting {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text
            .split_once('=')
            .ok_or("write a name, = and an integer, as in x=5")?;
        let value = value.trim().replace('−', "-");
        let list = value
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        let values = match list {
            Some(list) => list
                .split(',')
                .map(|item| parse_integer(item.trim()))
                .collect(),
            None => parse_integer(&value).map(|integer| vec![integer]),
        };
        let values =
            values.ok_or("the value must be an integer, or for an array a list such as [1,2,3]")?;
        Ok(Self::new(name, values))
    }
}

/// Matches settings with a program's globals, which are given with their lengths if they are arrays.
pub(crate) fn resolve(
    settings: &[Setting],
    globals: &[(&str, Option<u32>)],
) -> Result<Vec<(String, Vec<Integer>)>, Diagnostic> {
    let input = |Setting { name, values }: &Setting| {
        let (name, length) = find(name, globals).ok_or_else(|| unknown(name, globals))?;
        Ok((name.to_owned(), fitted(name, values, length)?))
    };
    settings.iter().map(input).collect()
}

pub(crate) fn globals_of(module: &Verified) -> Vec<(&str, Option<u32>)> {
    module
        .globals
        .iter()
        .map(|global| (&*global.name, global.length))
        .collect()
}

pub(crate) fn overwritten(module: &Verified, settings: &[Setting]) -> Vec<Diagnostic> {
    let globals = globals_of(module);
    let inputs = settings
        .iter()
        .filter_map(|setting| find(&setting.name, &globals))
        .map(|(name, _)| name);
    comm_frontend::overwritten_inputs(module, inputs)
}

/// Simple's `'total` is awkward in a shell, so it answers to `total` too.
pub(crate) fn find<'g>(
    name: &str,
    globals: &[(&'g str, Option<u32>)],
) -> Option<(&'g str, Option<u32>)> {
    let exact = globals.iter().find(|(global, _)| *global == name);
    exact
        .or_else(|| {
            globals
                .iter()
                .find(|(global, _)| global.strip_prefix('\'') == Some(name))
        })
        .copied()
}

/// A global's name without Simple's quote.
pub(crate) fn unquoted(name: &str) -> &str {
    name.trim_start_matches('\'')
}

fn fitted(name: &str, values: &[Integer], length: Option<u32>) -> Result<Vec<Integer>, Diagnostic> {
    let cells = length.unwrap_or(1) as usize;
    if values.len() == 1 || values.len() == cells {
        return Ok(values.to_vec());
    }
    let shape = length.map_or("is not an array".into(), |length| {
        format!("has {length} elements")
    });
    Err(Diagnostic::phrased_error(
        Phrase::from(Control::ThisInput)
            + format!(" gives {} values, but `{name}` {shape}", values.len()),
    ))
}

pub(crate) fn unknown(name: &str, globals: &[(&str, Option<u32>)]) -> Diagnostic {
    const MOST_LISTED: usize = 12;
    let names = || globals.iter().map(|(name, _)| *name);
    let hint = match comm_frontend::closest(name, names()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if globals.is_empty() => "it has no global variables".into(),
        None => {
            let more = if globals.len() > MOST_LISTED {
                ", …"
            } else {
                ""
            };
            format!(
                "its globals are {}{more}",
                names().take(MOST_LISTED).collect::<Vec<_>>().join(", ")
            )
        }
    };
    Diagnostic::phrased_error(
        Phrase::from(Control::Inputs)
            + format!(" names `{name}`, which is not a global variable of the program"),
    )
    .hint(hint)
}
