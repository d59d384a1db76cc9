//! Defines the [`Debugger`], with what it remembers from one command to the next, and its
//! [`Reply`]. `commvm --debug` makes one, and passes each typed line to the method in `obey.rs`.
//!
//! The *timeline* is the machine with the history that lets it go backwards, and the *stops* are
//! the breakpoints and watchpoints. A *fault* is a run-time error, and an *operand* is what is
//! typed after a command's name.

use comm_isa::Verified;
use comm_isa::assembly::Listing;
use comm_vm::{Fault, Machine};

use super::numbered::Numbered;
use super::stops::Stops;
use super::timeline::Timeline;
use super::view::{Granularity, View};

/// Makes a machine as it is before its first instruction, given the operand of `run`; or says what is wrong with that.
pub type Start<'s> = &'s dyn Fn(&str) -> Result<Machine, String>;

/// A machine under control, one command at a time.
pub struct Debugger<'d> {
    pub(super) start: Start<'d>,
    pub(super) listing: Listing<'d>,
    pub(super) timeline: Timeline,
    pub(super) stops: Stops,
    /// Whether the latest move forwards went by lines or by instructions. `back` goes by the same.
    pub(super) granularity: Granularity,
    pub(super) fault: Option<Fault>,
    /// How many calls outward `up` has gone.
    pub(super) level: usize,
    /// The expressions that are shown at each stop.
    pub(super) displays: Numbered<String>,
    /// The latest operand of `run`.
    pub(super) inputs: String,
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

impl<'d> Debugger<'d> {
    /// Takes the module's machine before its first instruction. `start` makes another such, for `run`.
    pub fn new(module: &'d Verified, machine: Machine, start: Start<'d>) -> Self {
        Self {
            start,
            listing: Listing::new(module),
            timeline: Timeline::new(machine),
            stops: Stops::default(),
            granularity: Granularity::Line,
            fault: None,
            level: 0,
            displays: Numbered::default(),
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
        self.place_by(self.granularity)
    }

    pub(super) fn place_by(&self, granularity: Granularity) -> String {
        self.view().place(granularity) + &self.displayed()
    }

    /// A line for each display that has a value here.
    pub(super) fn displayed(&self) -> String {
        let mut text = String::new();
        if self.machine().is_finished() {
            return text;
        }
        for (number, expression) in self.displays.iter() {
            if let Ok(shown) = self.view().print(expression) {
                text += &format!("{number}: {shown}");
            }
        }
        text
    }

    pub(super) fn view(&self) -> View<'_> {
        View {
            machine: self.machine(),
            listing: &self.listing,
            level: self.level,
        }
    }
}
