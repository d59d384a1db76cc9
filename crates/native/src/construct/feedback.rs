//! Type feedback: the questions that the graph builder asks about the run so far.
//!
//! The machine's *profile* records the kinds of integer seen at each *place*: a variable, say, or a
//! *site*, which is the result of one instruction. An integer is *small* if it fits 63 bits, and
//! otherwise *big*. The *tag*, a word's lowest bit, tells which.
//!
//! Asked whether `x` has always been small, [`Feedback`] looks in the machine's profile. If it
//! says yes, the builder leaves out every test of `x`'s tag, so the answer is noted as an
//! *assumption*. The code may be entered only for as long as all its assumptions hold.

use std::collections::{BTreeSet, HashMap, HashSet};

use comm_isa::Variable;
use comm_vm::Value;
use comm_vm::tier::{Handle, Kinds, Place, Profile};

use super::history::DeoptHistory;
use crate::branches::BranchProfile;
use crate::regions::MAIN;
use crate::ssa::Speculation;

/// After this many compilations of the same code, an instruction that could give a big integer is
/// no longer expected to give only small ones. Otherwise each could cost a compilation, as they
/// turn big one by one.
const OPTIMISTIC_COMPILATIONS: usize = 4;

/// The kinds of integer that code expects never to meet, each with its place.
#[derive(Default)]
pub(crate) struct Assumptions {
    never_seen: HashSet<(Place, Kinds)>,
}

impl Assumptions {
    pub fn hold_in(&self, profile: &Profile) -> bool {
        self.never_seen
            .iter()
            .all(|&(place, kinds)| !profile.has_seen(place, kinds))
    }
}

pub(super) struct Feedback<'m> {
    pub machine: &'m Handle<'m>,
    pub branches: &'m BranchProfile,
    pub failed_speculations: BTreeSet<Speculation>,
    assumptions: Assumptions,
    is_optimistic: bool,
    /// The answers of [`Self::may_be_unset`] by first cell, as each takes a scan of the variable.
    has_unset_cell: HashMap<u32, bool>,
}

impl<'m> Feedback<'m> {
    pub fn new(
        machine: &'m Handle<'m>,
        branches: &'m BranchProfile,
        history: &DeoptHistory,
    ) -> Self {
        Self {
            machine,
            branches,
            failed_speculations: history.failed_speculations.clone(),
            assumptions: Assumptions::default(),
            is_optimistic: history.compilations < OPTIMISTIC_COMPILATIONS,
            has_unset_cell: HashMap::new(),
        }
    }

    pub fn into_assumptions(self) -> Assumptions {
        self.assumptions
    }

    /// Whether the place has held none of these kinds. If so, the code may rely on that.
    fn assume_none(&mut self, place: Place, kinds: Kinds) -> bool {
        let has_none = !self.machine.profile().has_seen(place, kinds);
        if has_none {
            self.assumptions.never_seen.insert((place, kinds));
        }
        has_none
    }

    fn has_seen_any(&self, place: Place) -> bool {
        self.machine.profile().has_seen(place, Kinds::ANY)
    }

    /// Whether the place has never held a big integer.
    pub fn is_small(&mut self, place: Place) -> bool {
        self.assume_none(place, Kinds::BIG)
    }

    /// [`Self::is_small`] for the variable, or the array, that begins at this cell of a routine's frame.
    pub fn is_small_variable(&mut self, routine: usize, cell: u32) -> bool {
        self.is_small(Place::Variable { routine, cell })
    }

    /// Whether the place has held something, and only integers from 0 to 2^128 - 1.
    pub fn fits_two_words(&mut self, place: Place) -> bool {
        self.has_seen_any(place) && self.assume_none(place, Kinds::NOT_WIDE)
    }

    /// Whether an instruction that could give a big integer has been seen to give only small ones.
    pub fn has_stayed_small(&mut self, address: usize) -> bool {
        let site = Place::Site(address);
        self.is_optimistic && self.has_seen_any(site) && self.is_small(site)
    }

    /// Whether a cell of the variable is unset now. One that is set stays so, and only a global starts unset.
    pub fn may_be_unset(&mut self, place: Place) -> bool {
        let Place::Variable {
            routine: MAIN,
            cell,
        } = place
        else {
            return false;
        };
        let Some(global) = Variable::owning(&self.machine.module().globals, cell) else {
            return false;
        };
        if global.initial.is_some() {
            return false;
        }
        let cells = &self.machine.cells()[cell as usize..global.end() as usize];
        let answer = self.has_unset_cell.entry(cell);
        *answer.or_insert_with(|| cells.iter().any(Value::is_unset))
    }
}
