//! From a module to assembly text.

use std::collections::HashMap;
use std::fmt::{self, Write};

use crate::{Binding, Instruction, Variable, Verified, printable};

/// A source line in a listing is cut after this many bytes.
const LINE_WIDTH: usize = 120;

/// Prints a module's code.
#[derive(Debug)]
pub struct Listing<'m> {
    module: &'m Verified,
    bindings: HashMap<u32, Vec<&'m Binding>>,
}

impl<'m> Listing<'m> {
    /// Prepares to print `module`.
    pub fn new(module: &'m Verified) -> Self {
        Self {
            module,
            bindings: module
                .source_map
                .as_ref()
                .map(|map| map.bindings_by_cell())
                .unwrap_or_default(),
        }
    }

    /// Declarations and numbered instructions. For a program that the Zoo compiles, its listing.
    pub fn plain(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.write(f, false))
    }

    /// Everything that [`parse`](super::parse) needs to rebuild the code, with source lines,
    /// variable names and jump targets as comments.
    pub fn annotated(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.write(f, true))
    }

    /// The instruction at `address`, as in `PUSH 27`.
    ///
    /// # Panics
    /// If the code has no such address.
    pub fn instruction(&self, address: usize) -> String {
        let instruction = self.module.code[address];
        let mut text = instruction.name().to_owned();
        let mut add = |operand: &dyn fmt::Display| {
            write!(text, " {operand}").expect("a String accepts all text")
        };
        match instruction {
            Instruction::Push(number) => add(&self.module.constants[number as usize]),
            Instruction::Call(number) | Instruction::Spawn(number) => {
                add(&self.module.procedures[number as usize].name)
            }
            _ => instruction.for_each_operand(|operand| add(&operand)),
        }
        text
    }

    /// The name of the variable that the instruction at `address` reads or writes.
    pub fn variable(&self, address: usize) -> Option<&'m str> {
        use Instruction::*;
        let (layout, cell) = match *self.module.code.get(address)? {
            Get(cell) | Set(cell) | Read(cell) | GetElement(cell, _) | SetElement(cell, _) => {
                (&self.module.globals, cell)
            }
            GetLocal(cell)
            | SetLocal(cell)
            | GetLocalElement(cell, _)
            | SetLocalElement(cell, _) => (&self.module.procedure_at(address)?.variables, cell),
            _ => return None,
        };
        if let Some(variable) = Variable::owning(layout, cell) {
            return Some(&variable.name);
        }
        let offset = self.module.source_map.as_ref()?.spans[address].start;
        let owners = self.bindings.get(&cell)?;
        let latest = owners
            .partition_point(|binding| binding.scope.start <= offset)
            .checked_sub(1)?;
        Some(&owners[latest].name)
    }

    /// What the operand of the instruction at `address` stands for: a name, or a jump's target.
    pub fn remark(&self, address: usize) -> Option<String> {
        let target = self.module.code.get(address)?.target(address);
        target
            .map(|target| format!("to {target:03}"))
            .or_else(|| self.variable(address).map(str::to_owned))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, annotate: bool) -> fmt::Result {
        self.write_declarations(f, annotate)?;
        for routine in self.module.routines() {
            if let Some(procedure) = routine
                .procedure
                .map(|number| &self.module.procedures[number])
            {
                writeln!(
                    f,
                    "{}.proc {}",
                    if annotate { "\n" } else { "" },
                    procedure.name
                )?;
                for (index, variable) in procedure.variables.iter().enumerate() {
                    let directive = if index < procedure.parameters as usize {
                        ".param"
                    } else {
                        ".local"
                    };
                    writeln!(f, "{directive} {}", declared(variable))?;
                }
            }
            let mut shown_line = None;
            for address in routine.code.clone() {
                if annotate {
                    self.write_source_line(f, address, &mut shown_line)?;
                }
                match self.remark(address).filter(|_| annotate) {
                    Some(remark) => writeln!(
                        f,
                        "{address:03} {:<14} # {remark}",
                        self.instruction(address)
                    )?,
                    None => writeln!(f, "{address:03} {}", self.instruction(address))?,
                }
            }
        }
        Ok(())
    }

    fn write_declarations(&self, f: &mut fmt::Formatter<'_>, annotate: bool) -> fmt::Result {
        if self.module.wraps && annotate {
            writeln!(f, ".wrap")?;
        }
        if self.module.shows_state && (annotate || !self.module.globals.is_empty()) {
            writeln!(f, ".state")?;
        }
        self.module
            .globals
            .iter()
            .try_for_each(|global| match &global.initial {
                Some(initial) => writeln!(f, ".var {} {initial}", declared(global)),
                None => writeln!(f, ".var {} ?", declared(global)),
            })
    }

    fn write_source_line(
        &self,
        f: &mut fmt::Formatter<'_>,
        address: usize,
        shown: &mut Option<usize>,
    ) -> fmt::Result {
        let Some(map) = &self.module.source_map else {
            return Ok(());
        };
        let line = map.source.line_of(map.spans[address].start);
        if shown.replace(line) == Some(line) {
            return Ok(());
        }
        let text = map.source.line(line).trim();
        let (start, rest) = text.split_at(text.floor_char_boundary(LINE_WIDTH));
        writeln!(
            f,
            "\n# {line}: {}{}",
            printable(start),
            if rest.is_empty() { "" } else { " …" }
        )
    }
}

fn declared(variable: &Variable) -> String {
    match variable.length {
        Some(length) => format!("{}[{length}]", variable.name),
        None => variable.name.clone(),
    }
}
