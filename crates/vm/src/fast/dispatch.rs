//! From one operation to the next.
//!
//! Optimised builds compile [`Registers::execute`] once for each shape, into a handler that ends
//! by jumping to the next operation's. Other builds loop over the same code; see build.rs and probe.rs.

#![allow(unsafe_code)]

#[cfg(threaded)]
pub(super) use threaded::handler;

use super::execute::{Context, Registers};
use super::op::{Mode, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dispatch {
    Looped,
    #[cfg(threaded)]
    Threaded,
}

impl Dispatch {
    /// Runs until an operation leaves. The invariant of [`Registers`] must hold.
    #[inline(always)]
    pub unsafe fn run(self, registers: Registers, context: &mut Context<'_>) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Looped => looped::run(registers, context),
                #[cfg(threaded)]
                Self::Threaded => threaded::run(registers, context),
            }
        }
    }
}

#[cfg(not(threaded))]
pub(super) fn handler(_: Shape) -> Option<unsafe fn()> {
    None
}

mod looped {
    use super::*;

    #[inline(never)]
    pub(super) unsafe fn run(mut registers: Registers, context: &mut Context<'_>) {
        // SAFETY: the caller's promise, which each operation keeps.
        while unsafe { step(&mut registers, context) }.is_some() {}
        context.exit = registers;
    }

    #[inline(always)]
    unsafe fn step(registers: &mut Registers, context: &mut Context<'_>) -> Option<()> {
        // SAFETY: as in `run`.
        unsafe {
            let shape = (*registers.op).shape;
            if shape.mode != Mode::General {
                let outcome = registers.execute(shape, context);
                if outcome.is_some() || shape.mode != Mode::Adaptive || registers.fuel < 0 {
                    return outcome;
                }
            }
            registers.checks_tags = true;
            registers.execute_general(shape.source, shape.operator, shape.sink, context)
        }
    }
}

#[cfg(threaded)]
mod threaded {
    use std::mem::transmute;

    use super::*;
    use crate::fast::op::{JOINED, Op, Operator, Sink, Source, Tail};

    type Handler = unsafe fn(*const Op, *mut i64, i64, i64, *mut i64, &mut Context<'_>);

    #[inline(always)]
    pub(super) unsafe fn run(registers: Registers, context: &mut Context<'_>) {
        let Registers {
            op,
            frame,
            accumulator,
            fuel,
            ram,
            ..
        } = registers;
        // SAFETY: the caller's promise. Before it runs, each operation is given what `handler` returns.
        unsafe {
            transmute::<Option<unsafe fn()>, Handler>((*op).handler)(
                op,
                frame,
                accumulator,
                fuel,
                ram,
                context,
            )
        }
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
                mode: if ENDING < SINKS {
                    Mode::Checked
                } else {
                    Mode::Unchecked
                },
            }
        };
        let mut registers = Registers {
            op,
            frame,
            accumulator,
            fuel,
            ram,
            checks_tags: true,
        };
        // SAFETY: `run` was promised the invariant, and an operation has the handler of its shape.
        unsafe {
            match registers.execute(shape, context) {
                Some(()) => run(registers, context),
                // Out of fuel, it has jumped already.
                None if ENDING < SINKS
                    && (*op).shape.mode == Mode::Adaptive
                    && registers.fuel >= 0 =>
                {
                    GENERAL[SOURCE][OPERATOR][ENDING % SINKS](
                        op,
                        frame,
                        accumulator,
                        fuel,
                        ram,
                        context,
                    )
                }
                None => leave(registers, context),
            }
        }
    }

    #[inline(never)]
    unsafe fn general<const SOURCE: usize, const OPERATOR: usize, const SINK: usize>(
        op: *const Op,
        frame: *mut i64,
        accumulator: i64,
        fuel: i64,
        ram: *mut i64,
        context: &mut Context<'_>,
    ) {
        let mut registers = Registers {
            op,
            frame,
            accumulator,
            fuel,
            ram,
            checks_tags: true,
        };
        // SAFETY: as in `specialised`.
        unsafe {
            let (source, operator, sink) = const {
                (
                    Source::ALL[SOURCE],
                    Operator::ALL[OPERATOR],
                    Sink::ALL[SINK],
                )
            };
            match registers.execute_general(source, operator, sink, context) {
                Some(()) => run(registers, context),
                None => leave(registers, context),
            }
        }
    }

    #[inline(always)]
    fn leave(registers: Registers, context: &mut Context<'_>) {
        context.exit.op = registers.op;
        context.exit.frame = registers.frame;
        context.exit.fuel = registers.fuel;
    }

    const SINKS: usize = Sink::ALL.len();
    const ENDINGS: usize = 2 * SINKS + JOINED.len();

    /// A handler for each source, operator and listed ending.
    macro_rules! table {
        ($handler:ident, $endings:tt) => { table!($handler, [0 1 2 3 4 5], [0 1 2 3 4 5 6 7 8 9 10 11], $endings) };
        ($handler:ident, [$($source:literal)*], $operators:tt, $endings:tt) => {
            [$(table!($handler, $source, $operators, $endings)),*]
        };
        ($handler:ident, $source:literal, [$($operator:literal)*], $endings:tt) => {
            [$(table!($handler, $source, $operator, $endings)),*]
        };
        ($handler:ident, $source:literal, $operator:literal, [$($ending:literal)*]) => {
            [$($handler::<$source, $operator, $ending>),*]
        };
    }

    type Table<const COLUMNS: usize> =
        [[[Handler; COLUMNS]; Operator::ALL.len()]; Source::ALL.len()];

    static HANDLERS: Table<ENDINGS> = table!(specialised, [
        0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35
        36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68 69
    ]);

    static GENERAL: Table<SINKS> = table!(general, [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17]);

    pub(in crate::fast) fn handler(shape: Shape) -> Option<unsafe fn()> {
        erased(select(shape))
    }

    fn erased(handler: Handler) -> Option<unsafe fn()> {
        // SAFETY: only `run` calls it, after giving it back its type.
        Some(unsafe { transmute::<Handler, unsafe fn()>(handler) })
    }

    fn select(shape: Shape) -> Handler {
        if shape.mode == Mode::General {
            return GENERAL[shape.source as usize][shape.operator as usize][shape.sink as usize];
        }
        let ending = match shape.tail {
            Tail::None => {
                shape.sink as usize
                    + if shape.mode == Mode::Unchecked {
                        SINKS
                    } else {
                        0
                    }
            }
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
        use crate::fast::program::Segment;
        use crate::{Limits, Machine};

        /// Stands for the next operation, and leaves the height of the host's stack as the exit's accumulator.
        unsafe fn probe(
            _: *const Op,
            _: *mut i64,
            _: i64,
            _: i64,
            _: *mut i64,
            context: &mut Context<'_>,
        ) {
            let local = 0u8;
            context.exit.accumulator = std::hint::black_box(&raw const local).addr() as i64;
        }

        /// The height at which the operation after `first` runs, or 0 if `first` leaves.
        #[inline(never)]
        fn height_after(first: Handler, words: [i64; 2], context: &mut Context<'_>) -> i64 {
            let source = Operand {
                cell: 1,
                base: 1,
                constant: 2,
                bound: 16,
            };
            let sink = Operand {
                cell: 2,
                base: 0,
                constant: 4,
                bound: 16,
            };
            // As a divisor, this is 2.
            let operator = Operand {
                constant: 4,
                bound: 0,
                ..source
            };
            let op = Op::new(
                (Source::Cell, source),
                (Operator::None, operator),
                (Sink::Leave, sink),
            );
            let mut ops = [Op {
                handler: erased(probe),
                ..op
            }; 6];
            // Past the longest tail, yet not the last: a call's tail may fall through from its target.
            let target = ops.as_ptr().wrapping_add(4).expose_provenance();
            ops.iter_mut().for_each(|op| op.target = target);
            let start = ops.as_ptr();
            let mut cells = [words[0]; 64];
            cells[2] = if words[1] < 0 {
                -(start.expose_provenance() as i64)
            } else {
                words[1]
            };
            let frame = cells.as_mut_ptr();
            (context.end, context.exit.accumulator) = (frame.wrapping_add(64), 0);
            // SAFETY: every operand names a cell of `cells`, and every way on leads to a probe.
            unsafe {
                std::hint::black_box(first)(ops.as_ptr(), frame, words[0], 1 << 40, frame, context)
            };
            context.exit.accumulator
        }

        /// A handler that called the next in place of jumping to it would overflow the stack in a long loop.
        #[test]
        fn every_handler_jumps_to_the_next() {
            let mut machine = Machine::new(
                &comm_isa::assembly::parse("", "").unwrap(),
                Limits::default(),
            )
            .unwrap();
            let null = std::ptr::null_mut();
            let exit = Registers {
                op: std::ptr::null(),
                frame: null,
                accumulator: 0,
                fuel: 0,
                ram: null,
                checks_tags: true,
            };
            let (segments, mut output) = ([Segment::default()], std::io::sink());
            let mut context = Context::new(exit, &segments, &mut machine, &mut output);
            let level = height_after(probe, [0; 2], &mut context);
            let sink_of =
                |ending: usize| Sink::ALL.get(ending % SINKS).filter(|_| ending < 2 * SINKS);
            let specialised = HANDLERS
                .as_flattened()
                .iter()
                .flat_map(|row| row.iter().enumerate());
            let general = GENERAL
                .as_flattened()
                .iter()
                .flat_map(|row| row.iter().enumerate());
            for (index, (ending, &handler)) in specialised.chain(general).enumerate() {
                let samples = [[2, 2], [4, 0], [4, 4], [6, 8], [8, 2], [2, -1]];
                let heights = samples.map(|words| height_after(handler, words, &mut context));
                assert!(
                    heights.iter().all(|&height| height == level || height == 0),
                    "handler {index}"
                );
                let is_leave = sink_of(ending) == Some(&Sink::Leave);
                assert_eq!(heights.contains(&level), !is_leave, "handler {index}");
            }
        }
    }
}
