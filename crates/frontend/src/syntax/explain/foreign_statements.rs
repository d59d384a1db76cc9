//! Explains a syntax error that comes from another language's statement or built-in function, and
//! shows this language's way, which `grammar.phrases` has.
//!
//! Each public function recognises one mistake, or gives `None`. An *offset* counts tokens from the
//! one at which the parser failed: in `x := abs(y)`, the `(` is at 0 and `abs` at -1.

use crate::diagnostic::phrase::Phrase;
use crate::diagnostic::remedy::Remedy;
use crate::diagnostic::suggest::closest;
use crate::diagnostic::{Diagnostic, quoted};
use crate::syntax::failure::ErrorContext;
use crate::syntax::grammar::Grammar;
use crate::syntax::token::NAME;

/// The words with which other languages read input.
const INPUT: &[&str] = &["input", "read", "readln", "scanf", "cin", "scanner"];

/// A shorter name is not taken for a misspelt keyword, as `min` is near `in` by chance.
const SHORTEST_MISSPELLING: usize = 4;

/// A keyword of another language, where it begins a statement.
pub(super) fn foreign_keyword(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
) -> Option<Diagnostic> {
    if !grammar.has_statements {
        return None;
    }
    let offset = [-1, 0]
        .into_iter()
        .find(|&offset| is_in_keyword_position(context, grammar, offset))?;
    let word = context.text(offset);
    let next_word = context.text(offset + 1);
    if grammar.is_keyword_in_any_case(word) && next_word != "main" {
        return None;
    }
    let hint = keyword_hint(word, next_word, grammar)?;
    let error = grammar
        .lacks(&quoted(word))
        .label(context.token(offset).span, "this is read as a variable");
    Some(error.advise(hint))
}

/// Whether the token at `offset` is a name that begins a statement, and is not assigned to.
fn is_in_keyword_position(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
    offset: isize,
) -> bool {
    let was_taken_for_target = offset == -1 && context.expects(grammar.assign);
    let follows_statement = offset == 0 && context.expects(";");
    let begins_statement =
        context.statement() == Some(offset) || was_taken_for_target || follows_statement;
    let is_assigned = [grammar.assign, "=", "["].contains(&context.text(offset + 1));
    begins_statement && context.kind(offset) == NAME && !is_assigned
}

/// What to write in place of `word`, if it is a keyword elsewhere.
fn keyword_hint(word: &str, next_word: &str, grammar: &Grammar) -> Option<Phrase> {
    let phrases = &grammar.phrases;
    let hint = match word.to_ascii_lowercase().as_str() {
        "for" | "foreach" | "repeat" | "until" | "loop" | "do" => {
            format!("write the loop as `{}`", phrases.repetition)
        }
        "break" | "continue" | "goto" | "exit" => {
            "a loop ends only when its test fails: put the reason to stop in that test".into()
        }
        "switch" | "case" | "match" | "elif" | "elsif" | "elseif" => {
            format!("put one `{}` inside another", phrases.conditional)
        }
        "def" | "function" | "fun" | "func" | "procedure" | "void" => phrases.procedures.into(),
        "print" | "printf" | "println" | "write" | "writeln" | "echo" | "cout" | "puts"
        | "system" | "console" | "return" => phrases.output.into(),
        "int" | "integer" | "long" | "var" | "let" | "const" | "bool" | "boolean"
            if next_word != "main" =>
        {
            phrases.declaration.into()
        }
        "int" | "main" | "program" | "import" | "public" | "class" | "using" | "package" => {
            phrases.program.into()
        }
        lower if INPUT.contains(&lower) => return Some(input_hint()),
        _ => return None,
    };
    Some(hint.into())
}

/// `while x < 3:`
pub(super) fn python_block(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
) -> Option<Diagnostic> {
    let outline = match context.text(context.statement()?) {
        "while" => grammar.phrases.repetition,
        "if" | "else" => grammar.phrases.conditional,
        _ => return None,
    };
    let colon = [0, -1]
        .into_iter()
        .find(|&offset| context.text(offset) == ":")?;
    let error = Diagnostic::error("a body is not marked by `:` and indentation")
        .label(context.token(colon).span, "this is Python's way")
        .hint(format!("write `{outline}`"));
    Some(error)
}

/// `abs(x)`
pub(super) fn function_call(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
) -> Option<Diagnostic> {
    let is_call = context.kind(-1) == NAME && context.kind(0) == "(" && context.touches_next(-1);
    let name = context.text(-1);
    if !is_call || !grammar.has_statements || is_misspelt_keyword(name, grammar) {
        return None;
    }
    let error = grammar
        .lacks(&format!("function {}", quoted(name)))
        .label(context.span(-1, 0), "a name in an expression is a variable")
        .advise(function_hint(name, context.text(1), grammar));
    Some(error)
}

fn is_misspelt_keyword(word: &str, grammar: &Grammar) -> bool {
    let is_near_keyword =
        word.len() >= SHORTEST_MISSPELLING && closest(word, grammar.keywords()).is_some();
    is_near_keyword || grammar.keyword_in_other_case(word).is_some()
}

/// How to do without the function `name`. `argument` is the first word inside its parentheses.
fn function_hint(name: &str, argument: &str, grammar: &Grammar) -> Phrase {
    let phrases = &grammar.phrases;
    let hint = match name.to_ascii_lowercase().as_str() {
        "abs" | "min" | "max" | "sign" => {
            format!("tell the cases apart with `{}`", phrases.conditional)
        }
        "pow" | "sqr" | "sqrt" | "gcd" | "factorial" => {
            format!("compute it in a loop: `{}`", phrases.repetition)
        }
        "mod" => format!("a remainder is written `{}`", phrases.remainder),
        "odd" | "even" => format!("look at a remainder by 2: `{}`", phrases.remainder),
        "inc" => format!("write `{}`", grammar.assignment("x", "x + 1")),
        "dec" => format!("write `{}`", grammar.assignment("x", "x - 1")),
        "len" | "length" | "sizeof" => "keep an array's length in a variable".into(),
        // Python's `int(input())`.
        "int" if INPUT.contains(&argument) => return input_hint(),
        lower if INPUT.contains(&lower) => return input_hint(),
        _ if name.chars().count() == 1 && !grammar.has_procedures => {
            format!("for a product, write `{name} * (…)`")
        }
        _ => phrases.procedures.into(),
    };
    hint.into()
}

/// `x, y := y, x`
pub(super) fn multiple_assignment(
    context: &ErrorContext<'_, '_>,
    grammar: &Grammar,
) -> Option<Diagnostic> {
    let has_second_target = context.expects(grammar.assign)
        && context.text(0) == ","
        && context.kind(1) == NAME
        && ["=", ":=", ","].contains(&context.text(2));
    // In IMP's `if(b, x, y = 1)`, the comma parts two arguments.
    let is_in_parentheses = context
        .opener()
        .is_some_and(|opener| context.text(opener) == "(");
    if !has_second_target || is_in_parentheses {
        return None;
    }
    let error = Diagnostic::error("an assignment has one variable on its left")
        .label(context.span(-1, 1), "here are several")
        .hint("assign them one by one; to swap two, keep one of them in a third variable");
    Some(error)
}

fn input_hint() -> Phrase {
    Phrase::from("a program's inputs are its variables: ") + Remedy::RunWithInputs
}
