//! Warns of a name that is only written, or only read as 0, and nearly spells another.
//!
//! In `total := 0 ; totl := total + 1 ; print total`, nothing reads `totl`, and it is one edit
//! away from `total`. Neither fact alone would be enough for a warning.
//!
//! A variable *is given* if it gets its value from a declaration, a call or the user. A program
//! *shows its state* if it prints nothing, so that its variables' last values are its output.

use std::collections::HashMap;

use super::homoglyphs::skeleton;
use super::variables::Variable;
use crate::ast::{ExpressionKind, Program, StatementKind, Symbol};
use crate::diagnostic::{Diagnostic, Report, quoted};
use crate::warn::walk::each_statement;

/// The most pairs of names that are compared, which keeps the check linear.
const MOST_COMPARISONS: usize = 50_000;

/// Edit distance takes quadratic time, so longer names are not compared.
const LONGEST_COMPARED: usize = 64;

/// Names that are more edits apart than this are never taken for one.
const MOST_EDITS: usize = 2;

/// For each variable that a loop computes, the variables that it is computed from.
type LoopUpdates = HashMap<Symbol, Vec<Symbol>>;

/// Why a variable may be a misspelling.
enum Symptom<'u> {
    /// It is never written, and so reads as 0.
    OnlyRead,
    /// Its value is never used.
    OnlyWritten,
    /// It is never read, and a loop computes it from these variables, as `totl := total + i` does.
    UpdatedFrom(&'u [Symbol]),
}

pub(super) fn check(program: &Program, variables: &[Variable<'_>], report: &mut Report) {
    let updates = if program.shows_state {
        loop_updates(program)
    } else {
        LoopUpdates::new()
    };
    let mut comparisons = 0;
    for variable in variables {
        let Some(symptom) = symptom(program, variable, &updates) else {
            continue;
        };
        for other in variables {
            comparisons += 1;
            if other.symbol != variable.symbol
                && would_explain(program, variable, &symptom, other)
                && is_near(variable.spelling, other.spelling)
            {
                report.warn_once_at(|| Some(warning(variable, other)));
                break;
            }
        }
        if comparisons > MOST_COMPARISONS {
            return;
        }
    }
}

fn symptom<'u>(
    program: &Program,
    variable: &Variable<'_>,
    updates: &'u LoopUpdates,
) -> Option<Symptom<'u>> {
    if variable.is_given {
        return None;
    }
    if !variable.is_written && program.rules.starts_at_zero {
        return Some(Symptom::OnlyRead);
    }
    if variable.is_read() {
        return None;
    }
    if !program.shows_state {
        return Some(Symptom::OnlyWritten);
    }
    // Where the state is the result, a variable that nothing reads is still shown.
    let operands = updates.get(&variable.symbol)?;
    Some(Symptom::UpdatedFrom(operands))
}

/// Whether the symptom would make sense if `variable` were meant as `other`.
fn would_explain(
    program: &Program,
    variable: &Variable<'_>,
    symptom: &Symptom<'_>,
    other: &Variable<'_>,
) -> bool {
    let is_one_letter = variable.spelling.chars().nth(1).is_none();
    match symptom {
        // `N` beside `n` is often an input.
        Symptom::OnlyRead if is_one_letter && !is_result(program, variable) => {
            other.is_written && !other.is_read()
        }
        Symptom::OnlyRead => other.is_written,
        // Beside a name that is only read, it is that one which is in doubt.
        Symptom::OnlyWritten => other.is_read() && (other.is_written || other.is_given),
        Symptom::UpdatedFrom(operands) => {
            !is_one_letter && other.is_written && operands.contains(&other.symbol)
        }
    }
}

/// Whether the variable is first read as the whole of the program's result.
fn is_result(program: &Program, variable: &Variable<'_>) -> bool {
    match &program.result {
        Some(result) => variable.first_read == Some(result.span),
        None => false,
    }
}

fn loop_updates(program: &Program) -> LoopUpdates {
    let mut updates = LoopUpdates::new();
    // A loop is visited before its body, so whatever ends before this offset is inside one.
    let mut loop_end = 0;
    each_statement(program, |statement| {
        if let StatementKind::While(..) = statement.kind {
            loop_end = loop_end.max(statement.span.end);
        }
        if let StatementKind::Assign(place, value) = &statement.kind
            && let ExpressionKind::Chain(..) = value.kind
            && statement.span.end <= loop_end
        {
            value.walk(&mut |part| {
                if let ExpressionKind::Read(operand) = &part.kind {
                    let operands = updates.entry(place.name.symbol).or_default();
                    operands.push(operand.name.symbol);
                }
            });
        }
    });
    updates
}

fn warning(variable: &Variable<'_>, meant: &Variable<'_>) -> Diagnostic {
    let name = quoted(variable.spelling);
    let question = format!("did you mean {}?", quoted(meant.spelling));
    let warning = if variable.is_read() {
        Diagnostic::warning(format!("{name} is never given a value"))
            .label(variable.first_use, "this reads as 0")
            .hint(format!(
                "{question} If {name} is meant, give it a value first"
            ))
    } else {
        Diagnostic::warning(format!("{name} is never read"))
            .label(variable.first_use, "this is a variable of its own")
            .hint(format!("{question} If {name} is meant, rename it"))
    };
    warning.label(meant.first_use, "this is spelled almost the same")
}

/// Whether one word could be a slip for the other.
fn is_near(word: &str, other: &str) -> bool {
    let length = word.chars().count();
    let other_length = other.chars().count();
    if length.abs_diff(other_length) > MOST_EDITS || length > LONGEST_COMPARED {
        return false;
    }
    // `x1` beside `x2` or `x'`, and `sumA` beside `sumB`, are a series.
    if stem(word) == stem(other) {
        return word.eq_ignore_ascii_case(other);
    }
    // Homoglyphs have a warning of their own.
    let are_ascii = word.is_ascii() && other.is_ascii();
    if !are_ascii && skeleton(word) == skeleton(other) {
        return false;
    }
    // An edit inserts, deletes or replaces a letter, or swaps two neighbours.
    let edits = strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase());
    if edits <= edits_allowed(length.min(other_length)) {
        return true;
    }
    // ASCII has look-alikes too, such as `rn` and `m`.
    edits <= MOST_EDITS && skeleton(word) == skeleton(other)
}

/// Short names are near each other by chance, so the longer they are, the more they may differ.
fn edits_allowed(length: usize) -> usize {
    match length {
        0..=2 => 0,
        3..=7 => 1,
        _ => MOST_EDITS,
    }
}

/// The name without what tells the members of a series apart: digits, primes or a last letter.
fn stem(word: &str) -> &str {
    let without_number = word.trim_end_matches(|c: char| c.is_numeric() || c == '\'');
    match without_number.as_bytes() {
        [.., b'a'..=b'z', b'A'..=b'Z'] | [.., b'_', _] => {
            &without_number[..without_number.len() - 1]
        }
        _ => without_number,
    }
}
