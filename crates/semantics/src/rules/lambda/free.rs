//! Finds the *free variables* of a program in LAMBDA, the lambda calculus: those that no `λ` or
//! `let` around them binds. They are its inputs. In `(λx. x + y) x`, they are `y` and the last `x`.

use comm_frontend::ast::Symbol;
use comm_frontend::lambda::{LambdaProgram, Term, TermId};

/// Terms may be nested deeply, so the walk keeps its own stack of these. The last comes first.
enum Visit {
    Term(TermId),
    Bind(Symbol),
    Unbind(Symbol),
}

/// In order of first appearance.
pub(crate) fn free_variables(program: &LambdaProgram) -> Vec<&str> {
    let mut free = Vec::new();
    // By symbol, the number of binders of that name around the term that is visited.
    let mut binders = vec![0; program.names.count()];
    let mut visits = vec![Visit::Term(program.root)];
    while let Some(visit) = visits.pop() {
        match visit {
            Visit::Bind(x) => binders[x.index()] += 1,
            Visit::Unbind(x) => binders[x.index()] -= 1,
            Visit::Term(term) => match program.terms[term] {
                // From here on it counts as bound, and so is listed once.
                Term::Variable(x) if binders[x.index()] == 0 => {
                    free.push(&program.names[x]);
                    binders[x.index()] = 1;
                }
                Term::Variable(_) | Term::Integer(_) | Term::Truth(_) => {}
                Term::If(e1, e2, e3) => visits.extend([e3, e2, e1].map(Visit::Term)),
                Term::Function(x, e) => {
                    visits.extend([Visit::Unbind(x), Visit::Term(e), Visit::Bind(x)])
                }
                Term::Let(x, e1, e2) => visits.extend([
                    Visit::Unbind(x),
                    Visit::Term(e2),
                    Visit::Bind(x),
                    Visit::Term(e1),
                ]),
                Term::Apply(e1, e2) | Term::Arithmetic(_, e1, e2) => {
                    visits.extend([Visit::Term(e2), Visit::Term(e1)])
                }
            },
        }
    }
    free
}
