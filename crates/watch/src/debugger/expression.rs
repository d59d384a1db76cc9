//! The value of an expression that is typed to the debugger.
//!
//! The expression is compiled, and run on a spare machine, so it calculates just as the program does.
//! That machine starts knowing no variable. When it faults on one, as it does on `n` in `2 * n`, the
//! value is fetched from the program's machine and the run goes on, as after a page fault.
//!
//! The compiled expression is a `Query`. It has one *part*, a small program, for the whole, and one
//! for each array index in it. A `View` is the debugger's look at the program's machine.

use std::io;

use comm_frontend::Language;
use comm_frontend::ast::with_stack;
use comm_frontend::query::{Arithmetic, Input, Part, Query};
use comm_isa::{Instruction, Integer};
use comm_vm::{Engine, Limits, Machine};

use super::view::View;

impl View<'_> {
    /// Reads the text in the language of the program's file, or failing that in any other.
    pub fn compile(&self, text: &str) -> Result<Query, String> {
        let arithmetic = if self.machine.module().wraps {
            Arithmetic::Wrapping
        } else {
            Arithmetic::Exact
        };
        let own_language = self.language();
        for &language in own_language.iter().chain(Language::ALL) {
            if let Some(query) = Query::compile(text, language, arithmetic) {
                return Ok(query);
            }
        }
        Err(format!("`{text}` is not an expression that can be shown."))
    }

    fn language(&self) -> Option<Language> {
        let file = self.source_map()?.source.name();
        file.rsplit('.').find_map(Language::from_extension)
    }

    pub fn evaluate(&self, text: &str) -> Result<Integer, String> {
        self.run_query(&self.compile(text)?)
    }

    pub fn run_query(&self, query: &Query) -> Result<Integer, String> {
        with_stack(query.depth, || self.run_part(query, query.whole()))
    }

    fn run_part(&self, query: &Query, part: &Part) -> Result<Integer, String> {
        let module = &part.module;
        let mut spare = Machine::new(module, any_size()).map_err(|fault| refusal(fault.kind))?;
        while let Err(fault) = spare.run(Engine::Step, &mut io::sink()) {
            let Instruction::Read(address) = module.code[fault.address] else {
                return Err(refusal(fault.kind));
            };
            let value = self.fetch(query, &part.inputs[address as usize])?;
            let input = &module.globals[address as usize];
            spare.set(&input.name, &[value]).map_err(refusal)?;
        }
        let value = spare.global(Part::VALUE).and_then(|value| value.integer());
        Ok(value.expect("a part ends by setting it").into_owned())
    }

    fn fetch(&self, query: &Query, input: &Input) -> Result<Integer, String> {
        match input {
            Input::Literal(value) => Ok(value.clone()),
            Input::Variable { name } => self.value_of(name, None),
            Input::Element { array, index } => {
                let index = self.run_part(query, &query.parts[*index])?;
                self.value_of(array, Some(&index))
            }
        }
    }
}

/// A user may well ask for the very product that was too large for the program.
fn any_size() -> Limits {
    let mut limits = Limits::default();
    limits.bits = u64::MAX;
    limits.big_bytes = usize::MAX;
    limits
}

fn refusal(cause: impl std::fmt::Display) -> String {
    format!("That cannot be shown: {cause}.")
}
