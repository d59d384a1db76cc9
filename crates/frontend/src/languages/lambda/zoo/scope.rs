//! The Zoo's two rules on names: each is declared before it is used, and only once.

use std::collections::BTreeMap;

use comm_isa::Span;

use crate::ast::{Name, Names, Symbol};
use crate::diagnostic::suggest::closest;
use crate::diagnostic::{Diagnostic, Report, quoted};
use crate::lambda::{Command, Terms};

/// Each name so far, with the place of its definition or its `:constant`.
type Declared = BTreeMap<Symbol, Span>;

/// Reports the first name that breaks a rule.
pub(super) fn check(commands: &[Command], terms: &Terms, names: &Names, report: &mut Report) {
    let mut declared = Declared::new();
    for command in commands {
        if let Command::Define(_, term) | Command::Reduce(term) = command {
            for used in terms.free_variables(*term) {
                if !declared.contains_key(&used.symbol) {
                    return report.error(undeclared(used, command, &declared, names));
                }
            }
        }
        if let Command::Define(name, _) | Command::Constant(name) = command
            && let Some(first) = declared.insert(name.symbol, name.span)
        {
            let error =
                Diagnostic::error(format!("{} already exists", quoted(&names[name.symbol])))
                    .label(name.span, "it is declared again here")
                    .label(first, "it was declared here")
                    .hint("give one of them another name");
            return report.error(error);
        }
    }
}

fn undeclared(used: Name, command: &Command, declared: &Declared, names: &Names) -> Diagnostic {
    let name = &names[used.symbol];
    let error = Diagnostic::error(format!("{} is not defined", quoted(name)))
        .label(used.span, "nothing above declares this");
    if matches!(command, Command::Define(defined, _) if defined.symbol == used.symbol) {
        return error.hint(
            "a definition is not recursive: write `f := fix (^f . …)`, after `fix := ^f . (^x . f (x x)) (^x . f (x x))`",
        );
    }
    let advice = format!(
        "define it first, or write {}",
        quoted(&format!(":constant {name}"))
    );
    match closest(name, declared.keys().map(|&symbol| &names[symbol])) {
        Some(meant) => error.hint(format!("did you mean {}? If not, {advice}", quoted(meant))),
        None => error.hint(advice),
    }
}
