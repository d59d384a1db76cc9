//! Turns a program's tree into a *script*: its definitions, and the tasks to do with them.
//!
//! The `let`s with which a LAMBDA program begins are its definitions, and the rest is its one task.
//! A definition stays a name until its term is needed, which keeps the steps short enough to read.
//! Any other `let x = a in e` becomes `(λx. e) a`.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use comm_frontend::Span;
use comm_frontend::ast::{Names, Symbol};
use comm_frontend::lambda::{self as tree, Body, Command, LambdaProgram, TermId};

use super::term::{Node, Note, Term};
use crate::rules::strategy::Strategy;
use crate::{Integer, Setup};

pub(super) struct Script<'p> {
    pub names: &'p Names,
    /// The terms of all the definitions and goals.
    pub code: Term,
    pub definitions: Vec<Definition>,
    pub tasks: Vec<Task>,
}

pub(super) struct Definition {
    pub name: Symbol,
    /// Of its term, in the code.
    pub position: usize,
}

pub(super) enum Task {
    Reduce(Goal),
    /// Print this many of the definitions.
    List {
        count: usize,
    },
    Help,
}

/// A term to reduce.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// In the code.
    pub position: usize,
    pub span: Span,
    pub strategy: Strategy,
}

impl<'p> Script<'p> {
    /// The setup's strategy overrides the program's own, and its inputs replace their variables.
    pub fn new(program: &'p LambdaProgram, setup: &Setup) -> Self {
        let mut writer = Writer {
            program,
            inputs: setup.inputs_by_name(),
            nodes: Vec::new(),
            definitions: Vec::new(),
            numbers: HashMap::new(),
        };
        let tasks = match &program.body {
            Body::Term(root) => writer.program(*root, setup.strategy.unwrap_or(Strategy::Value)),
            Body::Commands(commands) => writer.commands(commands, setup.strategy),
        };
        Self {
            names: &program.names,
            code: Term::new(writer.nodes),
            definitions: writer.definitions,
            tasks,
        }
    }

    pub fn goals(&self) -> impl Iterator<Item = Goal> {
        self.tasks.iter().filter_map(|task| match task {
            Task::Reduce(goal) => Some(*goal),
            Task::List { .. } | Task::Help => None,
        })
    }

    /// The name of the definition that has this number.
    pub fn name_of(&self, number: usize) -> &'p str {
        &self.names[self.definitions[number].name]
    }
}

struct Writer<'w> {
    program: &'w LambdaProgram,
    inputs: HashMap<&'w str, &'w [Integer]>,
    nodes: Vec<Node>,
    definitions: Vec<Definition>,
    /// Each definition's number, by its name.
    numbers: HashMap<Symbol, usize>,
}

/// What is still to be written. The last comes first.
enum Visit {
    Term(TermId),
    Function(Symbol, TermId),
    Unbind(Symbol),
}

/// The `λ`s around the term that is being written.
#[derive(Default)]
struct Scope {
    depth: usize,
    /// For each name, the depths of the bodies of its `λ`s.
    depths: HashMap<Symbol, Vec<usize>>,
}

impl Writer<'_> {
    fn program(&mut self, root: TermId, strategy: Strategy) -> Vec<Task> {
        let terms = &self.program.terms;
        let free = terms.free_variables(root);
        let mut taken: HashSet<Symbol> = free.iter().map(|name| name.symbol).collect();
        let mut rest = root;
        while let tree::Term::Let(name, value, body) = terms[rest] {
            // By value, a `let` reduces its term whether or not that is needed.
            let has_work = !matches!(
                terms[value],
                tree::Term::Function(..)
                    | tree::Term::Integer(_)
                    | tree::Term::Truth(_)
                    | tree::Term::Variable(_)
            );
            // A name that is printed must mean one thing.
            let is_new = taken.insert(name);
            if !is_new || (strategy.is_eager() && has_work) {
                break;
            }
            self.define(name, value);
            rest = body;
        }
        vec![self.goal(rest, strategy)]
    }

    fn commands(&mut self, commands: &[Command], chosen: Option<Strategy>) -> Vec<Task> {
        let mut tasks = Vec::new();
        let mut is_eager = false;
        let mut is_deep = false;
        for command in commands {
            match *command {
                Command::Define(name, value) => self.define(name.symbol, value),
                Command::Reduce(term) => {
                    let directed = match (is_eager, is_deep) {
                        (false, false) => Strategy::Name,
                        (false, true) => Strategy::Head,
                        (true, false) => Strategy::Value,
                        (true, true) => Strategy::Applicative,
                    };
                    tasks.push(self.goal(term, chosen.unwrap_or(directed)));
                }
                Command::Lazy => is_eager = false,
                Command::Eager => is_eager = true,
                Command::Shallow => is_deep = false,
                Command::Deep => is_deep = true,
                Command::Context => tasks.push(Task::List {
                    count: self.definitions.len(),
                }),
                Command::Help => tasks.push(Task::Help),
                // A constant is a free variable, and the parser has ended the commands at `:quit`.
                Command::Constant(_) | Command::Quit => {}
            }
        }
        tasks
    }

    fn define(&mut self, name: Symbol, value: TermId) {
        let position = self.write(value);
        self.numbers.insert(name, self.definitions.len());
        self.definitions.push(Definition { name, position });
    }

    fn goal(&mut self, term: TermId, strategy: Strategy) -> Task {
        Task::Reduce(Goal {
            position: self.write(term),
            span: self.program.terms.span(term),
            strategy,
        })
    }

    /// Adds a term to the code, and returns its position.
    fn write(&mut self, root: TermId) -> usize {
        let position = self.nodes.len();
        let mut scope = Scope::default();
        let mut visits = vec![Visit::Term(root)];
        while let Some(visit) = visits.pop() {
            match visit {
                Visit::Term(term) => self.visit(term, &scope, &mut visits),
                Visit::Function(parameter, body) => {
                    self.nodes.push(Node::Lambda(Note(parameter)));
                    scope.depth += 1;
                    scope.depths.entry(parameter).or_default().push(scope.depth);
                    visits.extend([Visit::Unbind(parameter), Visit::Term(body)]);
                }
                Visit::Unbind(parameter) => {
                    scope.depth -= 1;
                    scope.depths.entry(parameter).or_default().pop();
                }
            }
        }
        position
    }

    fn visit(&mut self, term: TermId, scope: &Scope, visits: &mut Vec<Visit>) {
        let span = Note(self.program.terms.span(term));
        match self.program.terms[term] {
            tree::Term::Integer(ref value) => {
                self.nodes.push(Node::Integer(Rc::new(value.clone())))
            }
            tree::Term::Truth(truth) => self.nodes.push(Node::Truth(truth)),
            tree::Term::Variable(name) => self.nodes.push(self.variable(name, scope)),
            tree::Term::Function(parameter, body) => visits.push(Visit::Function(parameter, body)),
            tree::Term::Apply(function, argument) => {
                self.nodes.push(Node::Apply(span));
                visits.extend([argument, function].map(Visit::Term));
            }
            tree::Term::Let(name, value, body) => {
                self.nodes.push(Node::Apply(span));
                visits.extend([Visit::Term(value), Visit::Function(name, body)]);
            }
            tree::Term::Arithmetic(operator, left, right) => {
                self.nodes.push(Node::Operation(operator, span));
                visits.extend([right, left].map(Visit::Term));
            }
            tree::Term::If(condition, then, otherwise) => {
                self.nodes.push(Node::If(span));
                visits.extend([otherwise, then, condition].map(Visit::Term));
            }
        }
    }

    fn variable(&self, name: Symbol, scope: &Scope) -> Node {
        if let Some(depth) = scope.depths.get(&name).and_then(|depths| depths.last()) {
            return Node::Bound(scope.depth - depth);
        }
        if let Some(&number) = self.numbers.get(&name) {
            return Node::Defined(number);
        }
        match self.inputs.get(&self.program.names[name]) {
            Some([value, ..]) => Node::Integer(Rc::new(value.clone())),
            _ => Node::Free(name),
        }
    }
}
