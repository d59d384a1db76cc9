//! z3 as the prover's second solver. It may be absent, broken, slow or killed, and the user is told which.
//!
//! `session` has the process. This file decides what to ask it, and for how long.

mod session;

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::time::{Duration, Instant};

use comm_driver::SmtSolver;
use comm_isa::printable;
pub use session::kill_all;
use session::{Reply, Session};

/// The prover's times for a question are meant for this timeout. A longer one stretches them in proportion.
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

/// A z3 that has failed this often in a row is broken, and is not started again.
const MOST_FAILURES: usize = 3;

/// Of what a failing z3 has said, this many characters are shown.
const LONGEST_QUOTE: usize = 160;

const HOW_TO_INSTALL: &str =
    "Install it with `apt install z3`, `brew install z3` or `pip install z3-solver`.";

pub struct Z3 {
    deadline: Instant,
    stretch: f64,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    session: Option<Session>,
    /// Why it could not be started.
    start_error: Option<io::Error>,
    /// The prover's attempts overlap, so each script's reply is kept.
    replies: HashMap<String, Earlier>,
    failures_in_a_row: usize,
    latest_failure: Option<String>,
    has_run_out_of_time: bool,
    /// Whether it has said anything at all in time, and whether it has ever stayed silent.
    has_replied: bool,
    has_been_silent: bool,
}

enum Earlier {
    /// Asking again would give the same.
    Final(Option<String>),
    /// It is worth asking again only with more milliseconds than these.
    TimedOut(u32),
}

impl Z3 {
    /// Nothing is started until it is needed.
    pub fn new(began: Instant, timeout: Duration) -> Self {
        Self {
            deadline: began + timeout,
            stretch: timeout.div_duration_f64(USUAL_TIMEOUT).max(1.0),
            state: RefCell::default(),
        }
    }

    fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The running process, or else a new one. `None` if there is none to be had.
    fn take_session(&self, state: &mut State) -> Option<Session> {
        if state.start_error.is_some() || state.failures_in_a_row == MOST_FAILURES {
            return None;
        }
        if let Some(session) = state.session.take() {
            return Some(session);
        }
        match Session::start(self.time_left()) {
            Ok(session) => Some(session),
            Err(error) => {
                state.start_error = Some(error);
                None
            }
        }
    }
}

impl SmtSolver for Z3 {
    fn ask(&self, script: &str, milliseconds: u32) -> Option<String> {
        let state = &mut *self.state.borrow_mut();
        match state.replies.get(script) {
            Some(Earlier::Final(reply)) => return reply.clone(),
            Some(Earlier::TimedOut(earlier)) if milliseconds <= *earlier => return None,
            Some(Earlier::TimedOut(_)) | None => {}
        }

        let session = self.take_session(state)?;
        let share = Duration::from_millis(milliseconds.into()).mul_f64(self.stretch);
        let reply = session.ask(script, share.min(self.time_left()), self.deadline);
        // A process that is stuck or has ended is dropped, which kills it.
        if matches!(reply, Reply::Answer(_) | Reply::TimedOut | Reply::Error(_)) {
            state.session = Some(session);
            state.has_replied = true;
        }
        state.has_been_silent |= matches!(reply, Reply::Silence);

        let mut answer = None;
        let earlier = match reply {
            Reply::Answer(text) => {
                state.failures_in_a_row = 0;
                answer = Some(text);
                Earlier::Final(answer.clone())
            }
            Reply::TimedOut | Reply::Silence => {
                state.has_run_out_of_time = true;
                Earlier::TimedOut(milliseconds)
            }
            Reply::Error(said) => state.fail("answered with an error", &said),
            Reply::Ended(said) => state.fail("ended without an answer", &said),
        };
        state.replies.insert(script.to_owned(), earlier);
        answer
    }

    fn absence(&self) -> Option<String> {
        let state = &mut *self.state.borrow_mut();
        state.session = self.take_session(state);
        let error = state.start_error.as_ref()?;
        // A script whose interpreter is missing is "not found" too.
        if error.kind() == io::ErrorKind::NotFound && !is_on_path() {
            return Some(format!(
                "z3 decides more, but was not found. {HOW_TO_INSTALL}"
            ));
        }
        Some(format!(
            "z3 decides more, but could not be started: {error}."
        ))
    }

    fn failure(&self) -> Option<String> {
        let state = self.state.borrow();
        if state.latest_failure.is_none() && state.has_been_silent && !state.has_replied {
            return Some("z3 was started, but has not replied to any question. See whether `z3 --version` works.".into());
        }
        state.latest_failure.clone()
    }

    fn has_run_out_of_time(&self) -> bool {
        self.state.borrow().has_run_out_of_time
    }
}

impl State {
    /// `said` is the line with which z3 failed, if there was any.
    fn fail(&mut self, how: &str, said: &str) -> Earlier {
        self.failures_in_a_row += 1;
        let quote: String = said.trim().chars().take(LONGEST_QUOTE).collect();
        let mut failure = format!("z3 {how}");
        if !quote.is_empty() {
            failure += &format!(": {}", printable(&quote));
        }
        failure += ". See whether `z3 --version` works.";
        self.latest_failure = Some(failure);
        Earlier::Final(None)
    }
}

fn is_on_path() -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join("z3").is_file())
}
