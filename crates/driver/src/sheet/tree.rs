//! A derivation, written out. Each state gets a name, and a list at the end says what it holds.

use std::collections::VecDeque;

use comm_semantics::{Conclusion, Inference};

use super::latex;
use super::style::{Format, Notation};
use crate::text::clipped;

const WIDEST_PHRASE: usize = 40;

/// In LaTeX, a premise whose own tree is wider or higher than this is shown apart.
const WIDEST_INLINE: usize = 100;
const HIGHEST_INLINE: usize = 4;
const MOST_PREMISES_IN_LINE: usize = 8;

struct Writer {
    notation: Notation,
    format: Format,
    states: Vec<String>,
}

pub(super) fn written(roots: &[Inference], format: Format, notation: Notation) -> String {
    let mut writer = Writer {
        notation,
        format,
        states: Vec::new(),
    };
    roots.iter().for_each(|root| writer.number_states(root));
    let mut text = String::new();
    if format == Format::Latex {
        let mut waiting: VecDeque<&Inference> = roots.iter().collect();
        let mut count = roots.len();
        for number in 1.. {
            let Some(next) = waiting.pop_front() else {
                break;
            };
            let tree = writer.fraction(next, &mut waiting, &mut count);
            text +=
                &format!("\\fit{{$\\mathcal{{D}}_{{{number}}}:\\quad {tree}$}}\\par\\bigskip\n");
        }
    } else {
        roots
            .iter()
            .for_each(|root| writer.outline(root, "", "", &mut text));
        text.push('\n');
    }
    for (number, state) in writer.states.iter().enumerate() {
        let name = writer.state_name(number);
        text += &match format {
            Format::Text => format!("{name} = {state}\n"),
            Format::Markdown => format!("- {name} = `{state}`\n"),
            Format::Latex => format!("\\fit{{${name} = {{}}${}}}\\par\n", latex::code(state)),
        };
    }
    if format == Format::Latex {
        latex::document(&text)
    } else {
        text
    }
}

fn left_out(inference: &Inference) -> Option<String> {
    let count = inference.rounds_left_out;
    (count > 0).then(|| format!("{count} more round{}", if count == 1 { "" } else { "s" }))
}

/// In characters and in lines, roughly.
fn extent(inference: &Inference) -> (usize, usize) {
    let premises: Vec<(usize, usize)> = inference.premises.iter().map(extent).collect();
    let width = premises
        .iter()
        .map(|(width, _)| width + 3)
        .sum::<usize>()
        .max(inference.phrase.chars().count().min(WIDEST_PHRASE) + 12);
    (
        width + inference.rule.len() * 2 / 3,
        1 + premises
            .iter()
            .map(|&(_, height)| height)
            .max()
            .unwrap_or(0),
    )
}

impl Writer {
    /// In the order in which the run has them.
    fn number_states(&mut self, inference: &Inference) {
        self.number(&inference.state);
        inference
            .premises
            .iter()
            .for_each(|premise| self.number_states(premise));
        if let Conclusion::State(state) = &inference.conclusion {
            self.number(state);
        }
    }

    fn number(&mut self, state: &str) {
        if self.states.iter().all(|known| known != state) {
            self.states.push(state.to_owned());
        }
    }

    fn state_name(&self, number: usize) -> String {
        if self.format == Format::Latex {
            return format!("{}_{{{number}}}", latex::maths(self.notation.state));
        }
        let lowered = |digit: char| char::from_u32('₀' as u32 + digit as u32 - '0' as u32);
        self.notation
            .state
            .chars()
            .chain(number.to_string().chars().filter_map(lowered))
            .collect()
    }

    fn judgement(&self, inference: &Inference) -> String {
        let name = |state: &String| {
            self.state_name(
                self.states
                    .iter()
                    .position(|known| known == state)
                    .unwrap_or(0),
            )
        };
        let code = |text: &str| match self.format {
            Format::Text => text.to_owned(),
            Format::Markdown => format!("`{text}`"),
            Format::Latex => latex::code(text),
        };
        let (pattern, result) = match &inference.conclusion {
            Conclusion::State(state) => (self.notation.execution, name(state)),
            Conclusion::Value(value) => (self.notation.evaluation, code(value)),
            _ => (self.notation.execution, code("stuck")),
        };
        let part = |character: char| match character {
            'S' => name(&inference.state),
            'P' => code(&clipped(&inference.phrase, WIDEST_PHRASE)),
            'R' => result.clone(),
            _ if self.format == Format::Latex => latex::maths(&character.to_string()),
            _ => character.to_string(),
        };
        pattern.chars().map(part).collect()
    }

    /// The conclusion stands above its premises. `first` goes before its line, and `rest` before theirs.
    fn outline(&self, inference: &Inference, first: &str, rest: &str, text: &mut String) {
        let is_list = self.format == Format::Markdown;
        let bullet = if is_list { "- " } else { "" };
        if let Some(rounds) = left_out(inference) {
            *text += &format!("{}{bullet}⋮ {rounds}\n", first.replace("└─ ", "│  "));
        }
        *text += &format!(
            "{first}{bullet}{}  ({})\n",
            self.judgement(inference),
            inference.rule
        );
        for (at, premise) in inference.premises.iter().enumerate() {
            let (branch, trunk) = match at + 1 == inference.premises.len() {
                _ if is_list => ("  ", "  "),
                true => ("└─ ", "   "),
                false => ("├─ ", "│  "),
            };
            self.outline(
                premise,
                &format!("{rest}{branch}"),
                &format!("{rest}{trunk}"),
                text,
            );
        }
    }

    /// Premises that are too large for the line join `waiting`, and are named by their place in it.
    fn fraction<'i>(
        &self,
        inference: &'i Inference,
        waiting: &mut VecDeque<&'i Inference>,
        count: &mut usize,
    ) -> String {
        let mut room = WIDEST_INLINE;
        let mut premises = Vec::new();
        for premise in &inference.premises {
            let (width, height) = extent(premise);
            let mut tree = if width <= room && height <= HIGHEST_INLINE {
                room -= width;
                self.fraction(premise, waiting, count)
            } else {
                waiting.push_back(premise);
                *count += 1;
                format!("\\mathcal{{D}}_{{{count}}}")
            };
            if let Some(rounds) = left_out(premise) {
                tree = format!(
                    "\\begin{{array}}[b]{{c}}{tree}\\\\ \\vdots\\ \\text{{{rounds}}}\\end{{array}}"
                );
            }
            premises.push(tree);
        }
        let lines: Vec<String> = premises
            .chunks(MOST_PREMISES_IN_LINE)
            .map(|line| line.join(" \\quad "))
            .collect();
        let above = if lines.len() > 1 {
            format!(
                "\\begin{{array}}{{c}}{}\\end{{array}}",
                lines.join(" \\\\ ")
            )
        } else {
            lines.concat()
        };
        format!(
            "\\dfrac{{{above}}}{{{}}}\\,\\text{{\\scriptsize {}}}",
            self.judgement(inference),
            inference.rule
        )
    }
}
