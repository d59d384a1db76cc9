//! Packs *cells*, the values of variables and stacks, into bytes. The search of all thread
//! interleavings stores millions of states, and `parts.rs` calls this to keep them small.
//!
//! Most cells hold 0 or something near it. A cell, or a whole run of zeros, is one *varint*: a
//! number that takes fewer bytes the smaller it is. Its low two bits are a tag that says what the
//! rest is. The cells `0 0 0 -1 ?`, of which the last is unset, become three bytes: (3, `ZEROS`),
//! (1, `SHORT`) and (0, `UNSET`).

use comm_isa::{Integer, varint};

use super::store::{Full, Id, Store};
use crate::Value;

const TAG_BITS: u32 = 2;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;

/// An integer of 32 bits, in zigzag form: 0, -1, 1, -2, … are written as 0, 1, 2, 3, ….
const SHORT: u64 = 0;
/// This many cells that hold 0.
const ZEROS: u64 = 1;
/// Any other integer, by its id in the codec's store.
const LONG: u64 = 2;
const UNSET: u64 = 3;

/// Writes and reads cells. It stores each long integer once.
pub(super) struct CellCodec {
    long_integers: Store,
}

impl CellCodec {
    pub fn new() -> Self {
        Self {
            long_integers: Store::new(),
        }
    }

    pub fn memory(&self) -> usize {
        self.long_integers.memory()
    }

    pub fn write(&mut self, bytes: &mut Vec<u8>, cells: &[Value]) -> Result<(), Full> {
        for run in cells.chunk_by(|x, y| x.is_zero() && y.is_zero()) {
            varint::write(bytes, self.number_of(run)?);
        }
        Ok(())
    }

    /// The number that stands for one cell, or for one run of zeros.
    #[inline(always)]
    fn number_of(&mut self, run: &[Value]) -> Result<u64, Full> {
        let value = &run[0];
        if value.is_zero() {
            return Ok(tagged(run.len() as u64, ZEROS));
        }
        if let Some(small) = value.small()
            && i32::try_from(small).is_ok()
        {
            return Ok(tagged(varint::zigzag(small), SHORT));
        }
        let Some(integer) = value.integer() else {
            return Ok(tagged(0, UNSET));
        };
        let id = self.long_integers.intern(&integer.to_le_bytes())?;
        Ok(tagged(id.into(), LONG))
    }

    /// Reads one cell, or one run of zeros, onto the end of `cells`.
    pub fn read_run(&self, bytes: &mut &[u8], cells: &mut Vec<Value>) {
        let number = varint::read(bytes);
        let payload = number >> TAG_BITS;
        match number & TAG_MASK {
            SHORT => cells.push(Value::wrapping(varint::unzigzag(payload))),
            ZEROS => cells.resize_with(cells.len() + payload as usize, Value::default),
            LONG => {
                let stored = self.long_integers.get(payload as Id);
                cells.push(Integer::from_le_bytes(stored).into());
            }
            _ => cells.push(Value::UNSET),
        }
    }
}

#[inline]
fn tagged(payload: u64, tag: u64) -> u64 {
    payload << TAG_BITS | tag
}
