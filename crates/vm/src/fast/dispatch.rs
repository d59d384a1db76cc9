//! From one operation to the next.
//!
//! Optimised builds compile [`Registers::execute`] once for each shape, into a handler that ends
//! by jumping to the next operation's. Other builds loop over the same code; see build.rs.

#![allow(unsafe_code)]

#[cfg(not(threaded))]
pub(super) use looped::*;
#[cfg(threaded)]
pub(super) use threaded::*;

use super::execute::{Context, Registers};
use super::op::{Operator, Shape, Sink, Source, Tail};

/// A placeholder until an operation's shape is final.
pub(super) fn unlinked() -> Handler {
    handler(Shape {
        source: Source::Accumulator,
        operator: Operator::None,
        sink: Sink::Leave,
        tail: Tail::None,
        checks_tags: true,
    })
}

#[cfg(not(threaded))]
mod looped {
    use super::*;

    #[derive(Clone, Copy, Debug)]
    pub struct Handler;

    pub(in crate::fast) fn handler(_: Shape) -> Handler {
        Handler
    }

    /// Runs until an operation leaves. The invariant of [`Registers`] must hold.
    pub(in crate::fast) unsafe fn run(mut registers: Registers, context: &mut Context<'_>) {
        // SAFETY: the caller's promise, which each operation keeps.
        while unsafe { registers.execute((*registers.op).shape, context) }.is_some() {}
        context.exit = registers;
    }
}

#[cfg(threaded)]
mod threaded {
    use super::*;
    use crate::fast::op::{JOINED, Op};

    pub(in crate::fast) type Handler = unsafe fn(*const Op, *mut i64, i64, i64, *mut i64, &mut Context<'_>);

    /// Runs until an operation leaves. The invariant of [`Registers`] must hold.
    #[inline(always)]
    pub(in crate::fast) unsafe fn run(registers: Registers, context: &mut Context<'_>) {
        let Registers { op, frame, accumulator, fuel, ram, .. } = registers;
        // SAFETY: the caller's promise.
        unsafe { ((*op).handler)(op, frame, accumulator, fuel, ram, context) }
    }

    /// `ENDING` numbers the sinks with tag checks, then those without, then the [`JOINED`] pairs.
    unsafe fn specialised<const SOURCE: usize, const OPERATOR: usize, const ENDING: usize>(
        op: *const Op,
        frame: *mut i64,
        accumulator: i64,
        fuel: i64,
        ram: *mut i64,
        context: &mut Context<'_>,
    ) {
        let shape = const {
            let (sink, tail) = match ENDING.checked_sub(2 * SINKS) {
                None => (Sink::ALL[ENDING % SINKS], Tail::None),
                Some(pair) => JOINED[pair],
            };
            Shape {
                source: Source::ALL[SOURCE],
                operator: Operator::ALL[OPERATOR],
                sink,
                tail,
                checks_tags: ENDING < SINKS,
            }
        };
        let mut registers = Registers { op, frame, accumulator, fuel, ram, checks_tags: true };
        // SAFETY: `run` was promised the invariant, and an operation has the handler of its shape.
        unsafe {
            match registers.execute(shape, context) {
                Some(()) => run(registers, context),
                None => {
                    (context.exit.op, context.exit.frame, context.exit.fuel) =
                        (registers.op, registers.frame, registers.fuel)
                }
            }
        }
    }

    const SINKS: usize = Sink::ALL.len();
    const ENDINGS: usize = 2 * SINKS + JOINED.len();

    const fn by_ending<const S: usize, const O: usize>() -> [Handler; ENDINGS] {
        macro_rules! each {
            ($($ending:literal)*) => { [$(specialised::<S, O, $ending>),*] };
        }
        each!(
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35
            36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68 69
        )
    }

    const fn by_operator<const S: usize>() -> [[Handler; ENDINGS]; Operator::ALL.len()] {
        macro_rules! each {
            ($($operator:literal)*) => { [$(by_ending::<S, $operator>()),*] };
        }
        each!(0 1 2 3 4 5 6 7 8 9 10 11)
    }

    static HANDLERS: [[[Handler; ENDINGS]; Operator::ALL.len()]; Source::ALL.len()] = {
        macro_rules! each {
            ($($source:literal)*) => { [$(by_operator::<$source>()),*] };
        }
        each!(0 1 2 3 4 5)
    };

    pub(in crate::fast) fn handler(shape: Shape) -> Handler {
        let ending = match shape.tail {
            Tail::None => shape.sink as usize + if shape.checks_tags { 0 } else { SINKS },
            tail => {
                2 * SINKS
                    + JOINED
                        .iter()
                        .position(|&pair| pair == (shape.sink, tail))
                        .expect("only joined pairs are linked")
            }
        };
        HANDLERS[shape.source as usize][shape.operator as usize][ending]
    }

    #[cfg(test)]
    mod tests {
        use super::*;
        use crate::fast::op::Operand;
        use crate::{Limits, Machine};

        /// Stands for the next operation, and leaves the height of the host's stack as the exit's accumulator.
        unsafe fn probe(_: *const Op, _: *mut i64, _: i64, _: i64, _: *mut i64, context: &mut Context<'_>) {
            let local = 0u8;
            context.exit.accumulator = std::hint::black_box(&raw const local).addr() as i64;
        }

        /// The height at which the operation after `first` runs, or 0 if `first` leaves.
        #[inline(never)]
        fn height_after(first: Handler, words: [i64; 2], context: &mut Context<'_>) -> i64 {
            let shape = Shape {
                source: Source::Cell,
                operator: Operator::None,
                sink: Sink::Leave,
                tail: Tail::None,
                checks_tags: true,
            };
            let source = Operand { cell: 1, base: 1, constant: 2, bound: 16 };
            let sink = Operand { cell: 2, base: 0, constant: 4, bound: 16 };
            let mut ops = [Op {
                handler: probe,
                target: 0,
                refund: 0,
                source,
                operator: Operand { bound: 0, ..source },
                sink,
                shape,
            }; 6];
            // Past the longest tail, yet not the last: a call's tail may fall through from its target.
            let target = ops.as_ptr().wrapping_add(4).expose_provenance();
            ops.iter_mut().for_each(|op| op.target = target);
            let start = ops.as_ptr();
            let mut cells = [words[0]; 64];
            cells[2] = if words[1] < 0 { -(start.expose_provenance() as i64) } else { words[1] };
            let frame = cells.as_mut_ptr();
            (context.end, context.exit.accumulator) = (frame.wrapping_add(64), 0);
            // SAFETY: every operand names a cell of `cells`, and every way on leads to a probe.
            unsafe { std::hint::black_box(first)(ops.as_ptr(), frame, words[0], 1 << 40, frame, context) };
            context.exit.accumulator
        }

        /// A handler that called the next in place of jumping to it would overflow the stack in a long loop.
        #[test]
        fn every_handler_jumps_to_the_next() {
            let mut machine =
                Machine::new(&comm_isa::assembly::parse("", "").unwrap(), Limits::default()).unwrap();
            let null = std::ptr::null_mut();
            let exit = Registers {
                op: std::ptr::null(),
                frame: null,
                accumulator: 0,
                fuel: 0,
                ram: null,
                checks_tags: true,
            };
            let mut context =
                Context { exit, end: null, machine: &mut machine, output: &mut std::io::sink() };
            let level = height_after(probe, [0; 2], &mut context);
            for (index, &handler) in HANDLERS.as_flattened().as_flattened().iter().enumerate() {
                let samples = [[2, 2], [4, 0], [4, 4], [6, 8], [8, 2], [2, -1]];
                let heights = samples.map(|words| height_after(handler, words, &mut context));
                assert!(heights.iter().all(|&height| height == level || height == 0), "handler {index}");
                let is_leave =
                    index % ENDINGS < 2 * SINKS && Sink::ALL[index % ENDINGS % SINKS] == Sink::Leave;
                assert_eq!(heights.contains(&level), !is_leave, "handler {index}");
            }
        }
    }
}
