//! The fast engine's operations. Each has three *stages*, which combine freely:
//!
//! ```text
//! x = SOURCE;   x = x OPERATOR;   SINK x
//! ```
//!
//! So `n := n / 2`, `if n % d = 0` and `a[i] := a[i - 1] + t` are each one operation. The last is
//!
//! ```text
//! x = F[a + F[i] - 1];   x = x + F[t];   F[a + F[i]] = x
//! ```
//!
//! `F` is the frame, operand stack included; in the main program it is the RAM. The other names in
//! the meanings below are fields of the stage's operand, for which see [`encoding`](super::encoding).
//! In an operator or a comparison, a big constant may stand in the place of `F[cell]`.
//!
//! Some terms of this engine:
//!
//! - A *small* integer fits in a word, and a *big* one is on the heap.
//! - The *accumulator* is a register that carries `x` from one operation to the next.
//! - A *segment* is a run of operations that change nothing until the last of them.
//! - An operation that cannot do its work *leaves*: the plain step engine replays its segment.
//! - A *handler* is the code that runs an operation, and a *dispatch* is the jump to the next handler.
//! - The *fuel* counts the steps that the run may still take.

use super::encoding::Operand;

/// Defines an enum of the choices for a stage, and the list of them all.
macro_rules! stage {
    ($(#[$doc:meta])* $name:ident { $($(#[$meaning:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $name { $($(#[$meaning])* $variant,)* }

        impl $name {
            #[cfg(threaded)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }
    };
}

stage! {
    /// Where the value comes from.
    Source {
        /// `x = accumulator`
        Accumulator,
        /// `x = constant`
        Constant,
        /// `x = F[cell]`
        Cell,
        /// `x = RAM[cell]`
        Global,
        /// `x = F[array + i]`, where `i = F[index] + offset` is below `length`
        Element,
        /// `x = RAM[array + i]`, likewise
        GlobalElement,
    }
}

stage! {
    /// What is done to it.
    Operator {
        /// `x = x`
        None,
        /// `x = x + F[cell]`
        Add,
        /// `x = x - F[cell]`
        Sub,
        /// `x = x * F[cell]`
        Mul,
        /// `x = x / F[cell]`
        Div,
        /// `x = x % F[cell]`
        Mod,
        /// `x = x + constant`
        AddConstant,
        /// `x = x * factor + addend`
        Scale,
        /// `x = x / 2^log`, by a shift
        DivShift,
        /// `x = x % 2^log`, by a mask
        ModMask,
        /// `x = x / divisor`, by a multiplication
        DivConstant,
        /// `x = x % divisor`, by two multiplications
        ModConstant,
    }
}

stage! {
    /// Where it goes.
    Sink {
        /// jump
        Jump,
        /// jump if `x` is in an interval: any comparison with a small constant
        IfWithin,
        /// jump if `x = F[cell]`
        IfEq,
        /// jump if `x ≠ F[cell]`
        IfNe,
        /// jump if `x < F[cell]`
        IfLt,
        /// jump if `x ≥ F[cell]`
        IfGe,
        /// jump if `x > F[cell]`
        IfGt,
        /// jump if `x ≤ F[cell]`
        IfLe,
        /// `accumulator = x`
        Accumulator,
        /// `F[cell] = x`
        Cell,
        /// `F[destination] = x + F[addend]`
        Sum,
        /// `RAM[cell] = x`
        Global,
        /// `F[array + i] = x`, where `i = F[index] + offset` is below `length`
        Element,
        /// `RAM[array + i] = x`, likewise
        GlobalElement,
        /// make a frame whose last argument is `x`, and jump to the callee
        Call,
        /// return `x`
        Return,
        /// print `x`
        Print,
        /// leave. Each call is followed by a *landing*, an operation with this sink that is never run
        /// and only holds what the return needs.
        Leave,
    }
}

impl Operator {
    /// Whether its right operand is a cell or a big constant.
    fn has_right_operand(self) -> bool {
        use Operator::*;
        matches!(self, Add | Sub | Mul | Div | Mod)
    }
}

impl Sink {
    /// Whether it compares with a cell or a big constant.
    fn has_right_operand(self) -> bool {
        use Sink::*;
        matches!(self, IfEq | IfNe | IfLt | IfGe | IfGt | IfLe)
    }
}

/// A source, an operator or a sink, with its numbers.
#[derive(Clone, Copy)]
pub(super) struct Stage<Kind> {
    pub kind: Kind,
    pub operand: Operand,
}

impl<Kind> Stage<Kind> {
    pub fn new(kind: Kind, operand: impl Into<Operand>) -> Self {
        Self {
            kind,
            operand: operand.into(),
        }
    }

    /// A stage that needs no numbers.
    pub fn bare(kind: Kind) -> Self {
        Self::new(kind, Operand::default())
    }
}

/// A call zeroes this many cells for the callee's locals even if it has fewer. That is quicker than
/// a loop, which is needed only for the locals after these.
pub(super) const ZEROED_BY_CALL: u32 = 4;

/// An operation without its numbers. Operations of the same shape have the same handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub source: Source,
    pub operator: Operator,
    pub sink: Sink,
    pub tail: Tail,
    pub mode: Mode,
}

/// The values that an operation can deal with. Only an unchecked one may have a [`Tail`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Every cell that it names is known to hold a small integer.
    Unchecked,
    /// It tests each cell that it reads, and leaves unless that holds a small integer.
    Checked,
    /// It tries small integers first, and at anything else goes on as `General`.
    Adaptive,
    /// Integers of any size.
    General,
}

/// The next one or two operations, if this one's handler runs them too and so saves their dispatch.
/// This is a *superinstruction*. They stay in the list, for jumps to land on.
///
/// A *test* is an operation such as `if i < n`, which jumps on a cell as it is, or a plain jump.
/// A *count* is one such as `i := i + 1`, which adds a constant to a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tail {
    None,
    /// A test with this sink.
    Test(Sink),
    /// A test of the cell that was just written, which need not be read again.
    Retest(Sink),
    /// A count, and then a test.
    CountTest(Sink),
    /// A count, and then a test of the counter: the end of a counting loop.
    CountRetest(Sink),
}

/// The tails that an operation with each sink may have. Each pair adds a handler for every source
/// and operator, so only the common ones are here. Any other pair is run as separate operations.
#[rustfmt::skip]
pub(super) const JOINED: [(Sink, Tail); 34] = {
    use {Sink::*, Tail::{CountRetest, CountTest, Retest, Test}};
    [
        (Cell, Test(Jump)), (Cell, Test(IfWithin)), (Cell, Test(IfEq)), (Cell, Test(IfNe)),
        (Cell, Test(IfLt)), (Cell, Test(IfGe)), (Cell, Test(IfGt)), (Cell, Test(IfLe)),
        (Cell, Retest(IfWithin)), (Cell, Retest(IfLt)), (Cell, Retest(IfLe)), (Cell, Retest(IfNe)),
        (Sum, Test(Jump)), (Sum, Test(IfWithin)), (Sum, Test(IfLt)),
        (Call, Test(IfWithin)), (Call, Test(IfNe)), (Call, Test(IfLt)), (Call, Test(IfGe)), (Call, Test(IfLe)),
        (Call, Retest(IfWithin)), (Cell, CountTest(IfWithin)),
        (Cell, CountRetest(IfWithin)), (Cell, CountRetest(IfLt)), (Cell, CountRetest(IfLe)),
        (Sum, CountRetest(IfWithin)), (Sum, CountRetest(IfLt)), (Sum, CountRetest(IfLe)),
        (Element, CountRetest(IfWithin)), (Element, CountRetest(IfLt)), (Element, CountRetest(IfLe)),
        (GlobalElement, CountRetest(IfWithin)), (GlobalElement, CountRetest(IfLt)), (GlobalElement, CountRetest(IfLe)),
    ]
};

/// An operation.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Op {
    /// The code for its shape, with its true type erased; see [`dispatch`](super::dispatch).
    pub handler: Option<unsafe fn()>,
    /// The jump's target: its index until the program is linked, and then its address.
    pub target: usize,
    /// What taking that jump adds to the fuel.
    pub fuel_delta: i64,
    pub source: Operand,
    pub operator: Operand,
    pub sink: Operand,
    pub shape: Shape,
    /// Whether its sink may store a big integer. If not, it leaves when its result is big.
    pub takes_big: bool,
    /// It ends a segment whose intermediate results on the stack may be big, and must free them.
    pub frees_temporaries: bool,
    /// It is the product in `x * y % m`, and the next operation is the remainder.
    pub is_modular_product: bool,
    /// It is the landing of a call whose result is not used.
    pub discards_result: bool,
    /// The number of its segment.
    pub segment: u32,
}

impl Op {
    /// An operation whose handler, jump and segment are still to be settled.
    pub fn new(source: Stage<Source>, operator: Stage<Operator>, sink: Stage<Sink>) -> Self {
        let shape = Shape {
            source: source.kind,
            operator: operator.kind,
            sink: sink.kind,
            tail: Tail::None,
            mode: Mode::Checked,
        };
        Self {
            handler: None,
            target: 0,
            fuel_delta: 0,
            source: source.operand,
            operator: operator.operand,
            sink: sink.operand,
            shape,
            takes_big: false,
            frees_temporaries: false,
            is_modular_product: false,
            discards_result: false,
            segment: 0,
        }
    }

    pub fn has_big_constant(&self) -> bool {
        let shape = self.shape;
        let in_source = shape.source == Source::Constant && !self.source.constant().is_small();
        let in_operator = shape.operator.has_right_operand() && self.operator.has_constant();
        let in_sink = shape.sink.has_right_operand() && self.sink.has_constant();
        in_source || in_operator || in_sink
    }

    /// Whether `test` holds of any cell that it reads or writes. An array is known by its first cell.
    pub fn names_any(&self, test: impl Fn(Location) -> bool) -> bool {
        self.source_names(&test) || self.operator_names(&test) || self.sink_names(&test)
    }

    fn source_names(&self, test: &impl Fn(Location) -> bool) -> bool {
        use Location::{Frame, Ram};
        let element = self.source.element();
        match self.shape.source {
            Source::Accumulator | Source::Constant => false,
            Source::Cell => test(Frame(self.source.cell)),
            Source::Global => test(Ram(self.source.cell)),
            Source::Element => test(Frame(element.index)) || test(Frame(element.array)),
            Source::GlobalElement => test(Frame(element.index)) || test(Ram(element.array)),
        }
    }

    fn operator_names(&self, test: &impl Fn(Location) -> bool) -> bool {
        let has_cell = self.shape.operator.has_right_operand() && !self.operator.has_constant();
        has_cell && test(Location::Frame(self.operator.cell))
    }

    fn sink_names(&self, test: &impl Fn(Location) -> bool) -> bool {
        use Location::{Frame, Ram};
        let element = self.sink.element();
        let sum = self.sink.sum();
        match self.shape.sink {
            Sink::Cell => test(Frame(self.sink.cell)),
            Sink::Global => test(Ram(self.sink.cell)),
            Sink::Sum => test(Frame(sum.destination)) || test(Frame(sum.addend)),
            Sink::Element => test(Frame(element.index)) || test(Frame(element.array)),
            Sink::GlobalElement => test(Frame(element.index)) || test(Ram(element.array)),
            other => {
                let has_cell = other.has_right_operand() && !self.sink.has_constant();
                has_cell && test(Frame(self.sink.cell))
            }
        }
    }
}

/// A cell, by its distance from the start of the frame or of the RAM.
#[derive(Clone, Copy)]
pub(super) enum Location {
    Frame(u32),
    Ram(u32),
}
