//! Each limit, just inside and just outside. Those on nesting and length are tested in the frontend.

use crate::{Desk, ENGINES};

#[test]
fn source_size() {
    let desk = Desk::with(&[]);
    let padded = |size: usize| format!("print 1 #{}", "x".repeat(size - 9));
    desk.write("p.comm", padded(16 << 20));
    desk.run("commc p.comm").prints("");
    desk.run("commvm p.bc").prints("1\n");
    desk.write("p.comm", padded((16 << 20) + 1));
    desk.run("commvm p.comm").fails(1, "16 MiB");
}

#[test]
fn steps() {
    let desk = Desk::with(&[(
        "p.comm",
        "new i := 0 in while i < 1000 do i := i + 1 done ; print i",
    )]);
    for engine in ENGINES {
        desk.run(&format!("commvm p.comm --engine {engine} --max-steps 9008"))
            .prints("1000\n");
        desk.run(&format!("commvm p.comm --engine {engine} --max-steps 9007"))
            .fails(4, "--max-steps");
    }
}

#[test]
fn the_stack_never_overwrites_a_variable() {
    let desk = Desk::with(&[(
        "p.comm",
        "new a := 1 in new b := 2 in print a ; print a + b * (a + b)",
    )]);
    for engine in ENGINES {
        desk.run(&format!("commvm p.comm --engine {engine} --ram 6"))
            .prints("1\n7\n");
        assert_eq!(
            desk.run(&format!("commvm p.comm --engine {engine} --ram 5"))
                .fails(4, "--ram")
                .stdout,
            "1\n"
        );
        desk.run(&format!("commvm p.comm --engine {engine} --ram 1"))
            .fails(4, "--ram");
    }
}

#[test]
fn the_default_ram() {
    let with_array = |cells: u32| format!("main {{ int a[{cells}] ; print 1 ; }}");
    let desk = Desk::with(&[
        ("fits.borneo", &with_array((1 << 26) - 1)),
        ("over.borneo", &with_array(1 << 26)),
    ]);
    desk.run("commvm fits.borneo").prints("1\n");
    desk.run("commvm over.borneo").fails(4, "67108864 cells");
}

#[test]
fn recursion() {
    let deep = "main { int r ; r := call f(1000000) ; } int f(int n) { if n = 0 then return 0 ; fi n := call f(n - 1) ; return n + 1 ; }";
    let desk = Desk::with(&[
        ("deep.borneo", deep),
        (
            "endless.borneo",
            "main { call f() ; } int f() { call f() ; }",
        ),
    ]);
    for engine in ENGINES {
        desk.run(&format!("commvm deep.borneo --engine {engine}"))
            .prints("r = 1000000\n");
        desk.run(&format!(
            "commvm endless.borneo --engine {engine} --ram 1000000"
        ))
        .fails(4, "stack")
        .fails(4, "(499999 times)");
    }
    desk.run("commc eval deep.borneo").prints("r = 1000000\n");
    desk.run("commc eval endless.borneo").fails(4, "stack");
}

/// Leaves 2^(2^23) in `x`.
const HUGE: &str = "x := 2 ; while i < 23 do x := x * x ; i := i + 1 ; od";

#[test]
fn one_integer() {
    let largest = format!(
        "main {{ int x i ; {HUGE} x := x // 2 * x ; x := x - 1 + x ; print x % 2 ; x := x + 1 ; print 0 ; }}"
    );
    let desk = Desk::with(&[
        ("p.borneo", &largest),
        ("small.comm", "x := 255 ; print x ; x := x + 1"),
    ]);
    for command in ENGINES
        .map(|engine| format!("commvm --engine {engine}"))
        .iter()
        .map(String::as_str)
        .chain(["commc eval"])
    {
        assert_eq!(
            desk.run(&format!("{command} p.borneo"))
                .fails(4, "16777216 bits")
                .fails(4, "--max-bits")
                .stdout,
            "1\n"
        );
        assert_eq!(
            desk.run(&format!("{command} small.comm --max-bits 8"))
                .fails(4, "8 bits")
                .stdout,
            "255\n"
        );
    }
    desk.run("commvm p.borneo --max-bits 16777217")
        .prints("1\n0\n");
}

#[test]
fn all_big_integers_together() {
    let filling = format!(
        "main {{ int x i a[1100] ; {HUGE} i := 0 ; while tt do a[i] := x + i ; i := i + 1 ; if i > 1020 then print i ; fi od }}"
    );
    let desk = Desk::with(&[("p.borneo", &filling)]);
    for engine in ["step", "auto"] {
        assert_eq!(
            desk.run(&format!("commvm p.borneo --engine {engine}"))
                .fails(4, "1024 MiB")
                .stdout,
            "1021\n1022\n"
        );
    }
}

#[test]
fn the_deepest_programs_run_by_the_rules_and_are_listed() {
    let nested = format!(
        "x := 0 ; {}x := {}1{}{}",
        "while x < 1 do ".repeat(1000),
        "0 + (".repeat(1000),
        ")".repeat(1000),
        " done".repeat(1000)
    );
    let desk = Desk::with(&[
        ("p.comm", &nested),
        (
            "p.lambda",
            &format!("let x = 0 in {}x", "let x = x + 1 in ".repeat(100_000)),
        ),
    ]);
    desk.run("commc eval p.comm").prints("x = 1\n");
    desk.run("commc eval p.lambda").prints("100000\n");
    desk.run("commc steps p.comm --max-steps 3")
        .fails(4, "3 steps");
    desk.run("commvm p.comm --engine native").prints("x = 1\n");
    for line in [
        "commc p.comm --emit ast",
        "commc p.comm --emit asm",
        "commc equiv p.comm p.comm",
    ] {
        assert_eq!(desk.run(line).code, 0, "{line}");
    }
}
