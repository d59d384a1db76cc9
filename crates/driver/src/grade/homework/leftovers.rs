//! Tells when a student's program differs from the *model*, the teacher's solution, only in *leftovers*.
//!
//! If the model prints nothing, all its variables are compared. But after `t := x ; x := y ; y := t`
//! nobody cares what is left in `t`, and a student may well have left something else there. We cannot
//! know what was asked for, so the submission still fails, and its row says what `--observe` would pass it.
//!
//! A variable is taken for a *result* if the model assigns it and makes no further use of it. So is
//! an input that it replaces with a value that it never reads, as `x` and `y` above. Any other may be
//! a leftover: a temporary, a counter, or an input that was used up. The advice is given only if the
//! submission has every result right, and agrees on a last value that depends on the inputs.

use std::collections::BTreeSet;

use comm_isa::Instruction::{Set, SetElement};

use crate::Compiled;
use crate::globals::{MOST_LISTED, unquoted};
use crate::grade::choice::{CANDIDATE_STEPS, watch};
use crate::grade::oracle::Expected;
use crate::inputs::{bears_on_others, is_assigned};

/// The model is watched on this many cases, which bounds the time that it takes.
const MOST_WATCHED: usize = 30;

/// The model's variables, in the order in which a run's answer has a line for each.
pub(in crate::grade) struct Leftovers {
    variables: Vec<Variable>,
}

struct Variable {
    name: String,
    is_result: bool,
    /// Its last value is no temporary's, and depends on the inputs.
    carries_answer: bool,
}

impl Leftovers {
    pub fn of(model: &Compiled, runs: &[Expected]) -> Self {
        let code = &model.module.code;
        let unread = left_unread(model, runs);
        let mut variables = Vec::new();
        for global in &model.module.globals {
            let name = unquoted(&global.name);
            let is_input = runs[0]
                .case
                .iter()
                .any(|setting| unquoted(&setting.name) == name);
            let is_only_computed = is_assigned(global, code) && !bears_on_others(global, code);
            let is_unread = unread.contains(&global.address);
            variables.push(Variable {
                name: name.to_owned(),
                is_result: is_only_computed || (is_input && is_unread),
                carries_answer: (is_only_computed || is_unread) && may_vary(name, runs),
            });
        }
        Self { variables }
    }

    /// The advice for a submission that, over all cases, differs in the variables with these indices.
    /// There is none if a result differs, or if it agrees on nothing that carries the answer.
    pub fn advice(&self, differing: &BTreeSet<usize>) -> Option<String> {
        let mut leftovers = Vec::new();
        let mut agreeing = Vec::new();
        let mut agrees_on_answer = false;
        for (index, variable) in self.variables.iter().enumerate() {
            if !differing.contains(&index) {
                agreeing.push(variable.name.as_str());
                agrees_on_answer |= variable.carries_answer;
            } else if variable.is_result {
                return None;
            } else {
                leftovers.push(format!("`{}`", variable.name));
            }
        }
        if !agrees_on_answer || leftovers.is_empty() || leftovers.len() > MOST_LISTED {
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

/// The addresses of the globals that some run assigns, and does not read after that.
fn left_unread(model: &Compiled, runs: &[Expected]) -> BTreeSet<u32> {
    let mut in_any_run = BTreeSet::new();
    if model.module.has_threads() {
        return in_any_run;
    }
    for run in runs.iter().take(MOST_WATCHED) {
        let mut limits = run.limits.clone();
        limits.steps = Some(CANDIDATE_STEPS);
        let mut unread = BTreeSet::new();
        let has_ended = watch(model, &run.case, &limits, |machine| {
            let instruction = model.module.code[machine.pc()];
            if let Set(address) | SetElement(address, _) = instruction {
                unread.insert(address);
            } else if let Some(address) = instruction.global() {
                unread.remove(&address);
            }
        });
        if has_ended {
            in_any_run.extend(unread);
        }
    }
    in_any_run
}

/// Whether a variable ends with other values on other cases. A single case cannot show that it does not.
fn may_vary(name: &str, runs: &[Expected]) -> bool {
    let values = runs.iter().map(|run| run.ran.last_value(name, &run.case));
    runs.len() == 1 || values.collect::<BTreeSet<_>>().len() > 1
}
