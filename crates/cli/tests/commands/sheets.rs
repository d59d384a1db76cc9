//! Runs as they stand on a homework sheet: a table of steps, and a derivation.

use crate::Desk;

fn desk() -> Desk {
    Desk::with(&[
        (
            "gcd.comm",
            "while b != 0 do r := a % b ; a := b ; b := r done ; print a",
        ),
        (
            "down.smallc",
            "var my_n = 2; while (my_n > 0) my_n = my_n - 1;",
        ),
        (
            "twice.borneo",
            "main { int r ; r := call twice(3) ; print r ; } int twice(int n) { return n + n ; }",
        ),
        ("endless.comm", "n := 0 ; while true do n := n + 1 done"),
        ("fault.comm", "x := 1 ; y := x / 0"),
    ])
}

const RUNS: [&str; 4] = [
    "gcd.comm --set a=4 --set b=2",
    "down.smallc",
    "twice.borneo",
    "fault.comm",
];

fn sheets(command: &str) -> String {
    let desk = desk();
    let others = ["markdown", "latex"].map(|format| format!("{} --format {format}", RUNS[1]));
    let lines = RUNS
        .map(String::from)
        .into_iter()
        .chain(others)
        .map(|run| format!("commc {command} {run}"));
    lines
        .map(|line| format!("$ {line}\n{}", desk.run(&line).transcript()))
        .collect()
}

#[test]
fn tables() {
    insta::assert_snapshot!(sheets("steps --table"));
}

#[test]
fn trees() {
    insta::assert_snapshot!(sheets("eval --tree"));
}

#[test]
fn a_table_of_homework_fits_in_80_columns() {
    let ran = desk().run("commc steps gcd.comm --table --set a=1071 --set b=462");
    assert!(
        ran.stdout.lines().count() > 14
            && ran.stdout.lines().all(|line| line.chars().count() <= 80),
        "{ran:?}"
    );
}

#[test]
fn a_sheet_stops_at_its_size() {
    let ran = desk().run("commc steps endless.comm --table --max-rows 10");
    assert!(ran.code == 4 && ran.stdout.lines().count() < 16, "{ran:?}");
    assert_eq!(
        desk()
            .run("commc eval endless.comm --tree --max-steps 100000")
            .code,
        4
    );
}

#[test]
fn a_long_loop_loses_its_middle() {
    let desk = Desk::with(&[("down.comm", "while n > 0 do n := n - 1 done")]);
    let ran = desk.run("commc eval down.comm --tree --set n=5000");
    assert!(
        ran.code == 0 && ran.stdout.lines().count() < 60 && ran.stdout.contains("while-false"),
        "{ran:?}"
    );
}

#[test]
fn a_bare_expression_has_a_syntax_tree() {
    let desk = Desk::with(&[("e.smallc", "1 + 2 * x")]);
    insta::assert_snapshot!(desk.run("commc e.smallc --emit ast").transcript());
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles() {
    let desk = desk();
    for line in RUNS.iter().flat_map(|run| {
        ["steps --table", "eval --tree"].map(|it| format!("commc {it} {run} --format latex"))
    }) {
        desk.write("sheet.tex", desk.run(&line).stdout);
        let mut pdflatex = std::process::Command::new("pdflatex");
        let output = pdflatex
            .args(["-interaction=batchmode", "sheet.tex"])
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&desk.read("sheet.log"))
        );
    }
}
