//! When a turn ends, and who gets the next.

use super::schedule::Chooser;
use super::state::{Parked, Status, Threads};
use crate::{FaultKind, Machine, Value};

#[derive(Clone, Copy)]
enum Choice {
    /// The one at this position in the queue, perhaps as this step of a given schedule.
    Thread {
        position: usize,
        listed_as: Option<u64>,
    },
    Misfit {
        step: u64,
        thread: usize,
    },
    Deadlock,
}

impl Threads {
    fn choose(&mut self) -> Choice {
        let queue = &self.queue;
        let has_choice = queue
            .iter()
            .filter(|thread| !thread.is_joining())
            .nth(1)
            .is_some();
        if has_choice && let Some((step, thread)) = self.chooser.next_listed() {
            return match queue
                .iter()
                .position(|it| it.number == thread && !it.is_joining())
            {
                Some(position) => Choice::Thread {
                    position,
                    listed_as: Some(step),
                },
                None => Choice::Misfit { step, thread },
            };
        }
        let ready = || (0..queue.len()).filter(|&position| queue[position].is_ready_in(self.epoch));
        let picked = if has_choice {
            self.chooser.pick(|| ready().count())
        } else {
            0
        };
        ready()
            .nth(picked)
            .map_or(Choice::Deadlock, |position| Choice::Thread {
                position,
                listed_as: None,
            })
    }
}

impl Machine {
    #[inline(always)]
    pub(crate) fn is_turn_over(&self) -> bool {
        let threads = self.threads();
        if self.is_finished() || threads.has_failed_await || self.awaited_thread().is_some() {
            return true;
        }
        let is_late = self.steps >= threads.slice_end && threads.is_timed();
        let is_at_step =
            threads.is_contested() && (threads.steps[self.pc] || self.is_about_to_fault());
        threads.has_stepped && (is_late || is_at_step)
    }

    /// The living thread that the running one is about to join.
    #[inline]
    fn awaited_thread(&self) -> Option<usize> {
        let threads = self.threads();
        self.thread_to_join()
            .filter(|&thread| threads.atomic_depth == 0 && threads.is_alive(thread))
    }

    pub(super) fn status(&self) -> Status {
        self.awaited_thread().map_or(Status::Ready, Status::Joining)
    }

    /// If the turn is over, gives the next to a thread that can move. Returns whether it was.
    #[doc(hidden)]
    #[inline(always)]
    pub fn pass_turn(&mut self) -> bool {
        let is_over = self.threads.is_some() && self.is_turn_over();
        if is_over {
            self.find_next_turn();
        }
        is_over
    }

    /// A new thread may stand at its first step already, and then its turn is over at once.
    #[inline(never)]
    fn find_next_turn(&mut self) {
        while self.begin_next_turn() && self.is_turn_over() {}
    }

    /// Returns whether a turn has begun.
    fn begin_next_turn(&mut self) -> bool {
        let threads = self.threads_mut();
        if let Some(step) = threads.listed_as.filter(|_| threads.has_failed_await) {
            threads.impasse = Some(FaultKind::ScheduleMisfit {
                step,
                thread: threads.running,
            });
            return false;
        }
        let own = self.end_turn();
        let threads = self.threads_mut();
        // A new thread first runs up to its first step, which no other can tell, and so is no choice.
        let new = threads
            .queue
            .iter()
            .position(|thread| thread.status == Status::New);
        if let Some(position) = new.filter(|_| threads.atomic_depth == 0) {
            self.give_turn(position, own);
            let threads = self.threads_mut();
            threads.has_stepped = true;
            threads.is_alone = false;
            return true;
        }
        if matches!(threads.chooser, Chooser::Explorer)
            || (own.is_none() && threads.queue.is_empty())
        {
            threads.is_at_choice = true;
            return false;
        }
        // An empty place in the queue stands for the running thread while the choice is made.
        if let Some(status) = own {
            threads.queue.push_back(Parked {
                number: threads.running,
                status,
                ..Parked::default()
            });
        }
        let choice = threads.choose();
        let position = match choice {
            Choice::Thread { position, .. } => position,
            _ => (0..threads.queue.len())
                .min_by_key(|&at| threads.queue[at].number)
                .unwrap_or(0),
        };
        if own.is_some() {
            threads.queue.pop_back();
        }
        self.give_turn(position, own);
        match choice {
            Choice::Thread { listed_as, .. } => self.threads_mut().listed_as = listed_as,
            Choice::Deadlock => self.threads_mut().impasse = Some(self.deadlock()),
            Choice::Misfit { step, thread } => {
                self.threads_mut().impasse = Some(FaultKind::ScheduleMisfit { step, thread })
            }
        }
        self.threads().impasse.is_none()
    }

    /// Returns the status of the running thread, unless it has ended.
    fn end_turn(&mut self) -> Option<Status> {
        let threads = self.threads_mut();
        if threads.has_failed_await {
            return Some(Status::Awaiting(threads.epoch));
        }
        threads.epoch += 1;
        if !self.is_finished() {
            return Some(self.status());
        }
        let result = self
            .stack()
            .last()
            .filter(|result| !result.is_zero())
            .cloned();
        let globals = self.module.variable_cells() as usize;
        self.cells[globals..self.top].fill(Value::default());
        self.top = globals;
        self.parked_cells += usize::from(result.is_some());
        let threads = self.threads_mut();
        threads
            .results
            .extend(result.map(|result| (threads.running, result)));
        threads.atomic_depth = 0;
        for joiner in threads
            .queue
            .iter_mut()
            .filter(|it| it.status == Status::Joining(threads.running))
        {
            joiner.status = Status::Ready;
        }
        None
    }

    /// To the thread at this position in the queue or, past its end, to the running one again.
    pub(super) fn give_turn(&mut self, position: usize, own: Option<Status>) {
        if let Some(next) = self.threads_mut().queue.remove(position) {
            let previous = self.switch(next);
            if let Some(status) = own {
                self.threads_mut()
                    .queue
                    .push_back(Parked { status, ..previous });
            }
        }
        let steps = self.steps;
        let threads = self.threads_mut();
        let is_alone = threads.elsewhere.is_empty() && threads.queue.iter().all(Parked::is_joining);
        threads.begin_turn(steps, is_alone);
    }

    fn deadlock(&self) -> FaultKind {
        FaultKind::Deadlock(
            self.thread_views()
                .iter()
                .map(|thread| (thread.number, thread.address))
                .collect(),
        )
    }
}
