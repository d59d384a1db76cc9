//! Parses *settings*, the starting values that `--set x=5` gives to globals, and checks them
//! against a program before it runs: each must name a global, and have one value or one for each
//! element.

use std::str::FromStr;

use comm_frontend::{Control, Diagnostic, Phrase};
use comm_isa::{Integer, Verified, parse_integer};

use crate::globals::{Global, Globals};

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
    /// The name is put in Unicode's normal form, as a program's names are, so `é` may be typed as
    /// one character or as two.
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
        // Text that is copied from typeset notes has a true minus sign.
        let value = value.trim().replace('−', "-");
        let values = parse_values(&value)
            .ok_or("the value must be an integer, or for an array a list such as [1,2,3]")?;
        Ok(Self::new(name, values))
    }
}

/// `5` or `[1, 2, 3]`.
fn parse_values(text: &str) -> Option<Vec<Integer>> {
    let Some(after_bracket) = text.strip_prefix('[') else {
        return Some(vec![parse_integer(text)?]);
    };
    let items = after_bracket.strip_suffix(']')?.split(',');
    items.map(|item| parse_integer(item.trim())).collect()
}

/// Each setting's values, under the name by which the program knows its global.
pub(crate) fn resolve(
    settings: &[Setting],
    globals: &Globals<'_>,
) -> Result<Vec<(String, Vec<Integer>)>, Diagnostic> {
    let mut inputs = Vec::new();
    for Setting { name, values } in settings {
        let global = globals.find(name).ok_or_else(|| globals.unknown(name))?;
        if values.len() != 1 && values.len() != global.cells() {
            return Err(misfit(global, values.len()));
        }
        inputs.push((global.name.to_owned(), values.clone()));
    }
    Ok(inputs)
}

/// The error for giving a global the wrong number of values.
fn misfit(global: Global<'_>, given: usize) -> Diagnostic {
    let shape = match global.length {
        Some(length) => format!("has {length} elements"),
        None => "is not an array".into(),
    };
    let complaint = format!(" gives {given} values, but `{}` {shape}", global.name);
    // The command line and the playground each put their own words for `ThisInput`.
    Diagnostic::phrased_error(Phrase::from(Control::ThisInput) + complaint)
}

/// The settings that name one of these globals.
pub(crate) fn concerning(settings: &[Setting], globals: &Globals<'_>) -> Vec<Setting> {
    let own = settings.iter().filter(|setting| globals.has(&setting.name));
    own.cloned().collect()
}

/// A warning for each setting whose value the program overwrites before it reads it.
pub(crate) fn overwritten(module: &Verified, settings: &[Setting]) -> Vec<Diagnostic> {
    let globals = Globals::of_module(module);
    let inputs = settings
        .iter()
        .filter_map(|setting| globals.find(&setting.name));
    comm_frontend::overwritten_inputs(module, inputs.map(|global| global.name))
}
