//! What the courses write beside their grammars: proofs, and programs in C's style.

use crate::{run, unit};

#[test]
fn assertions_in_every_spelling_are_skipped() {
    for arrow in ["=>", "==>", "⇒", "⟹", "<=>", "⇔", "->>"] {
        for (open, close) in [("{", "}"), ("{{", "}}"), ("[", "]")] {
            let text = format!(
                "{open} true {close} {arrow}\n{open} 1 = 1 {close}\nx := 1 ;\n{open} x = 1 {close} {arrow}\ny := x\n{open} y > 0 {close}"
            );
            assert_eq!(run("p.comm", &text), "x = 1, y = 1", "{text}");
        }
    }
}

#[test]
fn assertions_keep_their_text_and_places() {
    let text = "[ n ≥ 0 ] => {{ n > -1 }}\nwhile n > 0 do n := n - 1 { n ≥ 0 } done";
    let (unit, options) = unit("p.comm", text);
    let program = unit.tree(&options).unwrap().value;
    let kept: Vec<_> = program
        .assertions
        .iter()
        .map(|it| {
            (
                it.text.trim(),
                it.is_total,
                &text[it.span.range()],
                &text[it.precedes.range()],
            )
        })
        .collect();
    assert_eq!(
        kept,
        [
            ("n ≥ 0", true, "[ n ≥ 0 ]", "while"),
            ("n > -1", false, "{{ n > -1 }}", "while"),
            ("n ≥ 0", false, "{ n ≥ 0 }", "done"),
        ]
    );
}

#[test]
fn brackets_and_arrows_elsewhere_are_errors() {
    for text in [
        "x := a[1]",
        "x := a [1]",
        "x := [1] + 2",
        "a[0] := 1",
        "x := 1 => y := 2",
        "x := 2 * [y = 1]",
    ] {
        assert!(run("p.comm", text).starts_with("error"), "{text}");
    }
}

#[test]
fn an_end_may_name_its_construct() {
    assert_eq!(
        run(
            "p.comm",
            "x ← 2 ; while x > 0 do if x = 1 then print x end if ; x ← x - 1 end while"
        ),
        "1"
    );
    assert_eq!(
        run(
            "p.comm",
            "x := 0 ; if true then skip end\nwhile x < 2 do x := x + 1 end"
        ),
        "x = 2"
    );
    assert_eq!(
        run(
            "p.comm",
            "x := 0 ; if true then skip end ; if x = 0 then print 7 end"
        ),
        "7"
    );
}

#[test]
fn imp_in_the_style_of_c() {
    let text = "int n, c; // steps\nn = 40; /* start */\nwhile (!(n <= 1) && true) { n = n / 2; c = c + 1; }\nif (c < 0 || false) {} else {}";
    assert_eq!(run("p.imp", text), "n = 1, c = 5");
    assert_eq!(
        run("p.imp", "int a = 7, b; b = 0 - a / 2;"),
        "a = 7, b = -3"
    );
    assert_eq!(
        run(
            "p.imp",
            "int x; if (x == 0 || 1 / x == 0) { x = 1; } else {}"
        ),
        "x = 1"
    );
    assert!(run("p.imp", "int x; x = 1 / x;").starts_with("fault"));
}

#[test]
fn prologs_words_and_division_are_not_taken_for_cs() {
    assert_eq!(run("p.imp", "{int = 2; x = int + 1}, x"), "3");
    for text in [
        "{a = 8; q = a // 2\n}, q",
        "{a = 8}, a // 2",
        "{a = 8; q = (a + 1) // 2;\nq = q}, q",
    ] {
        assert!(run("p.imp", text).starts_with("error"), "{text}");
    }
}
