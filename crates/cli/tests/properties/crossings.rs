//! Makes, out of any bytes, a BORNEO program whose integers grow and shrink across one, two and
//! several words inside a hot loop and its calls. The fuzzer uses this too.

use comm_isa::{Integer, Verified};

use crate::choices::{Choices, compile};

/// Constants lie near these powers of two.
const EXPONENTS: [usize; 16] = [
    0, 1, 2, 3, 5, 20, 31, 61, 62, 63, 64, 65, 100, 127, 128, 200,
];

struct Writer<'a> {
    choices: Choices<'a>,
    /// Programs without negative integers, or without long ones, keep more in two registers.
    subtracts: bool,
    exponents: &'static [usize],
    uses_calls: bool,
    is_in_procedure: bool,
}

pub fn module(bytes: &[u8]) -> Verified {
    let flags = bytes.first().copied().unwrap_or(0);
    let mut writer = Writer {
        choices: Choices::new(bytes),
        subtracts: flags & 1 == 0,
        exponents: &EXPONENTS[..if flags & 2 == 0 { 16 } else { 11 }],
        uses_calls: flags & 4 == 0,
        is_in_procedure: false,
    };
    let starts = ["x", "y", "z", "m[1]"]
        .map(|name| format!("{name} := {} ;", writer.constant()))
        .concat();
    let main = writer.block(2);
    writer.is_in_procedure = true;
    let (body, result) = (writer.block(1), writer.number(1));
    let array = if flags & 8 == 0 { "m[3]" } else { "" };
    let text = format!(
        "main {{ int x y z i m[3] ; {starts} while i < 40 do {main} i := i + 1 ; od }}
         int f(int x, int y, int i) {{ int z {array} ; if i < 1 then return x ; fi {body} return {result} ; }}"
    );
    compile(&text)
}

impl Writer<'_> {
    /// Never 0.
    fn constant(&mut self) -> String {
        let magnitude: Integer = (Integer::ONE << self.choices.pick(self.exponents))
            + self.choices.pick(&[0, 0, -1, 1, 3]);
        let sign = if self.subtracts && self.choices.below(4) == 3 {
            "-"
        } else {
            ""
        };
        format!("[{sign}{}]", magnitude.max(Integer::ONE))
    }

    fn place(&mut self) -> &'static str {
        self.choices
            .pick(&["x", "y", "z", "x", "y", "m[i % 3]", "m[1]"])
    }

    fn number(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 5 } else { 12 }) {
            0..=2 => self.place().into(),
            3 => self.constant(),
            4 => "i".into(),
            5 | 6 => format!(
                "({} {} {})",
                self.number(depth - 1),
                self.choices.pick(&["//", "%"]),
                self.constant()
            ),
            7 => format!(
                "({} {2} ({1} * {1} + 1))",
                self.number(depth - 1),
                self.place(),
                self.choices.pick(&["//", "%"])
            ),
            _ => {
                let operator =
                    self.choices
                        .pick(&["+", "*", "*", if self.subtracts { "-" } else { "+" }]);
                format!(
                    "({} {operator} {})",
                    self.number(depth - 1),
                    self.number(depth - 1)
                )
            }
        }
    }

    fn block(&mut self, depth: usize) -> String {
        (0..=self.choices.below(4))
            .map(|_| self.statement(depth))
            .collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let target = self.place();
        match self.choices.below(14) {
            0 => format!("{target} := {} ;", self.number(1)),
            1 => format!("{target} := {target} * {target} % {} ;", self.constant()),
            2 => format!("{target} := {target} + {} ;", self.place()),
            3 => {
                format!(
                    "{target} := {target} * {} + {} ;",
                    self.choices.pick(&[3, 8, 1000]),
                    self.constant()
                )
            }
            4 => format!("{target} := {target} // {} ;", self.constant()),
            5 => format!("print {} ;", self.number(1)),
            6 | 7 if self.uses_calls => {
                let depth = if self.is_in_procedure {
                    "i - 1"
                } else {
                    "i % 4"
                };
                let assignment = if self.choices.below(5) == 0 {
                    String::new()
                } else {
                    format!("{target} := ")
                };
                format!(
                    "{assignment}call f({}, {}, {depth}) ;",
                    self.number(1),
                    self.number(0)
                )
            }
            8..=10 if depth > 0 => {
                let test = match self.choices.below(4) {
                    0 => format!("{target} % 2 = 0"),
                    1 => format!("i % 20 < {}", self.choices.below(20)),
                    _ => {
                        format!(
                            "{} {} {}",
                            self.number(1),
                            self.choices.pick(&["<", ">", "=", "<="]),
                            self.number(0)
                        )
                    }
                };
                format!(
                    "if {test} then {} else {} fi ",
                    self.block(depth - 1),
                    self.block(depth - 1)
                )
            }
            _ => format!("{target} := {} % {} ;", self.number(2), self.constant()),
        }
    }
}
