//! One program's way from text to module.

use std::path::Path;

use comm_isa::{Integer, Source, Span, Verified};

use crate::ast::{Program, with_stack};
use crate::diagnostic::Report;
use crate::lambda::LambdaProgram;
use crate::languages::{neighbour, parse_comm_expression, parse_lambda, parse_zoo};
use crate::syntax::Text;
use crate::{
    Accepted, Diagnostic, Language, MAX_SOURCE_BYTES, Phrase, Rejected, Remedy, check, codegen,
    warn,
};

/// A longer text that fails to parse is not tried in the other languages.
const LONGEST_GUESSED: u32 = 1 << 18;

/// How to compile. Start from `Options::default()` and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Fold constants, thread jumps and drop dead code. On by default.
    pub optimize: bool,
    /// Read and compile comm exactly as the Zoo does. Other languages are not affected.
    pub plzoo: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimize: true,
            plzoo: false,
        }
    }
}

/// The text of one program: a whole file, or a part of a course file.
#[derive(Clone, Debug)]
pub struct Unit {
    pub(crate) source: Source,
    pub(crate) language: Language,
    pub(crate) part: Span,
    /// The values of a course file's parameters.
    pub(crate) arguments: Vec<(String, Integer)>,
    pub(crate) inputs: Vec<String>,
    /// What its course file has to say about it.
    pub(crate) warning: Option<Diagnostic>,
}

/// What was typed at the comm prompt.
pub enum PromptEntry {
    /// More lines may complete it.
    Unfinished,
    /// Commands, or an expression as the program that prints it.
    Complete {
        /// The compiled entry.
        module: Result<Accepted<Verified>, Rejected>,
        /// It prints 1 or 0 for true or false.
        is_condition: bool,
    },
}

impl Unit {
    /// The program that is all of `source`.
    pub fn new(source: Source, language: Language) -> Self {
        let part = Span::new(0, source.text().len());
        Self {
            source,
            language,
            part,
            arguments: Vec::new(),
            inputs: Vec::new(),
            warning: None,
        }
    }

    /// The same program, knowing that these names get their values from outside. They draw no warning
    /// for never being assigned.
    #[must_use]
    pub fn with_inputs<'n>(&self, inputs: impl IntoIterator<Item = &'n str>) -> Self {
        Self {
            inputs: inputs.into_iter().map(str::to_owned).collect(),
            ..self.clone()
        }
    }

    /// The text that its diagnostics point into.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its language.
    pub fn language(&self) -> Language {
        self.language
    }

    /// Parses, checks and compiles the program. The source map names the file without its folder,
    /// so the same source gives the same module wherever it lies.
    ///
    /// # Errors
    /// Its syntax errors or, if it has none, its static errors. LAMBDA is always an error.
    pub fn compile(&self, options: &Options) -> Result<Accepted<Verified>, Rejected> {
        self.generate(self.tree(options)?, options)
    }

    /// The syntax tree, drawn a node to a line.
    ///
    /// # Errors
    /// Its syntax errors. A program that fails only the static checks has a tree.
    pub fn outline(&self, options: &Options) -> Result<Accepted<String>, Rejected> {
        if self.language == Language::Lambda {
            return Ok(self.lambda_tree()?.map(|program| program.outline()));
        }
        let mut report = Report::default();
        let outline = self
            .parse(self.text(), options, &mut report)
            .map(|program| with_stack(program.depth, || program.outline()));
        if outline.is_none()
            && let Some(bare) = self.bare_expression()
        {
            return Report::default().finish(
                bare.result
                    .as_ref()
                    .map(|result| with_stack(bare.depth, || bare.outline_of(result))),
            );
        }
        report.finish(outline)
    }

    fn bare_expression(&self) -> Option<Program> {
        let parse = self
            .language
            .expression_parser()
            .filter(|_| self.is_short())?;
        with_stack(0, || parse(self.text(), &mut Report::default()))
    }

    /// The text as one expression, of which no part is a comment, as the result of an empty program.
    #[doc(hidden)]
    pub fn expression(&self) -> Option<Program> {
        let is_whole = |program: &Program| {
            program.result.as_ref().is_some_and(|result| {
                self.source.text()[result.span.range()] == *self.source.text().trim()
            })
        };
        self.bare_expression().filter(is_whole)
    }

    /// The checked tree of a program in an imperative language.
    #[doc(hidden)]
    pub fn tree(&self, options: &Options) -> Result<Accepted<Program>, Rejected> {
        let mut report = Report::default();
        let program = self.parse(self.text(), options, &mut report);
        checked(program, self.text(), report)
    }

    /// The tree of a LAMBDA program.
    #[doc(hidden)]
    pub fn lambda_tree(&self) -> Result<Accepted<LambdaProgram>, Rejected> {
        let mut report = Report::default();
        let program = self.parse_with(parse_lambda, self.text(), &mut report);
        report.finish(program)
    }

    /// Reads comm commands, or else a bare expression.
    #[doc(hidden)]
    pub fn prompt_entry(&self) -> PromptEntry {
        let options = Options::default();
        let mut report = Report::default();
        let mut as_expression = Report::default();
        let text = Text {
            is_prompt: true,
            ..self.text()
        };
        // `x = 7` compares here, as the hints say that it does.
        let mut program = self
            .bare_expression()
            .or_else(|| self.parse(text, &options, &mut report));
        if program.is_none() {
            program = with_stack(0, || parse_comm_expression(text, &mut as_expression));
            if program.is_some() {
                report = as_expression;
            } else if report.is_unfinished || as_expression.is_unfinished {
                return PromptEntry::Unfinished;
            } else if as_expression.first_error_offset() > report.first_error_offset() {
                report = as_expression;
            }
        }
        let is_condition = program
            .as_ref()
            .and_then(|it| it.result.as_ref())
            .is_some_and(|it| it.is_condition());
        let module = checked(program, text, report).and_then(|tree| self.generate(tree, &options));
        PromptEntry::Complete {
            module,
            is_condition,
        }
    }

    fn text(&self) -> Text<'_> {
        Text {
            whole: self.source.text(),
            part: self.part,
            arguments: &self.arguments,
            inputs: &self.inputs,
            is_prompt: false,
        }
    }

    fn parse(&self, text: Text<'_>, options: &Options, report: &mut Report) -> Option<Program> {
        let Some(parse) = self.language.parser() else {
            let error =
                Diagnostic::error("LAMBDA has no compiler: its notes give it only rules for steps");
            report.error(error.advise(Remedy::RunByRules));
            return None;
        };
        if !(options.plzoo && self.language == Language::Comm) {
            return self.parse_with(parse, text, report);
        }
        let program = self.parse_with(parse_zoo, text, report);
        if program.is_none()
            && self.is_short()
            && parse(self.text(), &mut Report::default()).is_some()
        {
            let hint = "this is comm, but not the Zoo's: it runs without `--plzoo`";
            report.errors[0] = report.errors[0].clone().hint(hint);
        }
        program
    }

    fn parse_with<T>(
        &self,
        parse: fn(Text<'_>, &mut Report) -> Option<T>,
        text: Text<'_>,
        report: &mut Report,
    ) -> Option<T> {
        // A legacy code page may take three bytes of UTF-8 for one of the file's.
        if self.source.text().len() > 3 * MAX_SOURCE_BYTES {
            report.error(Diagnostic::error(
                "the source is larger than the limit of 16 MiB",
            ));
            return None;
        }
        report.warn(|| self.warning.clone());
        // The parsers take more stack as they nest.
        let parsed = with_stack(0, || parse(text, report));
        if parsed.is_none() && self.is_short() {
            self.name_other_language(report);
        }
        parsed
    }

    /// If the text is in another language, its first error says so, and is the only one.
    fn name_other_language(&self, report: &mut Report) {
        let other = Language::ALL
            .iter()
            .find(|&&other| other != self.language && other.recognises(self.text()));
        let hint = match (other, neighbour(&self.source.text()[self.part.range()])) {
            (_, Some(neighbour)) => Phrase::from(neighbour),
            (Some(other), None) => {
                let (name, extension) = (other.name(), other.extension());
                // These have marks that no slip in another language would make.
                let is_certain =
                    [Language::Borneo, Language::SmallC, Language::Lambda].contains(other);
                let guess = Phrase::from(format!("this looks like {name}: "))
                    + Remedy::SwitchLanguage { extension };
                match report.errors[0].advice() {
                    Some(own) if !is_certain => own.without_question_mark() + "; but " + guess,
                    _ => guess,
                }
            }
            (None, None) => return,
        };
        let first = std::mem::take(report).errors.swap_remove(0);
        report.error(first.advise(hint));
    }

    fn is_short(&self) -> bool {
        self.part.end - self.part.start <= LONGEST_GUESSED
    }

    fn generate(
        &self,
        tree: Accepted<Program>,
        options: &Options,
    ) -> Result<Accepted<Verified>, Rejected> {
        let name = Path::new(self.source.name())
            .file_name()
            .and_then(|name| name.to_str());
        let source = self.source.renamed(name.unwrap_or(self.source.name()));
        let module = with_stack(tree.value.depth, || {
            codegen::generate(
                &tree.value,
                source,
                options.optimize && !tree.value.rules.zoo,
            )
        });
        let verified = Verified::new(module)
            .map_err(|error| Diagnostic::error(format!("the compiled code is invalid: {error}")))?;
        Ok(tree.map(|_| verified))
    }
}

fn checked(
    mut program: Option<Program>,
    text: Text<'_>,
    mut report: Report,
) -> Result<Accepted<Program>, Rejected> {
    if let Some(program) = &mut program {
        with_stack(program.depth, || {
            check::check(program, text.is_prompt, &mut report);
            if report.errors.is_empty() && !text.is_prompt {
                warn::indentation::check(text.whole, program, &mut report);
                warn::names::check(program, text.inputs, &mut report);
            }
        });
    }
    report.finish(program)
}
