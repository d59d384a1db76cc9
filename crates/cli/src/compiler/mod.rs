//! `commc`: compiling, and the way to its three subcommands.

mod equiv;
mod rules;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use comm_frontend::Diagnostic;
use comm_isa::assembly::Listing;
use comm_isa::{Verified, bytecode};

use crate::arguments::{Commc, Emit, Rules};
use crate::input::{self, Program};
use crate::report::Report;
use crate::status::{Reported, Status};
use crate::{files, signals};

pub fn main(arguments: &Commc) -> Status {
    if let Some(command) = &arguments.command {
        signals::handle();
        return match command {
            Rules::Eval(evaluation) => rules::run(evaluation, rules::evaluate),
            Rules::Steps(evaluation) => rules::run(evaluation, rules::trace),
            Rules::Equiv(comparison) => equiv::run(comparison),
        };
    }
    let mut report = Report::new(arguments.reading.json);
    let result = match &arguments.file {
        Some(file) => compile(file, arguments, &mut report),
        None => arguments.manuals.print::<Commc>().unwrap_or(Ok(())).or(Err(Status::Usage)),
    };
    report.finish(result)
}

fn compile(file: &Path, arguments: &Commc, report: &mut Report) -> Reported {
    let program = input::load_one(file, &arguments.reading, report)?;
    let text = match arguments.emit {
        Emit::Bc => {
            let bytes = bytecode::encode(module(&program, arguments, report)?.module());
            let output = bytecode_path(file, arguments).or_else(|error| report.fail(Status::Usage, error))?;
            return write(&output, &bytes, file, report);
        }
        Emit::Asm => Listing::new(&module(&program, arguments, report)?).annotated().to_string(),
        Emit::Ast => {
            let outline = program.unit(report)?.outline(&arguments.reading.options(false));
            report.accept(outline)?
        }
    };
    match arguments.output.as_ref().filter(|output| !files::is_standard_stream(output)) {
        Some(output) => write(output, text.trim_start().as_bytes(), file, report),
        None => {
            report.text("text", text.trim_start());
            Ok(())
        }
    }
}

fn module(program: &Program, arguments: &Commc, report: &mut Report) -> Reported<Verified> {
    let module = program.module(&arguments.reading.options(arguments.optimization.level > 0), report)?;
    report.member("counts", || serde_json::json!({ "steps": null, "instructions": module.code.len() }));
    Ok(if arguments.strip { module.stripped() } else { module })
}

fn bytecode_path(file: &Path, arguments: &Commc) -> Result<PathBuf, Diagnostic> {
    let is_readable = || arguments.reading.json || std::io::stdout().is_terminal();
    // With --lang, the name's last extension is the only one.
    let name = if arguments.reading.lang.is_some() { file.to_owned() } else { input::without_txt(file) };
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

fn write(output: &Path, bytes: &[u8], source: &Path, report: &mut Report) -> Reported {
    let name = output.to_string_lossy();
    files::write(output, bytes, source).or_else(|cause| report.fail_at(&name, cause))?;
    report.member("written", || name.into());
    Ok(())
}
