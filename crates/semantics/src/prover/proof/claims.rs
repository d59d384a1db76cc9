//! From an assertion's tree to a formula.

use comm_frontend::Diagnostic;
use comm_frontend::ast::{Operator, Precedence};
use comm_frontend::claim::{Claim, ClaimKind, Operation};
use comm_logic::{Atom, Formula, Function, Polynomial, Terms};

/// `⇔` doubles a formula, so its size is checked.
const MOST_COMPARISONS: usize = 5000;

pub(crate) type Meaning<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub(crate) struct Reader<'r, 'b> {
    pub terms: &'r Terms<'b>,
    pub text: &'r str,
    pub names: &'r dyn Fn(&str) -> Option<Atom>,
    /// In a sum's last term, the part that stands for the index.
    pub index: Option<&'r Claim>,
}

pub(crate) fn arithmetic(
    terms: &Terms<'_>,
    operator: Operator,
    x: Polynomial,
    y: Polynomial,
) -> Polynomial {
    match operator {
        Operator::Add => x + &y,
        Operator::Subtract => x - &y,
        Operator::Multiply => terms.product(&x, &y),
        Operator::Divide => terms.apply(Function::Quotient, vec![x, y]),
        _ => terms.apply(Function::Remainder, vec![x, y]),
    }
}

pub(crate) fn comparison(operator: Operator, x: &Polynomial, y: &Polynomial) -> Formula {
    match operator {
        Operator::Equal => Formula::equal(x, y),
        Operator::NotEqual => !&Formula::equal(x, y),
        Operator::Less => Formula::less(x, y),
        Operator::LessOrEqual => Formula::at_most(x, y),
        Operator::Greater => Formula::less(y, x),
        _ => Formula::at_most(y, x),
    }
}

impl Reader<'_, '_> {
    pub fn formula(&self, claim: &Claim) -> Meaning<Formula> {
        Ok(match &claim.kind {
            ClaimKind::Truth(truth) => Formula::Truth(*truth),
            ClaimKind::Apply(Operation::Not, operands) => !&self.formula(&operands[0])?,
            ClaimKind::Apply(Operation::Implies, operands) => self
                .formula(&operands[0])?
                .implies(&self.formula(&operands[1])?),
            ClaimKind::Apply(Operation::Iff, operands) => {
                let both = self
                    .formula(&operands[0])?
                    .iff(&self.formula(&operands[1])?);
                if both.comparisons().len() > MOST_COMPARISONS {
                    return Err(Diagnostic::error("this assertion has too many nested `⇔`")
                        .label(claim.span, "here"));
                }
                both
            }
            ClaimKind::Chain(first, links) if links[0].0.precedence() == Precedence::Comparison => {
                let mut left = self.term(first)?;
                let mut parts = Vec::new();
                for (operator, operand) in links {
                    let right = self.term(operand)?;
                    parts.push(comparison(*operator, &left, &right));
                    left = right;
                }
                Formula::all(parts)
            }
            ClaimKind::Chain(first, links) if links[0].0.precedence() < Precedence::Comparison => {
                let operands =
                    std::iter::once(&**first).chain(links.iter().map(|(_, operand)| operand));
                let parts: Vec<Formula> = operands
                    .map(|operand| self.formula(operand))
                    .collect::<Meaning<_>>()?;
                if links[0].0 == Operator::And {
                    Formula::all(parts)
                } else {
                    Formula::any(parts)
                }
            }
            _ => {
                let error = Diagnostic::error("this assertion has a number where a truth belongs")
                    .label(claim.span, "this is a number");
                return Err(error.hint("compare it with something, as in `x = 0`"));
            }
        })
    }

    pub fn term(&self, claim: &Claim) -> Meaning<Polynomial> {
        let spelling = |claim: &Claim| self.text[claim.span.range()].replace(' ', "");
        if self
            .index
            .is_some_and(|index| spelling(index) == spelling(claim))
        {
            return Ok(Terms::INDEX.into());
        }
        match &claim.kind {
            ClaimKind::Integer(value) => Ok(Polynomial::of(value.clone())),
            ClaimKind::Name(name) => (self.names)(name).map(Polynomial::from).ok_or_else(|| {
                Diagnostic::error(format!("`{name}` is not a variable")).label(claim.span, "here")
            }),
            ClaimKind::Chain(first, links) if links[0].0.precedence() > Precedence::Comparison => {
                let neutral = if links[0].0.precedence() == Precedence::Sum {
                    Operator::Add
                } else {
                    Operator::Multiply
                };
                let operands: Vec<_> = std::iter::once((neutral, &**first))
                    .chain(links.iter().map(|(operator, it)| (*operator, it)))
                    .collect();
                self.chain(neutral, &operands)
            }
            ClaimKind::Apply(operation, operands)
                if !matches!(
                    operation,
                    Operation::Not | Operation::Implies | Operation::Iff
                ) =>
            {
                let operands: Vec<Polynomial> = operands
                    .iter()
                    .map(|operand| self.term(operand))
                    .collect::<Meaning<_>>()?;
                Ok(self.applied(*operation, operands))
            }
            ClaimKind::Dots => Err(
                Diagnostic::error("`…` stands only between the terms of a sum")
                    .label(claim.span, "here")
                    .hint("write `1 + 2 + … + n`"),
            ),
            _ => Err(
                Diagnostic::error("this assertion has a truth where a number belongs")
                    .label(claim.span, "this is true or false"),
            ),
        }
    }

    fn applied(&self, operation: Operation, mut operands: Vec<Polynomial>) -> Polynomial {
        let function = match operation {
            Operation::Negate => return -&operands[0],
            Operation::Power => Function::Power,
            Operation::Factorial => Function::Factorial,
            Operation::Abs => Function::Abs,
            Operation::Min => Function::Min,
            Operation::Max => Function::Max,
            _ => Function::Gcd,
        };
        let further = operands.split_off(operands.len().min(2));
        further
            .into_iter()
            .fold(self.terms.apply(function, operands), |so_far, next| {
                self.terms.apply(function, vec![so_far, next])
            })
    }

    /// `operands` are the terms of a sum or the factors of a product, as `joining` says.
    fn chain(&self, joining: Operator, operands: &[(Operator, &Claim)]) -> Meaning<Polynomial> {
        let mut total = Polynomial::of(joining == Operator::Multiply);
        let mut rest = operands;
        while let Some(dots) = rest
            .iter()
            .position(|(_, operand)| matches!(operand.kind, ClaimKind::Dots))
        {
            let (covered, series) = self.series(joining, rest, dots)?;
            total = arithmetic(
                self.terms,
                joining,
                self.folded(total, &rest[..covered.start])?,
                series,
            );
            rest = &rest[covered.end..];
        }
        self.folded(total, rest)
    }

    fn folded(&self, start: Polynomial, operands: &[(Operator, &Claim)]) -> Meaning<Polynomial> {
        operands
            .iter()
            .try_fold(start, |total, (operator, operand)| {
                Ok(arithmetic(
                    self.terms,
                    *operator,
                    total,
                    self.term(operand)?,
                ))
            })
    }
}
