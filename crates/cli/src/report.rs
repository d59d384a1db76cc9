//! Everything that a command says about one program, as text or as one JSON object.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use comm_frontend::{Accepted, Diagnostic, Rejected, Severity, Source, Span};
use serde_json::{Map, Value, json};

use crate::status::{Reported, Status};
use crate::stdout::{Stdout, to_stderr, write_with_farewell};
use crate::trouble::Trouble;

/// Also the program's output: each write to it is one printed line.
pub struct Report {
    /// The text that diagnostics point into.
    pub source: Source,
    pub guessed_encoding: Option<&'static str>,
    json: Option<Document>,
    colour: bool,
}

/// Output is streamed as the object's first member, and these follow it.
#[derive(Default)]
struct Document {
    /// The number of lines printed, once the object has been opened.
    lines: Option<u64>,
    diagnostics: Vec<Value>,
    members: Map<String, Value>,
}

impl Report {
    pub fn new(is_json: bool) -> Self {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        Self {
            source: Source::new("comm", ""),
            guessed_encoding: None,
            json: is_json.then(Document::default),
            colour: !is_unwanted && io::stderr().is_terminal(),
        }
    }

    pub fn is_json(&self) -> bool {
        self.json.is_some()
    }

    /// Leaves standard output to the caller, and tells all else on standard error.
    pub fn as_text<T>(&mut self, act: impl FnOnce(&mut Self) -> T) -> T {
        let json = self.json.take();
        let result = act(self);
        self.json = json;
        result
    }

    pub fn diagnose(&mut self, diagnostic: &Diagnostic) {
        match &mut self.json {
            Some(document) => document.diagnostics.push(diagnostic_json(diagnostic, &self.source)),
            None => self.note(&diagnostic.render(&self.source, self.colour)),
        }
    }

    /// Writes to standard error, after all that has been printed.
    pub fn note(&self, text: &str) {
        let _ = Stdout.flush();
        to_stderr(text);
    }

    pub fn fail<T>(&mut self, status: Status, error: Diagnostic) -> Reported<T> {
        self.diagnose(&error);
        Err(status)
    }

    /// Fails with an error about a file other than the program's.
    pub fn fail_at<T>(&mut self, file: &str, cause: String) -> Reported<T> {
        let source = std::mem::replace(&mut self.source, Source::new(file, ""));
        self.diagnose(&Diagnostic::error(cause));
        self.source = source;
        Err(Status::Usage)
    }

    pub fn accept<T>(&mut self, result: Result<Accepted<T>, Rejected>) -> Reported<T> {
        let diagnostics =
            result.as_ref().map_or_else(|rejected| &rejected.diagnostics, |accepted| &accepted.warnings);
        diagnostics.iter().for_each(|diagnostic| self.diagnose(diagnostic));
        result.map(|accepted| accepted.value).map_err(|_| Status::Rejected)
    }

    /// A wrong guess at a code page matters only where it spells a name that is shown or set.
    pub fn warn_of_guessed_names<'n>(&mut self, mut names: impl Iterator<Item = &'n str>) {
        if let Some(encoding) = self.guessed_encoding
            && let Some(name) = names.find(|name| !name.is_ascii())
        {
            let warning =
                Diagnostic::warning(format!("the file is not UTF-8, so `{name}` was read as {encoding}"));
            self.diagnose(&warning.hint("if that name looks wrong, save the file as UTF-8"));
        }
    }

    pub fn trouble<T>(&mut self, trouble: &Trouble) -> Reported<T> {
        if trouble.is_of_output {
            // `finish` looks at standard output itself.
        } else if self.is_json() {
            self.member("fault", || trouble.json());
        } else {
            self.diagnose(&trouble.diagnostic);
            self.note(&trouble.call_chain());
        }
        Err(trouble.status)
    }

    /// Adds to the JSON object, if there is one.
    pub fn member(&mut self, name: &str, value: impl FnOnce() -> Value) {
        if let Some(document) = &mut self.json {
            document.members.insert(name.to_owned(), value());
        }
    }

    /// A failure to write is reported by [`Self::finish`].
    pub fn print(&mut self, text: impl Display) {
        let _ = write!(io::BufWriter::new(Stdout), "{text}");
    }

    /// Prints `text`, or makes it a member of the JSON object.
    pub fn text(&mut self, member: &str, text: impl Display) {
        match self.is_json() {
            true => self.member(member, || text.to_string().into()),
            false => self.print(text),
        }
    }

    /// JSON always has the state, and text has it if it `is_shown`. Each variable comes with
    /// whether it is an array, and its cells, of which an unset one is `None`.
    pub fn state<'n, C: Display, I: Iterator<Item = Option<C>>>(
        &mut self,
        is_shown: bool,
        state: impl Iterator<Item = (&'n str, bool, I)>,
    ) {
        if self.is_json() {
            return self.member("state", || state_json(state));
        }
        let mut stdout = io::BufWriter::new(Stdout);
        for (name, is_array, cells) in state.take_while(|_| is_shown) {
            if write!(stdout, "{name} = ")
                .and_then(|()| write_cells(&mut stdout, is_array, cells))
                .and_then(|()| writeln!(stdout))
                .is_err()
            {
                break;
            }
        }
    }

    /// Opens the JSON object, so that a run that Ctrl-C cuts short still leaves a whole one.
    pub fn begin_run(&mut self) {
        if let Some(document) = self.json.as_mut().filter(|document| document.lines.is_none()) {
            document.lines = Some(0);
            let farewell = document.ending(&self.source, Status::Interrupted);
            write_with_farewell(br#"{"output":["#, Some(farewell));
        }
    }

    /// Ends what is said about one program, and returns its final status.
    pub fn finish(&mut self, result: Reported) -> Status {
        let status = result.err().unwrap_or(Status::Success);
        self.begin_run();
        if let Some(document) = &mut self.json {
            write_with_farewell(std::mem::take(document).ending(&self.source, status).as_bytes(), None);
        }
        match Stdout.flush().map_err(|error| error.kind()) {
            Ok(()) => status,
            // The reader has all that it wants.
            Err(io::ErrorKind::BrokenPipe) if status == Status::Usage => Status::Success,
            Err(io::ErrorKind::BrokenPipe) => status,
            Err(cause) => {
                to_stderr(&format!("Error: the output cannot be written: {cause}\n"));
                Status::Usage
            }
        }
    }
}

impl Write for Report {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.begin_run();
        let Some(Document { lines: Some(lines), .. }) = &mut self.json else { return Stdout.write(line) };
        let separator = if *lines == 0 { "" } else { "," };
        *lines += 1;
        let element = format!("{separator}{}", json!(String::from_utf8_lossy(line).trim_end()));
        Stdout.write(element.as_bytes()).map(|_| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Stdout.flush()
    }
}

impl Document {
    /// All that follows the last line of output.
    fn ending(&self, source: &Source, status: Status) -> String {
        let mut object = json!({
            "status": status.name(), "exit_code": status as u8, "file": source.name(), "program": null,
            "state": null, "fault": null, "diagnostics": self.diagnostics, "counts": null,
        });
        self.members.iter().for_each(|(name, value)| object[name] = value.clone());
        format!("],{}\n", &object.to_string()[1..])
    }
}

pub fn write_cells<C: Display>(
    out: &mut impl Write,
    is_array: bool,
    cells: impl Iterator<Item = Option<C>>,
) -> io::Result<()> {
    let [open, close] = if is_array { ["[", "]"] } else { ["", ""] };
    for (index, cell) in cells.enumerate() {
        let before = if index == 0 { open } else { ", " };
        match cell {
            Some(value) => write!(out, "{before}{value}")?,
            None => write!(out, "{before}?")?,
        }
    }
    write!(out, "{close}")
}

/// Integers are strings, which no JSON reader rounds.
pub fn state_json<'n, C: Display, I: Iterator<Item = Option<C>>>(
    state: impl Iterator<Item = (&'n str, bool, I)>,
) -> Value {
    let variable = |(name, is_array, cells): (&str, bool, I)| {
        let mut cells = cells.map(|cell| Value::from(cell.map(|value| value.to_string())));
        (name.to_owned(), if is_array { cells.collect() } else { cells.next().unwrap_or_default() })
    };
    Value::Object(state.map(variable).collect())
}

pub fn place_json(source: &Source, span: Option<Span>) -> Value {
    let [start, end] = [span.map(|span| span.start), span.map(|span| span.end)]
        .map(|offset| offset.map(|offset| source.position(offset)));
    json!({
        "file": source.name(), "line": start.map(|at| at.line), "column": start.map(|at| at.column),
        "end_line": end.map(|at| at.line), "end_column": end.map(|at| at.column),
    })
}

/// The members of both objects.
pub fn joined(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

fn diagnostic_json(diagnostic: &Diagnostic, source: &Source) -> Value {
    let severity = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let labels = diagnostic
        .labels
        .iter()
        .map(|label| joined(json!({ "message": label.message }), place_json(source, Some(label.span))));
    let head = json!({ "severity": severity, "message": diagnostic.title, "hint": diagnostic.hint });
    let place = place_json(source, diagnostic.labels.first().map(|label| label.span));
    joined(joined(head, place), json!({ "labels": labels.collect::<Value>() }))
}
