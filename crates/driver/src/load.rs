//! The one way in: from a file's name and bytes to the programs that it holds.

use std::path::Path;

use comm_frontend::{CourseFile, Diagnostic, Language, Options, Phrase, Remedy, Unit};
use comm_isa::{Source, Verified, assembly, bytecode};

use crate::globals::Globals;
use crate::program::Content;
use crate::text::MIB;
use crate::{Kind, Outcome, Program, Setting, Staged, Status, settings, without_txt};

/// How to read a file. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// What the file holds, whatever its extension.
    pub kind: Option<Kind>,
    /// One program of a course file: `NAME`, `NAME(77, 21)` or a number.
    pub program: Option<String>,
    /// How to compile it.
    pub options: Options,
}

impl Program {
    /// The program in a text. The extension of `name` tells its language.
    ///
    /// # Errors
    /// As [`load_one`].
    pub fn new(name: &str, text: &str) -> Staged<Self> {
        load_one(name, text.as_bytes(), &Reading::default())
    }
}

/// The most bytes that a file may have, given its first few. A reader need take only one more.
pub fn size_limit(name: &str, start: &[u8], reading: &Reading) -> usize {
    kind_of(name, start, reading).map_or(start.len(), Kind::size_limit)
}

/// The programs in a file: at least one, and several only in a course file.
///
/// # Errors
/// If the bytes are no program's, or `reading` does not fit them. Source is not parsed yet.
pub fn load(name: &str, bytes: &[u8], reading: &Reading) -> Staged<Vec<Program>> {
    Loader::new(name, reading).load(bytes, Wanted::All)
}

/// The one program in a file, or the one that `reading` picks.
///
/// # Errors
/// As [`load`], and if there is a choice left to make.
pub fn load_one(name: &str, bytes: &[u8], reading: &Reading) -> Staged<Program> {
    let mut programs = Loader::new(name, reading).load(bytes, Wanted::One)?;
    Ok(programs.swap_remove(0))
}

/// For each program of a file, the settings that concern it.
///
/// # Errors
/// If there are several programs, and a setting concerns none.
pub fn distribute(programs: &[Program], settings: &[Setting]) -> Staged<Vec<Vec<Setting>>> {
    if programs.len() == 1 || settings.is_empty() {
        return Ok(vec![settings.to_vec(); programs.len()]);
    }
    let checked: Vec<_> = programs
        .iter()
        .map(|program| program.check(&[]).ok())
        .collect();
    // A program that is rejected has no globals. Its own run will tell of its errors.
    let mut globals_of_each = Vec::new();
    let mut globals_of_all = Globals::default();
    for checked in &checked {
        let globals = match checked {
            Some(checked) => Globals::of_subject(&checked.subject),
            None => Globals::default(),
        };
        globals_of_all.all.extend(&globals.all);
        globals_of_each.push(globals);
    }
    for setting in settings {
        if !globals_of_all.has(&setting.name) {
            let file = Outcome::new(programs[0].outcome.source.clone());
            return Err(file.failed(Status::Usage, globals_of_all.unknown(&setting.name)));
        }
    }
    let distributed = globals_of_each
        .iter()
        .map(|globals| settings::concerning(settings, globals));
    Ok(distributed.collect())
}

/// Bytecode is known by its first bytes, whatever the file is called.
fn kind_of(name: &str, bytes: &[u8], reading: &Reading) -> Option<Kind> {
    if bytes.starts_with(&bytecode::MAGIC) {
        return Some(Kind::Bytecode);
    }
    reading
        .kind
        .or_else(|| Kind::of_path(&without_txt(Path::new(name))))
}

/// Whether a course file may yield several programs when none is picked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    All,
    One,
}

/// One file on its way in.
struct Loader<'l> {
    name: &'l str,
    reading: &'l Reading,
    /// Each program, and each failure, begins with this.
    outcome: Outcome,
    guessed_encoding: Option<&'static str>,
}

impl<'l> Loader<'l> {
    fn new(name: &'l str, reading: &'l Reading) -> Self {
        Self {
            name,
            reading,
            outcome: Outcome::new(Source::new(name, "")),
            guessed_encoding: None,
        }
    }

    fn load(mut self, bytes: &[u8], wanted: Wanted) -> Staged<Vec<Program>> {
        let content = match self.kind(bytes)? {
            Kind::Bytecode => Content::Compiled(self.decode_bytecode(bytes)?),
            Kind::Source(language) => {
                Content::Source(Unit::new(self.decode(bytes)?, language).into())
            }
            Kind::Assembly => Content::Compiled(self.assemble(bytes)?),
            Kind::Course(format) => {
                let file = CourseFile::new(self.decode(bytes)?, format)
                    .map_err(|error| self.rejected(error))?;
                return self.programs_of(&file, wanted);
            }
        };
        Ok(vec![self.program(None, content)])
    }

    fn program(&self, title: Option<String>, content: Content) -> Program {
        let outcome = Outcome {
            title,
            ..self.outcome.clone()
        };
        Program {
            content,
            options: self.reading.options.clone(),
            guessed_encoding: self.guessed_encoding,
            outcome,
        }
    }

    fn rejected(&self, error: Diagnostic) -> Box<Outcome> {
        self.outcome.failed(Status::Rejected, error)
    }

    fn misused(&self, error: Diagnostic) -> Box<Outcome> {
        self.outcome.failed(Status::Usage, error)
    }

    /// What the file holds, if its size and the options suit that.
    fn kind(&self, bytes: &[u8]) -> Staged<Kind> {
        let Some(kind) = kind_of(self.name, bytes, self.reading) else {
            let extensions = Kind::names().collect::<Vec<_>>().join(", ");
            let unnamed = Diagnostic::error("the file's extension names no language")
                .advise(Remedy::ChooseLanguage { extensions });
            return Err(self.misused(comm_frontend::document_error(bytes).unwrap_or(unnamed)));
        };
        if bytes.len() > kind.size_limit() {
            let limit = kind.size_limit() / MIB;
            return Err(self.rejected(Diagnostic::error(format!(
                "the file is larger than the limit of {limit} MiB"
            ))));
        }
        if self.reading.program.is_some() && !matches!(kind, Kind::Course(_)) {
            let error = Diagnostic::error(
                "--program picks a program out of a .maude or .pl file, and this is neither",
            );
            return Err(self.misused(error));
        }
        if self.reading.options.plzoo && kind != Kind::Source(Language::Comm) && !kind.is_compiled()
        {
            return Err(self.misused(Diagnostic::error("--plzoo applies to comm only")));
        }
        Ok(kind)
    }

    fn decode(&mut self, bytes: &[u8]) -> Staged<Source> {
        let decoded =
            comm_frontend::decode(self.name, bytes).map_err(|error| self.rejected(error))?;
        self.outcome.source = decoded.source.clone();
        self.guessed_encoding = decoded.guessed_encoding;
        Ok(decoded.source)
    }

    fn decode_bytecode(&mut self, bytes: &[u8]) -> Staged<Verified> {
        let module = bytecode::decode(bytes).map_err(|cause| {
            let error = Diagnostic::error(format!("this file cannot be run: {cause}"));
            self.rejected(error.hint("compile its source again with commc"))
        })?;
        if self.reading.options.plzoo && !module.wraps {
            let error = Diagnostic::error("this bytecode was compiled without --plzoo");
            return Err(self.misused(error.hint("give --plzoo to commc")));
        }
        if let Some(map) = &module.source_map {
            self.outcome.source = map.source.clone();
        }
        Ok(module)
    }

    fn assemble(&mut self, bytes: &[u8]) -> Staged<Verified> {
        let source = self.decode(bytes)?;
        let name = Path::new(self.name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let module = assembly::parse(&name, source.text()).map_err(|cause| {
            let error = Diagnostic::error(cause.message);
            self.rejected(match cause.span {
                Some(span) => error.label(span, "on this line"),
                None => error,
            })
        })?;
        if !self.reading.options.plzoo {
            return Ok(module);
        }
        // The Zoo's arithmetic wraps round.
        let mut wrapping = module.module().clone();
        wrapping.wraps = true;
        Verified::new(wrapping).map_err(|cause| self.rejected(Diagnostic::error(cause.message)))
    }

    fn programs_of(&self, file: &CourseFile, wanted: Wanted) -> Staged<Vec<Program>> {
        if let Some(choice) = &self.reading.program {
            return Ok(vec![self.chosen_program(file, choice)?]);
        }
        // A course file may have commands, such as Maude's `red`, that say what to run.
        let mut programs = Vec::new();
        for (title, unit) in file.commands() {
            let content = match unit {
                Ok(unit) => Content::Source(unit.into()),
                Err(error) => Content::Missing(error),
            };
            programs.push(self.program(Some(title.into()), content));
        }
        let choices = file.choices();
        if choices.len() != 1 && (programs.is_empty() || wanted == Wanted::One) {
            let error = Diagnostic::error(format!("this file holds {} programs", choices.len()));
            return Err(self.misused(error.advise(hint_to_choose(file))));
        }
        if programs.is_empty() {
            programs.push(self.only_program(file, &choices[0])?);
        }
        programs[0].outcome.add(file.warnings().iter().cloned());
        Ok(programs)
    }

    fn chosen_program(&self, file: &CourseFile, choice: &str) -> Staged<Program> {
        match file.select(choice) {
            Ok(unit) => Ok(self.program(Some(choice.into()), Content::Source(unit.into()))),
            Err(error) if error.hint.is_some() => Err(self.misused(error)),
            Err(error) => Err(self.misused(error.advise(hint_to_choose(file)))),
        }
    }

    fn only_program(&self, file: &CourseFile, name: &str) -> Staged<Program> {
        let Ok(unit) = file.select(name) else {
            let error = Diagnostic::error(format!("`{name}` needs its arguments"));
            return Err(self.misused(error.advise(hint_to_choose(file))));
        };
        Ok(self.program(Some(name.into()), Content::Source(unit.into())))
    }
}

fn hint_to_choose(file: &CourseFile) -> Phrase {
    Phrase::from(Remedy::ChooseProgram) + ": " + file.choices().join("; ")
}
