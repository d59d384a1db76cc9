//! Prints terms and formulas as a course writes them. A *term* is a polynomial in *atoms*, each of
//! which is a name such as `x`, or a function's value such as `|x|`.
//!
//! Each comparison is stored as one with 0, which is undone for the reader: `y - x - 1 ≥ 0` is
//! shown as `x < y`, and `s - 2i = 0` as `s = 2i`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dashu_int::ops::Abs;

use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// A linear equation with more terms than this reads better as `a + b = c + d` than as `a = c + d - b`.
const MOST_TERMS_WITH_MINUS: usize = 3;

impl Terms<'_> {
    /// The terms that are added come first, those of highest degree first among them.
    pub fn show(&self, term: &Polynomial) -> String {
        if let Some(atom) = term.as_atom() {
            return self.show_atom(atom);
        }
        let mut terms: Vec<_> = term.terms().collect();
        terms.sort_by_key(|(monomial, coefficient)| {
            let is_subtracted = **coefficient < Integer::ZERO;
            (is_subtracted, Reverse(monomial.len()))
        });
        let mut text = String::new();
        for (monomial, coefficient) in terms {
            let is_subtracted = *coefficient < Integer::ZERO;
            text += match (text.is_empty(), is_subtracted) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &self.show_product(&coefficient.abs(), monomial);
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn show_product(&self, coefficient: &Integer, monomial: &[Atom]) -> String {
        // The normal form has `10^i` as `2^i·5^i`, so the bases of one exponent are multiplied again.
        let mut bases: BTreeMap<Polynomial, Integer> = BTreeMap::new();
        let mut others = Vec::new();
        for &atom in monomial {
            match self.as_exponential(atom) {
                Some((base, exponent)) => *bases.entry(exponent).or_insert(Integer::ONE) *= base,
                None => others.push(atom),
            }
        }
        let runs = others.chunk_by(|x, y| x == y);
        let mut powers: Vec<String> = runs.map(|run| self.show_power(run[0], run.len())).collect();
        for (exponent, base) in bases {
            powers.push(self.show_infix(&Polynomial::of(base), "^", &exponent));
        }
        let factors = powers.join("·");
        match factors.chars().next() {
            Some(_) if coefficient.is_one() => factors,
            // `2x` needs no dot, but `2·3^n` does.
            Some(first) if !first.is_alphabetic() => format!("{coefficient}·{factors}"),
            _ => format!("{coefficient}{factors}"),
        }
    }

    /// The base and the exponent, if the atom is a power of a number.
    fn as_exponential(&self, atom: Atom) -> Option<(Integer, Polynomial)> {
        let Kind::Apply(Function::Power, arguments) = &*self.kind(atom) else {
            return None;
        };
        Some((arguments[0].as_constant()?, arguments[1].clone()))
    }

    fn show_power(&self, atom: Atom, exponent: usize) -> String {
        let mut text = self.show_atom(atom);
        if binds_loosely(&self.kind(atom)) || (exponent > 1 && !self.is_name(atom)) {
            text = format!("({text})");
        }
        if exponent > 1 {
            for digit in exponent.to_string().bytes() {
                text.push(SUPERSCRIPTS[usize::from(digit - b'0')]);
            }
        }
        text
    }

    /// In brackets, unless it is a name or a natural number.
    fn show_operand(&self, term: &Polynomial) -> String {
        let is_name = term.as_atom().is_some_and(|atom| self.is_name(atom));
        let is_natural = term
            .as_constant()
            .is_some_and(|value| value >= Integer::ZERO);
        if is_name || is_natural {
            self.show(term)
        } else {
            format!("({})", self.show(term))
        }
    }

    fn show_atom(&self, atom: Atom) -> String {
        match &*self.kind(atom) {
            Kind::Name(spelling, _) => spelling.to_string(),
            Kind::Choice(condition, then, otherwise) => {
                let condition = self.show_formula(condition);
                let then = self.show(then);
                let otherwise = self.show(otherwise);
                format!("if {condition} then {then} else {otherwise}")
            }
            Kind::Apply(function, arguments) => self.show_application(*function, arguments),
        }
    }

    fn show_application(&self, function: Function, arguments: &[Polynomial]) -> String {
        match (function, arguments) {
            (Function::Quotient, [x, y]) => self.show_infix(x, " / ", y),
            (Function::Remainder, [x, y]) => self.show_infix(x, " % ", y),
            (Function::Product, [x, y]) => self.show_infix(x, "·", y),
            (Function::Power, [x, y]) => self.show_infix(x, "^", y),
            (Function::Factorial, [n]) => format!("{}!", self.show_operand(n)),
            (Function::Abs, [x]) => format!("|{}|", self.show(x)),
            (Function::Select, [array, index]) => {
                format!("{}[{}]", self.show_operand(array), self.show(index))
            }
            (Function::Sum, [summand, first, last]) => self.show_sum(summand, first, last),
            _ => {
                let name = format!("{function:?}").to_lowercase();
                let shown: Vec<String> = arguments
                    .iter()
                    .map(|argument| self.show(argument))
                    .collect();
                format!("{name}({})", shown.join(", "))
            }
        }
    }

    fn show_infix(&self, left: &Polynomial, operator: &str, right: &Polynomial) -> String {
        let left = self.show_operand(left);
        let right = self.show_operand(right);
        format!("{left}{operator}{right}")
    }

    fn show_sum(&self, summand: &Polynomial, first: &Polynomial, last: &Polynomial) -> String {
        let first_term = self.show_summand(summand, first);
        let second_term = self.show_summand(summand, &first.plus(1));
        let last_term = self.show_summand(summand, last);
        format!("{first_term} + {second_term} + … + {last_term}")
    }

    fn show_summand(&self, summand: &Polynomial, index: &Polynomial) -> String {
        // With a name that is spelled as the index, `k²` at `n - 1` stays `(n - 1)²`.
        let spelled_index = self.fresh(&self.show_operand(index));
        let unexpanded = self.show(&self.summand_at(summand, &spelled_index.into()));
        let expanded = self.summand_at(summand, index);
        if let Some(constant) = expanded.as_constant() {
            constant.to_string()
        } else if index.as_constant().is_none() && summand.term_count() <= 1 {
            unexpanded
        } else if expanded.term_count() > 1 {
            format!("({})", self.show(&expanded))
        } else {
            self.show(&expanded)
        }
    }

    pub fn show_formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::Truth(truth) => truth.to_string(),
            Formula::Zero(term) => self.show_equation(term, "="),
            Formula::NonZero(term) => self.show_equation(term, "≠"),
            Formula::AtLeastZero(term) => self.show_inequality(term),
            Formula::All(parts) => self.show_conjunction(parts),
            Formula::Any(parts) => match &parts[..] {
                [first, second] => self.show_joined(&[!first, second.clone()], " ⇒ "),
                _ => self.show_joined(parts, " ∨ "),
            },
        }
    }

    /// Two bounds on one variable make a chain: `0 ≤ i ≤ n`.
    fn show_conjunction(&self, parts: &[Formula]) -> String {
        let mut waiting: Vec<&Formula> = parts.iter().collect();
        let mut shown = Vec::new();
        while !waiting.is_empty() {
            let part = waiting.remove(0);
            let partner = waiting
                .iter()
                .position(|other| self.show_range(part, other).is_some());
            match partner {
                Some(position) => shown.extend(self.show_range(part, waiting.remove(position))),
                None => shown.push(self.show_joined(std::slice::from_ref(part), "")),
            }
        }
        shown.join(" ∧ ")
    }

    /// `None` unless one is a lower and the other an upper bound on the same atom.
    fn show_range(&self, first: &Formula, second: &Formula) -> Option<String> {
        let (Formula::AtLeastZero(first), Formula::AtLeastZero(second)) = (first, second) else {
            return None;
        };
        for [lower, upper] in [[first, second], [second, first]] {
            let below = Inequality::of(lower);
            let above = Inequality::of(upper);
            if below.greater == above.lesser && below.greater.as_atom().is_some() {
                let lower = self.show_inequality(lower);
                return Some(format!(
                    "{lower} {} {}",
                    above.relation,
                    self.show(&above.greater)
                ));
            }
        }
        None
    }

    fn show_joined(&self, parts: &[Formula], connective: &str) -> String {
        let mut shown = Vec::new();
        for part in parts {
            let text = self.show_formula(part);
            match part {
                Formula::All(_) | Formula::Any(_) => shown.push(format!("({text})")),
                _ => shown.push(text),
            }
        }
        shown.join(connective)
    }

    fn show_equation(&self, term: &Polynomial, relation: &str) -> String {
        let names = term.atoms().filter(|&atom| self.is_name(atom));
        let best = names.filter_map(|name| Isolation::of(name, term)).min();
        let sides = match best {
            Some(isolation) => isolation.sides,
            None => Sides::without_minus(term),
        };
        format!(
            "{} {relation} {}",
            self.show(&sides.left),
            self.show(&sides.right)
        )
    }

    fn show_inequality(&self, term: &Polynomial) -> String {
        let Inequality {
            lesser,
            relation,
            greater,
        } = Inequality::of(term);
        format!("{} {relation} {}", self.show(&lesser), self.show(&greater))
    }
}

/// `term ≥ 0`, with no minus sign on either side.
struct Inequality {
    lesser: Polynomial,
    relation: &'static str,
    greater: Polynomial,
}

impl Inequality {
    fn of(term: &Polynomial) -> Self {
        let (sides, relation) = if term.constant_term() == Integer::NEG_ONE {
            (Sides::without_minus(&term.plus(1)), "<")
        } else {
            (Sides::without_minus(term), "≤")
        };
        Self {
            lesser: sides.right,
            relation,
            greater: sides.left,
        }
    }
}

/// Whether the atom needs brackets among other terms.
fn binds_loosely(kind: &Kind) -> bool {
    matches!(
        kind,
        Kind::Choice(..) | Kind::Apply(Function::Quotient | Function::Remainder | Function::Sum, _)
    )
}

/// The two sides of a comparison.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sides {
    left: Polynomial,
    right: Polynomial,
}

impl Sides {
    /// The term as `left - right`, neither with a minus sign.
    fn without_minus(term: &Polynomial) -> Self {
        let left = term.mapped(|coefficient| coefficient.max(&Integer::ZERO).clone());
        let right = &left - term;
        Self { left, right }
    }
}

/// An equation with one name alone on the left. The fields are in the order that sorts the best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Isolation {
    minus_signs: usize,
    coefficient: Integer,
    newest_first: Reverse<Atom>,
    sides: Sides,
}

impl Isolation {
    fn of(name: Atom, term: &Polynomial) -> Option<Self> {
        let coefficient = term.linear_coefficient(name)?;
        let left = Polynomial::from(name).scaled(&coefficient.abs());
        let right = &left - &term.scaled(&coefficient.signum());
        let minus_signs = right
            .terms()
            .filter(|(monomial, coefficient)| !monomial.is_empty() && **coefficient < Integer::ZERO)
            .count();
        if term.degree() == 1 && term.term_count() > MOST_TERMS_WITH_MINUS && minus_signs > 0 {
            return None;
        }
        Some(Self {
            minus_signs,
            coefficient: coefficient.abs(),
            newest_first: Reverse(name),
            sides: Sides { left, right },
        })
    }
}
