//! The warning that a procedure may end without a `return`.

use crate::diagnostics::{snapshot, told};
use crate::{diagnostics_of, run, unit};

/// A program whose procedure has this body, and is called with these arguments.
fn program(body: &str, arguments: &str) -> String {
    format!(
        "main {{ int g r ; r := call f({arguments}) ; print r ; }}\n\
         int bump() {{ g := g + 1 ; return g ; }}\n\
         int f(int x, int y, int z) {{ int t a[2] ;\n{body}\n}}"
    )
}

/// A body that returns 1 under each of these conditions.
fn tests(conditions: &[&str]) -> String {
    let each = conditions.iter();
    each.map(|test| format!("if {test} then return 1 ; fi "))
        .collect()
}

fn warns(text: &str) -> bool {
    let (unit, options) = unit("p.borneo", text);
    let warnings = unit.compile(&options).unwrap().warnings;
    warnings
        .iter()
        .any(|warning| warning.title.contains("without a `return`"))
}

#[test]
fn tests_that_cover_all_cases_are_enough() {
    let covers: &[&[&str]] = &[
        &["x < y", "x = y", "x > y"],
        &["x < y", "y <= x"],
        &["x - y > 0", "x < y + 1"],
        &["x = 0", "!(0 = x)"],
        &["x != y", "y = x"],
        &["x <= 0", "x = 1", "x = 2", "x >= 3"],
        &["x < 0 || x > 9", "0 <= x && x < 5", "x >= 5 && x <= 9"],
        &["x > 0 && y > 0", "x <= 0", "!(y > 0)"],
        &["x >= y && x >= z", "y >= x && y >= z", "z >= x && z >= y"],
        &["x % 2 = 0", "x % 2 != 0"],
        &["x % 2 = 0", "x % 2 = 1", "x % 2 = -1"],
        &["x <= 0", "x % 3 = 0", "x % 3 = 1", "x % 3 = 2"],
        &["x % y = 0", "x % y != 0"],
        &["x * y < z", "y * x >= z"],
        &["a[x] < a[x + 1]", "a[1 + x] <= a[x]"],
        &["g < 0", "g >= 0"],
        &["tt"],
    ];
    for conditions in covers {
        assert!(
            !warns(&program(&tests(conditions), "0, 0, 0")),
            "{conditions:?}"
        );
        for left_out in 0..conditions.len() {
            let mut rest = conditions.to_vec();
            rest.remove(left_out);
            assert!(warns(&program(&tests(&rest), "0, 0, 0")), "{rest:?}");
        }
    }
}

#[test]
fn cases_are_followed_through_other_statements() {
    for body in [
        "if x < 0 then return 1 ; else if x = 0 then return 2 ; else if x > 0 then return 3 ; fi fi fi",
        "if x < 0 then x := 0 - x ; return x ; fi t := 5 ; print t ; if x >= 0 then return x ; fi",
        "if x < 0 then return 1 ; fi t := call bump() ; if x >= 0 then return 2 ; fi",
        "if x < 0 then return 1 ; fi while y > 0 do y := y - 1 ; od if x >= 0 && y < 1 then return 2 ; fi",
        "while 1 = 1 do if x > 9 then return x ; fi x := x + 1 ; od",
        "while !ff do return 1 ; od",
        "if x > 0 then return 1 ; fi assert x > 0 ;",
    ] {
        assert!(!warns(&program(body, "0, 0, 0")), "{body}");
    }
}

#[test]
fn a_change_between_the_tests_keeps_the_warning() {
    for (tested, change) in [
        ("x", "x := x - 1 ;"),
        ("x", "x := call bump() ;"),
        ("x", "if y > 0 then x := -1 ; fi"),
        ("x", "while y > 0 do y := y - 1 ; x := x - 1 ; od"),
        ("g", "call bump() ;"),
        ("a[x]", "a[y] := -1 ;"),
        ("a[x]", "x := 1 ;"),
    ] {
        let before = tests(&[&format!("{tested} < 0")]);
        let after = tests(&[&format!("{tested} >= 0")]);
        assert!(
            warns(&program(&format!("{before} {change} {after}"), "0, 0, 0")),
            "{change}"
        );
    }
}

#[test]
fn another_thread_may_change_a_global_but_not_a_local() {
    let with_thread =
        |conditions| program(&tests(conditions), "0, 0, 0").replace("print r", "spawn bump()");
    assert!(warns(&with_thread(&["g < 0", "g >= 0"])));
    assert!(!warns(&with_thread(&["x < 0", "x >= 0"])));
}

#[test]
fn a_procedure_that_draws_no_warning_does_return() {
    let conditions = [
        "x < y",
        "x >= y - 1",
        "x % 2 = 0",
        "x % 2 = 1",
        "x != -1",
        "2 * x <= y",
        "x > 0 || y = 0",
        "y > x",
    ];
    for first in conditions {
        for second in conditions {
            let body = tests(&[first, second, "x < 0 && y != 0"]);
            if warns(&program(&body, "0, 0, 0")) {
                continue;
            }
            for x in -2..=2 {
                for y in -2..=2 {
                    let text = program(&body, &format!("{x}, {y}, 0"));
                    assert_eq!(run("p.borneo", &text), "1", "{text}");
                }
            }
        }
    }
}

#[test]
fn many_tests_take_little_time() {
    let body: String = (0..2000)
        .map(|n| format!("if a[{n}] != x + y && a[x] % 7 != {n} then return 1 ; fi "))
        .collect();
    let (unit, options) = unit("p.borneo", &program(&body, "0, 0, 0"));
    assert_eq!(diagnostics_of(&unit, &options).len(), 1);
}

#[test]
fn a_case_that_is_missing() {
    let sign = program(&tests(&["x < 0", "x > 0"]), "0, 0, 0");
    let parity = program(&tests(&["x % 2 = 0", "x % 2 = 1"]), "-3, 0, 0");
    snapshot!(told("p.borneo", &[&sign, &parity]));
}
