//! When a thread's turn on the processor ends, and who gets the next.
//!
//! The scheduler calls [`Scheduler::pass_turn`] after each instruction. A turn ends when the thread
//! finishes or must wait. If the turn is *contested*, so that another thread could move, it also
//! ends when its time *slice* is used up, or before its next *step*: an instruction that others can
//! see.
//!
//! The other threads are *parked* in a queue. The [`Chooser`] picks one, perhaps from a schedule
//! that the user has *listed*. If none can move, the scheduler notes an *impasse*, a fault to raise
//! next. Under the *explorer*, which tries every order, it stops and leaves the choice to that.

use super::chooser::{Chooser, ListedStep};
use super::parked::{Parked, Status};
use super::scheduler::Scheduler;
use crate::processor::Processor;
use crate::{FaultKind, Value, lookahead};

/// Who is to move next.
#[derive(Clone, Copy)]
enum Choice {
    /// The thread at this position in the queue, perhaps as this step of a given schedule.
    Thread {
        position: usize,
        listed_as: Option<u64>,
    },
    /// A given schedule names a thread that cannot move.
    Misfit(ListedStep),
    Deadlock,
}

impl Scheduler {
    /// If the turn is over, gives the next to a thread that can move. Returns whether it was.
    #[inline(always)]
    pub fn pass_turn(&mut self, processor: &mut Processor) -> bool {
        let is_over = self.is_turn_over(processor);
        if is_over {
            self.find_next_turn(processor);
        }
        is_over
    }

    #[inline(always)]
    pub fn is_turn_over(&self, processor: &Processor) -> bool {
        let cannot_go_on = processor.is_finished()
            || self.turn.has_failed_await
            || self.awaited_thread(processor).is_some();
        if cannot_go_on {
            return true;
        }
        let is_out_of_time = processor.steps >= self.turn.slice_end && self.is_timed();
        // A fault is a step too, since it ends the run for all threads.
        let is_at_step =
            self.is_contested() && (self.begins_step[processor.pc] || lookahead::faults(processor));
        self.turn.has_stepped && (is_out_of_time || is_at_step)
    }

    /// The living thread that the running one is about to join.
    #[inline]
    fn awaited_thread(&self, processor: &Processor) -> Option<usize> {
        let thread = lookahead::thread_joined(processor)?;
        // Inside an atomic block there is no waiting: the `JOIN` runs, and faults.
        if self.atomic_depth == 0 && self.is_alive(thread) {
            Some(thread)
        } else {
            None
        }
    }

    /// The status that the running thread has if it is parked where it stands.
    pub(super) fn running_status(&self, processor: &Processor) -> Status {
        match self.awaited_thread(processor) {
            Some(thread) => Status::Joining(thread),
            None => Status::Ready,
        }
    }

    /// Begins turns until one can go on. A new thread may stand at its first step already, and then
    /// its turn is over at once.
    #[inline(never)]
    fn find_next_turn(&mut self, processor: &mut Processor) {
        while self.begin_next_turn(processor) && self.is_turn_over(processor) {}
    }

    /// Ends the turn, and returns whether another has begun.
    fn begin_next_turn(&mut self, processor: &mut Processor) -> bool {
        if self.turn.has_failed_await
            && let Some(step) = self.turn.listed_as
        {
            let thread = self.running;
            self.impasse = Some(FaultKind::ScheduleMisfit { step, thread });
            return false;
        }
        let outgoing = self.end_turn(processor);

        // A new thread first runs up to its first step. No other can tell, so that is no choice.
        if let Some(position) = self.new_thread() {
            self.give_turn(processor, position, outgoing);
            self.turn.has_stepped = true;
            self.turn.is_alone = false;
            return true;
        }
        let is_none_left = outgoing.is_none() && self.queue.is_empty();
        if is_none_left || matches!(self.chooser, Chooser::Explorer) {
            self.is_between_turns = true;
            return false;
        }
        self.begin_chosen_turn(processor, outgoing);
        self.impasse.is_none()
    }

    /// Returns the status of the running thread, unless it has ended.
    fn end_turn(&mut self, processor: &mut Processor) -> Option<Status> {
        if self.turn.has_failed_await {
            return Some(Status::Awaiting(self.epoch));
        }
        self.epoch += 1;
        if processor.is_finished() {
            self.end_thread(processor);
            return None;
        }
        Some(self.running_status(processor))
    }

    /// Keeps the running thread's result, clears its stack, and wakes those that wait for it.
    fn end_thread(&mut self, processor: &mut Processor) {
        if let Some(result) = processor.stack().last()
            && !result.is_zero()
        {
            self.results.insert(self.running, result.clone());
            // A kept result counts against the RAM, so that there cannot be any number of them.
            processor.parked_cells += 1;
        }
        let stack_start = processor.stack_start();
        processor.cells[stack_start..processor.top].fill(Value::default());
        processor.top = stack_start;
        self.atomic_depth = 0;
        for parked in &mut self.queue {
            if parked.status == Status::Joining(self.running) {
                parked.status = Status::Ready;
            }
        }
    }

    /// The position in the queue of a thread that has not run yet, and may now.
    fn new_thread(&self) -> Option<usize> {
        if self.atomic_depth > 0 {
            return None;
        }
        self.queue
            .iter()
            .position(|parked| parked.status == Status::New)
    }

    /// Gives the turn to the chooser's thread, or notes why no thread can have it.
    fn begin_chosen_turn(&mut self, processor: &mut Processor, outgoing: Option<Status>) {
        // The running thread is a candidate too, so a placeholder for it is put in the queue while
        // the choice is made.
        if let Some(status) = outgoing {
            self.queue.push_back(Parked {
                number: self.running,
                status,
                ..Parked::default()
            });
        }
        let choice = self.choose();
        let position = match choice {
            Choice::Thread { position, .. } => position,
            // The fault is shown in the thread with the lowest number.
            Choice::Misfit(_) | Choice::Deadlock => self.lowest_numbered(),
        };
        if outgoing.is_some() {
            self.queue.pop_back();
        }
        self.give_turn(processor, position, outgoing);
        match choice {
            Choice::Thread { listed_as, .. } => self.turn.listed_as = listed_as,
            Choice::Deadlock => self.impasse = Some(self.deadlock(processor)),
            Choice::Misfit(ListedStep { number, thread }) => {
                let step = number;
                self.impasse = Some(FaultKind::ScheduleMisfit { step, thread });
            }
        }
    }

    /// Chooses among the threads in the queue.
    fn choose(&mut self) -> Choice {
        let mut movers = self.queue.iter().filter(|parked| !parked.is_joining());
        let has_choice = movers.nth(1).is_some();
        if has_choice && let Some(step) = self.chooser.next_listed() {
            return self.choose_listed(step);
        }
        let mut ready =
            (0..self.queue.len()).filter(|&position| self.queue[position].is_ready_in(self.epoch));
        let mut picked = 0;
        if has_choice {
            picked = self.chooser.pick(|| ready.clone().count());
        }
        match ready.nth(picked) {
            Some(position) => Choice::Thread {
                position,
                listed_as: None,
            },
            None => Choice::Deadlock,
        }
    }

    fn choose_listed(&self, step: ListedStep) -> Choice {
        match self.position_of(step.thread) {
            Some(position) if !self.queue[position].is_joining() => Choice::Thread {
                position,
                listed_as: Some(step.number),
            },
            _ => Choice::Misfit(step),
        }
    }

    pub(super) fn position_of(&self, thread: usize) -> Option<usize> {
        self.queue.iter().position(|parked| parked.number == thread)
    }

    fn lowest_numbered(&self) -> usize {
        (0..self.queue.len())
            .min_by_key(|&position| self.queue[position].number)
            .unwrap_or(0)
    }

    /// Gives the turn to the thread at this position in the queue or, past its end, to the running
    /// one again. A thread that leaves the processor is parked as `outgoing`, unless it has ended.
    pub(super) fn give_turn(
        &mut self,
        processor: &mut Processor,
        position: usize,
        outgoing: Option<Status>,
    ) {
        if let Some(mut parked) = self.queue.remove(position) {
            parked.exchange_with(processor);
            std::mem::swap(&mut self.running, &mut parked.number);
            if let Some(status) = outgoing {
                parked.status = status;
                self.queue.push_back(parked);
            }
        }
        self.begin_turn(processor);
        self.turn.is_alone = self.unloaded.is_empty() && self.queue.iter().all(Parked::is_joining);
    }

    #[cold]
    fn deadlock(&self, processor: &Processor) -> FaultKind {
        let threads = self.thread_views(processor);
        let places = threads.iter().map(|thread| (thread.number, thread.address));
        FaultKind::Deadlock(places.collect())
    }
}
