//! The table of the debugger's commands, from which `help` is printed too. `obey.rs` looks up the
//! first word of a typed line here. The rest of the line is the *operand*, which `number` and
//! `count` read for the commands that take a number.

use Command::*;

/// What to say, or what was wrong with the command.
pub type Answer = Result<String, String>;

/// What each does is told in [`TABLE`].
#[derive(Clone, Copy)]
pub enum Command {
    Step,
    StepInstruction,
    Next,
    Until,
    Finish,
    Continue,
    Back,
    BackInstruction,
    Run,
    Break,
    Watch,
    Delete,
    Print,
    Display,
    Undisplay,
    Set,
    Info,
    Backtrace,
    Up,
    Down,
    Thread,
    List,
    Disassemble,
    Stack,
    Ram,
    Help,
    Quit,
}

/// How a command is typed, and what `help` says of it.
struct Row {
    command: Command,
    name: &'static str,
    aliases: &'static [&'static str],
    operand: &'static str,
    meaning: &'static str,
}

const fn row(
    command: Command,
    name: &'static str,
    aliases: &'static [&'static str],
    operand: &'static str,
    meaning: &'static str,
) -> Row {
    Row {
        command,
        name,
        aliases,
        operand,
        meaning,
    }
}

#[rustfmt::skip]
const TABLE: &[Row] = &[
    row(Step, "step", &["s"], "[N]",
        "run to the next line, going into calls"),
    row(StepInstruction, "stepi", &["si"], "[N]",
        "run one instruction"),
    row(Next, "next", &["n"], "[N]",
        "run to the next line, going over calls"),
    row(Until, "until", &["u"], "[LINE]",
        "run to a later line of this call, and so out of a loop"),
    row(Finish, "finish", &["fin"], "",
        "run until this procedure returns"),
    row(Continue, "continue", &["c"], "",
        "run to a breakpoint, a watched change, a fault or the end"),
    row(Back, "back", &["reverse-step", "rs"], "[N]",
        "go back a line or, after stepi, an instruction"),
    row(BackInstruction, "backi", &["reverse-stepi", "rsi"], "[N]",
        "go back one instruction"),
    row(Run, "run", &["r"], "[--set]",
        "start again, perhaps with other inputs, and continue"),
    row(Break, "break", &["b"], "LINE",
        "stop at a line, a procedure or *ADDRESS; add `if x > 3` to choose when"),
    row(Watch, "watch", &[], "x",
        "stop when a variable or an element changes"),
    row(Delete, "delete", &["d"], "[N]",
        "remove one breakpoint or watchpoint, or all"),
    row(Print, "print", &["p"], "x",
        "show a variable, an element or an expression"),
    row(Display, "display", &[], "x",
        "show that at each stop"),
    row(Undisplay, "undisplay", &[], "[N]",
        "stop showing one, or all"),
    row(Set, "set", &[], "x = N",
        "change a variable or an element"),
    row(Info, "info", &["i"], "[break]",
        "show the variables in scope, or the breakpoints"),
    row(Backtrace, "backtrace", &["bt", "where"], "",
        "show the calls in progress"),
    row(Up, "up", &[], "[N]",
        "look at the caller's variables"),
    row(Down, "down", &[], "[N]",
        "look at the callee's again"),
    row(Thread, "thread", &["threads", "t"], "[N]",
        "show the threads, or give the turn to one"),
    row(List, "list", &["l"], "[LINE]",
        "show the source around a line"),
    row(Disassemble, "disassemble", &["disas", "dis", "di"], "",
        "show the instructions around the next one"),
    row(Stack, "stack", &[], "",
        "show the stack, newest cell first"),
    row(Ram, "ram", &[], "[ADDRESS]",
        "show the RAM: variables at one end, the stack at the other"),
    row(Help, "help", &["h", "?"], "",
        "show this"),
    row(Quit, "quit", &["q", "exit"], "",
        "leave"),
];

impl Command {
    /// As in gdb, any unambiguous beginning of a name will do.
    pub fn named(word: &str) -> Result<Self, String> {
        let mut begun = Vec::new();
        for row in TABLE {
            if row.name == word || row.aliases.contains(&word) {
                return Ok(row.command);
            }
            if row.name.starts_with(word) {
                begun.push(row.command);
            }
        }
        if let [only] = begun[..] {
            return Ok(only);
        }
        let names = TABLE.iter().map(|row| row.name);
        let advice = match comm_frontend::closest(word, names) {
            Some(meant) => format!("Did you mean `{meant}`?"),
            None => "Type help for the commands.".into(),
        };
        Err(format!("There is no command `{word}`. {advice}"))
    }
}

/// An operand that is a number, or is left out.
pub fn number(operand: &str) -> Result<Option<usize>, String> {
    if operand.is_empty() {
        return Ok(None);
    }
    match operand.parse() {
        Ok(number) => Ok(Some(number)),
        Err(_) => Err(format!("`{operand}` is not a number.")),
    }
}

/// How many times to do something: once, unless the operand says otherwise.
pub fn count(operand: &str) -> Result<usize, String> {
    Ok(number(operand)?.unwrap_or(1))
}

pub fn help() -> String {
    let mut text = String::new();
    for row in TABLE {
        let usage = format!("{} {}", row.name, row.operand);
        let shortest_alias = row.aliases.iter().min_by_key(|alias| alias.len());
        let alias = shortest_alias.unwrap_or(&"");
        text += &format!("  {usage:<16} {alias:<6} {}\n", row.meaning);
    }
    text
}
