//! Which thread steps: each in turn for one run, or every one for all the ways in which a run can end.

use std::collections::HashSet;
use std::fmt::Write as _;
use std::io::Write;

use comm_frontend::Span;
use comm_frontend::ast::{Program, Statement, StatementKind};
use comm_frontend::print::Printer;

use super::rules::{Pool, Thread, step};
use crate::rules::configuration::{mapping, show_with};
use crate::rules::outcome::Derived;
use crate::rules::store::{Stack, Store};
use crate::{Configuration, Outcome, Reason, Setup, Show, Stuck};

/// The most calls that a configuration shows of one thread.
const CALLS_SHOWN: usize = 4;

/// The thread that has stepped, the rule, and what it printed.
struct Taken {
    thread: usize,
    rule: &'static str,
    printed: Vec<u8>,
}

/// Round robin, a rule at a time.
pub(crate) fn run(
    program: &Program,
    setup: &Setup,
    output: &mut dyn Write,
    mut show: Option<&mut Show<'_>>,
) -> Outcome {
    Store::run(program, setup, |store| {
        let mut pool = Pool::new(program);
        let mut latest = Some(Taken {
            thread: usize::MAX,
            rule: "start",
            printed: Vec::new(),
        });
        while let Some(Taken {
            thread,
            rule,
            printed,
        }) = latest
        {
            let configuration = show
                .is_some()
                .then(|| configuration(store, &pool, rule, &printed));
            let mut next = None;
            let mut taken = step_after(
                thread,
                store,
                &mut pool,
                show.is_some().then_some(&mut next),
            );
            if let (Some(show), Some(configuration)) = (&mut show, configuration) {
                taken = show_with(
                    show,
                    &Configuration {
                        next,
                        ..configuration
                    },
                    taken,
                );
            }
            latest = taken?;
            let printed = latest
                .iter()
                .flat_map(|taken| taken.printed.split_inclusive(|&byte| byte == b'\n'));
            for line in printed {
                output
                    .write_all(line)
                    .map_err(|error| Reason::from(error).at(Span::default()))?;
            }
        }
        Ok(())
    })
}

/// The first thread after `previous` that can step does. `next` is told the statement that this is about.
fn step_after<'p>(
    previous: usize,
    store: &mut Store<'p>,
    pool: &mut Pool<'p>,
    mut next: Option<&mut Option<(Span, String)>>,
) -> Derived<Option<Taken>> {
    let mut thread = previous;
    for _ in 0..pool.alive.len() {
        let later = pool
            .alive
            .range(thread.wrapping_add(1)..)
            .chain(&pool.alive);
        thread = later
            .map(|(&number, _)| number)
            .next()
            .expect("a thread is alive");
        if let Some(next) = &mut next {
            let statement = next_statement(&pool.alive[&thread]);
            let text = statement.map_or("end".into(), |it| {
                Printer::new(store.program).short_statement(it).finish()
            });
            let span = statement
                .map(|it| it.span)
                .or(pool.alive[&thread].routines.last().map(|it| it.span));
            **next = Some((span.unwrap_or_default(), format!("{thread}: {text}")));
        }
        let mut printed = Vec::new();
        if let Some(rule) = step(store, pool, thread, false, &mut printed)? {
            return Ok(Some(Taken {
                thread,
                rule,
                printed,
            }));
        }
    }
    deadlock(pool).map_or(Ok(None), Err)
}

fn next_statement<'t>(thread: &'t Thread<'_>) -> Option<&'t Statement> {
    thread.routines.last()?.code.front()
}

/// For threads of which none can step. `None` if all have ended.
fn deadlock(pool: &Pool<'_>) -> Option<Box<Stuck>> {
    let wait = |(&number, thread)| {
        let statement = next_statement(thread)?;
        Some((
            number,
            if let StatementKind::Atomic(block) = &statement.kind {
                block.first()?.span
            } else {
                statement.span
            },
        ))
    };
    let waits: Vec<(usize, Span)> = pool.alive.iter().filter_map(wait).collect();
    let (_, first) = *waits.first()?;
    Some(Reason::Deadlock(waits).at(first))
}

fn configuration<'p>(
    store: &mut Store<'p>,
    pool: &Pool<'p>,
    rule: &'static str,
    printed: &[u8],
) -> Configuration {
    let threads: Vec<String> = pool
        .alive
        .iter()
        .map(|(number, thread)| format!("{number}: {}", shown(store, thread)))
        .collect();
    let printed = (!printed.is_empty()).then(|| {
        String::from_utf8_lossy(printed)
            .trim_end()
            .replace('\n', ", ")
    });
    Configuration {
        rule,
        program: threads.join(" ∥ "),
        state: store.globals(),
        printed,
        ..Configuration::default()
    }
}

/// What remains of each routine, innermost first, with its variables.
fn shown<'p>(store: &mut Store<'p>, thread: &Thread<'p>) -> String {
    store.exchange(thread.stack.clone());
    let mut frames = store.frames.iter().rev();
    let mut parts = Vec::new();
    for routine in thread.routines.iter().rev().take(CALLS_SHOWN) {
        let code = if routine.code.is_empty() {
            "end".into()
        } else {
            Printer::new(store.program)
                .statements(&routine.code)
                .finish()
        };
        parts.push(match frames.next() {
            Some(frame) => format!(
                "{code} in {} {}",
                &store.program.names[frame.procedure.name.symbol],
                mapping(&store.locals(frame))
            ),
            None => code,
        });
    }
    parts.extend((thread.routines.len() > CALLS_SHOWN).then(|| "…".into()));
    store.exchange(Stack::default());
    parts.join(" then ")
}

/// Tries every thread in every configuration. A limit, or more than `most` configurations, gives `None`.
pub(crate) fn all_endings(
    program: &Program,
    setup: &Setup,
    atomic_statements: bool,
    most: usize,
) -> Option<Vec<(String, Outcome)>> {
    let mut endings = Vec::new();
    let search = Store::run(program, setup, |store| {
        let mut seen = HashSet::new();
        let mut agenda = vec![(Pool::new(program), store.cells().to_vec(), Vec::new())];
        while let Some((pool, globals, output)) = agenda.pop() {
            let mut end_with = |store: &Store<'_>, output: &[u8], stuck: Option<Box<Stuck>>| {
                let outcome = Outcome {
                    state: store.globals(),
                    stuck: stuck.map(|stuck| *stuck),
                    steps: 0,
                };
                endings.push((String::from_utf8_lossy(output).into_owned(), outcome));
            };
            let mut can_step = false;
            for &thread in pool.alive.keys() {
                let mut next = pool.clone();
                let mut printed = output.clone();
                store.restore(&globals, pool.alive.values().map(|thread| &thread.stack));
                let fired = step(store, &mut next, thread, atomic_statements, &mut printed);
                can_step |= fired != Ok(None);
                store.exchange(Stack::default());
                match fired {
                    Ok(Some(_))
                        if seen.insert((
                            identity(program, &next),
                            store.cells().to_vec(),
                            printed.clone(),
                        )) =>
                    {
                        agenda.push((next, store.cells().to_vec(), printed));
                    }
                    Ok(_) => {}
                    Err(fault) if fault.reason.is_fault() => end_with(store, &printed, Some(fault)),
                    Err(limit) => return Err(limit),
                }
            }
            if !can_step {
                store.restore(&globals, std::iter::empty());
                end_with(store, &output, deadlock(&pool));
            }
            if seen.len() > most {
                return Err(Reason::MemoryLimit.at(Span::default()));
            }
        }
        Ok(())
    });
    search.stuck.is_none().then_some(endings)
}

/// A text that differs for different pools. Only a routine's first statement is ever partly rewritten.
fn identity(program: &Program, pool: &Pool<'_>) -> String {
    let mut text = format!("{:?}", pool.results);
    for (number, thread) in &pool.alive {
        let _ = write!(text, "|{number}{:?}", thread.stack.cells);
        for routine in &thread.routines {
            let mut printer = Printer::new(program);
            if let Some(index) = routine
                .target
                .as_ref()
                .and_then(|target| target.index.as_ref())
            {
                printer.expression(index);
            }
            if let Some(first) = routine.code.front() {
                printer.short_statement(first);
            }
            let places: Vec<u32> = routine
                .code
                .iter()
                .map(|statement| statement.span.start)
                .collect();
            let _ = write!(text, "{}{places:?}{}", routine.span.start, printer.finish());
        }
    }
    text
}
