//! The debugger's commands that move the machine, such as `step`, `next`, `continue` and `back`.
//! `obey.rs` calls them. They drive the *timeline*, a machine that remembers its steps and can undo
//! them. *Depth* counts the calls in progress, and `level = 0` points the user's view back at the
//! innermost.
//!
//! Every move forwards is the same loop. It runs one instruction, asks whether a fault, a breakpoint
//! or a watchpoint stops the run, and then whether the command has gone as far as it was told to.

use std::io::Write;

use comm_isa::Instruction;
use comm_vm::{Change, Fault, FaultKind};

use super::commands::Answer;
use super::state::{Debugger, Reply};
use super::timeline::Timeline;
use super::view::{Granularity, View};
use crate::show::brief;

/// The line number for code that has no source. It is past every real line, and `until` can add 1
/// to it without overflow.
const NO_LINE: usize = usize::MAX - 1;

/// How far a command runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    /// One instruction has run.
    Instruction,
    /// Any thread comes to a line.
    Line,
    /// A line of this call or of a caller's.
    LineOfThisCall,
    /// A line of this call from this one on, or anywhere in a caller.
    LineFrom(usize),
    /// This call returns.
    Return,
    /// Something else stops the run.
    Stopped,
}

/// The call in which a move began.
#[derive(Clone, Copy)]
struct Origin {
    thread: usize,
    depth: usize,
}

/// What one more instruction means for a move.
enum Progress {
    OnTheWay,
    /// The move is done. A command with a count makes another.
    Arrived,
    /// The command ends whatever its count, and announces this.
    Stopped(String),
}

impl Progress {
    fn arrived_if(has_arrived: bool) -> Self {
        if has_arrived {
            Self::Arrived
        } else {
            Self::OnTheWay
        }
    }
}

impl Debugger<'_> {
    /// Makes the same move `times` times.
    pub(super) fn forward(
        &mut self,
        until: Until,
        times: usize,
        output: &mut dyn Write,
    ) -> Result<Reply, String> {
        if self.machine().is_finished() {
            return Err("The program has ended. Go back, or run it again.".into());
        }
        self.granularity = match until {
            Until::Instruction => Granularity::Instruction,
            _ => Granularity::Line,
        };
        self.level = 0;
        self.fault = None;

        let mut reason = String::new();
        for _ in 0..times {
            if let Progress::Stopped(announcement) = self.make_move(until, output) {
                reason = announcement;
                break;
            }
        }
        let place = self.place();
        Ok(Reply::Ran { reason, place })
    }

    /// Without a line, runs to any that comes after the present one.
    pub(super) fn until(
        &mut self,
        line: Option<usize>,
        output: &mut dyn Write,
    ) -> Result<Reply, String> {
        let line = line.unwrap_or(self.line() + 1);
        self.forward(Until::LineFrom(line), 1, output)
    }

    /// Without an operand, starts with the inputs of the last time.
    pub(super) fn restart(
        &mut self,
        operand: &str,
        output: &mut dyn Write,
    ) -> Result<Reply, String> {
        let inputs = if operand.is_empty() {
            &self.inputs
        } else {
            operand
        };
        let machine = (self.start)(inputs)?;
        self.inputs = inputs.to_owned();
        self.timeline = Timeline::new(machine);
        self.fault = None;
        self.level = 0;
        // A move looks for breakpoints after each instruction, so it would miss one on the first.
        if let Some(announcement) = self.stops.breakpoint_at(0, &self.view()) {
            let place = self.place_by(Granularity::Line);
            return Ok(Reply::Shown(announcement + &place));
        }
        self.forward(Until::Stopped, 1, output)
    }

    fn make_move(&mut self, until: Until, output: &mut dyn Write) -> Progress {
        let origin = Origin {
            thread: self.machine().thread(),
            depth: self.timeline.depth(),
        };
        loop {
            if let Err(fault) = self.timeline.step(output) {
                return self.stop_at_fault(fault);
            }
            let announcement = self.check_stops();
            if !announcement.is_empty() || self.machine().is_finished() {
                return Progress::Stopped(announcement);
            }
            match self.progress(until, origin) {
                Progress::OnTheWay => {}
                progress => return progress,
            }
        }
    }

    fn stop_at_fault(&mut self, fault: Fault) -> Progress {
        if fault.kind == FaultKind::Interrupted {
            return Progress::Stopped("\nInterrupted.\n".into());
        }
        self.fault = Some(fault);
        self.granularity = Granularity::Line;
        let announcement = "Stopped at the fault. The state is open to view, and back goes back.\n";
        Progress::Stopped(announcement.into())
    }

    /// What the watchpoints and breakpoints have to say after the latest instruction.
    fn check_stops(&mut self) -> String {
        let change = self.timeline.latest();
        let view = View {
            machine: self.timeline.machine(),
            listing: &self.listing,
            level: 0,
        };
        let depth = self.timeline.depth_of(change.thread());
        let mut announcement = self.stops.watchpoints_after(change, depth, &view);
        if let Some(breakpoint) = self.stops.breakpoint_at(view.machine.pc(), &view) {
            announcement += &breakpoint;
        }
        announcement
    }

    fn progress(&self, until: Until, origin: Origin) -> Progress {
        let timeline = &self.timeline;
        let change = timeline.latest();
        match until {
            Until::Instruction => Progress::Arrived,
            Until::Line => Progress::arrived_if(timeline.is_at_line()),
            Until::Stopped => Progress::OnTheWay,
            Until::Return if self.is_return_from(origin, change) => match change.popped().last() {
                Some(result) => Progress::Stopped(format!("Returned {}.\n", brief(result))),
                None => Progress::Arrived,
            },
            // The remaining moves follow one thread.
            _ if self.machine().thread() != origin.thread => self.wait_for(origin.thread, change),
            Until::Return => Progress::OnTheWay,
            Until::LineOfThisCall => {
                Progress::arrived_if(timeline.depth() <= origin.depth && timeline.is_at_line())
            }
            Until::LineFrom(line) if timeline.depth() == origin.depth => {
                Progress::arrived_if(timeline.is_at_line() && self.line() >= line)
            }
            Until::LineFrom(_) => Progress::arrived_if(timeline.depth() < origin.depth),
        }
    }

    fn is_return_from(&self, origin: Origin, change: &Change) -> bool {
        let instruction = self.machine().module().code[change.address()];
        if instruction != Instruction::Return || change.thread() != origin.thread {
            return false;
        }
        let depth = self.timeline.depth_of(origin.thread);
        depth.is_none_or(|depth| depth < origin.depth)
    }

    /// Another thread has the turn. The move goes on, unless `change` was the end of its own.
    fn wait_for(&self, thread: usize, change: &Change) -> Progress {
        if change.thread() == thread {
            let living = self.machine().thread_views();
            if !living.iter().any(|other| other.number == thread) {
                return Progress::Stopped(format!("Thread {thread} has ended.\n"));
            }
        }
        Progress::OnTheWay
    }

    fn line(&self) -> usize {
        self.view().line_at(self.machine().pc()).unwrap_or(NO_LINE)
    }

    /// Goes back `times` lines or instructions, or as far as the timeline remembers.
    pub(super) fn backward(&mut self, granularity: Granularity, times: usize) -> Answer {
        self.level = 0;
        let mut moves = 0;
        while moves < times && self.timeline.can_undo() {
            match granularity {
                Granularity::Instruction => self.timeline.undo(),
                Granularity::Line => self.timeline.undo_line(),
            }
            moves += 1;
        }
        if moves > 0 {
            self.fault = None;
            Ok(self.place_by(granularity))
        } else if self.machine().steps() == 0 {
            Err("This is the start of the run.".into())
        } else {
            Err("The steps before this one are no longer remembered. \
                 Set a breakpoint, and run again."
                .into())
        }
    }
}
