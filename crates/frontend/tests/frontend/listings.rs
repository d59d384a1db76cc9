//! The code that is generated, with and without each optimisation.

use comm_isa::assembly::Listing;

use crate::unit;

fn code(file: &str, text: &str, optimize: bool) -> String {
    let (unit, mut options) = unit(file, text);
    options.optimize = optimize;
    let module = unit.compile(&options).unwrap().value;
    let listing = Listing::new(&module);
    (0..module.code.len())
        .map(|address| listing.instruction(address))
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn the_plain_translation_is_the_textbooks() {
    let plain = |text| code("p.comm", text, false);
    assert_eq!(
        plain("skip ; print 1 + 2"),
        "NOOP; PUSH 1; PUSH 2; ADD; PRINT"
    );
    assert_eq!(
        plain("while x <= 1 do x := -x done"),
        "READ 0; PUSH 1; GT; NOT; JMPZ 5; PUSH 0; READ 0; SUB; SET 0; JMP -10"
    );
    assert_eq!(
        plain("if true or false then skip end"),
        "PUSH 1; NOT; JMPZ 2; PUSH 0; JMPZ 1; NOOP"
    );
    assert_eq!(
        plain("g := 1 ; new x := 2 in print x"),
        "PUSH 1; SET 0; PUSH 2; SET 1; GET 1; PRINT"
    );
}

#[test]
fn the_zoos_translation_is_never_optimised() {
    assert_eq!(
        code(
            "zoo.comm",
            "if true or not false then skip else skip end",
            true
        ),
        "PUSH 1; PUSH 0; NOT; OR; JMPZ 2; NOOP; JMP 1; NOOP"
    );
}

#[test]
fn constants_are_folded() {
    assert_eq!(
        code("p.comm", "print (2 + 3) * -(7 / 2) % 4", true),
        "PUSH -3; PRINT"
    );
    assert_eq!(
        code(
            "p.smallc",
            "final k = 3; var x; x = k > 2 ? k * k : 0;",
            true
        ),
        "PUSH 9; SET 0"
    );
}

#[test]
fn a_remainder_that_is_spelled_out_is_one_instruction() {
    assert_eq!(
        code(
            "p.smallc",
            "var x = 7; var y = 2; x = x - x div y * y;",
            true
        ),
        "GET 0; GET 1; MOD; SET 0"
    );
    assert_eq!(
        code("p.simple", "x - 2 * (x / 2)", true),
        "READ 0; PUSH 2; MOD; PRINT"
    );
    assert_eq!(
        code("p.simple", "x - x / 2 * 3", true),
        "READ 0; READ 0; PUSH 2; DIV; PUSH 3; MUL; SUB; PRINT"
    );
}

#[test]
fn jumps_are_threaded() {
    let text = "while x < 9 do if x = 1 then x := 2 else x := 3 end done";
    assert_eq!(
        code("p.comm", text, true),
        "READ 0; PUSH 9; LT; JMPZ 10; READ 0; PUSH 1; EQ; JMPZ 3; PUSH 2; SET 0; JMP -11; PUSH 3; SET 0; JMP -14"
    );
    assert_eq!(code("p.comm", "while true do skip done", true), "JMP -1");
}

#[test]
fn dead_code_is_dropped() {
    assert_eq!(
        code(
            "p.comm",
            "if 1 < 2 then print 1 else print 2 end ; while false do print 3 done",
            true
        ),
        "PUSH 1; PRINT"
    );
    assert_eq!(
        code(
            "p.borneo",
            "main { } int f() { return 1 ; print 2 ; }",
            true
        ),
        "HALT; PUSH 1; RET"
    );
}

#[test]
fn nothing_that_may_fault_or_be_set_is_folded() {
    assert_eq!(
        code("p.comm", "print 0 * (1 / 0)", true),
        "PUSH 0; PUSH 1; PUSH 0; DIV; MUL; PRINT"
    );
    assert_eq!(
        code("p.comm", "if x = 0 then skip end", true),
        "READ 0; PUSH 0; EQ; JMPZ 0"
    );
    assert_eq!(
        code("p.imp", "{skip}, x * 0", true),
        "GET 0; PUSH 0; MUL; PRINT"
    );
}

#[test]
fn the_annotated_listing_shows_source_names_and_targets() {
    let (unit, options) = unit(
        "p.comm",
        "new n := 2 in\nwhile 0 < n do\n  n := n - k\ndone",
    );
    insta::assert_snapshot!(Listing::new(&unit.compile(&options).unwrap().value).annotated());
}
