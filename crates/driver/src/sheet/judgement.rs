//! Writes the judgements of a *derivation*, the tree of rules that `commc eval --tree` prints. Each
//! node of it is an *inference*, and its *judgement* says what a *phrase* (a statement or an
//! expression) comes to: `⟨x := 1, σ₀⟩ ⇓ σ₁` says that `x := 1` takes the state σ₀ to σ₁. The
//! course's `Notation` gives its pattern, with `P` for the phrase, `S` for the state and `R` for
//! the result.
//!
//! States written out would crowd them. So each state gets a name, and a legend says what it holds.

use comm_frontend::counted;
use comm_semantics::{Conclusion, Inference};

use super::style::{Format, Notation};
use super::{latex, letters};
use crate::text::clipped;

/// A longer statement or expression is clipped, since its premises show its parts.
pub(super) const WIDEST_PHRASE: usize = 40;

/// In LaTeX, a state goes on in a new line after this many letters. One entry is shrunk to fit a line,
/// and clipped where it would be too small to read.
const WIDEST_LINE: usize = 80;
const WIDEST_ENTRY: usize = 160;

const SUBSCRIPT_DIGITS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

/// Writes the judgements of one derivation.
pub(super) struct Judgements {
    notation: Notation,
    format: Format,
    /// Its states, in the order in which the run has them. A state's index is its number.
    states: Vec<State>,
}

/// Two states may read alike where their texts leave something out. Then their versions differ.
#[derive(PartialEq, Eq)]
struct State {
    text: String,
    version: Option<u64>,
}

impl State {
    fn before(inference: &Inference) -> Self {
        Self {
            text: inference.state.clone(),
            version: inference.state_version,
        }
    }

    /// `text` is that of the inference's conclusion.
    fn after(inference: &Inference, text: &str) -> Self {
        Self {
            text: text.to_owned(),
            version: inference.conclusion_version,
        }
    }
}

impl Judgements {
    pub fn new(roots: &[Inference], format: Format, notation: Notation) -> Self {
        let mut judgements = Self {
            notation,
            format,
            states: Vec::new(),
        };
        for root in roots {
            judgements.number_states(root);
        }
        judgements
    }

    fn number_states(&mut self, inference: &Inference) {
        self.number(State::before(inference));
        for premise in &inference.premises {
            self.number_states(premise);
        }
        if let Conclusion::State(state) = &inference.conclusion {
            self.number(State::after(inference, state));
        }
    }

    fn number(&mut self, state: State) {
        if !self.states.contains(&state) {
            self.states.push(state);
        }
    }

    /// What an inference concludes.
    pub fn of(&self, inference: &Inference) -> String {
        let (pattern, result) = match &inference.conclusion {
            Conclusion::State(state) => {
                let name = self.name_of(&State::after(inference, state));
                (self.notation.execution, name)
            }
            Conclusion::Value(value) => (self.notation.evaluation, self.code(value)),
            _ => (self.notation.execution, self.code("stuck")),
        };
        let mut judgement = String::new();
        for character in pattern.chars() {
            match character {
                'S' => judgement += &self.name_of(&State::before(inference)),
                'P' => judgement += &self.code(&clipped(&inference.phrase, WIDEST_PHRASE)),
                'R' => judgement += &result,
                _ if self.format == Format::Latex => {
                    judgement += &latex::maths(&character.to_string())
                }
                _ => judgement.push(character),
            }
        }
        judgement
    }

    /// A line for each state, with its name and what it holds.
    pub fn legend(&self) -> String {
        let mut legend = String::new();
        for (number, state) in self.states.iter().enumerate() {
            let name = self.name(number);
            legend += &match self.format {
                Format::Text => format!("{name} = {}\n", self.code(&state.text)),
                Format::Markdown => format!("- {name} = {}\n", self.code(&state.text)),
                Format::Latex => latex_definition(&name, &state.text),
            };
        }
        legend
    }

    fn name_of(&self, state: &State) -> String {
        let number = self.states.iter().position(|known| known == state);
        self.name(number.unwrap_or(0))
    }

    /// `σ₁₂`.
    fn name(&self, number: usize) -> String {
        if self.format == Format::Latex {
            return format!("{}_{{{number}}}", latex::maths(self.notation.state));
        }
        let mut name = self.notation.state.to_owned();
        for digit in number.to_string().bytes() {
            name.push(SUBSCRIPT_DIGITS[usize::from(digit - b'0')]);
        }
        name
    }

    fn code(&self, text: &str) -> String {
        match self.format {
            Format::Text => text.to_owned(),
            Format::Markdown => format!("`{text}`"),
            Format::Latex => latex::code(text),
        }
    }
}

/// A state's name and what it holds, in as many lines as that takes.
fn latex_definition(name: &str, state: &str) -> String {
    let mut lines = Vec::new();
    let mut line = String::new();
    for entry in state.split_inclusive(", ") {
        if !line.is_empty() && letters::width(&line) + letters::width(entry) > WIDEST_LINE {
            lines.push(std::mem::take(&mut line));
        }
        line += &letters::clipped(entry, WIDEST_ENTRY);
    }
    lines.push(line);

    let mut text = String::new();
    let mut opening = format!("${name} = {{}}$");
    for line in lines {
        text += &format!("\\fit{{{opening}{}}}\\par\n", latex::code(&line));
        opening = r"\qquad".into();
    }
    text
}

/// `7 more rounds`, if that many rounds of a loop are left out before this inference.
pub(super) fn rounds_left_out(inference: &Inference) -> Option<String> {
    match inference.rounds_left_out {
        0 => None,
        rounds => Some(counted(rounds as usize, "more round")),
    }
}
