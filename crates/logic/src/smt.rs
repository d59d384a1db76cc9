//! Asks another solver, such as z3, whether a formula can be true. The question is put in SMT-LIB,
//! the language that such solvers share.
//!
//! Each *atom*, a variable or a function's value such as `|x|`, is declared as an integer. The
//! atoms' *laws*, the formulas that say what the functions mean, are asserted beside the formula.
//! So the formula `x - 2 ≥ 0` is this script:
//!
//! ```text
//! (declare-const a0 Int)
//! (assert (>= (+ 0 (- 2) (* 1 a0)) 0))
//! (check-sat)
//! (get-value (0 a0))
//! ```
//!
//! Each list begins with a 0, since SMT-LIB allows no empty one.

use std::collections::BTreeSet;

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

    /// What to tell the user, if it is installed but has crashed, or has answered with an error.
    fn failure(&self) -> Option<String> {
        None
    }

    /// Whether it has left a question open for want of time, so that more time might help.
    fn has_run_out_of_time(&self) -> bool {
        false
    }
}

/// The other solver knows the functions only by some of their laws, so the values that it finds
/// (its *model*) are tried on the formula before they are believed.
pub(crate) fn solve(
    formula: &Formula,
    terms: &Terms<'_>,
    solver: &dyn SmtSolver,
    milliseconds: u32,
) -> Answer {
    let names = terms.names_in(formula.polynomials());
    let Some(facts) = with_laws(formula, terms) else {
        return Answer::Unknown(Valuation::new());
    };
    let script = Script {
        atoms: terms.free_atoms(&facts).union(&names).copied().collect(),
    };
    let reply = solver
        .ask(&script.text(&facts, &names), milliseconds)
        .unwrap_or_default();
    let (verdict, model) = reply.split_once('\n').unwrap_or((&reply, ""));
    if verdict.trim() == "unsat" {
        return Answer::Impossible;
    }
    let values = script.read_values(model, &names);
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

/// Atoms are named by their places here, and not by their own numbers. So a question that comes again in
/// fresh names is the same text, which the solver can recognise.
struct Script {
    /// In their order.
    atoms: Vec<Atom>,
}

impl Script {
    /// It asks for the values of `names`.
    fn text(&self, facts: &BTreeSet<Formula>, names: &BTreeSet<Atom>) -> String {
        let mut text = String::new();
        for place in 0..self.atoms.len() {
            text += &format!("(declare-const a{place} Int)\n");
        }
        for fact in facts.iter().filter(|fact| **fact != Formula::TRUE) {
            text += &format!("(assert {})\n", self.formula(fact));
        }
        let names = self.names_of(names);
        format!("{text}(check-sat)\n(get-value (0{names}))\n")
    }

    fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::Truth(truth) => truth.to_string(),
            Formula::Zero(term) => format!("(= {} 0)", self.polynomial(term)),
            Formula::NonZero(term) => format!("(distinct {} 0)", self.polynomial(term)),
            Formula::AtLeastZero(term) => format!("(>= {} 0)", self.polynomial(term)),
            Formula::All(parts) => format!("(and {})", self.formulas(parts)),
            Formula::Any(parts) => format!("(or {})", self.formulas(parts)),
        }
    }

    fn formulas(&self, formulas: &[Formula]) -> String {
        let written: Vec<String> = formulas.iter().map(|part| self.formula(part)).collect();
        written.join(" ")
    }

    fn polynomial(&self, term: &Polynomial) -> String {
        let mut text = "(+ 0".to_owned();
        for (monomial, coefficient) in term.terms() {
            let number = numeral(coefficient);
            if monomial.is_empty() {
                text += &format!(" {number}");
            } else {
                text += &format!(" (* {number}{})", self.names_of(monomial));
            }
        }
        text + ")"
    }

    /// Each after a space.
    fn names_of<'a>(&self, atoms: impl IntoIterator<Item = &'a Atom>) -> String {
        let mut text = String::new();
        for atom in atoms {
            let place = self
                .atoms
                .binary_search(atom)
                .expect("each atom is declared");
            text += &format!(" a{place}");
        }
        text
    }

    /// Reads a reply such as `((a3 5) (a4 (- 2)))`.
    fn read_values(&self, model: &str, names: &BTreeSet<Atom>) -> Valuation {
        let plain = model.replace("(- ", "-").replace(['(', ')'], " ");
        let words: Vec<&str> = plain.split_whitespace().collect();
        let mut values = Valuation::new();
        for pair in words.windows(2) {
            if let Some(name) = self.read_atom(pair[0])
                && names.contains(&name)
                && let Ok(value) = pair[1].parse()
            {
                values.insert(name, value);
            }
        }
        values
    }

    fn read_atom(&self, word: &str) -> Option<Atom> {
        let place: usize = word.strip_prefix('a')?.parse().ok()?;
        self.atoms.get(place).copied()
    }
}

/// SMT-LIB has no negative numerals.
fn numeral(integer: &Integer) -> String {
    if *integer < Integer::ZERO {
        format!("(- {})", -integer)
    } else {
        integer.to_string()
    }
}
