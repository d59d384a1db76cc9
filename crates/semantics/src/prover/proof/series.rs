//! What the dots in `1² + 2² + … + n²` stand for.
//!
//! Some part of the last term is the index. It is the one for which the first terms come out as written.

use std::ops::Range;

use comm_frontend::Diagnostic;
use comm_frontend::ast::Operator;
use comm_frontend::claim::{Claim, ClaimKind};
use comm_logic::{Function, Polynomial, Terms};

use super::claims::{Meaning, Reader};

const FIRST_INDICES: [i32; 6] = [1, 0, 2, 3, -1, 4];

/// More terms before the dots tell nothing more.
const MOST_GIVEN: usize = 8;
const MOST_PARTS: usize = 24;

impl Reader<'_, '_> {
    /// The operands around `dots` that belong to the series, and its value.
    pub(super) fn series(
        &self,
        joining: Operator,
        operands: &[(Operator, &Claim)],
        dots: usize,
    ) -> Meaning<(Range<usize>, Polynomial)> {
        let is_plain = |(operator, operand): &&(Operator, &Claim)| {
            *operator == joining && !matches!(operand.kind, ClaimKind::Dots)
        };
        let before: Vec<&Claim> = operands[..dots]
            .iter()
            .rev()
            .take_while(is_plain)
            .take(MOST_GIVEN)
            .map(|(_, it)| *it)
            .collect();
        let after: Vec<&Claim> = operands[dots + 1..]
            .iter()
            .take_while(is_plain)
            .take(MOST_GIVEN)
            .map(|(_, it)| *it)
            .collect();
        let is_readable = operands[dots].0 == joining
            && self.index.is_none()
            && !before.is_empty()
            && !after.is_empty();
        // One given term fits nearly anything, so it is believed only where no more are written.
        let fewest = |given: &[&Claim]| given.len().min(2);
        let reading = || {
            let rising = (fewest(&before)..=before.len()).rev().find_map(|count| {
                let series =
                    self.fitted(joining, before[..count].iter().rev().copied(), after[0])?;
                Some((dots - count..dots + 2, series))
            });
            rising.or_else(|| {
                let series = self.fitted(
                    joining,
                    after.iter().rev().copied(),
                    before[before.len() - 1],
                )?;
                let is_falling = before.len() == 1
                    || self.term(before[before.len() - 2]).ok()? == self.previous_term(&series)?;
                (is_falling && before.len() <= 2)
                    .then_some((dots - before.len()..dots + 1 + after.len(), series))
            })
        };
        is_readable.then(reading).flatten().ok_or_else(|| {
            Diagnostic::error("the terms around these dots show no rule")
                .label(operands[dots].1.span, "here")
                .hint("write the last term so that it shows the rule, as in `1 + 3 + … + (2n - 1)`")
        })
    }

    /// The series' last term but one.
    fn previous_term(&self, series: &Polynomial) -> Option<Polynomial> {
        match &*self.terms.kind(series.as_atom()?) {
            comm_logic::Kind::Apply(Function::Sum, parts) => {
                Some(self.terms.summand_at(&parts[0], &parts[2].plus(-1)))
            }
            comm_logic::Kind::Apply(_, parts) => Some(parts[0].plus(-1)),
            _ => None,
        }
    }

    /// The series that begins with `given` and ends with `last`.
    fn fitted<'c>(
        &self,
        joining: Operator,
        given: impl Iterator<Item = &'c Claim>,
        last: &Claim,
    ) -> Option<Polynomial> {
        let given: Vec<&Claim> = given.collect();
        let values: Vec<Polynomial> = given
            .iter()
            .map(|term| self.term(term).ok())
            .collect::<Option<_>>()?;
        let written = given[0]
            .parts()
            .into_iter()
            .take(MOST_PARTS)
            .filter_map(|part| self.term(part).ok());
        let firsts: Vec<Polynomial> = FIRST_INDICES
            .into_iter()
            .map(Polynomial::of)
            .chain(written)
            .collect();
        let mut indices = last.parts();
        // The outermost part that fits gives the plainest summand.
        indices.reverse();
        if given.len() == 1 {
            indices.sort_by_key(|part| !matches!(part.kind, ClaimKind::Name(_)));
        }
        indices.into_iter().take(MOST_PARTS).find_map(|index| {
            let summand = Reader {
                index: Some(index),
                ..*self
            }
            .term(last)
            .ok()?;
            let fits = |first: &&Polynomial| {
                (0..)
                    .zip(&values)
                    .all(|(at, value)| self.terms.summand_at(&summand, &first.plus(at)) == *value)
            };
            let first = firsts.iter().find(fits)?;
            let end = self.term(index).ok()?;
            if joining == Operator::Add {
                return Some(
                    self.terms
                        .apply(Function::Sum, vec![summand, first.clone(), end]),
                );
            }
            let is_factorial = summand == Terms::INDEX.into()
                && [Polynomial::of(1), Polynomial::of(2)].contains(first);
            is_factorial.then(|| self.terms.apply(Function::Factorial, vec![end]))
        })
    }
}
