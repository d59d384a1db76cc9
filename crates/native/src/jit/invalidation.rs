//! Decides when compiled code is thrown away, and what the next code learns from that.
//!
//! A *unit* is the machine code for a *region*, a loop or a procedure. It is fitted to the
//! *profile*, the sizes of integer that the run has met, and *specialised* to the values that its
//! variables had. A *guard* is a check that leaves the code if it fails, and is *speculative* if it
//! checks only a guess of the compiler's. A *wide* variable is kept in two registers, and a *boxed*
//! one in memory.
//!
//! | What happened | The next code |
//! | --- | --- |
//! | the profile has seen a big integer that the code assumes away | is built from the new profile |
//! | a speculative guard keeps failing | goes without that speculation |
//! | a wide variable did not fit on entry | boxes that variable |
//! | another variable or an array was out of its range on entry | is specialised less |
//!
//! An ordinary guard's exit is no reason. If it shows something new, the profile says so.

use comm_vm::tier::Handle;

use crate::construct::{DeoptHistory, Expectation, Specialization};
use crate::ssa::Speculation;
use crate::unit::{Exit, Refusal, Unit};

/// Speculative guards may fail this often before the region is compiled again, as once may be chance.
const MOST_FAILED_SPECULATIONS: u32 = 3;

/// How often a region is compiled for the very values that its variables have. Such code can be
/// entered only once.
const MOST_SINGLE_USES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Keep,
    Discard,
}

/// A compiled region, and its record so far.
pub(super) struct CachedUnit {
    pub unit: Unit,
    specialization: Specialization,
    /// [`Profile::changes`](comm_vm::tier::Profile::changes) when the unit's assumptions last held.
    checked_at: u64,
    failed_speculations: u32,
}

impl CachedUnit {
    /// The unit has just been compiled for this machine.
    pub fn new(unit: Unit, specialization: Specialization, machine: &Handle<'_>) -> Self {
        Self {
            unit,
            specialization,
            checked_at: machine.profile().changes(),
            failed_speculations: 0,
        }
    }

    /// Brings the profile up to date, and checks the assumptions if it has changed.
    pub fn assumptions_hold(&mut self, machine: &mut Handle<'_>) -> bool {
        machine.update_profile();
        let profile = machine.profile();
        if profile.changes() == self.checked_at {
            return true;
        }
        self.checked_at = profile.changes();
        self.unit.assumptions.hold_in(profile)
    }

    /// Judges the code after it has run.
    pub fn after_exit(&mut self, exit: Exit, history: &mut DeoptHistory) -> Fate {
        if let Some(speculation) = exit.speculation {
            return self.after_failure(speculation, history);
        }
        if !self.is_single_use() {
            return Fate::Keep;
        }
        if history.compilations >= MOST_SINGLE_USES {
            history.specialization = Specialization::Ranges;
        }
        Fate::Discard
    }

    fn after_failure(&mut self, speculation: Speculation, history: &mut DeoptHistory) -> Fate {
        self.failed_speculations += 1;
        if self.failed_speculations < MOST_FAILED_SPECULATIONS && !self.is_single_use() {
            return Fate::Keep;
        }
        history.failed_speculations.insert(speculation);
        Fate::Discard
    }

    /// Judges the code after it has refused to run.
    pub fn after_refusal(&self, refusal: Refusal, history: &mut DeoptHistory) -> Fate {
        match refusal {
            Refusal::Limit => Fate::Keep,
            Refusal::Cell(guard) if matches!(guard.expectation, Expectation::Wide { .. }) => {
                history.boxed.insert(guard.cell);
                Fate::Discard
            }
            Refusal::Cell(_) | Refusal::Array => {
                history.specialization = self.specialization.weakened();
                if self.specialization == Specialization::Generic {
                    // New code would be no different.
                    Fate::Keep
                } else {
                    Fate::Discard
                }
            }
        }
    }

    /// Code for the very values that the variables had is of no use once it has changed them.
    fn is_single_use(&self) -> bool {
        self.specialization == Specialization::Constants
    }
}
