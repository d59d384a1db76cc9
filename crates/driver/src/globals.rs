//! Looks up a program's global variables by the names that a user types, as in `--set n=5` or in
//! the heading of a spreadsheet, and words the error for a name that is not there.
//!
//! The list comes from compiled code (a `Verified` module) or from a checked syntax tree (a
//! `Subject`), so that its users need not care which they have.

use comm_frontend::{Control, Diagnostic, Phrase};
use comm_isa::Verified;
use comm_semantics::Subject;

/// A hint lists at most this many names, so that it stays a line or two.
pub(crate) const MOST_LISTED: usize = 12;

#[derive(Clone, Copy)]
pub(crate) struct Global<'p> {
    pub name: &'p str,
    /// The number of its elements, if it is an array.
    pub length: Option<u32>,
}

impl Global<'_> {
    pub fn cells(self) -> usize {
        self.length.unwrap_or(1) as usize
    }
}

/// In order of first appearance.
#[derive(Default)]
pub(crate) struct Globals<'p> {
    pub all: Vec<Global<'p>>,
}

impl<'p> Globals<'p> {
    pub fn of_module(module: &'p Verified) -> Self {
        let all = module.globals.iter().map(|global| Global {
            name: &global.name,
            length: global.length,
        });
        Self { all: all.collect() }
    }

    pub fn of_subject(subject: &'p Subject) -> Self {
        let inputs = subject.inputs().into_iter();
        let all = inputs.map(|(name, length)| Global { name, length });
        Self { all: all.collect() }
    }

    pub fn scalar_names(&self) -> Vec<&'p str> {
        let scalars = self.all.iter().filter(|global| global.length.is_none());
        scalars.map(|global| global.name).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &'p str> {
        self.all.iter().map(|global| global.name)
    }

    /// In the language Simple a name begins with a quote. `'total` is awkward to type in a shell,
    /// so `total` finds it too.
    pub fn find(&self, name: &str) -> Option<Global<'p>> {
        if let Some(exact) = self.all.iter().find(|global| global.name == name) {
            return Some(*exact);
        }
        let mut all = self.all.iter().copied();
        all.find(|global| global.name.strip_prefix('\'') == Some(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// The error for giving a value to `name`, which is none of them.
    pub fn unknown(&self, name: &str) -> Diagnostic {
        let complaint = format!(" names `{name}`, which is not a global variable of the program");
        let error = Diagnostic::phrased_error(Phrase::from(Control::Inputs) + complaint);
        if let Some(meant) = comm_frontend::closest(name, self.names()) {
            return error.hint(format!("did you mean `{meant}`?"));
        }
        if self.all.is_empty() {
            return error.hint("it has no global variables");
        }
        let mut listed: Vec<&str> = self.names().take(MOST_LISTED).collect();
        if self.all.len() > MOST_LISTED {
            listed.push("…");
        }
        error.hint(format!("its globals are {}", listed.join(", ")))
    }
}

/// A global's name without Simple's quote.
pub(crate) fn unquoted(name: &str) -> &str {
    name.trim_start_matches('\'')
}
