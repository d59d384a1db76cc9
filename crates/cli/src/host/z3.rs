//! z3, as a process that speaks SMT-LIB. It may be absent, slow or killed, and is never left behind.

use std::cell::{Cell, RefCell};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use comm_driver::SmtSolver;

use super::threads;

/// z3's own timer is not always obeyed, so it is waited for only this much longer.
const GRACE: Duration = Duration::from_millis(200);
const END_OF_REPLY: &str = "end-of-reply";

/// Every z3 that is running, so that a signal's handler can end them.
static RUNNING: Mutex<Vec<Child>> = Mutex::new(Vec::new());

pub struct Z3 {
    deadline: Instant,
    session: RefCell<Option<Session>>,
    is_absent: Cell<Option<bool>>,
}

struct Session {
    process: u32,
    scripts: Sender<String>,
    lines: Receiver<String>,
}

/// Ends the processes with this number, or all.
pub fn kill(process: Option<u32>) {
    let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
    for mut child in running.extract_if(.., |child| process.is_none_or(|id| id == child.id())) {
        let _ = child.kill();
        let _ = child.wait();
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        kill(Some(self.process));
    }
}

impl Session {
    /// If we are killed outright, it ends by itself after `lifetime`.
    fn start(lifetime: Duration) -> Option<Self> {
        let mut command = Command::new("z3");
        command.args([
            "-in",
            "-smt2",
            "-memory:2048",
            &format!("-T:{}", lifetime.as_secs().min(1 << 20) + 2),
        ]);
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .ok()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (scripts, waiting) = mpsc::channel::<String>();
        let (replies, lines) = mpsc::channel();
        let session = Self {
            process: child.id(),
            scripts,
            lines,
        };
        running.push(child);
        drop(running);
        // Either pipe can block for ever, so each has a thread.
        let (mut input, output) = pipes?;
        threads::spawn_small(move || {
            drop(
                waiting
                    .iter()
                    .try_for_each(|script| input.write_all(script.as_bytes())),
            )
        })
        .ok()?;
        threads::spawn_small(move || {
            drop(
                BufReader::new(output)
                    .lines()
                    .map_while(Result::ok)
                    .try_for_each(|line| replies.send(line)),
            )
        })
        .ok()?;
        Some(session)
    }

    fn ask(&self, script: &str, time: Duration, deadline: Instant) -> Option<String> {
        let milliseconds = time.as_millis().max(1);
        self.scripts
            .send(format!(
                "(reset)\n(set-option :timeout {milliseconds})\n{script}(echo \"{END_OF_REPLY}\")\n"
            ))
            .ok()?;
        let patience = deadline.min(Instant::now() + time + GRACE);
        let mut reply = String::new();
        loop {
            let line = self
                .lines
                .recv_timeout(patience.saturating_duration_since(Instant::now()))
                .ok()?;
            if line.contains(END_OF_REPLY) {
                return Some(reply);
            }
            reply.extend([&line, "\n"]);
        }
    }
}

impl Z3 {
    /// Nothing is started until it is needed.
    pub fn until(deadline: Instant) -> Self {
        Self {
            deadline,
            session: RefCell::new(None),
            is_absent: Cell::new(None),
        }
    }

    fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    fn take_session(&self) -> Option<Session> {
        if self.is_absent.get() == Some(true) {
            return None;
        }
        let session = self
            .session
            .take()
            .or_else(|| Session::start(self.time_left()));
        self.is_absent.set(Some(session.is_none()));
        session
    }
}

impl SmtSolver for Z3 {
    fn ask(&self, script: &str, milliseconds: u32) -> Option<String> {
        let time = self
            .time_left()
            .min(Duration::from_millis(milliseconds.into()));
        let session = self.take_session()?;
        let reply = session.ask(script, time, self.deadline)?;
        self.session.replace(Some(session));
        Some(reply)
    }

    fn absence(&self) -> Option<String> {
        if self.is_absent.get().is_none() {
            self.session.replace(self.take_session());
        }
        let advice = "z3 decides more, but was not found. Install it with `apt install z3`, `brew install z3` or `pip install z3-solver`.";
        (self.is_absent.get() == Some(true)).then(|| advice.to_owned())
    }
}
