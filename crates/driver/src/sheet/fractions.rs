//! Writes a derivation in LaTeX, for `tree.rs`. A *derivation* is the tree of the rules that a run
//! used. Each use is an *inference*, drawn as a fraction: below the line is its *judgement*, which
//! says what a *phrase* (a statement or an expression) comes to, and above are the *premises* that
//! it follows from.
//!
//! A whole derivation seldom fits a page. A premise that is too large is replaced by a name such as
//! D₂, and is set further down as a derivation of its own.

use comm_semantics::Inference;

use super::judgement::{Judgements, WIDEST_PHRASE, rounds_left_out};

/// The room above one line, in characters and in inferences on top of each other.
const WIDEST_INLINE: usize = 100;
const HIGHEST_INLINE: usize = 4;

/// More premises than this are stacked in several lines.
const MOST_PREMISES_IN_LINE: usize = 8;

/// A fraction cannot go on to the next page. So beyond this many lines, the lines grow longer.
const MOST_LINES: usize = 30;

/// Estimates in characters: the space after a premise, and a judgement without its phrase.
const GAP_WIDTH: usize = 3;
const JUDGEMENT_WIDTH: usize = 12;

pub(super) fn written(roots: &[Inference], judgements: &Judgements) -> String {
    let mut writer = Writer {
        judgements,
        named: roots.iter().collect(),
    };
    let mut text = String::new();
    // Setting one derivation may name more, so the list grows as it is walked.
    let mut done = 0;
    while let Some(&inference) = writer.named.get(done) {
        done += 1;
        let tree = writer.fraction(inference);
        text += &format!("\\fit{{${}:\\quad {tree}$}}\\par\\bigskip\n", name(done));
    }
    text
}

fn name(number: usize) -> String {
    format!(r"\mathcal{{D}}_{{{number}}}")
}

struct Writer<'d> {
    judgements: &'d Judgements,
    /// The derivations that are set apart. They are numbered from 1, in this order.
    named: Vec<&'d Inference>,
}

impl<'d> Writer<'d> {
    fn fraction(&mut self, inference: &'d Inference) -> String {
        let premises = in_lines(&self.premises(inference));
        let judgement = self.judgements.of(inference);
        let rule = inference.rule;
        format!(r"\dfrac{{{premises}}}{{{judgement}}}\,\text{{\scriptsize {rule}}}")
    }

    /// Each premise as a fraction if there is room for it, and otherwise as a name.
    fn premises(&mut self, inference: &'d Inference) -> Vec<String> {
        let mut room = WIDEST_INLINE;
        let mut premises = Vec::new();
        for premise in &inference.premises {
            let width = width(premise);
            let mut tree = if width <= room && height(premise) <= HIGHEST_INLINE {
                room -= width;
                self.fraction(premise)
            } else {
                self.named.push(premise);
                name(self.named.len())
            };
            if let Some(rounds) = rounds_left_out(premise) {
                tree = format!(
                    r"\begin{{array}}[b]{{c}}{tree}\\ \vdots\ \text{{{rounds}}}\end{{array}}"
                );
            }
            premises.push(tree);
        }
        premises
    }
}

fn in_lines(premises: &[String]) -> String {
    let in_line = MOST_PREMISES_IN_LINE.max(premises.len().div_ceil(MOST_LINES));
    let lines: Vec<String> = premises
        .chunks(in_line)
        .map(|line| line.join(r" \quad "))
        .collect();
    if lines.len() <= 1 {
        return lines.concat();
    }
    format!(r"\begin{{array}}{{c}}{}\end{{array}}", lines.join(r" \\ "))
}

/// Roughly, in characters.
fn width(inference: &Inference) -> usize {
    let premises = inference.premises.iter();
    let above: usize = premises.map(|premise| width(premise) + GAP_WIDTH).sum();
    let below = inference.phrase.chars().count().min(WIDEST_PHRASE) + JUDGEMENT_WIDTH;
    // The rule's name is set in smaller letters.
    let beside = inference.rule.len() * 2 / 3;
    above.max(below) + beside
}

fn height(inference: &Inference) -> usize {
    1 + inference.premises.iter().map(height).max().unwrap_or(0)
}
