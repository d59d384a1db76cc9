//! Loops against towers of powers, and against closed forms in `/` and `%`.

use crate::Desk;

const OPTIONS: &str = "--solver builtin --timeout 600";

fn prove(triple: &str) -> String {
    let desk = Desk::with(&[("p.comm", triple)]);
    desk.run(&format!("commc prove p.comm {OPTIONS}")).stdout
}

#[track_caller]
fn is_proved_by(triple: &str, invariant: &str) {
    let answer = prove(triple);
    assert!(
        answer.starts_with("proved") && answer.contains(invariant),
        "{answer}"
    );
}

fn compare(a: &str, b: &str, assumption: &str) -> String {
    let desk = Desk::with(&[("a.comm", a), ("b.comm", b)]);
    let line = format!("commc equiv a.comm b.comm --output-only --assume {assumption} {OPTIONS}");
    desk.run(&line).stdout
}

fn tower(round: &str, result: &str) -> String {
    format!(
        "[ true ] k := 0 ; r := c ; while k < 70 do r := {round} ; k := k + 1 done [ r = {result} ]"
    )
}

#[test]
fn towers_of_a_fixed_height() {
    is_proved_by(&tower("r * r", "c^(2^70)"), "r = c^(2^k)");
    is_proved_by(&tower("r * r * r", "c^(3^70)"), "r = c^(3^k)");
    is_proved_by(&tower("r * r * c", "c^(2^71 - 1)"), "r = c^(2^(k + 1) - 1)");
}

#[test]
fn wrong_towers_are_not_proved() {
    assert!(prove(&tower("r * r", "c^(2^70 + 1)")).starts_with("refuted"));
    // It fails only in numbers that no computer can hold.
    assert!(prove(&tower("r * r", "c^(2^69)")).starts_with("unknown"));
}

#[test]
fn loops_that_divide_by_an_unknown() {
    is_proved_by(
        "[ a ≥ 0, b > 0 ] q := 0 ; r := a ; while r ≥ b do r := r - b ; q := q + 1 done [ q = a / b ]",
        "a = q·b + r",
    );
    is_proved_by(
        "[ n ≥ 0, m > 0 ] r := 0 ; i := 0 ; while i < n do i := i + 1 ; r := (r + 1) % m done [ r = n % m ]",
        "r = i % m",
    );
}

#[test]
fn a_quotient_that_is_exact() {
    is_proved_by(
        "[ n ≥ 0 ] s := 0 ; i := 0 ; while i < n do s := 3 * s + 1 ; i := i + 1 done [ s = (3^n - 1) / 2 ]",
        "3^i",
    );
}

#[test]
fn a_loop_against_a_program_without_one() {
    let subtraction = "while a ≥ b do a := a - b done ; print a";
    assert!(compare(subtraction, "print a % b", "a≥0,b>0").starts_with("equivalent"));
    assert!(compare(subtraction, "print a % b", "b>0").starts_with("different"));

    let cubes = "s := 0 ; while n > 0 do s := s + n * n * n ; n := n - 1 done ; print s";
    let square = "t := n * (n + 1) / 2 ; print t * t";
    assert!(compare(cubes, square, "n≥0").starts_with("equivalent"));
}
