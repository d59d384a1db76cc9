//! The inner loops of arithmetic on big integers, for x86-64. [`portable`] has the same functions
//! in plain Rust, and says what each does. An integer is a slice of *limbs*: 64-bit digits, with
//! the lowest first. Here the carry stays in a processor flag from limb to limb.
//!
//! Rust cannot ask for that, so the loops are assembly, which macros put together. A sum, with one
//! limb a round, would be:
//!
//! ```text
//! 2:  mov limb, [x]
//!     adc limb, [y]        ; adds the carry flag too, and sets it for the next limb
//!     mov [out], limb
//!     lea x, [x + 8]       ; and so for y and out: unlike `add`, `lea` leaves the flags alone
//!     dec rcx              ; this leaves the carry flag alone
//!     jnz 2b
//! ```
//!
//! Such a run of additions is a *carry chain*. `out += x * factor` has two: one adds each product's
//! high limb to the next product, and the other adds `out`. `adcx` keeps the first in the carry flag
//! while `adox` keeps the second in the overflow flag, and `mulx` multiplies without touching either.
//!
//! The real loops do the limbs that do not fill a group of four, and then the groups.

#![allow(unsafe_code)]

use std::arch::x86_64::{__m256i, _mm_cvtsi32_si128, _mm256_loadu_si256, _mm256_or_si256};
use std::arch::x86_64::{_mm256_sll_epi64, _mm256_srl_epi64, _mm256_storeu_si256};
use std::arch::{asm, is_x86_feature_detected};

use super::portable;
use crate::big::limbs::Limbs;

/// The lengths, in limbs, from which each kind of loop repays setting it up. The compiler unrolls a
/// shorter sum by itself. Loops with two chains or with vectors must first ask whether the
/// processor has their instructions.
const CARRY_CHAIN_FROM: usize = 3;
const TWO_CHAINS_FROM: usize = 4;
const VECTORS_FROM: usize = 9;

/// An AVX2 register has 256 bits.
const LIMBS_IN_VECTOR: usize = 4;

/// Counts a round in `rcx` and goes back to `$start`, or else on to `$end`. `dec` is quicker, but
/// would spoil a second chain, as it sets the overflow flag.
#[rustfmt::skip]
macro_rules! repeat {
    (one_chain, $start:literal, $end:literal) => { concat!("dec rcx\n jnz ", $start) };
    (two_chains, $start:literal, $end:literal) => { concat!("lea rcx, [rcx - 1]\n jrcxz ", $end, "\n jmp ", $start) };
}

/// Runs `$one` for each of `length % 4` limbs, `$four` for each group, and then `$end`.
/// Both flags are clear at first, and each `$pointer` moves on with the limbs.
macro_rules! over_limbs {
    ($chains:ident, $length:expr, [$($pointer:literal),+], $one:expr, $four:expr, $end:expr, $($operands:tt)*) => {
        asm!(
            // Clear both flags.
            "xor {limb:e}, {limb:e}",
            // The single limbs.
            "jrcxz 3f",
            "2:", $one, $(concat!("lea {", $pointer, "}, [{", $pointer, "} + 8]"),)+
            repeat!($chains, "2b", "3f"),
            // `jrcxz` reaches only 127 bytes, so it skips the groups by way of a `jmp`.
            "3:", "mov rcx, {groups}", "jrcxz 5f", "jmp 4f",
            "5:", "jmp 6f",
            // The groups.
            ".p2align 4",
            "4:", $four, $(concat!("lea {", $pointer, "}, [{", $pointer, "} + 32]"),)+
            repeat!($chains, "4b", "6f"),
            "6:", $end,
            groups = in(reg) $length / 4,
            limb = out(reg) _,
            inout("rcx") $length % 4 => _,
            $($operands)*
            options(nostack),
        )
    };
}

/// Defines `add` or `subtract`, which differ in one instruction.
macro_rules! carry_chain {
    ($name:ident, $instruction:literal) => {
        #[inline(always)]
        pub fn $name(out: &Limbs, x: &Limbs, y: &Limbs) -> u64 {
            if out.len() < CARRY_CHAIN_FROM {
                return portable::$name(out, x, y);
            }
            let x = &x[..out.len()];
            let y = &y[..out.len()];
            let carry: u8;
            // SAFETY: all three have `out.len()` limbs, which are `Cell`s and so may be written.
            unsafe {
                over_limbs!(
                    one_chain, out.len(), ["out", "x", "y"],
                    concat!("mov {limb}, [{x}]\n", $instruction, " {limb}, [{y}]\n mov [{out}], {limb}"),
                    concat!(
                        "mov {limb}, [{x}]\n mov {b}, [{x} + 8]\n mov {c}, [{x} + 16]\n mov {d}, [{x} + 24]\n",
                        $instruction, " {limb}, [{y}]\n",
                        $instruction, " {b}, [{y} + 8]\n",
                        $instruction, " {c}, [{y} + 16]\n",
                        $instruction, " {d}, [{y} + 24]\n",
                        "mov [{out}], {limb}\n mov [{out} + 8], {b}\n mov [{out} + 16], {c}\n mov [{out} + 24], {d}",
                    ),
                    "setc {carry}",
                    out = inout(reg) out.as_ptr() => _,
                    x = inout(reg) x.as_ptr() => _,
                    y = inout(reg) y.as_ptr() => _,
                    b = out(reg) _,
                    c = out(reg) _,
                    d = out(reg) _,
                    carry = lateout(reg_byte) carry,
                );
            }
            carry.into()
        }
    };
}

carry_chain!(add, "adc");
carry_chain!(subtract, "sbb");

/// Multiplies the limb of `x` at `$offset` by `rdx`, and adds `$before`, the high limb of the product
/// before it. Its own high limb goes to `$after`. `$mix` says how the low limb joins that of `out`.
#[rustfmt::skip]
macro_rules! product_step {
    ($mix:ident, $offset:literal, $before:literal, $after:literal) => {
        concat!(
            "mulx {", $after, "}, {limb}, [{x} + ", $offset, "]\n",
            "adcx {limb}, {", $before, "}\n",
            product_step!($mix, $offset),
            "mov [{out} + ", $offset, "], {limb}\n",
        )
    };
    (replace, $offset:literal) => { "" };
    (add, $offset:literal) => { concat!("adox {limb}, [{out} + ", $offset, "]\n") };
    // Only addition has two carry chains, so this uses `a - b = !(!a + b)`.
    (subtract, $offset:literal) => {
        concat!("mov {old}, [{out} + ", $offset, "]\n not {old}\n adox {limb}, {old}\n not {limb}\n")
    };
}

/// A loop of [`product_step`]s. The registers `carry` and `high` take turns to hold the high limb.
macro_rules! product_chain {
    ($out:ident, $x:ident, $factor:ident, $carry:ident, $mix:ident) => {
        over_limbs!(
            two_chains, $out.len(), ["out", "x"],
            concat!(product_step!($mix, 0, "carry", "high"), "mov {carry}, {high}"),
            concat!(
                product_step!($mix, 0, "carry", "high"),
                product_step!($mix, 8, "high", "carry"),
                product_step!($mix, 16, "carry", "high"),
                product_step!($mix, 24, "high", "carry"),
            ),
            // `rcx` is 0 by now, so this adds both flags. `asm!` wants every operand named, even `old`.
            "adcx {carry}, rcx\n adox {carry}, rcx /* {old} */",
            out = inout(reg) $out.as_ptr() => _,
            x = inout(reg) $x[..$out.len()].as_ptr() => _,
            carry = inout(reg) $carry,
            high = out(reg) _,
            old = out(reg) _,
            in("rdx") $factor,
        )
    };
}

/// Whether `mulx`, `adcx` and `adox` exist, and there are enough limbs to repay asking.
#[inline(always)]
fn has_two_carry_chains(out: &Limbs) -> bool {
    out.len() >= TWO_CHAINS_FROM
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("adx")
}

#[inline(always)]
pub fn scale(out: &Limbs, x: &Limbs, factor: u64, mut carry: u64) -> u64 {
    if !has_two_carry_chains(out) {
        return portable::scale(out, x, factor, carry);
    }
    // SAFETY: the instructions exist, and the macro checks that `x` is as long as `out`.
    unsafe { product_chain!(out, x, factor, carry, replace) };
    carry
}

#[inline(always)]
pub fn add_scaled(out: &Limbs, x: &Limbs, factor: u64) -> u64 {
    if !has_two_carry_chains(out) {
        return portable::add_scaled(out, x, factor);
    }
    let mut carry = 0;
    // SAFETY: as in `scale`.
    unsafe { product_chain!(out, x, factor, carry, add) };
    carry
}

#[inline(always)]
pub fn subtract_scaled(out: &Limbs, x: &Limbs, factor: u64) -> u64 {
    if !has_two_carry_chains(out) {
        return portable::subtract_scaled(out, x, factor);
    }
    let mut borrow = 0;
    // SAFETY: as in `scale`.
    unsafe { product_chain!(out, x, factor, borrow, subtract) };
    borrow
}

#[inline(always)]
pub fn shift_right(out: &Limbs, x: &Limbs, bits: u32) {
    if out.len() >= VECTORS_FROM && is_x86_feature_detected!("avx2") {
        // SAFETY: the instructions exist.
        unsafe { shift_right_by_vectors(out, x, bits) }
    } else {
        portable::shift_right(out, x, bits);
    }
}

/// Each limb of the result is `x[i] >> bits | x[i + 1] << (64 - bits)`, four at a time.
#[target_feature(enable = "avx2")]
fn shift_right_by_vectors(out: &Limbs, x: &Limbs, bits: u32) {
    let x = &x[..out.len()];
    let down = _mm_cvtsi32_si128(bits as i32);
    let up = _mm_cvtsi32_si128((u64::BITS - bits) as i32);
    let mut done = 0;
    while done + LIMBS_IN_VECTOR < out.len() {
        // SAFETY: limbs `done..=done + LIMBS_IN_VECTOR` exist in both, and are `Cell`s.
        unsafe {
            let low = _mm256_loadu_si256(x.as_ptr().add(done).cast());
            let high = _mm256_loadu_si256(x.as_ptr().add(done + 1).cast());
            let shifted = _mm256_or_si256(_mm256_srl_epi64(low, down), _mm256_sll_epi64(high, up));
            _mm256_storeu_si256(out.as_ptr().add(done).cast::<__m256i>().cast_mut(), shifted);
        }
        done += LIMBS_IN_VECTOR;
    }
    portable::shift_right(&out[done..], &x[done..], bits);
}

/// The quotient and the remainder of two limbs by one.
///
/// # Panics
/// Unless `high < divisor`.
#[inline(always)]
pub fn divide_two_limbs(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    assert!(high < divisor);
    let (quotient, remainder);
    // SAFETY: the quotient fits a limb, so the instruction does not trap.
    unsafe {
        asm!(
            "div {}",
            in(reg) divisor,
            inout("rax") low => quotient,
            inout("rdx") high => remainder,
            options(pure, nomem, nostack),
        );
    }
    (quotient, remainder)
}
