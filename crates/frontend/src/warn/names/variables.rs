//! Gathers where a program first reads and writes each of its names, for the warnings about
//! mistyped names. Scopes are ignored: all uses of one spelling count as one variable.

use comm_isa::Span;

use crate::ast::{ExpressionKind, Name, Program, Shape, StatementKind, Symbol};
use crate::warn::walk::{each_expression, each_statement};

/// A name that is read or written somewhere.
pub(super) struct Variable<'p> {
    pub symbol: Symbol,
    pub spelling: &'p str,
    pub first_use: Span,
    pub first_read: Option<Span>,
    pub is_written: bool,
    /// A declaration, a call or the user gives it a value, so it is there on purpose.
    pub is_given: bool,
}

impl Variable<'_> {
    pub fn is_read(&self) -> bool {
        self.first_read.is_some()
    }
}

/// The variables, in the order in which their names first occur. `inputs` get values from outside.
pub(super) fn variables_of<'p>(program: &'p Program, inputs: &[String]) -> Vec<Variable<'p>> {
    let uses = uses_of(program, inputs);
    let mut variables = Vec::new();
    for (symbol, spelling) in program.names.all() {
        let Uses {
            read,
            written,
            is_given,
        } = uses[symbol.index()];
        let first_use = match (read, written) {
            (Some(read), Some(written)) => read.min(written),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => continue,
        };
        variables.push(Variable {
            symbol,
            spelling,
            first_use,
            first_read: read,
            is_written: written.is_some(),
            is_given,
        });
    }
    variables
}

/// Where a name is first read, and first given a value.
#[derive(Clone, Copy, Default)]
struct Uses {
    read: Option<Span>,
    written: Option<Span>,
    is_given: bool,
}

/// The uses of each name, by the index of its symbol.
fn uses_of(program: &Program, inputs: &[String]) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); program.names.count()];
    each_expression(program, |expression| {
        if let ExpressionKind::Read(place) = &expression.kind {
            let Name { symbol, span } = place.name;
            uses[symbol.index()].read.get_or_insert(span);
        }
    });
    each_statement(program, |statement| {
        let written = match &statement.kind {
            StatementKind::New(name, _) => Some(*name),
            _ => statement.target().map(|place| place.name),
        };
        if let Some(Name { symbol, span }) = written {
            uses[symbol.index()].written.get_or_insert(span);
        }
    });
    for Name { symbol, span } in declared_with_values(program) {
        uses[symbol.index()].written.get_or_insert(span);
        uses[symbol.index()].is_given = true;
    }
    for input in inputs {
        if let Some(symbol) = program.names.find(input) {
            uses[symbol.index()].is_given = true;
        }
    }
    uses
}

/// The parameters, the constants and the globals that are declared with a value.
fn declared_with_values(program: &Program) -> Vec<Name> {
    let mut names = Vec::new();
    for procedure in &program.procedures {
        let parameters = &procedure.variables[..procedure.parameters];
        names.extend(parameters.iter().map(|parameter| parameter.name));
    }
    for global in &program.globals {
        if matches!(global.shape, Shape::Scalar(Some(_)) | Shape::Constant(_)) {
            names.push(global.name);
        }
    }
    names
}
