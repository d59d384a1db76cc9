//! The contract between the machine and a tuned engine in another crate. Not a stable interface.
//!
//! The *step engine* is the plain interpreter, and a *tuned* engine is any other. It is faster
//! because it assumes things, chiefly that integers are *small*, of 63 bits, and not *big*. It
//! gives the machine back wherever an assumption may be false. It reaches the machine through a
//! [`Handle`], and takes each stretch of the run in the same way:
//!
//! 1. It chooses its code by the [profile](Handle::profile), which says where big integers have been.
//! 2. It [reserves](Handle::reserve) cells, and works on them as bare [words](Handle::words).
//! 3. It stops before anything new: a fault, a limit, a trap, or a big integer in a small place.
//! 4. It leaves the cells as the step engine would have, and [resumes](Handle::resume) the machine.
//! 5. It has the step engine [execute](Handle::step_profiled) what it could not.
//!
//! So only the step engine raises a fault, and only the step engine adds to the profile.
//!
//! An engine knows nothing of threads. It runs a [view](Handle::view) of the module with a *trap*, a
//! `HALT`, wherever the scheduler has a say. To the engine, a trap is one more fault to hand back.

#![allow(unsafe_code)]

use std::io::Write;
use std::ops::{Deref, Range};

use comm_isa::Verified;

use crate::run::NO_PAUSE;
use crate::{Fault, FaultKind, Machine};

pub use crate::arithmetic::Operation;
pub use crate::big::cells::{self, Allowance};
pub use crate::big::divide_two_limbs;
pub use crate::big::heap::references::release;
pub use crate::big::heap::{LIMBS_OFFSET, REFERENCES_OFFSET, SIZE_OFFSET, live_bytes};
pub use crate::fast::Divisor;
pub use crate::profile::{Kinds, Place, Profile, routine_number};
pub use crate::view::View;
pub use crate::word::Word;

/// Runs the present thread until it ends, or until a method of the handle fails.
pub type TunedEngine<'e> = &'e mut dyn FnMut(&mut Handle<'_>, &mut dyn Write) -> Result<(), Fault>;

/// A machine that is lent to a tuned engine.
///
/// It dereferences to the [`Machine`], so an engine may look at all that any user may.
#[derive(Debug)]
pub struct Handle<'m> {
    machine: &'m mut Machine,
}

impl Deref for Handle<'_> {
    type Target = Machine;

    #[inline]
    fn deref(&self) -> &Machine {
        self.machine
    }
}

impl<'m> Handle<'m> {
    /// Borrows the machine.
    pub fn new(machine: &'m mut Machine) -> Self {
        Self { machine }
    }

    /// The same handle for a shorter time, so that a struct can hold it.
    #[inline]
    pub fn reborrow(&mut self) -> Handle<'_> {
        Handle::new(self.machine)
    }

    /// Runs to the end, on `engine` wherever no thread needs the scheduler. Only within `engine`
    /// are the traps in place, so only there may the methods below run anything.
    pub fn run_on(&mut self, engine: TunedEngine<'_>, output: &mut dyn Write) -> Result<(), Fault> {
        self.machine.run_tuned(
            NO_PAUSE,
            &mut |machine, output| engine(&mut Handle::new(machine), output),
            output,
        )
    }

    // What an engine may know.

    /// Whether a tuned engine may run this machine. It may not if the limit on bits forbids some
    /// small integers, or if a debugger has edited the machine.
    pub fn allows_fast_engines(&self) -> bool {
        self.machine.processor.allows_fast_engines()
    }

    /// Which copy of the module is to be run. The copies have different traps, so an engine keeps
    /// separate code for each.
    pub fn view(&self) -> View {
        self.machine.processor.views.current
    }

    /// That copy, with its traps.
    pub fn viewed_module(&self) -> &Verified {
        self.machine.processor.views.module()
    }

    /// The word of the module's constant `number`, which lives as long as the machine.
    /// `None` if it is past the limit on integer size, so that pushing it is a fault.
    pub fn constant_word(&self, number: u32) -> Option<Word> {
        self.machine.processor.constant_word(number)
    }

    /// The index of the first cell of the running routine's frame.
    #[inline]
    pub fn frame_start(&self) -> usize {
        self.machine.processor.frame
    }

    /// The steps that the engine may take before it must give the machine back.
    #[inline]
    pub fn steps_left(&self) -> u64 {
        self.machine.processor.steps_left()
    }

    /// What has been seen of this run.
    #[inline]
    pub fn profile(&self) -> &Profile {
        &self.machine.processor.profile
    }

    /// Makes the profile true of all variables. An engine calls this before it relies on it.
    #[inline]
    pub fn update_profile(&mut self) {
        self.machine.processor.update_profile();
    }

    // What it may leave to the other engines.

    /// Executes one instruction of a run that has not ended, and adds it to the profile.
    /// At a trap it executes nothing, and fails.
    #[inline]
    pub fn step_profiled(&mut self, output: &mut dyn Write) -> Result<(), Fault> {
        self.machine.processor.step_profiled(output)
    }

    /// Runs the present thread on the fast engine until it ends, traps, or has passed the step `pause`.
    pub fn run_turn_fast(&mut self, pause: u64, output: &mut dyn Write) -> Result<(), Fault> {
        self.machine.run_thread_fast(pause, output)
    }

    // What it may do by itself.

    /// Makes sure that the first `cells` cells exist.
    #[inline]
    pub fn reserve(&mut self, cells: usize) -> Result<(), FaultKind> {
        self.machine.processor.reserve(cells)
    }

    /// The cells as tagged words, valid until the RAM next grows.
    #[inline]
    pub fn words(&mut self) -> Range<*mut Word> {
        self.machine.processor.words()
    }

    /// Prints an integer, and returns whether it could. If not, the engine must stop before its
    /// `PRINT`, and the step engine reports the cause.
    ///
    /// # Safety
    /// The word must be a small integer, or a live big one.
    #[inline]
    pub unsafe fn print_word(&mut self, word: Word, output: &mut dyn Write) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.machine.processor.print_word(word, output) }
    }

    /// Gives the machine back, after `steps` instructions on its [words](Self::words).
    ///
    /// # Safety
    /// The cells in use must be as the step engine would have left them at `address` in the frame
    /// that starts at `frame`, and all cells above them must be small integers. The profile
    /// must still be true of the variables.
    #[inline]
    pub unsafe fn resume(&mut self, address: usize, frame: usize, steps: u64) {
        // SAFETY: the caller's promise.
        unsafe { self.machine.processor.resume(address, frame, steps) }
    }
}
