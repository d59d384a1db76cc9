//! Holds the machine against the stepper, and the printer against the parser, on random terms.

use comm_frontend::lambda::LambdaProgram;
use comm_frontend::{Language, Source, Unit};
use fastrand::Rng;

use super::limits::Limits;
use super::machine::Machine;
use super::script::Script;
use super::stepper::Stepper;
use super::term::Term;
use super::{normal_form, print, read_back};
use crate::{Reason, Setup, Strategy};

const STRATEGIES: [Strategy; 5] = [
    Strategy::Normal,
    Strategy::Name,
    Strategy::Value,
    Strategy::Head,
    Strategy::Applicative,
];

/// Few names, so that they clash. Each may be bound, free or defined.
const NAMES: [&str; 4] = ["x", "y", "x'", "f"];

fn parse(text: &str) -> LambdaProgram {
    let unit = Unit::new(Source::new("p.lambda", text), Language::Lambda);
    let tree = unit
        .lambda_tree()
        .unwrap_or_else(|_| panic!("{text} is rejected"));
    tree.value
}

fn random_term(random: &mut Rng, depth: usize, has_arithmetic: bool) -> String {
    let name = NAMES[random.usize(..NAMES.len())];
    if depth == 0 {
        return name.to_owned();
    }
    let kind = random.usize(..if has_arithmetic { 16 } else { 11 });
    let number = random.i32(-1..3);
    let mut part = || random_term(random, depth - 1, has_arithmetic);
    match kind {
        0 => name.to_owned(),
        1..=3 => format!("(λ{name}. {})", part()),
        4..=6 => format!("({} {})", part(), part()),
        7..=8 => format!("((λ{name}. {}) {})", part(), part()),
        9 => format!("(let {name} = {} in {})", part(), part()),
        10 => format!("(λ{name}. {name} {name})"),
        11 => format!("({number})"),
        12 => format!("({} - {})", part(), part()),
        13 => format!("({} * ({number}))", part()),
        14 => format!("if({} < 1, {}, {})", part(), part(), part()),
        _ => format!("if({number} < 1, {}, {})", part(), part()),
    }
}

/// `PROPTEST_CASES` asks for more.
fn random_programs() -> impl Iterator<Item = String> {
    let count = std::env::var("PROPTEST_CASES").map_or(1500, |count| count.parse().unwrap());
    (0..count).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let definition = random_term(random, 2, seed % 3 == 0);
        let term = random_term(random, 5, seed % 3 == 0);
        if seed % 2 == 0 {
            format!("let f = {definition} in {term}")
        } else {
            term
        }
    })
}

#[test]
fn sharing_changes_no_result() {
    let mut agreed = 0;
    let mut tried = 0;
    for text in random_programs() {
        let program = parse(&text);
        for strategy in STRATEGIES {
            tried += 1;
            let setup = Setup {
                strategy: Some(strategy),
                ..Setup::default()
            };
            let script = Script::new(&program, &setup);
            let goal = script.goals().next().unwrap();
            let limits = Limits::new(&setup, 100, 600);
            let mut stepper = Stepper::new(&script, goal, &limits);
            let stepped = stepper.finish();
            let roomier = Limits::new(&setup, 2000, 600);
            let mut machine = Machine::new(&script, goal, &roomier);
            let shared = read_back::result(&mut machine);
            match (stepped, shared) {
                (Ok(()), Ok(nodes)) => {
                    assert_eq!(stepper.term.nodes, nodes, "{strategy:?}: {text}");
                    agreed += 1;
                }
                // The machine goes under a `λ` only at the end, so it may end otherwise.
                _ if strategy == Strategy::Applicative => {}
                (Ok(()), Err(stuck)) => panic!("{strategy:?}: {text}: {}", stuck.reason),
                (Err(stuck), Ok(_)) => assert!(
                    matches!(stuck.reason, Reason::StepLimit(_) | Reason::SizeLimit(_)),
                    "{strategy:?}: {text}: {}",
                    stuck.reason
                ),
                (Err(_), Err(_)) => {}
            }
        }
    }
    assert!(agreed > tried / 2, "only {agreed} of {tried} ended");
}

#[test]
fn what_is_printed_reads_back_as_the_same_term() {
    let setup = Setup {
        max_steps: Some(2000),
        max_size: Some(600),
        ..Setup::default()
    };
    for text in random_programs() {
        let Some(Ok(form)) = normal_form(&parse(&text), &setup) else {
            continue;
        };
        let again = normal_form(&parse(&form.text), &setup).unwrap().unwrap();
        assert_eq!(again, form, "{text}");
        assert_eq!(again.text, form.text);
        assert_eq!(again.steps, 0);
    }
}

#[test]
fn a_term_that_is_not_reduced_keeps_all_its_names() {
    let text = "λx. (λx y. x (λy. y)) x (λx'. x')";
    let program = parse(text);
    let limits = Limits::of_result(&Setup::default());
    let script = Script::new(&program, &limits.setup);
    let term = Term::new(script.code.nodes.clone());
    let printed = print::print(&script, &term, None, &limits, Default::default());
    assert_eq!(printed.unwrap().text, text);
}

#[test]
fn eta_shortens_only_what_passes_its_argument_on() {
    let form = |text| {
        normal_form(&parse(text), &Setup::default())
            .unwrap()
            .unwrap()
    };
    for (long, short) in [
        ("λf x. f x", "λf. f"),
        ("λf x y. f x (λz. y z)", "λf. f"),
        ("λa x. a (λb. b a) x", "λa. a (λb. b a)"),
        ("λx. x x", "λx. x x"),
        ("λx y. y x", "λx y. y x"),
    ] {
        assert_eq!(form(long).eta_canonical, form(short).canonical, "{long}");
    }
}
