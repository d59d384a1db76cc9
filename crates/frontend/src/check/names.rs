//! The checks on declarations, and on each use of a variable.
//!
//! In some languages a name must be declared. In the others, the first use of an unbound name makes
//! it a global, which gets a warning if a local was probably meant. A local is bound by the
//! statement `new x := e in …`, here called a `new`. A *place* is a variable or an array's element,
//! and a *cell* is the memory for one integer.

use std::collections::HashMap;

use comm_isa::{MAX_CELLS, Span};

use super::checker::{Checker, Use};
use crate::Diagnostic;
use crate::ast::{
    Declaration, Declarations, Expression, ExpressionKind, Name, Names, Place, Program, Shape,
};
use crate::diagnostic::quoted;
use crate::diagnostic::suggest::{closest, did_you_mean};
use crate::tree::scope::Scope;

/// A new global is compared with this many of the innermost locals, which keeps the checks linear.
const NEAREST_LOCALS: usize = 16;

impl Checker<'_> {
    pub(super) fn declare_globals(&mut self) {
        self.globals = self.distinct(&self.program.globals);
        for global in &self.globals {
            self.scope.bind_global(global.name.symbol, global.clone());
        }
    }

    /// Checks a list of declarations, and returns one for each name, in order of first appearance.
    pub(super) fn distinct(&mut self, declarations: &[Declaration]) -> Vec<Declaration> {
        let may_shadow = self.program.rules.declarations == Declarations::Shadowing;
        let mut distinct: Vec<Declaration> = Vec::new();
        let mut index_of = HashMap::new();
        let mut cells = 0;
        for declaration in declarations {
            let name = declaration.name;
            let index = *index_of.entry(name.symbol).or_insert(distinct.len());
            match distinct.get_mut(index) {
                None => distinct.push(declaration.clone()),
                Some(earlier) if may_shadow => *earlier = declaration.clone(),
                Some(earlier) => self.report_declared_twice(name, earlier.name),
            }

            let fitted_before = cells <= u64::from(MAX_CELLS);
            cells += match declaration.shape {
                Shape::Array(length) => u64::from(length),
                Shape::Scalar(_) | Shape::Constant(_) => 1,
            };
            if fitted_before && cells > u64::from(MAX_CELLS) {
                self.report_too_many_cells(name);
            }
        }
        distinct
    }

    pub(super) fn report_declared_twice(&mut self, second: Name, first: Name) {
        let spelling = quoted(self.spelling(second));
        let error = Diagnostic::error(format!("{spelling} is declared twice"))
            .label(second.span, "again here")
            .label(first.span, "first here");
        self.report.error(error);
    }

    fn report_too_many_cells(&mut self, name: Name) {
        let title = format!("the variables take more than {MAX_CELLS} cells, which no RAM has");
        let error = Diagnostic::error(title).label(name.span, "this one passes that limit");
        self.report.error(error);
    }

    /// Checks one use of a variable, or of an element.
    pub(super) fn place(&mut self, place: &Place, usage: Use) {
        let name = place.name;
        if let Some(declaration) = self.scope.get(name.symbol) {
            if let Some(error) = misuse(place, usage, declaration, self.spelling(name)) {
                self.report.error(error);
            }
            // The code generator copies a constant to each use, and the report limits such copies.
            if let Shape::Constant(value) = &declaration.shape {
                self.report.copy_of(value, name.span);
            }
        } else if self.program.rules.declarations == Declarations::Implicit {
            self.declare_implicitly(name, usage);
        } else {
            self.report_undeclared(name);
        }
        if let Some(index) = &place.index {
            self.number(index);
        }
    }

    /// Forgets an ended `new` of this name, if `value` does not read the name. Such an assignment
    /// starts another variable on purpose, so it should not be warned of as a use of the old one.
    pub(super) fn note_fresh_start(&mut self, name: Name, value: &Expression) {
        let is_unbound = self.scope.get(name.symbol).is_none();
        if is_unbound && !reads(value, name) {
            self.latest_new.remove(&name.symbol);
        }
    }

    /// Makes a global of a name that nothing binds, and warns if a local was probably meant.
    fn declare_implicitly(&mut self, name: Name, usage: Use) {
        let global = Declaration::scalar(name);
        self.scope.bind_global(name.symbol, global.clone());
        self.globals.push(global);

        let names = &self.program.names;
        let spelling = self.spelling(name);
        if self.inputs.iter().any(|input| input == spelling) {
            return;
        }
        self.report.warn(|| {
            let warning = match self.latest_new.get(&name.symbol) {
                Some(&ended_new) => used_after_its_new(name, ended_new, names),
                None => misspelled_local(name, usage, &self.scope, names)?,
            };
            if is_in_precondition(spelling, self.program) {
                return None;
            }
            Some(warning)
        });
    }

    fn report_undeclared(&mut self, name: Name) {
        if self.report.is_full() {
            return;
        }
        let is_first_use = self.undeclared.insert(name.symbol);
        if !is_first_use {
            return;
        }
        let spelling = self.spelling(name);
        let globals = self.globals.iter().map(|global| global.name.symbol);
        let visible = self.scope.locals().chain(globals);
        let similar = did_you_mean(spelling, visible.map(|symbol| &self.program.names[symbol]));

        let error = Diagnostic::error(format!("{} is not declared", quoted(spelling)))
            .label(name.span, "used here");
        let error = if let Some(similar) = similar {
            error.hint(similar)
        } else if self.program.rules.zoo {
            error.hint("with `--plzoo`, every variable needs a `new x := … in` around it")
        } else {
            error.hint("declare it before the first statement")
        };
        self.report.error(error);
    }
}

/// The error, if a place uses its variable as something that it is not declared to be.
fn misuse(
    place: &Place,
    usage: Use,
    declaration: &Declaration,
    spelling: &str,
) -> Option<Diagnostic> {
    let (problem, remark) = match (&declaration.shape, &place.index) {
        (Shape::Array(_), None) => (
            "is an array, not a number",
            "an index such as `[0]` is missing",
        ),
        (Shape::Scalar(_) | Shape::Constant(_), Some(_)) => {
            ("is a number, not an array", "it cannot have an index")
        }
        (Shape::Constant(_), None) if usage == Use::Write => {
            ("is `final`, so it cannot be assigned to", "assigned here")
        }
        _ => return None,
    };
    let error = Diagnostic::error(format!("{} {problem}", quoted(spelling)))
        .label(place.name.span, remark)
        .label(declaration.name.span, "declared here");
    Some(error)
}

fn reads(expression: &Expression, variable: Name) -> bool {
    let mut is_read = false;
    expression.walk(&mut |part| {
        if let ExpressionKind::Read(place) = &part.kind {
            is_read |= place.name.symbol == variable.symbol;
        }
    });
    is_read
}

/// Whether an assertion before the first command has this name, which then is meant as an input.
fn is_in_precondition(spelling: &str, program: &Program) -> bool {
    let (Some(assertion), Some(command)) = (program.assertions.first(), program.body.first())
    else {
        return false;
    };
    let mut words = assertion
        .text
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'');
    assertion.span.start < command.span.start && words.any(|word| word == spelling)
}

fn used_after_its_new(global: Name, ended_new: Span, names: &Names) -> Diagnostic {
    unexpected_global(&names[global.symbol])
        .label(global.span, "this is outside the `new`")
        .label(ended_new, "this `new` has ended")
        .hint("a `new` reaches to the next `)`, `else`, `end` or `done` around it")
}

/// The warning, if a local in scope is spelled almost as the new global is.
fn misspelled_local(
    global: Name,
    usage: Use,
    scope: &Scope<Declaration>,
    names: &Names,
) -> Option<Diagnostic> {
    let spelling = &names[global.symbol];
    let nearest = scope.locals().take(NEAREST_LOCALS);
    let candidates = nearest
        .map(|local| &names[local])
        .filter(|local| !are_in_one_series(local, spelling));
    let meant = closest(spelling, candidates)?;
    if usage == Use::Write && initial(meant) != initial(spelling) {
        // With another first letter, as in `num := 5` beside `sum`, a new variable is likely meant.
        // If nothing reads it, a later warning says so.
        return None;
    }
    let local = scope.get(names.find(meant)?)?;
    let warning = unexpected_global(spelling)
        .label(global.span, "no `new` binds this")
        .label(local.name.span, "this is spelled almost the same")
        .hint(format!("did you mean `{meant}`?"));
    Some(warning)
}

fn initial(spelling: &str) -> Option<char> {
    spelling.chars().next()?.to_lowercase().next()
}

/// Whether the names differ only in their last digits, as `x1` and `x2` do, which is no typing
/// error.
fn are_in_one_series(first: &str, second: &str) -> bool {
    first.trim_end_matches(char::is_numeric) == second.trim_end_matches(char::is_numeric)
}

fn unexpected_global(spelling: &str) -> Diagnostic {
    Diagnostic::warning(format!("{} is a global variable here", quoted(spelling)))
}
