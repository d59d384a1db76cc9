//! Writes the debugger's answers on where the machine stands: the place shown at each stop, and the
//! commands `backtrace`, `thread`, `list` and `disassemble`.
//!
//! They are methods of `View`, a look at the stopped machine from one of its *frames*, the calls in
//! progress. An `Answer` is the text to show, or a complaint.

use comm_isa::{Procedure, Source, printable};
use comm_vm::{Frame, ThreadView};

use super::commands::Answer;
use super::view::{Granularity, MOST_SHOWN, View};
use crate::show::{brief, brief_list, source_line};

/// The lines that `list` shows on each side of the middle one.
const LINES_AROUND: usize = 5;

/// `disassemble` shows more of what is to come than of what is past.
const INSTRUCTIONS_BEFORE: usize = 5;
const INSTRUCTIONS_AHEAD: usize = 10;

/// One line of the source.
struct Location<'v> {
    source: &'v Source,
    line: usize,
}

impl Location<'_> {
    fn text(&self) -> String {
        source_line(self.source, self.line)
    }
}

impl<'v> View<'v> {
    /// The call in progress and its line of source. The next instruction and the stack are shown too
    /// when stepping by instructions, or if there is no source.
    pub fn place(&self, granularity: Granularity) -> String {
        let machine = self.machine;
        let frame = match self.frame() {
            Some(frame) if !machine.is_finished() => frame,
            _ => return format!("The program has ended, after {} steps.\n", machine.steps()),
        };
        let mut text = String::new();
        if machine.has_threads() {
            text += &format!("thread {}: ", machine.thread());
        }
        text += &format!("{}\n", self.describe_frame(&frame));

        let location = self.location_of(frame.address);
        if let Some(location) = &location {
            text += &format!("{:>5}  {}\n", location.line, location.text());
        }
        if granularity == Granularity::Instruction || location.is_none() {
            let instruction = self.describe_instruction(frame.address);
            let operands = brief_list(machine.operands());
            text += &format!("   =>  {instruction:<30} stack: [{operands}]\n");
        }
        text
    }

    /// The calls in progress, innermost first. `depth` counts them, without the main program.
    pub fn backtrace(&self, depth: usize) -> String {
        let mut text = String::new();
        for (level, frame) in self.machine.frames().take(MOST_SHOWN).enumerate() {
            text += &format!("#{level:<3} {}\n", self.describe_frame(&frame));
        }
        let frames = depth + 1;
        if frames > MOST_SHOWN {
            text += &format!("… {} more\n", frames - MOST_SHOWN);
        }
        text
    }

    /// A line for each thread that has not ended.
    pub fn threads(&self) -> String {
        let threads = self.machine.thread_views();
        if threads.is_empty() {
            return "Every thread has ended.\n".into();
        }
        let rows = threads.iter().map(|thread| self.describe_thread(thread));
        rows.collect()
    }

    /// The source around a line, or else around the present one.
    pub fn list(&self, around: Option<usize>) -> Answer {
        let source = &self.require_source_map()?.source;
        let line_count = source.line_count();
        let current = self.frame().and_then(|frame| self.line_at(frame.address));
        let middle = around.or(current).unwrap_or(line_count);
        if middle > line_count {
            return Err(format!("The source has only {line_count} lines."));
        }
        let first = middle.saturating_sub(LINES_AROUND).max(1);
        let last = (middle + LINES_AROUND).min(line_count);
        let mut text = String::new();
        for line in first..=last {
            let arrow = arrow_if(Some(line) == current);
            text += &format!("{arrow} {line:>3}  {}\n", source_line(source, line));
        }
        Ok(text)
    }

    /// The instructions around the next one.
    pub fn disassemble(&self) -> String {
        let pc = self.machine.pc();
        let start = pc.saturating_sub(INSTRUCTIONS_BEFORE);
        let end = (pc + INSTRUCTIONS_AHEAD).min(self.machine.module().code.len());
        let mut text = String::new();
        for address in start..end {
            let arrow = arrow_if(address == pc);
            text += &format!("{arrow} {}\n", self.describe_instruction(address));
        }
        text
    }

    fn location_of(&self, address: usize) -> Option<Location<'v>> {
        Some(Location {
            source: &self.source_map()?.source,
            line: self.line_at(address)?,
        })
    }

    /// `fib(n = 3) at fib.borneo:7`
    fn describe_frame(&self, frame: &Frame<'v>) -> String {
        let call = match frame.procedure {
            Some(procedure) => self.describe_call(procedure, frame),
            None => "main".into(),
        };
        match self.location_of(frame.address) {
            Some(Location { source, line }) => {
                format!("{call} at {}:{line}", printable(source.name()))
            }
            None => format!("{call} at address {}", frame.address),
        }
    }

    /// `fib(n = 3)`
    fn describe_call(&self, procedure: &Procedure, frame: &Frame<'v>) -> String {
        let locals = self.machine.locals(frame);
        let mut arguments = Vec::new();
        for (parameter, cells) in locals.take(procedure.parameters as usize) {
            arguments.push(format!("{} = {}", parameter.name, brief(&cells[0])));
        }
        format!("{}({})", procedure.name, arguments.join(", "))
    }

    /// `007 GET 0  # n`
    fn describe_instruction(&self, address: usize) -> String {
        let mut text = format!("{address:03} {}", self.listing.instruction(address));
        if let Some(remark) = self.listing.remark(address) {
            text += &format!("  # {remark}");
        }
        text
    }

    fn describe_thread(&self, thread: &ThreadView<'_>) -> String {
        let number = thread.number;
        let arrow = arrow_if(number == self.machine.thread());
        let status = if thread.is_waiting {
            "waiting"
        } else {
            "ready"
        };
        let procedure = self.machine.module().procedure_at(thread.address);
        let routine = procedure.map_or("main", |procedure| &procedure.name);
        let place = match self.location_of(thread.address) {
            Some(location) => format!("{}: {}", location.line, location.text().trim()),
            None => self.describe_instruction(thread.address),
        };
        format!("{arrow} {number:>3}  {status:7}  {routine}, {place}\n")
    }
}

fn arrow_if(is_current: bool) -> &'static str {
    if is_current { "=>" } else { "  " }
}
