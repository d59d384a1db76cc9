//! One z3 process, to which scripts in SMT-LIB are written and from which its replies are read.
//! It is never left behind: dropping the session kills it, and so does a signal's handler.

use std::io::{self, BufRead, BufReader, PipeReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::host::threads;

/// z3's own timer is not always obeyed, so it is waited for only this much longer.
const GRACE: Duration = Duration::from_millis(200);

/// z3 is told to echo this after each script, which shows where its reply ends.
const END_OF_REPLY: &str = "end-of-reply";

/// If we are killed outright, z3 ends by itself this long after our own time would have been up.
const SPARE_SECONDS: u64 = 2;

/// z3 counts its time in 32-bit milliseconds, which this keeps within.
const LONGEST_LIFE: Duration = Duration::from_secs(1 << 20);

/// Every z3 that is running, so that a signal's handler can end them.
static RUNNING: Mutex<Vec<Child>> = Mutex::new(Vec::new());

pub(super) struct Session {
    process: u32,
    scripts: Sender<String>,
    lines: Receiver<String>,
}

pub(super) enum Reply {
    /// `sat`, `unsat` or `unknown`, and the lines after that.
    Answer(String),
    /// It gave up when its time was over.
    TimedOut,
    /// It has said nothing, even after its time.
    Silence,
    /// It said this in place of an answer.
    Error(String),
    /// The process has ended, perhaps with this line.
    Ended(String),
}

pub fn kill_all() {
    kill_where(|_| true);
}

fn kill_where(is_chosen: impl Fn(&Child) -> bool) {
    let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
    for mut child in running.extract_if(.., |child| is_chosen(child)) {
        // It may have ended already.
        let _ = child.kill();
        let _ = child.wait();
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        kill_where(|child| child.id() == self.process);
    }
}

impl Session {
    /// `lifetime` is the time for which it may be needed.
    pub fn start(lifetime: Duration) -> io::Result<Self> {
        let seconds = lifetime.min(LONGEST_LIFE).as_secs() + SPARE_SECONDS;
        // Its complaints come down the same pipe as its answers.
        let (output, writer) = io::pipe()?;
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let mut child = Command::new("z3")
            .args(["-in", "-smt2", "-memory:2048", &format!("-T:{seconds}")])
            .stdin(Stdio::piped())
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .spawn()?;
        let input = child.stdin.take().expect("its input was piped");
        let (scripts, unwritten) = mpsc::channel();
        let (unread, lines) = mpsc::channel();
        let session = Self {
            process: child.id(),
            scripts,
            lines,
        };
        running.push(child);
        drop(running);

        // Either pipe can block for ever, so each has a thread.
        threads::spawn_small(move || write_scripts(&unwritten, input))?;
        threads::spawn_small(move || read_lines(output, &unread))?;
        Ok(session)
    }

    /// z3 gets `time` for the script, and is not waited for beyond `deadline`.
    pub fn ask(&self, script: &str, time: Duration, deadline: Instant) -> Reply {
        let asked_at = Instant::now();
        let milliseconds = time.min(LONGEST_LIFE).as_millis().max(1);
        let framed = format!(
            "(reset)\n(set-option :timeout {milliseconds})\n{script}(echo \"{END_OF_REPLY}\")\n"
        );
        // If the process has ended, reading will show that.
        let _ = self.scripts.send(framed);

        let give_up_at = deadline.min(asked_at + time + GRACE);
        let mut lines = Vec::new();
        loop {
            match self
                .lines
                .recv_timeout(give_up_at.saturating_duration_since(Instant::now()))
            {
                Ok(line) if line.contains(END_OF_REPLY) => break,
                Ok(line) => lines.push(line),
                Err(RecvTimeoutError::Timeout)
                    if lines.first().is_some_and(|line| !is_answer(line)) =>
                {
                    return Reply::Error(first_of(lines));
                }
                Err(RecvTimeoutError::Timeout) => return Reply::Silence,
                Err(RecvTimeoutError::Disconnected) => return Reply::Ended(first_of(lines)),
            }
        }
        let is_late = asked_at.elapsed() >= time;

        // After an error z3 goes on with a part of the script, so its answer is not to our question.
        for (position, line) in lines.iter().enumerate() {
            match line.trim() {
                "unknown" if is_late => return Reply::TimedOut,
                _ if is_answer(line) => return Reply::Answer(lines[position..].join("\n")),
                _ if is_error(line) && is_late => return Reply::TimedOut,
                _ if is_error(line) => return Reply::Error(line.clone()),
                _ => {}
            }
        }
        Reply::Error(first_of(lines))
    }
}

fn is_answer(line: &str) -> bool {
    matches!(line.trim(), "sat" | "unsat" | "unknown")
}

fn is_error(line: &str) -> bool {
    line.starts_with("(error")
}

fn first_of(lines: Vec<String>) -> String {
    lines.into_iter().next().unwrap_or_default()
}

fn write_scripts(scripts: &Receiver<String>, mut input: ChildStdin) {
    for script in scripts {
        if input.write_all(script.as_bytes()).is_err() {
            break;
        }
    }
}

fn read_lines(output: PipeReader, lines: &Sender<String>) {
    for line in BufReader::new(output).lines().map_while(Result::ok) {
        if lines.send(line).is_err() {
            break;
        }
    }
}
