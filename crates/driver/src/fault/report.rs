//! A run's early end, told in one way whether the machine or the semantics met it.

use comm_frontend::{Diagnostic, Limit, Phrase, Remedy, Source, Span};
use comm_isa::printable;
use comm_semantics::{Reason, State, Stuck};
use comm_vm::{Fault, FaultKind, Machine};

use crate::Status;

/// Of a long chain of calls, this many of the innermost and of the outermost are told.
const INNERMOST_CALLS: usize = 10;
const OUTERMOST_CALLS: usize = 3;

/// A longer message has a huge index or name in it, and loses its middle.
const LONGEST_MESSAGE: usize = 300;

/// A fault or a limit that stopped a run, in words and with the calls that led to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaultReport {
    /// Its name in JSON, such as `division_by_zero`.
    pub kind: &'static str,
    /// Whether it is a fault or a limit.
    pub status: Status,
    /// The message, its place and its hint.
    pub diagnostic: Diagnostic,
    /// The text that it points into.
    pub source: Source,
    /// The instruction that was not executed, on the machine.
    pub address: Option<usize>,
    /// The calls in progress, innermost first. A long chain loses its middle.
    pub calls: Vec<Call>,
    /// The number of calls in progress, told or not.
    pub depth: usize,
    /// The thread that met it, if the machine ran threads and one alone did.
    pub thread: Option<usize>,
    /// The index in `calls` before which some are left out.
    gap: Option<usize>,
}

/// Calls of one procedure from one place, each inside the next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The procedure's name.
    pub procedure: String,
    /// Where it was called.
    pub site: Option<Span>,
    /// How many such calls there are.
    pub times: usize,
}

/// A fault's kind, its status, its label and its hint.
type Advice = (&'static str, Status, &'static str, &'static str);

const DIVISION: Advice = ("division_by_zero", Status::Fault, "the divisor is 0", "");
const BOUNDS: Advice = (
    "out_of_bounds",
    Status::Fault,
    "this index is outside the array",
    "",
);
const UNSET: Advice = ("unset_variable", Status::Fault, "this has no value yet", "");
const STEPS: Advice = (
    "step_limit",
    Status::Limit,
    "it was stopped here",
    "is a loop endless? If not, ",
);
const BITS: Advice = ("bit_limit", Status::Limit, "this is too large", "");
const MEMORY: Advice = ("memory_limit", Status::Limit, "memory ran out here", "");
const HOST_MEMORY: Advice = (
    "memory_limit",
    Status::Limit,
    "memory ran out here",
    "is a recursion endless? If not, allow the process more memory",
);
const ASSERTION: Advice = ("assertion", Status::Fault, "this does not hold", "");
const DEADLOCK: Advice = ("deadlock", Status::Fault, "", "");
const NO_THREAD: Advice = (
    "no_such_thread",
    Status::Fault,
    "in this `join`",
    "join the number that `spawn` gave: `t := spawn f() ; join t ;`",
);
const WAIT: Advice = (
    "wait_in_atomic",
    Status::Fault,
    "no other thread can move while this waits",
    "wait before the block, or in an `await` at its start",
);
const THREADS: Advice = (
    "thread_limit",
    Status::Limit,
    "this would be one too many",
    "join some threads before starting more",
);
const SCHEDULE: Advice = (
    "schedule",
    Status::Usage,
    "the run had come this far",
    "replay a schedule with the program and the options that it was found with",
);
const OUTPUT: Advice = ("output", Status::Usage, "", "");

impl FaultReport {
    /// `machine` is `None` if it could not even be made.
    pub(crate) fn of_machine(fault: &Fault, machine: Option<&Machine>, source: &Source) -> Self {
        let advice = match fault.kind {
            FaultKind::DivisionByZero => DIVISION,
            FaultKind::OutOfBounds { .. } => BOUNDS,
            FaultKind::Unset(_) => UNSET,
            FaultKind::StepLimit(_) => STEPS,
            FaultKind::BitLimit(_) => BITS,
            FaultKind::RamLimit(_)
                if machine.is_some_and(|machine| machine.frames().nth(1).is_some()) =>
            {
                (
                    "ram_limit",
                    Status::Limit,
                    "the stack overflows here",
                    "is a recursion endless? If not, ",
                )
            }
            FaultKind::RamLimit(_) => ("ram_limit", Status::Limit, "there is no cell for this", ""),
            FaultKind::HostMemory(_) => HOST_MEMORY,
            FaultKind::Interrupted => (
                "interrupted",
                Status::Interrupted,
                "it was stopped here",
                "",
            ),
            FaultKind::Output(_) => OUTPUT,
            FaultKind::AssertionFailed => ASSERTION,
            FaultKind::Deadlock(_) => DEADLOCK,
            FaultKind::NoSuchThread(_) => NO_THREAD,
            FaultKind::WaitInAtomic => WAIT,
            FaultKind::ThreadLimit(_) => THREADS,
            FaultKind::ScheduleMisfit { .. } => SCHEDULE,
            _ => MEMORY,
        };
        let map = machine.and_then(|machine| machine.module().source_map.as_ref());
        let span_at = |address: usize| map.and_then(|map| map.spans.get(address)).copied();
        let message = if machine.is_some() && map.is_none() {
            fault.to_string()
        } else {
            fault.kind.to_string()
        };
        let mut report = Self::new(advice, message, span_at(fault.address), source);
        match fault.kind {
            FaultKind::StepLimit(_) => report.offer_to_raise(Limit::Steps),
            FaultKind::BitLimit(_) => report.offer_to_raise(Limit::Bits),
            FaultKind::RamLimit(_) => report.offer_to_raise(Limit::Ram),
            _ => {}
        }
        report.address = machine.map(|_| fault.address);
        let Some(machine) = machine else {
            return report;
        };
        if let FaultKind::Deadlock(waits) = &fault.kind {
            report.show_waits(
                waits
                    .iter()
                    .filter_map(|&(thread, address)| Some((thread, span_at(address)?))),
            );
            if map.is_none() {
                let waits = waits.iter().map(|(thread, address)| {
                    format!("; thread {thread} waits at address {address}")
                });
                report.diagnostic.title =
                    shortened(fault.kind.to_string() + &waits.collect::<String>());
            }
            return report;
        }
        report.thread = machine.has_threads().then(|| machine.thread());
        if let FaultKind::Unset(name) = &fault.kind {
            let set = machine.state().filter(|(_, cells)| !cells[0].is_unset());
            report.advise(unset_hint(name, set.map(|(global, _)| &*global.name)));
        }
        for (callee, caller) in machine.frames().zip(machine.frames().skip(1)) {
            report.add_call(
                callee.procedure.map_or("", |procedure| &procedure.name),
                span_at(caller.address),
            );
        }
        report
    }

    pub(crate) fn of_rules(stuck: &Stuck, state: &State, source: &Source) -> Self {
        let advice = match stuck.reason {
            Reason::DivisionByZero => DIVISION,
            Reason::OutOfBounds { .. } => BOUNDS,
            Reason::Unset(_) => UNSET,
            Reason::NotAFunction => ("not_a_function", Status::Fault, "in this application", ""),
            Reason::NotANumber => ("not_a_number", Status::Fault, "in this operation", ""),
            Reason::NotATruth => (
                "not_a_truth",
                Status::Fault,
                "in this `if`",
                "compare the number with something, as in `x == 0`",
            ),
            Reason::MisusedTruth => (
                "misused_truth",
                Status::Fault,
                "here",
                "only `if` takes a truth: write `if(condition, 1, 0)`",
            ),
            Reason::StepLimit(_) => STEPS,
            Reason::BitLimit(_) => BITS,
            Reason::StackLimit => (
                "ram_limit",
                Status::Limit,
                "there is no room for this",
                "is a recursion endless?",
            ),
            Reason::HostMemory => HOST_MEMORY,
            Reason::Output(_) => OUTPUT,
            Reason::AssertionFailed => ASSERTION,
            Reason::Deadlock(_) => DEADLOCK,
            Reason::NoSuchThread(_) => NO_THREAD,
            Reason::WaitInAtomic => WAIT,
            Reason::ThreadLimit(_) => THREADS,
            _ => MEMORY,
        };
        let mut report = Self::new(advice, stuck.reason.to_string(), Some(stuck.span), source);
        match stuck.reason {
            Reason::StepLimit(_) => report.offer_to_raise(Limit::Steps),
            Reason::BitLimit(_) => report.offer_to_raise(Limit::Bits),
            _ => {}
        }
        if let Reason::Deadlock(waits) = &stuck.reason {
            report.show_waits(waits.iter().copied());
        }
        if let Reason::Unset(name) = &stuck.reason {
            let set = state
                .iter()
                .filter(|(_, contents)| contents.cells[0].is_some())
                .map(|(name, _)| &**name);
            report.advise(
                stuck
                    .advice_phrase
                    .clone()
                    .unwrap_or_else(|| unset_hint(name, set)),
            );
        }
        stuck
            .calls
            .iter()
            .for_each(|(procedure, site)| report.add_call(procedure, Some(*site)));
        if stuck.depth > report.depth {
            report.calls.truncate(INNERMOST_CALLS);
            report.depth = stuck.depth;
            report.gap = Some(report.calls.len());
        }
        report
    }

    fn new(advice: Advice, message: String, span: Option<Span>, source: &Source) -> Self {
        let (kind, status, label, hint) = advice;
        let mut diagnostic = Diagnostic::error(shortened(message));
        if let Some(span) = span {
            diagnostic = diagnostic.label(span, label);
        }
        diagnostic.hint = (!hint.is_empty()).then(|| hint.to_owned());
        Self {
            status,
            diagnostic,
            kind,
            source: source.clone(),
            address: None,
            calls: Vec::new(),
            depth: 0,
            thread: None,
            gap: None,
        }
    }

    fn advise(&mut self, hint: Phrase) {
        self.diagnostic = self.diagnostic.clone().advise(hint);
        self.diagnostic.hint = self.diagnostic.hint.take().map(shortened);
    }

    fn offer_to_raise(&mut self, limit: Limit) {
        self.advise(self.diagnostic.advice().unwrap_or_default() + Remedy::RaiseLimit(limit));
    }

    /// A label for each place at which threads wait.
    fn show_waits(&mut self, waits: impl Iterator<Item = (usize, Span)>) {
        let mut places: Vec<(Span, Vec<String>)> = Vec::new();
        for (thread, span) in waits {
            match places.iter_mut().find(|(place, _)| *place == span) {
                Some((_, threads)) => threads.push(thread.to_string()),
                None => places.push((span, vec![thread.to_string()])),
            }
        }
        self.diagnostic.labels.clear();
        for (span, threads) in places {
            let label = match &threads[..] {
                [only] => format!("thread {only} waits here"),
                all => format!("threads {} wait here", all.join(", ")),
            };
            self.diagnostic = self.diagnostic.clone().label(span, shortened(label));
        }
    }

    /// Adds the next call outwards.
    fn add_call(&mut self, procedure: &str, site: Option<Span>) {
        self.depth += 1;
        match self.calls.last_mut() {
            Some(last) if last.site == site && last.procedure == procedure => last.times += 1,
            _ => self.calls.push(Call {
                procedure: procedure.to_owned(),
                site,
                times: 1,
            }),
        }
        if self.calls.len() > INNERMOST_CALLS + OUTERMOST_CALLS {
            self.calls.remove(INNERMOST_CALLS);
            self.gap = Some(INNERMOST_CALLS);
        }
    }

    /// Whether the output failed, and the program did not.
    pub(crate) fn is_of_output(&self) -> bool {
        self.kind == OUTPUT.0
    }

    /// As a terminal shows it: the message with its source line, then the calls that led there.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostic.render(&self.source, colour) + &self.call_chain()
    }

    /// A line for each of its calls.
    pub fn call_chain(&self) -> String {
        let line = |call: &Call| {
            let site = call.site.map(|span| self.source.position(span.start));
            let site = site.map(|at| {
                format!(
                    ", called at {}:{}:{}",
                    printable(self.source.name()),
                    at.line,
                    at.column
                )
            });
            let times = (call.times > 1).then(|| format!(" ({} times)", call.times));
            format!(
                "  in {}{}{}\n",
                call.procedure,
                site.unwrap_or_default(),
                times.unwrap_or_default()
            )
        };
        let mut lines: Vec<String> = self.calls.iter().map(line).collect();
        if let Some(gap) = self.gap {
            let told: usize = self.calls.iter().map(|call| call.times).sum();
            lines.insert(gap, format!("  … {} more calls\n", self.depth - told));
        }
        lines.extend(self.thread.map(|thread| format!("  in thread {thread}\n")));
        lines.concat()
    }
}

fn unset_hint<'n>(name: &str, set: impl Iterator<Item = &'n str>) -> Phrase {
    let variable = crate::settings::unquoted(name.split('[').next().unwrap_or(name));
    let advice = Phrase::from("assign to it first, or ")
        + Remedy::GiveValue {
            name: variable.into(),
        };
    match comm_frontend::closest(name, set) {
        Some(meant) => Phrase::from(format!("did you mean `{meant}`? If not, ")) + advice,
        None => advice,
    }
}

fn shortened(mut message: String) -> String {
    if message.len() > LONGEST_MESSAGE {
        let [start, end] = [LONGEST_MESSAGE / 3, message.len() - LONGEST_MESSAGE / 3]
            .map(|at| message.floor_char_boundary(at));
        message.replace_range(start..end, "…");
    }
    message
}
