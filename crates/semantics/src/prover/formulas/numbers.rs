//! Turns the syntax tree of a number in an assertion, a [`Claim`], into a *term*: a [`Polynomial`]
//! for the solver, in which each name is an [`Atom`].
//!
//! The tree keeps `a + b - c` as a *chain*: `a`, and the *links* `+ b` and `- c`. A chain with
//! dots, `1 + 2 + … + n`, has a *series*, whose *index* is the variable that counts its terms. Each
//! place that may have a value only by a *convention* of ours, such as that `x / 0` is 0, is noted.

use comm_frontend::ast::{Operator, Precedence};
use comm_frontend::claim::{Claim, ClaimKind, Operation};
use comm_frontend::{Diagnostic, Span};
use comm_logic::{Atom, Formula, Function, Integer, Polynomial, Terms};

use super::conventions::Convention;
use super::operators::arithmetic;
use super::series::{self, Operand};

pub(super) type Links = [(Operator, Claim)];

pub(super) struct Numbers<'n, 'b> {
    pub terms: &'n Terms<'b>,
    /// The text in which the tree's spans lie.
    pub text: &'n str,
    names: &'n dyn Fn(&str) -> Option<Atom>,
    /// While the last term of a series is read, the part of it that stands for the index.
    index: Option<&'n Claim>,
    /// The places that may need a convention, in all that has been read so far.
    pub conventions: Vec<Convention>,
    /// Warnings of what could be read in two ways. They matter only if the reading is not proved.
    pub doubts: Vec<Diagnostic>,
    /// Warnings of what is hardly ever meant as it is read.
    pub warnings: Vec<Diagnostic>,
}

impl<'n, 'b> Numbers<'n, 'b> {
    pub fn new(
        terms: &'n Terms<'b>,
        text: &'n str,
        names: &'n dyn Fn(&str) -> Option<Atom>,
    ) -> Self {
        Self {
            terms,
            text,
            names,
            index: None,
            conventions: Vec::new(),
            doubts: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn term(&mut self, claim: &Claim) -> Result<Polynomial, Diagnostic> {
        if let Some(index) = self.index
            && self.spelling(index) == self.spelling(claim)
        {
            return Ok(Terms::INDEX.into());
        }
        match &claim.kind {
            ClaimKind::Integer(value) => Ok(Polynomial::of(value.clone())),
            ClaimKind::Name(name) => match (self.names)(name) {
                Some(atom) => Ok(atom.into()),
                None => Err(Diagnostic::error(format!("`{name}` is not a variable"))
                    .label(claim.span, "here")),
            },
            ClaimKind::Chain(first, links) if precedence(links) > Precedence::Comparison => {
                let joining = if precedence(links) == Precedence::Sum {
                    Operator::Add
                } else {
                    Operator::Multiply
                };
                self.joined(joining, &operands_of(joining, first, links))
            }
            ClaimKind::Apply(operation, operands) => {
                self.application(*operation, operands, claim.span)
            }
            ClaimKind::Dots => Err(
                Diagnostic::error("`…` stands only between the terms of a sum")
                    .label(claim.span, "here")
                    .hint("write `1 + 2 + … + n`"),
            ),
            ClaimKind::Truth(_) | ClaimKind::Chain(..) => Err(truth_for_number(claim.span)),
        }
    }

    /// Its text without spaces.
    pub fn spelling(&self, claim: &Claim) -> String {
        self.text[claim.span.range()].replace(' ', "")
    }

    fn application(
        &mut self,
        operation: Operation,
        operands: &[Claim],
        span: Span,
    ) -> Result<Polynomial, Diagnostic> {
        let function = match operation {
            Operation::Power if operands.iter().any(Claim::is_truth) => {
                return Err(caret_for_and(span));
            }
            Operation::Power => Function::Power,
            Operation::Factorial => Function::Factorial,
            Operation::Abs => Function::Abs,
            Operation::Min => Function::Min,
            Operation::Max => Function::Max,
            Operation::Gcd => Function::Gcd,
            Operation::Negate => return Ok(-&self.term(&operands[0])?),
            Operation::Floor | Operation::Ceiling => return self.rounded(operation, &operands[0]),
            Operation::SquareRoot | Operation::CubeRoot => return Err(misplaced_root(span)),
            Operation::Even
            | Operation::Odd
            | Operation::Divides
            | Operation::Not
            | Operation::Implies
            | Operation::Iff => {
                return Err(truth_for_number(span));
            }
        };
        let mut arguments = Vec::new();
        for operand in operands {
            arguments.push(self.term(operand)?);
        }
        self.conventions
            .extend(Convention::of(function, &arguments, span));

        // `max(a, b, c)` is `max(max(a, b), c)`.
        let further = arguments.split_off(arguments.len().min(2));
        let mut value = self.terms.apply(function, arguments);
        for argument in further {
            value = self.terms.apply(function, vec![value, argument]);
        }
        Ok(value)
    }

    /// In `⌊a / b⌋` and `⌈a / b⌉` the division is exact, so the truncated quotient may be off by 1.
    fn rounded(&mut self, rounding: Operation, fraction: &Claim) -> Result<Polynomial, Diagnostic> {
        if !has_division(fraction) {
            return self.term(fraction);
        }
        let not_a_fraction = || {
            Diagnostic::error("only one fraction or one root can be rounded")
                .label(fraction.span, "here")
                .hint("bring it into the form `⌊(a + b) / c⌋`")
        };
        let ClaimKind::Chain(first, links) = &fraction.kind else {
            return Err(not_a_fraction());
        };
        let [earlier @ .., (Operator::Divide, divisor)] = &links[..] else {
            return Err(not_a_fraction());
        };
        let factors = operands_of(Operator::Multiply, first, earlier);
        let is_nested = factors
            .iter()
            .any(|factor| factor.operator == Operator::Divide || has_division(factor.claim));
        if is_nested || has_division(divisor) {
            return Err(not_a_fraction());
        }

        let arguments = vec![
            self.joined(Operator::Multiply, &factors)?,
            self.term(divisor)?,
        ];
        self.conventions.extend(Convention::of(
            Function::Quotient,
            &arguments,
            fraction.span,
        ));
        let quotient = self.terms.apply(Function::Quotient, arguments.clone());
        let remainder = self.terms.apply(Function::Remainder, arguments.clone());
        // The remainder times the divisor has the sign of the fraction that truncation cuts off.
        let cut_off = self.terms.product(&remainder, &arguments[1]);
        let zero = Polynomial::of(0);
        Ok(match rounding {
            Operation::Floor => self.terms.choice(
                &Formula::less(&cut_off, &zero),
                &quotient.plus(-1),
                &quotient,
            ),
            _ => self.terms.choice(
                &Formula::less(&zero, &cut_off),
                &quotient.plus(1),
                &quotient,
            ),
        })
    }

    /// A sum or a product, as `joining` says. Each `…` makes one series of the operands around it, and the
    /// others are applied from the left.
    pub fn joined(
        &mut self,
        joining: Operator,
        operands: &[Operand<'_>],
    ) -> Result<Polynomial, Diagnostic> {
        let mut total = Polynomial::of(if joining == Operator::Add { 0 } else { 1 });
        let mut rest = operands;
        while let Some(dots) = rest.iter().position(Operand::is_dots) {
            // A series inside the last term of another would need a second index.
            if self.index.is_some() {
                return Err(series::no_rule(&rest[dots]));
            }
            let read = |claim: &Claim, index: Option<&Claim>| {
                let mut reader = Numbers::new(self.terms, self.text, self.names);
                reader.index = index;
                reader.term(claim).ok()
            };
            let series = series::around(self.terms, &read, joining, rest, dots)?;
            let span = rest[series.operands.start]
                .claim
                .span
                .to(rest[series.operands.end - 1].claim.span);
            self.conventions
                .extend(Convention::of(series.function, &series.arguments, span));
            self.doubts.extend(series.doubt);

            total = self.applied_in_turn(total, &rest[..series.operands.start])?;
            let value = self.terms.apply(series.function, series.arguments);
            total = arithmetic(self.terms, joining, total, value);
            rest = &rest[series.operands.end..];
        }
        self.applied_in_turn(total, rest)
    }

    fn applied_in_turn(
        &mut self,
        mut total: Polynomial,
        operands: &[Operand<'_>],
    ) -> Result<Polynomial, Diagnostic> {
        for (position, operand) in operands.iter().enumerate() {
            let value = self.term(operand.claim)?;
            if operand.operator == Operator::Divide {
                let is_coefficient = operands
                    .get(position + 1)
                    .is_some_and(|next| next.operator == Operator::Multiply);
                let span = operands[0].claim.span.to(operand.claim.span);
                if let Some(quotient) = inexact_quotient(&total, &value)
                    && (is_coefficient || quotient.is_zero())
                {
                    self.warnings.push(truncated_fraction(span, &quotient));
                }
            }
            let division = match operand.operator {
                Operator::Divide => Some(Function::Quotient),
                Operator::Remainder => Some(Function::Remainder),
                _ => None,
            };
            if let Some(division) = division {
                let arguments = [total.clone(), value.clone()];
                self.conventions
                    .extend(Convention::of(division, &arguments, operand.claim.span));
            }
            total = arithmetic(self.terms, operand.operator, total, value);
        }
        Ok(total)
    }
}

/// The first operand gets `joining` as its operator.
pub(super) fn operands_of<'c>(
    joining: Operator,
    first: &'c Claim,
    links: &'c Links,
) -> Vec<Operand<'c>> {
    let mut operands = vec![Operand {
        operator: joining,
        claim: first,
    }];
    for (operator, claim) in links {
        operands.push(Operand {
            operator: *operator,
            claim,
        });
    }
    operands
}

/// The precedence of a chain, which all its operators share.
pub(super) fn precedence(links: &Links) -> Precedence {
    let (operator, _) = &links[0];
    operator.precedence()
}

fn has_division(claim: &Claim) -> bool {
    claim.parts().into_iter().any(|part| match &part.kind {
        ClaimKind::Chain(_, links) => links
            .iter()
            .any(|(operator, _)| *operator == Operator::Divide),
        _ => false,
    })
}

fn truth_for_number(span: Span) -> Diagnostic {
    Diagnostic::error("this assertion has a truth where a number belongs")
        .label(span, "this is true or false")
}

pub(super) fn caret_for_and(span: Span) -> Diagnostic {
    Diagnostic::error("`^` is a power, and cannot join two formulas")
        .label(span, "here")
        .hint("write `and`, `∧` or `/\\`")
}

pub(super) fn misplaced_root(span: Span) -> Diagnostic {
    Diagnostic::error("a root can only be compared with an integer")
        .label(span, "here it is part of a larger term")
        .hint("write it alone on one side, as in `r ≤ √n < r + 1` or `r = ⌊√n⌋`")
}

/// `None` unless both are numbers, and the division leaves a remainder.
fn inexact_quotient(dividend: &Polynomial, divisor: &Polynomial) -> Option<Integer> {
    let dividend = dividend.as_constant()?;
    let divisor = divisor.as_constant()?;
    if divisor.is_zero() || (&dividend % &divisor).is_zero() {
        return None;
    }
    Some(dividend / divisor)
}

/// The `1/2` of `1/2·n·(n + 1)`.
fn truncated_fraction(span: Span, quotient: &Integer) -> Diagnostic {
    Diagnostic::warning("there are no fractions: `/` divides integers, and drops the remainder")
        .label(span, format!("this is {quotient}"))
        .hint("divide last, as in `n·(n + 1) / 2`, or multiply both sides")
}
