//! Terms and formulas, as a course writes them.

use dashu_int::ops::Abs;

use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

impl Terms<'_> {
    /// The terms that are added come first, those of highest degree first among them.
    pub fn show(&self, term: &Polynomial) -> String {
        let mut terms: Vec<_> = term.terms().collect();
        terms.sort_by_key(|(monomial, coefficient)| {
            (
                **coefficient < Integer::ZERO,
                std::cmp::Reverse(monomial.len()),
            )
        });
        let mut text = String::new();
        for (monomial, coefficient) in terms {
            let is_alone = term.as_atom().is_some();
            let sign = match (text.is_empty(), *coefficient < Integer::ZERO) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let factors: Vec<String> = monomial
                .chunk_by(|x, y| x == y)
                .map(|run| self.show_power(run[0], run.len(), is_alone))
                .collect();
            let factors = factors.join("·");
            let size = coefficient.abs();
            text += &match factors.chars().next() {
                Some(_) if size.is_one() => format!("{sign}{factors}"),
                Some(first) if !first.is_alphabetic() => format!("{sign}{size}·{factors}"),
                _ => format!("{sign}{size}{factors}"),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn show_power(&self, atom: Atom, exponent: usize, is_alone: bool) -> String {
        let (text, is_loose) = self.show_atom(atom);
        let is_bracketed = (is_loose && !is_alone) || (exponent > 1 && !self.is_name(atom));
        let base = if is_bracketed {
            format!("({text})")
        } else {
            text
        };
        let digits = exponent.to_string();
        if exponent == 1 {
            base
        } else {
            base + &digits
                .bytes()
                .map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')])
                .collect::<String>()
        }
    }

    fn show_operand(&self, term: &Polynomial) -> String {
        let is_plain = term.as_atom().is_some_and(|atom| self.is_name(atom))
            || term.as_constant().is_some_and(|it| it >= Integer::ZERO);
        if is_plain {
            self.show(term)
        } else {
            format!("({})", self.show(term))
        }
    }

    /// Also returns whether it needs brackets among other terms.
    fn show_atom(&self, atom: Atom) -> (String, bool) {
        let kind = self.kind(atom);
        let (function, arguments) = match &*kind {
            Kind::Name(spelling, _) => return (spelling.to_string(), false),
            Kind::Choice(condition, then, otherwise) => {
                return (
                    format!(
                        "if {} then {} else {}",
                        self.show_formula(condition),
                        self.show(then),
                        self.show(otherwise)
                    ),
                    true,
                );
            }
            Kind::Apply(function, arguments) => (function, &arguments[..]),
        };
        let infix = |operator: &str| {
            format!(
                "{}{operator}{}",
                self.show_operand(&arguments[0]),
                self.show_operand(&arguments[1])
            )
        };
        let listed = || {
            arguments
                .iter()
                .map(|argument| self.show(argument))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match function {
            Function::Quotient => (infix(" / "), true),
            Function::Remainder => (infix(" % "), true),
            Function::Product => (infix("·"), false),
            Function::Power => (infix("^"), false),
            Function::Factorial => (format!("{}!", self.show_operand(&arguments[0])), false),
            Function::Abs => (format!("|{}|", listed()), false),
            Function::Select => (
                format!(
                    "{}[{}]",
                    self.show_operand(&arguments[0]),
                    self.show(&arguments[1])
                ),
                false,
            ),
            Function::Sum => (
                self.show_sum(&arguments[0], &arguments[1], &arguments[2]),
                true,
            ),
            _ => (
                format!("{}({})", format!("{function:?}").to_lowercase(), listed()),
                false,
            ),
        }
    }

    fn show_sum(&self, summand: &Polynomial, first: &Polynomial, last: &Polynomial) -> String {
        let at = |index: &Polynomial| {
            let named = self.fresh(&self.show_operand(index));
            let text = self.show(&self.summand_at(summand, &named.into()));
            let term = self.summand_at(summand, index);
            match term.as_constant() {
                Some(constant) => constant.to_string(),
                None if index.as_constant().is_some() || summand.term_count() > 1 => {
                    if term.term_count() > 1 {
                        format!("({})", self.show(&term))
                    } else {
                        self.show(&term)
                    }
                }
                None => text,
            }
        };
        format!("{} + {} + … + {}", at(first), at(&first.plus(1)), at(last))
    }

    pub fn show_formula(&self, formula: &Formula) -> String {
        let part = |part: &Formula| match part {
            Formula::All(_) | Formula::Any(_) => format!("({})", self.show_formula(part)),
            _ => self.show_formula(part),
        };
        match formula {
            Formula::Truth(truth) => truth.to_string(),
            Formula::Zero(p) => self.show_equation(p, "="),
            Formula::NonZero(p) => self.show_equation(p, "≠"),
            Formula::AtLeastZero(p) => self.show_inequality(p),
            Formula::All(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" ∧ "),
            Formula::Any(parts) if parts.len() == 2 => {
                format!("{} ⇒ {}", part(&!&parts[0]), part(&parts[1]))
            }
            Formula::Any(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" ∨ "),
        }
    }

    /// A name stands alone on the left where that leaves the fewest minus signs.
    fn show_equation(&self, p: &Polynomial, relation: &str) -> String {
        let is_name = |atom: &Atom| self.is_name(*atom);
        let isolated = p.atoms().filter(is_name).filter_map(|atom| {
            let coefficient = p.linear_coefficient(atom)?;
            let left = Polynomial::from(atom).scaled(&coefficient.abs());
            let right = &left - &p.scaled(&coefficient.signum());
            let minus_signs = right
                .terms()
                .filter(|(monomial, it)| !monomial.is_empty() && **it < Integer::ZERO)
                .count();
            let is_balanced = p.degree() == 1 && p.term_count() > 3 && minus_signs > 0;
            (!is_balanced).then(|| {
                (
                    (minus_signs, coefficient.abs(), std::cmp::Reverse(atom)),
                    left,
                    right,
                )
            })
        });
        let (left, right) = isolated
            .min()
            .map_or_else(|| sides(p), |(_, left, right)| (left, right));
        format!("{} {relation} {}", self.show(&left), self.show(&right))
    }

    fn show_inequality(&self, p: &Polynomial) -> String {
        let is_strict = p.constant_term() == Integer::NEG_ONE;
        let (greater, lesser) = sides(&p.plus(u8::from(is_strict)));
        format!(
            "{} {} {}",
            self.show(&lesser),
            if is_strict { "<" } else { "≤" },
            self.show(&greater)
        )
    }
}

/// `p` as the first less the second, neither with a minus sign.
fn sides(p: &Polynomial) -> (Polynomial, Polynomial) {
    let added = p.mapped(|coefficient| coefficient.max(&Integer::ZERO).clone());
    let subtracted = &added - p;
    (added, subtracted)
}
