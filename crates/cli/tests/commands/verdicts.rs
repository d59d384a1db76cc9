//! That a yes from `commc prove` or `equiv` answers the question that was meant, and an unknown is honest.

use crate::{Desk, Ran};

const SUM: &str = "s := 0 ; i := 0 ; while i < n do i := i + 1 ; s := s + i done";
const POWER: &str = "p := 1 ; i := 0 ; while i < n do p := 3 * p ; i := i + 1 done";

fn prove(text: &str, options: &str) -> Ran {
    let line = format!("commc prove p.comm --solver builtin --timeout 600 {options}");
    Desk::with(&[("p.comm", text)]).run(&line)
}

fn transcripts(programs: &[&str]) -> String {
    let told = |text: &&str| format!("{text}\n{}\n", prove(text, "").transcript());
    programs.iter().map(told).collect()
}

#[track_caller]
fn is_proved_quietly(text: &str, options: &str) {
    let ran = prove(text, options);
    assert_eq!((ran.code, &*ran.stderr), (0, ""), "{text}: {ran:?}");
}

#[test]
fn misspelt_names() {
    insta::assert_snapshot!(transcripts(&[
        "{ a = 2 } total := 3 * a { totl = 5 }",
        "{ a = 2 } b := 3 * a { c = a }",
        "{ a = 2 } b := 3 * a { B = 5 } skip { B = 5 }",
        "{ a1 > 0 } b := a { b > 0 }",
        "{ true } b := a { b ≥ A }",
        "{ Total > 0 } total := total - 9 { Total > 0 }",
        "{ true } p := 0 ; { prod = a } a := a + 1 { prod < a }",
        "{ true } b := 3 * a { out = a * a } { out = a² }",
    ]));
    is_proved_quietly("{ a = A, b = B } b := a { b = A }", "");
    is_proved_quietly("{ other = 3 } b := 1 { other = 3, b = 1 }", "");
    is_proved_quietly("{ a > 0 } a := 2 * a { a > a₀ }", "");
    is_proved_quietly("{ true } skip { before = a } a := a + 1 { a > before }", "");
}

#[test]
fn empty_proofs() {
    insta::assert_snapshot!(transcripts(&[
        "{ 5 < a < 3 } b := a { b = 9 }",
        "{ true } b := a { b = a, b ≤ b }",
        "{ a ≥ 0 } b := a { 0 ≤ b ≤ b }",
        "{ a > 0 } if a < 0 then b := 1 { b = 2 } else b := 3 end { b = 3 }",
        "{ n ≥ 0 } i := 0 ; while i < n do i := i - 1 done { i = n }",
        "{ n > 0 } i := 0 ; while i > n do i := i + 1 done { i ≤ n }",
        "{ n ≥ 0 } i := 0 ; while i < n do i := 1 done { n ≤ 1 }",
        "{ a > 0 } b := a { a < 0 ⇒ b = 7 }",
        "{ a > 0 } b := a",
        "{ a > 0 } while k ≠ 0 do k := k - 1 done ; if a < 0 then b := 1 { b = 2 } end { k = 0 }",
    ]));
    for meant in [
        "{ False } b := a { b = 9 }",
        "{ true } b := a { a < 0 ⇒ b < 0 }",
        "{ a = 1 } if a = 1 then b := 1 else { false } b := 2 { b = 1 } end { b = 1 }",
        "{ a > 0 } while a > 0 do skip done { false }",
        "[ a > 0 ] while a > 0 do a := a - 1 done [ true ]",
        "{ true } while a ≠ 0 do a := a - 1 done { a = 0 }",
        "{ a > 0 } if a < 0 then { a > 0, a < 0 } b := 1 else b := 3 end { b = 3 }",
    ] {
        is_proved_quietly(meant, "");
    }
}

#[test]
fn an_outline_is_warned_of_too_and_so_is_a_script() {
    let empty = "{ 5 < a < 3 } b := a { b = 9 }";
    prove(empty, "--outline").fails(0, "no start meets the precondition");
    let json = prove(empty, "--json").json();
    assert_eq!(json["verdict"], "proved");
    assert_eq!(json["diagnostics"][0]["severity"], "warning");
}

#[test]
fn an_assumption_that_nothing_meets() {
    let desk = Desk::with(&[("a.comm", "print n"), ("class/b.comm", "print 7")]);
    desk.run("commc equiv a.comm class/b.comm --assume n>2,n<1")
        .fails(0, "no start meets the assumption");
    desk.run("commc equiv a.comm class/b.comm --assume n=1^n=7")
        .fails(0, "read as a power");
    desk.run("commc grade class --model a.comm --case n=7 --prove --assume n>2,n<1")
        .fails(0, "no start meets the assumption");
    assert_eq!(
        desk.run("commc equiv a.comm class/b.comm --assume false")
            .stderr,
        ""
    );
}

#[test]
fn an_equivalence_that_compares_nothing() {
    for (a, b, options, warning) in [
        (
            "b := a + 1",
            "b := a + 2",
            "--output-only",
            "nothing is compared",
        ),
        (
            "b := a + 1",
            "b := a + 2",
            "--observe a",
            "nothing is compared",
        ),
        ("b := a / 0", "b := a % 0 + 7", "", "both programs fault"),
        (
            "while a > 0 do b := b + 1 done",
            "while a > 0 do b := b + 2 done",
            "--assume a>0 --observe a,b",
            "neither program ended",
        ),
    ] {
        let desk = Desk::with(&[("a.comm", a), ("b.comm", b)]);
        desk.run(&format!(
            "commc equiv a.comm b.comm --solver builtin --timeout 600 {options}"
        ))
        .fails(0, warning);
    }
    let desk = Desk::with(&[("a.comm", "b := 6 / a"), ("b.comm", "b := 0 + 6 / a")]);
    assert_eq!(desk.run("commc equiv a.comm b.comm --observe b").stderr, "");
}

#[test]
fn conventions() {
    insta::assert_snapshot!(transcripts(&[
        &format!("{{ true }} {POWER} {{ p = 3^n }}"),
        &format!("{{ true }} {SUM} {{ s = 1 + 2 + … + n }}"),
        "{ true } k := n - 1 ; f := 1 { k > 1 or f = k! }",
        "{ true } if a = 3 * b + 1000 then q := 0 else q := 7 / (a - 3 * b - 1000) end { q = 7 / (a - 3b - 1000) }",
        "{ p = 3^n } p := 3 * p ; n := n + 1 { p = 3^n }",
        "{ a / b = 0, b = 0 } c := a { c = a }",
    ]));
    is_proved_quietly(&format!("{{ true }} {POWER} {{ n ≥ 0 ⇒ p = 3^n }}"), "");
    is_proved_quietly(&format!("{{ n ≥ 0 }} {SUM} {{ s = 1 + 2 + … + n }}"), "");
    is_proved_quietly("{ p = 3^n } q := p { q = 3^n }", "");
}

#[test]
fn a_printed_invariant_can_be_handed_in() {
    let triples = [
        [
            "{ x ≥ 5 }",
            "s := 0",
            "while x > 0 do s := s + x ; x := x - 1 done",
            "{ s ≥ 15 }",
        ],
        [
            "{ n ≥ 0 }",
            "p := 1 ; i := 0",
            "while i < n do p := 10 * p ; i := i + 1 done",
            "{ p = 10^n }",
        ],
        [
            "{ n ≥ 0 }",
            "g := 0 ; i := 0",
            "while i < n do g := 1 - g ; i := i + 1 done",
            "{ g = n % 2 }",
        ],
        [
            "{ e = n, n ≥ 0 }",
            "p := 1",
            "while e > 0 do p := 5 * p ; e := e - 1 done",
            "{ p = 5^n }",
        ],
        [
            "{ n ≥ 0 }",
            "f := 1 ; i := 1",
            "while i ≤ n do f := f * i ; i := i + 1 done",
            "{ f = n! }",
        ],
    ];
    for [before, setup, the_loop, after] in triples {
        let told = prove(&format!("{before} {setup} ; {the_loop} {after}"), "").stdout;
        let invariant = told
            .lines()
            .find_map(|line| line.strip_prefix("  invariant  "))
            .unwrap();
        assert!(
            !invariant.contains("g % 2") && !invariant.contains("2^i"),
            "{told}"
        );
        is_proved_quietly(
            &format!("{before} {setup} {{ {invariant} }} {the_loop} {after}"),
            "--outline",
        );
    }
}

#[test]
fn misread_assertions() {
    insta::assert_snapshot!(transcripts(&[
        "{ a > 0 ^ b > 0 } c := 1 { c = 1 }",
        "{ (a > 0) ^ (b > 0) } c := 1 { c = 1 }",
        "{ a = 0 und -1 < b } c := 1 { c = 1 }",
        "{ a = 0 oder b = 1 } c := 1 { c = 1 }",
        "{ a = 0 | b = 1 } c := 1 { c = 1 }",
        "{ true } c := a { c = F(a - 1) }",
        "{ true } c := a * b { c = a(b) }",
        "{ true } c := a { Inv, c = a }",
        "{ P: Q } c := a { Q: P }",
        "{ a = 2 } c := 1 { c = √a }",
        "{ a = 4 } c := 4 { c = 2√a }",
        "{ a = 3 } c := 3 { c = 1 + 2 + … + a - 1 }",
        "{ true } c := 0 * a { c = 3/4·a }",
        "{ true } fib := 0 * a { fib = fib(a - 1) }",
        "{ true } c := 4 * a { c = 2^2a }",
        "{ a => 0 } c := a { c ≥ 0 }",
        "{ true } c := a { exists k, c = k }",
    ]));
    is_proved_quietly(
        "{ a = 2, b = 3 } c := 8 { 0 < a^b = c, 0 ≤ a ^ 2 ≤ c, 0<=a^b<=c }",
        "",
    );
}

#[test]
fn other_courses_spellings_have_their_meanings() {
    for claim in [
        "True & ~False AND NOT (x = 4) And (x = 0 OR y = 4) & ⊤ & ~⊥",
        "(x = 0 implies False) & (x = 3 iff y = 4) & (x = 3 <-> y = 4) & x ~= y & x =< y & x /= y",
        "even(y), odd(x), Even y, x odd, x + 1 is even, x is not even, odd(-x), ~even(x - y)",
        "x | 6, 2 ∣ y, x ∤ y, 0 | x - 3, not 0 | x, |x - y| | x, y MOD x = MIN(1, x)",
        "1 < √x < 2, √y = 2, √y + 1 = x, -1 < √x, ⌊√x⌋ = 1, ⌈√x⌉ = 2, ⌈√y⌉ = 2",
        "1 < ∛y < 2, ∛(-9x) = -x, ⌊∛-y⌋ = -2, ⌈∛-y⌉ = -1, floor(sqrt(x + y)) = 2, ceil(cbrt(x)) = 2",
        "⌊-x / 2⌋ = -2, ⌈-x / 2⌉ = -1, ⌈x / 2⌉ = 2, ⌊x / -2⌋ = -2, ⌊(x + 1) / 2⌋ = 2, ⌈y / 2⌉ = 2",
        "2^0 + 2^1 + … + 2^x = 15, 1! + 2! + … + x! = 9, 3·2^0 + 3·2^1 + … + 3·2^x = 45, 2ˣ = 8, 2ʸ⁻¹ = 8, 2²ˣ⁻ʸ = 4",
        "x + 1 + ... + y = 4, x - 1 + … + y = 9, x + x + 1 + … + y + 1 = 12, x + 1 + x + 2 + … + 6 = 15",
    ] {
        let holds = prove(&format!("{{}} x := 3 ; y := 4 {{ {claim} }}"), "");
        assert_eq!(holds.code, 0, "{claim}: {holds:?}");
        let negated = prove(&format!("{{}} x := 3 ; y := 4 {{ ¬({claim}) }}"), "");
        assert_eq!(negated.code, 5, "{claim}: {negated:?}");
    }
    is_proved_quietly("{ odd = 1 } True := 2 * odd { True = odd(odd + 1) }", "");
}

#[test]
fn a_label_names_its_formula() {
    let proof = "{ Precondition: n ≥ 0 } k := n ; t := 0
        { I }
        while k > 0 do { I & k > 0 } k := k - 1 ; t := t + 3 { I ≡ t = 3(n - k), k ≥ 0 } done
        { at the end: (I), ¬(k > 0) } { 2: t = 3n }";
    is_proved_quietly(proof, "--outline");
    assert_eq!(prove(&proof.replace("t + 3", "t + 2"), "--outline").code, 5);
}

#[test]
fn an_unknown_advises_only_what_has_not_been_done() {
    let hard = "while i < 5000000000000 do i := i + 1 done";
    insta::assert_snapshot!(transcripts(&[
        &format!("{{ true }} i := 0 ; {hard} {{ i = 1 }}"),
        &format!("{{ true }} i := 0 {{ i ≥ 0 }} {hard} {{ i = 1 }}"),
        &format!(
            "{{ true }} i := 0 {{ i ≥ 0 }} {hard} ;\nwhile i > 9 do i := i - 1 done {{ i = 1 }}"
        ),
    ]));
}
