//! Files and options that would be misread in silence.

use crate::Desk;

#[test]
fn an_overwritten_input_is_named_in_every_kind_of_run() {
    let desk = Desk::with(&[
        ("p.comm", "n := 10 ; print n"),
        ("p.borneo", "main { int n ; n := 10 ; print n ; }"),
        ("p.simple", "n = 10 ; n"),
        ("p.imp", "{n = 10}, n"),
        ("p.smallc", "var n; n = 10;"),
    ]);
    desk.run("commc p.comm");
    let runs = ["comm", "borneo", "simple", "imp", "smallc"]
        .map(|it| [format!("commvm p.{it}"), format!("commc eval p.{it}")]);
    for run in runs.concat().into_iter().chain(["commvm p.bc".into()]) {
        let ran = desk.run(&format!("{run} --set n=4"));
        assert!(
            ran.code == 0 && ran.stdout.contains("10") && ran.stderr.contains("`n` is overwritten"),
            "{run}: {ran:?}"
        );
    }
}

#[test]
fn an_input_that_some_run_reads_is_quiet() {
    for text in [
        "n := n + 1 ; print n",
        "if k > 0 then n := 1 end ; print n",
        "while k > 0 do n := k ; k := k - 1 done",
    ] {
        let ran = Desk::with(&[("p.comm", text)]).run("commvm p.comm --set n=4 --set k=1");
        assert!(!ran.stderr.contains("overwritten"), "{text}: {ran:?}");
    }
    let desk = Desk::with(&[
        (
            "p.borneo",
            "int f() { return n ; } main { int n ; n := call f() ; }",
        ),
        ("p.smallc", "var n = 1;"),
    ]);
    for file in ["p.borneo", "p.smallc"] {
        let ran = desk.run(&format!("commvm {file} --set n=4"));
        assert_eq!((&*ran.stdout, &*ran.stderr), ("n = 4\n", ""));
    }
}

#[test]
fn notepads_extension_is_looked_through() {
    let desk = Desk::with(&[("p.comm.TXT", "print 6 * 7"), ("notes.txt", "print 1")]);
    assert_eq!(desk.run("commvm p.comm.TXT").stdout, "42\n");
    desk.run("commc p.comm.TXT");
    assert_eq!(desk.run("commvm p.bc").stdout, "42\n");
    assert_eq!(desk.run("commvm notes.txt").code, 2);
}

#[test]
fn a_word_processors_file_is_named() {
    let desk = Desk::with(&[
        ("p.comm", "{\\rtf1\\ansi print 1\\par}"),
        ("p.docx", "PK\u{3}\u{4}\0\0[Content_Types].xml"),
    ]);
    for (file, code, kind) in [("p.comm", 1, "rich-text"), ("p.docx", 2, "Word")] {
        let ran = desk.run(&format!("commvm {file}"));
        assert!(ran.code == code && ran.stderr.contains(kind), "{ran:?}");
    }
}

#[test]
fn a_subcommand_that_does_not_exist_points_to_the_command() {
    let desk = Desk::with(&[("p.comm", "print 1")]);
    for (line, advice) in [
        ("commc run p.comm", "`commvm FILE`"),
        ("commvm eval p.comm", "`commc eval`"),
    ] {
        let ran = desk.run(line);
        assert!(ran.code == 2 && ran.stderr.contains(advice), "{ran:?}");
    }
}

#[test]
fn programs_in_prolog_goals() {
    let goal = "demo :- run((v = 6; v = v * 7), v, [], R), print(R).\n";
    let desk = Desk::with(&[
        ("both.pl", &format!("defpg(one, {{u = 1}}, u).\n{goal}")),
        (
            "goal.pl",
            &format!("run(P, E, S, R) :- step(P, S, T), value(E, T, R).\n{goal}"),
        ),
        (
            "term.pl",
            "inc((k -> k + 1) $ 5).\ndemo(V) :- inc(T), run(T, V).\n",
        ),
    ]);
    let both = desk.run("commvm both.pl");
    assert!(
        both.stdout == "1\n" && both.stderr.contains("--program demo"),
        "{both:?}"
    );
    for line in ["commvm both.pl --program demo", "commvm goal.pl"] {
        let ran = desk.run(line);
        assert_eq!((&*ran.stdout, &*ran.stderr), ("42\n", ""));
    }
    assert_eq!(desk.run("commc eval term.pl").stdout, "6\n");
    assert_eq!(desk.run("commc eval term.pl --program demo").stdout, "6\n");
}

fn evaluate(term: &str) -> crate::Ran {
    Desk::with(&[("p.lambda", term)]).run("commc eval p.lambda")
}

#[test]
fn lambda_chooses_compares_and_divides() {
    for (term, value) in [
        ("if(1 < 2, 7 / 2, 1 / 0)", "3"),
        ("if 2 =< 1 then 1 else if true then 2 else 3", "2"),
        ("3 != 3", "false"),
        (
            "let f = λself n. if(n == 0, 1, n * self self (n - 1)) in f f 5",
            "120",
        ),
        (
            "let true = λa b. a in let if = λc t e. c t e in if true 1 2",
            "1",
        ),
        ("(λthen else. then - else) 5 3", "2"),
    ] {
        assert_eq!(evaluate(term).stdout.trim_end(), value, "{term}");
    }
    for (term, fault) in [
        ("1 / 0", "division by zero"),
        ("if(1, 2, 3)", "neither true nor false"),
        ("true + 1", "a truth is used"),
    ] {
        let ran = evaluate(term);
        assert!(ran.code == 3 && ran.stderr.contains(fault), "{ran:?}");
    }
}

#[test]
fn advice_on_a_free_variable_mends_the_term() {
    for (term, advice, mended) in [
        (
            "(λx y. xy) (λk. k) 2",
            "write `x y`",
            "(λx y. x y) (λk. k) 2",
        ),
        (
            "let f = λn. if(n < 1, 2, f (n - 1)) in f 5",
            "self self",
            "let f = λself n. if(n < 1, 2, self self (n - 1)) in f f 5",
        ),
        (
            "let count = 2 in cuont",
            "did you mean `count`",
            "let count = 2 in count",
        ),
        ("(fun x -> x) 2", "`x -> e`", "(x -> x) 2"),
        ("k + 1", "let k = … in", "let k = 1 in k + 1"),
        ("if 1 2 3", "if(condition, then, else)", "if(true, 2, 3)"),
    ] {
        let ran = evaluate(term);
        assert!(
            ran.stderr.contains(advice) && !ran.stderr.contains("assign"),
            "{ran:?}"
        );
        assert_eq!(evaluate(mended).stdout, "2\n");
    }
}

#[test]
fn small_steps_go_through_a_chain_of_conditions() {
    let desk = Desk::with(&[(
        "p.imp",
        "int x, y; if (true && x == 0 && x == 1) { y = 1; } else {} if (false || false || true) { x = 8 / 2; } else {}",
    )]);
    assert!(
        desk.run("commc steps p.imp")
            .stdout
            .trim_end()
            .ends_with("[x ↦ 4, y ↦ 0]⟩")
    );
}
