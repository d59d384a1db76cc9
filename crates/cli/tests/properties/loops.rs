//! Makes, out of any bytes, a BORNEO program of counted loops over arrays, which is what the native
//! engine's passes work on. Some indices leave their arrays, and some sums overflow, in a late round.

use comm_isa::Verified;

use crate::choices::{Choices, compile};

const COUNTERS: [&str; 3] = ["i", "j", "k"];

pub fn module(bytes: &[u8]) -> Verified {
    let mut choices = Choices::new(bytes);
    let (first, second) = (counted_loop(&mut choices, 0), counted_loop(&mut choices, 0));
    let (n, x) = (
        choices.below(14),
        choices.pick(&["1", "3", "[-2]", "2147483647", "1537228672809129301"]),
    );
    let inner = counted_loop(&mut choices, 2);
    compile(&format!(
        "main {{ int i j k n x s t a[18] b[40] ; n := {n} ; x := {x} ; {first} {second} }}
         int f(int n, int x) {{ int i j k s t ; if n < 1 then return x ; fi {inner} s := call f(n - 4, s) ; return s ; }}"
    ))
}

fn counted_loop(choices: &mut Choices<'_>, depth: usize) -> String {
    let counter = COUNTERS[depth];
    let outer = if depth == 1 { "i" } else { "1" };
    let (low, high) = (
        choices.pick(&["0", "0", "1", outer]),
        choices.pick(&["n", "n", "12", "n + 3"]),
    );
    let step = choices.pick(&["1", "1", "1", "2", "n"]);
    let body: String = (0..=choices.below(3))
        .map(|_| statement(choices, depth))
        .collect();
    let (first, test, step) = match choices.below(7) {
        0 => (high, format!("{counter} >= {low}"), format!("- {step}")),
        1 => (high, format!("{low} < {counter}"), format!("- {step}")),
        2 => (low, format!("{counter} != {high}"), "+ 1".into()),
        3 => (low, format!("{counter} <= {high}"), format!("+ {step}")),
        _ => (low, format!("{counter} < {high}"), format!("+ {step}")),
    };
    format!("{counter} := {first} ; while {test} do {body} {counter} := {counter} {step} ; od ")
}

fn statement(choices: &mut Choices<'_>, depth: usize) -> String {
    let place = if choices.below(3) == 0 {
        choices.pick(&["s", "t"]).into()
    } else {
        element(choices, depth)
    };
    let (x, y) = (number(choices, depth, 2), number(choices, depth, 1));
    match choices.below(12) {
        0 | 1 if depth < 2 => counted_loop(choices, depth + 1),
        2 if depth < 2 => format!("{place} := call f({}, {y}) ;", COUNTERS[depth]),
        3 => format!("if {x} < {y} then {place} := {x} ; else {place} := {y} ; fi "),
        4 => format!(
            "if {y} % ({} + 1) = 0 then {place} := {x} ; fi ",
            COUNTERS[depth]
        ),
        5 => format!("if {} > 9 then {place} := {x} ; fi ", COUNTERS[depth]),
        6 => format!("s := s + {x} ;"),
        7 | 8 => format!("{place} := {} ;", choices.pick(&["0", "x", "n"])),
        _ => format!("{place} := {x} ;"),
    }
}

fn element(choices: &mut Choices<'_>, depth: usize) -> String {
    let counter = COUNTERS[depth];
    let index = match choices.below(12) {
        0 => format!("{counter} + n"),
        1 => format!("{counter} * 3 + 1"),
        2 => format!("15 - {counter}"),
        3 => format!("i * 2 + {counter}"),
        4 => format!("{counter} + 1"),
        5 => "n".into(),
        _ => counter.into(),
    };
    format!("{}[{index}]", choices.pick(&["a", "b"]))
}

fn number(choices: &mut Choices<'_>, depth: usize, size: usize) -> String {
    match choices.below(if size == 0 { 4 } else { 9 }) {
        0 => element(choices, depth),
        1 => COUNTERS[depth].into(),
        2 | 3 => choices.pick(&["x", "x", "s", "t", "n", "1", "7"]).into(),
        4 => format!(
            "({} {} {})",
            number(choices, depth, size - 1),
            choices.pick(&["%", "//"]),
            choices.pick(&["4", "7", "n"])
        ),
        _ => {
            let operator = choices.pick(&["+", "-", "*"]);
            format!(
                "({} {operator} {})",
                number(choices, depth, size - 1),
                number(choices, depth, size - 1)
            )
        }
    }
}
