//! Tells when a student's program differs from the *model*, the teacher's solution, only in *leftovers*.
//!
//! If the model prints nothing, all its variables are compared. But after `t := x ; x := y ; y := t`
//! nobody cares what is left in `t`, and a student may well have left something else there. We cannot
//! know what was asked for, so the submission still fails, and its row says what `--observe` would pass it.
//!
//! A variable is taken for a *result* if the model assigns it and makes no further use of it. Any
//! other may be a leftover: a temporary, a counter, or an input that was used up.

use std::collections::BTreeSet;

use comm_isa::Verified;

use crate::globals::{MOST_LISTED, unquoted};
use crate::inputs::{bears_on_others, is_assigned};

/// The model's variables, in the order in which a run's answer has a line for each.
pub(in crate::grade) struct Leftovers {
    variables: Vec<Variable>,
}

struct Variable {
    name: String,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unassigned,
    /// It is assigned, and then decides a test or goes into another variable.
    Working,
    Result,
}

impl Leftovers {
    pub fn of(model: &Verified) -> Self {
        let mut variables = Vec::new();
        for global in &model.globals {
            let role = if !is_assigned(global, &model.code) {
                Role::Unassigned
            } else if bears_on_others(global, &model.code) {
                Role::Working
            } else {
                Role::Result
            };
            let name = unquoted(&global.name).to_owned();
            variables.push(Variable { name, role });
        }
        Self { variables }
    }

    /// The advice for a submission that, over all cases, differs in the variables with these indices.
    /// There is none if a result differs, or if it agrees on nothing that the model computes.
    pub fn advice(&self, differing: &BTreeSet<usize>) -> Option<String> {
        let mut leftovers = Vec::new();
        let mut agreeing = Vec::new();
        let mut agrees_on_assigned = false;
        for (index, variable) in self.variables.iter().enumerate() {
            if !differing.contains(&index) {
                agreeing.push(variable.name.as_str());
                agrees_on_assigned |= variable.role != Role::Unassigned;
            } else if variable.role == Role::Result {
                return None;
            } else {
                leftovers.push(format!("`{}`", variable.name));
            }
        }
        if !agrees_on_assigned || leftovers.is_empty() || leftovers.len() > MOST_LISTED {
            return None;
        }
        let finding = match &leftovers[..] {
            [only] => format!("only {only} differs, and may be a leftover"),
            several => format!("only {} differ, and may be leftovers", several.join(", ")),
        };
        let others = agreeing.join(",");
        Some(format!("{finding}: --observe {others} compares the rest"))
    }
}
