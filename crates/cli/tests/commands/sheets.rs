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
fn hidden_variables_stay_apart() {
    let desk = Desk::with(&[
        (
            "hide.comm",
            "x := 1 ; (new x := 2 in (new x := x + 1 in y := x) ; print x) ; print x",
        ),
        (
            "hide.borneo",
            "main { int n ; n := call f(1) ; }
             int f(int n) { if 0 < n then n := call f(n - 1) ; fi return n + 5 ; }",
        ),
    ]);
    let mut transcript = String::new();
    for file in ["hide.comm", "hide.borneo"] {
        for command in ["steps --table", "eval --tree"] {
            let line = format!("commc {command} {file}");
            transcript += &format!("$ {line}\n{}", desk.run(&line).transcript());
        }
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn a_deep_recursion_keeps_its_outer_calls() {
    let program = "main { int r ; call f(d) ; } int f(int n) { if 0 < n then call f(n - 1) ; fi }";
    let desk = Desk::with(&[
        ("deep.borneo", &program.replace("(d)", "(15)")),
        ("deeper.borneo", &program.replace("(d)", "(50)")),
    ]);
    let table = desk.run("commc steps deep.borneo --table").stdout;
    let deepest = table.lines().find(|line| line.contains("if-false"));
    let cells: Vec<&str> = deepest.unwrap().split_whitespace().collect();
    let values = cells.join(" ");
    assert!(
        values.ends_with("15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0"),
        "{table}"
    );

    let ran = desk.run("commc steps deeper.borneo --table");
    assert!(
        ran.stderr.contains("only the first 40 variables"),
        "{ran:?}"
    );
}

#[test]
fn states_that_differ_beyond_what_is_shown_have_two_names() {
    let desk = Desk::with(&[("long.borneo", "main { int a[20] ; a[19] := 1 ; }")]);
    let tree = desk.run("commc eval long.borneo --tree").stdout;
    assert!(tree.contains("σ₀⟩ ⇓ σ₁  (assign)"), "{tree}");
}

#[test]
fn a_sequence_that_is_stopped_has_no_last_state() {
    let desk = Desk::with(&[("three.comm", "x := 1 ; x := 2 ; x := 3")]);
    let tree = desk
        .run("commc eval three.comm --tree --max-steps 2")
        .stdout;
    assert!(tree.contains("⇓ stuck  (sequence)"), "{tree}");
}

/// Assigns to each name in turn.
fn assignments(names: impl Iterator<Item = String>, value: &str) -> String {
    let lines: Vec<String> = names.map(|name| format!("{name} := {value}")).collect();
    lines.join(" ;\n")
}

/// A program whose names hold the letters of Europe's languages.
fn alphabets() -> String {
    let ranges = [
        'À'..='Ö',
        'Ø'..='ö',
        'ø'..='ķ',
        'Ĺ'..='ľ',
        'Ł'..='ň',
        'Ŋ'..='ž',
        'Ș'..='ț',
        'Α'..='Ρ',
        'Σ'..='ώ',
        'А'..='я',
    ];
    let mut letters: Vec<char> = ranges.into_iter().flatten().collect();
    letters.extend("ẞΆΈΉΊΌΎΏΐЁёЂђЉљЊњЋћЏџ₁".chars());
    assignments(letters.chunks(12).map(String::from_iter), "1")
}

#[test]
fn latex_has_the_letters_of_names() {
    let desk = Desk::with(&[("letters.comm", &alphabets())]);
    for command in ["steps --table", "eval --tree"] {
        let ran = desk.run(&format!("commc {command} letters.comm --format latex"));
        assert!(ran.code == 0 && !ran.stdout.contains("U+"), "{ran:?}");
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles_and_stays_on_the_paper() {
    let numbered = |count: usize, stem: &str| {
        let names: Vec<String> = (0..count).map(|index| format!("{stem}{index}")).collect();
        names.into_iter()
    };
    let programs = [
        ("sixteen.comm", assignments(numbered(16, "v"), "1")),
        ("forty.comm", assignments(numbered(40, "v"), "1")),
        (
            "values.comm",
            assignments(numbered(9, "v"), &"9".repeat(38)),
        ),
        (
            "names.comm",
            assignments(numbered(3, &"Щω".repeat(150)), "1"),
        ),
        ("sum.comm", format!("x := 1{}", " + 1000".repeat(200))),
        ("skips.comm", ["skip"; 900].join(" ; ")),
        ("scopes.comm", "new x := 1 in ".repeat(30) + "print x"),
        ("letters.comm", alphabets()),
    ];
    let desk = desk();
    let mut runs = RUNS.to_vec();
    for (file, text) in &programs {
        desk.write(file, text);
        runs.push(file);
    }
    for run in runs {
        for command in ["steps --table", "eval --tree"] {
            check_latex(&desk, &format!("commc {command} {run} --format latex"));
        }
    }
}

fn check_latex(desk: &Desk, line: &str) {
    desk.write("sheet.tex", desk.run(line).stdout);
    // It has the widths of the columns of the table before.
    desk.write("sheet.aux", "");
    let output = std::process::Command::new("pdflatex")
        .args(["-interaction=batchmode", "sheet.tex"])
        .current_dir(desk.path(""))
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&desk.read("sheet.log")).into_owned();
    assert!(output.status.success(), "{line}: {log}");
    for flaw in ["Overfull", "Missing character"] {
        assert!(!log.contains(flaw), "{line}: {log}");
    }
}
