//! *Threaded dispatch*: the code for each operation of the fast engine, its *handler*, ends by
//! jumping to the next operation's. (This has nothing to do with a program's threads.)
//!
//! An operation's *shape* is its kind: the *source* that it reads, its *operator*, the *sink* that
//! gets the result, its [`Tail`] of following operations that it runs too, and its [`Mode`], which
//! says what it checks. The handlers go on until one *leaves* the rest to the plain interpreter,
//! because it cannot do its work or because the *fuel*, the budget of steps, has run out.
//!
//! [`specialised`] is compiled once for each shape, so each copy has only the few instructions that
//! its shape needs. Its last act is to call the next handler, with the registers as arguments. The
//! compiler makes that *tail call* a jump, and keeps the arguments in the host's registers.
//!
//! It can do so only if nothing is left to do after the call. So a handler, with all that is inlined
//! into it, must have no local with a destructor, and must give away no local's address. The test at
//! the end of this file checks each handler.

use std::mem::transmute;

use crate::fast::op::{JOINED, Mode, Op, Operator, Shape, Sink, Source, Tail};
use crate::fast::registers::{Context, Registers};
use crate::word::Word;

/// Its arguments are those of [`Registers::new`], and the context.
type Handler = unsafe fn(*const Op, *mut Word, Word, i64, *mut Word, &mut Context<'_>);

/// Runs until an operation leaves. The invariant of [`Registers`] must hold.
#[inline(always)]
pub(super) unsafe fn run(registers: Registers, context: &mut Context<'_>) {
    // SAFETY: the caller's promise. Before it runs, each operation is given what `handler` returns.
    unsafe {
        let handler = transmute::<Option<unsafe fn()>, Handler>(registers.current().handler);
        go_to(handler, registers, context)
    }
}

#[inline(always)]
unsafe fn go_to(handler: Handler, registers: Registers, context: &mut Context<'_>) {
    let Registers {
        op,
        frame,
        accumulator,
        fuel,
        ram,
        ..
    } = registers;
    // SAFETY: the caller's promise that the invariant holds, and that the handler fits the operation.
    unsafe { handler(op, frame, accumulator, fuel, ram, context) }
}

/// The handlers for small integers.
unsafe fn specialised<const SOURCE: usize, const OPERATOR: usize, const ENDING: usize>(
    op: *const Op,
    frame: *mut Word,
    accumulator: Word,
    fuel: i64,
    ram: *mut Word,
    context: &mut Context<'_>,
) {
    let shape = const { shape_of(SOURCE, OPERATOR, ENDING) };
    let before = Registers::new(op, frame, accumulator, fuel, ram);
    let mut registers = before;
    // SAFETY: `run` was promised the invariant, and an operation has the handler of its shape.
    unsafe {
        if registers.execute(shape, context).is_some() {
            return run(registers, context);
        }
        // An adaptive operation has the same handler as a checked one, but if that fails it tries
        // the general handler. Not so if it only ran out of fuel: then it has done its work, and
        // jumped already.
        let is_checked = const { ENDING < FIRST_UNCHECKED };
        if is_checked && (*op).shape.mode == Mode::Adaptive && registers.has_fuel() {
            let general = GENERAL[SOURCE][OPERATOR][shape.sink as usize];
            return go_to(general, before, context);
        }
        leave(registers, context)
    }
}

/// The handlers for integers of any size.
#[inline(never)]
unsafe fn general<const SOURCE: usize, const OPERATOR: usize, const SINK: usize>(
    op: *const Op,
    frame: *mut Word,
    accumulator: Word,
    fuel: i64,
    ram: *mut Word,
    context: &mut Context<'_>,
) {
    let source = const { Source::ALL[SOURCE] };
    let operator = const { Operator::ALL[OPERATOR] };
    let sink = const { Sink::ALL[SINK] };
    let mut registers = Registers::new(op, frame, accumulator, fuel, ram);
    // SAFETY: as in `specialised`.
    unsafe {
        match registers.execute_general(source, operator, sink, context) {
            Some(()) => run(registers, context),
            None => leave(registers, context),
        }
    }
}

/// Notes where the run ends. The handler then returns, and as all before it jumped, so does `run`.
#[inline(always)]
fn leave(registers: Registers, context: &mut Context<'_>) {
    context.exit.op = registers.op;
    context.exit.frame = registers.frame;
    context.exit.fuel = registers.fuel;
}

// A const parameter cannot be an enum, so a shape is three numbers: its source, its operator, and
// its *ending*. The endings are the checked sinks, then the unchecked sinks, and then the pairs of
// a sink and a tail that `JOINED` lists.
const SINKS: usize = Sink::ALL.len();
const FIRST_UNCHECKED: usize = SINKS;
const FIRST_JOINED: usize = FIRST_UNCHECKED + SINKS;
const ENDINGS: usize = FIRST_JOINED + JOINED.len();

const fn shape_of(source: usize, operator: usize, ending: usize) -> Shape {
    let (sink, tail) = if ending < FIRST_JOINED {
        (Sink::ALL[ending % SINKS], Tail::None)
    } else {
        JOINED[ending - FIRST_JOINED]
    };
    let mode = if ending < FIRST_UNCHECKED {
        Mode::Checked
    } else {
        Mode::Unchecked
    };
    Shape {
        source: Source::ALL[source],
        operator: Operator::ALL[operator],
        sink,
        tail,
        mode,
    }
}

fn ending_of(shape: Shape) -> usize {
    if shape.tail != Tail::None {
        let pair = JOINED
            .iter()
            .position(|&pair| pair == (shape.sink, shape.tail));
        FIRST_JOINED + pair.expect("only joined pairs are linked")
    } else if shape.mode == Mode::Unchecked {
        FIRST_UNCHECKED + shape.sink as usize
    } else {
        shape.sink as usize
    }
}

/// The copies of `$handler` for each source, each operator and each of the listed endings, as nested
/// arrays. A macro cannot count, so the numbers are written out, and [`Table`] checks how many they are.
macro_rules! table {
    ($handler:ident, $endings:tt) => {
        table!($handler, [0 1 2 3 4 5], [0 1 2 3 4 5 6 7 8 9 10 11], $endings)
    };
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

type Table<const COLUMNS: usize> = [[[Handler; COLUMNS]; Operator::ALL.len()]; Source::ALL.len()];

static SPECIALISED: Table<ENDINGS> = table!(specialised, [
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35
    36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66 67 68 69
]);

static GENERAL: Table<SINKS> = table!(general, [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17]);

/// The handler for a shape. Its type is erased, so that [`Op`] need not know of [`Context`].
pub(in crate::fast) fn handler(shape: Shape) -> Option<unsafe fn()> {
    let source = shape.source as usize;
    let operator = shape.operator as usize;
    if shape.mode == Mode::General {
        erased(GENERAL[source][operator][shape.sink as usize])
    } else {
        erased(SPECIALISED[source][operator][ending_of(shape)])
    }
}

fn erased(handler: Handler) -> Option<unsafe fn()> {
    // SAFETY: only `run` calls it, after giving it back its type.
    Some(unsafe { transmute::<Handler, unsafe fn()>(handler) })
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;
    use crate::Limits;
    use crate::fast::encoding::Element;
    use crate::fast::op::Stage;
    use crate::fast::program::Segment;
    use crate::processor::Processor;

    const CELLS: usize = 64;
    /// The cell that the sink names.
    const SINK_CELL: u32 = 2;
    /// The height that stands for an operation that left.
    const HAS_LEFT: i64 = 0;

    /// What the cells hold when a handler is tried.
    #[derive(Clone, Copy)]
    enum Sample {
        /// The second integer is in the sink's cell, and the first in all the others.
        Integers(i64, i64),
        /// The sink's cell has a short link, for a return.
        Link,
    }

    /// For each handler, one of these at least passes all its guards and so reaches the next.
    const SAMPLES: [Sample; 6] = [
        Sample::Integers(1, 1),
        Sample::Integers(2, 0),
        Sample::Integers(2, 2),
        Sample::Integers(3, 4),
        Sample::Integers(4, 1),
        Sample::Link,
    ];

    /// Stands for the next operation, and leaves the height of the host's stack as the exit's accumulator.
    unsafe fn probe(
        _: *const Op,
        _: *mut Word,
        _: Word,
        _: i64,
        _: *mut Word,
        context: &mut Context<'_>,
    ) {
        let local = 0u8;
        let height = black_box(&raw const local).addr();
        context.exit.accumulator = Word::from_bits(height as i64);
    }

    /// An operation whose operands stay within the cells, whichever stages read them.
    fn operation_for_any_handler() -> Op {
        let source = Element {
            index: 1,
            array: 1,
            offset: Word::ONE,
            length: Word::tag(8),
        };
        // As a divisor, this is 2.
        let operator = Element {
            offset: Word::tag(2),
            length: Word::ZERO,
            ..source
        };
        let sink = Element {
            index: SINK_CELL,
            array: 0,
            offset: Word::tag(2),
            length: Word::tag(8),
        };
        let mut op = Op::new(
            Stage::new(Source::Cell, source),
            Stage::new(Operator::None, operator),
            Stage::new(Sink::Leave, sink),
        );
        op.handler = erased(probe);
        op
    }

    /// The height of the host's stack at which the operation after `first` runs.
    #[inline(never)]
    fn height_after(first: Handler, sample: Sample, context: &mut Context<'_>) -> i64 {
        let mut ops = [operation_for_any_handler(); 6];
        // Past the longest tail, yet not the last: a call's tail may fall through from its target.
        let target = ops.as_ptr().wrapping_add(4).expose_provenance();
        for op in &mut ops {
            op.target = target;
        }
        let link = Word::from_bits(-(ops.as_ptr().expose_provenance() as i64));
        let (elsewhere, in_sink) = match sample {
            Sample::Integers(elsewhere, in_sink) => (Word::tag(elsewhere), Word::tag(in_sink)),
            Sample::Link => (Word::ONE, link),
        };
        let mut cells = [elsewhere; CELLS];
        cells[SINK_CELL as usize] = in_sink;

        let frame = cells.as_mut_ptr();
        let ample_fuel = 1 << 40;
        context.end = frame.wrapping_add(CELLS);
        context.exit.accumulator = Word::from_bits(HAS_LEFT);
        // SAFETY: every operand names a cell of `cells`, and every way on leads to a probe.
        unsafe { black_box(first)(ops.as_ptr(), frame, elsewhere, ample_fuel, frame, context) };
        context.exit.accumulator.to_bits()
    }

    /// Each handler, with its shape.
    fn all_handlers() -> Vec<(Handler, Shape)> {
        let mut handlers = Vec::new();
        for source in 0..Source::ALL.len() {
            for operator in 0..Operator::ALL.len() {
                for (ending, &handler) in SPECIALISED[source][operator].iter().enumerate() {
                    handlers.push((handler, shape_of(source, operator, ending)));
                }
                for (sink, &handler) in GENERAL[source][operator].iter().enumerate() {
                    let mut shape = shape_of(source, operator, sink);
                    shape.mode = Mode::General;
                    handlers.push((handler, shape));
                }
            }
        }
        handlers
    }

    /// A handler that called the next in place of jumping to it would overflow the stack in a long loop.
    #[test]
    fn every_handler_jumps_to_the_next() {
        let module = comm_isa::assembly::parse("", "").unwrap();
        let mut processor = Processor::new(&module, Limits::default()).unwrap();
        let null = std::ptr::null_mut();
        let exit = Registers::new(std::ptr::null(), null, Word::ZERO, 0, null);
        let segments = [Segment::default()];
        let mut output = std::io::sink();
        let mut context = Context::new(exit, &segments, &mut processor, &mut output);

        let level = height_after(probe, Sample::Link, &mut context);
        for (handler, shape) in all_handlers() {
            let mut has_gone_on = false;
            for sample in SAMPLES {
                let height = height_after(handler, sample, &mut context);
                assert!(height == level || height == HAS_LEFT, "{shape:?}");
                has_gone_on |= height == level;
            }
            assert_eq!(has_gone_on, shape.sink != Sink::Leave, "{shape:?}");
        }
    }
}
