//! Long comm programs, for measuring how compiling scales.

/// A kind of program, and what makes one of so many statements.
pub type Generator = (&'static str, fn(usize) -> String);

/// The kinds of long program.
pub const LONG: [Generator; 3] = [
    ("statements", statements),
    ("globals", globals),
    ("news", news),
];

fn statements(count: usize) -> String {
    let statement = |number: usize| match number % 3 {
        0 => format!("x := (x + {number}) % 1000 ;\n"),
        1 => "if x < y then y := y - x else y := y + 1 end ;\n".into(),
        _ => "while y > 500 do y := y / 2 done ;\n".into(),
    };
    format!(
        "x := 0 ; y := 0 ;\n{}print y\n",
        (0..count).map(statement).collect::<String>()
    )
}

fn globals(count: usize) -> String {
    format!(
        "v0 := 0 ;\n{}print v{count}\n",
        (0..count)
            .map(|n| format!("v{} := v{n} + 1 ;\n", n + 1))
            .collect::<String>()
    )
}

fn news(count: usize) -> String {
    format!(
        "new v0 := 0 in\n{}print v{count}\n",
        (0..count)
            .map(|n| format!("new v{} := v{n} + 1 in\n", n + 1))
            .collect::<String>()
    )
}
