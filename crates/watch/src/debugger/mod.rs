//! A debugger with gdb's commands, which also goes backwards.

mod commands;
mod expression;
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

/// Makes a machine as it is before its first instruction, given the operand of `run`; or says what is wrong with that.
pub type Start<'s> = &'s dyn Fn(&str) -> Result<Machine, String>;

/// A machine under control, one command at a time.
pub struct Debugger<'d> {
    start: Start<'d>,
    listing: Listing<'d>,
    timeline: Timeline,
    stops: Stops,
    moves_by_instruction: bool,
    fault: Option<Fault>,
    /// How many calls outward `up` has gone.
    level: usize,
    /// Numbered from 1.
    displays: Vec<Option<String>>,
    /// The latest operand of `run`.
    inputs: String,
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
    /// A line of this call from this one on, or any of a caller's.
    LineFrom(usize),
    Return,
    Stopped,
}

impl<'d> Debugger<'d> {
    /// Takes the module's machine before its first instruction. `start` makes another such, for `run`.
    pub fn new(module: &'d Verified, machine: Machine, start: Start<'d>) -> Self {
        Self {
            start,
            listing: Listing::new(module),
            timeline: Timeline::new(machine),
            stops: Stops::default(),
            moves_by_instruction: false,
            fault: None,
            level: 0,
            displays: Vec::new(),
            inputs: String::new(),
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
        self.view().place(self.moves_by_instruction) + &self.displayed()
    }

    /// What has no value here is passed over.
    fn displayed(&self) -> String {
        let shown = |(number, display): (usize, &Option<String>)| {
            Some(format!(
                "{number}: {}",
                self.view().print(display.as_ref()?).ok()?
            ))
        };
        (1..)
            .zip(&self.displays)
            .filter(|_| !self.machine().is_finished())
            .filter_map(shown)
            .collect()
    }

    /// Obeys one line. What the program prints meanwhile goes to `output`.
    pub fn obey(&mut self, line: &str, output: &mut dyn Write) -> Reply {
        let line = line.trim();
        let (word, operand) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        if word.is_empty() || word.starts_with('#') {
            return Reply::Shown(String::new());
        }
        let reply =
            commands::named(word).and_then(|command| self.run(command, operand.trim(), output));
        reply.unwrap_or_else(|complaint| Reply::Refused(printable(&complaint)))
    }

    fn view(&self) -> View<'_> {
        View {
            machine: self.timeline.machine(),
            listing: &self.listing,
            level: self.level,
        }
    }

    fn run(
        &mut self,
        command: &str,
        operand: &str,
        output: &mut dyn Write,
    ) -> Result<Reply, String> {
        let times = || number(operand).map(|times| times.unwrap_or(1));
        match command {
            "step" => self.forward(Until::Line, times()?, output),
            "stepi" => self.forward(Until::Instruction, times()?, output),
            "next" => self.forward(Until::LineOfThisCall, times()?, output),
            "until" => {
                let line = number(operand)?.unwrap_or(self.line() + 1);
                self.forward(Until::LineFrom(line), 1, output)
            }
            "finish" if self.timeline.depth() == 0 => {
                Err(format!("{} Try continue.", self.no_caller()))
            }
            "finish" => self.forward(Until::Return, 1, output),
            "continue" => self.forward(Until::Stopped, 1, output),
            "back" => self
                .backward(self.moves_by_instruction, times()?)
                .map(Reply::Shown),
            "backi" => self.backward(true, times()?).map(Reply::Shown),
            "run" => self.restart(operand, output),
            "quit" => Ok(Reply::Quit),
            _ => self.answer(command, operand).map(Reply::Shown),
        }
    }

    /// The commands that do not move the machine.
    fn answer(&mut self, command: &str, operand: &str) -> Answer {
        match command {
            "break" => Ok(self.stops.add_breakpoint(self.view().address_of(operand)?)),
            "watch" => Ok(self.stops.add_watchpoint(
                self.view()
                    .watchpoint(operand, self.timeline.depth() - self.level)?,
            )),
            "delete" => self.stops.delete(number(operand)?),
            "print" if !operand.is_empty() => self.view().print(operand),
            "info" if operand.starts_with(['b', 'w']) => Ok(self.stops.list()),
            "info" if operand.starts_with('t') => Ok(self.view().threads()),
            "thread" => self.thread(number(operand)?),
            "info" | "print" => Ok(self.view().variables()),
            "display" if operand.is_empty() => Ok(self.displayed()),
            "display" => {
                let shown = self
                    .view()
                    .print(operand)
                    .unwrap_or_else(|complaint| format!("{}\n", printable(&complaint)));
                self.displays.push(Some(operand.to_owned()));
                Ok(format!("{}: {shown}", self.displays.len()))
            }
            "undisplay" => self.undisplay(number(operand)?),
            "set" => self.set(operand.strip_prefix("var ").unwrap_or(operand)),
            "up" if self.level == self.timeline.depth() => Err(self.no_caller().into()),
            "down" if self.level == 0 => Err("This is the innermost call.".into()),
            "up" | "down" => {
                let count = number(operand)?.unwrap_or(1);
                self.level = if command == "up" {
                    self.level.saturating_add(count).min(self.timeline.depth())
                } else {
                    self.level.saturating_sub(count)
                };
                Ok(format!("#{:<3} {}", self.level, self.view().place(false)))
            }
            "backtrace" => Ok(self.view().backtrace(self.timeline.depth())),
            "list" => self.view().list(number(operand)?),
            "disassemble" => Ok(self.view().disassemble()),
            "stack" => Ok(self.view().stack()),
            "ram" => self.view().ram(number(operand)?.unwrap_or(0)),
            _ => Ok(commands::help()),
        }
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

    fn line(&self) -> usize {
        self.machine()
            .module()
            .source_map
            .as_ref()
            .and_then(|map| map.line_at(self.machine().pc()))
            .unwrap_or(usize::MAX - 1)
    }

    fn undisplay(&mut self, number: Option<usize>) -> Answer {
        match number {
            Some(number) => drop(
                self.displays
                    .get_mut(number.wrapping_sub(1))
                    .and_then(Option::take)
                    .ok_or(format!("There is no display {number}."))?,
            ),
            None => self.displays.fill(None),
        }
        Ok(String::new())
    }

    fn set(&mut self, assignment: &str) -> Answer {
        let (place, value) = assignment
            .split_once('=')
            .ok_or("Write a variable and a value, as in: set x = 3")?;
        let place = place.trim_end_matches(':').trim();
        let cell = self.view().cell_of(place)?;
        let value = self.view().value(value.trim())?;
        self.timeline
            .set_cell(cell, &value)
            .map_err(|limit| format!("That cannot be set: {limit}."))?;
        self.fault = None;
        self.view().print(place)
    }

    fn restart(&mut self, operand: &str, output: &mut dyn Write) -> Result<Reply, String> {
        let inputs = if operand.is_empty() {
            &self.inputs
        } else {
            operand
        };
        self.timeline = Timeline::new((self.start)(inputs)?);
        self.inputs = inputs.to_owned();
        self.fault = None;
        self.level = 0;
        match self
            .stops
            .breakpoint_at(0, &|name, index| self.view().value_of(name, index))
        {
            Some(announcement) => Ok(Reply::Shown(
                announcement + &self.view().place(false) + &self.displayed(),
            )),
            None => self.forward(Until::Stopped, 1, output),
        }
    }

    fn forward(
        &mut self,
        until: Until,
        times: usize,
        output: &mut dyn Write,
    ) -> Result<Reply, String> {
        if self.timeline.machine().is_finished() {
            return Err("The program has ended. Go back, or run it again.".into());
        }
        self.moves_by_instruction = until == Until::Instruction;
        self.level = 0;
        self.fault = None;
        let reason = (0..times)
            .find_map(|_| self.advance(until, output))
            .unwrap_or_default();
        Ok(Reply::Ran {
            reason,
            place: self.place(),
        })
    }

    /// Returns what to announce if the run must stop, whatever the command's count.
    fn advance(&mut self, until: Until, output: &mut dyn Write) -> Option<String> {
        let depth = self.timeline.depth();
        let thread = self.machine().thread();
        loop {
            if let Err(fault) = self.timeline.step(output) {
                if fault.kind == FaultKind::Interrupted {
                    return Some("\nInterrupted.\n".into());
                }
                self.fault = Some(fault);
                self.moves_by_instruction = false;
                return Some(
                    "Stopped at the fault. The state is open to view, and back goes back.\n".into(),
                );
            }
            let (machine, change) = (self.timeline.machine(), self.timeline.latest()?);
            let written = || written_name(change, machine, &self.listing).unwrap_or_default();
            let view = View {
                machine,
                listing: &self.listing,
                level: 0,
            };
            let stop = self.stops.after(
                change,
                machine,
                self.timeline.depth_of(change.thread()),
                written,
                &|name, index| view.value_of(name, index),
            );
            if stop.is_some() || machine.is_finished() {
                return stop.or(Some(String::new()));
            }
            let has_returned = machine.module().code[change.address()] == Instruction::Return
                && change.thread() == thread
                && self.timeline.depth_of(thread) < Some(depth);
            let has_left = change.thread() == thread && machine.thread() != thread;
            match until {
                Until::Instruction => return None,
                Until::Line if self.timeline.is_at_line() => return None,
                Until::Return if has_returned => {
                    return change
                        .popped()
                        .last()
                        .map(|result| format!("Returned {}.\n", brief(result)));
                }
                Until::Stopped | Until::Line => {}
                // The other commands follow one thread.
                _ if has_left && machine.thread_views().iter().all(|it| it.number != thread) => {
                    return Some(format!("Thread {thread} has ended.\n"));
                }
                _ if machine.thread() != thread => {}
                Until::LineOfThisCall
                    if self.timeline.is_at_line() && self.timeline.depth() <= depth =>
                {
                    return None;
                }
                Until::LineFrom(_) if self.timeline.depth() < depth => return None,
                Until::LineFrom(line)
                    if self.timeline.is_at_line()
                        && self.timeline.depth() == depth
                        && self.line() >= line =>
                {
                    return None;
                }
                _ => {}
            }
        }
    }

    fn backward(&mut self, by_instruction: bool, times: usize) -> Answer {
        let mut has_moved = false;
        self.level = 0;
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
                Ok(self.view().place(by_instruction) + &self.displayed())
            }
        }
    }
}
