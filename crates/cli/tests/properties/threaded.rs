//! BORNEO programs with threads, from bytes. The fuzzer uses this too.

use super::choices::Choices;

/// A program that is small enough for every schedule to be tried.
pub fn small(bytes: &[u8]) -> String {
    Writer {
        choices: Choices::new(bytes),
        is_heavy: false,
        is_atomic: false,
    }
    .program()
}

/// One whose turns are long enough for the tuned engines, with big integers and deep stacks.
pub fn heavy(bytes: &[u8]) -> String {
    Writer {
        choices: Choices::new(bytes),
        is_heavy: true,
        is_atomic: false,
    }
    .program()
}

struct Writer<'w> {
    choices: Choices<'w>,
    is_heavy: bool,
    is_atomic: bool,
}

impl Writer<'_> {
    fn program(&mut self) -> String {
        let second = self.choices.pick(&[
            "spawn g(x) ;",
            "u := spawn g(0) ;",
            "a[y] := spawn f(1) ;",
            "atomic { spawn g(1) ; y := 1 ; }",
            "",
        ]);
        let own = self.statements(if self.is_heavy { 3 } else { 1 }, 1);
        let last = self.choices.pick(&[
            "",
            "x := join t ;",
            "join t ; print x ;",
            "join 2 ;",
            "return y + 1 ;",
        ]);
        let f = self.worker();
        let g = self.worker();
        let helper = self.choices.pick(&[
            "y := y + p ; return x ;",
            "return p + 1 ;",
            "await x = p ;",
            "atomic { y := p ; return x ; }",
            "spawn k() ;",
        ]);
        format!(
            "main {{ int x y a[2] t u v p i ;\n t := spawn f(0) ; {second}\n {own} {last} }}\n\
            int f(int p) {{ int v i t ;\n {f} }}\n\
            int g(int p) {{ int v i t ;\n {g} }}\n\
            int h(int p) {{ {helper} }}\n\
            int k() {{ x := 2 ; return 5 ; }}\n\
            int deep(int n) {{ int r ; if n < 1 then return x ; fi r := call deep(n - 1) ; if n % 16 = 0 then y := n ; fi return r + n ; }}\n"
        )
    }

    /// It begins with a write, so that most programs have a race.
    fn worker(&mut self) -> String {
        let write = self.choices.pick(&[
            "x := x + 1 ;",
            "y := 1 - x ;",
            "x := 1 - y ;",
            "x := 1 ;",
            "y := y + 1 ;",
        ]);
        format!(
            "{write} {}",
            self.statements(if self.is_heavy { 5 } else { 2 }, 2)
        )
    }

    fn statements(&mut self, most: usize, depth: usize) -> String {
        let count = 1 + self.choices.below(most);
        (0..count)
            .map(|_| self.statement(depth))
            .collect::<Vec<_>>()
            .join("\n ")
    }

    fn statement(&mut self, depth: usize) -> String {
        if self.is_heavy && self.choices.below(2) == 0 {
            return self.computation();
        }
        match self.choices.below(if depth == 0 { 11 } else { 17 }) {
            0..=4 => format!("{} := {} ;", self.place(), self.number()),
            5 => format!("print {} ;", self.number()),
            6 => format!("assert {} ;", self.condition()),
            7 => format!("{} := call h({}) ;", self.place(), self.operand()),
            8 if !self.is_atomic => format!("await {} ;", self.condition()),
            9 if !self.is_atomic => {
                format!(
                    "{} := join {} ;",
                    self.place(),
                    self.choices.pick(&["0", "1", "2", "x"])
                )
            }
            8..=10 => format!("return {} ;", self.number()),
            11 | 12 => format!(
                "if {} then {} else {} fi",
                self.condition(),
                self.statement(depth - 1),
                self.statement(0)
            ),
            13 => format!("while i < 2 do i := i + 1 ; {} od", self.statement(0)),
            14 if !self.is_atomic => format!("while x = {} do x := y ; od", self.choices.below(2)),
            _ => {
                let was_atomic = std::mem::replace(&mut self.is_atomic, true);
                let wait = if !was_atomic && self.choices.below(2) == 0 {
                    format!("await {} ;", self.condition())
                } else {
                    String::new()
                };
                let body = self.statements(2, depth - 1);
                self.is_atomic = was_atomic;
                format!("atomic {{ {wait} {body} }}")
            }
        }
    }

    fn computation(&mut self) -> String {
        let rounds = self.choices.pick(&[5, 40, 300]);
        let body = self.choices.pick(&[
            "v := v + i ;",
            "v := v * 3 + 1 ;",
            "v := (v * v + 7) % 18446744073709551629 ;",
            "x := x * 2 + v ;",
            "a[i % 2] := a[0] + a[1] + 1 ;",
            "if i % 20 = 19 then y := y + v ; fi v := v * 5 + i ;",
            "v := v + 1000 // (35 - i) ;",
            "assert i < 200 ;",
            "atomic { x := x + i ; }",
            "v := call deep(i % 50) ;",
            "t := spawn k() ;",
            "v := call h(v) ;",
        ]);
        format!("i := 0 ; while i < {rounds} do {body} i := i + 1 ; od")
    }

    fn place(&mut self) -> &'static str {
        self.choices
            .pick(&["x", "y", "x", "y", "v", "a[x]", "a[p]"])
    }

    fn operand(&mut self) -> &'static str {
        self.choices
            .pick(&["1", "x", "y", "0", "x", "v", "p", "a[y]", "2"])
    }

    fn number(&mut self) -> String {
        match self.choices.below(8) {
            0..=2 => self.operand().into(),
            3 => "x - x // 2 * 2".into(),
            _ => format!(
                "{} {} {}",
                self.operand(),
                self.choices.pick(&["+", "+", "-", "*", "//"]),
                self.operand()
            ),
        }
    }

    fn condition(&mut self) -> String {
        let joint = self.choices.pick(&["", "", "&&", "||"]);
        let mut comparison = || {
            format!(
                "{} {} {}",
                self.operand(),
                self.choices.pick(&["<=", "=", "!=", "<"]),
                self.operand()
            )
        };
        if joint.is_empty() {
            comparison()
        } else {
            format!("{} {joint} {}", comparison(), comparison())
        }
    }
}
