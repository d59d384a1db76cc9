//! Works out what the dots stand for in an assertion's *series*, such as `1² + 2² + … + n²`.
//!
//! Some part of the last term is the index. Taking `n` for it makes the general term `k²`, and from
//! `k = 1` that gives `1²` and `2²`, as written. So the series is the sum of `k²` for `k` from 1 to `n`.
//! Each part of the last term is tried in this way, with each likely first index.
//!
//! A [`Claim`] is the syntax tree of what was written, and its *parts* are its subtrees. A
//! [`Polynomial`] is its value for the solver, in which `Terms::INDEX` is the `k`.

use std::ops::Range;

use comm_frontend::Diagnostic;
use comm_frontend::ast::Operator;
use comm_frontend::claim::{Claim, ClaimKind, Operation};
use comm_logic::{Function, Polynomial, Terms};

/// The values at which an index may begin, the likeliest first. The parts of the first term are
/// tried after these.
const FIRST_INDICES: [i32; 6] = [1, 0, 2, 3, -1, 4];

/// More terms beside the dots tell nothing more.
const MOST_WRITTEN_TERMS: usize = 8;

/// Each part of one term is tried with each part of another, so both are bounded.
const MOST_PARTS: usize = 24;

/// A term of a sum or a factor of a product, with the operator before it.
#[derive(Clone, Copy)]
pub(super) struct Operand<'c> {
    pub operator: Operator,
    pub claim: &'c Claim,
}

impl Operand<'_> {
    pub fn is_dots(&self) -> bool {
        matches!(self.claim.kind, ClaimKind::Dots)
    }
}

pub(super) struct Series {
    /// Which operands it is made of.
    pub operands: Range<usize>,
    /// A sum, or a factorial.
    pub function: Function,
    pub arguments: Vec<Polynomial>,
    /// A warning, if it could be read in another way.
    pub doubt: Option<Diagnostic>,
}

/// A sum or a factorial that fits the written terms, before it is known which operands it replaces.
struct Fit {
    function: Function,
    arguments: Vec<Polynomial>,
}

impl Fit {
    fn over(self, operands: Range<usize>) -> Series {
        Series {
            operands,
            function: self.function,
            arguments: self.arguments,
            doubt: None,
        }
    }
}

/// Reads a tree as a number. If a part is given, that stands for the index.
type Read<'r> = &'r dyn Fn(&Claim, Option<&Claim>) -> Option<Polynomial>;

/// The series around `operands[dots]`. `joining` is `+` or `·`.
pub(super) fn around(
    terms: &Terms<'_>,
    read: Read<'_>,
    joining: Operator,
    operands: &[Operand<'_>],
    dots: usize,
) -> Result<Series, Diagnostic> {
    let mut before = neighbours(operands[..dots].iter().rev(), joining);
    before.reverse();
    let after = neighbours(operands[dots + 1..].iter(), joining);
    if operands[dots].operator == joining && !before.is_empty() && !after.is_empty() {
        let fitter = Fitter {
            terms,
            read,
            joining,
            dots,
            before,
            after,
        };
        if let Some(mut series) = fitter.rising() {
            let after_dots = &operands[dots + 1..];
            series.doubt = doubt_of_end(after_dots).or(doubt_of_rule(&series, after_dots[0].claim));
            return Ok(series);
        }
        if let Some(series) = fitter.falling() {
            return Ok(series);
        }
    }
    if joining == Operator::Add
        && let Some(series) = unbracketed(read, operands, dots)
    {
        return Ok(series);
    }
    Err(no_rule(&operands[dots]))
}

/// `1 + 2 + … + n - 1` is a sum up to `n`, less 1, though its author may mean a sum up to `n - 1`.
fn doubt_of_end(after_dots: &[Operand<'_>]) -> Option<Diagnostic> {
    let [last, offset, ..] = after_dots else {
        return None;
    };
    if !is_offset(offset) {
        return None;
    }
    Some(
        Diagnostic::warning("this is not read as part of the last term")
            .label(offset.claim.span, "it is applied to the whole sum")
            .label(last.claim.span, "the sum ends with this")
            .hint("put the last term in parentheses, as in `1 + 2 + … + (n - 1)`"),
    )
}

/// `+ 1` or `- 1`
fn is_offset(operand: &Operand<'_>) -> bool {
    let is_literal = matches!(operand.claim.kind, ClaimKind::Integer(_));
    is_literal && matches!(operand.operator, Operator::Add | Operator::Subtract)
}

/// `a + 1 + … + b`, or `a + 1 + a + 2 + … + b - 1`: consecutive integers, whose terms lack their parentheses.
fn unbracketed(read: Read<'_>, operands: &[Operand<'_>], dots: usize) -> Option<Series> {
    if operands[dots].operator != Operator::Add {
        return None;
    }
    let mut start = dots.checked_sub(2)?;
    let mut first = with_offset(read, &operands[start..dots])?;
    while start >= 2 && with_offset(read, &operands[start - 2..start]) == Some(first.plus(-1)) {
        start -= 2;
        first = first.plus(-1);
    }
    // `a + a + 1 + … + b`
    if start >= 1 && without_offset(read, &operands[start - 1]) == Some(first.plus(-1)) {
        start -= 1;
        first = first.plus(-1);
    }

    let after = &operands[dots + 1..];
    let (last, end) = match after.get(..2).and_then(|pair| with_offset(read, pair)) {
        Some(last) => (last, dots + 3),
        None => (without_offset(read, after.first()?)?, dots + 2),
    };
    // Any other rule, such as that of `2a + 1 + … + 2b`, is too much of a guess.
    if !is_plain(&first) || !is_plain(&last) {
        return None;
    }
    let fit = Fit {
        function: Function::Sum,
        arguments: vec![Terms::INDEX.into(), first, last],
    };
    let mut series = fit.over(start..end);
    series.doubt = Some(
        Diagnostic::warning("this is read as the first term of the sum")
            .label(
                operands[start]
                    .claim
                    .span
                    .to(operands[start + 1].claim.span),
                "the terms count up from here",
            )
            .hint("for something plus a sum from 1, write `a + (1 + 2 + … + n)`"),
    );
    Some(series)
}

/// The value of the two operands `a + 1`.
fn with_offset(read: Read<'_>, pair: &[Operand<'_>]) -> Option<Polynomial> {
    let [base, offset] = pair else {
        return None;
    };
    let base = without_offset(read, base)?;
    if !is_offset(offset) || base.as_constant().is_some() {
        return None;
    }
    let amount = read(offset.claim, None)?;
    match offset.operator {
        Operator::Add => Some(base + &amount),
        _ => Some(base - &amount),
    }
}

fn without_offset(read: Read<'_>, operand: &Operand<'_>) -> Option<Polynomial> {
    if operand.operator != Operator::Add {
        return None;
    }
    read(operand.claim, None)
}

/// Whether it is a constant, or one atom (a name, or a function such as `|x|`) with a constant
/// added.
fn is_plain(term: &Polynomial) -> bool {
    term.as_constant().is_some() || term.without_constant().as_atom().is_some()
}

pub(super) fn no_rule(dots: &Operand<'_>) -> Diagnostic {
    Diagnostic::error("the terms around these dots show no rule")
        .label(dots.claim.span, "here")
        .hint("write the last term so that it shows the rule, as in `1 + 3 + … + (2n - 1)`")
}

/// The operands, going away from the dots, that could belong to the series.
fn neighbours<'o, 'c: 'o>(
    operands: impl Iterator<Item = &'o Operand<'c>>,
    joining: Operator,
) -> Vec<&'c Claim> {
    let mut claims = Vec::new();
    for operand in operands.take(MOST_WRITTEN_TERMS) {
        if operand.operator != joining || operand.is_dots() {
            break;
        }
        claims.push(operand.claim);
    }
    claims
}

struct Fitter<'f, 'b> {
    terms: &'f Terms<'b>,
    read: Read<'f>,
    joining: Operator,
    dots: usize,
    /// The terms on each side of the dots, in the order of the text. Neither is empty.
    before: Vec<&'f Claim>,
    after: Vec<&'f Claim>,
}

impl Fitter<'_, '_> {
    /// `1 + 2 + … + n`. Terms before it that do not fit, as in `s + 1 + 2 + … + n`, are left out.
    fn rising(&self) -> Option<Series> {
        // One written term fits nearly any rule, so it is believed only where there are no more.
        let fewest = self.before.len().min(2);
        for count in (fewest..=self.before.len()).rev() {
            let written = &self.before[self.before.len() - count..];
            if let Some(fit) = self.fit(written, self.after[0]) {
                return Some(fit.over(self.dots - count..self.dots + 2));
            }
        }
        None
    }

    /// `n + … + 2 + 1`, or `n + (n - 1) + … + 1`.
    fn falling(&self) -> Option<Series> {
        let written: Vec<&Claim> = self.after.iter().rev().copied().collect();
        let fit = self.fit(&written, self.before[0])?;
        match self.before[..] {
            [_] => {}
            [_, second] if (self.read)(second, None)? == self.last_term_but_one(&fit)? => {}
            _ => return None,
        }
        let operands = self.dots - self.before.len()..self.dots + 1 + self.after.len();
        Some(fit.over(operands))
    }

    fn last_term_but_one(&self, fit: &Fit) -> Option<Polynomial> {
        match (fit.function, &fit.arguments[..]) {
            (Function::Sum, [summand, _, last]) => {
                Some(self.terms.summand_at(summand, &last.plus(-1)))
            }
            (Function::Factorial, [last]) => Some(last.plus(-1)),
            _ => None,
        }
    }

    /// The series that begins with the `written` terms and ends with `last`.
    fn fit(&self, written: &[&Claim], last: &Claim) -> Option<Fit> {
        let mut values = Vec::new();
        for term in written {
            values.push((self.read)(term, None)?);
        }
        let mut first_indices = FIRST_INDICES.map(Polynomial::of).to_vec();
        for part in written[0].parts().into_iter().take(MOST_PARTS) {
            first_indices.extend((self.read)(part, None));
        }

        // The outermost part that fits gives the plainest general term.
        let mut indices = last.parts();
        indices.reverse();
        // With one written term any part fits, and a name is the likeliest to be meant.
        if written.len() == 1 {
            indices.sort_by_key(|part| !matches!(part.kind, ClaimKind::Name(_)));
        }
        // In `2^0 + 2^1 + … + 2^n` the whole of `2^n` fits as an index that runs 1, 2, 3. But an
        // operation that the first term has too is part of the rule.
        indices.sort_by_key(|part| shares_operation(part, written[0]));
        indices.truncate(MOST_PARTS);
        indices
            .into_iter()
            .find_map(|index| self.fit_index(index, last, &first_indices, &values))
    }

    fn fit_index(
        &self,
        index: &Claim,
        last: &Claim,
        first_indices: &[Polynomial],
        values: &[Polynomial],
    ) -> Option<Fit> {
        let general_term = (self.read)(last, Some(index))?;
        let first_index = first_indices
            .iter()
            .find(|first| self.begins_with(&general_term, first, values))?;
        let last_index = (self.read)(index, None)?;
        if self.joining == Operator::Add {
            let arguments = vec![general_term, first_index.clone(), last_index];
            return Some(Fit {
                function: Function::Sum,
                arguments,
            });
        }
        // The one product that the logic knows is the factorial.
        let begins_low = *first_index == Polynomial::of(1) || *first_index == Polynomial::of(2);
        if general_term == Terms::INDEX.into() && begins_low {
            return Some(Fit {
                function: Function::Factorial,
                arguments: vec![last_index],
            });
        }
        None
    }

    fn begins_with(
        &self,
        general_term: &Polynomial,
        first_index: &Polynomial,
        values: &[Polynomial],
    ) -> bool {
        for (offset, value) in values.iter().enumerate() {
            if self
                .terms
                .summand_at(general_term, &first_index.plus(offset))
                != *value
            {
                return false;
            }
        }
        true
    }
}

/// Whether `part` is a power, a factorial or the like, and `term` has the same operation somewhere.
fn shares_operation(part: &Claim, term: &Claim) -> bool {
    let ClaimKind::Apply(operation, _) = &part.kind else {
        return false;
    };
    let mut parts = term.parts().into_iter();
    parts.any(|inner| matches!(&inner.kind, ClaimKind::Apply(other, _) if other == operation))
}

/// `1 + 2 + … + 2^n` is read as counting up by ones, though its author may mean it to double.
fn doubt_of_rule(series: &Series, last: &Claim) -> Option<Diagnostic> {
    let counts_by_ones = series.arguments[0] == Terms::INDEX.into();
    let grows_fast = matches!(
        last.kind,
        ClaimKind::Apply(Operation::Power | Operation::Factorial, _)
    );
    if !counts_by_ones || !grows_fast {
        return None;
    }
    Some(
        Diagnostic::warning("these terms are read as counting up by ones")
            .label(last.span, "up to this")
            .hint("for another rule, write a third term, as in `1 + 2 + 4 + … + 2^n`"),
    )
}
