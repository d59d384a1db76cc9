//! The cases that `commc grade` chooses, and that its verdict is one.

use crate::Desk;

const PRIME: &str = "p := 1 ; d := 2 ; while d * d <= n do if n mod d = 0 then p := 0 end ; d := d + 1 done ; print p";

/// The exit code of grading one answer.
fn code(extension: &str, model: &str, answer: &str, options: &str) -> i32 {
    let model_file = format!("model.{extension}");
    let answer_file = format!("answer.{extension}");
    let desk = Desk::with(&[(&model_file, model), (&answer_file, answer)]);
    desk.run(&format!(
        "commc grade {answer_file} --model {model_file} {options}"
    ))
    .code
}

#[test]
fn the_written_cases_alone_catch_slips() {
    let desk = Desk::with(&[
        ("prime.comm", PRIME),
        ("class/boundary.comm", &PRIME.replace("<=", "<")),
        ("class/stride.comm", &PRIME.replace("d + 1", "d + 2")),
        ("class/start.comm", &PRIME.replace("d := 2", "d := 3")),
    ]);
    let grade = "commc grade prime.comm --model prime.comm --json";
    let chosen = desk
        .run(&format!("{grade} --assume n>=2 --write-cases cases.csv"))
        .json();
    let read = desk.run(&format!("{grade} --cases cases.csv")).json();
    assert_eq!(chosen["cases"], read["cases"]);
    let ran = desk.run("commc grade class --model prime.comm --cases cases.csv");
    assert!(ran.stdout.contains("0 of 3 are right"), "{ran:?}");
}

#[test]
fn arrays_are_written_and_read_back() {
    let desk = Desk::with(&[("sum.smallc", "array a[2]; var s; s = a[0] + a[1];")]);
    let grade = "commc grade sum.smallc --model sum.smallc --json";
    let chosen = desk.run(&format!("{grade} --write-cases cases.csv")).json();
    let read = desk.run(&format!("{grade} --cases cases.csv")).json();
    assert_eq!(chosen["cases"], read["cases"]);
    desk.run("commc grade sum.smallc --model sum.smallc --write-cases sum.smallc")
        .fails(2, "not written over");
}

#[test]
fn rare_branches_are_reached() {
    for test in ["7 * a + 3 = 86418", "a + b = 91000 and a - b = 1234"] {
        let model = format!("if {test} then print 1 else print 0 end");
        let desk = Desk::with(&[("model.comm", &model)]);
        let ran = desk.run("commc grade model.comm --model model.comm");
        assert!(
            ran.code == 0 && !ran.stdout.contains("do not reach"),
            "{ran:?}"
        );
    }
}

#[test]
fn the_last_line_says_what_is_not_reached() {
    let desk = Desk::with(&[(
        "abs.comm",
        "x := n ;\nif n < 0 then x := 0 - n end ;\nprint x",
    )]);
    for options in ["--assume n>=0", "--case n=0"] {
        let ran = desk.run(&format!("commc grade abs.comm --model abs.comm {options}"));
        let last_line = ran.stdout.lines().last().unwrap();
        assert!(
            last_line.contains("do not reach a branch on line 2"),
            "{ran:?}"
        );
    }
}

#[test]
fn one_answers_counterexample_is_everyones_case() {
    let desk = Desk::with(&[
        ("double.comm", "print 2 * n"),
        ("a.comm", "if n = 54321 then print 0 else print n + n end"),
        (
            "b.comm",
            "if n = 98765432 then print 0 else print n + n end",
        ),
        (
            "slow.comm",
            "s := 0 ; while n > 0 do s := s + 2 ; n := n - 1 done ; print s",
        ),
    ]);
    let grade = "commc grade --model double.comm --assume n>=0 --json";
    let forth = desk.run(&format!("{grade} a.comm b.comm slow.comm")).json();
    let back = desk.run(&format!("{grade} slow.comm b.comm a.comm")).json();
    assert_eq!(forth["cases"], back["cases"]);
    let rows = &forth["submissions"];
    assert_eq!(rows[0], back["submissions"][2]);
    assert_eq!(rows[0]["failure"]["input"], "n=54321");
    assert_eq!(rows[1]["failure"]["input"], "n=98765432");
    assert!(rows[2]["failure"].is_null(), "{forth}");
}

#[test]
fn inputs_are_told_from_variables_that_start_at_zero() {
    let fibonacci = "main { int n a b t ; b := 1 ; while n > 0 do t := a + b ; a := b ; b := t ; n := n - 1 ; od print a ; }";
    let right = "main { int n x y ; y := 1 ; while n > 0 do y := x + y ; x := y - x ; n := n - 1 ; od print x ; }";
    assert_eq!(code("borneo", fibonacci, right, ""), 0);
    let power =
        "main { int b e p ; p := 1 ; while e > 0 do p := p * b ; e := e - 1 ; od print p ; }";
    assert_eq!(
        code("borneo", power, &power.replace("p * b", "p + b"), ""),
        5
    );
}

#[test]
fn where_the_model_faults_nothing_is_asked() {
    let careful = "if b = 0 then print 0 else print a / b end";
    let desk = Desk::with(&[("model.comm", "print a / b"), ("careful.comm", careful)]);
    let ran = desk.run("commc grade careful.comm --model model.comm --prove --solver builtin");
    assert!(
        ran.code == 0 && ran.stdout.contains("passes, and is equivalent"),
        "{ran:?}"
    );
}

#[test]
fn a_proof_ignores_output_where_the_cases_do() {
    let desk = Desk::with(&[
        ("model.comm", "r := n + n"),
        ("loud.comm", "r := 2 * n ; print r"),
    ]);
    let ran = desk.run("commc grade loud.comm --model model.comm --prove --solver builtin");
    assert!(
        ran.code == 0 && ran.stdout.contains("passes, and is equivalent"),
        "{ran:?}"
    );
}

#[test]
fn a_refuted_answer_fails_in_every_format() {
    let desk = Desk::with(&[
        ("model.comm", "print 2 * n"),
        ("square.comm", "print n * n"),
    ]);
    let grade = "commc grade square.comm --model model.comm --case n=2 --prove --solver builtin";
    let text = desk.run(grade);
    assert!(
        text.code == 5 && text.stdout.contains("n=1: expected 2, got 1"),
        "{text:?}"
    );
    let csv = desk.run(&format!("{grade} --csv")).stdout;
    assert!(csv.contains(",wrong_answer,n=1,2,1,,,different"), "{csv}");
    let json = desk.run(&format!("{grade} --json")).json();
    assert_eq!(json["submissions"][0]["failure"]["input"], "n=1");
}

#[test]
fn a_score_does_not_depend_on_the_order_of_the_cases() {
    let adding = "p := 0 ; while b != 0 do p := p + a ; b := b - 1 done ; print p";
    let desk = Desk::with(&[("model.comm", "print a * b"), ("adding.comm", adding)]);
    for column in ["-1 -2 -3 -4 -5 20000", "20000 -5 -4 -3 -2 -1"] {
        let rows: Vec<String> = column.split(' ').map(|b| format!("2,{b}\n")).collect();
        desk.write("cases.csv", format!("a,b\n{}", rows.concat()));
        let ran = desk.run("commc grade adding.comm --model model.comm --cases cases.csv");
        assert!(ran.stdout.contains("1/6"), "{ran:?}");
    }
}
