//! Every diagnostic, as its reader sees it. Review changes with `cargo insta review`.

use crate::{diagnostics_of, unit};

/// The programs are in the snapshot itself, so its header need not repeat them.
macro_rules! snapshot {
    ($text:expr) => {
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!($text) })
    };
}

pub(crate) use snapshot;

/// Each program, followed by what is said about it.
pub fn told(file: &str, programs: &[&str]) -> String {
    let tell = |text: &&str| {
        let (unit, options) = unit(file, text);
        let diagnostics = diagnostics_of(&unit, &options);
        assert!(!diagnostics.is_empty(), "nothing is said about {text:?}");
        let quoted: String = text
            .lines()
            .take(12)
            .map(|line| {
                format!(
                    "> {}\n",
                    comm_isa::printable(&line[..line.floor_char_boundary(100)])
                )
            })
            .collect();
        let rendered: String = diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(unit.source(), false))
            .collect();
        format!("{quoted}{rendered}\n")
    };
    programs.iter().map(tell).collect()
}

#[test]
fn comm_syntax() {
    snapshot!(told(
        "p.comm",
        &[
            "x := * 2",
            "x := 1 y := 2",
            "x := (1 + 2 ;\ny := 3",
            "x := (1 + 2",
            "x := 1 +",
            "while x < 3\n  x := x + 1\ndone",
            "if x < 3 do skip end",
            "while x < 3 do\n  x := x + 1\nprint x",
            "while x < 3 do\n  if x = 1 then\n    print x\n  x := x + 1\ndone",
            "x := 1 ;\ndone",
            "while true do done",
            "new x := 1 in",
            "new x := 1 ; print x",
            "if true then pass else print 1 end",
            "WHILE x < 1 DO\n  x := 1\nDONE",
            "whlie x < 1 do\n  x := 1\ndone",
            "if x < 1 thn skip end",
            "if x < 1 then skip fi",
            "if x == 1 then skip end",
            "if x := 1 then skip end",
            "end := 3",
            "x := 2y",
            "x := 1.5",
            "x := 1 @ 2",
            "x := 1 // halve",
            "x := \u{1b}[31m1",
            "{ x > 0\nx := 1",
            "while (x < 3) { x := x + 1 }",
        ]
    ));
}

#[test]
fn comm_checks_and_warnings() {
    snapshot!(told(
        "p.comm",
        &[
            "while x do skip done",
            "if TRUE then skip end",
            "x := 1 < 2",
            "if 0 < x < 9 then skip end",
            "x = 1",
            "new count := 0 in cuont := 1",
            "(new x := 1 in skip) ;\nprint x",
        ]
    ));
}

#[test]
fn independent_errors_are_all_told_and_nothing_follows_from_them() {
    snapshot!(told(
        "p.comm",
        &[
            "x := ;\nwhile x < do\n  y := 1 + * 2 ;\n  if y = then skip else skip end\ndone ;\nprint )\n"
        ]
    ));
    for (file, text) in [
        (
            "p.borneo",
            "main { int x ;\n x := ;\n if x = then x := [1] ; fi\n x := call f( ; }\nint f(int n) { return n ; }",
        ),
        (
            "p.simple",
            "x = ;\nfor (i = ; not zero?(i) ; i = i - 1) {\n  y = 1 + * 2\n}\nx",
        ),
        (
            "p.imp",
            "{x = ;\n while(x =< , {\n  y = 1 + * 2;\n  z = 1})\n}, x",
        ),
        (
            "p.smallc",
            "{ var x = ;\n  var y;\n  while (x < ) {\n    y = 1 + * 2;\n  }\n}",
        ),
    ] {
        let (unit, options) = unit(file, text);
        assert_eq!(
            diagnostics_of(&unit, &options).len(),
            3,
            "{}",
            told(file, &[text])
        );
    }
}

#[test]
fn reporting_stops_at_twenty_errors() {
    for text in ["x := * 1 ;\n".repeat(500), "x := 1 < 2 ;\n".repeat(500)] {
        let (unit, options) = unit("p.comm", &text);
        let diagnostics = diagnostics_of(&unit, &options);
        assert_eq!(diagnostics.len(), 21);
        assert_eq!(
            diagnostics[20].render(unit.source(), false),
            "Warning: p.comm: stopped after 20 errors; there may be more\n"
        );
    }
}

#[test]
fn long_lines_and_distant_places() {
    let long_line = format!(
        "x := {} * * {}1",
        "1 + ".repeat(5000) + "1",
        "2 + ".repeat(5000)
    );
    let far_apart = format!("while true do{}skip", "\n".repeat(3000));
    let too_deep = format!("x := {}1", "(".repeat(1001));
    snapshot!(told(
        "p.comm",
        &[
            &long_line,
            &far_apart,
            &too_deep,
            &format!("{}x := (1\n;", "\n".repeat(98)),
            "\tčas := 語 + ;"
        ]
    ));
}

#[test]
fn another_language() {
    snapshot!(told(
        "p.comm",
        &[
            "main { int x ; x := [1] ; }",
            "{ var x; x = 1; x = x div 2; }",
            "λx. x"
        ]
    ));
}

#[test]
fn zoo() {
    snapshot!(told(
        "zoo.comm",
        &[
            "x := 1",
            "print 4611686018427387904",
            "if 1 > 0 then skip else skip end",
            "skip ;"
        ]
    ));
}

#[test]
fn borneo() {
    snapshot!(told(
        "p.borneo",
        &[
            "main { int x ;\n x := [1]\n x := [2] ; }",
            "main { int x ;\n while x < [1] do\n  if tt then x := [1] ;\n od }",
            "main { int x ; x := [1] ;\nint f() { return [1] ; }",
            "main { int x ; x := f([1]) ; }",
            "main { int x ; x := x / [2] ; }",
            "main { int x ; x := [1] ; int y ; }",
            "main { int a[0] ; }",
            "main { int a[1000000000] b[1000000000] ; }",
            "int f() { return [1] ; }",
            "main { }\nmain { }",
            "main { int total ; totl := [1] ; totl := other ; }",
            "main { int x x ; }\nint f(int n) { int n ; }\nint f() { }",
            "main { int x ; x := call fbi([1]) ; call fib() ; }\nint fib(int n) { return n ; }",
            "main { int a[3] x ; x := a ; x[0] := [1] ; }",
            "main { int x ; x := call f() ; }\nint f() { if x = [1] then return [1] ; fi }",
            "main { ***( never closed\n}",
        ]
    ));
}

#[test]
fn simple() {
    snapshot!(told(
        "p.simple",
        &[
            "x = 1 ; y + 1 = x ; y",
            "while x < 3 x = x + 1",
            "while not zero?(x) {\n  x = x - 1\nx",
            "if x then skip else skip",
            "x = 1 ; even?(x)",
        ]
    ));
}

#[test]
fn imp() {
    snapshot!(told(
        "p.imp",
        &[
            "{while(x =< 0, )}, x",
            "{x = - y}, x",
            "{while(x, skip)}, x",
            "{if(x == 1, x = 2)}, x",
            "{x = 1 y = 2}, x",
            "{x = 1 /* open"
        ]
    ));
}

#[test]
fn smallc() {
    snapshot!(told(
        "p.smallc",
        &[
            "{ final k = 1; k = 2; }",
            "{ var x; x = y; }",
            "{ var x; if (x <= 1) x = 2; }",
            "{ var x; var y = x; }",
            "{ int x; }",
            "{ var x; x = 1; var y; }",
            "{ var x; x = x ? 1; }",
        ]
    ));
}

#[test]
fn lambda() {
    snapshot!(told("p.lambda", &["(λx. x", "λ. x", "let x = 1 x", "f +"]));
    let (unit, options) = unit("p.lambda", "λx. x");
    let refusal = &unit.compile(&options).unwrap_err().diagnostics[0];
    insta::assert_snapshot!(refusal.render(unit.source(), false), @r"
    Error: p.lambda: LAMBDA has no compiler: its notes give it only rules for steps
      Help: run it with `commc eval` or `commc steps`
    ");
}

#[test]
fn colour_is_only_on_request() {
    let (unit, options) = unit("p.comm", "x := ) \u{1b}[2J");
    let error = &diagnostics_of(&unit, &options)[0];
    assert!(!error.render(unit.source(), false).contains('\u{1b}'));
    let coloured = error.render(unit.source(), true);
    assert!(
        coloured.contains("\u{1b}[31m")
            && coloured.contains("p.comm:1:6")
            && !coloured.contains("\u{1b}[2J")
    );
}
