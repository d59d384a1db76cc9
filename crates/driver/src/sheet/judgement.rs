//! The judgements of a derivation, such as `⟨x := 1, σ₀⟩ ⇓ σ₁`.
//!
//! States written out would crowd them. So each state gets a name, and a legend says what it holds.

use comm_frontend::counted;
use comm_semantics::{Conclusion, Inference};

use super::latex;
use super::style::{Format, Notation};
use crate::text::clipped;

/// A longer statement or expression is clipped, since its premises show its parts.
pub(super) const WIDEST_PHRASE: usize = 40;

const SUBSCRIPT_DIGITS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

/// Writes the judgements of one derivation.
pub(super) struct Judgements {
    notation: Notation,
    format: Format,
    /// Its states, in the order in which the run has them. A state's index is its number.
    states: Vec<String>,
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
        self.number(&inference.state);
        for premise in &inference.premises {
            self.number_states(premise);
        }
        if let Conclusion::State(state) = &inference.conclusion {
            self.number(state);
        }
    }

    fn number(&mut self, state: &String) {
        if !self.states.contains(state) {
            self.states.push(state.clone());
        }
    }

    /// What an inference concludes.
    pub fn of(&self, inference: &Inference) -> String {
        let (pattern, result) = match &inference.conclusion {
            Conclusion::State(state) => (self.notation.execution, self.name_of(state)),
            Conclusion::Value(value) => (self.notation.evaluation, self.code(value)),
            _ => (self.notation.execution, self.code("stuck")),
        };
        let mut judgement = String::new();
        for character in pattern.chars() {
            match character {
                'S' => judgement += &self.name_of(&inference.state),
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
            let state = self.code(state);
            legend += &match self.format {
                Format::Text => format!("{name} = {state}\n"),
                Format::Markdown => format!("- {name} = {state}\n"),
                Format::Latex => format!("\\fit{{${name} = {{}}${state}}}\\par\n"),
            };
        }
        legend
    }

    fn name_of(&self, state: &str) -> String {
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

/// `7 more rounds`, if that many rounds of a loop are left out before this inference.
pub(super) fn rounds_left_out(inference: &Inference) -> Option<String> {
    match inference.rounds_left_out {
        0 => None,
        rounds => Some(counted(rounds as usize, "more round")),
    }
}
