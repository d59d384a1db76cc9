//! The one way in: from a path to the programs that it holds.

use std::path::{Path, PathBuf};

use comm_frontend::{
    CourseFile, CourseFormat, Diagnostic, Language, MAX_SOURCE_BYTES, Options, Source, Unit,
};
use comm_isa::{Verified, assembly, bytecode};

use crate::arguments::Reading;
use crate::files;
use crate::report::Report;
use crate::settings::Setting;
use crate::status::{Reported, Status};

/// More than the bytecode or the listing that the largest source compiles to.
const MAX_COMPILED_BYTES: usize = 1 << 30;

/// What a file holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Source(Language),
    Course(CourseFormat),
    Assembly,
    Bytecode,
}

const OTHER_KINDS: [(&str, Kind); 4] = [
    ("maude", Kind::Course(CourseFormat::Maude)),
    ("pl", Kind::Course(CourseFormat::Prolog)),
    ("asm", Kind::Assembly),
    ("bc", Kind::Bytecode),
];

impl Kind {
    /// The extensions, which are also the values of `--lang`.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Language::ALL.iter().map(|language| language.extension()).chain(OTHER_KINDS.map(|(name, _)| name))
    }

    pub fn named(name: &str) -> Option<Self> {
        let other = || {
            OTHER_KINDS.into_iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, kind)| kind)
        };
        Language::from_extension(name).map(Self::Source).or_else(other)
    }

    fn limit(self) -> usize {
        if matches!(self, Self::Assembly | Self::Bytecode) { MAX_COMPILED_BYTES } else { MAX_SOURCE_BYTES }
    }
}

#[derive(Clone)]
pub enum Program {
    Source(Unit),
    Compiled(Verified),
    /// A course file's command that names no program.
    Missing(Diagnostic),
}

/// Whether a course file may yield several programs when `--program` does not pick one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    All,
    One,
}

/// At least one program, each with a title if it comes from a course file.
pub fn load(
    path: &Path,
    reading: &Reading,
    wanted: Wanted,
    report: &mut Report,
) -> Reported<Vec<(Option<String>, Program)>> {
    let name = if files::is_standard_stream(path) { "<stdin>".into() } else { path.to_string_lossy() };
    report.source = Source::new(&name, "");
    let (kind, bytes) = read(path, reading, report)?;
    if reading.program.is_some() && !matches!(kind, Kind::Course(_)) {
        return report.fail(
            Status::Usage,
            Diagnostic::error("--program picks a program out of a .maude or .pl file, and this is neither"),
        );
    }
    if reading.plzoo && !matches!(kind, Kind::Source(Language::Comm) | Kind::Assembly | Kind::Bytecode) {
        return report.fail(Status::Usage, Diagnostic::error("--plzoo applies to comm only"));
    }
    if kind == Kind::Bytecode {
        return Ok(vec![(None, Program::Compiled(decode_bytecode(&bytes, reading, report)?))]);
    }

    let decoded =
        comm_frontend::decode(&name, &bytes).or_else(|error| report.fail(Status::Rejected, error))?;
    (report.source, report.guessed_encoding) = (decoded.source.clone(), decoded.guessed_encoding);
    match kind {
        Kind::Source(language) => Ok(vec![(None, Program::Source(Unit::new(decoded.source, language)))]),
        Kind::Course(format) => {
            let file = CourseFile::new(decoded.source, format)
                .or_else(|error| report.fail(Status::Rejected, error))?;
            file.warnings()
                .iter()
                .filter(|_| reading.program.is_none())
                .for_each(|warning| report.diagnose(warning));
            choose(&file, reading, wanted).or_else(|error| report.fail(Status::Usage, error))
        }
        _ => Ok(vec![(None, Program::Compiled(assemble(path, reading, report)?))]),
    }
}

pub fn load_one(path: &Path, reading: &Reading, report: &mut Report) -> Reported<Program> {
    Ok(load(path, reading, Wanted::One, report)?.swap_remove(0).1)
}

/// Notepad adds `.txt` to the name that it is given.
pub fn without_txt(path: &Path) -> PathBuf {
    let inner = path.with_extension("");
    let is_added = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("txt"))
        && inner.extension().and_then(|it| Kind::named(it.to_str()?)).is_some();
    if is_added { inner } else { path.to_owned() }
}

fn read(path: &Path, reading: &Reading, report: &mut Report) -> Reported<(Kind, Vec<u8>)> {
    let by_extension = || Kind::named(without_txt(path).extension()?.to_str()?);
    let named = reading
        .lang
        .or_else(by_extension)
        .or(files::is_standard_stream(path).then_some(Kind::Source(Language::Comm)));
    let kind_of =
        |bytes: &[u8]| if bytes.starts_with(&bytecode::MAGIC) { Some(Kind::Bytecode) } else { named };
    let bytes = files::read(path, |start| kind_of(start).map_or(start.len(), Kind::limit));
    let bytes = bytes.or_else(|cause| report.fail(Status::Usage, Diagnostic::error(cause)))?;
    let Some(kind) = kind_of(&bytes) else {
        if let Some(error) = comm_frontend::document_error(&bytes) {
            return report.fail(Status::Usage, error);
        }
        let hint = format!(
            "name it with --lang, or by one of the extensions {}",
            Kind::names().collect::<Vec<_>>().join(", ")
        );
        return report
            .fail(Status::Usage, Diagnostic::error("the file's extension names no language").hint(hint));
    };
    if bytes.len() > kind.limit() {
        let error =
            Diagnostic::error(format!("the file is larger than the limit of {} MiB", kind.limit() >> 20));
        return report.fail(Status::Rejected, error);
    }
    Ok((kind, bytes))
}

fn decode_bytecode(bytes: &[u8], reading: &Reading, report: &mut Report) -> Reported<Verified> {
    let refusal = |error| {
        Diagnostic::error(format!("this file cannot be run: {error}"))
            .hint("compile its source again with commc")
    };
    let module = bytecode::decode(bytes).or_else(|error| report.fail(Status::Rejected, refusal(error)))?;
    if reading.plzoo && !module.wraps {
        return report.fail(
            Status::Usage,
            Diagnostic::error("this bytecode was compiled without --plzoo").hint("give --plzoo to commc"),
        );
    }
    if let Some(map) = &module.source_map {
        report.source = map.source.clone();
    }
    Ok(module)
}

fn assemble(path: &Path, reading: &Reading, report: &mut Report) -> Reported<Verified> {
    let name = path
        .file_name()
        .filter(|_| !files::is_standard_stream(path))
        .map_or("<stdin>".into(), |name| name.to_string_lossy());
    let module = assembly::parse(&name, report.source.text()).or_else(|error| {
        let diagnostic = Diagnostic::error(error.message);
        report.fail(
            Status::Rejected,
            error.span.into_iter().fold(diagnostic, |it, span| it.label(span, "on this line")),
        )
    })?;
    if !reading.plzoo {
        return Ok(module);
    }
    let mut wrapping = module.module().clone();
    wrapping.wraps = true;
    Verified::new(wrapping).or_else(|error| report.fail(Status::Rejected, Diagnostic::error(error.message)))
}

fn choose(
    file: &CourseFile,
    reading: &Reading,
    wanted: Wanted,
) -> Result<Vec<(Option<String>, Program)>, Diagnostic> {
    let program = |unit: Result<Unit, Diagnostic>| unit.map_or_else(Program::Missing, Program::Source);
    let choices = file.choices();
    let listed = || format!("choose with --program: {}", choices.join("; "));
    if let Some(choice) = &reading.program {
        return Ok(vec![(
            Some(choice.clone()),
            Program::Source(file.select(choice).map_err(|error| error.or_hint(Some(listed())))?),
        )]);
    }
    let commands = file.commands().map(|(title, unit)| (Some(title.to_owned()), program(unit)));
    match (commands.collect::<Vec<_>>(), &choices[..]) {
        (commands, _) if !commands.is_empty() && wanted == Wanted::All => Ok(commands),
        (commands, [_]) if !commands.is_empty() => Ok(commands.into_iter().take(1).collect()),
        (_, [only]) => {
            let needs_arguments = Diagnostic::error(format!("`{only}` needs its arguments")).hint(listed());
            Ok(vec![(Some(only.clone()), Program::Source(file.select(only).map_err(|_| needs_arguments)?))])
        }
        _ => Err(Diagnostic::error(format!("this file holds {} programs", choices.len())).hint(listed())),
    }
}

impl Program {
    /// The same program, knowing which names `--set` gives values to.
    pub fn given(&self, settings: &[Setting]) -> Self {
        match self {
            Self::Source(unit) => {
                Self::Source(unit.with_inputs(settings.iter().map(|setting| &*setting.name)))
            }
            other => other.clone(),
        }
    }

    pub fn unit(&self, report: &mut Report) -> Reported<&Unit> {
        match self {
            Self::Source(unit) => Ok(unit),
            Self::Missing(error) => report.fail(Status::Rejected, error.clone()),
            Self::Compiled(_) => {
                report.fail(Status::Usage, Diagnostic::error("this needs source, not bytecode or assembly"))
            }
        }
    }

    pub fn module(&self, options: &Options, report: &mut Report) -> Reported<Verified> {
        let module = match self {
            Self::Compiled(module) => module.clone(),
            _ => {
                let compiled = self.unit(report)?.compile(options);
                report.accept(compiled)?
            }
        };
        report.warn_of_guessed_names(module.globals.iter().map(|global| &*global.name));
        Ok(module)
    }
}
