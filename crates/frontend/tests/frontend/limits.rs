//! Nesting and length, just inside and just outside the limits, on a test thread's small stack.

use crate::{diagnostics_of, run, unit};

/// A file, and a program as the text before, the opening, the middle, the closing and the text after.
type Nest = (&'static str, [&'static str; 5]);

const NESTS: &[Nest] = &[
    ("p.comm", ["print ", "(", "1", ")", ""]),
    ("p.comm", ["print ", "1 * (0 + ", "1", ")", ""]),
    ("p.comm", ["x := 1 ; print ", "- ", "x", "", ""]),
    ("p.comm", ["if ", "not ", "true", "", " then print 1 end"]),
    ("p.comm", ["if ", "not (", "true", ")", " then print 1 end"]),
    (
        "p.comm",
        ["if ", "(true and ", "1 = 1", ")", " then print 1 end"],
    ),
    ("p.comm", ["", "(", "print 1", ")", ""]),
    ("p.comm", ["", "(new x := 1 in ", "print x", ")", ""]),
    (
        "p.comm",
        ["", "if true then ", "print (1)", " else skip end", ""],
    ),
    (
        "p.comm",
        [
            "x := 0 ; ",
            "while x < 1 do ",
            "x := 1 ; print x",
            " done",
            "",
        ],
    ),
    (
        "p.borneo",
        ["main { ", "if tt then ", "print 1 ;", " fi", " }"],
    ),
    (
        "p.borneo",
        [
            "main { int x ; ",
            "while x < 1 do ",
            "x := 1 ; print x ;",
            " od",
            " }",
        ],
    ),
    (
        "p.borneo",
        ["main { int a[1] ; print 1 + ", "a[", "0", "]", " ; }"],
    ),
    ("p.simple", ["", "{ ", "x = 1", " }", " x"]),
    (
        "p.simple",
        [
            "x = 0 ",
            "for (skip ; x equals 0 ; skip) { ",
            "x = 1",
            " }",
            " x",
        ],
    ),
    (
        "p.simple",
        ["", "if 1 equals 2 then skip else ", "x = 1", "", " x"],
    ),
    ("p.imp", ["{", "while(x < 1, {", "x = 1", "})", "}, x"]),
    ("p.imp", ["{", "if(true, ", "x = 1", ", skip)", "}, x"]),
    ("p.imp", ["{", "{", "x = 1", "}", "}, x"]),
    (
        "p.imp",
        ["{if(", "and(true, ", "true", ")", ", x = 1, skip)}, x"],
    ),
    (
        "p.smallc",
        [
            "{ var x = 0; { ",
            "while (x < 1) { ",
            "x = 1;",
            " }",
            " } }",
        ],
    ),
    ("p.smallc", ["var x; x = ", "0 ? 0 : ", "1", "", ";"]),
    ("p.lambda", ["", "(λx. ", "x", ")", ""]),
    ("p.lambda", ["", "f λx. ", "x", "", ""]),
    ("p.lambda", ["", "let x = ", "1", " in x", ""]),
];

fn nest([before, open, middle, close, after]: [&str; 5], opened: usize, closed: usize) -> String {
    [
        before,
        &open.repeat(opened),
        middle,
        &close.repeat(closed),
        after,
    ]
    .concat()
}

fn errors(file: &str, text: &str) -> Vec<String> {
    let (unit, options) = unit(file, text);
    diagnostics_of(&unit, &options)
        .into_iter()
        .map(|diagnostic| diagnostic.title)
        .collect()
}

#[test]
fn a_thousand_levels_work() {
    for &(file, parts) in NESTS {
        let text = nest(parts, 1000, 1000);
        match file {
            "p.lambda" => assert_eq!(errors(file, &text), [""; 0], "{parts:?}"),
            _ => assert!(
                ["1", "x = 1"].contains(&&*run(file, &text)),
                "{parts:?}: {}",
                run(file, &text)
            ),
        }
    }
}

#[test]
fn one_more_level_is_refused() {
    for &(file, parts) in NESTS {
        for depth in [1001, 20_000] {
            assert_eq!(
                errors(file, &nest(parts, depth, depth)),
                ["the program is nested more than 1,000 levels deep"],
                "{parts:?}"
            );
        }
    }
}

#[test]
fn a_thousand_unclosed_levels_are_one_error() {
    for &(file, parts) in NESTS.iter().filter(|(_, parts)| !parts[3].is_empty()) {
        assert_eq!(errors(file, &nest(parts, 1000, 0)).len(), 1, "{parts:?}");
    }
}

#[test]
fn length_is_not_nesting() {
    let repeated =
        |before: &str, item: &str, after: &str| [before, &item.repeat(100_000), after].concat();
    for (file, text) in [
        ("p.comm", repeated("x := 0 ; ", "x := x + 1 ; ", "print x")),
        (
            "p.comm",
            repeated("new x := 0 in ", "new x := x + 1 in ", "print x"),
        ),
        ("p.comm", repeated("x := 1 ; print 0", " + x", "")),
        (
            "p.comm",
            repeated("x := 1 ; if x = 1", " and x = 1", " then print 100000 end"),
        ),
        ("p.imp", repeated("{", "x = x + 1; ", "}, x")),
    ] {
        assert_eq!(run(file, &text), "100000", "{}", &text[..40]);
    }
    assert_eq!(
        errors("p.lambda", &repeated("", "let x = 1 in ", "λy. y x")),
        [""; 0]
    );
}

#[test]
fn uses_of_a_huge_constant_are_limited() {
    // The constant takes a little under 64 KiB.
    let used = |item: &str, times| {
        format!(
            "final k = {}; var x; {}",
            "9".repeat(157_800),
            item.repeat(times)
        )
    };
    for item in ["var x = k;", "x = k;"] {
        assert_eq!(errors("p.smallc", &used(item, 1000)), [""; 0]);
        assert_eq!(
            errors("p.smallc", &used(item, 1100)),
            ["the uses of huge constants add up to more than the limit of 64 MiB"]
        );
    }
}
