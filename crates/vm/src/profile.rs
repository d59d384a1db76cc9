//! Type feedback: how large the integers in each place have been.
//!
//! A *small* integer fits 63 bits, and any other is *big* and needs slower code. The *tuned*
//! engines, the fast one and machine code, choose their code from this profile. Whatever would make
//! it untrue they leave to the *step engine*, the plain interpreter, whose steps `profiling.rs`
//! records here. So a variable that the profile calls small holds no big integer, in any call. What
//! it says beyond that is only a sample.
//!
//! Say that a loop doubles `p`. For 61 rounds its code takes `p` to be small. The next product
//! overflows, so the step engine takes over, stores a big integer in `p`, and records that. From
//! then on the loop gets code for big integers at `p`, and its counter still gets none.

use comm_isa::{Instruction, Verified};

use crate::Value;

/// The number of the main program among the routines. The procedures follow it.
pub(crate) const MAIN_ROUTINE: usize = 0;

/// Something that holds or gives integers. A *routine* is the main program, which has the number 0,
/// or a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The variable, or the whole array, that begins at `cell` of the routine's frame.
    Variable {
        /// The routine's number.
        routine: usize,
        /// Its first cell.
        cell: u32,
    },
    /// What the routine keeps on the stack across a jump, an assignment or a call.
    Operands(usize),
    /// What the routine returns.
    Result(usize),
    /// What the instruction at this address pushes.
    Site(usize),
}

impl Place {
    /// The variable or array that an instruction of `routine` reads or writes.
    pub fn named_by(instruction: Instruction, routine: usize) -> Option<Self> {
        if let Some(cell) = instruction.global() {
            return Some(Self::Variable {
                routine: MAIN_ROUTINE,
                cell,
            });
        }
        let cell = instruction.local()?;
        Some(Self::Variable { routine, cell })
    }
}

/// A set of kinds of integer, with a bit for each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    const NONE: Self = Self(0);
    /// Small, and 0 or more.
    const NATURAL: Self = Self(0b0001);
    /// Small, and below 0.
    const NEGATIVE: Self = Self(0b0010);
    /// Big, positive and below 2^128.
    const WIDE: Self = Self(0b0100);
    /// Any other big integer.
    const HUGE: Self = Self(0b1000);

    /// Every integer.
    pub const ANY: Self = Self::NATURAL.union(Self::NEGATIVE).union(Self::BIG);
    /// Those that do not fit 63 bits.
    pub const BIG: Self = Self::WIDE.union(Self::HUGE);
    /// Those outside the range from 0 to 2^128 - 1.
    pub const NOT_WIDE: Self = Self::NEGATIVE.union(Self::HUGE);

    pub(crate) fn of(value: &Value) -> Self {
        match value.small() {
            Some(0..) => Self::NATURAL,
            Some(_) => Self::NEGATIVE,
            None if value.is_unset() => Self::NONE,
            None if value.two_words().is_some() => Self::WIDE,
            None => Self::HUGE,
        }
    }

    const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// The kinds of integer that each place has been seen to hold.
///
/// Each table grows as places are recorded, and a place past its end has seen nothing.
#[derive(Debug, Default)]
pub struct Profile {
    /// By address.
    sites: Vec<Kinds>,
    /// By routine.
    operands: Vec<Kinds>,
    /// By routine.
    results: Vec<Kinds>,
    /// By routine, and then by cell.
    variables: Vec<Vec<Kinds>>,
    changes: u64,
    /// How many places, other than sites, have held a big integer.
    big_places: u64,
    /// Whether every write to a variable has been recorded. If not, the variables must be searched
    /// for big integers before an engine relies on the profile.
    pub(crate) is_current: bool,
}

impl Profile {
    /// Whether the place has held an integer of any of these kinds.
    pub fn has_seen(&self, place: Place, kinds: Kinds) -> bool {
        self.seen(place).is_some_and(|seen| seen.intersects(kinds))
    }

    /// A count that rises whenever the profile learns something.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    pub(crate) fn big_places(&self) -> u64 {
        self.big_places
    }

    pub(crate) fn may_be_big(&self, place: Place) -> bool {
        self.has_seen(place, Kinds::BIG)
    }

    pub(crate) fn record(&mut self, place: Place, kinds: Kinds) {
        let seen = self.seen_mut(place);
        let before = *seen;
        *seen = before.union(kinds);
        if *seen != before {
            self.changes += 1;
        }
        let has_become_big = kinds.intersects(Kinds::BIG) && !before.intersects(Kinds::BIG);
        if has_become_big && !matches!(place, Place::Site(_)) {
            self.big_places += 1;
        }
    }

    fn seen(&self, place: Place) -> Option<&Kinds> {
        match place {
            Place::Site(address) => self.sites.get(address),
            Place::Operands(routine) => self.operands.get(routine),
            Place::Result(routine) => self.results.get(routine),
            Place::Variable { routine, cell } => self.variables.get(routine)?.get(cell as usize),
        }
    }

    #[inline]
    fn seen_mut(&mut self, place: Place) -> &mut Kinds {
        match place {
            Place::Site(address) => entry(&mut self.sites, address),
            Place::Operands(routine) => entry(&mut self.operands, routine),
            Place::Result(routine) => entry(&mut self.results, routine),
            Place::Variable { routine, cell } => {
                let frame = entry(&mut self.variables, routine);
                entry(frame, cell as usize)
            }
        }
    }
}

/// The table's entry at `index`, which is made if the table is too short.
#[inline]
fn entry<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}

/// The number of the routine that holds `address`.
pub fn routine_number(module: &Verified, address: usize) -> usize {
    match module.routine_at(address).procedure {
        Some(procedure) => routine_of_procedure(procedure),
        None => MAIN_ROUTINE,
    }
}

/// The number among the routines of the procedure with this number.
pub(crate) fn routine_of_procedure(procedure: usize) -> usize {
    procedure + 1
}
