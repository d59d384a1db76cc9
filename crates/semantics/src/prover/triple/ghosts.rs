//! Ghosts, or logical variables: the names in assertions that the program lacks.
//!
//! In the precondition a ghost stands for any value, as `X` does in `{ x = X }`. One that is first met
//! later, in an equation, is *bound* by it: `{ b - i = z }` works as the assignment `z := b - i`, so
//! that a later assertion can look back at that value.
//!
//! That is a trap too. A misspelt variable is a new ghost, and an equation that binds it is true at
//! once. So this file refuses, or warns of, each ghost that looks like a slip.

use comm_frontend::ast::Program;
use comm_frontend::{Diagnostic, Span, closest};
use comm_logic::{Atom, Formula, Polynomial, Terms};

/// A hint lists no more of the program's variables than this.
const MOST_LISTED: usize = 8;

pub(super) struct Ghost {
    pub name: String,
    pub atom: Atom,
    pub first_use: Span,
    pub use_count: usize,
}

#[derive(Clone)]
pub(super) struct Binding {
    pub ghost: Atom,
    pub value: Polynomial,
}

/// The equations among the formula's conjuncts (the parts joined by `∧`) that give `unbound` ghosts
/// in terms of what is known. Each ghost is an [`Atom`], a name in the solver's logic.
pub(super) fn bindings_in(
    terms: &Terms<'_>,
    formula: &Formula,
    mut unbound: Vec<Atom>,
) -> Vec<Binding> {
    let mut bindings = Vec::new();
    while let Some(binding) = next_binding(terms, formula, &unbound) {
        unbound.retain(|&ghost| ghost != binding.ghost);
        bindings.push(binding);
    }
    bindings
}

fn next_binding(terms: &Terms<'_>, formula: &Formula, unbound: &[Atom]) -> Option<Binding> {
    for conjunct in formula.conjuncts() {
        let Formula::Zero(equation) = conjunct else {
            continue;
        };
        for &ghost in unbound {
            let Some(value) = equation.solved_for(ghost) else {
                continue;
            };
            let names = terms.names_in([&value]);
            if !unbound.iter().any(|other| names.contains(other)) {
                return Some(Binding { ghost, value });
            }
        }
    }
    None
}

/// Refuses a new name after the precondition that is a variable out of its scope, or a product without its `·`.
pub(super) fn refuse_likely_slip(
    program: &Program,
    name: &str,
    span: Span,
    is_known: &dyn Fn(&str) -> bool,
) -> Result<(), Diagnostic> {
    if program.names.find(name).is_some() {
        return Err(Diagnostic::error(format!("`{name}` is not in scope here"))
            .label(span, "its `new` does not reach this far")
            .hint("move the assertion inside the `new`"));
    }
    let letters: Vec<String> = name.chars().map(String::from).collect();
    if letters.len() > 1 && letters.iter().all(|letter| is_known(letter)) {
        return Err(
            Diagnostic::error(format!("`{name}` is one name, which the program lacks"))
                .label(span, "here")
                .hint(format!("for a product, write `{}`", letters.join("·"))),
        );
    }
    Ok(())
}

/// What is known once all the assertions have been read.
pub(super) struct Review<'r, 'b> {
    pub terms: &'r Terms<'b>,
    pub program: &'r Program,
    pub ghosts: &'r [Ghost],
}

impl Review<'_, '_> {
    /// An error if the binding serves nothing, and a warning if it is likely to be a slip all the same.
    pub fn of_binding(
        &self,
        ghost: &Ghost,
        value: &Polynomial,
    ) -> Result<Option<Diagnostic>, Diagnostic> {
        let name = &ghost.name;
        let mut in_value = Vec::new();
        for atom in self.terms.names_in([value]) {
            in_value.push(self.terms.show(&atom.into()));
        }
        let hint = self.what_was_meant(ghost, &in_value);
        if ghost.use_count == 1 {
            let title = format!("the program has no `{name}`, so this equation claims nothing");
            let label = format!("this only gives `{name}` a value, which is never used");
            return Err(Diagnostic::error(title)
                .label(ghost.first_use, label)
                .hint(hint));
        }

        // `{ X = x }` saves a value on purpose, and `{ X = 7 }` does not.
        let is_near_miss = self
            .lookalike(ghost)
            .is_some_and(|other| !in_value.iter().any(|used| used == other));
        // After the last command, there is no later state to compare a saved value with.
        let is_too_late = self
            .program
            .body
            .last()
            .is_none_or(|last| last.span.end <= ghost.first_use.start);
        if !is_near_miss && !is_too_late && !in_value.is_empty() {
            return Ok(None);
        }
        let title = format!("the program has no `{name}`, so this equation is not checked");
        let label = format!("it gives `{name}` the value {}", self.terms.show(value));
        Ok(Some(
            Diagnostic::warning(title)
                .label(ghost.first_use, label)
                .hint(hint),
        ))
    }

    /// The warning for a ghost that nothing binds, and that looks like a slip.
    pub fn of_free(&self, ghost: &Ghost) -> Diagnostic {
        let title = format!(
            "the program has no `{}`, so it stands for any number",
            ghost.name
        );
        let warning =
            Diagnostic::warning(title).label(ghost.first_use, "no command reads or changes this");
        match self.lookalike(ghost) {
            Some(meant) => warning.hint(format!("did you mean `{meant}`?")),
            None => warning,
        }
    }

    /// The variable that the ghost would be, but for letter case, a slip of the finger or an abbreviation.
    pub fn lookalike(&self, ghost: &Ghost) -> Option<&str> {
        let variables = || self.program.names.all().map(|(_, name)| name);
        if let Some(nearest) = closest(&ghost.name, variables()) {
            return Some(nearest);
        }
        variables().find(|variable| {
            abbreviates(variable, &ghost.name) || abbreviates(&ghost.name, variable)
        })
    }

    /// `in_value` are the names on the other side of the ghost's equation, which it is unlikely to be.
    fn what_was_meant(&self, ghost: &Ghost, in_value: &[String]) -> String {
        let mut variables: Vec<&str> = self.program.names.all().map(|(_, name)| name).collect();
        let other_ghosts = self.ghosts.iter().map(|other| other.name.as_str());
        let mut candidates: Vec<&str> = variables.iter().copied().chain(other_ghosts).collect();
        candidates.retain(|candidate| !in_value.iter().any(|used| used == candidate));
        if let Some(meant) = closest(&ghost.name, candidates) {
            return format!("did you mean `{meant}`?");
        }
        if let Some(variable) = self.lookalike(ghost) {
            if !in_value.iter().any(|used| used == variable) {
                return format!("did you mean `{variable}`?");
            }
            return format!(
                "for the first value of `{variable}`, write `{variable} = {}` in the precondition",
                ghost.name
            );
        }
        variables.retain(|variable| !in_value.iter().any(|used| used == variable));
        variables.truncate(MOST_LISTED);
        match &variables[..] {
            [] => "an assertion speaks of the program's variables, and of the names that the precondition brings in".into(),
            [only] => format!("did you mean `{only}`?"),
            several => format!("did you mean one of `{}`?", several.join("`, `")),
        }
    }
}

/// Whether `short` is the word `long` with letters left out after its first, as `cnt` is of `count`.
fn abbreviates(short: &str, long: &str) -> bool {
    if short == long
        || !long.chars().all(char::is_alphabetic)
        || short.chars().next() != long.chars().next()
    {
        return false;
    }
    let mut rest = long.chars();
    short
        .chars()
        .all(|letter| rest.any(|other| other == letter))
}
