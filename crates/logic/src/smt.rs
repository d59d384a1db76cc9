//! Asks another solver, in SMT-LIB.
//!
//! Each atom is declared as an integer that is named by its number, and the atoms' laws are asserted
//! beside the formula. If `x` is atom 1, the formula `x - 2 ≥ 0` is this script:
//!
//! ```text
//! (declare-const a1 Int)
//! (assert (>= (+ 0 (- 2) (* 1 a1)) 0))
//! (check-sat)
//! (get-value (0 a1))
//! ```
//!
//! Each list begins with a 0, since SMT-LIB allows no empty one.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::{Answer, Atom, Formula, Integer, Polynomial, Terms, Valuation};

/// Laws bring new atoms, which have laws of their own. They are followed this far.
const UNFOLDINGS: usize = 3;

/// A problem with more atoms than this is not sent, which bounds the size of the script.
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
    let reply = match script(formula, &names, terms) {
        Some(script) => solver.ask(&script, milliseconds).unwrap_or_default(),
        None => String::new(),
    };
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

/// The formula and the laws of its atoms. `None` if those are too many.
fn with_laws(formula: &Formula, terms: &Terms<'_>) -> Option<BTreeSet<Formula>> {
    let mut facts = BTreeSet::from([formula.clone()]);
    let mut defined = BTreeSet::new();
    for round in 1..=UNFOLDINGS {
        let atoms = terms.free_atoms(&facts);
        if atoms.len() > MOST_ATOMS {
            return None;
        }
        for &atom in atoms.difference(&defined) {
            facts.extend(terms.definition(atom));
        }
        if round < UNFOLDINGS {
            facts.extend(terms.relating_laws(&atoms));
        }
        defined = atoms;
    }
    Some(facts)
}

fn script(formula: &Formula, names: &BTreeSet<Atom>, terms: &Terms<'_>) -> Option<String> {
    let facts = with_laws(formula, terms)?;
    let mut text = String::new();
    for Atom(number) in terms.free_atoms(&facts).union(names) {
        writeln!(text, "(declare-const a{number} Int)").ok()?;
    }
    for fact in facts.iter().filter(|fact| **fact != Formula::TRUE) {
        writeln!(text, "(assert {})", write_formula(fact)).ok()?;
    }
    let names = write_atoms(names);
    Some(format!("{text}(check-sat)\n(get-value (0{names}))\n"))
}

fn write_formula(formula: &Formula) -> String {
    match formula {
        Formula::Truth(truth) => truth.to_string(),
        Formula::Zero(term) => format!("(= {} 0)", write_polynomial(term)),
        Formula::NonZero(term) => format!("(distinct {} 0)", write_polynomial(term)),
        Formula::AtLeastZero(term) => format!("(>= {} 0)", write_polynomial(term)),
        Formula::All(parts) => format!("(and {})", write_formulas(parts)),
        Formula::Any(parts) => format!("(or {})", write_formulas(parts)),
    }
}

fn write_formulas(formulas: &[Formula]) -> String {
    let written: Vec<String> = formulas.iter().map(write_formula).collect();
    written.join(" ")
}

fn write_polynomial(term: &Polynomial) -> String {
    let mut text = "(+ 0".to_owned();
    for (monomial, coefficient) in term.terms() {
        let number = write_integer(coefficient);
        if monomial.is_empty() {
            text += &format!(" {number}");
        } else {
            text += &format!(" (* {number}{})", write_atoms(monomial));
        }
    }
    text + ")"
}

/// SMT-LIB has no negative numerals.
fn write_integer(integer: &Integer) -> String {
    if *integer < Integer::ZERO {
        format!("(- {})", -integer)
    } else {
        integer.to_string()
    }
}

/// Each after a space.
fn write_atoms<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> String {
    atoms
        .into_iter()
        .map(|Atom(number)| format!(" a{number}"))
        .collect()
}

/// Reads a reply such as `((a3 5) (a4 (- 2)))`.
fn read_values(model: &str, names: &BTreeSet<Atom>) -> Valuation {
    let plain = model.replace("(- ", "-").replace(['(', ')'], " ");
    let words: Vec<&str> = plain.split_whitespace().collect();
    let mut values = Valuation::new();
    for pair in words.windows(2) {
        if let Some(name) = read_atom(pair[0])
            && names.contains(&name)
            && let Ok(value) = pair[1].parse()
        {
            values.insert(name, value);
        }
    }
    values
}

fn read_atom(word: &str) -> Option<Atom> {
    let number = word.strip_prefix('a')?;
    number.parse().ok().map(Atom)
}
