//! The fast engine's operations. Each has three stages, which combine freely:
//!
//! ```text
//! x = SOURCE;   x = x OPERATOR;   SINK x
//! ```
//!
//! So `n := n / 2`, `if n % d = 0` and `a[i] := a[i - 1] + t` are each one operation. All numbers
//! are tagged words. `F` is the frame, operand stack included; in the main program it is the RAM.
//! In an operator or a test, a big constant may stand in the place of `F[cell]`.

use super::Divisor;
use crate::word::is_small;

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
        /// `x = F[base + i]`, where `i = F[cell] + constant` is below `bound`
        Element,
        /// `x = RAM[base + i]`, likewise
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
        /// `x = x * constant + bound`, where `constant` is not tagged
        Scale,
        /// `x = x / 2^base`, by a shift
        DivShift,
        /// `x = x % 2^base`, by a mask
        ModMask,
        /// `x = x / constant`, by a multiplication
        DivConstant,
        /// `x = x % constant`, by two multiplications
        ModConstant,
    }
}

stage! {
    /// Where it goes.
    Sink {
        /// jump
        Jump,
        /// jump if `0 <= x - constant < bound`: any comparison with a small constant. For a big `x`,
        /// `base` has [`JUMPS_IF_HUGE`] or [`JUMPS_IF_TINY`].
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
        /// `F[cell] = x + F[base]`
        Sum,
        /// `RAM[cell] = x`
        Global,
        /// `F[base + i] = x`, where `i = F[cell] + constant` is below `bound`
        Element,
        /// `RAM[base + i] = x`, likewise
        GlobalElement,
        /// `F[base] = x`, the last argument; zero up to the links at `F[constant]`; jump, with the
        /// frame moved to `F[cell]`. The callee may use the cells below `F[bound]`.
        Call,
        /// return `x` to the landing that the link at `F[cell]` names; `constant` is the step offset
        Return,
        /// print `x`
        Print,
        /// hand the segment to the step engine. Also the *landing* after each call, which is never
        /// run and tells a return what to do: the frame moves back by `base` and the result goes to
        /// `F[cell]`. `constant` is the step offset after the call, and `bound` the return address.
        Leave,
    }
}

/// Whether `IfWithin` jumps for an integer above all the small ones, and for one below them.
pub(super) const JUMPS_IF_HUGE: u32 = 1;
pub(super) const JUMPS_IF_TINY: u32 = 2;

/// The numbers that a stage works with. Each meaning above names those that it uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Operand {
    pub cell: u32,
    pub base: u32,
    pub constant: i64,
    pub bound: i64,
}

impl Operand {
    pub fn cell(cell: u32) -> Self {
        Self {
            cell,
            ..Self::default()
        }
    }

    pub fn constant(constant: i64) -> Self {
        Self {
            constant,
            ..Self::default()
        }
    }

    /// The test of `IfWithin`.
    #[inline(always)]
    pub fn contains(&self, x: i64) -> bool {
        (x.wrapping_sub(self.constant) as u64) < self.bound as u64
    }

    #[inline(always)]
    pub fn divisor(&self) -> Divisor {
        Divisor {
            value: self.constant,
            reciprocal: self.bound,
            log: self.base,
        }
    }
}

impl From<Divisor> for Operand {
    fn from(divisor: Divisor) -> Self {
        Self {
            cell: 0,
            base: divisor.log,
            constant: divisor.value,
            bound: divisor.reciprocal,
        }
    }
}

/// A call zeroes this many cells whether it needs them or not, which is quicker than asking.
pub(super) const ZEROED_BY_CALL: u32 = 4;

/// Which code runs an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub source: Source,
    pub operator: Operator,
    pub sink: Sink,
    pub tail: Tail,
    pub mode: Mode,
}

/// What an operation is ready for. Only an unchecked one has a tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Every cell that it names is a small integer.
    Unchecked,
    /// A cell may be unset, and then it leaves.
    Checked,
    /// It tries small integers first, and at anything else goes on as `General`.
    Adaptive,
    /// Integers of any size.
    General,
}

/// What follows the sink without a dispatch. Those operations stay in the list, for jumps to land on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tail {
    None,
    /// The next operation, which gives a plain cell to this sink: a test or a jump.
    Test(Sink),
    /// Likewise, where that cell is the one just written.
    Retest(Sink),
    /// The next, which adds a constant to a cell, and then a `Test`.
    CountTest(Sink),
    /// The next, which adds a constant to a cell, and then a `Retest`: the end of a counting loop.
    CountRetest(Sink),
}

/// The sinks and tails that are joined. Any other pair takes a dispatch more.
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

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Op {
    /// The code for its shape, with its true type erased; see `dispatch.rs`.
    pub handler: Option<unsafe fn()>,
    /// The jump's target: its index until the program is linked, and then its address.
    pub target: usize,
    /// What taking that jump adds to the fuel.
    pub fuel_delta: i64,
    pub source: Operand,
    pub operator: Operand,
    pub sink: Operand,
    pub shape: Shape,
    /// Its sink's cell may be given a big integer. If not, one makes it leave.
    pub takes_big: bool,
    /// It ends a segment that may leave big integers in dead cells of the stack.
    pub sweeps: bool,
    /// Its product is only the dividend of the next operation's remainder.
    pub is_reduced: bool,
    /// It is the landing of a call whose result is not used.
    pub is_discarded: bool,
    pub segment: u32,
}

impl Op {
    /// An operation whose handler, jump and segment are still to be settled.
    pub fn new(
        source: (Source, Operand),
        operator: (Operator, Operand),
        sink: (Sink, Operand),
    ) -> Self {
        let shape = Shape {
            source: source.0,
            operator: operator.0,
            sink: sink.0,
            tail: Tail::None,
            mode: Mode::Checked,
        };
        Self {
            handler: None,
            target: 0,
            fuel_delta: 0,
            source: source.1,
            operator: operator.1,
            sink: sink.1,
            shape,
            takes_big: false,
            sweeps: false,
            is_reduced: false,
            is_discarded: false,
            segment: 0,
        }
    }

    /// The operands of its operator and its test, where those take a cell or a big constant.
    fn right_operands(&self) -> impl Iterator<Item = &Operand> {
        use {Operator::*, Sink::*};
        let operator =
            matches!(self.shape.operator, Add | Sub | Mul | Div | Mod).then_some(&self.operator);
        let test = matches!(self.shape.sink, IfEq | IfNe | IfLt | IfGe | IfGt | IfLe)
            .then_some(&self.sink);
        operator.into_iter().chain(test)
    }

    pub fn has_big_constant(&self) -> bool {
        (self.shape.source == Source::Constant && !is_small(self.source.constant))
            || self.right_operands().any(|operand| operand.constant != 0)
    }

    /// The cells of the frame that it reads or writes; for an array, the first.
    pub fn frame_cells(&self) -> impl Iterator<Item = u32> {
        let source = match self.shape.source {
            Source::Cell | Source::GlobalElement => 1,
            Source::Element => 2,
            _ => 0,
        };
        let sink = match self.shape.sink {
            Sink::Cell | Sink::GlobalElement => 1,
            Sink::Element | Sink::Sum => 2,
            _ => 0,
        };
        let named = |operand: &Operand, count| [operand.cell, operand.base].into_iter().take(count);
        let right = self
            .right_operands()
            .filter(|operand| operand.constant == 0)
            .map(|operand| operand.cell);
        named(&self.source, source)
            .chain(named(&self.sink, sink))
            .chain(right)
    }

    /// Likewise, the cells that it reaches from the start of the RAM.
    pub fn global_cells(&self) -> impl Iterator<Item = u32> {
        let source = match self.shape.source {
            Source::Global => Some(self.source.cell),
            Source::GlobalElement => Some(self.source.base),
            _ => None,
        };
        let sink = match self.shape.sink {
            Sink::Global => Some(self.sink.cell),
            Sink::GlobalElement => Some(self.sink.base),
            _ => None,
        };
        source.into_iter().chain(sink)
    }
}
