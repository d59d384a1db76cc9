//! `commc grade` on the kinds of homework that courses set.

use crate::Desk;

/// What is printed for one submission, but for the last line.
fn row(extension: &str, model: &str, submission: &str, options: &str) -> String {
    let model_file = format!("model.{extension}");
    let file = format!("a.{extension}");
    let desk = Desk::with(&[(&model_file, model), (&file, submission)]);
    let ran = desk.run(format!("commc grade {file} --model {model_file} {options}").trim());
    let mut lines: Vec<&str> = ran.stdout.lines().collect();
    let summary = lines.pop().unwrap_or_else(|| panic!("{}", ran.stderr));
    let row = lines.join("\n");
    let passes = lines[0].contains("  passes");
    assert_eq!(ran.code, if passes { 0 } else { 5 }, "{row}");
    assert_eq!(summary.starts_with("1 of 1"), passes, "{row}\n{summary}");
    row
}

/// Each submission's row must have the text that stands beside it.
fn check(extension: &str, model: &str, options: &str, submissions: &[(&str, &str)]) {
    for (submission, expected) in submissions {
        let row = row(extension, model, submission, options);
        assert!(row.contains(expected), "{submission}\ngives\n{row}");
    }
}

const POWER: &str = "\
main { int b e r ; r := call test(b, e) ; print r ; }
int test(int b, int e) { int r ; r := call power(b, e) ; assert r != 7 ; return r ; }
int power(int b, int e) { int r ; r := call times(b, e, 1) ; return r ; }
int times(int b, int e, int p) { while e > 0 do p := p * b ; e := e - 1 ; od return p ; }";

const LOOP: &str = "int p ; p := 1 ; while n > 0 do p := p * x ; n := n - 1 ; od return p ;";

#[test]
fn procedures_run_under_the_models_main() {
    let bare = format!("int power(int x, int n) {{ {LOOP} }}");
    let broken_main = format!("main {{ int y ; y := call power(2 3) }} .\n{bare}");
    let own_test = format!("{bare}\nint test(int a, int b) {{ return undeclared ; }}");
    let helper = format!(
        "int power(int x, int n) {{ x := call test(x, n) ; return x ; }}
         int test(int x, int n) {{ {LOOP} }}"
    );
    for submission in [&bare, &broken_main, &own_test, &helper, POWER] {
        let row = row("borneo", POWER, submission, "--procedure power");
        assert!(row.ends_with("passes"), "{submission}\ngives\n{row}");
    }
}

#[test]
fn a_procedure_gets_no_help_from_the_model() {
    let submissions = [
        ("", "it has no procedure `power`"),
        ("main { print 8 ; }", "it has no procedure `power`"),
        (
            "int Power(int x, int n) { return 8 ; }",
            "did you mean `Power`?",
        ),
        (
            "\nint power(int x) { return 8 ; }",
            "line 2: `power` has 1 parameter, and should have 2",
        ),
        (
            "int power(int x, int n) { x := call times(x, n, 1) ; return x ; }",
            "line 1: there is no procedure `times`",
        ),
        (
            "int power(int x, int n) { x := call test(x, n) ; return x ; }",
            "line 1: there is no procedure `test`",
        ),
        (
            "main {\nprint 8 ;\n}\nint power(int x, int n) {\nreturn x // (n - 3) ; }",
            "expected 8, but line 5: division by zero",
        ),
        ("int power(int x, int n) {\nreturn 8 ;\n\n", "  line 2: "),
        (
            "int power(int x, int n) { return 7 ; }",
            "but in the model's part: ",
        ),
        (
            "\nint power(int x, int n) { x := n ; }",
            "warning: line 2: `power` may end",
        ),
    ];
    let options = "--procedure power --case b=2,e=3";
    check("borneo", POWER, options, &submissions);
}

#[test]
fn the_model_must_call_the_procedure() {
    let desk = Desk::with(&[
        ("idle.borneo", "main { print 1 ; } int f() { return 1 ; }"),
        ("plain.comm", "print 1"),
    ]);
    desk.run("commc grade idle.borneo --model idle.borneo --procedure f")
        .fails(2, "does not call `f`");
    desk.run("commc grade idle.borneo --model idle.borneo --procedure g")
        .fails(2, "no procedure `g`");
    desk.run("commc grade plain.comm --model plain.comm --procedure f")
        .fails(2, "has no procedures");
}

#[test]
fn a_proof_is_of_the_models_program_and_triple() {
    let model = "{ x = X, x ≥ 0 } y := x + 1 + x ; if y > 9 then y := y + 1 end { y > X }";
    let program = "y := x + 1 + x ; if y > 9 then y := y + 1 end";
    let with = |pre: &str, post: &str| format!("{pre} {program} {post}");
    let laid_out = "{ 0 ≤ x, x0 = x }\n( y := (x + 1) + x ) ;\n{ y > x0 }\n\
        if y > 9 then y := y + 1 else skip end\n{ y > x0 } ⇒ { x0 + 1 ≤ y }";
    let ends_in_branch = "{ x = X, x ≥ 0 } y := x + 1 + x ; if y > 9 then y := y + 1 { y > X } end";
    let submissions = [
        (laid_out, "passes"),
        (&with("{ x = X, x ≥ 0, y = Y }", "{ y > X }"), "passes"),
        (
            &with("{ x = X, x > 0 }", "{ y > X }"),
            "precondition is not the model's: they differ where",
        ),
        (
            &with("{ false }", "{ y > X }"),
            "precondition is not the model's",
        ),
        (
            &with("{ x = X, x ≥ 0 }", "{ y ≥ X }"),
            "postcondition is not the model's",
        ),
        (
            &with("{ x = X, x ≥ 0 }", ""),
            "lacks the model's postcondition",
        ),
        (ends_in_branch, "lacks the model's postcondition"),
        (
            &with("[ x = X, x ≥ 0 ]", "[ y > X ]"),
            "the triple is total",
        ),
        (
            &model.replace("+ 1 + x", "+ 2 + x"),
            "not the model's, which has `y := x + 1 + x`",
        ),
        (
            &model.replace("; if", "; { y > 0 } if"),
            "does not follow from { y > 0 }",
        ),
        (program, "no assertion"),
    ];
    check("comm", model, "--outline", &submissions);
}

#[test]
fn a_proof_that_is_open_or_empty_is_no_pass() {
    let model = "[ n ≥ 0 ] i := 0 ; while i < n do i := i + 1 done [ i = n ]";
    let proof = model.replace("while", "[ i ≤ n ] while");
    let partial = proof.replace('[', "{").replace(']', "}");
    let submissions = [
        (&*proof, "passes"),
        (model, "no written invariant"),
        (&partial, "the triple is partial"),
    ];
    check("comm", model, "--outline", &submissions);

    let empty = "{ x > 0, x < 0 } y := x { y = 7 }";
    check(
        "comm",
        empty,
        "--outline",
        &[(empty, "each step follows, but no start")],
    );

    let desk = Desk::with(&[
        ("false.comm", "{ true } y := x { y > x }"),
        ("open.comm", "{ true } y := x"),
    ]);
    desk.run("commc grade false.comm --model false.comm --outline")
        .fails(2, "are false");
    desk.run("commc grade open.comm --model open.comm --outline")
        .fails(2, "no postcondition");
}

#[test]
fn a_ghost_of_the_postcondition_must_be_bound_as_the_models_is() {
    let model = "{ x > 0 } y := x ; { old = y } y := y + 1 { y > old }";
    let submissions = [
        (model, "passes"),
        (
            &model.replace("old = y", "old = y - 1"),
            "postcondition is not the model's",
        ),
    ];
    check("comm", model, "--outline", &submissions);
}

/// Two threads, with these bodies.
fn threads(first: &str, second: &str) -> String {
    format!(
        "main {{ int x a b ; spawn p() ; spawn q() ; join 1 ; join 2 ; print x ; }}
         int p() {{ {first} }} int q() {{ {second} }}"
    )
}

const ATOMIC: &str = "atomic { x := x + 1 ; }";

#[test]
fn threads_are_right_on_every_schedule_or_not_at_all() {
    let locked = "atomic { await a = 0 ; a := 1 ; } x := x + 1 ; a := 0 ;";
    let late = "await a = 0 ; await a = 0 ; await a = 0 ; await a = 0 ;";
    let spinning = threads(
        "x := x + 1 ; a := 1 ;",
        "while a = 0 do skip od x := x + 1 ;",
    );
    let race = threads("x := x + 1 ;", &format!("{late} x := x + 1 ;"));
    let waits = "a := 1 ; await b = 0 ; x := x + 1 ; a := 0 ;";
    let deadlock = threads(
        waits,
        &format!("{late} b := 1 ; await a = 0 ; x := x + 1 ; b := 0 ;"),
    );
    let livelock = threads(
        "a := 1 ; while b = 1 do skip od x := x + 1 ; a := 0 ;",
        &format!("{late} b := 1 ; while a = 1 do skip od x := x + 1 ; b := 0 ;"),
    );
    let fault = threads(
        "a := 1 ; x := x + 2 ; a := 0 ;",
        &format!("{late} b := 1 // (1 - a) ;"),
    );
    let counting = threads("x := x + 2 ; a := 1 ;", "while a = 0 do b := b + 1 ; od");
    let submissions = [
        (&*threads(locked, locked), "passes"),
        (&spinning, "passes"),
        (
            "main { int x ; print x + 2 ; }",
            "warning: it has no threads",
        ),
        (&race, "expected 2, got 1, under --schedule "),
        (&deadlock, "deadlock"),
        (&livelock, "round for ever, under --schedule "),
        (&fault, "division by zero, under --schedule "),
        (&counting, "more than 1000 states; --max-states"),
    ];
    let model = threads(ATOMIC, ATOMIC);
    check(
        "borneo",
        &model,
        "--case x=0 --max-states 1000",
        &submissions,
    );
}

#[test]
fn the_schedule_of_a_row_replays_its_failure() {
    let race = threads("x := x + 1 ;", "await a = 0 ; await a = 0 ; x := x + 1 ;");
    let desk = Desk::with(&[
        ("model.borneo", &threads(ATOMIC, ATOMIC)),
        ("a.borneo", &race),
    ]);
    let json = desk
        .run("commc grade a.borneo --model model.borneo --json")
        .json();
    let schedule = json["submissions"][0]["failure"]["schedule"]
        .as_str()
        .unwrap();
    assert_eq!(
        desk.run(&format!("commvm a.borneo --schedule {schedule}"))
            .stdout,
        "1\n"
    );
}

#[test]
fn any_outcome_of_the_model_will_do() {
    let model = threads("x := 1 ;", "x := 2 ;");
    let submissions = [
        (&*threads("x := 2 ;", "x := 1 ;"), "passes"),
        ("main { print 1 ; }", "passes"),
        ("main { print 2 ; }", "passes"),
        ("main { print 3 ; }", "(or 1 other outcome), got 3"),
    ];
    check("borneo", &model, "", &submissions);
}

#[test]
fn bound_names_do_not_count() {
    let submissions = [
        ("λs. λz. s (s z)", "passes"),
        ("let unused = 1 in λx. λf. x (x f)", "passes"),
        (
            "λf. λf. f (f f)",
            "expected λx1. λx2. x1 (x1 x2), got λx1. λx2. x2 (x2 x2)",
        ),
        ("λf. λx. f f x", "got λx1. λx2. x1 x1 x2"),
    ];
    check("lambda", "λf. λx. f (f x)", "", &submissions);

    let wrapped = |n| format!("let wrap = λg. λy. g y in wrap (wrap (wrap (λy. y + {n})))");
    let submissions = [
        (&*wrapped(1).replace('y', "z"), "passes"),
        (&wrapped(2), "expected"),
    ];
    check("lambda", &wrapped(1), "", &submissions);
}

#[test]
fn normal_forms_are_compared_on_request() {
    let successor = "(λn s z. s (n s z)) (λs z. s z)";
    check("lambda", "λf. λx. f (f x)", "", &[(successor, "expected")]);
    let submissions = [
        (successor, "passes"),
        ("two := ^s z . s (s z) ; two ;", "passes"),
        ("λf. λx. f x", "expected λf"),
        ("(λx. x x) (λx. x x)", "but "),
    ];
    check("lambda", "λf. λx. f (f x)", "--normal", &submissions);
    let submissions = [
        ("λz. y", "passes"),
        ("λy. y", "expected"),
        ("λz. w", "expected"),
    ];
    check("lambda", "(λx. λy. x) y", "--normal", &submissions);
    Desk::with(&[("p.comm", "print 1")])
        .run("commc grade p.comm --model p.comm --normal")
        .fails(2, "only LAMBDA");
}

#[test]
fn leftovers_are_told_from_results() {
    let swap = "t := x ; x := y ; y := t";
    let advice = "only `t` differs, and may be a leftover: --observe x,y compares";
    check("comm", swap, "", &[("t := y ; y := x ; x := t", advice)]);

    let sum = "s := 0 ; i := 0 ; while i < n do i := i + 1 ; s := s + i done";
    let down = "s := 0 ; while n > 0 do s := s + n ; n := n - 1 done";
    check("comm", sum, "", &[(down, "--observe s compares")]);

    let wrong = [
        (swap, "t := x ; x := 0 ; y := 0 ; t := 1"),
        (sum, &sum.replace("s + i", "s + 1")),
    ];
    for (model, submission) in wrong {
        let row = row("comm", model, submission, "");
        assert!(!row.contains("--observe"), "{row}");
    }
}

#[test]
fn an_input_may_have_another_name() {
    let model = "print a - 2 * b";
    let exchanged = "a := 2 * y ; print x - a";
    let submissions = [
        (
            exchanged,
            "with `x` for `a` and `y` for `b` it would pass: --any-names",
        ),
        (
            "print x - y",
            "with `x` for `a` and `y` for `b` it would still fail",
        ),
    ];
    check("comm", model, "--case a=1,b=5", &submissions);

    let submissions = [
        (exchanged, "passes, and is equivalent"),
        ("print a - 2 * c", "passes"),
    ];
    check("comm", model, "--any-names --prove", &submissions);
    let submissions = [("if x = 777 then print 0 else print x - 2 * y end", "a=777")];
    check("comm", model, "--any-names", &submissions);
    check(
        "lambda",
        "n + 1",
        "--any-names",
        &[("(λn. n + m) 1", "passes")],
    );
}

#[test]
fn a_hang_on_large_inputs_fails() {
    let hangs = [
        (
            "while n > 12 do skip done ; print n",
            "n=13: expected 13, but",
        ),
        (
            "while n > 900000 do skip done ; print n",
            "too many steps (see --max-steps)",
        ),
    ];
    check("comm", "print n", "--assume n>=0", &hangs);
    let digits = "s := 0 ; while n > 0 do s := s + n mod 10 ; n := n / 10 done ; print s";
    let stuck = digits.replace("n := n / 10", "if n < 100 then n := n / 10 end");
    check(
        "comm",
        digits,
        "--assume n>=0",
        &[(&stuck, "n=100: expected 1, but")],
    );
    let wrapping =
        "i := 0 ; s := 0 ; while i ≠ n do i := (i + 1) mod 256 ; s := s + i done ; print s";
    check(
        "comm",
        "print n*(n+1)/2",
        "--assume n>=0",
        &[(wrapping, "n=256: ")],
    );
}

#[test]
fn a_slow_answer_passes_with_a_warning() {
    let model = "if n > 1000000 then print 0 else print n*(n+1)/2 end";
    let summing =
        "s := 0 ; if n <= 1000000 then while n > 0 do s := s + n ; n := n - 1 done end ; print s";
    let fibonacci = "main { int n a b t ; b := 1 ; while n > 0 do t := a + b ; a := b ; b := t ; n := n - 1 ; od print a ; }";
    let recursive = "main { int n ; n := call f(n) ; print n ; }
        int f(int k) { int x y ; if k < 2 then return k ; fi x := call f(k - 1) ; y := call f(k - 2) ; return x + y ; }";
    for (extension, model, slow) in [("comm", model, summing), ("borneo", fibonacci, recursive)] {
        let row = row(extension, model, slow, "--assume n>=0");
        assert!(
            row.contains("passes") && row.contains("large case n=") && row.contains("--max-steps"),
            "{row}"
        );
    }
}

#[test]
fn a_case_that_passes_alone_is_passed() {
    let answer = "i := 0 ; while i < 50000 do i := i+1 done ; while n > 3 do skip done ; print n";
    let cases = "--case n=1 --case n=2 --case n=3 --case n=4 --case n=5";
    check("comm", "print n", cases, &[(answer, "3/5  n=4: ")]);
}

#[test]
fn the_answer_is_no_leftover() {
    let euclid = "while b ≠ 0 do r := a mod b ; a := b ; b := r done";
    let swap = "t := a ; a := b ; b := t";
    for (model, submission) in [
        (euclid, "a := 99 ; b := 0 ; r := 0"),
        (swap, "t := a ; a := 0 ; b := 0"),
        (swap, "t := a ; b := a"),
    ] {
        let row = row("comm", model, submission, "--case a=4,b=6 --case a=21,b=14");
        assert!(!row.contains("--observe"), "{row}");
    }
}

#[test]
fn a_procedure_that_uses_mains_variable_is_warned_of() {
    let model = "main { int n r ; r := call sq(n) ; print r ; } int sq(int x) { return x * x ; }";
    let submissions = [("int sq(int x) { return n * n ; }", "warning: it uses `n`")];
    check("borneo", model, "--procedure sq --case n=3", &submissions);
}

#[test]
fn threads_are_said_not_to_be_searched() {
    let threaded = "main { int n ; spawn p() ; join 1 ; } int p() { print n ; }";
    check(
        "borneo",
        "main { int n ; print n ; }",
        "",
        &[(threaded, "is not searched")],
    );
}

#[test]
fn ghosts_may_have_each_others_names() {
    let model = "{ x = A and y = B } t := x ; x := y ; y := t { x = B and y = A }";
    let submissions = [
        (
            "{ x = B and y = C } t := x ; x := y ; y := t { x = C and y = B }",
            "passes",
        ),
        (
            "{ x = B and y = A } t := x ; x := y ; y := t { x = A and y = B }",
            "passes",
        ),
        (
            "{ x = B and y = C } t := x ; x := y ; y := t { x = C }",
            "is not the model's",
        ),
    ];
    check("comm", model, "--outline", &submissions);
}

#[test]
fn a_counterexample_counts_as_a_case() {
    let desk = Desk::with(&[("model.comm", "print 2 * n"), ("a.comm", "print n * n")]);
    let grade = "commc grade a.comm --model model.comm --case n=2 --prove --solver builtin";
    assert!(desk.run(grade).stdout.contains("1/2"));
    let csv = desk.run(&format!("{grade} --csv")).stdout;
    assert!(csv.contains("a.comm,1,2,wrong_answer"), "{csv}");
}
