//! Syntax errors that are habits from other languages. Each gets its cause, and this language's way.

use comm_isa::Span;

use super::scene::Scene;
use super::{END, Grammar, NAME, NUMBER, State, Token, ends_operand, touches};
use crate::diagnostic::quoted;
use crate::{Diagnostic, Phrase, Remedy};

/// The tokens that end an assignment's right side.
const ENDINGS: &[&str] = &[";", ",", "}", "else", "done", "end", "od", "fi", END];

/// A right side of more tokens than this is not repeated in a hint.
const LONGEST_QUOTED: usize = 12;

pub(super) struct Habit {
    pub diagnostic: Diagnostic,
    /// The program's structure is another language's, so later errors would mislead.
    pub halts: bool,
}

pub(super) fn recognise(state: &State<'_>, item: Option<usize>) -> Option<Habit> {
    let scene = Foreign {
        scene: Scene {
            tokens: state.tokens,
            text: state.text,
            failure: &state.failure,
            item,
        },
        grammar: state.grammar,
    };
    let structural = (state.grammar.habit)(&scene)
        .or_else(|| scene.foreign_word())
        .or_else(|| scene.python_block());
    if let Some(diagnostic) = structural {
        return Some(Habit {
            diagnostic,
            halts: true,
        });
    }
    let local = [
        Foreign::compound_assignment,
        Foreign::increment,
        Foreign::comment,
        Foreign::power,
        Foreign::call,
        Foreign::several_targets,
    ];
    local
        .iter()
        .find_map(|habit| habit(&scene))
        .map(|diagnostic| Habit {
            diagnostic,
            halts: false,
        })
}

/// A scene, in the language that it happened in.
struct Foreign<'s, 't> {
    scene: Scene<'s, 't>,
    grammar: &'static Grammar,
}

impl<'s, 't> std::ops::Deref for Foreign<'s, 't> {
    type Target = Scene<'s, 't>;

    fn deref(&self) -> &Self::Target {
        &self.scene
    }
}

impl<'t> Foreign<'_, 't> {
    /// The offset, near the failure, of two touching tokens that satisfy `are_wanted`.
    fn pair(&self, are_wanted: impl Fn(&str, &str) -> bool) -> Option<isize> {
        (-2..=0).find(|&at| {
            touches(&self.token(at), &self.token(at + 1))
                && are_wanted(self.text(at), self.text(at + 1))
        })
    }

    /// The variable or the element that ends at `last`.
    fn place_ending_at(&self, last: isize) -> Option<&'t str> {
        let first = match self.text(last) {
            "]" => (last - LONGEST_QUOTED as isize..last)
                .rev()
                .find(|&at| self.text(at + 1) == "[")?,
            _ => last,
        };
        (self.token(first).kind == NAME).then(|| &self.text.whole[self.span(first, last).range()])
    }

    /// The rest of the statement from `first`, in parentheses unless it is one operand.
    fn operand_from(&self, first: isize) -> String {
        let mut depth = 0;
        let mut goes_on = |token: Token| {
            depth += i32::from(token.kind == "(") - i32::from(token.kind == ")");
            depth >= 0 && !token.starts_line && !ENDINGS.contains(&token.kind)
        };
        match (first..)
            .take(LONGEST_QUOTED + 1)
            .take_while(|&at| goes_on(self.token(at)))
            .count()
        {
            1 => self.text(first).into(),
            count @ 2..=LONGEST_QUOTED => {
                format!(
                    "({})",
                    &self.text.whole[self.span(first, first + count as isize - 1).range()]
                )
            }
            _ => "…".into(),
        }
    }

    fn lacks(&self, what: &str, span: Span, label: &str) -> Diagnostic {
        Diagnostic::error(format!("{} has no {what}", self.grammar.phrases.name)).label(span, label)
    }

    fn has_assignments(&self) -> bool {
        !self.grammar.phrases.repetition.is_empty()
    }

    /// `x += e`
    fn compound_assignment(&self) -> Option<Diagnostic> {
        let at = self.pair(|operator, equals| {
            ["+", "-", "*", "/", "//", "%"].contains(&operator) && equals == "="
        })?;
        let place = self
            .place_ending_at(at - 1)
            .filter(|_| self.has_assignments())?;
        let operand = self.operand_from(at + 2);
        let fill = |phrase: &str| {
            phrase
                .chars()
                .map(|c| match c {
                    'a' => place.into(),
                    'b' => operand.clone(),
                    _ => c.to_string(),
                })
                .collect()
        };
        let value: String = match self.text(at) {
            "/" | "//" => fill(self.grammar.phrases.division),
            "%" => fill(self.grammar.phrases.remainder),
            operator => format!("{place} {operator} {operand}"),
        };
        let error = self.lacks(
            &format!("`{}=`", self.text(at)),
            self.span(at, at + 1),
            "an operator cannot be joined to an assignment",
        );
        Some(error.hint(format!(
            "write `{}`",
            self.grammar.assignment(place, &value)
        )))
    }

    /// `x++`, `x--`, `++x` and `--x`
    fn increment(&self) -> Option<Diagnostic> {
        let at = self.pair(|first, second| first == second && ["+", "-"].contains(&first))?;
        let before = self
            .place_ending_at(at - 1)
            .filter(|_| touches(&self.token(at - 1), &self.token(at)));
        let after = self
            .place_ending_at(at + 2)
            .filter(|_| touches(&self.token(at + 1), &self.token(at + 2)));
        let is_alone = self.token(at + 3).starts_line
            || ENDINGS.contains(&self.token(at + 3).kind)
            || self.text(at) == "+";
        let place = before
            .or(after.filter(|_| is_alone))
            .filter(|_| self.has_assignments())?;
        let sign = self.text(at);
        let error = self.lacks(
            &format!("`{sign}{sign}`"),
            self.span(at, at + 1),
            "this is read as two operators",
        );
        Some(error.hint(format!(
            "write `{}`, as a statement of its own",
            self.grammar.assignment(place, &format!("{place} {sign} 1"))
        )))
    }

    /// `-- …` and `(* … *)`
    fn comment(&self) -> Option<Diagnostic> {
        let mut on_this_line = (-(LONGEST_QUOTED as isize)..=0)
            .rev()
            .take_while(|&at| at == 0 || !self.token(at + 1).starts_line);
        let opens = |at: isize| {
            let pair = [self.text(at), self.text(at + 1)];
            touches(&self.token(at), &self.token(at + 1))
                && (pair == ["-", "-"] || (pair == ["(", "*"] && at >= -1))
        };
        let at = on_this_line.find(|&at| opens(at))?;
        let marker = format!("{}{}", self.text(at), self.text(at + 1));
        let error = Diagnostic::error(format!("`{marker}` does not begin a comment"))
            .label(self.span(at, at + 1), "what follows is read as code");
        Some(error.hint(format!(
            "a comment begins with `{}`",
            self.grammar.phrases.comment
        )))
    }

    /// `x ** 2` and `x ^ 2`
    fn power(&self) -> Option<Diagnostic> {
        let (first, last) = match self.pair(|first, second| [first, second] == ["*", "*"]) {
            Some(at) => (at, at + 1),
            None => (self.text(0) == "^").then_some((0, 0))?,
        };
        let base = self.token(first - 1);
        let error = self.lacks(
            "operator for powers",
            self.span(first, last),
            "this is not an operator",
        );
        let repeated = |count| vec![self.text(first - 1); count].join(" * ");
        ends_operand(&base).then(|| {
            error.hint(match (base.kind, self.text(last + 1).parse()) {
                (NAME | NUMBER, Ok(count @ 2..=4)) => {
                    format!("write the power as a product: {}", quoted(&repeated(count)))
                }
                _ => "compute a power by multiplying again and again".into(),
            })
        })
    }

    /// `abs(x)`
    fn call(&self) -> Option<Diagnostic> {
        let is_call = self.token(-1).kind == NAME
            && self.token(0).kind == "("
            && touches(&self.token(-1), &self.token(0));
        let name = Some(self.text(-1)).filter(|name| {
            is_call && self.has_assignments() && !self.grammar.is_misspelt_keyword(name)
        })?;
        let phrases = &self.grammar.phrases;
        let error = self.lacks(
            &format!("function {}", quoted(name)),
            self.span(-1, 0),
            "a name in an expression is a variable",
        );
        let hint = match name.to_ascii_lowercase().as_str() {
            "abs" | "min" | "max" | "sign" => {
                format!("tell the cases apart with `{}`", phrases.conditional)
            }
            "pow" | "sqr" | "sqrt" | "gcd" | "factorial" => {
                format!("compute it in a loop: `{}`", phrases.repetition)
            }
            "mod" => format!("a remainder is written `{}`", phrases.remainder),
            "odd" | "even" => format!("look at a remainder by 2: `{}`", phrases.remainder),
            "inc" | "dec" => format!(
                "write `{}`",
                self.grammar.assignment(
                    "x",
                    if name.eq_ignore_ascii_case("inc") {
                        "x + 1"
                    } else {
                        "x - 1"
                    }
                )
            ),
            "len" | "length" | "sizeof" => "keep an array's length in a variable".into(),
            lower
                if INPUT.contains(&lower) || (lower == "int" && INPUT.contains(&self.text(1))) =>
            {
                return Some(error.advise(input_hint()));
            }
            _ if name.chars().count() == 1 && !phrases.procedures.contains("call") => {
                format!("for a product, write `{name} * (…)`")
            }
            _ => phrases.procedures.into(),
        };
        Some(error.hint(hint))
    }

    /// `x, y := y, x`
    fn several_targets(&self) -> Option<Diagnostic> {
        let is_list = self.expects(self.grammar.assign)
            && self.text(0) == ","
            && self.token(1).kind == NAME
            && self.opener().is_none_or(|at| self.text(at) != "(");
        (is_list && ["=", ":=", ","].contains(&self.text(2))).then(|| {
            let error = Diagnostic::error("an assignment has one variable on its left")
                .label(self.span(-1, 1), "here are several");
            error.hint("assign them one by one; to swap two, keep one of them in a third variable")
        })
    }

    /// `while x < 3:`
    fn python_block(&self) -> Option<Diagnostic> {
        let phrases = &self.grammar.phrases;
        let keyword = self.text(self.statement()?);
        let form = match keyword {
            "while" => phrases.repetition,
            "if" | "else" => phrases.conditional,
            _ => return None,
        };
        (self.text(0) == ":" || self.text(-1) == ":").then(|| {
            let colon = self.token(if self.text(0) == ":" { 0 } else { -1 });
            let error = Diagnostic::error("a body is not marked by `:` and indentation")
                .label(colon.span, "this is Python's way");
            error.hint(format!("write `{form}`"))
        })
    }

    /// A keyword of another language, where it begins a statement.
    fn foreign_word(&self) -> Option<Diagnostic> {
        let phrases = &self.grammar.phrases;
        let is_assigned = |at: isize| [self.grammar.assign, "=", "["].contains(&self.text(at + 1));
        let begins_statement = |at: isize| {
            self.statement() == Some(at)
                || self.expects(if at == -1 { self.grammar.assign } else { ";" })
        };
        let at = [-1, 0]
            .into_iter()
            .find(|&at| begins_statement(at) && self.token(at).kind == NAME && !is_assigned(at))?;
        let word = Some(self.text(at)).filter(|word| {
            self.has_assignments()
                && (!self.grammar.is_keyword_in_any_case(word) || self.text(at + 1) == "main")
        })?;
        let error = self.lacks(
            &quoted(word),
            self.token(at).span,
            "this is read as a variable",
        );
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
                if self.text(at + 1) != "main" =>
            {
                phrases.declaration.into()
            }
            "int" | "main" | "program" | "import" | "public" | "class" | "using" | "package" => {
                phrases.program.into()
            }
            lower if INPUT.contains(&lower) => return Some(error.advise(input_hint())),
            _ => return None,
        };
        Some(error.hint(hint))
    }
}

const INPUT: &[&str] = &["input", "read", "readln", "scanf", "cin", "scanner"];

fn input_hint() -> Phrase {
    Phrase::from("a program's inputs are its variables: ") + Remedy::RunWithInputs
}
