//! Generates programs that end, and writes each in any language, as nearly as that language can.

use comm_frontend::Language::{self, *};
use comm_isa::Integer;
use proptest::collection::vec;
use proptest::prelude::*;

pub const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];

#[derive(Clone, Debug)]
pub enum Number {
    Literal(Integer),
    Variable(usize),
    Element(Box<Number>),
    Negated(Box<Number>),
    /// The operator is one of `+-*/%`.
    Operation(Box<Number>, char, Box<Number>),
    Chosen(Box<Test>, Box<Number>, Box<Number>),
}

#[derive(Clone, Debug)]
pub enum Test {
    Constant(bool),
    /// The relation is one of `=`, `!=`, `<`, `<=`, `>`, `>=`.
    Compare(Number, &'static str, Number),
    Even(Number),
    Not(Box<Test>),
    And(Box<Test>, Box<Test>),
    Or(Box<Test>, Box<Test>),
}

#[derive(Clone, Debug)]
pub enum Action {
    Skip,
    Assign(usize, Number),
    Store(Number, Number),
    Print(Number),
    If(Test, Vec<Action>, Vec<Action>),
    /// At most this many rounds, while the test holds.
    Loop(u32, Test, Vec<Action>),
    New(usize, Number, Vec<Action>),
    Call(usize, Number),
    Return(Number),
}

#[derive(Clone, Debug)]
pub struct Sketch {
    main: Vec<Action>,
    /// The body of BORNEO's procedure, which calls itself to a small depth.
    procedure: Vec<Action>,
}

pub fn integer() -> impl Strategy<Value = Integer> {
    let near = |bit: usize| {
        (-2..=2, any::<bool>()).prop_map(move |(offset, is_negative)| {
            ((Integer::ONE << bit) + offset) * if is_negative { -1 } else { 1 }
        })
    };
    prop_oneof![20 => (-3..=9).prop_map(Integer::from), 2 => any::<i32>().prop_map(Integer::from), 1 => near(31), 1 => near(61), 3 => near(62), 1 => near(63), 1 => near(64), 1 => near(127), 1 => near(400)]
}

fn number() -> BoxedStrategy<Number> {
    let leaf = prop_oneof![
        integer().prop_map(Number::Literal),
        (0..4usize).prop_map(Number::Variable)
    ];
    let tree = leaf.prop_recursive(3, 10, 2, |inner| {
        let operator = prop::sample::select(&['+', '+', '-', '-', '*', '*', '/', '%'][..]);
        prop_oneof![
            10 => (inner.clone(), operator, inner.clone()).prop_map(|(x, operator, y)| Number::Operation(x.into(), operator, y.into())),
            2 => inner.clone().prop_map(|index| Number::Element(index.into())),
            1 => inner.clone().prop_map(|x| Number::Negated(x.into())),
            1 => (test(inner.clone()), inner.clone(), inner).prop_map(|(test, x, y)| Number::Chosen(test.into(), x.into(), y.into())),
        ]
    });
    tree.boxed()
}

fn test(number: BoxedStrategy<Number>) -> BoxedStrategy<Test> {
    let relation = prop::sample::select(&["=", "!=", "<", "<=", ">", ">="][..]);
    let leaf = prop_oneof![
        8 => (number.clone(), relation, number.clone()).prop_map(|(x, relation, y)| Test::Compare(x, relation, y)),
        2 => number.prop_map(Test::Even),
        2 => prop::bool::weighted(0.8).prop_map(Test::Constant),
    ];
    let tree = leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|x| Test::Not(x.into())),
            (inner.clone(), inner.clone()).prop_map(|(x, y)| Test::And(x.into(), y.into())),
            (inner.clone(), inner).prop_map(|(x, y)| Test::Or(x.into(), y.into())),
        ]
    });
    tree.boxed()
}

fn action() -> BoxedStrategy<Action> {
    let (number, test) = (number(), test(number()));
    let leaf = prop_oneof![
        1 => Just(Action::Skip),
        12 => (0..4usize, number.clone()).prop_map(|(x, value)| Action::Assign(x, value)),
        3 => (number.clone(), number.clone()).prop_map(|(index, value)| Action::Store(index, value)),
        3 => number.clone().prop_map(Action::Print),
        3 => (0..4usize, number.clone()).prop_map(|(x, argument)| Action::Call(x, argument)),
        1 => number.clone().prop_map(Action::Return),
    ];
    let tree = leaf.prop_recursive(3, 14, 3, move |inner| {
        let block = || vec(inner.clone(), 1..4);
        prop_oneof![
            3 => (test.clone(), block(), vec(inner.clone(), 0..3)).prop_map(|(test, then, otherwise)| Action::If(test, then, otherwise)),
            3 => (1..5u32, test.clone(), block()).prop_map(|(rounds, test, body)| Action::Loop(rounds, test, body)),
            1 => (0..4usize, number.clone(), block()).prop_map(|(x, value, body)| Action::New(x, value, body)),
        ]
    });
    tree.boxed()
}

pub fn sketch() -> impl Strategy<Value = Sketch> {
    (vec(action(), 1..6), vec(action(), 0..3))
        .prop_map(|(main, procedure)| Sketch { main, procedure })
}

/// Two programs that differ by one action, or by the order of two, and so are often equivalent.
pub fn similar_sketches() -> impl Strategy<Value = (Sketch, Sketch)> {
    (
        vec(action(), 1..3),
        action(),
        any::<prop::sample::Index>(),
        any::<bool>(),
    )
        .prop_map(|(main, extra, place, swaps)| {
            let mut other = main.clone();
            if swaps && main.len() > 1 {
                other.swap(0, 1);
            } else {
                other.insert(place.index(main.len() + 1), extra);
            }
            (
                Sketch {
                    main,
                    procedure: Vec::new(),
                },
                Sketch {
                    main: other,
                    procedure: Vec::new(),
                },
            )
        })
}

impl Sketch {
    pub fn text(&self, language: Language) -> String {
        let writer = Writer {
            language,
            is_zoo: false,
            is_in_procedure: false,
        };
        let main = writer.block(&self.main, 0);
        match language {
            Borneo => {
                let body = Writer {
                    is_in_procedure: true,
                    ..writer
                }
                .block(&self.procedure, 0);
                format!(
                    "main {{ int a b c d m[3] i0 i1 i2 ; {main} }}\nint f(int a, int fuel) {{ int c i0 i1 i2 ; if fuel < 1 then return a ; fi {body} }}"
                )
            }
            Simple => format!("{main} a"),
            Imp => format!("{{{main}}}, a"),
            SmallC => format!(
                "{{ final k = 7; var a; var b; var c; var d; array m[3]; var i0 = 0; var i1 = 0; var i2 = 0; {{ {main} }} }}"
            ),
            _ => main,
        }
    }

    /// In the Zoo's own grammar.
    pub fn zoo_text(&self) -> String {
        let main = Writer {
            language: Comm,
            is_zoo: true,
            is_in_procedure: false,
        }
        .block(&self.main, 0);
        format!(
            "new a := 3 in new b := -7 in new c := 4611686018427387903 in new d := 1 in new i0 := 0 in new i1 := 0 in new i2 := 0 in\n{main} ; print a ; print b ; print c ; print d\n"
        )
    }
}

#[derive(Clone, Copy)]
struct Writer {
    language: Language,
    is_zoo: bool,
    is_in_procedure: bool,
}

impl Writer {
    fn number(self, number: &Number) -> String {
        let literal = |value: i32| Box::new(Number::Literal(value.into()));
        match (number, self.language) {
            (Number::Literal(value), _) if self.is_zoo && comm_isa::as_word(value).is_none() => {
                "-4611686018427387904".into()
            }
            (Number::Literal(value), Borneo) => format!("[{value}]"),
            (Number::Literal(value), SmallC) if *value == 7.into() => "k".into(),
            (Number::Literal(value), _) => value.to_string(),
            (Number::Variable(x), _) => VARIABLES[*x].into(),
            (Number::Element(index), Borneo | SmallC) => format!("m[{}]", self.index(index)),
            (Number::Chosen(test, x, y), SmallC) => {
                format!(
                    "({} ? {} : {})",
                    self.test(test),
                    self.number(x),
                    self.number(y)
                )
            }
            (Number::Element(x) | Number::Chosen(_, x, _), _) => self.number(x),
            (Number::Negated(x), _) if self.is_zoo || self.language == Imp => {
                self.number(&Number::Operation(literal(0), '-', x.clone()))
            }
            (Number::Negated(x), _) => format!("-({})", self.number(x)),
            (Number::Operation(x, '%', y), Simple | SmallC) => {
                let multiple = Number::Operation(
                    Number::Operation(x.clone(), '/', y.clone()).into(),
                    '*',
                    y.clone(),
                );
                self.number(&Number::Operation(x.clone(), '-', multiple.into()))
            }
            (Number::Operation(x, operator, y), language) => {
                let operator = match (operator, language) {
                    ('/' | '%', Imp) => "-".into(),
                    ('/', Borneo) => "//".into(),
                    ('/', SmallC) => "div".into(),
                    _ => operator.to_string(),
                };
                // A sum is left bare on the left, so that chains and precedence are exercised too.
                let left = self.number(x);
                let left =
                    if matches!(**x, Number::Operation(_, '+', _)) && "+-".contains(&operator) {
                        &left[1..left.len() - 1]
                    } else {
                        &left
                    };
                format!("({left} {operator} {})", self.number(y))
            }
        }
    }

    /// Mostly within the array.
    fn index(self, index: &Number) -> String {
        let squared = Number::Operation(index.clone().into(), '*', index.clone().into());
        match index {
            Number::Literal(_) | Number::Variable(0) => self.number(index),
            _ => self.number(&Number::Operation(
                squared.into(),
                '%',
                Number::Literal(3.into()).into(),
            )),
        }
    }

    fn test(self, test: &Test) -> String {
        let not = |x: Test| self.test(&Test::Not(x.into()));
        let zero = || Number::Literal(Integer::ZERO);
        let is_sparse = self.is_zoo || matches!(self.language, Simple | SmallC);
        match (test, self.language) {
            (Test::Constant(truth), Comm | Imp) => truth.to_string(),
            (Test::Constant(truth), Borneo) => if *truth { "tt" } else { "ff" }.into(),
            (Test::Constant(truth), SmallC) => (5 * i32::from(*truth)).to_string(),
            (Test::Constant(truth), _) => format!("zero?({})", i32::from(!truth)),
            (Test::Even(x), Simple) => format!("even?({})", self.number(x)),
            (Test::Even(x), _) => self.test(&Test::Compare(
                Number::Operation(x.clone().into(), '%', Number::Literal(2.into()).into()),
                "=",
                zero(),
            )),
            (Test::Compare(x, "!=", y), language) if is_sparse || language == Imp => {
                not(Test::Compare(x.clone(), "=", y.clone()))
            }
            (Test::Compare(x, _, y), Simple) => {
                format!("{} equals {}", self.number(x), self.number(y))
            }
            (Test::Compare(x, ">=", y), _) if is_sparse => {
                not(Test::Compare(x.clone(), "<", y.clone()))
            }
            (Test::Compare(x, "<=", y), _) if is_sparse => {
                not(Test::Compare(x.clone(), ">", y.clone()))
            }
            (Test::Compare(x, ">", y), _) if self.is_zoo => {
                self.test(&Test::Compare(y.clone(), "<", x.clone()))
            }
            (Test::Compare(x, "=", y), Imp | SmallC) => {
                format!("{} == {}", self.number(x), self.number(y))
            }
            (Test::Compare(x, relation, y), _) => {
                format!("{} {relation} {}", self.number(x), self.number(y))
            }
            (Test::Not(x), Borneo) => format!("! ({})", self.test(x)),
            (Test::Not(x), _) => format!("not({})", self.test(x)),
            (Test::Or(x, y), Simple) => not(Test::And(
                Test::Not(x.clone()).into(),
                Test::Not(y.clone()).into(),
            )),
            (Test::And(x, y) | Test::Or(x, y), language) => {
                let (word, symbol) = if matches!(test, Test::And(..)) {
                    ("and", "&&")
                } else {
                    ("or", "||")
                };
                match language {
                    Imp => format!("{word}({}, {})", self.test(x), self.test(y)),
                    _ => format!(
                        "({} {} {})",
                        self.test(x),
                        if language == Borneo { symbol } else { word },
                        self.test(y)
                    ),
                }
            }
        }
    }

    fn block(self, actions: &[Action], loops: usize) -> String {
        self.joined(actions.iter().map(|action| self.action(action, loops)))
    }

    fn joined(self, statements: impl IntoIterator<Item = String>) -> String {
        let text = statements.into_iter().collect::<Vec<_>>().join(
            if matches!(self.language, Borneo | SmallC) {
                "\n"
            } else {
                " ;\n"
            },
        );
        if text.is_empty() {
            self.action(&Action::Skip, 0)
        } else {
            text
        }
    }

    fn assignment(self, place: &str, value: &str) -> String {
        match self.language {
            Comm => format!("{place} := {value}"),
            Borneo => format!("{place} := {value} ;"),
            SmallC => format!("{place} = {value};"),
            _ => format!("{place} = {value}"),
        }
    }

    /// `loops` is the number of loops around it, each of which has a counter of its own.
    fn action(self, action: &Action, loops: usize) -> String {
        match (action, self.language) {
            (Action::Skip, SmallC) => "{ }".into(),
            (Action::Skip, _) => "skip".into(),
            (Action::Store(index, value), Borneo | SmallC) => {
                self.assignment(&format!("m[{}]", self.index(index)), &self.number(value))
            }
            (Action::Print(value), Comm) => format!("print {}", self.number(value)),
            (Action::Print(value), Borneo) => format!("print {} ;", self.number(value)),
            (Action::Return(value), Borneo) => format!("return {} ;", self.number(value)),
            (Action::Call(2, argument), Borneo) if self.is_in_procedure => {
                format!(
                    "c := call f({}, fuel - 1) ; return c ;",
                    self.number(argument)
                )
            }
            (Action::Call(x, argument), Borneo) => {
                let target = ["a := ", "b := ", "m[1] := ", ""][*x];
                format!(
                    "{target}call f({}, {}) ;",
                    self.number(argument),
                    if self.is_in_procedure {
                        "fuel - 1"
                    } else {
                        "2"
                    }
                )
            }
            (Action::New(x, value, body), Comm) => {
                format!(
                    "(new {} := {} in {})",
                    VARIABLES[*x],
                    self.number(value),
                    self.block(body, loops)
                )
            }
            (Action::Assign(x, value) | Action::Call(x, value) | Action::New(x, value, _), _) => {
                self.assignment(VARIABLES[*x], &self.number(value))
            }
            (Action::Store(_, value) | Action::Print(value) | Action::Return(value), _) => {
                self.assignment("d", &self.number(value))
            }
            (Action::If(test, then, otherwise), language) => {
                let (test, then, has_else) = (
                    self.test(test),
                    self.block(then, loops),
                    !otherwise.is_empty() || self.is_zoo,
                );
                let otherwise = self.block(otherwise, loops);
                let or_else = |text: String| if has_else { text } else { String::new() };
                match language {
                    Comm => format!(
                        "if {test} then {then}{} end",
                        or_else(format!(" else {otherwise}"))
                    ),
                    Borneo => format!(
                        "if {test} then {then}{} fi",
                        or_else(format!(" else {otherwise}"))
                    ),
                    Simple => format!("if {test} then {{ {then} }} else {{ {otherwise} }}"),
                    Imp => format!("if({test}, {then}, {{{otherwise}}})"),
                    _ => format!(
                        "if ({test}) {{ {then} }}{}",
                        or_else(format!(" else {{ {otherwise} }}"))
                    ),
                }
            }
            (Action::Loop(rounds, test, body), language) => {
                let (i, test) = (format!("i{loops}"), self.test(test));
                let body = self.joined([
                    self.assignment(&i, &format!("{i} + 1")),
                    self.block(body, loops + 1),
                ]);
                let repetition = match language {
                    Comm => format!("while {i} < {rounds} and {test} do {body} done"),
                    Borneo => format!("while {i} < {rounds} && {test} do {body} od"),
                    Simple => format!(
                        "for (skip ; not {i} equals {rounds} and {test} ; skip) {{ {body} }}"
                    ),
                    Imp => format!("while(and({i} < {rounds}, {test}), {body})"),
                    _ => format!("while ({i} < {rounds} and {test}) {{ {body} }}"),
                };
                self.joined([self.assignment(&i, "0"), repetition])
            }
        }
    }
}
