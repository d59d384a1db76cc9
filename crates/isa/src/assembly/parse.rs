//! The assembler: from assembly text to a module (a compiled program) that has passed the verifier.
//!
//! A line is an instruction, as in `003 PUSH 7`, whose address is optional and ignored; or a
//! *directive*, as in `.var x 0`, which declares a variable, a procedure or a flag of the module.
//! `#` begins a comment. An instruction's name is looked up in `TABLE`, which has a `Row` for each.

use std::collections::HashMap;
use std::fmt;

use crate::instruction::{Row, TABLE};
use crate::{
    ConstantPool, Instruction, Integer, Module, Procedure, Source, SourceMap, Span, Variable,
    Verified, parse_integer, printable,
};

/// A message quotes no more than this many bytes of a word.
const LONGEST_QUOTE: usize = 40;

const DIRECTIVES: &str = "the directives are `.wrap`, `.state`, `.var NAME VALUE`, `.proc NAME`, \
    `.param NAME` and `.local NAME`";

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
    let mut assembler = Assembler::default();
    // A first pass numbers the procedures, since a call may come before its callee.
    for line in lines(&source) {
        if let [".proc", name] = line.words[..] {
            assembler.number_procedure(name);
        }
    }
    let mut spans = Vec::new();
    for line in lines(&source) {
        if let Err(message) = assembler.line(&line.words) {
            let span = Some(line.span);
            return Err(AssemblyError { message, span });
        }
        spans.resize(assembler.module.code.len(), line.span);
    }

    let mut module = assembler.module;
    module.constants = assembler.constants.finish();
    let mut map = SourceMap::new(source);
    map.spans = spans.clone();
    module.source_map = Some(map);
    Verified::new(module).map_err(|error| AssemblyError {
        span: error.address.map(|address| spans[address]),
        message: error.message,
    })
}

/// The words of a line before its comment, and their place.
struct Line<'text> {
    words: Vec<&'text str>,
    span: Span,
}

/// The lines of the listing that have any words.
fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    (1..=last_line_of_listing(source)).filter_map(|number| split_line(source, number))
}

/// `--code` prints a listing, an empty line and then the program's output, which is left out here.
fn last_line_of_listing(source: &Source) -> usize {
    for number in (1..=source.line_count()).rev() {
        let text = source.line(number).trim();
        if text.is_empty() {
            return number;
        }
        if parse_integer(text).is_none() {
            break;
        }
    }
    source.line_count()
}

fn split_line(source: &Source, number: usize) -> Option<Line<'_>> {
    let before_comment = source.line(number).split('#').next()?.trim_end();
    if before_comment.is_empty() {
        return None;
    }
    let end = source.line_span(number).start as usize + before_comment.len();
    let start = end - before_comment.trim_start().len();
    Some(Line {
        words: before_comment.split_whitespace().collect(),
        span: Span::new(start, end),
    })
}

#[derive(Default)]
struct Assembler<'text> {
    module: Module,
    constants: ConstantPool,
    procedure_numbers: HashMap<&'text str, i64>,
}

impl<'text> Assembler<'text> {
    /// A name that comes twice is left for the verifier to refuse.
    fn number_procedure(&mut self, name: &'text str) {
        let number = self.procedure_numbers.len() as i64;
        self.procedure_numbers.entry(name).or_insert(number);
    }

    fn line(&mut self, words: &[&str]) -> Result<(), String> {
        match words {
            [first, ..] if first.starts_with('.') => self.directive(words),
            [address, name, operands @ ..] if is_address(address) => {
                self.instruction(name, operands)
            }
            [name, operands @ ..] => self.instruction(name, operands),
            [] => Ok(()),
        }
    }

    fn directive(&mut self, words: &[&str]) -> Result<(), String> {
        match *words {
            [".wrap"] => self.module.wraps = true,
            [".state"] => self.module.shows_state = true,
            [".var", variable, "?"] => declare(&mut self.module.globals, variable, None)?,
            [".var", variable, initial] => {
                let initial = integer(initial)?;
                declare(&mut self.module.globals, variable, Some(initial))?;
            }
            [".proc", name] => {
                let entry = self.module.code.len() as u32;
                self.module.procedures.push(Procedure::new(name, entry));
            }
            [".param", variable] => {
                let procedure = self.open_procedure()?;
                if procedure.variables.len() > procedure.parameters as usize {
                    return Err("parameters come before locals".into());
                }
                procedure.parameters += 1;
                declare(&mut procedure.variables, variable, Some(Integer::ZERO))?;
            }
            [".local", variable] => {
                let procedure = self.open_procedure()?;
                declare(&mut procedure.variables, variable, Some(Integer::ZERO))?;
            }
            _ => return Err(DIRECTIVES.into()),
        }
        Ok(())
    }

    /// The procedure of the latest `.proc`, to which a `.param` or a `.local` belongs.
    fn open_procedure(&mut self) -> Result<&mut Procedure, &'static str> {
        let latest = self.module.procedures.last_mut();
        latest.ok_or("this belongs after a `.proc`")
    }

    fn instruction(&mut self, name: &str, operands: &[&str]) -> Result<(), String> {
        let Some(row) = TABLE.iter().find(|row| row.name.eq_ignore_ascii_case(name)) else {
            return Err(format!("{} is not an instruction", quoted(name)));
        };
        if operands.len() != row.operands.len() {
            let form = [&[row.name], row.operands].concat().join(" ");
            return Err(format!("{} is written `{form}`", row.name));
        }
        let Some(instruction) = self.build(row, operands)? else {
            let operands = quoted(&operands.join(" "));
            return Err(format!(
                "{operands} is not a possible operand of {}",
                row.name
            ));
        };
        self.module.code.push(instruction);
        Ok(())
    }

    /// Most operands are written as they are stored. Constants and procedures are stored by number.
    fn build(&mut self, row: &Row, operands: &[&str]) -> Result<Option<Instruction>, String> {
        // Any operands will do to find out which instruction the row stands for.
        match Instruction::build(row.opcode, || Some(0)) {
            Some(Instruction::Push(_)) => {
                let constant = integer(operands[0])?;
                Ok(Some(self.constants.push(&constant)))
            }
            Some(Instruction::Call(_) | Instruction::Spawn(_)) => {
                let Some(&number) = self.procedure_numbers.get(operands[0]) else {
                    return Err(format!("no `.proc` is called {}", quoted(operands[0])));
                };
                Ok(Instruction::build(row.opcode, || Some(number)))
            }
            _ => {
                let mut words = operands.iter();
                let next_operand = || words.next()?.parse().ok();
                Ok(Instruction::build(row.opcode, next_operand))
            }
        }
    }
}

fn is_address(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Declares `x` or `a[10]`.
fn declare(
    layout: &mut Vec<Variable>,
    variable: &str,
    initial: Option<Integer>,
) -> Result<(), String> {
    if let Some(unclosed) = variable.strip_suffix(']')
        && let Some((name, length)) = unclosed.split_once('[')
    {
        let Ok(length) = length.parse() else {
            return Err(format!("{} is not an array's length", quoted(length)));
        };
        Variable::append(layout, name, Some(length), initial);
    } else {
        Variable::append(layout, variable, None, initial);
    }
    Ok(())
}

fn integer(word: &str) -> Result<Integer, String> {
    parse_integer(word).ok_or_else(|| format!("{} is not an integer", quoted(word)))
}

fn quoted(word: &str) -> String {
    let start = &word[..word.floor_char_boundary(LONGEST_QUOTE)];
    format!("`{}`", printable(start))
}
