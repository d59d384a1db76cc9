//! The debugger's commands, by name.

/// Each command's names, its operand and its meaning.
const COMMANDS: &[(&[&str], &str, &str)] = &[
    (
        &["step", "s"],
        "[N]",
        "run to the next line, going into calls",
    ),
    (&["stepi", "si"], "[N]", "run one instruction"),
    (
        &["next", "n"],
        "[N]",
        "run to the next line, going over calls",
    ),
    (
        &["until", "u"],
        "[LINE]",
        "run to a later line of this call, and so out of a loop",
    ),
    (&["finish", "fin"], "", "run until this procedure returns"),
    (
        &["continue", "c"],
        "",
        "run to a breakpoint, a watched change, a fault or the end",
    ),
    (
        &["back", "reverse-step", "rs"],
        "[N]",
        "go back a line or, after stepi, an instruction",
    ),
    (
        &["backi", "reverse-stepi", "rsi"],
        "[N]",
        "go back one instruction",
    ),
    (
        &["run", "r"],
        "[--set]",
        "start again, perhaps with other inputs, and continue",
    ),
    (
        &["break", "b"],
        "LINE",
        "stop at a line, a procedure or *ADDRESS; add `if x > 3` to choose when",
    ),
    (
        &["watch"],
        "x",
        "stop when a variable or an element changes",
    ),
    (
        &["delete", "d"],
        "[N]",
        "remove one breakpoint or watchpoint, or all",
    ),
    (
        &["print", "p"],
        "x",
        "show a variable, an element or an expression",
    ),
    (&["display"], "x", "show that at each stop"),
    (&["undisplay"], "[N]", "stop showing one, or all"),
    (&["set"], "x = N", "change a variable or an element"),
    (
        &["info", "i"],
        "[break]",
        "show the variables in scope, or the breakpoints",
    ),
    (
        &["backtrace", "bt", "where"],
        "",
        "show the calls in progress",
    ),
    (&["up"], "[N]", "look at the caller's variables"),
    (&["down"], "[N]", "look at the callee's again"),
    (
        &["thread", "threads", "t"],
        "[N]",
        "show the threads, or give the turn to one",
    ),
    (&["list", "l"], "[LINE]", "show the source around a line"),
    (
        &["disassemble", "disas", "dis", "di"],
        "",
        "show the instructions around the next one",
    ),
    (&["stack"], "", "show the stack, newest cell first"),
    (
        &["ram"],
        "[ADDRESS]",
        "show the RAM: variables at one end, the stack at the other",
    ),
    (&["help", "h", "?"], "", "show this"),
    (&["quit", "q", "exit"], "", "leave"),
];

/// What to say, or what was wrong with the command.
pub type Answer = Result<String, String>;

/// As in gdb, any unambiguous beginning of a name will do.
pub fn named(word: &str) -> Result<&'static str, String> {
    if let Some((names, ..)) = COMMANDS.iter().find(|(names, ..)| names.contains(&word)) {
        return Ok(names[0]);
    }
    let full_names = || COMMANDS.iter().map(|(names, ..)| names[0]);
    if let [only] = full_names()
        .filter(|name| name.starts_with(word))
        .collect::<Vec<_>>()[..]
    {
        return Ok(only);
    }
    Err(match comm_frontend::closest(word, full_names()) {
        Some(meant) => format!("There is no command `{word}`. Did you mean `{meant}`?"),
        None => format!("There is no command `{word}`. Type help for the commands."),
    })
}

pub fn number(operand: &str) -> Result<Option<usize>, String> {
    if operand.is_empty() {
        return Ok(None);
    }
    operand
        .parse()
        .map(Some)
        .map_err(|_| format!("`{operand}` is not a number."))
}

pub fn help() -> String {
    let row = |(names, operand, meaning): &(&[&str], &str, &str)| {
        let short = names
            .iter()
            .min_by_key(|name| name.len())
            .filter(|short| **short != names[0])
            .unwrap_or(&"");
        format!(
            "  {:<16} {short:<6} {meaning}\n",
            format!("{} {operand}", names[0])
        )
    };
    COMMANDS.iter().map(row).collect()
}
