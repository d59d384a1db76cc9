//! What the editor needs: a file's text, its colours, its errors and its inputs.

use std::path::Path;

use comm_driver::{Kind, Language, Outcome, Reading, Source, Staged, Status};
use comm_frontend::{CourseFile, CourseFormat, Role};

use crate::protocol::{Channel, Event, Input};
use crate::work::{self, Work};

/// Of a longer text, only the start is coloured.
const MOST_COLOURED_BYTES: usize = 1 << 20;

/// Bytecode opens as its source, or as assembly if it was stripped of that.
pub fn open(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let name = comm_driver::without_txt(Path::new(&work.request.name));
    let is_bytecode =
        work.file.starts_with(&comm_isa::bytecode::MAGIC) || work.kind() == Some(Kind::Bytecode);
    let source = if is_bytecode {
        let compiled = comm_driver::load_one(&work.request.name, work.file, &Reading::default())?
            .compile(&[])?;
        // Only assembly can say that arithmetic wraps.
        match compiled
            .module
            .source_map
            .as_ref()
            .filter(|_| !compiled.module.wraps)
        {
            Some(map) => map.source.clone(),
            None => Source::new(
                &name.with_extension("asm").to_string_lossy(),
                &compiled.annotated_listing(),
            ),
        }
    } else {
        let decoded = comm_frontend::decode(&name.to_string_lossy(), work.file);
        decoded
            .map_err(|error| work.quiet().failed(Status::Rejected, error))?
            .source
    };
    channel.send(&Event::Opened {
        name: source.name(),
        text: source.text(),
    });
    Ok(work.quiet())
}

pub fn highlight(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let text = String::from_utf8_lossy(work.file);
    let text = &text[..text.floor_char_boundary(MOST_COLOURED_BYTES)];
    let language = match work.kind() {
        Some(Kind::Source(language)) => language,
        Some(Kind::Course(format)) => {
            let usual = if format == CourseFormat::Prolog {
                Language::Imp
            } else {
                Language::Borneo
            };
            work.program()
                .ok()
                .and_then(|program| program.language())
                .unwrap_or(usual)
        }
        // Assembly has comm's comments and numbers.
        _ => Language::Comm,
    };
    let mut bytes = 0;
    let mut units = 0;
    let mut units_before = |offset: u32| {
        let offset = bytes.max(offset as usize);
        units += text[bytes..offset].encode_utf16().count();
        bytes = offset;
        units
    };
    let pieces = language.highlight(text).into_iter();
    let pieces = pieces.map(|(span, role)| {
        (
            units_before(span.start),
            units_before(span.end),
            class_of(role),
        )
    });
    channel.send(&Event::Roles {
        pieces: pieces.collect(),
    });
    Ok(work.quiet())
}

fn class_of(role: Role) -> &'static str {
    match role {
        Role::Keyword => "keyword",
        Role::Literal => "literal",
        Role::Comment => "comment",
        Role::Assertion => "assertion",
        _ => "symbol",
    }
}

/// The outcome has what there is to say about each program before it runs.
pub fn inspect(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let programs = work.programs();
    let inputs: Staged<Vec<Vec<Input>>> = programs.iter().flatten().map(work::inputs).collect();
    // A text with an error has no variables to tell of, and the fields stay as they are.
    if let Ok(inputs) = inputs {
        let mut distinct: Vec<Input> = Vec::new();
        for input in inputs.into_iter().flatten() {
            if distinct.iter().all(|other| other.name != input.name) {
                distinct.push(input);
            }
        }
        let has_threads = programs
            .iter()
            .flatten()
            .any(|it| it.compile(&[]).is_ok_and(|it| it.module.has_threads()));
        channel.send(&Event::Inspected {
            inputs: distinct,
            programs: choices(work),
            has_threads,
        });
    }
    let mut overall = work.quiet();
    for program in programs? {
        let settings = work
            .options(&program)
            .map(|options| options.settings)
            .unwrap_or_default();
        let outcome = if work::is_compiled(&program) {
            program.compile(&settings).map(|compiled| compiled.outcome)
        } else {
            program.check(&settings).map(|checked| checked.outcome)
        };
        crate::messages::merge(&mut overall, outcome.unwrap_or_else(|failure| *failure));
    }
    Ok(overall)
}

fn choices(work: &Work<'_>) -> Vec<String> {
    let Some(Kind::Course(format)) = work.kind() else {
        return Vec::new();
    };
    let source = Source::new(&work.request.name, &String::from_utf8_lossy(work.file));
    CourseFile::new(source, format)
        .map(|file| file.choices())
        .unwrap_or_default()
}
