//! Turns an assertion's syntax tree, a [`Claim`], into a [`Formula`] for the solver.
//!
//! The parser does not tell numbers from truths, so that is done here: this file reads a tree where a
//! truth belongs, and `numbers` reads one where a number belongs.
//!
//! A *term* is a number in the solver's logic, and an *atom* is a name there. The *conjuncts* of
//! `a ∧ b` are `a` and `b`. A *convention* is a value that we give to what mathematics leaves
//! undefined, such as `x / 0`. A [`Truth`] has an assertion's meaning both with the conventions and
//! without them.

use comm_frontend::ast::{Operator, Precedence};
use comm_frontend::claim::{Claim, ClaimKind, Operation};
use comm_frontend::{Diagnostic, Span};
use comm_logic::{Atom, Formula, Function, Polynomial, Terms};

use super::conventions::{Convention, Truth};
use super::numbers::{Links, Numbers, caret_for_and, misplaced_root, operands_of, precedence};
use super::operators::comparison;
use super::roots::{Degree, Root, Rounding};
use super::series::Operand;

/// Each `⇔` doubles a formula, so a short text could otherwise fill any memory.
const MOST_COMPARISONS: usize = 5000;

/// All that is learnt from one assertion's tree.
pub(crate) struct Reading {
    pub truth: Truth,
    /// Its outermost parts that must all hold, as they were written.
    pub conjuncts: Vec<Conjunct>,
    pub conventions: Vec<Convention>,
    /// Warnings of what could be read in two ways. They matter only if the reading is not proved.
    pub doubts: Vec<Diagnostic>,
    /// Warnings of what is hardly ever meant as it is read.
    pub warnings: Vec<Diagnostic>,
}

impl Reading {
    /// Adds a conjunct that was not written, and needs no convention.
    pub fn add_conjunct(&mut self, formula: Formula) {
        self.truth = Truth::all(&[self.truth.clone(), Truth::of(formula, &Formula::TRUE)]);
    }
}

pub(crate) struct Conjunct {
    pub span: Span,
    pub formula: Formula,
    /// Whether it is made of `true` and `false` alone, and so is plainly meant to be constant.
    pub is_literal: bool,
    /// The `P` of `P ⇒ Q`.
    pub premise: Option<Premise>,
}

pub(crate) struct Premise {
    pub span: Span,
    pub formula: Formula,
}

/// `names` finds each name's atom, and `is_variable` says if that is a variable of the program.
pub(crate) fn read(
    terms: &Terms<'_>,
    text: &str,
    claim: &Claim,
    names: &dyn Fn(&str) -> Option<Atom>,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Reading, Diagnostic> {
    let mut reader = Reader {
        numbers: Numbers::new(terms, text, names),
        is_variable,
        conjuncts: Vec::new(),
    };
    let truth = reader.conjunction(claim)?;
    let Numbers {
        conventions,
        doubts,
        warnings,
        ..
    } = reader.numbers;
    Ok(Reading {
        truth,
        conjuncts: reader.conjuncts,
        conventions,
        doubts,
        warnings,
    })
}

struct Reader<'r, 'b> {
    numbers: Numbers<'r, 'b>,
    is_variable: &'r dyn Fn(&str) -> bool,
    conjuncts: Vec<Conjunct>,
}

/// One side of a comparison: a term, and perhaps a root that is added to it.
struct Side {
    span: Span,
    term: Polynomial,
    root: Option<Root<Polynomial>>,
    /// Where it has a value without any convention.
    defined: Formula,
}

impl Reader<'_, '_> {
    /// As `truth`, and notes each conjunct.
    fn conjunction(&mut self, claim: &Claim) -> Result<Truth, Diagnostic> {
        let mut parts = Vec::new();
        match &claim.kind {
            ClaimKind::Chain(first, links) if matches!(links[..], [(Operator::And, _), ..]) => {
                for operand in operands_of(Operator::And, first, links) {
                    parts.push(self.conjunction(operand.claim)?);
                }
            }
            ClaimKind::Apply(Operation::Implies, operands) => {
                let premise = self.truth(&operands[0])?;
                let truth = premise.implies(&self.truth(&operands[1])?);
                let is_literal = claim.parts().into_iter().all(Claim::is_truth);
                let premise = (!is_literal).then_some(Premise {
                    span: operands[0].span,
                    formula: premise.holds,
                });
                self.conjuncts.push(Conjunct {
                    span: claim.span,
                    formula: truth.holds.clone(),
                    is_literal,
                    premise,
                });
                parts.push(truth);
            }
            _ => {
                let truth = self.truth(claim)?;
                let is_literal = claim.parts().into_iter().all(Claim::is_truth);
                self.conjuncts.push(Conjunct {
                    span: claim.span,
                    formula: truth.holds.clone(),
                    is_literal,
                    premise: None,
                });
                self.note_repeated_sides(claim);
                parts.push(truth);
            }
        }
        Ok(Truth::all(&parts))
    }

    /// A chain such as `0 ≤ r² ≤ n` is one conjunct, as its author may spell out what is always true. But
    /// the `r ≤ r` of `0 ≤ r ≤ r` is a slip, and is noted as a conjunct of its own.
    fn note_repeated_sides(&mut self, claim: &Claim) {
        let ClaimKind::Chain(first, links) = &claim.kind else {
            return;
        };
        if links.len() < 2 || precedence(links) != Precedence::Comparison {
            return;
        }
        let mut left = &**first;
        for (relation, right) in links {
            let is_reflexive = matches!(
                relation,
                Operator::Equal | Operator::LessOrEqual | Operator::GreaterOrEqual
            );
            if is_reflexive && self.numbers.spelling(left) == self.numbers.spelling(right) {
                self.conjuncts.push(Conjunct {
                    span: left.span.to(right.span),
                    formula: Formula::TRUE,
                    is_literal: false,
                    premise: None,
                });
            }
            left = right;
        }
    }

    fn truth(&mut self, claim: &Claim) -> Result<Truth, Diagnostic> {
        match &claim.kind {
            ClaimKind::Truth(truth) => Ok(Truth::of(Formula::Truth(*truth), &Formula::TRUE)),
            ClaimKind::Chain(first, links) if precedence(links) == Precedence::Comparison => {
                self.comparisons(first, links)
            }
            ClaimKind::Chain(first, links) if precedence(links) < Precedence::Comparison => {
                self.connectives(first, links)
            }
            ClaimKind::Apply(operation, operands) => self.application(claim, *operation, operands),
            ClaimKind::Name(name) if !(self.is_variable)(name) && !self.is_before_arrow(claim) => {
                Err(no_formula(name, claim.span))
            }
            _ => Err(number_for_truth(claim.span, self.numbers.text)),
        }
    }

    fn application(
        &mut self,
        claim: &Claim,
        operation: Operation,
        operands: &[Claim],
    ) -> Result<Truth, Diagnostic> {
        match (operation, operands) {
            (Operation::Not, [operand]) => Ok(self.truth(operand)?.negated()),
            (Operation::Implies, [premise, conclusion]) => {
                let premise = self.truth(premise)?;
                Ok(premise.implies(&self.truth(conclusion)?))
            }
            (Operation::Iff, [left, right]) => self.equivalence(left, right, claim.span),
            (Operation::Even, [number]) => self.divisibility(None, number),
            (Operation::Odd, [number]) => Ok(self.divisibility(None, number)?.negated()),
            (Operation::Divides, [divisor, number]) => self.divisibility(Some(divisor), number),
            (Operation::Power, _) if operands.iter().any(Claim::is_truth) => {
                Err(caret_for_and(claim.span))
            }
            _ => Err(number_for_truth(claim.span, self.numbers.text)),
        }
    }

    /// `x => 0` is a misspelt comparison, unless a formula follows the arrow.
    fn is_before_arrow(&self, claim: &Claim) -> bool {
        let next = self.numbers.text[claim.span.end as usize..].trim_start();
        next.strip_prefix("=>").is_some_and(|rest| {
            rest.trim_start()
                .starts_with(|first: char| first.is_ascii_digit())
        })
    }

    fn connectives(&mut self, first: &Claim, links: &Links) -> Result<Truth, Diagnostic> {
        let mut parts = vec![self.truth(first)?];
        for (_, operand) in links {
            parts.push(self.truth(operand)?);
        }
        match links {
            [(Operator::And, _), ..] => Ok(Truth::all(&parts)),
            _ => Ok(Truth::any(&parts)),
        }
    }

    fn equivalence(
        &mut self,
        left: &Claim,
        right: &Claim,
        span: Span,
    ) -> Result<Truth, Diagnostic> {
        let left = self.truth(left)?;
        let right = self.truth(right)?;
        let both_ways = Truth::all(&[left.implies(&right), right.implies(&left)]);
        if both_ways
            .surely
            .comparisons()
            .len()
            .max(both_ways.surely_not.comparisons().len())
            > MOST_COMPARISONS
        {
            let error = Diagnostic::error("this assertion has too many nested `⇔`");
            return Err(error.label(span, "here"));
        }
        Ok(both_ways)
    }

    /// The formula that `divisor` divides `number`, where a missing divisor is 2. A divisor of 0
    /// needs no convention: in mathematics too, it divides only 0.
    fn divisibility(
        &mut self,
        divisor: Option<&Claim>,
        number: &Claim,
    ) -> Result<Truth, Diagnostic> {
        let earlier = self.numbers.conventions.len();
        let divisor = match divisor {
            Some(divisor) => self.numbers.term(divisor)?,
            None => Polynomial::of(2),
        };
        let arguments = vec![self.numbers.term(number)?, divisor];
        let remainder = self.numbers.terms.apply(Function::Remainder, arguments);
        Ok(Truth::of(
            Formula::zero(&remainder),
            &self.defined_since(earlier),
        ))
    }

    /// As in mathematics, `0 ≤ r < d` is `0 ≤ r ∧ r < d`.
    fn comparisons(&mut self, first: &Claim, links: &Links) -> Result<Truth, Diagnostic> {
        let mut left = self.side(first)?;
        let mut compared = Vec::new();
        for (relation, operand) in links {
            let right = self.side(operand)?;
            let holds = self.compare(&left, *relation, &right)?;
            compared.push(Truth::of(holds, &left.defined.and(&right.defined)));
            left = right;
        }
        Ok(Truth::all(&compared))
    }

    fn compare(
        &mut self,
        left: &Side,
        relation: Operator,
        right: &Side,
    ) -> Result<Formula, Diagnostic> {
        let terms = self.numbers.terms;
        let (root, holds) = match (&left.root, &right.root) {
            (None, None) => return Ok(comparison(relation, &left.term, &right.term)),
            (Some(root), None) => (
                root,
                root.compared(terms, relation, &(&right.term - &left.term)),
            ),
            (None, Some(root)) => (
                root,
                root.compared(terms, mirrored(relation), &(&left.term - &right.term)),
            ),
            (Some(_), Some(_)) => return Err(misplaced_root(right.span)),
        };
        if relation == Operator::Equal && root.rounding == Rounding::None {
            let doubt = Diagnostic::warning("a root is read as the exact real number")
                .label(
                    left.span.to(right.span),
                    "this is false unless the root is an integer",
                )
                .hint("for its integer part, write `⌊√n⌋` or `floor(sqrt(n))`");
            self.numbers.doubts.push(doubt);
        }
        Ok(holds)
    }

    fn side(&mut self, claim: &Claim) -> Result<Side, Diagnostic> {
        let earlier = self.numbers.conventions.len();
        let mut operands = match &claim.kind {
            ClaimKind::Chain(first, links) if precedence(links) == Precedence::Sum => {
                operands_of(Operator::Add, first, links)
            }
            _ => vec![Operand {
                operator: Operator::Add,
                claim,
            }],
        };
        let root = self.take_root(&mut operands)?;
        let term = match root {
            Some(_) => self.numbers.joined(Operator::Add, &operands)?,
            None => self.numbers.term(claim)?,
        };
        Ok(Side {
            span: claim.span,
            term,
            root,
            defined: self.defined_since(earlier),
        })
    }

    /// Takes the first root that is added out of the terms of a sum.
    fn take_root(
        &mut self,
        operands: &mut Vec<Operand<'_>>,
    ) -> Result<Option<Root<Polynomial>>, Diagnostic> {
        for position in 0..operands.len() {
            let Operand {
                operator: Operator::Add,
                claim,
            } = operands[position]
            else {
                continue;
            };
            let Some(Root {
                degree,
                rounding,
                radicand,
            }) = Root::in_claim(claim)
            else {
                continue;
            };
            operands.remove(position);
            let radicand = self.numbers.term(radicand)?;
            let bound = Formula::at_least_zero(&radicand);
            if degree == Degree::Square && bound != Formula::TRUE {
                let rule = "the square root of a negative number is 0";
                self.numbers.conventions.push(Convention {
                    span: claim.span,
                    bound,
                    rule,
                });
            }
            return Ok(Some(Root {
                degree,
                rounding,
                radicand,
            }));
        }
        Ok(None)
    }

    /// The condition under which no convention is needed, leaving aside the first `earlier` ones.
    fn defined_since(&self, earlier: usize) -> Formula {
        let conventions = &self.numbers.conventions[earlier..];
        Formula::all(
            conventions
                .iter()
                .map(|convention| convention.bound.clone()),
        )
    }
}

/// The relation that holds with the sides swapped.
fn mirrored(relation: Operator) -> Operator {
    match relation {
        Operator::Less => Operator::Greater,
        Operator::LessOrEqual => Operator::GreaterOrEqual,
        Operator::Greater => Operator::Less,
        Operator::GreaterOrEqual => Operator::LessOrEqual,
        symmetric => symmetric,
    }
}

fn number_for_truth(span: Span, text: &str) -> Diagnostic {
    let next = text[span.end as usize..].trim_start();
    let hint = if next.starts_with("=>") {
        "`=>` means \"implies\"; for \"at least\", write `>=` or `≥`"
    } else if next.starts_with(',') {
        "a comma means `and`: for `x, y ≥ 0`, write `x ≥ 0, y ≥ 0`"
    } else {
        "compare it with something, as in `x = 0`"
    };
    Diagnostic::error("this assertion has a number where a truth belongs")
        .label(span, "this is a number")
        .hint(hint)
}

fn no_formula(name: &str, span: Span) -> Diagnostic {
    let hint = match name {
        "T" | "tt" | "top" => "did you mean `true`?".into(),
        "F" | "ff" | "bot" => "did you mean `false`?".into(),
        _ => format!(
            "write the formula out, or name it in another assertion: `{{ {name}: 0 ≤ i ≤ n }}`"
        ),
    };
    Diagnostic::error(format!("no formula has been given the name `{name}`"))
        .label(span, "here")
        .hint(hint)
}
