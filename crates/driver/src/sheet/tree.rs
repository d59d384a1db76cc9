//! Writes out a *derivation*, the tree of rules that `commc eval --tree` prints. Each node is an
//! *inference*: a *judgement* that says what some code comes to, the rule that gives it, and the
//! *premises* that it follows from. In text and Markdown it is an outline, each judgement above its
//! premises:
//!
//! ```text
//! ⟨x := 1, σ₀⟩ ⇓ σ₁  (assign)
//! └─ ⟨1, σ₀⟩ ⇓ 1  (number)
//! ```

use comm_semantics::Inference;

use super::judgement::{Judgements, rounds_left_out};
use super::style::{Format, Notation};
use super::{fractions, latex};

pub(super) fn written(roots: &[Inference], format: Format, notation: Notation) -> String {
    let judgements = Judgements::new(roots, format, notation);
    let branches = match format {
        Format::Text => &LINES,
        Format::Markdown => &BULLETS,
        Format::Latex => {
            let body = fractions::written(roots, &judgements) + &judgements.legend();
            return latex::document(&body);
        }
    };
    let mut outline = Outline {
        judgements: &judgements,
        branches,
        text: String::new(),
    };
    for root in roots {
        outline.add(root, "", &branches.root);
    }
    outline.text + "\n" + &judgements.legend()
}

/// What ties an inference to the one above it.
struct Branch {
    /// Goes before the note on rounds that are left out.
    before_note: &'static str,
    before_judgement: &'static str,
    /// Goes before every line of its premises.
    before_premises: &'static str,
}

struct Branches {
    root: Branch,
    premise: Branch,
    last_premise: Branch,
}

const LINES: Branches = Branches {
    root: Branch {
        before_note: "",
        before_judgement: "",
        before_premises: "",
    },
    premise: Branch {
        before_note: "├─ ",
        before_judgement: "├─ ",
        before_premises: "│  ",
    },
    last_premise: Branch {
        before_note: "│  ",
        before_judgement: "└─ ",
        before_premises: "   ",
    },
};

const BULLET: Branch = Branch {
    before_note: "- ",
    before_judgement: "- ",
    before_premises: "  ",
};
const BULLETS: Branches = Branches {
    root: BULLET,
    premise: BULLET,
    last_premise: BULLET,
};

struct Outline<'j> {
    judgements: &'j Judgements,
    branches: &'static Branches,
    text: String,
}

impl Outline<'_> {
    fn add(&mut self, inference: &Inference, indent: &str, branch: &Branch) {
        if let Some(rounds) = rounds_left_out(inference) {
            self.text += &format!("{indent}{}⋮ {rounds}\n", branch.before_note);
        }
        let judgement = self.judgements.of(inference);
        let rule = inference.rule;
        self.text += &format!("{indent}{}{judgement}  ({rule})\n", branch.before_judgement);

        if let Some((last, others)) = inference.premises.split_last() {
            let indent = format!("{indent}{}", branch.before_premises);
            for premise in others {
                self.add(premise, &indent, &self.branches.premise);
            }
            self.add(last, &indent, &self.branches.last_premise);
        }
    }
}
