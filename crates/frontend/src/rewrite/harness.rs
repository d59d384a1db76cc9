//! Runs a student's procedures under the `main` of the *model*, the teacher's solution.
//!
//! The *set* procedures are those that the homework asks for. The *harness* is the model's `main`,
//! with the procedures that it reaches without going through a set one. If `f` is set:
//!
//! ```text
//! the model              the student            what is run
//! main { … test … }      main { … f … }
//! int test() { … f … }   int f() { … g … }      int f() { … g … }
//! int f() { … g … }      int g() { … }          int g() { … }
//! int g() { … }                                 main { … model-test … }
//!                                               int model-test() { … f … }
//! ```
//!
//! The student's `main` is blanked out, with whatever the set procedures do not reach, and the
//! harness goes after the last line. Its procedures get a prefix, so that they neither clash with
//! the student's nor stand in for one that is missing.

use std::collections::{HashMap, HashSet};

use super::edits::{Edit, edited};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{counted, quoted};
use crate::languages::{Extent, Heading, extents};
use crate::{Diagnostic, Language, Unit};

const PREFIX: &str = "model-";

/// The part of a model that tests some of its procedures.
#[derive(Clone, Debug)]
pub struct Harness {
    text: String,
    /// The headings of the set procedures.
    set: Vec<Heading>,
}

/// A student's procedures with a harness.
pub struct Spliced {
    /// The whole program.
    pub unit: Unit,
    /// The offset in its source from which on the text is the harness's.
    pub harness_start: u32,
}

impl Harness {
    /// The model must be free of errors.
    ///
    /// # Errors
    /// If it lacks one of the procedures, or its `main` does not reach one.
    pub fn new(model: &Unit, set_names: &[String]) -> Result<Self, Diagnostic> {
        if model.language != Language::Borneo {
            let language = model.language.name();
            let title = format!("the model is in {language}, which has no procedures");
            return Err(Diagnostic::error(title));
        }
        if !model.arguments.is_empty() {
            let error = Diagnostic::error("the model takes arguments from its course file");
            return Err(error.hint("save it as a .borneo file"));
        }
        let definitions = extents(model.text()).definitions;
        let mut set = Vec::new();
        for name in set_names {
            set.push(heading_of(name, &definitions, "the model")?.clone());
        }

        let is_set = |name: &str| set_names.iter().any(|set| set == name);
        let mut candidates = definitions;
        candidates.retain(|definition| !name_of(definition).is_some_and(is_set));
        let main = candidates.iter().filter(|extent| extent.heading.is_none());
        let called = reached(main.flat_map(callees_of).collect(), &candidates);
        if let Some(idle) = set_names
            .iter()
            .find(|name| !called.contains(name.as_str()))
        {
            let title = format!("the model's `main` does not call {}", quoted(idle));
            let hint = "call it there, on the inputs that are to be tried";
            return Err(Diagnostic::error(title).hint(hint));
        }

        let mut text = String::new();
        for definition in &candidates {
            if name_of(definition).is_none_or(|name| called.contains(name)) {
                text += &with_prefixes(definition, model.source.text(), set_names);
                text.push('\n');
            }
        }
        Ok(Self { text, set })
    }

    /// Puts the harness under a student's procedures.
    ///
    /// # Errors
    /// If a set procedure is missing, or has another number of parameters than the model's.
    pub fn splice(&self, submission: &Unit) -> Result<Spliced, Diagnostic> {
        if submission.language != Language::Borneo {
            let language = submission.language.name();
            let title = format!("it is in {language}, which has no procedures");
            return Err(Diagnostic::error(title));
        }
        let found = extents(submission.text());
        // Strays may be a procedure with a faulty heading, of which the parser can say more.
        if !found.has_strays {
            self.check_headings(&found.definitions)?;
        }

        let set_names = self.set.iter().map(|set| set.name.spelling.as_str());
        let needed = reached(set_names.collect(), &found.definitions);
        let whole = submission.source.text();
        let mut edits = Vec::new();
        for definition in &found.definitions {
            if !name_of(definition).is_some_and(|name| needed.contains(name)) {
                let span = definition.span;
                let text = blanked(&whole[span.range()]);
                edits.push(Edit { span, text });
            }
        }
        let own = edited(whole, submission.part, &edits);
        let unit = submission.with_program_text(&format!("{own}\n{}", self.text));
        let harness_start = unit.part.end - self.text.len() as u32;
        Ok(Spliced {
            unit,
            harness_start,
        })
    }

    fn check_headings(&self, definitions: &[Extent]) -> Result<(), Diagnostic> {
        for set in &self.set {
            let written = heading_of(&set.name.spelling, definitions, "it")?;
            if written.parameters != set.parameters {
                let title = format!(
                    "{} has {}, and should have {}",
                    quoted(&set.name.spelling),
                    counted(written.parameters, "parameter"),
                    set.parameters
                );
                return Err(Diagnostic::error(title).label(written.name.span, "defined here"));
            }
        }
        Ok(())
    }
}

/// `None` for `main`.
fn name_of(definition: &Extent) -> Option<&str> {
    Some(&definition.heading.as_ref()?.name.spelling)
}

fn callees_of(definition: &Extent) -> impl Iterator<Item = &str> {
    let callees = definition.callees.iter();
    callees.map(|callee| callee.spelling.as_str())
}

/// `owner` is what the error calls the program.
fn heading_of<'d>(
    name: &str,
    definitions: &'d [Extent],
    owner: &str,
) -> Result<&'d Heading, Diagnostic> {
    let mut headings = definitions.iter().flat_map(|extent| &extent.heading);
    if let Some(heading) = headings.find(|heading| heading.name.spelling == name) {
        return Ok(heading);
    }
    let error = Diagnostic::error(format!("{owner} has no procedure {}", quoted(name)));
    Err(error.or_hint(did_you_mean(name, definitions.iter().filter_map(name_of))))
}

/// The names in `unvisited`, and those of all procedures that these lead to.
fn reached<'d>(mut unvisited: Vec<&'d str>, definitions: &'d [Extent]) -> HashSet<&'d str> {
    let mut callees: HashMap<&str, Vec<&str>> = HashMap::new();
    for definition in definitions {
        if let Some(name) = name_of(definition) {
            let known = callees.entry(name).or_default();
            known.extend(callees_of(definition));
        }
    }
    let mut visited = HashSet::new();
    while let Some(name) = unvisited.pop() {
        if visited.insert(name) {
            unvisited.extend(callees.get(name).into_iter().flatten());
        }
    }
    visited
}

/// The text of a definition, with the prefix before the name of each procedure that is not set.
fn with_prefixes(definition: &Extent, whole: &str, set_names: &[String]) -> String {
    let own_name = definition.heading.iter().map(|heading| &heading.name);
    let mut edits = Vec::new();
    for name in own_name.chain(&definition.callees) {
        if !set_names.contains(&name.spelling) {
            edits.push(Edit {
                span: name.span,
                text: format!("{PREFIX}{}", name.spelling),
            });
        }
    }
    edited(whole, definition.span, &edits)
}

/// Spaces in place of all but the line breaks.
fn blanked(text: &str) -> String {
    text.replace(|character: char| !character.is_whitespace(), " ")
}
