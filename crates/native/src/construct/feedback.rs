//! Questions about the run so far. Code is right only for as long as their answers stay the same.

use std::collections::{BTreeSet, HashMap, HashSet};

use comm_isa::Variable;
use comm_vm::tier::{Kinds, Place, Profile};
use comm_vm::{Machine, Value};

use super::DeoptHistory;
use crate::branches::BranchProfile;
use crate::ssa::Speculation;

/// After this many compilations, a region no longer expects a big variable to be small at some sites.
const OPTIMISTIC_COMPILATIONS: usize = 4;

/// The kinds of integer that code expects never to meet, each with its place.
#[derive(Default)]
pub(crate) struct Assumptions(HashSet<(Place, Kinds)>);

impl Assumptions {
    pub fn hold_in(&self, profile: &Profile) -> bool {
        self.0
            .iter()
            .all(|&(place, kinds)| !profile.has_seen(place, kinds))
    }
}

pub(super) struct Feedback<'m> {
    pub machine: &'m Machine,
    pub branches: &'m BranchProfile,
    pub failed_speculations: BTreeSet<Speculation>,
    assumptions: Assumptions,
    is_optimistic: bool,
    unset: HashMap<u32, bool>,
}

impl<'m> Feedback<'m> {
    pub fn new(machine: &'m Machine, branches: &'m BranchProfile, history: &DeoptHistory) -> Self {
        let is_optimistic = history.compilations < OPTIMISTIC_COMPILATIONS;
        Self {
            machine,
            branches,
            failed_speculations: history.failed_speculations.clone(),
            assumptions: Assumptions::default(),
            is_optimistic,
            unset: HashMap::new(),
        }
    }

    pub fn into_assumptions(self) -> Assumptions {
        self.assumptions
    }

    /// Whether the place has held none of these kinds. If so, the code may rely on that.
    fn assume_none(&mut self, place: Place, kinds: Kinds) -> bool {
        let has_none = !self.machine.profile().has_seen(place, kinds);
        if has_none {
            self.assumptions.0.insert((place, kinds));
        }
        has_none
    }

    fn has_seen_any(&self, place: Place) -> bool {
        self.machine.profile().has_seen(place, Kinds::ANY)
    }

    pub fn is_small(&mut self, place: Place) -> bool {
        self.assume_none(place, Kinds::BIG)
    }

    /// Whether it has held something, and nothing that two words without a sign cannot.
    pub fn fits_two_words(&mut self, place: Place) -> bool {
        self.has_seen_any(place) && self.assume_none(place, Kinds::NOT_WIDE)
    }

    /// Whether an instruction that could give a big integer has been seen to give only small ones.
    pub fn has_stayed_small(&mut self, address: usize) -> bool {
        self.is_optimistic
            && self.has_seen_any(Place::Site(address))
            && self.is_small(Place::Site(address))
    }

    /// Whether a cell of the variable is unset now. One that is set stays so.
    pub fn may_be_unset(&mut self, place: Place) -> bool {
        let Place::Variable { routine: 0, cell } = place else {
            return false;
        };
        let global = Variable::owning(&self.machine.module().globals, cell);
        let Some(global) = global.filter(|global| global.initial.is_none()) else {
            return false;
        };
        let cells = &self.machine.cells()[cell as usize..global.end() as usize];
        *self
            .unset
            .entry(cell)
            .or_insert_with(|| cells.iter().any(Value::is_unset))
    }
}
