//! One program's way from text to module: it is parsed, checked, compiled and verified.
//!
//! Each stage writes its errors and warnings to one `Report`, and a stage that finds an error is the last.

use std::path::Path;
use std::sync::Arc;

use comm_isa::{Integer, Source, Span, Verified};

use crate::ast::{Program, with_stack};
use crate::check::ResultType;
use crate::codegen::Optimization;
use crate::diagnostic::Report;
use crate::lambda::LambdaProgram;
use crate::languages::{
    Macros, parse_comm_expression, parse_imp_in_maude, parse_lambda, parse_zoo,
};
use crate::syntax::Text;
use crate::syntax::similar_language_hint;
use crate::{
    Accepted, Diagnostic, Language, MAX_SOURCE_BYTES, Phrase, Rejected, Remedy, Severity, check,
    codegen, warn,
};

/// A text of more bytes than this that fails to parse is not tried in other ways, each of which
/// would parse it again.
const LONGEST_GUESSED: u32 = 256 << 10;

/// The text of the largest file. A legacy code page may take three bytes of UTF-8 for one of its own.
const MAX_TEXT_BYTES: usize = 3 * MAX_SOURCE_BYTES;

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
    /// Where the program is in the source.
    pub(crate) part: Span,
    /// The values of a course file's parameters.
    pub(crate) arguments: Vec<(String, Integer)>,
    /// The names that get their values from outside.
    pub(crate) inputs: Vec<String>,
    /// What its course file has to say about it.
    pub(crate) warning: Option<Diagnostic>,
    /// Why it seems to be a Prolog term of another language. If this is an error, it is not parsed.
    pub(crate) objection: Option<Diagnostic>,
    /// For IMP in a Maude file, the statements that the file has names for.
    pub(crate) macros: Option<Arc<Macros>>,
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
            objection: None,
            macros: None,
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
        if let Some(program) = self.parse(self.text(), options, &mut report) {
            let outline = with_stack(program.depth, || program.outline());
            return report.finish(Some(outline));
        }
        // An expression by itself is no program, but it has a tree.
        if let Some(bare) = self.bare_expression()
            && let Some(expression) = &bare.result
        {
            let outline = with_stack(bare.depth, || bare.outline_of(expression));
            return Report::default().finish(Some(outline));
        }
        report.finish(None)
    }

    /// The text as one expression, which is the result of an empty program.
    pub(crate) fn bare_expression(&self) -> Option<Program> {
        if !self.is_short() {
            return None;
        }
        let parse = self.language.expression_parser()?;
        with_stack(0, || parse(self.text(), &mut Report::default()))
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
        let text = Text {
            is_prompt: true,
            ..self.text()
        };
        let mut report = Report::default();
        let program = self.parse_at_prompt(text, &mut report);
        if program.is_none() && report.is_unfinished {
            return PromptEntry::Unfinished;
        }
        let result = program.as_ref().and_then(|program| program.result.as_ref());
        let is_condition = result.is_some_and(|result| result.is_condition());
        let tree = checked(program, text, report);
        PromptEntry::Complete {
            module: tree.and_then(|tree| self.generate(tree, &Options::default())),
            is_condition,
        }
    }

    fn parse_at_prompt(&self, text: Text<'_>, report: &mut Report) -> Option<Program> {
        // An expression is tried first, so that `x = 7` compares, as the hints say that it does.
        if let Some(expression) = self.bare_expression() {
            return Some(expression);
        }
        if let Some(commands) = self.parse(text, &Options::default(), report) {
            return Some(commands);
        }
        // Of the two readings, the one that got further has the more helpful error.
        let mut as_expression = Report::default();
        let expression = with_stack(0, || parse_comm_expression(text, &mut as_expression));
        let is_unfinished = report.is_unfinished || as_expression.is_unfinished;
        let got_further = as_expression.first_error_offset() > report.first_error_offset();
        if expression.is_some() || got_further {
            *report = as_expression;
        }
        report.is_unfinished = is_unfinished;
        expression
    }

    pub(crate) fn text(&self) -> Text<'_> {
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
            report.error(self.why_not_compiled());
            return None;
        };
        if let Some(macros) = &self.macros {
            let parse =
                |text: Text<'_>, report: &mut Report| parse_imp_in_maude(text, macros, report);
            return self.parse_with(parse, text, report);
        }
        let is_zoo = options.plzoo && self.language == Language::Comm;
        if !is_zoo {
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

    /// The error for compiling what was taken for LAMBDA.
    fn why_not_compiled(&self) -> Diagnostic {
        let Some(mut objection) = self.objection.clone() else {
            let title = "LAMBDA has no compiler: its notes give it only rules for steps";
            return Diagnostic::error(title).advise(Remedy::RunByRules);
        };
        objection.severity = Severity::Error;
        objection
    }

    fn parse_with<T>(
        &self,
        parse: impl Fn(Text<'_>, &mut Report) -> Option<T>,
        text: Text<'_>,
        report: &mut Report,
    ) -> Option<T> {
        if self.source.text().len() > MAX_TEXT_BYTES {
            report.error(Diagnostic::error(
                "the source is larger than the limit of 16 MiB",
            ));
            return None;
        }
        if let Some(objection) = &self.objection
            && objection.severity == Severity::Error
        {
            report.error(objection.clone());
            return None;
        }
        report.warn(|| self.objection.clone());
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
        let Some(hint) = self.hint_of_other_language(report) else {
            return;
        };
        let first = std::mem::take(report).errors.swap_remove(0);
        report.error(first.advise(hint));
    }

    fn hint_of_other_language(&self, report: &Report) -> Option<Phrase> {
        // It may be in a language that comm does not have.
        if let Some(hint) = similar_language_hint(&self.source.text()[self.part.range()]) {
            return Some(hint.into());
        }
        let other = Language::ALL
            .iter()
            .find(|&&other| other != self.language && other.recognises(self.text()))?;
        let extension = other.extension();
        let guess = Phrase::from(format!("this looks like {}: ", other.name()))
            + Remedy::SwitchLanguage { extension };
        // These have marks that no slip in another language would make.
        let is_certain = matches!(
            other,
            Language::Borneo | Language::SmallC | Language::Lambda
        );
        match report.errors[0].advice() {
            Some(own) if !is_certain => Some(own.without_question_mark() + "; but " + guess),
            _ => Some(guess),
        }
    }

    fn is_short(&self) -> bool {
        self.part.end - self.part.start <= LONGEST_GUESSED
    }

    fn generate(
        &self,
        tree: Accepted<Program>,
        options: &Options,
    ) -> Result<Accepted<Verified>, Rejected> {
        let program = &tree.value;
        let source = self.source.renamed(without_folder(self.source.name()));
        // The Zoo's own compiler does not optimise.
        let optimization = if options.optimize && !program.rules.zoo {
            Optimization::On
        } else {
            Optimization::Off
        };
        let module = with_stack(program.depth, || {
            codegen::generate(program, source, optimization)
        });
        let verified = Verified::new(module)
            .map_err(|error| Diagnostic::error(format!("the compiled code is invalid: {error}")))?;
        Ok(tree.map(|_| verified))
    }
}

fn without_folder(path: &str) -> &str {
    let file_name = Path::new(path).file_name();
    file_name.and_then(|name| name.to_str()).unwrap_or(path)
}

/// Checks what was parsed, if anything was, and closes the report.
fn checked(
    mut program: Option<Program>,
    text: Text<'_>,
    mut report: Report,
) -> Result<Accepted<Program>, Rejected> {
    if let Some(program) = &mut program {
        with_stack(program.depth, || check_and_warn(program, text, &mut report));
    }
    report.finish(program)
}

fn check_and_warn(program: &mut Program, text: Text<'_>, report: &mut Report) {
    // The warnings judge a whole program, and an entry at the prompt is only a part of one.
    if text.is_prompt {
        return check::check(program, text.inputs, ResultType::NumberOrCondition, report);
    }
    check::check(program, text.inputs, ResultType::Number, report);
    if report.errors.is_empty() {
        warn::indentation::check(text.whole, program, report);
        warn::names::check(program, text.inputs, report);
    }
}
