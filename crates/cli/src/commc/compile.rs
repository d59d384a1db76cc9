//! Does `commc FILE`: compiles one program, and writes its bytecode, or whichever `--emit` asks for
//! of its assembly listing and its syntax tree.
//!
//! An `Outcome` is the report on the command (status, messages, text to show), which the caller
//! prints. `Staged<T>` is a `Result` whose error is the outcome of stopping early.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use comm_driver::{Compiled, Diagnostic, Outcome, Program, Staged, Status};
use comm_isa::bytecode;

use crate::arguments::{Commc, Emit};
use crate::host::files;
use crate::input;

pub fn compile(file: &Path, arguments: &Commc) -> Staged<Outcome> {
    let mut reading = arguments.reading.for_driver();
    reading.options.optimize = arguments.optimization.level > 0;
    let program = input::read(file, reading, comm_driver::load_one)?;
    match arguments.emit {
        Emit::Bc => emit_bytecode(&compiled(&program, arguments)?, file, arguments),
        Emit::Asm => {
            let compiled = compiled(&program, arguments)?;
            let mut outcome = compiled.counted();
            outcome.text = Some(compiled.annotated_listing());
            emit_text(outcome, file, arguments)
        }
        Emit::Ast => emit_text(program.outline()?, file, arguments),
    }
}

fn emit_bytecode(compiled: &Compiled, file: &Path, arguments: &Commc) -> Staged<Outcome> {
    let outcome = compiled.counted();
    let output =
        bytecode_path(file, arguments).map_err(|error| outcome.failed(Status::Usage, error))?;
    let bytes = bytecode::encode(compiled.module.module());
    write(&output, &bytes, file, outcome)
}

/// Moves the outcome's text to the file that `-o` names. Without one, the text stays, and is shown.
fn emit_text(mut outcome: Outcome, file: &Path, arguments: &Commc) -> Staged<Outcome> {
    match &arguments.output {
        Some(output) if !files::is_standard_stream(output) => {
            let text = outcome.text.take().unwrap_or_default();
            write(output, text.as_bytes(), file, outcome)
        }
        _ => Ok(outcome),
    }
}

fn compiled(program: &Program, arguments: &Commc) -> Staged<Compiled> {
    let mut compiled = program.compile(&[])?;
    if arguments.strip {
        compiled.module = compiled.module.stripped();
    }
    Ok(compiled)
}

fn bytecode_path(file: &Path, arguments: &Commc) -> Result<PathBuf, Diagnostic> {
    if let Some(output) = &arguments.output {
        let wants_text = arguments.reading.json || std::io::stdout().is_terminal();
        if files::is_standard_stream(output) && wants_text {
            let error = Diagnostic::error("bytecode is not text");
            return Err(error.hint("name a file with -o, or read the code with --emit asm"));
        }
        return Ok(output.clone());
    }
    // `sum.comm.txt` gives `sum.bc`. With --lang the name does not choose the language, so only its
    // last extension is dropped.
    let name = match arguments.reading.lang {
        Some(_) => file.to_owned(),
        None => comm_driver::without_txt(file),
    };
    match name.file_stem() {
        Some(stem) if !files::is_standard_stream(file) => {
            Ok(Path::new(stem).with_added_extension("bc"))
        }
        _ => Err(Diagnostic::error("the bytecode has no name to take").hint("name a file with -o")),
    }
}

/// Writes `output`, unless it is `source`, and notes that in the outcome.
fn write(output: &Path, bytes: &[u8], source: &Path, mut outcome: Outcome) -> Staged<Outcome> {
    let name = output.to_string_lossy();
    files::write(output, bytes, source).map_err(|cause| outcome.failed_at(&name, cause))?;
    outcome.written = Some(name.into());
    Ok(outcome)
}
