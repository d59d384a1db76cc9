//! `commc FILE`: bytecode, a listing or a tree.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use comm_driver::{Compiled, Diagnostic, Outcome, Program, Staged, Status};
use comm_isa::bytecode;

use crate::arguments::{Commc, Emit};
use crate::host::files;
use crate::input;

pub fn compile(file: &Path, arguments: &Commc) -> Staged<Outcome> {
    let program = input::read(
        file,
        arguments
            .reading
            .for_driver(arguments.optimization.level > 0),
        comm_driver::load_one,
    )?;
    let mut outcome = match arguments.emit {
        Emit::Bc => {
            let compiled = compiled(&program, arguments)?;
            let outcome = compiled.counted();
            let output = bytecode_path(file, arguments)
                .map_err(|error| outcome.failed(Status::Usage, error))?;
            return write(
                &output,
                &bytecode::encode(compiled.module.module()),
                file,
                outcome,
            );
        }
        Emit::Asm => {
            let compiled = compiled(&program, arguments)?;
            let mut outcome = compiled.counted();
            outcome.text = Some(compiled.annotated_listing());
            outcome
        }
        Emit::Ast => program.outline()?,
    };
    match arguments
        .output
        .as_ref()
        .filter(|output| !files::is_standard_stream(output))
    {
        Some(output) => write(
            output,
            outcome.text.take().unwrap_or_default().as_bytes(),
            file,
            outcome,
        ),
        None => Ok(outcome),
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
    let is_readable = || arguments.reading.json || std::io::stdout().is_terminal();
    // With --lang, the name's last extension is the only one.
    let name = if arguments.reading.lang.is_some() {
        file.to_owned()
    } else {
        comm_driver::without_txt(file)
    };
    match (&arguments.output, name.file_stem()) {
        (Some(output), _) if files::is_standard_stream(output) && is_readable() => {
            Err(Diagnostic::error("bytecode is not text")
                .hint("name a file with -o, or read the code with --emit asm"))
        }
        (Some(output), _) => Ok(output.clone()),
        (None, Some(stem)) if !files::is_standard_stream(file) => {
            Ok(Path::new(stem).with_added_extension("bc"))
        }
        _ => Err(Diagnostic::error("the bytecode has no name to take").hint("name a file with -o")),
    }
}

fn write(output: &Path, bytes: &[u8], source: &Path, mut outcome: Outcome) -> Staged<Outcome> {
    let name = output.to_string_lossy();
    files::write(output, bytes, source).map_err(|cause| outcome.failed_at(&name, cause))?;
    outcome.written = Some(name.into());
    Ok(outcome)
}
