//! What machine code and its host tell each other, and the functions that the code calls.

#![allow(unsafe_code)]

use std::io::Write;
use std::ptr::null_mut;

use comm_vm::Machine;
use comm_vm::tier::{Allowance, divide_two_words, words};

use crate::construct::MOST_REGISTERS;
use crate::regions::DEEPEST_STACK;

/// Machine code holds its address.
#[repr(C)]
pub(crate) struct Exchange {
    pub ram: *mut i64,
    /// The frame in which the code starts, and then the one in which it has stopped.
    pub frame: *mut i64,
    /// No frame past this cell may make a call.
    pub limit: *mut i64,
    pub fuel: i64,
    /// What the procedure that the host entered has returned, or the high word of a helper's result.
    pub result: i64,
    pub allowance: Allowance,
    /// Points to the [`Host`] of the current entry.
    pub host: *mut (),
    /// The low and the high word of each variable that is kept in two.
    pub wide: [[u64; 2]; MOST_REGISTERS],
    pub scratch: [i64; DEEPEST_STACK as usize + 1],
}

impl Default for Exchange {
    fn default() -> Self {
        Self {
            ram: null_mut(),
            frame: null_mut(),
            limit: null_mut(),
            fuel: 0,
            result: 0,
            allowance: Allowance::UNLIMITED,
            host: null_mut(),
            wide: [[0; 2]; MOST_REGISTERS],
            scratch: [0; DEEPEST_STACK as usize + 1],
        }
    }
}

pub(crate) struct Host<'a> {
    pub machine: &'a mut Machine,
    pub output: &'a mut dyn Write,
}

// Machine code passes these its own exchange, cells that own their values, and words that are live.

/// Returns whether the output took the line.
pub(crate) unsafe extern "C" fn print(exchange: *const Exchange, word: i64) -> bool {
    // SAFETY: code runs only inside `Unit::run`, which keeps the host alive and does not touch it.
    unsafe {
        let host = &mut *(*exchange).host.cast::<Host<'_>>();
        host.machine.print_word(word, host.output)
    }
}

pub(crate) unsafe extern "C" fn release(word: i64) {
    // SAFETY: the code gives up a reference that it owns.
    unsafe { comm_vm::tier::release(word) }
}

pub(crate) unsafe extern "C" fn free_array(first: *mut i64, length: usize) {
    // SAFETY: these are the cells of an array whose frame is being dropped.
    (0..length).for_each(|index| unsafe { words::assign(first.add(index), 0) });
}

pub(crate) unsafe extern "C" fn fill(first: *mut i64, length: usize, word: i64) {
    // SAFETY: the code has checked that these are cells of one array, and they hold nothing big.
    let cells = unsafe { std::slice::from_raw_parts_mut(first, length) };
    // Zeros are a call of `memset`, which has the processor's quickest way.
    if word == 0 {
        cells.fill(0)
    } else {
        cells.fill(word)
    }
}

/// The tagged word of -1, 0 or 1.
pub(crate) unsafe extern "C" fn order(x: i64, y: i64) -> i64 {
    // SAFETY: both are live.
    2 * unsafe { words::compare(x, y) } as i64
}

pub(crate) unsafe extern "C" fn assign_wide(
    cell: *mut i64,
    low: u64,
    high: u64,
    allowance: &Allowance,
) -> bool {
    // SAFETY: the cell owns its value.
    unsafe { words::assign_two_words(cell, joined([low, high]), false, allowance) }
}

/// Returns the low word of the quotient. The divisor is not 0.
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
    let rest;
    (*high, rest) = if x_high < y_low {
        (0, x_high)
    } else {
        (x_high / y_low, x_high % y_low)
    };
    divide_two_words(rest, x_low, y_low).0
}

/// Returns the low word of the remainder. The divisor is not 0.
pub(crate) extern "C" fn remainder_wide(
    x_low: u64,
    x_high: u64,
    y_low: u64,
    y_high: u64,
    high: &mut u64,
) -> u64 {
    if y_high != 0 {
        let remainder = joined([x_low, x_high]) % joined([y_low, y_high]);
        *high = (remainder >> 64) as u64;
        return remainder as u64;
    }
    *high = 0;
    let rest = if x_high < y_low {
        x_high
    } else {
        x_high % y_low
    };
    divide_two_words(rest, x_low, y_low).1
}

pub(crate) fn joined([low, high]: [u64; 2]) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}
