//! Costs other than a hot loop's: starting, compiling, limits, memory and printing.

#![forbid(unsafe_code)]

use std::path::Path;

use clap::Parser;
use comm_benches::{
    Outcome, build_commvm, command, generated, in_repository, is_installed, memory, publish, table,
    time_in_turn,
};

/// Measure pairs of commands whose ratio shows how a cost behaves
#[derive(Parser)]
struct Arguments {
    /// Write the table into docs/performance.md
    #[arg(long)]
    publish: bool,
}

struct Bench {
    commvm: String,
    scratch: tempfile::TempDir,
    files: usize,
    rows: Vec<Vec<String>>,
}

fn main() -> Outcome {
    memory::serve()?;
    let arguments = Arguments::parse();
    let rows = vec![command(&[
        "A against B",
        "A, ms",
        "B, ms",
        "A / B",
        "A, MB",
        "B, MB",
    ])];
    let mut bench = Bench {
        commvm: build_commvm()?,
        scratch: tempfile::tempdir()?,
        files: 0,
        rows,
    };
    bench.starting_and_compiling()?;
    bench.running()?;
    bench.grading()?;
    let text = table(&bench.rows);
    println!("{text}");
    if arguments.publish {
        publish("costs", &text)
    } else {
        Ok(())
    }
}

impl Bench {
    fn starting_and_compiling(&mut self) -> Outcome {
        let one_line = command(&[
            &self.commvm,
            &in_repository("benches/race/programs/startup.comm"),
        ]);
        if is_installed("lua5.4") {
            let lua = command(&["lua5.4", &in_repository("benches/race/peers/startup.lua")]);
            self.compare(
                "One line from source, against Lua 5.4",
                [one_line.clone(), lua],
                300,
                0,
            )?;
        }
        for (name, generate) in generated::LONG {
            let pair = [
                self.run_of("comm", &generate(100_000), &[])?,
                self.run_of("comm", &generate(10_000), &[])?,
            ];
            self.compare(
                &format!("Compiling and running 100,000 {name}, against 10,000"),
                pair,
                15,
                0,
            )?;
        }
        for (name, before, opening, middle, closing) in [
            ("`(` in an expression", "print ", "(", "1", ")"),
            ("`(` around commands", "", "(", "skip", ")"),
            ("`while`", "", "while false do ", "skip", " done"),
            ("`if`", "", "if true then ", "skip", " end"),
        ] {
            let nested = |depth, is_closed: bool| {
                [
                    before,
                    &opening.repeat(depth),
                    middle,
                    &closing.repeat(if is_closed { depth } else { 0 }),
                ]
                .concat()
            };
            for (state, is_closed, code) in [("closed", true, 0), ("never closed", false, 1)] {
                let pair = [
                    self.run_of("comm", &nested(1000, is_closed), &[])?,
                    self.run_of("comm", &nested(1, is_closed), &[])?,
                ];
                self.compare(
                    &format!("1,000 levels of {name}, {state}, against 1"),
                    pair,
                    15,
                    code,
                )?;
            }
        }
        Ok(())
    }

    fn running(&mut self) -> Outcome {
        for file in ["collatz.comm", "fib.borneo"] {
            let free = command(&[
                &self.commvm,
                &in_repository(&format!("benches/race/programs/{file}")),
                "--engine",
                "fast",
            ]);
            let limited = [free.clone(), command(&["--max-steps", "1000000000000"])].concat();
            self.compare(
                &format!("{file} on `fast` with `--max-steps`, against without"),
                [limited, free],
                15,
                0,
            )?;
        }

        let churn = |rounds: u32| {
            format!(
                "x := 18446744073709551616 ; i := 0 ; while i < {rounds} do y := x * x + i ; i := i + 1 done"
            )
        };
        let pair = [
            self.run_of("comm", &churn(10_000_000), &[])?,
            self.run_of("comm", &churn(1_000_000), &[])?,
        ];
        self.compare(
            "10,000,000 rounds that make and drop big integers, against 1,000,000",
            pair,
            3,
            0,
        )?;

        let power = |squarings: u32| {
            format!(
                "x := 10 ; i := 0 ; while i < {squarings} do x := x * x ; i := i + 1 done ; print x - 1"
            )
        };
        let pair = [
            self.run_of("comm", &power(22), &[])?,
            self.run_of("comm", &power(20), &[])?,
        ];
        self.compare(
            "Printing 4 million digits, against 1 million (quadratic would be 16)",
            pair,
            3,
            0,
        )?;

        let fast = ["--engine", "fast"];
        let comm = self.run_of("comm", COLLATZ[0].1, &fast)?;
        for (extension, text) in &COLLATZ[1..] {
            let pair = [self.run_of(extension, text, &fast)?, comm.clone()];
            self.compare(
                &format!("Collatz on `fast` from .{extension}, against .comm"),
                pair,
                15,
                0,
            )?;
        }
        Ok(())
    }

    fn grading(&mut self) -> Outcome {
        let commc = Path::new(&self.commvm).with_file_name("commc");
        let model = self.scratch.path().join("model.comm");
        std::fs::write(&model, CLASS[0])?;
        let grading_of = |size: usize| -> Outcome<Vec<String>> {
            let folder = self.scratch.path().join(format!("class of {size}"));
            std::fs::create_dir(&folder)?;
            for (student, text) in (0..size).zip(CLASS.iter().cycle()) {
                std::fs::write(
                    folder.join(format!("{student}.comm")),
                    format!("student := {student} ; {text}"),
                )?;
            }
            let [commc, folder, model] =
                [&commc, &folder, &model].map(|path| path.to_string_lossy());
            Ok(command(&[
                &commc,
                "grade",
                &folder,
                "--model",
                &model,
                "--assume",
                "a > 0, b > 0",
            ]))
        };
        let pair = [grading_of(1000)?, grading_of(100)?];
        self.compare(
            "Grading 1,000 submissions on 20 cases, a tenth of them endless, against 100",
            pair,
            5,
            5,
        )
    }

    /// The command that runs `text`.
    fn run_of(&mut self, extension: &str, text: &str, options: &[&str]) -> Outcome<Vec<String>> {
        self.files += 1;
        let path = self
            .scratch
            .path()
            .join(format!("{}.{extension}", self.files));
        std::fs::write(&path, text)?;
        Ok(command(
            &[&[&*self.commvm, &*path.to_string_lossy()], options].concat(),
        ))
    }

    fn compare(
        &mut self,
        what: &str,
        pair: [Vec<String>; 2],
        rounds: usize,
        exit_code: i32,
    ) -> Outcome {
        eprintln!("{what}");
        let timings = time_in_turn(&pair, rounds)?;
        if timings.iter().any(|timing| timing.code != Some(exit_code)) {
            return Err(format!("{what}: the exit code is not {exit_code}").into());
        }
        let [a, b] = [&timings[0], &timings[1]].map(|timing| 1000.0 * timing.seconds);
        let mut row = vec![
            what.to_owned(),
            format!("{a:.2}"),
            format!("{b:.2}"),
            format!("{:.2}", a / b),
        ];
        for command in pair {
            row.push(format!("{:.1}", memory::peak(&command)?));
        }
        self.rows.push(row);
        Ok(())
    }
}

/// Greatest common divisors: five that are right, two wrong answers, a fault, a syntax error and an endless loop.
const CLASS: [&str; 10] = [
    "while b != 0 do r := a % b ; a := b ; b := r done ; print a",
    "while a != b do if a > b then a := a - b else b := b - a end done ; print a",
    "while b > 0 do new t := b in (b := a - a / b * b ; a := t) done ; print a",
    "d := a ; while a % d != 0 or b % d != 0 do d := d - 1 done ; print d",
    "while a * b != 0 do if a > b then a := a % b else b := b % a end done ; print a + b",
    "while b != 0 do a := b ; b := a % b done ; print a",
    "if a < b then print a else print b end",
    "while a != 0 do r := a % b ; a := b ; b := r done ; print a",
    "while b != 0 r := a % b ; print a",
    "while b != 0 do r := a % b ; a := b done ; print a",
];

/// The steps of all starts below 100,000, in each language that can halve a number.
const COLLATZ: [(&str, &str); 4] = [
    (
        "comm",
        "t := 0 ; s := 1 ; while s != 100000 do n := s ; while n != 1 do
       if n % 2 = 0 then n := n / 2 else n := 3 * n + 1 end ; t := t + 1 done ; s := s + 1 done",
    ),
    (
        "borneo",
        "main { int t s n ; s := 1 ; while s != 100000 do n := s ; while n != 1 do
       if n % 2 = 0 then n := n // 2 ; else n := 3 * n + 1 ; fi t := t + 1 ; od s := s + 1 ; od }",
    ),
    (
        "simple",
        "t = 0 for (s = 1 ; not s equals 100000 ; s = s + 1) { n = s while not n equals 1 {
       if even?(n) then n = n / 2 else n = 3 * n + 1 t = t + 1 } }",
    ),
    (
        "smallc",
        "var t = 0; var s = 1; var n; while (not s == 100000) { n = s; while (not n == 1) {
       if (n - n div 2 * 2 == 0) n = n div 2; else n = 3 * n + 1; t = t + 1; } s = s + 1; }",
    ),
];
