//! The reduction of λ-terms: `--normal`, `--strategy`, and the files of the Zoo and of K.

use crate::{Desk, Ran};

const Y: &str = "let Y = λf. (λx. f (x x)) (λx. f (x x)) in ";
const OMEGA: &str = "(λx. x x) (λx. x x)";

fn run(command: &str, text: &str) -> Ran {
    Desk::with(&[("p.lambda", text)]).run(&format!("commc {command} p.lambda"))
}

fn equiv(a: &str, b: &str) -> Ran {
    Desk::with(&[("a.lambda", a), ("b.lambda", b)]).run("commc equiv a.lambda b.lambda")
}

#[test]
fn a_normal_form_keeps_its_names_but_for_capture() {
    for (term, normal) in [
        ("(λf. λu. f u) (λv. v)", "λu. u"),
        ("(λx y. x) y", "λy'. y"),
        ("(λx y y'. x y) y", "λy' y''. y y'"),
        ("(λx y. y) y", "λy. y"),
        ("λx. (λy. y * 2) (x + (1 - 2))", "λx. (x + -1) * 2"),
        ("let x = x in λy. x", "λy. x"),
        ("let K = λx y. x in let k = K in K", "λx y. x  = K = k"),
        ("let n = 5 in n", "5"),
    ] {
        run("eval --normal", term).prints(&format!("{normal}\n"));
    }
    run("eval --normal --set n=3", "λx. x (n + 1)").prints("λx. x 4\n");
}

#[test]
fn work_is_shared_and_a_deep_result_is_printed() {
    let doublings = format!("{}1{}", "d (".repeat(80), ")".repeat(80));
    run(
        "eval --normal",
        &format!("let d = λx. x + x in {doublings}"),
    )
    .prints("1208925819614629174706176\n");
    let deep = run(
        "eval --normal",
        "let two = λf x. f (f x) in two two two two",
    );
    assert_eq!(deep.stdout.matches('(').count(), 65535);
}

#[test]
fn each_limit_names_its_option() {
    let growing = "(λx. x x x) (λx. x x x)";
    run("eval --normal", OMEGA).fails(4, "repeats itself");
    run("steps --normal", OMEGA).fails(4, "repeats itself");
    run("eval --normal --max-steps 100", growing).fails(4, "--max-steps");
    run("eval --normal --max-memory 1", growing).fails(4, "--max-memory");
    run("eval --normal --max-size 100", &format!("{Y} Y g")).fails(4, "--max-size");
    run("steps --normal --max-size 100", growing).fails(4, "--max-size");
    run("steps --normal --table --max-rows 3", growing).fails(4, "--max-rows");
    run("eval --normal", "λx. 1 x").fails(3, "applied as if");
    let desk = Desk::with(&[("p.comm", "skip")]);
    desk.run("commc eval p.comm --normal")
        .fails(2, "only LAMBDA");
}

#[test]
fn the_strategies_take_different_redexes() {
    let term = "(λx y. x) ((λz. z) a)";
    run("steps --strategy name", term)
        .prints("start     ⟦(λx y. x) ((λz. z) a)⟧\nbeta      λy. (λz. z) a\n");
    run("steps --strategy value", term)
        .prints("start     (λx y. x) (⟦(λz. z) a⟧)\nbeta      ⟦(λx y. x) a⟧\nbeta      λy. a\n");
    let json = run("steps --normal --json", "λx. (λy. y) x").stdout;
    assert!(
        json.contains(r#""redex":{"text":"(λy. y) x","start":4,"end":13}"#),
        "{json}"
    );
    let latex = run("steps --normal --table --format latex", term).stdout;
    assert!(
        latex.contains(r"\underline{\strut\texttt{($\lambda $x\ }}"),
        "{latex}"
    );
}

#[test]
fn a_recursion_that_is_endless_only_by_value_says_so() {
    let factorial = format!("{Y} Y (λg n. if n == 0 then 1 else n * g (n - 1)) 5");
    run("eval --normal", &factorial).prints("120\n");
    run("eval --max-steps 1000", &factorial)
        .fails(4, "--normal")
        .fails(4, "Z combinator");
    // One is endless in any order, and the other in none.
    for term in [OMEGA, "(λx. x + x + x) 1"] {
        let ran = run("eval --max-steps 3", term);
        assert!(!ran.fails(4, "steps").stderr.contains("by value"));
    }
}

#[test]
fn the_zoos_directives_choose_the_strategy() {
    let file = "2 := ^f x . f (f x) ;\n+ := ^m n f x . m f (n f x) ; -- 100% /*\n\
        + 2 2 ; :deep + 2 2 ; :eager ; + 2 2 ; :quit nothing";
    let four = "λf x. f (f (f (f x)))\n";
    run("eval", file).prints(&format!("λf x. 2 f (2 f x)\nλf x. f (f (2 f x))\n{four}"));
    run("eval --normal", file).prints(&four.repeat(3));
    run("eval", "I := ^x . x").prints("I is defined.\n");
    run("eval", "I := ^x . x ; :context").prints("I := λx. x ;\n");
    run("eval", "first := ^x . x ; frist").fails(1, "did you mean `first`?");
    run("eval", "f := ^x . f x").fails(1, "not recursive");
    run("eval", ":constant a\na := ^x . x").fails(1, "already exists");
    run("eval", "I := ^x . x ; :depe").fails(1, "the directives are");
}

#[test]
fn the_words_of_k_are_keywords_only_where_no_name_could_stand() {
    run(
        "eval",
        "letrec f n = if n <= 1 then 1 else n * f (n + -1) in f 5 // 120",
    )
    .prints("120\n");
    run(
        "eval",
        "(mu f . lambda n . if n <= 0 then 7 else f (n - 1)) 3\n// 7",
    )
    .prints("7\n");
    run(
        "eval",
        "let letrec = 1 in let lambda = λmu x. mu in lambda letrec letrec.",
    )
    .prints("1\n");
    run("eval", "% id := ^x . x ;\n(\\lambda x. lambda) 1 2").prints("1\n");
}

#[test]
fn equiv_compares_normal_forms() {
    for (a, b, code) in [
        ("(λx y z. x z (y z)) (λx y. x) (λx y. x)", "λw. w", 0),
        ("λx. x + (1 + 1)", "λy. y + 2", 0),
        ("I := ^x . x ; I I", "λw. w", 0),
        ("λx y. x", "λx y. y", 5),
        // By value, the first faults.
        ("(λy. 1) (1 / x)", "1", 5),
        ("λf x. f x", "λf. f", 6),
        ("λx. x + x", "λx. 2 * x", 6),
        ("I := ^x . x", "K := ^x y . x", 6),
    ] {
        let ran = equiv(a, b);
        assert_eq!(ran.code, code, "{a}\n{b}\n{ran:?}");
    }
    let by_normal_order = equiv(&format!("(λx y. y) ({OMEGA})"), "λy. y");
    assert!(
        by_normal_order.stdout.contains("only one ends"),
        "{by_normal_order:?}"
    );
}
