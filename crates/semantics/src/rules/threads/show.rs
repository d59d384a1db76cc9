//! Writes a *configuration*, the snapshot that `commc steps` prints after each step, for a program
//! with threads. `round_robin.rs` calls it.
//!
//! In `0: join t ∥ 1: return n in f [n ↦ 2]`, thread 0 has `join t` left to run, and thread 1 is in
//! a call of `f` whose `n` is 2. A *routine* is what remains of one call, or of the main program.

use comm_frontend::Span;
use comm_frontend::ast::Program;
use comm_frontend::print::Printer;

use super::pool::{Pool, Thread, ThreadNumber};
use crate::Configuration;
use crate::rules::configuration::mapping;
use crate::rules::rule_names::RuleName;
use crate::rules::store::{Stack, Store};

/// The most calls that a configuration shows of one thread. All threads share one line.
const CALLS_SHOWN: usize = 4;

/// `rule` and `printed` are those of the step that led to it.
pub(super) fn configuration<'p>(
    store: &mut Store<'p>,
    pool: &Pool<'p>,
    rule: RuleName,
    printed: &[u8],
) -> Configuration {
    let mut threads = Vec::new();
    for (number, thread) in &pool.alive {
        threads.push(format!("{number}: {}", routines(store, thread)));
    }
    let lines = String::from_utf8_lossy(printed);
    Configuration {
        rule,
        program: threads.join(" ∥ "),
        state: store.globals(),
        printed: (!lines.is_empty()).then(|| lines.trim_end().replace('\n', ", ")),
        ..Configuration::default()
    }
}

/// What remains of each routine, innermost first, with its variables.
fn routines<'p>(store: &mut Store<'p>, thread: &Thread<'p>) -> String {
    // The store can read a thread's variables only while it has the thread's stack.
    store.exchange(thread.stack.clone());
    let mut frames = store.frames.iter().rev();
    let mut parts = Vec::new();
    for routine in thread.routines.iter().rev().take(CALLS_SHOWN) {
        let mut part = if routine.code.is_empty() {
            "end".into()
        } else {
            Printer::new(store.program)
                .statements(&routine.code)
                .finish()
        };
        // The main program has no frame.
        if let Some(frame) = frames.next() {
            let procedure = store.spelling(frame.procedure.name.symbol);
            part += &format!(" in {procedure} {}", mapping(&store.locals(frame)));
        }
        parts.push(part);
    }
    if thread.routines.len() > CALLS_SHOWN {
        parts.push("…".into());
    }
    store.exchange(Stack::default());
    parts.join(" then ")
}

/// The place and the text of what the thread does next, for [`Configuration::next`].
pub(super) fn next_statement(
    program: &Program,
    number: ThreadNumber,
    thread: &Thread<'_>,
) -> (Span, String) {
    match thread.next_statement() {
        Some(statement) => {
            let text = Printer::new(program).short_statement(statement).finish();
            (statement.span, format!("{number}: {text}"))
        }
        None => {
            let call = thread.routines.last().map(|routine| routine.span);
            (call.unwrap_or_default(), format!("{number}: end"))
        }
    }
}
