//! Prints the gradebook, and writes the files that `-o` and `--write-cases` name.

use std::path::Path;

use comm_driver::{Gradebook, Model, Outcome, Source, Staged};

use super::workbook::workbook;
use crate::arguments::Class;
use crate::host::{files, stdout};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Text,
    Csv,
    Json,
    Gradescope,
    Workbook,
}

/// Where the results go. It is settled first, so that a slip in `-o` does not waste the grading.
pub struct Output<'a> {
    arguments: &'a Class,
    printed: Format,
    file: Option<(&'a Path, Format)>,
}

impl<'a> Output<'a> {
    pub fn new(arguments: &'a Class) -> Staged<Self> {
        let asked = format_of_options(arguments);
        let mut output = Self {
            arguments,
            printed: asked.unwrap_or(Format::Text),
            file: None,
        };
        if let Some(path) = &arguments.output
            && !files::is_standard_stream(path)
        {
            let format = format_of_file(path, asked).map_err(|cause| failure(path, cause))?;
            check_place(path, arguments).map_err(|cause| failure(path, cause))?;
            output.file = Some((path, format));
            // `--json` always promises an object on standard output.
            if output.printed != Format::Json {
                output.printed = Format::Text;
            }
        }
        if let Some(path) = &arguments.write_cases {
            check_place_of_cases(path, arguments).map_err(|cause| failure(path, cause))?;
        }
        Ok(output)
    }

    /// Does what `--write-cases` asks, if anything.
    pub fn write_cases(&self, model: &Model) -> Staged<()> {
        let Some(path) = &self.arguments.write_cases else {
            return Ok(());
        };
        let Some(csv) = model.cases_as_csv() else {
            return Err(failure(
                path,
                "the model has no input, so there are no cases to write",
            ));
        };
        files::write(path, csv.as_bytes(), &self.arguments.model)
            .map_err(|cause| failure(path, cause))
    }

    pub fn write(&self, book: &Gradebook) -> Staged<()> {
        if let Some((path, format)) = self.file {
            let bytes = self
                .bytes(book, format)
                .map_err(|cause| failure(path, cause))?;
            files::write(path, &bytes, &self.arguments.model)
                .map_err(|cause| failure(path, cause))?;
        }
        let bytes = self.bytes(book, self.printed);
        let bytes = bytes.expect("only a workbook can fail, and none is printed");
        stdout::print(String::from_utf8_lossy(&bytes));
        Ok(())
    }

    fn bytes(&self, book: &Gradebook, format: Format) -> Result<Vec<u8>, String> {
        match format {
            Format::Text => Ok(book.to_text().into()),
            Format::Csv => Ok(book.to_csv().into()),
            Format::Json => Ok(book.to_json().into()),
            Format::Gradescope => Ok(book.to_gradescope(self.arguments.points).into()),
            Format::Workbook => {
                workbook(book).map_err(|error| format!("the workbook cannot be made: {error}"))
            }
        }
    }
}

fn format_of_options(arguments: &Class) -> Option<Format> {
    if arguments.gradescope {
        Some(Format::Gradescope)
    } else if arguments.csv {
        Some(Format::Csv)
    } else if arguments.reading.json {
        Some(Format::Json)
    } else {
        None
    }
}

/// The extension decides. Where it names no format, the option that was `asked` for does.
fn format_of_file(path: &Path, asked: Option<Format>) -> Result<Format, &'static str> {
    const CHOICES: &str = "end the name in .xlsx, .csv, .json or .txt, to say what to write";
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let named = match extension.to_str() {
        Some("xlsx") => Format::Workbook,
        Some("csv") => Format::Csv,
        Some("json") => Format::Json,
        Some("txt") => return Ok(asked.unwrap_or(Format::Text)),
        Some("xls" | "ods") => return Err(CHOICES),
        _ => return asked.ok_or(CHOICES),
    };
    match (asked, named) {
        (Some(Format::Gradescope), Format::Json) => Ok(Format::Gradescope),
        (Some(Format::Gradescope), _) => Err("--gradescope writes JSON: end the name in .json"),
        (Some(Format::Csv), Format::Workbook | Format::Json) => {
            Err("--csv writes CSV: leave it out, or end the name in .csv")
        }
        _ => Ok(named),
    }
}

fn check_place_of_cases(path: &Path, arguments: &Class) -> Result<(), &'static str> {
    if files::is_standard_stream(path) || arguments.output.as_deref() == Some(path) {
        return Err("the results go there: give the cases a file of their own");
    }
    check_place(path, arguments)
}

fn check_place(path: &Path, arguments: &Class) -> Result<(), &'static str> {
    let mut inputs = vec![&arguments.model];
    inputs.extend(&arguments.cases);
    inputs.extend(&arguments.submissions);
    // Only plain files are opened and compared, as a pipe would wait for its other end.
    inputs.retain(|input| input.is_file());
    let is_same = |input| same_file::is_same_file(input, path).unwrap_or(false);
    if path.is_file() && inputs.into_iter().any(is_same) {
        return Err("this is an input file, and is not written over");
    }
    Ok(())
}

fn failure(path: &Path, cause: impl Into<String>) -> Box<Outcome> {
    let name = path.to_string_lossy();
    Outcome::new(Source::new(&name, "")).failed_at(&name, cause.into())
}
