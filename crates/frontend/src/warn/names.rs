//! Names that were meant as others.

use std::collections::HashMap;

use comm_isa::Span;
use unicode_normalization::UnicodeNormalization;

use super::{each_expression, each_statement};
use crate::Diagnostic;
use crate::ast::{Declarations, ExpressionKind, Name, Program, Shape, StatementKind, Symbol};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{Report, quoted};

/// The most pairs of names that are compared, which keeps the check linear.
const MOST_COMPARISONS: usize = 50_000;

/// Where a name is first read and first given a value.
#[derive(Clone, Copy, Default)]
struct Uses {
    read: Option<Span>,
    written: Option<Span>,
    /// A declaration or a call gives it a value, so it is there on purpose.
    is_given: bool,
}

impl Uses {
    fn first(self) -> Option<Span> {
        self.read.into_iter().chain(self.written).min()
    }
}

/// `inputs` are the names that get their values from outside.
pub(crate) fn check(program: &Program, inputs: &[String], report: &mut Report) {
    let uses = uses_of(program, inputs);
    let names = Spellings {
        program,
        uses: &uses,
    };
    names.look_alikes(report);
    names.truths(report);
    names.near_misses(report);
}

/// Where declarations are optional, a program that has some was meant to have all.
pub(crate) fn undeclared(program: &Program, report: &mut Report) {
    let mut is_declared = vec![program.globals.is_empty(); program.names.count()];
    program
        .globals
        .iter()
        .for_each(|global| is_declared[global.name.symbol.index()] = true);
    if is_declared.iter().all(|&is_declared| is_declared) {
        return;
    }
    let uses = uses_of(program, &[]);
    let spellings = Spellings {
        program,
        uses: &uses,
    };
    for (_, spelling, uses) in spellings
        .variables()
        .filter(|(symbol, spelling, _)| !is_declared[symbol.index()] && !is_truth(spelling))
    {
        report.warn(|| {
            let declared = program
                .globals
                .iter()
                .map(|global| &program.names[global.name.symbol]);
            let meant =
                did_you_mean(spelling, declared).unwrap_or_else(|| "is it misspelled?".into());
            let warning = Diagnostic::warning(format!(
                "{} is not declared, though other variables are",
                quoted(spelling)
            ));
            Some(
                warning
                    .label(
                        uses.first()?,
                        "this is a variable of its own, which starts as 0",
                    )
                    .hint(format!("{meant} If not, add it to an `int …;`")),
            )
        });
    }
}

fn is_truth(spelling: &str) -> bool {
    ["true", "false"]
        .iter()
        .any(|truth| truth.eq_ignore_ascii_case(spelling))
}

fn uses_of(program: &Program, inputs: &[String]) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); program.names.count()];
    each_expression(program, |expression| {
        if let ExpressionKind::Read(place) = &expression.kind {
            uses[place.name.symbol.index()]
                .read
                .get_or_insert(place.name.span);
        }
    });
    each_statement(program, |statement| {
        let name = match &statement.kind {
            _ if let Some(place) = statement.target() => place.name,
            StatementKind::New(name, _) => *name,
            _ => return,
        };
        uses[name.symbol.index()].written.get_or_insert(name.span);
    });
    let parameters = program
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.variables[..procedure.parameters]);
    let initialised = program
        .globals
        .iter()
        .filter(|it| matches!(it.shape, Shape::Scalar(Some(_)) | Shape::Constant(_)));
    for Name { symbol, span } in parameters
        .chain(initialised)
        .map(|declaration| declaration.name)
    {
        uses[symbol.index()].written.get_or_insert(span);
        uses[symbol.index()].is_given = true;
    }
    inputs
        .iter()
        .filter_map(|input| program.names.find(input))
        .for_each(|it| uses[it.index()].is_given = true);
    uses
}

struct Spellings<'p> {
    program: &'p Program,
    uses: &'p [Uses],
}

impl Spellings<'_> {
    fn variables(&self) -> impl Iterator<Item = (Symbol, &str, Uses)> {
        let all = self
            .program
            .names
            .all()
            .map(|(symbol, spelling)| (symbol, spelling, self.uses[symbol.index()]));
        all.filter(|(.., uses)| uses.first().is_some())
    }

    /// Two names that differ by a ligature, or by a letter of another alphabet that looks the same.
    fn look_alikes(&self, report: &mut Report) {
        if self.variables().all(|(_, spelling, _)| spelling.is_ascii()) {
            return;
        }
        let mut by_looks: HashMap<String, (&str, Uses)> = HashMap::new();
        // `α` beside `a` is mathematics.
        let is_greek_letter =
            |spelling: &str| matches!(spelling.chars().collect::<Vec<_>>()[..], ['α'..='ω']);
        for (_, spelling, uses) in self
            .variables()
            .filter(|(_, spelling, _)| !is_greek_letter(spelling))
        {
            let (other, other_uses) = *by_looks
                .entry(looks_of(spelling))
                .or_insert((spelling, uses));
            let (plain, odd, odd_uses, plain_uses) = if spelling.is_ascii() {
                (spelling, other, other_uses, uses)
            } else {
                (other, spelling, uses, other_uses)
            };
            let odd_letter = odd
                .chars()
                .find(|&letter| !letter.is_ascii() && !plain.contains(letter));
            report.warn(|| {
                let letter = odd_letter?;
                let warning = Diagnostic::warning(format!(
                    "{} and {} are two variables",
                    quoted(odd),
                    quoted(plain)
                ))
                .label(
                    odd_uses.first()?,
                    format!(
                        "this has the character `{letter}` (U+{:04X})",
                        letter as u32
                    ),
                )
                .label(plain_uses.first()?, "this one only looks the same");
                Some(warning.hint(format!(
                    "for one variable, type {} in each place; for two, rename one",
                    quoted(plain)
                )))
            });
        }
    }

    fn truths(&self, report: &mut Report) {
        for (_, spelling, uses) in self
            .variables()
            .filter(|(_, spelling, _)| is_truth(spelling))
        {
            let rules = self.program.rules;
            if rules.declarations == Declarations::Implicit
                && !uses.is_given
                && uses.written.is_none()
            {
                report.warn(|| {
                    let label = if rules.starts_at_zero { "this reads as 0" } else { "this has no value" };
                    let warning = Diagnostic::warning(format!("{} is a variable here, and not a truth", quoted(spelling)));
                    Some(warning.label(uses.read?, label).hint("a variable holds only numbers: write `1` or `0`; for a variable, choose another name"))
                });
            }
        }
    }

    /// A name that is only written, or only read as 0, and nearly spells another.
    fn near_misses(&self, report: &mut Report) {
        let updated = if self.program.shows_state {
            self.updated_in_loops()
        } else {
            HashMap::new()
        };
        let mut comparisons = 0;
        for (symbol, spelling, uses) in self.variables().filter(|(.., uses)| !uses.is_given) {
            let is_only_read = uses.written.is_none() && self.program.rules.starts_at_zero;
            // Where the state is the result, a variable that nothing reads is still shown.
            let is_only_written =
                uses.read.is_none() && (!self.program.shows_state || updated.contains_key(&symbol));
            if !is_only_read && !is_only_written {
                continue;
            }
            let is_result = self
                .program
                .result
                .as_ref()
                .is_some_and(|result| Some(result.span) == uses.read);
            let is_meant = |&(other, other_spelling, other_uses): &(Symbol, &str, Uses)| {
                let is_letter = spelling.chars().nth(1).is_none();
                let fits = match (is_only_read, updated.get(&symbol)) {
                    // `N` beside `n` is often an input.
                    (true, _) => {
                        other_uses.written.is_some()
                            && (!is_letter || is_result || other_uses.read.is_none())
                    }
                    (false, Some(operands)) => {
                        !is_letter && other_uses.written.is_some() && operands.contains(&other)
                    }
                    // Beside a name that is only read, it is that one which is in doubt.
                    (false, None) => {
                        other_uses.read.is_some()
                            && (other_uses.written.is_some() || other_uses.is_given)
                    }
                };
                other != symbol && fits && is_near(spelling, other_spelling)
            };
            let meant = self
                .variables()
                .inspect(|_| comparisons += 1)
                .find(is_meant);
            if let Some((_, other, other_uses)) = meant {
                report.warn_once_at(|| near_miss(spelling, uses, other, other_uses));
            }
            if comparisons > MOST_COMPARISONS {
                return;
            }
        }
    }

    /// For each variable that a loop computes, the variables that it is computed from.
    fn updated_in_loops(&self) -> HashMap<Symbol, Vec<Symbol>> {
        let mut updated: HashMap<Symbol, Vec<Symbol>> = HashMap::new();
        let mut loop_end = 0;
        each_statement(self.program, |statement| match &statement.kind {
            StatementKind::While(..) => loop_end = loop_end.max(statement.span.end),
            StatementKind::Assign(place, value)
                if statement.span.end <= loop_end
                    && matches!(value.kind, ExpressionKind::Chain(..)) =>
            {
                value.walk(&mut |part| {
                    if let ExpressionKind::Read(operand) = &part.kind {
                        updated
                            .entry(place.name.symbol)
                            .or_default()
                            .push(operand.name.symbol);
                    }
                });
            }
            _ => {}
        });
        updated
    }
}

fn near_miss(spelling: &str, uses: Uses, other: &str, other_uses: Uses) -> Option<Diagnostic> {
    let (name, meant) = (quoted(spelling), quoted(other));
    let (title, label, otherwise) = match uses.read {
        Some(_) => (
            format!("{name} is never given a value"),
            "this reads as 0",
            "give it a value first",
        ),
        None => (
            format!("{name} is never read"),
            "this is a variable of its own",
            "rename it",
        ),
    };
    let warning = Diagnostic::warning(title)
        .label(uses.first()?, label)
        .label(other_uses.first()?, "this is spelled almost the same");
    Some(warning.hint(format!(
        "did you mean {meant}? If {name} is meant, {otherwise}"
    )))
}

fn looks_of(spelling: &str) -> String {
    unicode_security::skeleton(&spelling.nfkc().collect::<String>()).collect()
}

fn is_near(word: &str, other: &str) -> bool {
    let length = word.chars().count();
    if length.abs_diff(other.chars().count()) > 2 || length > 64 {
        return false;
    }
    // `x1` beside `x2` or `x'`, and `sumA` beside `sumB`, are a series.
    fn stem(word: &str) -> &str {
        let without_number = word.trim_end_matches(|c: char| c.is_numeric() || c == '\'');
        match without_number.as_bytes() {
            [.., b'a'..=b'z', b'A'..=b'Z'] | [.., b'_', _] => {
                &without_number[..without_number.len() - 1]
            }
            _ => without_number,
        }
    }
    if stem(word) == stem(other) {
        return word.eq_ignore_ascii_case(other);
    }
    // Look-alikes have a warning of their own.
    if !(word.is_ascii() && other.is_ascii()) && looks_of(word) == looks_of(other) {
        return false;
    }
    let distance = strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase());
    let shorter = length.min(other.chars().count());
    distance <= usize::from(shorter >= 3) + usize::from(shorter >= 8)
        || (distance <= 2 && looks_of(word) == looks_of(other))
}
