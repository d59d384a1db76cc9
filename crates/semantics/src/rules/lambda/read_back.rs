//! Writes a value of LAMBDA as a term in which the programmer's choice of names leaves no trace.
//! Turning a value into a term is called *reading it back*.
//!
//! A *closure* is a function with the values of its variables. Those values are put in place of the
//! variables, and each parameter is named for the number of `λ`s around it (its de Bruijn level):
//!
//! ```text
//! closure(s, λz. s (k z), [k ↦ closure(a, a, [])])    λx1. λx2. x1 ((λx3. x3) x2)
//! ```
//!
//! Nothing is reduced. So two functions read alike just if they are *α-equivalent*, that is, differ
//! only in the names of bound variables. What is still to be written waits on a stack, since a term
//! may be too deep for recursion.

use comm_frontend::ast::Symbol;
use comm_frontend::lambda::{LambdaProgram, Term, TermId, spelling};

use super::value::{Environment, Value, bindings};
use crate::Integer;

/// Closures share their parts, and written out in full can be exponentially long.
const MOST_BYTES: usize = 1 << 20;

/// `None` if the text would be too long.
pub(super) fn read_back(program: &LambdaProgram, value: &Value) -> Option<String> {
    let mut writer = Writer {
        program,
        text: String::new(),
        tasks: Vec::new(),
        levels: vec![Vec::new(); program.names.count()],
        depth: 0,
    };
    writer.value(value, Place::Alone);
    while let Some(task) = writer.tasks.pop() {
        match task {
            Task::Text(text) => writer.text += text,
            Task::Term(term, place, scope) => writer.term(term, place, scope),
            Task::Function(x, e, scope) => writer.function(x, e, Place::Applied, scope),
            Task::Unbind(x) => writer.unbind(x),
        }
        if writer.text.len() > MOST_BYTES {
            return None;
        }
    }
    Some(writer.text)
}

/// Where a term stands, which decides whether it needs parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    Applied,
    Operand,
}

/// The closure that a term is a part of.
#[derive(Clone, Copy)]
struct Scope<'v> {
    environment: &'v Environment,
    /// The number of `λ`s around the closure. Those bind none of its variables.
    depth: usize,
}

enum Task<'v> {
    Text(&'static str),
    Term(TermId, Place, Scope<'v>),
    /// The function that a `let` stands for: its parameter and its body.
    Function(Symbol, TermId, Scope<'v>),
    Unbind(Symbol),
}

struct Writer<'v> {
    program: &'v LambdaProgram,
    text: String,
    /// The last comes first.
    tasks: Vec<Task<'v>>,
    /// By symbol, the levels of the open `λ`s with that parameter.
    levels: Vec<Vec<usize>>,
    /// The number of open `λ`s.
    depth: usize,
}

impl<'v> Writer<'v> {
    fn value(&mut self, value: &'v Value, place: Place) {
        match value {
            Value::Integer(number) => self.integer(&number.value, place),
            Value::Truth(truth) => self.text += &truth.to_string(),
            Value::Closure(closure) => {
                let scope = Scope {
                    environment: &closure.environment,
                    depth: self.depth,
                };
                self.function(closure.parameter, closure.body, place, scope);
            }
        }
    }

    fn term(&mut self, term: TermId, place: Place, scope: Scope<'v>) {
        let alone = |term| Task::Term(term, Place::Alone, scope);
        let operand = |term| Task::Term(term, Place::Operand, scope);
        match self.program.terms[term] {
            Term::Integer(ref n) => self.integer(n, place),
            Term::Truth(truth) => self.text += &truth.to_string(),
            Term::Variable(x) => self.variable(x, place, scope),
            Term::Function(x, e) => self.function(x, e, place, scope),
            Term::Apply(e1, e2) => {
                self.application(Task::Term(e1, Place::Applied, scope), operand(e2), place);
            }
            Term::Let(x, e1, e2) => {
                self.application(Task::Function(x, e2, scope), operand(e1), place);
            }
            Term::Arithmetic(operator, e1, e2) => {
                if place != Place::Alone {
                    self.parenthesize();
                }
                self.next([
                    operand(e1),
                    Task::Text(" "),
                    Task::Text(spelling(operator)),
                    Task::Text(" "),
                    operand(e2),
                ]);
            }
            Term::If(e1, e2, e3) => {
                self.text += "if";
                self.parenthesize();
                self.next([
                    alone(e1),
                    Task::Text(", "),
                    alone(e2),
                    Task::Text(", "),
                    alone(e3),
                ]);
            }
        }
    }

    fn integer(&mut self, n: &Integer, place: Place) {
        if *n < Integer::ZERO && place != Place::Alone {
            self.parenthesize();
        }
        self.text += &n.to_string();
    }

    fn variable(&mut self, x: Symbol, place: Place, scope: Scope<'v>) {
        if let Some(&level) = self.levels[x.index()].last()
            && level > scope.depth
        {
            self.text += &format!("x{level}");
        } else if let Some((_, value)) = bindings(scope.environment).find(|(name, _)| *name == x) {
            self.value(value, place);
        } else {
            // The mark keeps a free `x1` apart from a bound one.
            self.text += &format!("?{}", &self.program.names[x]);
        }
    }

    fn function(&mut self, x: Symbol, body: TermId, place: Place, scope: Scope<'v>) {
        if place != Place::Alone {
            self.parenthesize();
        }
        self.depth += 1;
        self.levels[x.index()].push(self.depth);
        self.text += &format!("λx{}. ", self.depth);
        self.next([Task::Term(body, Place::Alone, scope), Task::Unbind(x)]);
    }

    fn unbind(&mut self, x: Symbol) {
        self.depth -= 1;
        self.levels[x.index()].pop();
    }

    fn application(&mut self, function: Task<'v>, argument: Task<'v>, place: Place) {
        if place == Place::Operand {
            self.parenthesize();
        }
        self.next([function, Task::Text(" "), argument]);
    }

    /// Opens a parenthesis, which closes after all the tasks that are added from here on.
    fn parenthesize(&mut self) {
        self.text.push('(');
        self.tasks.push(Task::Text(")"));
    }

    fn next<const N: usize>(&mut self, tasks: [Task<'v>; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }
}
