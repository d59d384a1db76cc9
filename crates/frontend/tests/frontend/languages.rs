//! What each language accepts, and what it means.

use crate::{diagnostics_of, run, unit};

#[track_caller]
fn check(file: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let result = run(file, text);
        assert!(
            result == *expected || (*expected == "error" && result.starts_with("error")),
            "{text}\ngives {result}\nnot {expected}"
        );
    }
}

#[test]
fn comm_as_on_a_blackboard() {
    check(
        "p.comm",
        &[
            ("", ""),
            (
                "x := 9 ; print x-1 ; print x -1 ; print -x ; print - -x ; print 2 * -x",
                "8, 8, -9, 9, -18",
            ),
            (
                "print 17 mod 5 ; print 17 div 5 ; print -17 mod 5",
                "2, 3, -2",
            ),
            (
                "if 1 <> 2 and 2 >= 2 and 1 <= 2 and 3 > 2 and 1 != 2 then print 1 end",
                "1",
            ),
            (
                "če\u{a0}:= 6 · 7 − 2 × 1 ; if ¬(če ≠ 40) ∧ (če ≤ 1 ∨ če ≥ 40) then print če end",
                "40",
            ),
            ("c\u{30c} := 1 ; č := č + 1", "č = 2"),
            ("x' := 1 ; x'' := x' + 1", "x' = 1, x'' = 2"),
            (
                "x := 0\nwhile x < 2 do\n x := x + 1;\nend\nif true then skip; else skip; done;",
                "x = 2",
            ),
            ("x := 1 +\n 2\ny := x", "x = 3, y = 3"),
            (
                "{ P } ; x := 1 { x ∈ {1, 2} } y := 2 ; { Q[x := 1] } ; { R }",
                "x = 1, y = 2",
            ),
            ("x = 1\nx = x + 1", "x = 2"),
            ("let let := 1 in let mod := 7 in print mod mod 4 + let", "4"),
            (
                "x := 8\ndiv := 2\nmod := x div div",
                "x = 8, div = 2, mod = 4",
            ),
            ("new x := 1 in x := 2 ; print x", "2"),
            (
                "x := 1 ; (new x := x + 1 in y := x) ; z := x",
                "x = 1, y = 2, z = 1",
            ),
            ("if false then print 1 end", ""),
            ("if false then x := 1 end", "x = ?"),
            ("if true or 1 / 0 = 0 then print 1 end", "1"),
            ("x := 1 ;; y := 2", "error"),
        ],
    );
}

#[test]
fn innocent_names_draw_no_warning() {
    for text in [
        "new x1 := 0 in x2 := 1",
        "new sum10 := 0 in sum11 := 1",
        "x := 1 ; (new x := 2 in skip) ; print x",
        "new x := x in skip",
        "{ P[x := 1] } skip",
    ] {
        let (unit, options) = unit("p.comm", text);
        assert_eq!(diagnostics_of(&unit, &options), [], "{text}");
    }
}

#[test]
fn the_zoo_takes_only_its_own_grammar() {
    check(
        "zoo.comm",
        &[
            ("new x := 5 in print x-1 ;\r\nprint x - -1 # end", "4, 6"),
            ("print 4611686018427387903 + 1", "-4611686018427387904"),
            ("new mod := 1 in print mod", "1"),
            (
                "if false and 1 / 0 = 0 then skip else skip end",
                "fault: division by zero",
            ),
        ],
    );
    for text in [
        "",
        "skip\nskip",
        "(skip ;)",
        "print - 1",
        "print 1 mod 2",
        "let x := 1 in skip",
        "new x = 1 in skip",
        "new č := 1 in skip",
        "if true then skip end",
        "if true then skip else skip done",
        "while false do skip end",
        "{ P } skip",
    ] {
        check("zoo.comm", &[(text, "error")]);
    }
}

#[test]
fn borneo() {
    check(
        "p.borneo",
        &[
            ("main { int x ; x := [-7] // 2 - [-1] % [2] ; } .", "x = -2"),
            (
                "main { int x ; x := [1] ; return [0] ; x := [2] ; }",
                "x = 1",
            ),
            (
                "main { int x ; (x := 1 ; (if tt then x := x + 1 ; fi)) }",
                "x = 2",
            ),
            (
                "main { int x ; return [1] // x ; }",
                "fault: division by zero",
            ),
            (
                "main { int x ; if ! ff && (ff || x < 1) then skip else fi while ff do od skip ; }",
                "x = 0",
            ),
            (
                "int my-id(int x) { return x ; } main { int x ; x := call my-id(4) ; }",
                "x = 4",
            ),
            (
                "main { int f ; f := call f() ; } int f() { f := 5 ; }",
                "f = 0",
            ),
            (
                "main { int r ; call f() ; r := call f() ; } int f() { int a[40] ; a[39] := a[39] + 1 ; return a[39] ; }",
                "r = 1",
            ),
            (
                "main { int a[2] i ; a[i] := call f() ; } int f() { i := 1 ; return 7 ; }",
                "a = [7, 0], i = 1",
            ),
            (
                "main { int a[2] ; a[-1] := 0 ; }",
                "fault: index -1 is out of bounds: `a` has the indices 0 to 1",
            ),
            (
                "main { *** one\n int x, y ; ***( two (nested)\n lines ) --- three\n }",
                "x = 0, y = 0",
            ),
        ],
    );
}

#[test]
fn simple() {
    check(
        "p.simple",
        &[
            ("x = 1 y = x + 1 y", "2"),
            ("x = 1 ; y = x ;", "x = 1, y = 1"),
            ("'a-b = 3 'a = 1 'a-b - 'a .", "2"),
            ("x = 0 if zero?(x) then x = 5 ; else x = 6 x", "5"),
            (
                "x = 0 if zero?(1) then if zero?(0) then x = 1 else x = 2 x",
                "0",
            ),
            (
                "s = 0 for (i = 3 ; not i equals 0 and even?(2) ; i = i - 1) s = s + i s = s * 10 s",
                "60",
            ),
            (
                "((x = 1) ; y = 2) if (zero?(x)) then (skip) else (y = 5) ((y))",
                "5",
            ),
            ("x = -7 (x / 2)", "-3"),
            ("if even?(-3) then x = 1 else x = 0", "x = 0"),
        ],
    );
}

#[test]
fn imp() {
    check(
        "p.imp",
        &[
            ("{x = y + -4}", "x = -4, y = 0"),
            (
                "{false = 2; skip = 3; if = 4; while(false, skip)}, false * skip + if",
                "10",
            ),
            (
                "{if(and(true, not(1 > 2)), (x = 1; y = 2), x = 3; y = 4)}, x + y.",
                "3",
            ),
            (
                "{x = 3; while (x > 0) x = x - 1; if (x <= 0) {y = 1} y = y + 1;}, y",
                "2",
            ),
            ("{if (1 == 2) x = 1; else x = 2}, x", "2"),
            ("x = 1; {}; 'Y' = x /* a */ % b", "x = 1, Y = 1"),
            ("{skip}, skip", "0"),
            ("{3 = 6}, x", "error"),
        ],
    );
}

#[test]
fn smallc() {
    check(
        "p.smallc",
        &[
            ("{ var x; { x = 3 > 2 > 0; } };", "x = 1"),
            ("var x; var y; x = 5 and -2; y = not 7 or 0", "x = 1, y = 0"),
            ("var x = 0; if (0) if (1) x = 1; else x = 2;", "x = 0"),
            (
                "var x = 0; if (0) x = 1;; else { x = 2; }; while (0) ;",
                "x = 2",
            ),
            ("var x; x = 0 ? 1 : 0 ? 2 : 3; // last\n/* c */", "x = 3"),
            (
                "var x = 1; var y = -2; array x[2]; final y = 4; x[1] = y;",
                "x = [?, 4]",
            ),
            (
                "final n = 2; array a[n]; var m = n; m = a[0];",
                "fault: `a[0]` is read before it is given a value",
            ),
        ],
    );
}

#[test]
fn the_tree_of_the_conditional_operator() {
    let (unit, options) = unit("p.smallc", "r = x+y?10:w-x*3;");
    insta::assert_snapshot!(unit.outline(&options).unwrap().value, @r"
    program
    └─ body
       └─ assign
          ├─ r
          └─ ?:
             ├─ +
             │  ├─ x
             │  └─ y
             ├─ 10
             └─ -
                ├─ w
                └─ *
                   ├─ x
                   └─ 3
    ");
}
