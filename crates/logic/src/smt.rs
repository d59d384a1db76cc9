//! Asks another solver, in SMT-LIB.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::{Answer, Atom, Formula, Integer, Polynomial, Terms, Valuation};

/// Laws bring new atoms, which have laws of their own. They are followed this far.
const UNFOLDINGS: usize = 3;
const MOST_ATOMS: usize = 5000;

/// A solver that speaks SMT-LIB, such as z3.
pub trait SmtSolver {
    /// Its replies to a script. `None` if it cannot be run, or gives none within about `milliseconds`.
    fn ask(&self, script: &str, milliseconds: u32) -> Option<String>;

    /// What to tell the user, if it is not installed.
    fn absence(&self) -> Option<String>;
}

/// The other solver knows the functions only by some of their laws, so its models are tried before they are believed.
pub(crate) fn solve(
    formula: &Formula,
    terms: &Terms<'_>,
    solver: &dyn SmtSolver,
    milliseconds: u32,
) -> Answer {
    let names = terms.names_in(formula.polynomials());
    let reply = script(formula, &names, terms)
        .and_then(|script| solver.ask(&script, milliseconds))
        .unwrap_or_default();
    let (verdict, model) = reply.split_once('\n').unwrap_or((&reply, ""));
    if verdict.trim() == "unsat" {
        return Answer::Impossible;
    }
    let values = read_values(model, &names);
    if terms.holds(formula, &values) == Some(true) {
        Answer::Possible(values)
    } else {
        Answer::Unknown(values)
    }
}

fn script(formula: &Formula, names: &BTreeSet<Atom>, terms: &Terms<'_>) -> Option<String> {
    let mut facts = BTreeSet::from([formula.clone()]);
    let mut defined = BTreeSet::new();
    for round in 0..UNFOLDINGS {
        let atoms = Some(terms.free_atoms(&facts)).filter(|atoms| atoms.len() <= MOST_ATOMS)?;
        facts.extend(
            atoms
                .difference(&defined)
                .flat_map(|&atom| terms.definition(atom)),
        );
        if round + 1 < UNFOLDINGS {
            facts.extend(terms.relating_laws(&atoms));
        }
        defined = atoms;
    }
    let mut text = String::new();
    for atom in terms.free_atoms(&facts).union(names) {
        writeln!(text, "(declare-const a{} Int)", atom.0).ok()?;
    }
    for fact in facts.iter().filter(|fact| **fact != Formula::TRUE) {
        writeln!(text, "(assert {})", write_formula(fact)).ok()?;
    }
    let listed: String = names.iter().map(|name| format!(" a{}", name.0)).collect();
    Some(format!("{text}(check-sat)\n(get-value (0{listed}))\n"))
}

fn write_formula(formula: &Formula) -> String {
    let list = |parts: &[Formula]| {
        parts
            .iter()
            .map(write_formula)
            .collect::<Vec<_>>()
            .join(" ")
    };
    match formula {
        Formula::Truth(truth) => truth.to_string(),
        Formula::Zero(p) => format!("(= {} 0)", write_polynomial(p)),
        Formula::NonZero(p) => format!("(distinct {} 0)", write_polynomial(p)),
        Formula::AtLeastZero(p) => format!("(>= {} 0)", write_polynomial(p)),
        Formula::All(parts) => format!("(and {})", list(parts)),
        Formula::Any(parts) => format!("(or {})", list(parts)),
    }
}

fn write_polynomial(p: &Polynomial) -> String {
    let mut text = "(+ 0".to_owned();
    for (monomial, coefficient) in p.terms() {
        let number = if *coefficient < Integer::ZERO {
            format!("(- {})", -coefficient)
        } else {
            coefficient.to_string()
        };
        let factors: String = monomial
            .iter()
            .map(|atom| format!(" a{}", atom.0))
            .collect();
        text += &if monomial.is_empty() {
            format!(" {number}")
        } else {
            format!(" (* {number}{factors})")
        };
    }
    text + ")"
}

/// `((a3 5) (a4 (- 2)))`
fn read_values(model: &str, names: &BTreeSet<Atom>) -> Valuation {
    let plain = model.replace("(- ", "-").replace(['(', ')'], " ");
    let words: Vec<&str> = plain.split_whitespace().collect();
    let entry = |pair: &[&str]| {
        Some((
            Atom(pair[0].strip_prefix('a')?.parse().ok()?),
            pair[1].parse().ok()?,
        ))
    };
    words
        .windows(2)
        .filter_map(entry)
        .filter(|(name, _)| names.contains(name))
        .collect()
}
