//! From an assertion's tree to a formula.
//!
//! The parser does not tell numbers from truths, so that is done here: `formula` reads a tree
//! where a truth belongs, and `term` reads one where a number belongs.

use comm_frontend::Diagnostic;
use comm_frontend::ast::{Operator, Precedence};
use comm_frontend::claim::{Claim, ClaimKind, Operation};
use comm_logic::{Atom, Formula, Function, Polynomial, Terms};

use super::operators::{arithmetic, comparison};
use super::series::{self, Operand};

/// Each `⇔` doubles a formula, so a short text could otherwise fill any memory.
const MOST_COMPARISONS: usize = 5000;

type Links = [(Operator, Claim)];

#[derive(Clone, Copy)]
pub(crate) struct Reader<'r, 'b> {
    terms: &'r Terms<'b>,
    /// The text in which the tree's spans lie.
    text: &'r str,
    names: &'r dyn Fn(&str) -> Option<Atom>,
    /// While the last term of a series is read, the part of it that stands for the index.
    index: Option<&'r Claim>,
}

impl<'r, 'b> Reader<'r, 'b> {
    pub fn new(
        terms: &'r Terms<'b>,
        text: &'r str,
        names: &'r dyn Fn(&str) -> Option<Atom>,
    ) -> Self {
        Self {
            terms,
            text,
            names,
            index: None,
        }
    }

    pub fn formula(&self, claim: &Claim) -> Result<Formula, Diagnostic> {
        match &claim.kind {
            ClaimKind::Truth(truth) => Ok(Formula::Truth(*truth)),
            ClaimKind::Apply(Operation::Not, operands) => Ok(!&self.formula(&operands[0])?),
            ClaimKind::Apply(Operation::Implies, operands) => {
                let premise = self.formula(&operands[0])?;
                Ok(premise.implies(&self.formula(&operands[1])?))
            }
            ClaimKind::Apply(Operation::Iff, operands) => self.equivalence(claim, operands),
            ClaimKind::Chain(first, links) if precedence(links) == Precedence::Comparison => {
                self.comparisons(first, links)
            }
            ClaimKind::Chain(first, links) if precedence(links) < Precedence::Comparison => {
                self.connectives(first, links)
            }
            _ => Err(
                Diagnostic::error("this assertion has a number where a truth belongs")
                    .label(claim.span, "this is a number")
                    .hint("compare it with something, as in `x = 0`"),
            ),
        }
    }

    fn equivalence(&self, claim: &Claim, sides: &[Claim]) -> Result<Formula, Diagnostic> {
        let left = self.formula(&sides[0])?;
        let both_ways = left.iff(&self.formula(&sides[1])?);
        if both_ways.comparisons().len() > MOST_COMPARISONS {
            let error = Diagnostic::error("this assertion has too many nested `⇔`");
            return Err(error.label(claim.span, "here"));
        }
        Ok(both_ways)
    }

    /// As in mathematics, `0 ≤ r < d` is `0 ≤ r ∧ r < d`.
    fn comparisons(&self, first: &Claim, links: &Links) -> Result<Formula, Diagnostic> {
        let mut left = self.term(first)?;
        let mut parts = Vec::new();
        for (operator, operand) in links {
            let right = self.term(operand)?;
            parts.push(comparison(*operator, &left, &right));
            left = right;
        }
        Ok(Formula::all(parts))
    }

    fn connectives(&self, first: &Claim, links: &Links) -> Result<Formula, Diagnostic> {
        let mut parts = vec![self.formula(first)?];
        for (_, operand) in links {
            parts.push(self.formula(operand)?);
        }
        match links {
            [(Operator::And, _), ..] => Ok(Formula::all(parts)),
            _ => Ok(Formula::any(parts)),
        }
    }

    fn term(&self, claim: &Claim) -> Result<Polynomial, Diagnostic> {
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
                self.sum_or_product(first, links)
            }
            ClaimKind::Apply(Operation::Negate, operands) => Ok(-&self.term(&operands[0])?),
            ClaimKind::Apply(operation, operands)
                if let Some(function) = function_of(*operation) =>
            {
                self.application(function, operands)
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

    fn spelling(&self, claim: &Claim) -> String {
        self.text[claim.span.range()].replace(' ', "")
    }

    /// `max(a, b, c)` is `max(max(a, b), c)`.
    fn application(
        &self,
        function: Function,
        operands: &[Claim],
    ) -> Result<Polynomial, Diagnostic> {
        let mut arguments = Vec::new();
        for operand in operands {
            arguments.push(self.term(operand)?);
        }
        let further = arguments.split_off(arguments.len().min(2));
        let mut value = self.terms.apply(function, arguments);
        for argument in further {
            value = self.terms.apply(function, vec![value, argument]);
        }
        Ok(value)
    }

    /// Each `…` makes one series of the operands around it. The others are applied from the left.
    fn sum_or_product(&self, first: &Claim, links: &Links) -> Result<Polynomial, Diagnostic> {
        let is_sum = precedence(links) == Precedence::Sum;
        let joining = if is_sum {
            Operator::Add
        } else {
            Operator::Multiply
        };
        let mut total = Polynomial::of(if is_sum { 0 } else { 1 });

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

        let mut rest = &operands[..];
        while let Some(dots) = rest.iter().position(Operand::is_dots) {
            // A series inside the last term of another would need a second index.
            if self.index.is_some() {
                return Err(series::no_rule(&rest[dots]));
            }
            let read =
                |claim: &Claim, index: Option<&Claim>| Reader { index, ..*self }.term(claim).ok();
            let series = series::around(self.terms, &read, joining, rest, dots)?;
            total = self.applied_in_turn(total, &rest[..series.operands.start])?;
            total = arithmetic(self.terms, joining, total, series.value);
            rest = &rest[series.operands.end..];
        }
        self.applied_in_turn(total, rest)
    }

    fn applied_in_turn(
        &self,
        mut total: Polynomial,
        operands: &[Operand<'_>],
    ) -> Result<Polynomial, Diagnostic> {
        for operand in operands {
            let value = self.term(operand.claim)?;
            total = arithmetic(self.terms, operand.operator, total, value);
        }
        Ok(total)
    }
}

/// All the operators of a chain have the same.
fn precedence(links: &Links) -> Precedence {
    let (operator, _) = &links[0];
    operator.precedence()
}

fn function_of(operation: Operation) -> Option<Function> {
    match operation {
        Operation::Power => Some(Function::Power),
        Operation::Factorial => Some(Function::Factorial),
        Operation::Abs => Some(Function::Abs),
        Operation::Min => Some(Function::Min),
        Operation::Max => Some(Function::Max),
        Operation::Gcd => Some(Function::Gcd),
        Operation::Negate | Operation::Not | Operation::Implies | Operation::Iff => None,
    }
}
