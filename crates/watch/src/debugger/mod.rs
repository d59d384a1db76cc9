//! A debugger with gdb's commands, which also goes backwards.

mod commands;
mod stops;
mod timeline;
mod views;

use std::io::Write;

use comm_isa::assembly::Listing;
use comm_isa::{Instruction, Verified, printable};
use comm_vm::{Fault, FaultKind, Machine};
use commands::{Answer, number};
use stops::Stops;
use timeline::Timeline;
use views::View;

use crate::show::{brief, written_name};

/// A machine under control, one command at a time.
pub struct Debugger<'d> {
    start: &'d dyn Fn() -> Option<Machine>,
    listing: Listing<'d>,
    timeline: Timeline,
    stops: Stops,
    moves_by_instruction: bool,
    fault: Option<Fault>,
}

/// What a command came to.
#[derive(Debug)]
#[non_exhaustive]
pub enum Reply {
    /// Lines to show.
    Shown(String),
    /// The machine ran. If it now stands at a [fault](Debugger::fault), that is why it stopped.
    Ran {
        /// Why it stopped, if that is worth saying.
        reason: String,
        /// Where it stands.
        place: String,
    },
    /// What was wrong with the command.
    Refused(String),
    /// The user wants to leave.
    Quit,
}

/// How far a command runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Until {
    Instruction,
    Line,
    LineOfThisCall,
    Return,
    Stopped,
}

impl<'d> Debugger<'d> {
    /// Takes the module's machine before its first instruction. `start` makes another such, for `run`.
    pub fn new(module: &'d Verified, machine: Machine, start: &'d dyn Fn() -> Option<Machine>) -> Self {
        Self {
            start,
            listing: Listing::new(module),
            timeline: Timeline::new(machine),
            stops: Stops::default(),
            moves_by_instruction: false,
            fault: None,
        }
    }

    /// The machine, as it stands.
    pub fn machine(&self) -> &Machine {
        self.timeline.machine()
    }

    /// The fault at which the machine stands, if any.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// Where the machine stands.
    pub fn place(&self) -> String {
        self.view().place(self.moves_by_instruction)
    }

    /// Obeys one line. What the program prints meanwhile goes to `output`.
    pub fn obey(&mut self, line: &str, output: &mut dyn Write) -> Reply {
        let line = line.trim();
        let (word, operand) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        if word.is_empty() || word.starts_with('#') {
            return Reply::Shown(String::new());
        }
        let reply = commands::named(word).and_then(|command| self.run(command, operand.trim(), output));
        reply.unwrap_or_else(|complaint| Reply::Refused(printable(&complaint)))
    }

    fn view(&self) -> View<'_> {
        View { machine: self.timeline.machine(), listing: &self.listing }
    }

    fn run(&mut self, command: &str, operand: &str, output: &mut dyn Write) -> Result<Reply, String> {
        let times = || number(operand).map(|times| times.unwrap_or(1));
        match command {
            "step" => self.forward(Until::Line, times()?, output),
            "stepi" => self.forward(Until::Instruction, times()?, output),
            "next" => self.forward(Until::LineOfThisCall, times()?, output),
            "finish" if self.timeline.depth() == 0 => {
                Err("This is the main program, which has no caller. Try continue.".into())
            }
            "finish" => self.forward(Until::Return, 1, output),
            "continue" => self.forward(Until::Stopped, 1, output),
            "back" => self.backward(self.moves_by_instruction, times()?).map(Reply::Shown),
            "backi" => self.backward(true, times()?).map(Reply::Shown),
            "run" => self.restart(output),
            "quit" => Ok(Reply::Quit),
            _ => self.answer(command, operand).map(Reply::Shown),
        }
    }

    /// The commands that do not move the machine.
    fn answer(&mut self, command: &str, operand: &str) -> Answer {
        match command {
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
            _ => Ok(commands::help()),
        }
    }

    fn restart(&mut self, output: &mut dyn Write) -> Result<Reply, String> {
        self.timeline = Timeline::new((self.start)().ok_or("The program cannot be started again.")?);
        self.fault = None;
        match self.stops.breakpoint_at(0) {
            Some(announcement) => Ok(Reply::Shown(announcement + &self.view().place(false))),
            None => self.forward(Until::Stopped, 1, output),
        }
    }

    fn forward(&mut self, until: Until, times: usize, output: &mut dyn Write) -> Result<Reply, String> {
        if self.timeline.machine().is_finished() {
            return Err("The program has ended. Go back, or run it again.".into());
        }
        self.moves_by_instruction = until == Until::Instruction;
        self.fault = None;
        let reason = (0..times).find_map(|_| self.advance(until, output)).unwrap_or_default();
        Ok(Reply::Ran { reason, place: self.place() })
    }

    /// Returns what to announce if the run must stop, whatever the command's count.
    fn advance(&mut self, until: Until, output: &mut dyn Write) -> Option<String> {
        let depth = self.timeline.depth();
        loop {
            if let Err(fault) = self.timeline.step(output) {
                if fault.kind == FaultKind::Interrupted {
                    return Some("\nInterrupted.\n".into());
                }
                self.fault = Some(fault);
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
                self.fault = None;
                Ok(self.view().place(by_instruction))
            }
        }
    }
}
