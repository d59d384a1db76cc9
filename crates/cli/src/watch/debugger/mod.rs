//! `--debug`: the prompt, and what each command does.

mod stops;
mod timeline;
mod views;

use std::sync::atomic::Ordering;

use comm_isa::assembly::Listing;
use comm_isa::{Instruction, printable};
use comm_vm::{FaultKind, Machine};
use stops::Stops;
use timeline::Timeline;
use views::View;

use super::lines::{Line, Lines};
use super::{brief, written_name};
use crate::report::Report;
use crate::signals;
use crate::status::Reported;
use crate::vm::{report_fault, variables};

/// Each command's names, its operand and its meaning.
const COMMANDS: &[(&[&str], &str, &str)] = &[
    (&["step", "s"], "[N]", "run to the next line, going into calls"),
    (&["stepi", "si"], "[N]", "run one instruction"),
    (&["next", "n"], "[N]", "run to the next line, going over calls"),
    (&["finish", "fin"], "", "run until this procedure returns"),
    (&["continue", "c"], "", "run to a breakpoint, a watched change, a fault or the end"),
    (&["back", "reverse-step", "rs"], "[N]", "go back a line or, after stepi, an instruction"),
    (&["backi", "reverse-stepi", "rsi"], "[N]", "go back one instruction"),
    (&["run", "r"], "", "start again, and continue"),
    (&["break", "b"], "LINE", "stop at a line, a procedure's name or *ADDRESS"),
    (&["watch"], "x", "stop when a variable or an element changes"),
    (&["delete", "d"], "[N]", "remove one breakpoint or watchpoint, or all"),
    (&["print", "p"], "x", "show a variable, an element or an expression in comm's syntax"),
    (&["info", "i"], "[break]", "show the variables in scope, or the breakpoints"),
    (&["backtrace", "bt", "where"], "", "show the calls in progress"),
    (&["list", "l"], "[LINE]", "show the source around a line"),
    (&["disassemble", "disas"], "", "show the instructions around the next one"),
    (&["stack"], "", "show the stack, newest cell first"),
    (&["ram"], "[ADDRESS]", "show the RAM: variables at one end, the stack at the other"),
    (&["help", "h", "?"], "", "show this"),
    (&["quit", "q", "exit"], "", "leave"),
];

/// How far a command runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Until {
    Instruction,
    Line,
    LineOfThisCall,
    Return,
    Stopped,
}

/// What to say, or what was wrong with the command.
type Answer = Result<String, String>;

struct Debugger<'d> {
    start: &'d dyn Fn(&mut Report) -> Reported<Machine>,
    listing: Listing<'d>,
    report: &'d mut Report,
    timeline: Timeline,
    stops: Stops,
    shows_state: bool,
    moves_by_instruction: bool,
    /// The fault at which the machine stands, if any.
    status: Reported,
}

/// `start` makes the machine as it is before its first instruction.
pub fn run(
    start: &dyn Fn(&mut Report) -> Reported<Machine>,
    shows_state: bool,
    report: &mut Report,
) -> Reported {
    let machine = start(report)?;
    let module = machine.module().clone();
    let (listing, timeline, shows_state) =
        (Listing::new(&module), Timeline::new(machine), shows_state || module.shows_state);
    let mut debugger = Debugger {
        start,
        listing,
        report,
        timeline,
        stops: Stops::default(),
        shows_state,
        moves_by_instruction: false,
        status: Ok(()),
    };
    let mut lines = Lines::new();
    let greeting =
        if lines.is_interactive() { "Type help for the commands. Enter repeats the last one.\n" } else { "" };
    let place = debugger.view().place(false);
    debugger.report.print(format_args!("{greeting}{place}"));

    let mut last = String::new();
    loop {
        match lines.read("(comm) ") {
            Line::End => return debugger.status,
            Line::Interrupted => continue,
            Line::Text(line) if line.trim().is_empty() && lines.is_interactive() => {}
            Line::Text(line) => last = line.trim().to_owned(),
        }
        lines.remember(&last);
        let (word, operand) = last
            .split_once(char::is_whitespace)
            .map_or((&*last, ""), |(word, operand)| (word, operand.trim()));
        let answer = match command_named(word) {
            _ if word.is_empty() || word.starts_with('#') => continue,
            Ok("quit") => return debugger.status,
            Ok(command) => debugger.obey(command, operand),
            Err(complaint) => Err(complaint),
        };
        match answer {
            Ok(text) => debugger.report.print(text),
            Err(complaint) => debugger.report.note(&format!("{}\n", printable(&complaint))),
        }
    }
}

/// As in gdb, any unambiguous beginning of a name will do.
fn command_named(word: &str) -> Result<&'static str, String> {
    let full_names = || COMMANDS.iter().map(|(names, ..)| names[0]);
    let exact = COMMANDS.iter().find(|(names, ..)| names.contains(&word)).map(|(names, ..)| names[0]);
    let begun: Vec<_> = full_names().filter(|name| name.starts_with(word)).collect();
    exact.or(begun.first().copied().filter(|_| begun.len() == 1)).ok_or_else(|| match comm_frontend::closest(
        word,
        full_names(),
    ) {
        Some(meant) => format!("There is no command `{word}`. Did you mean `{meant}`?"),
        None => format!("There is no command `{word}`. Type help for the commands."),
    })
}

fn number(operand: &str) -> Result<Option<usize>, String> {
    (!operand.is_empty())
        .then(|| operand.parse().map_err(|_| format!("`{operand}` is not a number.")))
        .transpose()
}

impl Debugger<'_> {
    fn view(&self) -> View<'_> {
        View { machine: self.timeline.machine(), listing: &self.listing }
    }

    fn obey(&mut self, command: &str, operand: &str) -> Answer {
        let times = || number(operand).map(|times| times.unwrap_or(1));
        match command {
            "step" => self.forward(Until::Line, times()?),
            "stepi" => self.forward(Until::Instruction, times()?),
            "next" => self.forward(Until::LineOfThisCall, times()?),
            "finish" if self.timeline.depth() == 0 => {
                Err("This is the main program, which has no caller. Try continue.".into())
            }
            "finish" => self.forward(Until::Return, 1),
            "continue" => self.forward(Until::Stopped, 1),
            "back" => self.backward(self.moves_by_instruction, times()?),
            "backi" => self.backward(true, times()?),
            "run" => self.restart(),
            "break" => Ok(self.stops.add_breakpoint(self.view().address_of(operand)?)),
            "watch" => Ok(self.stops.add_watchpoint(self.view().watchpoint(operand, self.timeline.depth())?)),
            "delete" => self.stops.delete(number(operand)?),
            "print" if !operand.is_empty() => self.view().print(operand),
            "info" if operand.starts_with(['b', 'w']) => Ok(self.stops.list()),
            "info" | "print" => Ok(self.view().variables()),
            "backtrace" => Ok(self.view().backtrace(self.timeline.depth())),
            "list" => self.view().list(number(operand)?),
            "disassemble" => Ok(self.view().disassemble()),
            "stack" => Ok(self.view().stack()),
            "ram" => self.view().ram(number(operand)?.unwrap_or(0)),
            _ => Ok(help()),
        }
    }

    fn restart(&mut self) -> Answer {
        self.timeline =
            Timeline::new((self.start)(self.report).map_err(|_| "The program cannot be started again.")?);
        self.status = Ok(());
        match self.stops.breakpoint_at(0) {
            Some(announcement) => Ok(announcement + &self.view().place(false)),
            None => self.forward(Until::Stopped, 1),
        }
    }

    fn forward(&mut self, until: Until, times: usize) -> Answer {
        if self.timeline.machine().is_finished() {
            return Err("The program has ended. Go back, or run it again.".into());
        }
        signals::interrupt_flag().store(false, Ordering::Relaxed);
        self.moves_by_instruction = until == Until::Instruction;
        let reason = (0..times).find_map(|_| self.advance(until)).unwrap_or_default();
        self.report.print(reason);
        let machine = self.timeline.machine();
        self.report.state(machine.is_finished() && self.shows_state, variables(machine));
        Ok(self.view().place(self.moves_by_instruction))
    }

    /// Returns what to announce if the run must stop, whatever the command's count.
    fn advance(&mut self, until: Until) -> Option<String> {
        let depth = self.timeline.depth();
        loop {
            if let Err(fault) = self.timeline.step(self.report) {
                if fault.kind == FaultKind::Interrupted {
                    return Some("\nInterrupted.\n".into());
                }
                self.status = report_fault(&fault, self.timeline.machine(), self.report);
                self.moves_by_instruction = false;
                return Some("Stopped at the fault. The state is open to view, and back goes back.\n".into());
            }
            let (machine, change) = (self.timeline.machine(), self.timeline.latest()?);
            let written = || written_name(change, machine, &self.listing).unwrap_or_default();
            let stop = self.stops.after(change, machine, self.timeline.depth(), written);
            if stop.is_some() || machine.is_finished() {
                return stop.or(Some(String::new()));
            }
            let has_returned = machine.module().code[change.address()] == Instruction::Return
                && self.timeline.depth() < depth;
            match until {
                Until::Instruction => return None,
                Until::Line if self.timeline.is_at_line() => return None,
                Until::LineOfThisCall if self.timeline.is_at_line() && self.timeline.depth() <= depth => {
                    return None;
                }
                Until::Return if has_returned => {
                    return machine.operands().last().map(|result| format!("Returned {}.\n", brief(result)));
                }
                _ => {}
            }
        }
    }

    fn backward(&mut self, by_instruction: bool, times: usize) -> Answer {
        let mut has_moved = false;
        for _ in 0..times {
            if !self.timeline.undo() {
                break;
            }
            has_moved = true;
            while !by_instruction && !self.timeline.is_at_line() && self.timeline.undo() {}
        }
        match (has_moved, self.timeline.machine().steps()) {
            (false, 0) => Err("This is the start of the run.".into()),
            (false, _) => {
                Err("The steps before this one are no longer remembered. Set a breakpoint, and run again."
                    .into())
            }
            _ => {
                self.status = Ok(());
                Ok(self.view().place(by_instruction))
            }
        }
    }
}

fn help() -> String {
    let row = |(names, operand, meaning): &(&[&str], &str, &str)| {
        let short =
            names.iter().min_by_key(|name| name.len()).filter(|short| **short != names[0]).unwrap_or(&"");
        format!("  {:<16} {short:<6} {meaning}\n", format!("{} {operand}", names[0]))
    };
    COMMANDS.iter().map(row).collect()
}
