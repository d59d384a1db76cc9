//! Puts a *fault* (a run-time error) or a limit into words: its message, its place in the source,
//! and the calls that led to it.
//!
//! The machine gives a `Fault` at the address of an instruction. The *rules*, which run a program
//! by its semantics, give a `Stuck` at a span of the source. Both become a [`FaultReport`], which
//! the commands and the playground show. A hint is a `Phrase`: text whose advice each of those
//! words for itself, as an option or as a field on the page.

use comm_frontend::{Diagnostic, Phrase, Remedy, Source, Span};
use comm_isa::printable;
use comm_semantics::{Reason, State, Stuck};
use comm_vm::{Fault, FaultKind, Machine};

use super::cause::FaultCause;
use crate::Status;
use crate::globals::unquoted;

/// Of a long chain of calls, this many of the innermost and of the outermost are told.
const INNERMOST_CALLS: usize = 10;
const OUTERMOST_CALLS: usize = 3;

/// A longer message has a huge index or name in it, and loses its middle.
const LONGEST_MESSAGE: usize = 300;

/// A fault or a limit that stopped a run, in words and with the calls that led to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaultReport {
    /// The cause's name in JSON, such as `division_by_zero`.
    pub kind: &'static str,
    /// The same cause, as an enum.
    #[doc(hidden)]
    pub cause: FaultCause,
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

impl FaultReport {
    /// `machine` is `None` if it could not even be made.
    pub(crate) fn of_machine(fault: &Fault, machine: Option<&Machine>, source: &Source) -> Self {
        let cause = FaultCause::of_machine(&fault.kind, machine);
        let Some(machine) = machine else {
            return Self::new(cause, fault.kind.to_string(), None, source);
        };
        let message = match machine.module().source_map {
            Some(_) => fault.kind.to_string(),
            None => message_with_addresses(fault),
        };
        let mut report = Self::new(cause, message, span_at(machine, fault.address), source);
        report.address = Some(fault.address);

        if let FaultKind::Deadlock(waits) = &fault.kind {
            let placed = waits
                .iter()
                .filter_map(|&(thread, address)| Some((thread, span_at(machine, address)?)));
            report.label_waits(placed);
            // No one thread is at fault, so there are no calls to tell.
            return report;
        }
        if machine.has_threads() {
            report.thread = Some(machine.thread());
        }
        if let FaultKind::Unset(name) = &fault.kind {
            let set = machine.state().filter(|(_, cells)| !cells[0].is_unset());
            let set_names = set.map(|(global, _)| &*global.name);
            report.advise(unset_hint(name, set_names));
        }
        for (callee, caller) in machine.frames().zip(machine.frames().skip(1)) {
            let procedure = callee.procedure.map_or("", |procedure| &procedure.name);
            report.add_call(procedure, span_at(machine, caller.address));
        }
        report
    }

    pub(crate) fn of_rules(stuck: &Stuck, state: &State, source: &Source) -> Self {
        let cause = FaultCause::of_rules(&stuck.reason);
        let mut report = Self::new(cause, stuck.reason.to_string(), Some(stuck.span), source);
        if let Reason::Deadlock(waits) = &stuck.reason {
            report.label_waits(waits.iter().copied());
        }
        if let Some(advice) = &stuck.advice_phrase {
            report.advise(advice.clone());
        } else if let Reason::Unset(name) = &stuck.reason {
            let set = state
                .iter()
                .filter(|(_, contents)| contents.cells[0].is_some());
            report.advise(unset_hint(name, set.map(|(name, _)| &**name)));
        }
        for (procedure, site) in &stuck.calls {
            report.add_call(procedure, Some(*site));
        }
        // Of a deep recursion the rules keep only the innermost calls, so the chain ends in a gap.
        if stuck.depth > report.depth {
            report.calls.truncate(INNERMOST_CALLS);
            report.depth = stuck.depth;
            report.gap = Some(report.calls.len());
        }
        report
    }

    fn new(cause: FaultCause, message: String, span: Option<Span>, source: &Source) -> Self {
        let mut diagnostic = Diagnostic::error(shortened(message));
        if let Some(span) = span {
            diagnostic = diagnostic.label(span, cause.label());
        }
        if let Some(hint) = cause.hint() {
            diagnostic = diagnostic.advise(hint);
        }
        Self {
            kind: cause.name(),
            cause,
            status: cause.status(),
            diagnostic,
            source: source.clone(),
            address: None,
            calls: Vec::new(),
            depth: 0,
            thread: None,
            gap: None,
        }
    }

    /// Sets a hint that repeats a name of the program's, which may be huge.
    fn advise(&mut self, hint: Phrase) {
        self.diagnostic = self.diagnostic.clone().advise(hint);
        self.diagnostic.hint = self.diagnostic.hint.take().map(shortened);
    }

    /// Replaces the labels with one for each place at which threads wait.
    fn label_waits(&mut self, waits: impl Iterator<Item = (usize, Span)>) {
        let mut threads_by_place: Vec<(Span, Vec<String>)> = Vec::new();
        for (thread, span) in waits {
            match threads_by_place
                .iter_mut()
                .find(|(place, _)| *place == span)
            {
                Some((_, threads)) => threads.push(thread.to_string()),
                None => threads_by_place.push((span, vec![thread.to_string()])),
            }
        }
        let mut diagnostic = self.diagnostic.clone();
        diagnostic.labels.clear();
        for (span, threads) in threads_by_place {
            let label = match &threads[..] {
                [only] => format!("thread {only} waits here"),
                all => format!("threads {} wait here", all.join(", ")),
            };
            diagnostic = diagnostic.label(span, shortened(label));
        }
        self.diagnostic = diagnostic;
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

    /// As a terminal shows it: the message with its source line, then the calls that led there.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostic.render(&self.source, colour) + &self.call_chain()
    }

    /// A line for each of its calls.
    pub fn call_chain(&self) -> String {
        let mut lines: Vec<String> = self.calls.iter().map(|call| self.line_of(call)).collect();
        if let Some(gap) = self.gap {
            let told: usize = self.calls.iter().map(|call| call.times).sum();
            lines.insert(gap, format!("  … {} more calls\n", self.depth - told));
        }
        if let Some(thread) = self.thread {
            lines.push(format!("  in thread {thread}\n"));
        }
        lines.concat()
    }

    /// `  in f, called at sum.smallc:4:9 (3 times)`
    fn line_of(&self, call: &Call) -> String {
        let mut line = format!("  in {}", call.procedure);
        if let Some(site) = call.site {
            let file = printable(self.source.name());
            let position = self.source.position(site.start);
            line += &format!(", called at {file}:{}:{}", position.line, position.column);
        }
        if call.times > 1 {
            line += &format!(" ({} times)", call.times);
        }
        line + "\n"
    }
}

/// The source of the instruction at `address`, unless that was stripped.
fn span_at(machine: &Machine, address: usize) -> Option<Span> {
    let map = machine.module().source_map.as_ref()?;
    map.spans.get(address).copied()
}

/// Without source there is nothing to label, so the message itself says where.
fn message_with_addresses(fault: &Fault) -> String {
    let FaultKind::Deadlock(waits) = &fault.kind else {
        return fault.to_string();
    };
    let mut message = fault.kind.to_string();
    for (thread, address) in waits {
        message += &format!("; thread {thread} waits at address {address}");
    }
    message
}

/// `name` is a variable, or an element such as `a[3]`. `set_names` are the globals that have a value.
fn unset_hint<'n>(name: &str, set_names: impl Iterator<Item = &'n str>) -> Phrase {
    let variable = name.split_once('[').map_or(name, |(array, _)| array);
    let remedy = Remedy::GiveValue {
        name: unquoted(variable).into(),
    };
    let advice = Phrase::from("assign to it first, or ") + remedy;
    match comm_frontend::closest(name, set_names) {
        Some(meant) => Phrase::from(format!("did you mean `{meant}`? If not, ")) + advice,
        None => advice,
    }
}

fn shortened(mut message: String) -> String {
    if message.len() > LONGEST_MESSAGE {
        let kept_at_each_end = LONGEST_MESSAGE / 3;
        let start = message.floor_char_boundary(kept_at_each_end);
        let end = message.floor_char_boundary(message.len() - kept_at_each_end);
        message.replace_range(start..end, "…");
    }
    message
}
