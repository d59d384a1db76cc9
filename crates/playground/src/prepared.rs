//! Gets a program ready to run in the playground, and lists its inputs, for each of which the page
//! shows a *field* to type a value in.
//!
//! A program is compiled for the machine, or else only checked, to be run by the *rules* of its
//! semantics. A *setting* is a value from a field. An `Outcome` holds the warnings, or, as the
//! error of `Staged`, the reasons why the program was rejected.

use comm_driver::{Checked, Compiled, Language, Outcome, Program, Setting, Staged};

use crate::protocol::Input;

/// Beyond this many globals, none gets a field.
const MOST_FIELDS: usize = 200;

pub enum Prepared {
    Compiled(Box<Compiled>),
    /// LAMBDA has no compiler, and runs by its rules.
    Checked(Box<Checked>),
}

impl Prepared {
    /// The settings are used only for warnings, such as that an input is overwritten before it is
    /// read. So one that names no global does no harm.
    pub fn new(program: &Program, settings: &[Setting]) -> Staged<Self> {
        if program.language() == Some(Language::Lambda) {
            Ok(Self::Checked(Box::new(program.check(settings)?)))
        } else {
            Ok(Self::Compiled(Box::new(program.compile(settings)?)))
        }
    }

    /// What there is to say of it before it runs.
    pub fn into_outcome(self) -> Outcome {
        match self {
            Self::Compiled(compiled) => compiled.outcome,
            Self::Checked(checked) => checked.outcome,
        }
    }

    pub fn has_threads(&self) -> bool {
        match self {
            Self::Compiled(compiled) => compiled.module.has_threads(),
            Self::Checked(_) => false,
        }
    }

    /// The globals that can be given a value.
    pub fn inputs(&self) -> Vec<Input> {
        match self {
            Self::Compiled(compiled) => globals(compiled),
            Self::Checked(checked) => variables(checked),
        }
    }
}

/// A field for each global of a compiled program.
pub fn globals(compiled: &Compiled) -> Vec<Input> {
    let module = &compiled.module;
    if module.globals.len() > MOST_FIELDS {
        return Vec::new();
    }
    let expected = comm_driver::inputs_of(module);
    let inputs = module.globals.iter().map(|global| Input {
        name: global.name.clone(),
        length: global.length,
        initial: global.initial.as_ref().map(ToString::to_string),
        is_expected: expected.contains(&global.name.as_str()),
    });
    inputs.collect()
}

/// A field for each variable that the rules take a value for.
pub fn variables(checked: &Checked) -> Vec<Input> {
    let free = checked.subject.inputs().into_iter().take(MOST_FIELDS);
    let inputs = free.map(|(name, length)| Input {
        name: name.into(),
        length,
        initial: None,
        is_expected: true,
    });
    inputs.collect()
}
