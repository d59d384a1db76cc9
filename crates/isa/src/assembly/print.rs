//! The disassembler: from a module (a compiled program) to assembly text.
//!
//! A *listing* has directives such as `.var x 0`, and then a line such as `003 SET 0` for each
//! instruction. The annotated one adds source lines, and *remarks*: comments such as `# x` that say
//! what an operand stands for. Code knows a variable only by its *cell*, its address in memory. A
//! *binding* is the name that comm's `new` gives a cell for a part of the source.

use std::collections::HashMap;
use std::fmt::{self, Write};

use crate::{Binding, Instruction, Procedure, Variable, Verified, printable};

/// A source line in a listing is cut after this many bytes.
const LINE_WIDTH: usize = 120;

/// An instruction is padded to this width, so that most remarks stand in one column.
const INSTRUCTION_WIDTH: usize = 14;

/// Prints a module's code.
#[derive(Debug)]
pub struct Listing<'m> {
    module: &'m Verified,
    /// For each cell, the names that it has in parts of the source, in source order.
    bindings: HashMap<u32, Vec<&'m Binding>>,
}

impl<'m> Listing<'m> {
    /// Prepares to print `module`.
    pub fn new(module: &'m Verified) -> Self {
        let bindings = match &module.source_map {
            Some(map) => map.bindings_by_cell(),
            None => HashMap::new(),
        };
        Self { module, bindings }
    }

    /// Declarations and numbered instructions, without comments. For a program that the original
    /// comm of the Programming Languages Zoo compiles, this is the listing that it prints.
    pub fn plain(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.write_plain(f))
    }

    /// Everything that [`parse`](super::parse()) needs to rebuild the code, with source lines,
    /// variable names and jump targets as comments.
    pub fn annotated(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.write_annotated(f))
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
        let instruction = self.module.code.get(address)?;
        if let Some(cell) = instruction.local() {
            let locals = &self.module.procedure_at(address)?.variables;
            return Some(&Variable::owning(locals, cell)?.name);
        }
        let cell = instruction.global()?;
        match Variable::owning(&self.module.globals, cell) {
            Some(global) => Some(&global.name),
            None => self.bound_name(address, cell),
        }
    }

    /// The name of a cell past the globals: that of its latest binding before the instruction.
    fn bound_name(&self, address: usize, cell: u32) -> Option<&'m str> {
        let offset = self.module.source_map.as_ref()?.spans[address].start;
        let bindings = self.bindings.get(&cell)?;
        let begun = bindings.partition_point(|binding| binding.scope.start <= offset);
        let latest = bindings[..begun].last()?;
        Some(&latest.name)
    }

    /// What the operand of the instruction at `address` stands for: a name, or a jump's target.
    pub fn remark(&self, address: usize) -> Option<String> {
        match self.module.code.get(address)?.target(address) {
            Some(target) => Some(format!("to {target:03}")),
            None => self.variable(address).map(str::to_owned),
        }
    }

    fn write_plain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.module.shows_state && !self.module.globals.is_empty() {
            writeln!(f, ".state")?;
        }
        write_globals(f, &self.module.globals)?;
        for routine in self.module.routines() {
            if let Some(number) = routine.procedure {
                write_heading(f, &self.module.procedures[number])?;
            }
            for address in routine.code.clone() {
                writeln!(f, "{address:03} {}", self.instruction(address))?;
            }
        }
        Ok(())
    }

    fn write_annotated(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.module.wraps {
            writeln!(f, ".wrap")?;
        }
        if self.module.shows_state {
            writeln!(f, ".state")?;
        }
        write_globals(f, &self.module.globals)?;
        for routine in self.module.routines() {
            if let Some(number) = routine.procedure {
                writeln!(f)?;
                write_heading(f, &self.module.procedures[number])?;
            }
            let mut shown_line = None;
            for address in routine.code.clone() {
                self.write_source_line(f, address, &mut shown_line)?;
                self.write_with_remark(f, address)?;
            }
        }
        Ok(())
    }

    fn write_with_remark(&self, f: &mut fmt::Formatter<'_>, address: usize) -> fmt::Result {
        let text = self.instruction(address);
        match self.remark(address) {
            Some(remark) => writeln!(f, "{address:03} {text:<INSTRUCTION_WIDTH$} # {remark}"),
            None => writeln!(f, "{address:03} {text}"),
        }
    }

    /// Writes the line that the instruction came from, unless it is the one that was `shown` last.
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
        if *shown == Some(line) {
            return Ok(());
        }
        *shown = Some(line);
        let text = map.source.line(line).trim();
        let (start, rest) = text.split_at(text.floor_char_boundary(LINE_WIDTH));
        let ellipsis = if rest.is_empty() { "" } else { " …" };
        writeln!(f, "\n# {line}: {}{ellipsis}", printable(start))
    }
}

fn write_globals(f: &mut fmt::Formatter<'_>, globals: &[Variable]) -> fmt::Result {
    for global in globals {
        match &global.initial {
            Some(initial) => writeln!(f, ".var {} {initial}", declared(global))?,
            None => writeln!(f, ".var {} ?", declared(global))?,
        }
    }
    Ok(())
}

/// The directives that begin a procedure.
fn write_heading(f: &mut fmt::Formatter<'_>, procedure: &Procedure) -> fmt::Result {
    writeln!(f, ".proc {}", procedure.name)?;
    let (parameters, locals) = procedure.variables.split_at(procedure.parameters as usize);
    for parameter in parameters {
        writeln!(f, ".param {}", declared(parameter))?;
    }
    for local in locals {
        writeln!(f, ".local {}", declared(local))?;
    }
    Ok(())
}

/// `x`, or `a[10]`.
fn declared(variable: &Variable) -> String {
    match variable.length {
        Some(length) => format!("{}[{length}]", variable.name),
        None => variable.name.clone(),
    }
}
