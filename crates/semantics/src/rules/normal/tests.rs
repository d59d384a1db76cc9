//! Holds the machine against the stepper, and the printer against the parser, on random terms.
//! Then checks what is said of some chosen terms.

use comm_frontend::lambda::LambdaProgram;
use comm_frontend::{Language, Options, Source, Unit};
use fastrand::Rng;

use super::limits::Limits;
use super::machine::Machine;
use super::script::Script;
use super::stepper::Stepper;
use super::term::Term;
use super::{advice_on_order, evaluate, normal_form, print, read_back};
use crate::{Reason, Setup, Strategy, Subject, compare};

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

fn evaluated(text: &str, strategy: Strategy) -> String {
    let setup = Setup {
        strategy: Some(strategy),
        ..Setup::default()
    };
    let mut output = Vec::new();
    evaluate(&parse(text), &setup, &mut output);
    String::from_utf8(output).unwrap().trim_end().to_owned()
}

#[test]
fn a_parameter_captures_no_truth() {
    for (term, normal) in [
        ("λtrue. 1 < 2", "λtrue'. true"),
        ("λfalse. 2 < 1", "λfalse'. false"),
        ("λtrue. 2 < 1", "λtrue. false"),
    ] {
        assert_eq!(evaluated(term, Strategy::Normal), normal);
    }
}

#[test]
fn only_an_order_that_ends_is_advised() {
    let advice = |text| {
        advice_on_order(&parse(text), &Setup::default())
            .unwrap()
            .to_string()
    };
    let dropped = advice("(λx y. y) ((λx. x x) (λx. x x))");
    assert!(dropped.contains("--normal"), "{dropped}");
    let kept = advice("(λx y. x) ((λx. x x) (λx. x x))");
    assert!(kept.contains("strategy `name`"), "{kept}");
    assert!(!kept.contains("--normal"), "{kept}");
}

#[test]
fn a_result_hides_no_let() {
    for strategy in [Strategy::Name, Strategy::Value] {
        for (term, result) in [
            ("let x = 1 in λy. x", "λy. 1"),
            (
                "let f = λa. y in let g = λb. f in λy. y g",
                "λy'. y' (λb a. y)",
            ),
            ("I := ^x . x ; ^y . I", "λy. I"),
        ] {
            assert_eq!(evaluated(term, strategy), result);
        }
    }
}

#[test]
fn the_definitions_go_on_after_an_alias() {
    let text = "let I = λx. x in let J = I in let K = λx y. x in K";
    assert_eq!(evaluated(text, Strategy::Value), "λx y. x  = K");
}

#[test]
fn a_comparison_says_why_it_has_no_proof() {
    let subject = |text| {
        let unit = Unit::new(Source::new("p.lambda", text), Language::Lambda);
        Subject::new(&unit, &Options::default()).unwrap().value
    };
    for (first, second, reason) in [
        ("I := ^x . x", "K := ^x y . x", "no term to compare"),
        ("λx. true", "λx. false", "without integers, truths"),
        ("λx. x + x", "λx. 2 * x", "the same integers"),
    ] {
        let verdict = compare(&subject(first), &subject(second), &Setup::default());
        assert!(format!("{verdict:?}").contains(reason), "{verdict:?}");
    }
}
