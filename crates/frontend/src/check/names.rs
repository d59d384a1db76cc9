//! The checks on declarations, and on each use of a variable.

use std::collections::HashMap;

use comm_isa::MAX_CELLS;

use super::checker::{Checker, Use};
use crate::Diagnostic;
use crate::ast::{Declaration, Declarations, Name, Place, Shape};
use crate::diagnostic::quoted;
use crate::diagnostic::suggest::{closest, did_you_mean};

/// A new global is compared with this many of the innermost locals, which keeps the checks linear.
const NEAREST_LOCALS: usize = 16;

impl Checker<'_> {
    pub(super) fn declare_globals(&mut self) {
        self.globals = self.distinct(&self.program.globals);
        for global in &self.globals {
            self.scope.bind_global(global.name.symbol, global.clone());
        }
    }

    /// One declaration for each name, in order of first appearance.
    pub(super) fn distinct(&mut self, declarations: &[Declaration]) -> Vec<Declaration> {
        let mut distinct: Vec<Declaration> = Vec::new();
        let mut places = HashMap::new();
        let mut cells = 0;
        for declaration in declarations {
            let place = *places
                .entry(declaration.name.symbol)
                .or_insert(distinct.len());
            match distinct.get_mut(place) {
                None => distinct.push(declaration.clone()),
                Some(earlier) if self.program.rules.declarations == Declarations::Shadowing => {
                    *earlier = declaration.clone()
                }
                Some(earlier) => self.declared_twice(declaration.name, earlier.name),
            }
            let before = cells;
            cells += if let Shape::Array(length) = declaration.shape {
                u64::from(length)
            } else {
                1
            };
            if before <= MAX_CELLS.into() && cells > MAX_CELLS.into() {
                let error = Diagnostic::error(format!(
                    "the variables take more than {MAX_CELLS} cells, which no RAM has"
                ));
                self.report
                    .error(error.label(declaration.name.span, "this one passes that limit"));
            }
        }
        distinct
    }

    pub(super) fn declared_twice(&mut self, second: Name, first: Name) {
        let error = Diagnostic::error(format!(
            "{} is declared twice",
            quoted(self.spelling(second))
        ));
        self.report.error(
            error
                .label(second.span, "again here")
                .label(first.span, "first here"),
        );
    }

    pub(super) fn place(&mut self, place: &Place, usage: Use) {
        let name = place.name;
        match self.scope.get(name.symbol) {
            Some(declaration) => {
                let misuse = misuse(place, usage, declaration, self.spelling(name));
                misuse
                    .into_iter()
                    .for_each(|error| self.report.error(error));
                if let Shape::Constant(value) = &declaration.shape {
                    // The code generator makes the copy that this pays for.
                    self.report.copy_of(value, name.span);
                }
            }
            None if self.program.rules.declarations == Declarations::Implicit => {
                self.new_global(name)
            }
            None => self.undeclared(name),
        }
        place.index.iter().for_each(|index| self.number(index));
    }

    fn new_global(&mut self, name: Name) {
        let global = Declaration {
            name,
            shape: Shape::Scalar(None),
        };
        self.scope.bind_global(name.symbol, global.clone());
        self.globals.push(global);

        let (names, spelling) = (&self.program.names, self.spelling(name));
        let is_global =
            || Diagnostic::warning(format!("{} is a global variable here", quoted(spelling)));
        self.report.warn(|| {
            if let Some(&binding) = self.ended_bindings.get(&name.symbol) {
                let warning = is_global()
                    .label(name.span, "this is outside the `new`")
                    .label(binding, "this `new` has ended");
                return Some(
                    warning
                        .hint("a `new` reaches to the next `)`, `else`, `end` or `done` around it"),
                );
            }
            // `x1` beside `x2` is a series, not a slip.
            let stem = |word: &'_ str| word.trim_end_matches(char::is_numeric).len();
            let is_in_series = |local: &&str| local[..stem(local)] == spelling[..stem(spelling)];
            let locals = self
                .scope
                .locals()
                .take(NEAREST_LOCALS)
                .map(|local| &names[local]);
            let meant = closest(spelling, locals.filter(|local| !is_in_series(local)))?;
            let local = self.scope.get(names.find(meant)?)?.name.span;
            let warning = is_global()
                .label(name.span, "no `new` binds this")
                .label(local, "this is spelled almost the same");
            Some(warning.hint(format!("did you mean `{meant}`?")))
        });
    }

    fn undeclared(&mut self, name: Name) {
        if self.report.is_full() || !self.undeclared.insert(name.symbol) {
            return;
        }
        let spelling = self.spelling(name);
        let visible = self
            .scope
            .locals()
            .chain(self.globals.iter().map(|global| global.name.symbol));
        let hint = did_you_mean(spelling, visible.map(|symbol| &self.program.names[symbol]))
            .unwrap_or_else(|| {
                match self.program.rules.zoo {
                    true => "with `--plzoo`, every variable needs a `new x := … in` around it",
                    false => "declare it before the first statement",
                }
                .into()
            });
        self.report.error(
            Diagnostic::error(format!("{} is not declared", quoted(spelling)))
                .label(name.span, "used here")
                .hint(hint),
        );
    }
}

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
    let error = Diagnostic::error(format!("{} {problem}", quoted(spelling)));
    Some(
        error
            .label(place.name.span, remark)
            .label(declaration.name.span, "declared here"),
    )
}
