//! Inputs, faults and the other options of a run.

use crate::{Desk, ENGINES};

#[test]
fn set_gives_globals_their_first_values() {
    let desk = Desk::with(&[
        (
            "p.smallc",
            "var n = 1; array a[3]; array b[2]; n = n + a[2] + b[0];",
        ),
        ("p.simple", "'total + 1"),
    ]);
    for command in ["commvm", "commc eval"] {
        desk.run(&format!(
            "{command} p.smallc --set n=10 --set a=[1,2,3] --set b=7 --set b=-100"
        ))
        .prints("n = -87\na = [1, 2, 3]\nb = [-100, -100]\n");
        desk.run(&format!(
            "{command} p.simple --set total=99999999999999999999 --state"
        ))
        .prints("100000000000000000000\n'total = 99999999999999999999\n");
        desk.run(&format!("{command} p.smallc --set a=[1,2]"))
            .fails(2, "`a` has 3 elements");
        desk.run(&format!("{command} p.smallc --set N=1"))
            .fails(2, "did you mean `n`?");
        desk.run(&format!("{command} p.smallc --set n=1.5"))
            .fails(2, "must be an integer");
    }
}

#[test]
fn faults_show_their_line_and_their_calls() {
    let recursion = "main { int a[2] r ;\n  print 1 ;\n  r := call f(30) ; }\nint f(int n) {\n  if n = 0 then return a[n - 1] ; fi\n  n := call f(n - 1) ; return n ; }";
    let mutual = "main { call f(40) ; }\nint f(int n) { call g(1 // n * 0 + n - 1) ; }\nint g(int n) { call f(n) ; }";
    let desk = Desk::with(&[
        ("r.borneo", recursion),
        ("m.borneo", mutual),
        ("u.comm", "total := 0 ;\nprint totl"),
    ]);
    let mut transcripts = String::new();
    for file in ["r.borneo", "m.borneo", "u.comm"] {
        let expected = desk.run(&format!("commvm {file}")).transcript();
        desk.run(&format!("commc {file} -o out.bc")).prints("");
        for engine in ENGINES {
            assert_eq!(
                desk.run(&format!("commvm out.bc --engine {engine}"))
                    .transcript(),
                expected
            );
        }
        assert_eq!(
            desk.run(&format!("commc eval {file}")).transcript(),
            expected
        );
        transcripts += &expected;
    }
    desk.run("commc r.borneo --strip -o out.bc").prints("");
    insta::assert_snapshot!(transcripts + &desk.run("commvm out.bc").transcript());
}

#[test]
fn stats_say_what_ran_where() {
    let desk = Desk::with(&[
        ("long.comm", "i := 0 ; while i < 400000 do i := i + 1 done"),
        ("short.comm", "i := 0"),
    ]);
    for engine in ENGINES {
        desk.run(&format!("commvm long.comm --stats --engine {engine}"))
            .fails(0, "steps         3600006\n");
    }
    if cfg!(feature = "native") {
        desk.run("commvm long.comm --stats")
            .fails(0, "entries: 1; functions: 1");
        desk.run("commvm short.comm --stats")
            .fails(0, "native      not used");
    } else {
        desk.run("commvm long.comm --stats --engine native")
            .fails(0, "not available");
    }
}

#[test]
fn options_that_do_not_apply_are_refused() {
    let desk = Desk::with(&[("p.comm", "skip"), ("p.imp", "{skip}"), ("p.lambda", "1")]);
    desk.run("commc p.comm").prints("");
    desk.run("commvm p.imp --plzoo").fails(2, "comm only");
    desk.run("commvm p.bc --plzoo")
        .fails(2, "compiled without --plzoo");
    desk.run("commvm p.comm --program x")
        .fails(2, ".maude or .pl");
    desk.run("commc eval p.bc").fails(2, "needs source");
    desk.run("commvm p.lambda").fails(1, "commc eval");
    desk.run("commvm p.comm --engine warp")
        .fails(2, "possible values");
}

#[test]
fn help_versions_completions_and_man_pages() {
    let desk = Desk::with(&[]);
    for command in ["commc", "commvm"] {
        desk.run(&format!("{command} --version"))
            .prints(&format!("{command} {}\n", env!("CARGO_PKG_VERSION")));
        for (option, expected) in [
            ("--help", "Examples:"),
            ("--completions bash", "--plzoo"),
            ("--completions fish", "plzoo"),
            ("--man", ".TH"),
        ] {
            let ran = desk.run(&format!("{command} {option}"));
            assert!(
                ran.code == 0 && ran.stdout.contains(expected),
                "{command} {option}: {ran:?}"
            );
        }
    }
}

#[test]
fn messages_about_files_options_and_limits() {
    let desk = Desk::with(&[
        ("p.comm", "x := 3 ; while true do x := x * x done"),
        ("p.txt", "skip"),
        ("p.smallc", "array a[2];"),
        ("r.borneo", "main { call f() ; } int f() { call f() ; }"),
        ("binary.comm", "\0\0\0"),
        ("text.bc", "skip"),
        ("bad.asm", "PUSH 1\nADD"),
        ("two.pl", "defpg(a, {skip}, 1). defpg(b, {skip}, 2)."),
        ("lost.maude", "rew run lost ."),
        ("none.pl", "a."),
    ]);
    let lines = [
        "commvm none.comm",
        "commvm p.txt",
        "commvm binary.comm",
        "commvm text.bc",
        "commvm bad.asm",
        "commvm none.pl",
        "commvm lost.maude",
        "commc two.pl",
        "commc p.comm -o p.comm",
        "commc -",
        "commvm",
        "commvm - --debug",
        "commvm p.comm --set y=1",
        "commvm p.smallc --set a=[1,2,3]",
        "commvm p.comm --max-steps 5",
        "commvm p.comm --max-bits 99",
        "commvm p.comm --max-bits 2 --set x=9",
        "commvm p.comm --ram 2",
        "commvm r.borneo --ram 99",
    ];
    insta::assert_snapshot!(
        lines
            .map(|line| format!("$ {line}\n{}", desk.run(line).transcript()))
            .join("\n")
    );
}
