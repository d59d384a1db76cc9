//! Two names that look the same, because they differ only by a ligature or by a *homoglyph*: a
//! letter of another alphabet with the same shape, as the Cyrillic U+0430 has that of `a`.
//!
//! Such names have the same *skeleton*, as Unicode Technical Standard #39 defines it.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::variables::Variable;
use crate::diagnostic::{Diagnostic, Report, quoted};

pub(super) fn check(variables: &[Variable<'_>], report: &mut Report) {
    if variables
        .iter()
        .all(|variable| variable.spelling.is_ascii())
    {
        return;
    }
    let mut first_with_skeleton = HashMap::new();
    for variable in variables {
        // `α` beside `a` is mathematics.
        if is_greek_letter(variable.spelling) {
            continue;
        }
        let skeleton = skeleton(variable.spelling);
        let Some(&earlier) = first_with_skeleton.get(&skeleton) else {
            first_with_skeleton.insert(skeleton, variable);
            continue;
        };
        if variable.spelling.is_ascii() {
            report.warn(|| warning(earlier, variable));
        } else {
            report.warn(|| warning(variable, earlier));
        }
    }
}

/// The spelling with each character replaced by the one that stands for all of its shape.
pub(super) fn skeleton(spelling: &str) -> String {
    let without_ligatures: String = spelling.nfkc().collect();
    unicode_security::skeleton(&without_ligatures).collect()
}

fn is_greek_letter(spelling: &str) -> bool {
    matches!(spelling.parse(), Ok('α'..='ω'))
}

/// `None` if `odd` has no character beyond ASCII that tells it from `plain`.
fn warning(odd: &Variable<'_>, plain: &Variable<'_>) -> Option<Diagnostic> {
    let letter = odd
        .spelling
        .chars()
        .find(|&letter| !letter.is_ascii() && !plain.spelling.contains(letter))?;
    let odd_name = quoted(odd.spelling);
    let plain_name = quoted(plain.spelling);
    let label = format!(
        "this has the character `{letter}` (U+{:04X})",
        letter as u32
    );
    let hint = format!("for one variable, type {plain_name} in each place; for two, rename one");
    let warning = Diagnostic::warning(format!("{odd_name} and {plain_name} are two variables"))
        .label(odd.first_use, label)
        .label(plain.first_use, "this one only looks the same");
    Some(warning.hint(hint))
}
