//! Type feedback: how large the integers in each place have been.
//!
//! The tuned engines choose their code from it. They leave to the step engine whatever would make
//! it untrue, and that step is recorded here. So a variable that the profile calls small holds no
//! big integer, in any frame. What it says beyond that is a sample.

use comm_isa::{Instruction, Verified};

use crate::Value;

/// Something that holds or gives integers. Routine 0 is the main program.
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
        use Instruction::*;
        match instruction {
            Get(cell) | Read(cell) | Set(cell) | GetElement(cell, _) | SetElement(cell, _) => {
                Some(Self::Variable { routine: 0, cell })
            }
            GetLocal(cell)
            | SetLocal(cell)
            | GetLocalElement(cell, _)
            | SetLocalElement(cell, _) => Some(Self::Variable { routine, cell }),
            _ => None,
        }
    }

    /// The table that holds it, and its index there.
    fn position(self) -> (usize, usize) {
        match self {
            Self::Site(address) => (0, address),
            Self::Operands(routine) => (1, routine),
            Self::Result(routine) => (2, routine),
            Self::Variable { routine, cell } => (3 + routine, cell as usize),
        }
    }
}

/// A set of kinds of integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    /// Every integer.
    pub const ANY: Self = Self(0b1111);
    /// Those that do not fit 63 bits.
    pub const BIG: Self = Self(0b1100);
    /// Those that do not fit two words without a sign.
    pub const NOT_WIDE: Self = Self(0b1010);

    pub(crate) fn of(value: &Value) -> Self {
        Self(match value.small() {
            Some(0..) => 0b0001,
            Some(_) => 0b0010,
            None if value.is_unset() => 0,
            None if value.two_words().is_some() => 0b0100,
            None => 0b1000,
        })
    }
}

/// The kinds of integer that each place has been seen to hold.
#[derive(Debug, Default)]
pub struct Profile {
    tables: Vec<Vec<Kinds>>,
    changes: u64,
    /// The places, sites aside, that have held a big integer.
    big_places: u64,
    /// If not, cells may have been changed without a record.
    pub(crate) is_current: bool,
}

impl Profile {
    /// Whether the place has held an integer of any of these kinds.
    pub fn has_seen(&self, place: Place, kinds: Kinds) -> bool {
        let (table, index) = place.position();
        self.tables
            .get(table)
            .and_then(|table| table.get(index))
            .is_some_and(|seen| seen.0 & kinds.0 != 0)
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
        let (table, index) = place.position();
        if self.tables.len() <= table {
            self.tables.resize_with(table + 1, Vec::new);
        }
        let table = &mut self.tables[table];
        if table.len() <= index {
            table.resize(index + 1, Kinds::default());
        }
        let before = table[index];
        table[index].0 |= kinds.0;
        self.changes += u64::from(table[index] != before);
        let has_become_big = before.0 & Kinds::BIG.0 == 0 && kinds.0 & Kinds::BIG.0 != 0;
        self.big_places += u64::from(has_become_big && !matches!(place, Place::Site(_)));
    }
}

/// The number of the routine that holds `address`.
pub fn routine_number(module: &Verified, address: usize) -> usize {
    module
        .routine_at(address)
        .procedure
        .map_or(0, |procedure| procedure + 1)
}
