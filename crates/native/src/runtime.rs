//! What machine code and its *host*, the Rust program around it, tell each other, and the functions
//! that the code calls for what is too long to do in line.
//!
//! A *word* is an integer of 63 bits, or a pointer to a *big* one, which is made of 64-bit *limbs*
//! and counts its references. A *cell* is a word of the machine's memory. The unsafe functions
//! trust the code to pass its own [`Exchange`], cells that own their values, and words that are
//! *live*: not yet freed.

#![allow(unsafe_code)]

use std::io::Write;
use std::ptr::null_mut;

use comm_vm::tier::{Allowance, Handle, Word, cells, divide_two_limbs};

use crate::construct::MOST_REGISTERS;
use crate::regions::DEEPEST_STACK;

/// The most limbs in a *wide* integer, one that machine code keeps in two registers.
pub(crate) const WIDE_LIMBS: usize = 2;

/// One for each position on the operand stack.
const SCRATCH_CELLS: usize = DEEPEST_STACK as usize + 1;

/// The memory that both sides read and write. Machine code holds its address as a constant.
#[repr(C)]
pub(crate) struct Exchange {
    /// The machine's first cell.
    pub ram: *mut Word,
    /// The frame in which the code starts, and then the one in which it has stopped.
    pub frame: *mut Word,
    /// No frame past this cell may make a call.
    pub limit: *mut Word,
    /// The steps that may still be taken.
    pub fuel: i64,
    /// What the procedure that the host entered has returned. Until then, a wide division puts the
    /// bare bits of its high word here.
    pub result: Word,
    /// How large big integers may grow before the interpreter must take over, to look at the run's
    /// limits.
    pub allowance: Allowance,
    /// Points to the [`Host`] of the current entry.
    pub host: *mut (),
    /// The low and the high word of each wide variable.
    pub wide: [[u64; WIDE_LIMBS]; MOST_REGISTERS],
    /// These own the big integers that a statement makes on its way.
    pub scratch: [Word; SCRATCH_CELLS],
}

impl Default for Exchange {
    fn default() -> Self {
        Self {
            ram: null_mut(),
            frame: null_mut(),
            limit: null_mut(),
            fuel: 0,
            result: Word::ZERO,
            allowance: Allowance::UNLIMITED,
            host: null_mut(),
            wide: [[0; WIDE_LIMBS]; MOST_REGISTERS],
            scratch: [Word::ZERO; SCRATCH_CELLS],
        }
    }
}

/// What printing needs.
pub(crate) struct Host<'a> {
    pub machine: Handle<'a>,
    pub output: &'a mut dyn Write,
}

/// Returns whether the output took the line.
pub(crate) unsafe extern "C" fn print(exchange: *const Exchange, word: Word) -> bool {
    // SAFETY: code runs only inside `Unit::call`, which keeps the host alive and does not touch it.
    unsafe {
        let host = &mut *(*exchange).host.cast::<Host<'_>>();
        host.machine.print_word(word, host.output)
    }
}

pub(crate) unsafe extern "C" fn release(word: Word) {
    // SAFETY: the code gives up a reference that it owns.
    unsafe { comm_vm::tier::release(word) }
}

pub(crate) unsafe extern "C" fn free_array(first: *mut Word, length: usize) {
    for index in 0..length {
        // SAFETY: these are the cells of an array whose frame is being dropped.
        unsafe { cells::assign(first.add(index), Word::ZERO) };
    }
}

pub(crate) unsafe extern "C" fn fill(first: *mut Word, length: usize, word: Word) {
    // SAFETY: the code has checked that these are cells of one array, and they hold nothing big.
    let cells = unsafe { std::slice::from_raw_parts_mut(first, length) };
    // With a constant 0 this is a call of `memset`, which has the processor's quickest way.
    if word.is_zero() {
        cells.fill(Word::ZERO);
    } else {
        cells.fill(word);
    }
}

/// -1, 0 or 1, as `x` is less than, equal to or greater than `y`.
pub(crate) unsafe extern "C" fn order(x: Word, y: Word) -> Word {
    // SAFETY: both are live.
    let ordering = unsafe { cells::compare(x, y) };
    Word::tag(ordering as i64)
}

/// Returns whether the allowance let it assign the integer.
pub(crate) unsafe extern "C" fn assign_wide(
    cell: *mut Word,
    low: u64,
    high: u64,
    allowance: &Allowance,
) -> bool {
    let is_negative = false;
    // SAFETY: the cell owns its value.
    unsafe { cells::assign_two_limbs(cell, joined([low, high]), is_negative, allowance) }
}

/// Returns the low word of the quotient, and writes the high one. The divisor is not 0.
pub(crate) extern "C" fn divide_wide(
    x_low: u64,
    x_high: u64,
    y_low: u64,
    y_high: u64,
    high: &mut u64,
) -> u64 {
    if y_high != 0 {
        *high = 0;
        return (joined([x_low, x_high]) / joined([y_low, y_high])) as u64;
    }
    // Long division by one digit. The high word often needs no divide.
    let mut carried = x_high;
    *high = 0;
    if x_high >= y_low {
        *high = x_high / y_low;
        carried = x_high % y_low;
    }
    let (quotient, _) = divide_two_limbs(carried, x_low, y_low);
    quotient
}

/// Returns the low word of the remainder, and writes the high one. The divisor is not 0.
pub(crate) extern "C" fn remainder_wide(
    x_low: u64,
    x_high: u64,
    y_low: u64,
    y_high: u64,
    high: &mut u64,
) -> u64 {
    if y_high != 0 {
        let remainder = joined([x_low, x_high]) % joined([y_low, y_high]);
        let [remainder_low, remainder_high] = halves(remainder);
        *high = remainder_high;
        return remainder_low;
    }
    *high = 0;
    let mut carried = x_high;
    if x_high >= y_low {
        carried = x_high % y_low;
    }
    let (_, remainder) = divide_two_limbs(carried, x_low, y_low);
    remainder
}

fn joined([low, high]: [u64; WIDE_LIMBS]) -> u128 {
    u128::from(high) << u64::BITS | u128::from(low)
}

/// The low word and the high one.
pub(crate) fn halves(integer: u128) -> [u64; WIDE_LIMBS] {
    [integer as u64, (integer >> u64::BITS) as u64]
}
