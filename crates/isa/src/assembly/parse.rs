//! From assembly text to a verified module.

use std::collections::HashMap;
use std::fmt;

use crate::instruction::TABLE;
use crate::{
    ConstantPool, Instruction, Integer, Module, Procedure, Source, SourceMap, Span, Variable,
    Verified, parse_integer, printable,
};

/// Why a text is not a module that can run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AssemblyError {
    /// The cause.
    pub message: String,
    /// The line at fault, if it is one line.
    pub span: Option<Span>,
}

impl fmt::Display for AssemblyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for AssemblyError {}

/// Assembles and verifies `text`. The module's source map points into it, under `name`.
///
/// # Errors
/// The first line that cannot be read, or that fails verification.
pub fn parse(name: &str, text: &str) -> Result<Verified, AssemblyError> {
    let source = Source::new(name, text);
    let mut map = SourceMap::new(source.clone());
    let mut assembler = Assembler::default();
    let lines = || (1..=listing_lines(&source)).filter_map(|line| words(&source, line));
    for (words, _) in lines() {
        if let [".proc", name] = words[..] {
            let number = assembler.procedure_numbers.len() as i64;
            assembler.procedure_numbers.entry(name).or_insert(number);
        }
    }
    for (words, span) in lines() {
        assembler.line(&words).map_err(|message| AssemblyError {
            message,
            span: Some(span),
        })?;
        map.spans.resize(assembler.module.code.len(), span);
    }
    let spans = map.spans.clone();
    let constants = assembler.constants.finish();
    Verified::new(Module {
        constants,
        source_map: Some(map),
        ..assembler.module
    })
    .map_err(|error| AssemblyError {
        span: error.address.map(|at| spans[at]),
        message: error.message,
    })
}

/// `--code` prints a listing, an empty line and then the program's output, which is left out here.
fn listing_lines(source: &Source) -> usize {
    let is_output = |line| parse_integer(source.line(line).trim()).is_some();
    let last_other = (1..=source.line_count())
        .rev()
        .find(|&line| !is_output(line));
    last_other
        .filter(|&line| source.line(line).trim().is_empty())
        .unwrap_or(source.line_count())
}

/// The words of a line before its comment, and their place; `None` if there are none.
fn words(source: &Source, line: usize) -> Option<(Vec<&str>, Span)> {
    let code = source.line(line).split('#').next()?.trim_end();
    let end = source.line_span(line).start as usize + code.len();
    let span = Span::new(end - code.trim_start().len(), end);
    (!code.is_empty()).then(|| (code.split_whitespace().collect(), span))
}

#[derive(Default)]
struct Assembler<'text> {
    module: Module,
    constants: ConstantPool,
    procedure_numbers: HashMap<&'text str, i64>,
}

impl Assembler<'_> {
    fn line(&mut self, words: &[&str]) -> Result<(), String> {
        match *words {
            [".wrap"] => self.module.wraps = true,
            [".state"] => self.module.shows_state = true,
            [".var", variable, "?"] => declare(&mut self.module.globals, variable, None)?,
            [".var", variable, initial] => {
                declare(&mut self.module.globals, variable, Some(integer(initial)?))?
            }
            [".proc", name] => self
                .module
                .procedures
                .push(Procedure::new(name, self.module.code.len() as u32)),
            [directive @ (".param" | ".local"), variable] => {
                let procedure = self
                    .module
                    .procedures
                    .last_mut()
                    .ok_or("this belongs after a `.proc`")?;
                if directive == ".param" {
                    if procedure.variables.len() > procedure.parameters as usize {
                        return Err("parameters come before locals".into());
                    }
                    procedure.parameters += 1;
                }
                declare(&mut procedure.variables, variable, Some(Integer::ZERO))?;
            }
            [directive, ..] if directive.starts_with('.') => {
                return Err(
                    "the directives are `.wrap`, `.state`, `.var NAME VALUE`, `.proc NAME`, \
                            `.param NAME` and `.local NAME`"
                        .into(),
                );
            }
            [address, name, ref operands @ ..]
                if address.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                self.instruction(name, operands)?;
            }
            [name, ref operands @ ..] => self.instruction(name, operands)?,
            [] => {}
        }
        Ok(())
    }

    fn instruction(&mut self, name: &str, operands: &[&str]) -> Result<(), String> {
        let row = TABLE.iter().find(|row| row.name.eq_ignore_ascii_case(name));
        let row = row.ok_or_else(|| format!("{} is not an instruction", quoted(name)))?;
        if operands.len() != row.operands.len() {
            return Err(format!(
                "{} is written `{}`",
                row.name,
                [&[row.name], row.operands].concat().join(" ")
            ));
        }
        let instruction = match row.name {
            "PUSH" => Some(self.constants.push(&integer(operands[0])?)),
            "CALL" | "SPAWN" => {
                let number = self.procedure_numbers.get(operands[0]);
                let number = number
                    .ok_or_else(|| format!("no `.proc` is called {}", quoted(operands[0])))?;
                Instruction::build(row.opcode, || Some(*number))
            }
            _ => {
                let mut operands = operands.iter();
                Instruction::build(row.opcode, || operands.next()?.parse().ok())
            }
        };
        let unfit = || {
            format!(
                "{} is not a possible operand of {}",
                quoted(&operands.join(" ")),
                row.name
            )
        };
        self.module.code.push(instruction.ok_or_else(unfit)?);
        Ok(())
    }
}

/// Declares `x` or `a[10]`.
fn declare(
    layout: &mut Vec<Variable>,
    variable: &str,
    initial: Option<Integer>,
) -> Result<(), String> {
    match variable
        .strip_suffix(']')
        .and_then(|array| array.split_once('['))
    {
        Some((name, length)) => {
            let length = length
                .parse()
                .map_err(|_| format!("{} is not an array's length", quoted(length)))?;
            Variable::append(layout, name, Some(length), initial)
        }
        None => Variable::append(layout, variable, None, initial),
    };
    Ok(())
}

fn integer(word: &str) -> Result<Integer, String> {
    parse_integer(word).ok_or_else(|| format!("{} is not an integer", quoted(word)))
}

fn quoted(word: &str) -> String {
    format!("`{}`", printable(&word[..word.floor_char_boundary(40)]))
}
