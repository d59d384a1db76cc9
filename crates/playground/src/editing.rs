//! Answers the requests of the playground's editor: to open a file, to colour its text, and to
//! *inspect* it, which finds its errors and the inputs that need a field on the page.
//!
//! Each function takes the request with its file (`Work`), sends events to the page through the
//! `Channel`, and returns an `Outcome` with the messages to show, as an error if it stopped early.
//! A *course file* is a Maude or Prolog file that holds several programs.

use std::path::Path;

use comm_driver::{Kind, Language, Outcome, Reading, Source, Staged, Status};
use comm_frontend::{CourseFile, CourseFormat, Role};

use crate::messages;
use crate::prepared::Prepared;
use crate::protocol::{Channel, Event, Input};
use crate::work::Work;

/// Of a longer text, only the start is coloured.
const MOST_COLOURED_BYTES: usize = 1 << 20;

/// Sends a file's name and text, for the editor.
pub fn open(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let name = comm_driver::without_txt(Path::new(&work.request.name));
    let is_bytecode =
        work.file.starts_with(&comm_isa::bytecode::MAGIC) || work.kind() == Some(Kind::Bytecode);
    let source = if is_bytecode {
        source_of_bytecode(work, &name)?
    } else {
        match comm_frontend::decode(&name.to_string_lossy(), work.file) {
            Ok(decoded) => decoded.source,
            Err(error) => return Err(work.quiet().failed(Status::Rejected, error)),
        }
    };
    channel.send(&Event::Opened {
        name: source.name(),
        text: source.text(),
    });
    Ok(work.quiet())
}

/// Bytecode opens as its source, or as assembly if it was stripped of that.
fn source_of_bytecode(work: &Work<'_>, name: &Path) -> Staged<Source> {
    let program = comm_driver::load_one(&work.request.name, work.file, &Reading::default())?;
    let compiled = program.compile(&[])?;
    match &compiled.module.source_map {
        // Code whose arithmetic wraps around opens as assembly, since source has no way to say so.
        Some(map) if !compiled.module.wraps => Ok(map.source.clone()),
        _ => {
            let name = name.with_extension("asm");
            Ok(Source::new(
                &name.to_string_lossy(),
                &compiled.annotated_listing(),
            ))
        }
    }
}

/// Sends the role of each piece of the text.
pub fn highlight(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let text = String::from_utf8_lossy(work.file);
    let text = &text[..text.floor_char_boundary(MOST_COLOURED_BYTES)];
    let mut counter = Utf16Counter {
        text,
        bytes: 0,
        units: 0,
    };
    let mut pieces = Vec::new();
    for (span, role) in language_for_colours(work).highlight(text) {
        let from = counter.advance_to(span.start);
        let to = counter.advance_to(span.end);
        pieces.push((from, to, class_of(role)));
    }
    channel.send(&Event::Roles { pieces });
    Ok(work.quiet())
}

fn language_for_colours(work: &Work<'_>) -> Language {
    match work.kind() {
        Some(Kind::Source(language)) => language,
        Some(Kind::Course(format)) => {
            let own = work.program().ok().and_then(|program| program.language());
            match own {
                Some(language) => language,
                None if format == CourseFormat::Prolog => Language::Imp,
                None => Language::Borneo,
            }
        }
        // Assembly has comm's comments and numbers.
        _ => Language::Comm,
    }
}

/// Turns ascending offsets in bytes into offsets in UTF-16 units, in one pass over the text.
struct Utf16Counter<'t> {
    text: &'t str,
    bytes: usize,
    units: usize,
}

impl Utf16Counter<'_> {
    fn advance_to(&mut self, offset: u32) -> usize {
        let offset = self.bytes.max(offset as usize);
        self.units += self.text[self.bytes..offset].encode_utf16().count();
        self.bytes = offset;
        self.units
    }
}

/// The name of the role's style in `web/page.css`.
fn class_of(role: Role) -> &'static str {
    match role {
        Role::Keyword => "keyword",
        Role::Literal => "literal",
        Role::Comment => "comment",
        Role::Assertion => "assertion",
        _ => "symbol",
    }
}

/// Sends the inputs of the file's programs. The outcome has what there is to say about each before it runs.
pub fn inspect(work: &Work<'_>, channel: &mut Channel<'_>) -> Staged<Outcome> {
    let programs = match work.programs() {
        Ok(programs) => programs,
        Err(failure) => {
            // The choice of a program may be what is missing, so the menu is filled all the same.
            channel.send(&inspected(work, &[]));
            return Err(failure);
        }
    };
    let settings = work.readable_settings();
    let results: Vec<Staged<Prepared>> = programs
        .iter()
        .map(|program| Prepared::new(program, &settings))
        .collect();
    // A text with an error has no variables to tell of, and the fields stay as they are.
    if results.iter().all(Result::is_ok) {
        let prepared: Vec<&Prepared> = results.iter().flatten().collect();
        channel.send(&inspected(work, &prepared));
    }

    let mut overall = work.quiet();
    for result in results {
        let outcome = match result {
            Ok(prepared) => prepared.into_outcome(),
            Err(failure) => *failure,
        };
        messages::merge(&mut overall, outcome);
    }
    Ok(overall)
}

fn inspected(work: &Work<'_>, programs: &[&Prepared]) -> Event<'static> {
    let mut inputs: Vec<Input> = Vec::new();
    for input in programs.iter().flat_map(|program| program.inputs()) {
        if inputs.iter().all(|other| other.name != input.name) {
            inputs.push(input);
        }
    }
    Event::Inspected {
        inputs,
        programs: choices(work),
        has_threads: programs.iter().any(|program| program.has_threads()),
    }
}

/// The programs that a course file offers.
fn choices(work: &Work<'_>) -> Vec<String> {
    let Some(Kind::Course(format)) = work.kind() else {
        return Vec::new();
    };
    let source = Source::new(&work.request.name, &String::from_utf8_lossy(work.file));
    CourseFile::new(source, format)
        .map(|file| file.choices())
        .unwrap_or_default()
}
