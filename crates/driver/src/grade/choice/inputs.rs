//! Decides which globals of the *model*, the teacher's solution, the chosen cases give values to.
//!
//! Where variables start at 0, an input looks much like a counter. In
//!
//! ```text
//! p := 1 ; while e > 0 do p := p * b ; e := e - 1 ; steps := steps + 1 od
//! ```
//!
//! both `e` and `steps` are read before they are assigned. To leave `e` at 0 would test nothing, and
//! to set `steps` would fail right answers. So the guess of [`inputs_of`] is put to a test. With `e`
//! left alone, the assignments in the loop never store anything but 0, so `e` is needed. With
//! `steps` left alone, every assignment still does, so it is not.

use comm_frontend::Diagnostic;
use comm_isa::Instruction::{self, *};
use comm_isa::{Integer, Variable, Verified};

use super::coverage::watch;
use super::space::Space;
use crate::globals::{Global, Globals, unquoted};
use crate::grade::oracle::Oracle;
use crate::grade::runner::Runner;
use crate::{Compiled, Limits, inputs_of};

/// A trial runs this many cases, for this many steps each. That shows what a homework's loops do.
const TRIAL_CASES: usize = 150;
const TRIAL_STEPS: u64 = 3000;

/// Each doubtful global takes a trial, so with more of them the first guess stands.
const MOST_DOUBTFUL: usize = 12;

/// The model's inputs, under the assumption. Fails if that cannot be read.
pub(in crate::grade) fn input_space(
    oracle: &Oracle,
    assumption: &str,
) -> Result<Space, Diagnostic> {
    let Runner::Machine(model) = &oracle.runner else {
        return Space::new(&oracle.runner.globals().all, assumption);
    };
    // To be shown at the end does not make a variable an input.
    let mut module = model.module.module().clone();
    module.shows_state = false;
    let module = Verified::new(module).expect("the code is unchanged");

    let guessed = inputs_of(&module);
    let mut inputs = Vec::new();
    let mut doubtful = Vec::new();
    for global in &module.globals {
        let name = global.name.as_str();
        if mentions(assumption, name) {
            inputs.push(name);
        } else if is_doubtful(global, &module) {
            doubtful.push(global);
        } else if guessed.contains(&name) {
            inputs.push(name);
        }
    }
    let trials = Trials {
        model,
        assumption,
        limits: oracle.limits(TRIAL_STEPS),
    };
    if module.has_threads() || doubtful.len() > MOST_DOUBTFUL {
        inputs.extend(guessed);
    } else if !doubtful.is_empty() {
        inputs = trials.with_needed(inputs, doubtful, &guessed)?;
    }
    trials.space(&inputs)
}

/// Whether the name stands in the assumption as a whole word.
fn mentions(assumption: &str, name: &str) -> bool {
    assumption
        .split(|character: char| !character.is_alphanumeric() && character != '_')
        .any(|word| word == unquoted(name))
}

/// Whether it starts at 0, may be read then, and is assigned too.
fn is_doubtful(global: &Variable, module: &Verified) -> bool {
    let mut is_read = false;
    let mut is_assigned = false;
    for &instruction in &module.code {
        if instruction.global() == Some(global.address) {
            is_assigned |= stores(instruction);
            is_read |= !stores(instruction);
        }
    }
    let is_overwritten = !comm_frontend::overwritten_inputs(module, [&*global.name]).is_empty();
    global.initial == Some(Integer::ZERO) && is_read && is_assigned && !is_overwritten
}

fn stores(instruction: Instruction) -> bool {
    matches!(
        instruction,
        Set(_) | SetElement(..) | SetLocal(_) | SetLocalElement(..) | Print | Return
    )
}

struct Trials<'t> {
    model: &'t Compiled,
    assumption: &'t str,
    limits: Limits,
}

impl Trials<'_> {
    /// The inputs, and those of the doubtful globals without which a part of the model is idle.
    fn with_needed<'n>(
        &self,
        mut inputs: Vec<&'n str>,
        mut doubtful: Vec<&'n Variable>,
        guessed: &[&str],
    ) -> Result<Vec<&'n str>, Diagnostic> {
        inputs.extend(doubtful.iter().map(|global| global.name.as_str()));
        let mut active = self.activity(&inputs)?;
        // Of two that can stand in for each other, the one that is tried last stays. Inputs tend
        // to be declared first.
        doubtful.reverse();
        doubtful.sort_by_key(|global| guessed.contains(&global.name.as_str()));
        for global in doubtful {
            let is_guessed = guessed.contains(&global.name.as_str());
            let mut others = inputs.clone();
            others.retain(|&name| name != global.name);
            if is_guessed && others.is_empty() {
                continue;
            }
            let still_active = self.activity(&others)?;
            let mut is_needed = false;
            for (address, &instruction) in self.model.module.code.iter().enumerate() {
                let falls_idle = active[address] && !still_active[address];
                let concerns_it = instruction.global() == Some(global.address);
                is_needed |= falls_idle && (stores(instruction) || is_guessed && concerns_it);
            }
            if !is_needed {
                inputs = others;
                active = still_active;
            }
        }
        Ok(inputs)
    }

    /// For each address, whether its instruction ever stores or loads a value other than 0.
    fn activity(&self, inputs: &[&str]) -> Result<Vec<bool>, Diagnostic> {
        let module = &self.model.module;
        let mut active = vec![false; module.code.len()];
        for case in self.space(inputs)?.draw(&module.constants, TRIAL_CASES) {
            let mut last_load = None;
            watch(self.model, &case, &self.limits, |machine| {
                let address = machine.pc();
                let top = machine.operands().last();
                let is_nonzero = top.is_some_and(|value| value.small() != Some(0));
                if let Some(load) = last_load.take() {
                    active[load] |= is_nonzero;
                }
                if stores(module.code[address]) {
                    active[address] |= is_nonzero;
                } else if module.code[address].global().is_some() {
                    last_load = Some(address);
                }
            });
        }
        Ok(active)
    }

    fn space(&self, inputs: &[&str]) -> Result<Space, Diagnostic> {
        let mut globals: Vec<Global<'_>> = Globals::of_module(&self.model.module).all;
        globals.retain(|global| inputs.contains(&global.name));
        Space::new(&globals, self.assumption)
    }
}
