//! What is true of the functions, as formulas about the atoms that a problem has.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::{Atom, Formula, Function, Integer, Kind, Polynomial, Terms};

/// Of each function, this many atoms are compared with each other.
const MOST_COMPARED: usize = 24;
const MOST_IN_TRIPLES: usize = 5;

/// Powers, factorials and sums are related across this many steps.
const MOST_STEPS: usize = 4;
const HIGHEST_CLOSED_FORM: usize = 10;

/// One use of a function: its value and its arguments.
type Use<'u> = (&'u Polynomial, &'u [Polynomial]);

fn is(term: &Polynomial, constant: impl Into<Integer>) -> Formula {
    Formula::equal(term, &Polynomial::of(constant))
}

fn from(term: &Polynomial, least: i32) -> Formula {
    Formula::at_most(&Polynomial::of(least), term)
}

fn up_to(term: &Polynomial, greatest: i32) -> Formula {
    Formula::at_most(term, &Polynomial::of(greatest))
}

fn either(
    condition: &Formula,
    value: &Polynomial,
    then: &Polynomial,
    otherwise: &Polynomial,
) -> Formula {
    Formula::any([
        condition.and(&Formula::equal(value, then)),
        (!condition).and(&Formula::equal(value, otherwise)),
    ])
}

impl Terms<'_> {
    /// The atoms of the formulas that are not inside a summand.
    pub(crate) fn free_atoms<'f>(
        &self,
        formulas: impl IntoIterator<Item = &'f Formula>,
    ) -> BTreeSet<Atom> {
        let mut atoms = self.atoms_in(formulas.into_iter().flat_map(Formula::polynomials));
        let mut bound = BTreeSet::from([Self::INDEX]);
        for &atom in &atoms {
            let kind = self.kind(atom);
            let is_sum = matches!(*kind, Kind::Apply(Function::Sum, _));
            if kind.parts()[usize::from(is_sum)..]
                .iter()
                .flat_map(|part| part.atoms())
                .any(|it| bound.contains(&it))
            {
                bound.insert(atom);
            }
        }
        atoms.retain(|atom| !bound.contains(atom));
        atoms
    }

    /// The laws of one atom.
    pub(crate) fn definition(&self, atom: Atom) -> Vec<Formula> {
        let value = &Polynomial::from(atom);
        let kind = self.kind(atom);
        let (function, arguments) = match &*kind {
            Kind::Name(..) => return Vec::new(),
            Kind::Choice(condition, then, otherwise) => {
                return vec![either(condition, value, then, otherwise)];
            }
            Kind::Apply(function, arguments) => (function, &arguments[..]),
        };
        match (function, arguments) {
            (Function::Min, [x, y]) => vec![either(&Formula::at_most(x, y), value, x, y)],
            (Function::Max, [x, y]) => vec![either(&Formula::at_most(x, y), value, y, x)],
            (Function::Abs, [x]) => vec![either(&from(x, 0), value, x, &-x)],
            (Function::Quotient | Function::Remainder, [x, y]) => self.division(x, y),
            (Function::Power, [base, exponent]) => vec![
                up_to(exponent, 0).implies(&is(value, 1)),
                is(exponent, 1).implies(&Formula::equal(value, base)),
                is(base, 1).implies(&is(value, 1)),
                is(base, 0).and(&from(exponent, 1)).implies(&is(value, 0)),
                from(base, 0).implies(&from(value, 0)),
                from(base, 1).implies(&from(value, 1)),
                from(base, 2).implies(&Formula::less(exponent, value)),
            ],
            (Function::Factorial, [n]) => {
                vec![
                    up_to(n, 1).implies(&is(value, 1)),
                    from(value, 1),
                    Formula::at_most(n, value),
                ]
            }
            (Function::Gcd, [x, y]) => {
                let is_size_of = |term: &Polynomial| either(&from(term, 0), value, term, &-term);
                let is_within = |term: &Polynomial| {
                    from(term, 1).implies(&from(value, 1).and(&Formula::at_most(value, term)))
                };
                vec![
                    from(value, 0),
                    is(x, 0).implies(&is_size_of(y)),
                    is(y, 0).implies(&is_size_of(x)),
                    Formula::equal(x, y).implies(&is_size_of(x)),
                    is_within(x),
                    is_within(y),
                ]
            }
            (Function::Sum, [summand, first, last]) => {
                let closed = self
                    .closed_form(value, summand, first, last)
                    .unwrap_or(Formula::TRUE);
                vec![
                    Formula::less(last, first).implies(&is(value, 0)),
                    Formula::equal(first, last)
                        .implies(&Formula::equal(value, &self.summand_at(summand, first))),
                    Formula::at_most(first, &last.plus(1)).implies(&closed),
                ]
            }
            (Function::Select, [array, index]) => {
                match array.as_atom().map(|it| self.kind(it)).as_deref() {
                    Some(Kind::Choice(condition, then, otherwise)) => {
                        let element = |array: &Polynomial| {
                            self.apply(Function::Select, vec![array.clone(), index.clone()])
                        };
                        vec![either(
                            condition,
                            value,
                            &element(then),
                            &element(otherwise),
                        )]
                    }
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }

    fn division(&self, x: &Polynomial, y: &Polynomial) -> Vec<Formula> {
        let quotient = &self.apply(Function::Quotient, vec![x.clone(), y.clone()]);
        let remainder = &self.apply(Function::Remainder, vec![x.clone(), y.clone()]);
        let is_nearer_zero_than = |size: &Polynomial| {
            Formula::less(&-size, remainder).and(&Formula::less(remainder, size))
        };
        let mut laws = vec![
            Formula::equal(x, &(self.product(quotient, y) + remainder)),
            is(y, 0).implies(&is(quotient, 0)),
            from(y, 1).implies(&is_nearer_zero_than(y)),
            up_to(y, -1).implies(&is_nearer_zero_than(&-y)),
            from(x, 0).implies(&from(remainder, 0)),
            up_to(x, 0).implies(&up_to(remainder, 0)),
        ];
        if y.as_constant().is_none() {
            let is_natural = from(x, 0).and(&from(y, 1));
            laws.push(
                is_natural.implies(
                    &from(quotient, 0)
                        .and(&Formula::at_most(quotient, x))
                        .and(&Formula::at_most(remainder, x)),
                ),
            );
        }
        laws
    }

    pub fn summand_at(&self, summand: &Polynomial, index: &Polynomial) -> Polynomial {
        self.substitute(summand, &BTreeMap::from([(Self::INDEX, index.clone())]))
    }

    /// A polynomial's sum is Σ Δʲf(first) · C(count, j + 1), by Newton's forward differences.
    fn closed_form(
        &self,
        value: &Polynomial,
        summand: &Polynomial,
        first: &Polynomial,
        last: &Polynomial,
    ) -> Option<Formula> {
        let hides_index = |atom: Atom| {
            atom != Self::INDEX && self.atoms_in([&atom.into()]).contains(&Self::INDEX)
        };
        let degree = summand.degree();
        if degree > HIGHEST_CLOSED_FORM || summand.atoms().any(hides_index) {
            return None;
        }
        let count = (last - first).plus(1);
        let denominator: Integer = (1..=degree + 1).map(Integer::from).product();
        let mut differences: Vec<Polynomial> = (0..=degree)
            .map(|at| self.summand_at(summand, &first.plus(at)))
            .collect();
        let mut weight = denominator.clone();
        let mut falling = Polynomial::of(1);
        let mut total = Polynomial::of(0);
        for order in 0..=degree {
            falling = self.product(&falling, &count.plus(-(order as i64)));
            weight /= order + 1;
            total = total + &self.product(&differences[0], &falling).scaled(&weight);
            differences = differences
                .windows(2)
                .map(|pair| &pair[1] - &pair[0])
                .collect();
        }
        Some(Formula::equal(&value.scaled(&denominator), &total))
    }

    /// The laws that relate uses of one function to each other.
    pub(crate) fn relating_laws(&self, atoms: &BTreeSet<Atom>) -> Vec<Formula> {
        let kinds: Vec<(Polynomial, Rc<Kind>)> = atoms
            .iter()
            .map(|&atom| (atom.into(), self.kind(atom)))
            .collect();
        let mut uses: BTreeMap<Function, Vec<Use<'_>>> = BTreeMap::new();
        for (value, kind) in kinds.iter().rev() {
            if let Kind::Apply(function, arguments) = &**kind {
                uses.entry(*function).or_default().push((value, arguments));
            }
        }
        let mut laws = Vec::new();
        for (function, mut uses) in uses {
            uses.truncate(MOST_COMPARED);
            for (at, &one) in uses.iter().enumerate() {
                for &other in &uses[..at] {
                    laws.extend(congruence(function, one, other));
                    laws.extend(self.steps(function, one, other));
                    laws.extend(self.steps(function, other, one));
                }
            }
            if function == Function::Power && uses.len() <= MOST_IN_TRIPLES {
                laws.extend(self.added_exponents(&uses));
            }
        }
        self.budget.spend(8 * laws.len());
        laws
    }

    /// How the first use follows from the second.
    fn steps(
        &self,
        function: Function,
        (value, arguments): Use<'_>,
        (earlier, before): Use<'_>,
    ) -> Vec<Formula> {
        let gives =
            |condition: Formula, term: &Polynomial| condition.implies(&Formula::equal(value, term));
        let distances = |to: &Polynomial, from: &Polynomial| match (to - from).as_constant() {
            Some(distance) => usize::try_from(distance)
                .ok()
                .filter(|it| (1..=MOST_STEPS).contains(it)),
            None => Some(1),
        };
        let mut laws = Vec::new();
        match (function, arguments, before) {
            (Function::Power, [base, exponent], [other_base, lower]) => {
                let is_alike = Formula::equal(base, other_base).and(&from(lower, 0));
                if let Some(distance) = distances(exponent, lower) {
                    let higher = self.product(earlier, &self.raised(base, distance));
                    laws.push(gives(
                        is_alike.and(&Formula::equal(exponent, &lower.plus(distance))),
                        &higher,
                    ));
                }
                let square = self.product(earlier, earlier);
                laws.push(gives(
                    is_alike.and(&Formula::equal(exponent, &(lower + lower))),
                    &square,
                ));
                laws.push(gives(
                    is_alike.and(&Formula::equal(exponent, &(lower + lower).plus(1))),
                    &self.product(&square, base),
                ));
                laws.push(
                    Formula::all([is_alike, from(base, 1), Formula::at_most(lower, exponent)])
                        .implies(&Formula::at_most(earlier, value)),
                );
            }
            (Function::Factorial, [n], [lower]) if let Some(distance) = distances(n, lower) => {
                let higher = (1..=distance).fold(earlier.clone(), |product, step| {
                    self.product(&product, &lower.plus(step))
                });
                laws.push(gives(
                    from(lower, 0).and(&Formula::equal(n, &lower.plus(distance))),
                    &higher,
                ));
            }
            (Function::Sum, [summand, first, last], [other, other_first, other_last])
                if summand == other =>
            {
                let is_filled = Formula::at_most(first, last);
                let ends_later = Formula::equal(first, other_first)
                    .and(&Formula::equal(last, &other_last.plus(1)));
                let begins_sooner = Formula::equal(last, other_last)
                    .and(&Formula::equal(&first.plus(1), other_first));
                laws.push(gives(
                    is_filled.and(&ends_later),
                    &(earlier + &self.summand_at(summand, last)),
                ));
                laws.push(gives(
                    is_filled.and(&begins_sooner),
                    &(earlier + &self.summand_at(summand, first)),
                ));
            }
            (Function::Gcd, [a, b], [c, d]) => {
                for ((x, y), (z, w)) in [
                    ((a, b), (c, d)),
                    ((a, b), (d, c)),
                    ((b, a), (c, d)),
                    ((b, a), (d, c)),
                ] {
                    let is_reduced =
                        Formula::any([Formula::equal(x, z), Formula::equal(x, &(z - w))]);
                    laws.push(gives(Formula::equal(y, w).and(&is_reduced), earlier));
                }
            }
            _ => {}
        }
        laws
    }

    /// b^(m + n) = b^m · b^n
    fn added_exponents(&self, uses: &[Use<'_>]) -> Vec<Formula> {
        let mut laws = Vec::new();
        for (at, (left, m)) in uses.iter().enumerate() {
            for (right, n) in uses[..at].iter().filter(|(_, n)| n[0] == m[0]) {
                for (value, both) in uses
                    .iter()
                    .filter(|(value, both)| both[0] == m[0] && value != left && value != right)
                {
                    let is_sum = Formula::all([
                        from(&m[1], 0),
                        from(&n[1], 0),
                        Formula::equal(&both[1], &(&m[1] + &n[1])),
                    ]);
                    laws.push(is_sum.implies(&Formula::equal(value, &self.product(left, right))));
                }
            }
        }
        laws
    }
}

/// Equal arguments give equal values, where the definition does not say so in linear terms.
fn congruence(
    function: Function,
    (value, arguments): Use<'_>,
    (other, others): Use<'_>,
) -> Option<Formula> {
    let compared = match function {
        Function::Min | Function::Max | Function::Abs => return None,
        Function::Quotient | Function::Remainder if arguments[1].as_constant().is_some() => {
            return None;
        }
        Function::Sum if arguments[0] != others[0] => return None,
        _ if arguments.len() != others.len() => return None,
        _ => arguments.iter().zip(others),
    };
    Some(
        Formula::all(compared.map(|(x, y)| Formula::equal(x, y)))
            .implies(&Formula::equal(value, other)),
    )
}
