//! Does what a line typed at the debugger says. Its first word is a command, mostly one of gdb's.
//!
//! Variables are looked up in one of the calls in progress. Its *level* is 0 for the innermost call,
//! and `up` and `down` change it.
//!
//! The work is mostly handed on: to the *view*, which reads the stopped machine, to the *timeline*,
//! which runs it and can undo its steps, and to the *stops*, the breakpoints and watchpoints.

use std::io::Write;

use comm_isa::printable;

use super::commands::{self, Answer, Command, count, number};
use super::motion::Until;
use super::state::{Debugger, Reply};
use super::view::Granularity;

impl Debugger<'_> {
    /// Obeys one line. What the program prints meanwhile goes to `output`.
    pub fn obey(&mut self, line: &str, output: &mut dyn Write) -> Reply {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') {
            return Reply::Shown(String::new());
        }
        let (word, operand) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match self.dispatch(word, operand.trim(), output) {
            Ok(reply) => reply,
            Err(complaint) => Reply::Refused(printable(&complaint)),
        }
    }

    fn dispatch(
        &mut self,
        word: &str,
        operand: &str,
        output: &mut dyn Write,
    ) -> Result<Reply, String> {
        let shown = match Command::named(word)? {
            // These may end the run or the debugger, so each makes its own `Reply`.
            Command::Step => return self.forward(Until::Line, count(operand)?, output),
            Command::StepInstruction => {
                return self.forward(Until::Instruction, count(operand)?, output);
            }
            Command::Next => return self.forward(Until::LineOfThisCall, count(operand)?, output),
            Command::Until => return self.until(number(operand)?, output),
            Command::Finish => return self.finish(output),
            Command::Continue => return self.forward(Until::Stopped, 1, output),
            Command::Run => return self.restart(operand, output),
            Command::Quit => return Ok(Reply::Quit),

            Command::Back => self.backward(self.granularity, count(operand)?)?,
            Command::BackInstruction => self.backward(Granularity::Instruction, count(operand)?)?,
            Command::Break => self.stops.add_breakpoint(self.view().breakpoint(operand)?),
            Command::Watch => self.watch(operand)?,
            Command::Delete => self.stops.delete(number(operand)?)?,
            Command::Print if operand.is_empty() => self.view().variables(),
            Command::Print => self.view().print(operand)?,
            Command::Display if operand.is_empty() => self.displayed(),
            Command::Display => self.display(operand),
            Command::Undisplay => self.undisplay(number(operand)?)?,
            Command::Set => self.set(operand)?,
            Command::Info => self.info(operand),
            Command::Backtrace => self.view().backtrace(self.timeline.depth()),
            Command::Up => self.up(operand)?,
            Command::Down => self.down(operand)?,
            Command::Thread => self.thread(number(operand)?)?,
            Command::List => self.view().list(number(operand)?)?,
            Command::Disassemble => self.view().disassemble(),
            Command::Stack => self.view().stack(),
            Command::Ram => self.view().ram(number(operand)?.unwrap_or(0))?,
            Command::Help => commands::help(),
        };
        Ok(Reply::Shown(shown))
    }

    fn finish(&mut self, output: &mut dyn Write) -> Result<Reply, String> {
        if self.timeline.depth() == 0 {
            return Err(format!("{} Try continue.", self.no_caller()));
        }
        self.forward(Until::Return, 1, output)
    }

    fn watch(&mut self, operand: &str) -> Answer {
        let depth_in_view = self.timeline.depth() - self.level;
        let watchpoint = self.view().watchpoint(operand, depth_in_view)?;
        Ok(self.stops.add_watchpoint(watchpoint))
    }

    /// Adds an expression to those that are shown at each stop.
    /// One that has no value here is kept all the same, for it may have one later.
    fn display(&mut self, expression: &str) -> String {
        let shown = match self.view().print(expression) {
            Ok(shown) => shown,
            Err(complaint) => format!("{}\n", printable(&complaint)),
        };
        let number = self.displays.next_number();
        self.displays.add(expression.to_owned());
        format!("{number}: {shown}")
    }

    fn undisplay(&mut self, number: Option<usize>) -> Answer {
        let Some(number) = number else {
            self.displays.remove_all();
            return Ok(String::new());
        };
        match self.displays.remove(number) {
            Some(_) => Ok(String::new()),
            None => Err(format!("There is no display {number}.")),
        }
    }

    /// Takes `x = 3`, `x := 3`, and gdb's `var x = 3`.
    fn set(&mut self, operand: &str) -> Answer {
        let assignment = operand.strip_prefix("var ").unwrap_or(operand);
        let Some((place, expression)) = assignment.split_once('=') else {
            return Err("Write a variable and a value, as in: set x = 3".into());
        };
        let place = place.trim_end_matches(':').trim();
        let cell = self.view().find(place)?.only_cell()?;
        let value = self.view().evaluate(expression.trim())?;
        self.timeline
            .set_cell(cell, &value)
            .map_err(|limit| format!("That cannot be set: {limit}."))?;
        self.fault = None;
        self.view().print(place)
    }

    /// The first letter tells `breakpoints`, `watchpoints` and `threads` from the rest.
    fn info(&self, topic: &str) -> String {
        match topic.chars().next() {
            Some('b' | 'w') => self.stops.list(),
            Some('t') => self.view().threads(),
            _ => self.view().variables(),
        }
    }

    fn up(&mut self, operand: &str) -> Answer {
        let outermost = self.timeline.depth();
        if self.level == outermost {
            return Err(self.no_caller().into());
        }
        let level = self.level.saturating_add(count(operand)?);
        Ok(self.look_at(level.min(outermost)))
    }

    fn down(&mut self, operand: &str) -> Answer {
        if self.level == 0 {
            return Err("This is the innermost call.".into());
        }
        let level = self.level.saturating_sub(count(operand)?);
        Ok(self.look_at(level))
    }

    fn look_at(&mut self, level: usize) -> String {
        self.level = level;
        format!("#{level:<3} {}", self.view().place(Granularity::Line))
    }

    fn no_caller(&self) -> &'static str {
        if self.machine().thread() == 0 {
            "This is the main program, which has no caller."
        } else {
            "This procedure was spawned, and has no caller."
        }
    }

    fn thread(&mut self, number: Option<usize>) -> Answer {
        let Some(number) = number else {
            return Ok(self.view().threads());
        };
        self.timeline
            .switch_to_thread(number)
            .map_err(|cause| format!("Thread {number} cannot have the turn: {cause}."))?;
        self.level = 0;
        self.fault = None;
        Ok(self.place())
    }
}
